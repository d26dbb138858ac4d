package detect

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// maxRestatements is the longest chain of restatements of one constraint that is tried.
	maxRestatements = 4
	// neverMargin is how far a constraint must stay from holding to be called infeasible by its range.
	neverMargin = 1e-4
)

// restated is a constraint g ≤ 0, or g = 0, that holds on the same set as an earlier one.
type restated struct {
	g model.Expr
	// rate is how fast the right side of this constraint moves with that of the earlier
	// one, at a point where they are tight. It carries duals back.
	rate model.Expr
	why  string
}

// restatement offers other ways to state g ≤ 0, or g = 0 if equal is set.
type restatement func(p *prover, g model.Expr, equal bool) []restated

// proveRelation shows that a tidy g ≤ 0, or g = 0, is a convex set, and returns it with
// a g that is convex, or affine.
func (p *prover) proveRelation(g model.Expr, equal bool, depth int) (restated, bool) {
	if g.IsAffine() {
		return restated{g: g, rate: model.Constant(1)}, true
	}
	if math.IsInf(g.Const, 0) {
		return p.restate(g, equal, depth, (*prover).settledByInfinity)
	}
	// Undoing a function comes first because it saves a cone.
	if r, ok := p.restate(g, equal, depth, (*prover).undoFunction); ok {
		return r, true
	}
	want := atom.Convex
	if equal {
		want = atom.Affine
	}
	if proved, ok := p.prove(g, want); ok {
		// A rewrite may have left one function to undo, as of a product of exponentials.
		if len(proved.Calls) == 1 && !isNested(proved.Calls[0].Call) && !sameExpr(proved, g) {
			if r, ok := p.restate(proved, equal, depth, (*prover).undoFunction); ok {
				return r, true
			}
		}
		return p.wellScaled(proved), true
	}
	rules := []restatement{(*prover).hyperbolicSet, (*prover).compareProducts, (*prover).undoLogs, (*prover).clearDivisor}
	if depth == 0 {
		// A root or a logarithm of both sides would magnify rounding past the margin.
		rules = append(rules, (*prover).brokenByRange)
	}
	return p.restate(g, equal, depth, append(rules, (*prover).settledByRange)...)
}

func (p *prover) restate(g model.Expr, equal bool, depth int, rules ...restatement) (result restated, ok bool) {
	if depth >= maxRestatements || p.ctx.Err() != nil {
		return result, false
	}
	for _, rule := range rules {
		for _, r := range rule(p, g, equal) {
			r.g = p.tidy(r.g)
			if sameExpr(r.g, g) {
				continue
			}
			if p.try(func() bool {
				p.stepRestated(r, equal)
				result, ok = p.proveRelation(r.g, equal, depth+1)
				return ok
			}) {
				result.rate = result.rate.Times(r.rate)
				return result, true
			}
		}
	}
	return result, false
}

// splitGuards parts e into its value and its guards.
func splitGuards(e model.Expr) (value, guards model.Expr) {
	isGuard := func(t model.CallTerm) bool { return t.Call.Func == guard }
	if !slices.ContainsFunc(e.Calls, isGuard) {
		return e, model.Expr{}
	}
	value = affinePart(e)
	for _, t := range e.Calls {
		if isGuard(t) {
			guards.Calls = append(guards.Calls, t)
		} else {
			value.Calls = append(value.Calls, t)
		}
	}
	return value, guards
}

// wellScaled restates a proved constraint whose right side is constant: a sum of squares
// as a ball, and a sum of exponentials as shares of one.
func (p *prover) wellScaled(g model.Expr) restated {
	r := restated{g: g, rate: model.Constant(1)}
	if len(g.Linear) > 0 || !(g.Const <= 0) {
		return r
	}
	if roots, k, ok := loneSquares(g); ok {
		radius := math.Sqrt(-g.Const / k)
		r = restated{call(model.Norm, roots, 2).Minus(model.Constant(radius)), model.Constant(0.5 / (k * radius)), "take roots"}
	} else if logs, ok := exponents(g); ok && g.Const < 0 && len(logs) > 1 {
		r = restated{model.LogSumExp.Of(logs...).Minus(model.Constant(math.Log(-g.Const))), model.Constant(-1 / g.Const), "take logarithms"}
	} else {
		return r
	}
	p.stepRestated(r, false)
	return r
}

// loneSquares recognises k·Σ roots², for k > 0, as the only call of a proved expression.
func loneSquares(e model.Expr) (roots []model.Expr, k float64, ok bool) {
	if len(e.Calls) != 1 || e.Calls[0].Call.Func != model.QuadOverLin {
		return nil, 0, false
	}
	k, roots, ok = squaredLength(e.Calls[0].Call)
	return roots, k * e.Calls[0].Coef, ok && e.Calls[0].Coef > 0
}

