package detect

import (
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// maxDistributed is the most terms that one step of multiplying out may add to a sum.
const maxDistributed = 1 << 12

// maxCofactors is the most factors of a product that is multiplied out, which doubles its terms for each.
const maxCofactors = 8

// expand takes one step in multiplying out the products and logarithms of a sum, so that
// their parts can cancel, join a quadratic or be judged one by one.
func (p *prover) expand(e model.Expr) (model.Expr, bool) {
	var sum model.Sum
	sum.Add(1, affinePart(e))
	changed, room := false, maxDistributed+4*len(e.Calls)
	for _, t := range e.Calls {
		expanded, ok := p.expandCall(t.Call)
		room -= len(expanded.Calls)
		if ok && room >= 0 {
			sum.Add(t.Coef, expanded)
			changed = true
		} else {
			sum.Add(1, exprOf(t))
		}
	}
	if changed {
		return sum.Expr(), true
	}
	return pairLogs(e)
}

func (p *prover) expandCall(c *model.Call) (expanded model.Expr, ok bool) {
	switch {
	case isPlainQuadratic(c):
	case c.Func == model.Log && isCurved(c.Args[0]):
		expanded, ok = p.splitLog(c.Args[0], true)
	case isProduct(c):
		expanded, ok = p.expandProduct(p.flatten(callExpr(c)))
	}
	if !ok {
		return model.Expr{}, false
	}
	expanded = p.tidy(expanded)
	return expanded, !sameExpr(expanded, callExpr(c))
}

func (p *prover) expandProduct(m monomial) (model.Expr, bool) {
	factors := m.active()
	if len(factors) < 2 || isQuadratic(productOf(factors)) {
		return m.expr(), true
	}
	for i, f := range factors {
		if f.power != 1 || len(factors) > maxCofactors {
			continue
		}
		others := slices.Delete(slices.Clone(factors), i, i+1)
		if expanded, ok := p.distribute(f.base, others); ok {
			return expanded.Scale(m.coef).Plus(m.guards()), true
		}
	}
	return model.Expr{}, false
}

// distribute multiplies u by other factors, in pieces that suit them.
func (p *prover) distribute(u model.Expr, others []factor) (model.Expr, bool) {
	if isCurved(u) {
		if t, ok := loneOf(u, model.Log); ok {
			expanded, ok := p.distributeLog(t.Call, others)
			return expanded.Scale(t.Coef), ok
		}
		pieces := parts(u)
		return sumOfProducts(pieces, productOf(others)), len(pieces) > 1
	}
	for _, f := range others {
		if k, c, ok := inTermsOf(u, f.base); ok && c != 0 {
			return sumOfProducts([]model.Expr{f.base.Scale(k), model.Constant(c)}, productOf(others)), true
		}
	}
	return model.Expr{}, false
}

func sumOfProducts(pieces []model.Expr, by model.Expr) model.Expr {
	var sum model.Sum
	for _, piece := range pieces {
		sum.Add(1, piece.Times(by))
	}
	return sum.Expr()
}

// distributeLog multiplies a logarithm by an affine factor.
func (p *prover) distributeLog(log *model.Call, others []factor) (model.Expr, bool) {
	if len(others) != 1 || others[0].power != 1 || isCurved(others[0].base) {
		return model.Expr{}, false
	}
	u := others[0].base
	if split, ok := p.expandCall(log); ok {
		split, guards := splitGuards(split)
		return sumOfProducts(parts(split), u).Plus(guards), true
	}
	if expanded, ok := p.timesLog(u, log.Args[0]); ok || len(u.Linear) < 2 {
		return expanded, ok
	}
	// A difference of unknown sign, as in (x − y)·log(x/y), is taken term by term.
	pieces := mapped(u.Linear, func(t model.Term) model.Expr { return t.Var.Expr().Scale(t.Coef) })
	return sumOfProducts(append(pieces, model.Constant(u.Const)), callExpr(log)), true
}
