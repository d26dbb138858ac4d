package detect

import (
	"math"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// propagationPasses is how often the linear rows of a block are swept for bounds.
const propagationPasses = 3

// scope holds what is known inside one block: the ranges that its linear rows and those
// of the blocks round it imply, and what has been proved from them. Linear rows pass
// through detection unchanged, so nothing proved here can rest on itself. The ranges
// are worked out when they are first asked for, which in most models is never.
type scope struct {
	parent      *scope
	vars        []model.Variable
	constraints []model.Constraint

	swept bool
	// all holds the ranges of the outermost scope, narrowed those that an inner one changes.
	all      []atom.Interval
	narrowed map[model.Var]atom.Interval
	// rows are the rows of two or more variables, by hashSupport.
	rows map[uint64][]row
	// implied are the bounds that curved constraints imply; see prover.impliedBounds.
	implied map[model.Var]atom.Interval

	sumRanges  map[identity]atom.Interval
	callRanges map[*model.Call]atom.Interval
	proofs     map[goal]proof
}

// row says that a linear form lies in an interval.
type row struct {
	terms  []model.Term
	within atom.Interval
}

func (s *scope) inner(constraints []model.Constraint) *scope {
	return &scope{parent: s, vars: s.vars, constraints: constraints}
}

// assuming returns a scope in which some affine expressions are nonnegative too.
func (s *scope) assuming(nonnegative []model.Expr) *scope {
	return s.inner(mapped(nonnegative, func(e model.Expr) model.Constraint {
		return model.Constraint{Prop: e.AtLeast(model.Expr{})}
	}))
}

// of returns the range of one of the model's variables.
func (s *scope) of(v model.Var) atom.Interval {
	if !s.swept {
		s.sweep()
	}
	if s.parent == nil {
		return s.all[v]
	}
	if r, ok := s.narrowed[v]; ok {
		return r
	}
	return s.parent.of(v)
}

func (s *scope) sweep() {
	s.swept = true
	if s.parent == nil {
		s.all = mapped(s.vars, func(v model.Variable) atom.Interval { return atom.Interval{Lo: v.Lower, Hi: v.Upper} })
	}
	var rows []row
	s.eachRow(func(r row) { rows = append(rows, r) })
	for pass, changed := 0, true; pass < propagationPasses && changed; pass++ {
		changed = false
		for _, r := range rows {
			changed = s.propagate(r.terms, 1, r.within.Hi) || changed
			changed = s.propagate(r.terms, -1, -r.within.Lo) || changed
		}
	}
}

func (s *scope) eachRow(visit func(row)) {
	emit := func(g model.Expr, lo, hi float64) {
		if g.IsAffine() && len(g.Linear) > 0 && isFinite(g.Const) {
			visit(row{g.Linear, atom.Interval{Lo: lo - g.Const, Hi: hi - g.Const}})
		}
	}
	inf := math.Inf(1)
	var read func(model.Prop)
	read = func(prop model.Prop) {
		switch prop := prop.(type) {
		case model.Compare:
			if prop.Left.IsAffine() && prop.Right.IsAffine() {
				emit(prop.Left.Minus(prop.Right), [...]float64{-inf, 0, 0}[prop.Rel], [...]float64{0, inf, 0}[prop.Rel])
			}
		case model.Member:
			for _, entry := range prop.Entries[:nonnegativeEntries(prop)] {
				emit(entry, 0, inf)
			}
		case model.And:
			for _, part := range prop {
				read(part)
			}
		}
	}
	for _, c := range s.constraints {
		read(c.Prop)
	}
}

// propagate narrows ranges by Σ side·terms ≤ limit, and reports whether any moved.
func (s *scope) propagate(terms []model.Term, side, limit float64) bool {
	if math.IsInf(limit, 0) {
		return false
	}
	least := func(t model.Term) float64 { return s.of(t.Var).Scale(side * t.Coef).Lo }
	room, size, open := limit, math.Abs(limit), -1
	for i, t := range terms {
		if part := least(t); isFinite(part) {
			room, size = room-part, size+math.Abs(part)
		} else if open >= 0 {
			return false
		} else {
			open = i
		}
	}
	changed := false
	for i, t := range terms {
		most := room
		switch {
		case open >= 0 && i != open:
			continue
		case len(terms) == 1:
			most = limit
		case open < 0:
			// Taking a term back out of a large sum loses digits, so the bound is eased by as much.
			most += least(t) + easing(size, least(t))
		}
		changed = s.narrow(t.Var, side*t.Coef, most) || changed
	}
	return changed
}

// easing bounds the error of adding part to a sum of this size and taking it out again.
func easing(size, part float64) float64 {
	if part == 0 {
		return 0
	}
	return size * 0x1p-50
}

// narrow applies coef·v ≤ most. A bound that would leave no value is ignored: the
// solver will find the block infeasible whatever is proved in it.
func (s *scope) narrow(v model.Var, coef, most float64) bool {
	r, bound := s.of(v), most/coef
	switch {
	case coef > 0 && bound < r.Hi && bound >= r.Lo:
		r.Hi = bound
	case coef < 0 && bound > r.Lo && bound <= r.Hi:
		r.Lo = bound
	default:
		return false
	}
	if s.parent == nil {
		s.all[v] = r
	} else {
		put(&s.narrowed, v, r)
	}
	return true
}

// stated returns the range that rows on a multiple of its own linear form give an affine e.
func (s *scope) stated(e model.Expr) atom.Interval {
	known := atom.Reals()
	key := hashSupport(e.Linear)
	for ; s != nil; s = s.parent {
		if s.rows == nil {
			s.rows = map[uint64][]row{}
			s.eachRow(func(r row) {
				if len(r.terms) > 1 {
					s.rows[hashSupport(r.terms)] = append(s.rows[hashSupport(r.terms)], r)
				}
			})
		}
		for _, r := range s.rows[key] {
			if k, c, ok := inTermsOf(e, model.Expr{Linear: r.terms}); ok {
				scaled := r.within.Scale(k)
				known = known.Meet(atom.Interval{Lo: add(scaled.Lo, c), Hi: add(scaled.Hi, c)})
			}
		}
	}
	return known
}