// exponents returns the logarithms of the calls of e, if all are positive multiples of exponentials.
func exponents(e model.Expr) ([]model.Expr, bool) {
	if slices.ContainsFunc(e.Calls, func(t model.CallTerm) bool { return t.Call.Func != model.Exp || t.Coef < 0 }) {
		return nil, false
	}
	return mapped(e.Calls, func(t model.CallTerm) model.Expr {
		return t.Call.Args[0].Plus(model.Constant(math.Log(t.Coef)))
	}), isCurved(e)
}

// keptDigits is the share of a constant side that undoing a function may lose.
const keptDigits = 1e-6

// undoFunction moves a monotone function to a constant side: exp(a) ≤ 5 is a ≤ log 5.
func (p *prover) undoFunction(g model.Expr, equal bool) []restated {
	g, guards := splitGuards(g)
	if len(g.Linear) > 0 || len(g.Calls) != 1 {
		return nil
	}
	k, c := g.Calls[0].Coef, g.Calls[0].Call
	function := atomOf(c)
	if function == nil || function.Inverse == nil {
		return nil
	}
	arg, domain := c.Args[0], function.Domain(0, 1, c.Params)
	oneSided := domain != atom.Anything
	if c.Func == model.Pow && (domain == atom.Nonzero || atom.IsEven(c.Params[0])) {
		sign := p.signOf(arg)
		if sign == 0 {
			return nil
		}
		arg = arg.Scale(sign)
		k *= math.Pow(sign, c.Params[0])
		oneSided = true
	}
	level := -g.Const / k
	at := function.Inverse(level, c.Params)
	if math.Abs(function.Value([]float64{at}, c.Params)-level) > keptDigits*math.Abs(level) {
		return nil // as where log(1 + x²) ≤ 1e-18 would become x² ≤ 0
	}
	slope := []float64{0}
	function.Gradient(slope, []float64{at}, c.Params)
	side := math.Copysign(1, k*slope[0])
	if !isFinite(at) || !isFinite(slope[0]) || oneSided && at <= 0 {
		return nil
	}
	if domain == atom.Nonnegative && side > 0 && !equal {
		guards = guards.Plus(guard.Of(arg))
	}
	undone := arg.Minus(model.Constant(at)).Scale(side).Plus(guards)
	return []restated{{undone, model.Constant(1 / math.Abs(k*slope[0])), "undo the monotone function"}}
}

// undoLogs exponentiates a constraint that holds nothing but logarithms.
func (p *prover) undoLogs(g model.Expr, _ bool) []restated {
	g, guards := splitGuards(g)
	product, ok := logsAsProduct(g)
	if !ok || len(g.Calls) < 2 {
		return nil
	}
	return []restated{{product.Minus(model.Constant(1)).Plus(guards), model.Constant(1), "exponentiate"}}
}

// compareProducts sets one term of known sign against all the others, as left ≤ right with
// a nonnegative product on the right, and then takes roots or logarithms of both.
func (p *prover) compareProducts(g model.Expr, equal bool) []restated {
	g, guards := splitGuards(g)
	terms := parts(g)
	var offers []restated
	for i, tried := 0, 0; i < len(terms) && tried < 2; i++ {
		right, ok := p.signed(p.flatten(terms[i].Scale(-1)), false)
		side := math.Copysign(1, right.coef)
		if !ok || right.coef == 0 || side < 0 && !equal {
			continue
		}
		tried++
		var others model.Sum
		for _, term := range slices.Delete(slices.Clone(terms), i, i+1) {
			others.Add(side, term)
		}
		right.coef *= side
		for _, r := range p.compareMonomials(p.flatten(others.Expr()), right) {
			r.g = r.g.Scale(side).Plus(guards)
			offers = append(offers, r)
		}
	}
	return offers
}

// compareMonomials restates left ≤ right, where right has nonnegative bases.
func (p *prover) compareMonomials(left, right monomial) []restated {
	signedLeft, nonnegative := p.signed(left, false)
	if nonnegative {
		left = signedLeft
	} else if f := left.active(); len(f) != 1 || f[0].power < 0 {
		return nil
	} else if left.coef < 0 {
		f[0].base = f[0].base.Scale(-1)
		left = monomial{-left.coef, append(f, slices.DeleteFunc(left.factors, func(f factor) bool { return f.power != 0 })...)}
	}
	if !(left.coef > 0) || p.sharesAZero(left, right) {
		return nil
	}
	inverse := right.raised(-1)
	quotient := monomial{left.coef * inverse.coef, slices.Concat(left.factors, inverse.factors)}
	if nonnegative {
		quotient = quotient.merged()
	}
	var top, bottom []factor
	degree := 0.0
	for _, f := range quotient.active() {
		if f.power > 0 {
			top = append(top, f)
		} else {
			f.power = -f.power
			bottom = append(bottom, f)
			degree += f.power
		}
	}
	// Where the constraint is tight, the quotient moves by 1/right for each unit of its right side.
	rate := productOf(right.active()).Scale(right.coef).Power(-1)
	var offers []restated
	if len(top) <= 1 && len(bottom) > 0 && (nonnegative || len(top) == 1 && degree <= top[0].power) {
		if len(top) == 1 {
			degree = max(degree, top[0].power)
		}
		mean := monomial{1, bottom}.raised(1 / degree).factors
		small := monomial{quotient.coef, top}.raised(1 / degree).expr()
		offers = append(offers, restated{small.Minus(powersOf(mean)).Plus(quotient.lostGuards()),
			rate.Times(productOf(mean)).Scale(1 / degree), "take roots of both sides"})
	}
	if nonnegative && p.cannotVanish(top) {
		offers = append(offers, restated{logOf(quotient), rate, "take logarithms of both sides"})
	}
	return offers
}

