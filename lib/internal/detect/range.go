package detect

import (
	"math"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// rangeOf encloses the values of e in the current scope, where e is defined.
func (p *prover) rangeOf(e model.Expr) atom.Interval {
	const manyCalls = 8
	if len(e.Calls) < manyCalls {
		return p.rangeOfTerms(e)
	}
	r, known := p.scope.sumRanges[identityOf(e)]
	if !known {
		r = p.rangeOfTerms(e)
		put(&p.scope.sumRanges, identityOf(e), r)
	}
	return r
}

func (p *prover) rangeOfTerms(e model.Expr) atom.Interval {
	var r atom.Interval
	for _, t := range e.Linear {
		r = r.Plus(p.variableRange(t.Var).Scale(t.Coef))
	}
	for _, t := range e.Calls {
		r = r.Plus(p.callRange(t.Call).Scale(t.Coef))
	}
	r = atom.Interval{Lo: add(r.Lo, e.Const), Hi: add(r.Hi, e.Const)}
	switch {
	case r.Lo > 0 || r.Hi < 0:
	case e.IsAffine() && len(e.Linear) > 1:
		r = r.Meet(p.scope.stated(e))
	case r.Sign() == 0 && isCurved(e) && isQuadratic(e):
		r = r.Meet(p.quadraticRange(e))
	}
	return r
}

// identity tells a curved expression from others by its memory.
type identity struct {
	constant      float64
	linear        *model.Term
	calls         *model.CallTerm
	terms, curved int
}

func identityOf(e model.Expr) identity {
	id := identity{constant: e.Const, calls: &e.Calls[0], terms: len(e.Linear), curved: len(e.Calls)}
	if len(e.Linear) > 0 {
		id.linear = &e.Linear[0]
	}
	return id
}

// quadraticRange bounds a quadratic by completing its squares.
func (p *prover) quadraticRange(e model.Expr) atom.Interval {
	for _, side := range []float64{1, -1} {
		if s, ok := p.asSquares(e.Scale(side), true); ok && s.rest.IsConstant() {
			return atom.Interval{Lo: s.rest.Const, Hi: math.Inf(1)}.Scale(side)
		}
	}
	return atom.Reals()
}

func (p *prover) variableRange(v model.Var) atom.Interval {
	if v >= firstRatio {
		return p.ratios[v-firstRatio].within
	}
	return p.scope.of(v)
}

func (p *prover) callRange(c *model.Call) atom.Interval {
	if r, ok := p.scope.callRanges[c]; ok {
		return r
	}
	r := atom.Reals()
	switch function := atomOf(c); {
	case c.Func == perspective:
		r = p.rangeOf(c.Args[0]).Times(p.rangeOf(c.Args[1]))
	case c.Func == model.Mul && sameExpr(c.Args[0], c.Args[1]):
		r = p.rangeOf(c.Args[0]).Power(2)
	case function != nil:
		r = function.Range(mapped(c.Args, p.rangeOf), c.Params)
	}
	if isNested(c) {
		put(&p.scope.callRanges, c, r)
	}
	return r
}

// signOf is 1 if e is known to be nonnegative, −1 if nonpositive, and otherwise 0.
func (p *prover) signOf(e model.Expr) float64 { return p.rangeOf(e).Sign() }

// domainFacts lists affine expressions that are nonnegative wherever e is defined.
func (p *prover) domainFacts(e model.Expr) []model.Expr {
	var facts []model.Expr
	eachCall(e, func(c *model.Call) {
		function := atomOf(c)
		for i := 0; function != nil && i < len(c.Args); i++ {
			if function.Domain(i, len(c.Args), c.Params) != atom.Nonnegative {
				continue
			}
			m := p.flatten(c.Args[i])
			if signed, ok := p.signed(m, c.Func == model.Log || p.mayInferSign(m)); ok {
				for _, f := range signed.factors {
					if f.guarded && f.base.IsAffine() {
						facts = append(facts, f.base)
					}
				}
			}
		}
	})
	return facts
}

// impliedBounds returns the bounds on single variables that the curved constraints of a
// scope imply, through their domains or as in t ≥ x².
func (p *prover) impliedBounds(s *scope) map[model.Var]atom.Interval {
	if s.implied != nil {
		return s.implied
	}
	defer p.enter(s)()
	s.implied = map[model.Var]atom.Interval{}
	note := func(nonnegative model.Expr) {
		if len(nonnegative.Linear) != 1 || !isFinite(nonnegative.Const) {
			return
		}
		t := nonnegative.Linear[0]
		r := atom.Interval{Lo: -nonnegative.Const, Hi: math.Inf(1)}.Scale(1 / t.Coef)
		if known, ok := s.implied[t.Var]; ok {
			r = r.Meet(known)
		}
		s.implied[t.Var] = r
	}
	sides := []model.Expr{}
	if s.parent == nil {
		sides = append(sides, p.source.Objective.Expr)
	}
	for _, c := range s.constraints {
		sides = append(sides, sidesOf(c.Prop)...)
		if compare, ok := c.Prop.(model.Compare); ok && (isCurved(compare.Left) || isCurved(compare.Right)) {
			g, _ := excess(compare)
			curved := p.rangeOf(exprOf(g.Calls...))
			note(affinePart(g).Plus(model.Constant(curved.Lo)).Scale(-1))
			if compare.Rel == model.Equal {
				note(affinePart(g).Plus(model.Constant(curved.Hi)))
			}
		}
	}
	for _, e := range sides {
		for _, fact := range p.domainFacts(e) {
			note(fact)
		}
	}
	return s.implied
}

// impliedFacts lists nonnegative affine expressions that bear on these sides and that the
// curved constraints imply. Whoever leans on them must state them as rows, because the
// constraints that imply them may be rewritten in their light.
func (p *prover) impliedFacts(sides []model.Expr) []model.Expr {
	var facts []model.Expr
	for _, e := range sides {
		for _, fact := range p.domainFacts(e) {
			if len(fact.Linear) > 1 && p.signOf(fact) <= 0 {
				facts = append(facts, fact)
			}
		}
	}
	for _, v := range variablesOf(sides...) {
		known := p.scope.of(v)
		r := known
		for s := p.scope; s != nil; s = s.parent {
			if implied, ok := p.impliedBounds(s)[v]; ok {
				r = r.Meet(implied)
			}
		}
		if r.Lo > known.Lo {
			facts = append(facts, v.Expr().Minus(model.Constant(r.Lo)))
		}
		if r.Hi < known.Hi {
			facts = append(facts, model.Constant(r.Hi).Minus(v.Expr()))
		}
	}
	return facts
}

// withImplied runs attempt, and if that fails runs it again on the implied facts, which it returns.
func (p *prover) withImplied(sides []model.Expr, attempt func() bool) (facts []model.Expr, ok bool) {
	if p.try(attempt) {
		return nil, true
	}
	facts = p.impliedFacts(sides)
	if len(facts) == 0 {
		return nil, false
	}
	defer p.enter(p.scope.assuming(facts))()
	return facts, p.try(func() bool {
		for _, fact := range facts {
			p.step("%s follows from the curved constraints", fact.AtLeast(model.Expr{}))
		}
		return attempt()
	})
}
