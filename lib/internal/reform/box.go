package reform

import (
	"math"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
)

// Bounds are tightened by interval propagation through rows, cones and the cases of disjunctions.
const (
	// crossing is how far, relative to their size, two bounds must cross before the box is empty.
	crossing = 1e-6
	// worthwhile is the share of its range by which a bound must move to be taken. It keeps
	// slowly converging rows from squeezing a range to a sliver.
	worthwhile = 1e-3
	// roundoff bounds the error of a sum relative to its largest term.
	roundoff = 1e-15
	// negligible is the relative size below which a difference is rounding noise.
	negligible = 1e-12
	// useless is the size from which a derived bound would only make a hopeless M.
	useless = 1e12
	// Sweeps go on for polishSweeps while bounds move, and for mostSweeps while they turn finite.
	polishSweeps, mostSweeps = 6, 100
)

// span is the range of a variable.
type span = interval.Interval

// isFixed reports whether only rounding parts the ends. Any more room may be what another variable lives on.
func isFixed(s span) bool {
	return s.Width() <= 10*roundoff*math.Abs(s.Lo) && !math.IsInf(s.Lo, 0) || s.Least() == 0 && s.Size() <= negligible
}

// end returns the upper end for a positive direction and the lower end otherwise.
func end(s span, direction float64) float64 {
	if direction > 0 {
		return s.Hi
	}
	return s.Lo
}

// rangeOf returns the range of an affine expression, given the range of each variable.
func rangeOf(e model.Expr, of func(model.Var) span) span {
	total := interval.Point(e.Const)
	for _, t := range e.Linear {
		total = total.Plus(of(t.Var).Scale(t.Coef))
	}
	return total
}

// box holds a range for each variable that contains every feasible point. Changes go on a
// trail, so that a case can be tried and taken back.
type box struct {
	spans    []span
	discrete []bool
	trail    []varSpan
	empty    bool
	// closed counts the bounds that have turned finite.
	closed int
}

type varSpan struct {
	v model.Var
	span
}

// grow takes in the variables that the box does not have yet.
func (b *box) grow(vars []model.Variable) {
	for i := len(b.spans); i < len(vars); i++ {
		v := &vars[i]
		b.spans, b.discrete = append(b.spans, interval.Of(v.Lower, v.Upper)), append(b.discrete, v.Discrete())
	}
}

func (b *box) of(v model.Var) span { return b.spans[v] }

// try runs visit with a case chosen and its consequences drawn, unless that leaves no point.
func (b *box) try(c *model.Case, visit func()) (possible bool) {
	mark, closed := len(b.trail), b.closed
	b.restrict(c.Indicator.Expr(), 1, 1)
	b.sweep(c.Constraints)
	if len(c.Disjunctions) > 0 {
		b.unite(c.Disjunctions)
		b.sweep(c.Constraints)
	}
	possible = !b.empty
	if possible {
		visit()
	}
	b.undo(mark)
	b.empty, b.closed = false, closed
	return possible
}

func (b *box) undo(mark int) {
	for i := len(b.trail) - 1; i >= mark; i-- {
		b.spans[b.trail[i].v] = b.trail[i].span
	}
	b.trail = b.trail[:mark]
}

func (b *box) set(v model.Var, s span) {
	b.trail = append(b.trail, varSpan{v, b.spans[v]})
	b.spans[v] = s
}

// settle draws the consequences of a model's top block for good.
func (b *box) settle(root *model.Block, stopped func() bool) {
	b.repeat(func(int) {
		if !stopped() {
			b.sweep(root.Constraints)
			b.unite(root.Disjunctions)
		}
	})
	b.trail = b.trail[:0]
}

func (b *box) repeat(pass func(round int)) {
	for round := 0; round < mostSweeps && !b.empty; round++ {
		changes, closed := len(b.trail), b.closed
		pass(round)
		if len(b.trail) == changes || b.closed == closed && round >= polishSweeps {
			return
		}
	}
}