// sharesAZero reports whether a factor of both sides may be zero, and so must not be cancelled.
func (p *prover) sharesAZero(left, right monomial) bool {
	return slices.ContainsFunc(left.factors, func(f factor) bool {
		return slices.ContainsFunc(right.factors, func(g factor) bool {
			_, same := multipleOf(f.base, g.base)
			return same && f.power > 0 && g.power > 0 && !p.isPositive(f.base)
		})
	})
}

func (p *prover) cannotVanish(factors []factor) bool {
	return !slices.ContainsFunc(factors, func(f factor) bool { return !p.isPositive(f.base) })
}

// isPositive reports whether e is never zero or less. Unlike a closed range, it knows that of exp.
func (p *prover) isPositive(e model.Expr) bool {
	if r := p.rangeOf(e); r.Lo != 0 {
		return r.Lo > 0
	}
	terms := parts(e)
	if len(terms) > 1 {
		return !slices.ContainsFunc(terms, func(t model.Expr) bool { return p.signOf(t) <= 0 }) && slices.ContainsFunc(terms, p.isPositive)
	}
	t, ok := lone(e)
	switch {
	case !ok || t.Coef < 0:
		return false
	case t.Call.Func == model.Max:
		return slices.ContainsFunc(t.Call.Args, p.isPositive)
	case t.Call.Func == model.Pow && t.Call.Params[0] < 0:
		return true
	}
	return t.Call.Func == model.Exp || isProduct(t.Call) && p.cannotVanish(mapped(t.Call.Args, func(arg model.Expr) factor { return factor{base: arg} }))
}

// clearDivisor multiplies through by a divisor of known sign.
func (p *prover) clearDivisor(g model.Expr, _ bool) []restated {
	g, guards := splitGuards(g)
	for _, t := range g.Calls {
		if !isProduct(t.Call) {
			continue
		}
		for _, f := range p.flatten(callExpr(t.Call)).factors {
			if f.power >= 0 || p.signOf(f.base) == 0 {
				continue
			}
			by := f.base.Scale(p.signOf(f.base)).Power(-f.power)
			var sum model.Sum
			for _, term := range parts(g) {
				sum.Add(1, p.flatten(term.Times(by)).expr())
			}
			sum.Add(1, guards)
			return []restated{{sum.Expr(), by, "multiply by the divisor, whose sign is known"}}
		}
	}
	return nil
}

// brokenByRange finds a constraint that holds nowhere.
func (p *prover) brokenByRange(g model.Expr, _ bool) []restated {
	if p.hinting || !(p.rangeOf(g).Lo > neverMargin*max(1, math.Abs(g.Const))) {
		return nil
	}
	return []restated{{g: model.Constant(1), why: "the ranges show that it never holds"}}
}

// settledByRange finds a constraint that holds wherever it is defined.
func (p *prover) settledByRange(g model.Expr, equal bool) []restated {
	if p.hinting || equal || p.rangeOf(g).Hi > 0 || p.mayDivideByZero(g) {
		return nil
	}
	return []restated{{g: domainOf(g).Minus(model.Constant(1)), why: "the ranges show that it holds wherever it is defined"}}
}

// settledByInfinity deals with a side that is infinite.
func (p *prover) settledByInfinity(g model.Expr, equal bool) []restated {
	if equal || g.Const > 0 {
		return []restated{{g: model.Constant(1), why: "no value reaches infinity"}}
	}
	return []restated{{g: domainOf(g).Minus(model.Constant(1)), why: "an infinite limit leaves only the domain"}}
}

func (p *prover) mayDivideByZero(e model.Expr) (may bool) {
	eachCall(e, func(c *model.Call) {
		if c.Func == model.Pow && c.Params[0] < 0 {
			r := p.rangeOf(c.Args[0])
			may = may || r.Lo <= 0 && r.Hi >= 0
		}
	})
	return may
}
