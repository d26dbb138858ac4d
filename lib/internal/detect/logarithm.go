package detect

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// logOf is the logarithm of a monomial with a positive constant and nonnegative bases.
func logOf(m monomial) model.Expr {
	var sum model.Sum
	sum.AddConstant(math.Log(m.coef))
	for _, f := range m.active() {
		if t, ok := loneOf(f.base, model.Exp); ok && t.Coef == 1 {
			sum.Add(f.power, t.Call.Args[0])
		} else {
			sum.Add(f.power, model.Log.Of(f.base))
		}
	}
	sum.Add(1, m.lostGuards())
	return sum.Expr()
}

// splitLog writes log(e) as a sum over the factors of e. If defined is set, e is known to
// be positive, and otherwise that must be proved.
func (p *prover) splitLog(e model.Expr, defined bool) (model.Expr, bool) {
	m, ok := p.signed(p.flatten(p.overOneDivisor(e)), defined)
	if !ok || !(m.coef > 0) {
		return model.Expr{}, false
	}
	return logOf(m), true
}

// overOneDivisor writes c + n/d as (c·d + n)/d where that makes terms cancel, as it does in the
// probability 1 − 1/(1 + exp(z)). It does so for each factor of a product, and leaves anything else.
func (p *prover) overOneDivisor(e model.Expr) model.Expr {
	if t, ok := lone(e); ok && isProduct(t.Call) && hasDivisor(e) {
		c := *t.Call
		c.Args = mapped(c.Args, p.overOneDivisor)
		return p.tidy(c.Expr()).Scale(t.Coef)
	}
	f, ok := p.quotientOf(e)
	if !ok || e.Const == 0 || f.bottom.IsAffine() || isCurved(f.guards) || !p.isPositive(f.bottom) {
		return e
	}
	top := p.tidy(f.top.Plus(f.bottom.Scale(e.Const)))
	if len(parts(top)) >= len(parts(f.bottom)) {
		return e
	}
	return p.tidy(top.Times(f.bottom.Power(-1)))
}

// logOfSum finds logsumexp in the logarithm of a sum of positive terms, and takes a
// logarithm inside max and min.
func (p *prover) logOfSum(c *model.Call) (model.Expr, bool) {
	if c.Func != model.Log || len(c.Args[0].Linear) > 0 {
		return model.Expr{}, false
	}
	outer, terms := model.LogSumExp, parts(c.Args[0])
	if t, ok := lone(c.Args[0]); ok {
		if t.Coef < 0 || t.Call.Func != model.Max && t.Call.Func != model.Min {
			return model.Expr{}, false
		}
		outer, terms = t.Call.Func, mapped(t.Call.Args, func(e model.Expr) model.Expr { return e.Scale(t.Coef) })
	}
	for i, term := range terms {
		var ok bool
		terms[i], ok = p.splitLog(term, false)
		if !ok {
			return model.Expr{}, false
		}
	}
	if outer == model.LogSumExp && len(terms) == 2 && isZero(terms[0]) {
		return model.Softplus.Of(terms[1]), true
	}
	return outer.Of(terms...), true
}

// prepared is tidy for a whole statement. It takes log(1 + exp(a)), of which a regression
// has one for each sample, straight to where the rules would lead at a greater cost.
func (p *prover) prepared(e model.Expr) model.Expr {
	shared := true
	for i, t := range e.Calls {
		if t.Call.Func != model.Log || p.explaining {
			continue
		}
		sum := t.Call.Args[0]
		if sum.Const != 1 {
			continue
		}
		sum.Const = 0
		if inner, ok := loneOf(sum, model.Exp); ok && inner.Coef == 1 && !isNested(inner.Call) {
			if shared {
				e.Calls = slices.Clone(e.Calls)
				shared = false
			}
			e.Calls[i].Call = &model.Call{Func: model.Softplus, Args: inner.Call.Args, Pos: t.Call.Pos}
		}
	}
	return p.tidy(e)
}

// logsAsProduct returns exp(e), if e is a constant plus logarithms.
func logsAsProduct(e model.Expr) (model.Expr, bool) {
	if len(e.Linear) > 0 || slices.ContainsFunc(e.Calls, func(t model.CallTerm) bool { return t.Call.Func != model.Log }) {
		return model.Expr{}, false
	}
	factors := mapped(e.Calls, func(t model.CallTerm) factor { return factor{t.Call.Args[0], t.Coef, true} })
	scale := math.Exp(e.Const)
	return powersOf(factors).Scale(scale), scale > 0 && isFinite(scale)
}

// expOfLogs finds a product of powers in exp(Σ k·log x).
func (p *prover) expOfLogs(c *model.Call) (model.Expr, bool) {
	if c.Func != model.Exp {
		return model.Expr{}, false
	}
	return logsAsProduct(c.Args[0])
}