// sweep goes through the constraints in both directions by turns, so that a chain takes two passes.
func (b *box) sweep(constraints []model.Constraint) {
	b.repeat(func(round int) {
		for i := 0; i < len(constraints) && !b.empty; i++ {
			at := i
			if round%2 == 1 {
				at = len(constraints) - 1 - i
			}
			switch p := constraints[at].Prop.(type) {
			case model.Compare:
				lo, hi := lower.Sides(p)
				b.restrict(model.Expr{Linear: p.Left.Linear}, lo, hi)
			case model.Member:
				b.restrictCone(p)
			}
		}
	})
}

// unite confines each variable to the union of its ranges over the possible cases.
func (b *box) unite(disjunctions []*model.Disjunction) {
	for _, d := range disjunctions {
		var union []varSpan
		possible, mark := 0, len(b.trail)
		for _, c := range d.Cases {
			if b.empty {
				return
			}
			b.try(c, func() {
				possible++
				if possible == 1 {
					for _, change := range b.trail[mark:] {
						union = append(union, varSpan{change.v, b.spans[change.v]})
					}
				}
				for i, u := range union {
					union[i].span = u.Join(b.spans[u.v])
				}
			})
		}
		b.empty = possible == 0
		for _, u := range union {
			b.narrow(u.v, u.span, false)
		}
	}
}

// restrict draws the consequences of lo ≤ e ≤ hi.
func (b *box) restrict(e model.Expr, lo, hi float64) {
	if hi < math.Inf(1) {
		b.cap(e, 1, hi)
	}
	if lo > math.Inf(-1) {
		b.cap(e, -1, -lo)
	}
}

// leastOf is the least value of a term, to nearest: cap allows for the rounding of a whole row at once.
func leastOf(coef float64, s span) float64 { return coef * end(s, -coef) }

// cap draws the consequences of sign·e ≤ limit.
func (b *box) cap(e model.Expr, sign, limit float64) {
	room, size := limit-sign*e.Const, max(math.Abs(limit), math.Abs(e.Const))
	open := -1 // the one term with no least value
	for i, t := range e.Linear {
		least := leastOf(sign*t.Coef, b.spans[t.Var])
		switch {
		case !math.IsInf(least, 0):
			room -= least
			size = max(size, math.Abs(least))
		case open >= 0:
			return
		default:
			open = i
		}
	}
	if open < 0 && room < -crossing*max(1, size) {
		b.empty = true
		return
	}
	alone := len(e.Linear) == 1
	for i, t := range e.Linear {
		if open >= 0 && i != open {
			continue
		}
		coef, s := sign*t.Coef, b.spans[t.Var]
		most := room
		switch {
		case alone:
			most = limit - sign*e.Const
		case open < 0:
			most += leastOf(coef, s)
		}
		if noise := roundoff * size * float64(len(e.Linear)); noise > negligible*max(1, math.Abs(most)) {
			most += noise
		}
		if coef > 0 {
			s.Hi = most / coef
		} else {
			s.Lo = most / coef
		}
		b.narrow(t.Var, s, alone)
	}
}

// narrow moves a variable's bounds inward to s where that is worthwhile, or always if exact.
// Bounds that cross meet instead: the caller has judged whether the box is empty.
func (b *box) narrow(v model.Var, s span, exact bool) {
	old := b.spans[v]
	if b.discrete[v] {
		s = s.Whole(crossing)
		b.empty = b.empty || s.Lo > old.Hi || s.Hi < old.Lo
	}
	step := 0.0
	if width := old.Hi - old.Lo; !exact && !b.discrete[v] {
		step = worthwhile * max(min(width, max(1, old.Least())), crossing)
	}
	now := old
	if s.Lo > old.Lo+step && math.Abs(s.Lo) < useless {
		now.Lo = min(s.Lo, old.Hi)
	}
	if s.Hi < old.Hi-step && math.Abs(s.Hi) < useless {
		now.Hi = max(s.Hi, now.Lo)
	}
	if now == old {
		return
	}
	if math.IsInf(old.Lo, 0) != math.IsInf(now.Lo, 0) || math.IsInf(old.Hi, 0) != math.IsInf(now.Hi, 0) {
		b.closed++
	}
	b.set(v, now)
}
