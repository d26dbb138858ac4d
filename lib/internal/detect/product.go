package detect

import (
	"cmp"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// productOfPowers finds ∏ xᵢ^pᵢ for bases of known sign.
func (p *prover) productOfPowers(c *model.Call) (model.Expr, bool) {
	if !isProduct(c) {
		return model.Expr{}, false
	}
	m, ok := p.signed(p.flatten(callExpr(c)), false)
	return powersOf(m.active()).Scale(m.coef).Plus(m.lostGuards()), ok
}

// squaresOverLinear finds a square, or a quadratic that is never negative, over a divisor of known sign.
func (p *prover) squaresOverLinear(c *model.Call) (model.Expr, bool) {
	m, top, bottom, ok := p.twoFactors(c, func(_, bottom factor) bool { return bottom.power == -1 })
	if !ok {
		return model.Expr{}, false
	}
	roots, side := []model.Expr{top.base}, 1.0
	ok = top.power == 2
	if top.power == 1 && isQuadratic(top.base) {
		roots, ok = p.rootsOf(top.base)
		if !ok {
			side = -1
			roots, ok = p.rootsOf(top.base.Scale(-1))
		}
	}
	sign := p.signOf(bottom.base)
	if !ok || sign == 0 {
		return model.Expr{}, false
	}
	return squaresOver(roots, bottom.base.Scale(sign)).Scale(m.coef * side * sign).Plus(m.guards()), true
}

// quadraticOverLinear divides a quadratic by an affine w. That leaves an affine quotient and,
// over w, a remainder that lacks one of w's variables: x·y/(x + y) is y − y²/(x + y).
func (p *prover) quadraticOverLinear(c *model.Call) (model.Expr, bool) {
	if !isProduct(c) {
		return model.Expr{}, false
	}
	m := p.flatten(callExpr(c))
	factors := m.active()
	at := slices.IndexFunc(factors, func(f factor) bool { return f.power == -1 && f.base.IsAffine() })
	if at < 0 {
		return model.Expr{}, false
	}
	w := factors[at].base
	top := productOf(slices.Delete(factors, at, at+1))
	pivot := w.Linear[0]
	if top.IsAffine() || !isQuadratic(top) || !slices.Contains(variablesOf(top), pivot.Var) {
		return model.Expr{}, false
	}
	divide := func(u model.Expr) (float64, model.Expr) {
		i, found := findTerm(u.Linear, pivot.Var)
		if !found {
			return 0, u
		}
		k := u.Linear[i].Coef / pivot.Coef
		rest := u.Minus(w.Scale(k))
		rest.Linear = slices.DeleteFunc(rest.Linear, func(t model.Term) bool { return t.Var == pivot.Var })
		return k, rest
	}
	var quotient, remainder model.Sum
	k, rest := divide(affinePart(top))
	quotient.AddConstant(k)
	remainder.Add(1, rest)
	for _, t := range pairsOf(top) {
		a, u := divide(*t.u)
		b, v := divide(*cmp.Or(t.v, t.u))
		quotient.Add(t.coef*a, w.Scale(b).Plus(v))
		quotient.Add(t.coef*b, u)
		remainder.Add(t.coef, u.Times(v))
	}
	quotient.Add(1, remainder.Expr().Times(w.Power(-1)))
	return quotient.Expr().Scale(m.coef).Plus(m.guards()), true
}

// twoFactors flattens a product of just two factors, in the order in which they fit.
func (p *prover) twoFactors(c *model.Call, fit func(a, b factor) bool) (m monomial, a, b factor, ok bool) {
	if !isProduct(c) {
		return m, a, b, false
	}
	m = p.flatten(callExpr(c))
	if f := m.active(); len(f) == 2 {
		for i := range f {
			if fit(f[i], f[1-i]) {
				return m, f[i], f[1-i], true
			}
		}
	}
	return m, a, b, false
}

// rootOfSum finds a norm in (Σ termsᵢ)^p for 0 < p < 1, and a concave mean for other p:
// either is the 1/p-"norm" of the terms raised to p.
func (p *prover) rootOfSum(c *model.Call) (model.Expr, bool) {
	if c.Func != model.Pow && c.Func != powers || len(c.Args) != 1 || c.Args[0].IsAffine() {
		return model.Expr{}, false
	}
	power := c.Params[0]
	quadratic, others := splitQuadratic(c.Args[0])
	roots, ok := p.rootsOf(quadratic)
	if !ok || len(roots) == 0 && len(others) < 2 {
		return model.Expr{}, false
	}
	if len(others) == 0 && power >= 0.5 {
		return call(model.Norm, roots, 2).Power(2 * power), true
	}
	terms := append(mapped(roots, func(r model.Expr) model.Expr { return r.Power(2) }), parts(exprOf(others...))...)
	for i, term := range terms {
		m, ok := p.signed(p.flatten(term), false)
		if !ok || m.coef < 0 {
			return model.Expr{}, false
		}
		terms[i] = m.raised(power).expr()
	}
	if power < 0 || power > 1 {
		return call(powerSum, terms, snap(1/power)), true
	}
	return call(model.Norm, mapped(terms, withoutAbs), snap(1/power)), true
}

// withoutAbs returns an expression of the same magnitude.
func withoutAbs(e model.Expr) model.Expr {
	if t, ok := loneOf(e, model.Abs); ok {
		return t.Call.Args[0].Scale(t.Coef)
	}
	return e
}

// decidedPiece drops the pieces of abs, max and min that the ranges rule out.
func (p *prover) decidedPiece(c *model.Call) (model.Expr, bool) {
	side := 1.0
	switch c.Func {
	case model.Abs:
		sign := p.signOf(c.Args[0])
		return c.Args[0].Scale(sign), sign != 0
	case model.Min:
		side = -1
	case model.Max:
	default:
		return model.Expr{}, false
	}
	ranges := mapped(c.Args, func(e model.Expr) atom.Interval { return p.rangeOf(e).Scale(side) })
	best := 0
	for i, r := range ranges {
		if r.Lo > ranges[best].Lo || r.Lo == ranges[best].Lo && r.Hi > ranges[best].Hi {
			best = i
		}
	}
	var kept []model.Expr
	var sum model.Sum
	for i, arg := range c.Args {
		if i == best || !(ranges[i].Hi <= ranges[best].Lo) {
			kept = append(kept, arg)
		} else {
			sum.Add(1, domainOf(arg))
		}
	}
	if len(kept) == 1 {
		sum.Add(1, kept[0])
	} else {
		sum.Add(1, c.Func.Of(kept...))
	}
	return sum.Expr(), len(kept) < len(c.Args)
}