// productThroughLogs finds that a product of log-convex factors, such as aˣ·bʸ or eˣ/y,
// is the exponential of a convex sum.
func (p *prover) productThroughLogs(c *model.Call) (model.Expr, bool) {
	if !isProduct(c) {
		return model.Expr{}, false
	}
	m, ok := p.signed(p.flatten(callExpr(c)), false)
	if !ok || m.coef == 0 || !slices.ContainsFunc(m.factors, func(f factor) bool { return isCurved(f.base) }) {
		return model.Expr{}, false
	}
	return model.Exp.Of(logOf(monomial{1, m.factors})).Scale(m.coef), true
}

// largestOffset limits the c whose exponential is taken out as a factor, well short of its underflow.
const largestOffset = 100

// timesItsExp finds u·exp(k·u + c), which is convex where k·u ≥ 0.
func (p *prover) timesItsExp(c *model.Call) (model.Expr, bool) {
	m, u, e, ok := p.twoFactors(c, func(u, e factor) bool {
		t, isExp := loneOf(e.base, model.Exp)
		return isExp && t.Coef == 1 && u.power == 1
	})
	if !ok {
		return model.Expr{}, false
	}
	exponent := e.base.Calls[0].Call.Args[0].Scale(e.power)
	k, offset, ok := inTermsOf(exponent, u.base)
	if !ok {
		k, offset = 1, exponent.Const-u.base.Const
		if !sameExpr(exponent, u.base.Plus(model.Constant(offset))) {
			return model.Expr{}, false
		}
	}
	scale := m.coef * math.Exp(offset) / k
	if p.signOf(u.base)*k > 0 && math.Abs(offset) <= largestOffset {
		return xExp.Of(u.base.Scale(k)).Scale(scale).Plus(m.guards()), true
	}
	return model.Expr{}, false
}

// unit divides an affine expression by the size of its first coefficient, which it returns.
func unit(e model.Expr) (model.Expr, float64) {
	if isCurved(e) || len(e.Linear) == 0 {
		return e, 1
	}
	size := math.Abs(e.Linear[0].Coef)
	return model.Expr{Const: e.Const / size, Linear: mapped(e.Linear, func(t model.Term) model.Term {
		return model.Term{Coef: t.Coef / size, Var: t.Var}
	})}, size
}

// timesLog writes u·log v with entropies, in such a way that the parts of a relative
// entropy meet and cancel: u·log v is u·log u − rel_entropy(u, v).
func (p *prover) timesLog(u, v model.Expr) (model.Expr, bool) {
	v, size := unit(v)
	var sum model.Sum
	sum.Add(math.Log(size), u)
	if k, c, ok := inTermsOf(u, v); ok && (c == 0 || p.signOf(u) == 0) {
		sum.Add(-k, model.Entropy.Of(v))
		sum.Add(c, model.Log.Of(v))
		return sum.Expr(), true
	}
	sign := p.signOf(u)
	u, k := unit(u.Scale(sign))
	sum.Add(-sign*k, model.Entropy.Of(u))
	sum.Add(-sign*k, model.RelEntropy.Of(u, v))
	return sum.Expr(), sign != 0
}

// pairLogs joins k·(log(u + c) − log u), for c > 0, into k·log(1 + c/u), which is convex.
func pairLogs(e model.Expr) (model.Expr, bool) {
	var sum model.Sum
	sum.Add(1, affinePart(e))
	terms, changed := slices.Clone(e.Calls), false
	waiting := map[uint64]int{}
	for i, t := range terms {
		if t.Call.Func != model.Log || isNested(t.Call) {
			continue
		}
		key := hashSupport(t.Call.Args[0].Linear)
		j, met := waiting[key]
		waiting[key] = i
		if !met || terms[j].Coef*t.Coef >= 0 {
			continue
		}
		high, low := &terms[i], &terms[j]
		k, c, ok := inTermsOf(high.Call.Args[0], low.Call.Args[0])
		if c < 0 {
			high, low, k, c = low, high, 1/k, -c/k
		}
		if !ok || k < 0 {
			continue
		}
		shared := math.Copysign(min(math.Abs(high.Coef), math.Abs(low.Coef)), high.Coef)
		sum.AddConstant(shared * math.Log(k))
		if c == 0 {
			sum.Add(1, guard.Of(low.Call.Args[0]))
		} else {
			sum.Add(shared, model.Softplus.Of(model.Constant(math.Log(c/k)).Minus(callExpr(low.Call))))
		}
		high.Coef, low.Coef, changed = add(high.Coef, -shared), add(low.Coef, shared), true
	}
	sum.Add(1, exprOf(slices.DeleteFunc(terms, func(t model.CallTerm) bool { return t.Coef == 0 })...))
	return sum.Expr(), changed
}
