package detect

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// maxFactors is the most calls that are opened in flattening one product.
const maxFactors = 4096

// factor is base^power.
type factor struct {
	base  model.Expr
	power float64
	// guarded tells that the product is defined only for base ≥ 0, whatever the power has become.
	guarded bool
}

// mayTurn reports whether the base may be replaced by its negative.
func (f factor) mayTurn() bool { return !f.guarded && atom.IsWhole(f.power) }

// monomial is a constant times powers of expressions.
type monomial struct {
	coef    float64
	factors []factor
}

func isProduct(c *model.Call) bool {
	return c.Func == model.Mul || c.Func == model.Pow || c.Func == powers || c.Func == model.GeoMean
}

// flatten writes e as a product, with equal bases merged.
func (p *prover) flatten(e model.Expr) monomial {
	budget := maxFactors
	m := monomial{coef: 1}
	p.gather(&m, e, &budget)
	return m.merged()
}

// gather multiplies m by e.
func (p *prover) gather(m *monomial, e model.Expr, budget *int) {
	t, isCall := lone(e)
	*budget--
	switch {
	case e.IsConstant():
		m.coef *= e.Const
		return
	case e.IsAffine() && e.Const == 0 && len(e.Linear) == 1:
		m.coef *= e.Linear[0].Coef
		m.factors = append(m.factors, factor{base: e.Linear[0].Var.Expr(), power: 1})
		return
	case !isCall || *budget < 0:
		m.factors = append(m.factors, factor{base: e, power: 1})
		return
	}
	m.coef *= t.Coef
	switch c := t.Call; {
	case c.Func == model.Mul:
		p.gather(m, c.Args[0], budget)
		p.gather(m, c.Args[1], budget)
	case isProduct(c):
		for i, arg := range c.Args {
			p.gatherPower(m, arg, c.Params[i], c.Func != model.Pow || !atom.IsWhole(c.Params[i]), budget)
		}
	case c.Func == model.Abs && p.signOf(c.Args[0]) != 0:
		p.gather(m, c.Args[0].Scale(p.signOf(c.Args[0])), budget)
	default:
		m.factors = append(m.factors, factor{base: callExpr(c), power: 1})
	}
}

// gatherPower multiplies m by base^power. If the base must be nonnegative, the power is
// shared among its factors only when they all are.
func (p *prover) gatherPower(m *monomial, base model.Expr, power float64, guarded bool, budget *int) {
	inner := monomial{coef: 1}
	p.gather(&inner, base, budget)
	inner = inner.merged()
	if guarded {
		var ok bool
		inner, ok = p.signed(inner, p.mayInferSign(inner))
		if !ok || inner.coef < 0 {
			inner = monomial{1, []factor{{base, 1, true}}}
		}
	}
	inner = inner.raised(power)
	m.coef *= inner.coef
	m.factors = append(m.factors, inner.factors...)
}

func (m monomial) raised(power float64) monomial {
	return monomial{math.Pow(m.coef, power), mapped(m.factors, func(f factor) factor {
		f.power = snap(f.power * power)
		return f
	})}
}

func (m monomial) merged() monomial {
	var kept []factor
next:
	for _, f := range m.factors {
		for i, g := range kept {
			k, ok := multipleOf(f.base, g.base)
			if ok && k < 0 && g.mayTurn() && (!f.mayTurn() || g.power == 0) {
				f, g, k = g, f, 1/k
			}
			if ok && (k > 0 || f.mayTurn()) {
				m.coef *= math.Pow(k, f.power)
				kept[i] = factor{g.base, snap(g.power + f.power), g.guarded || f.guarded}
				continue next
			}
		}
		kept = append(kept, f)
	}
	return monomial{m.coef, kept}
}

// active lists the factors that have not cancelled.
func (m monomial) active() []factor {
	return slices.DeleteFunc(slices.Clone(m.factors), func(f factor) bool { return f.power == 0 })
}

// guards keeps the domain of the bases of a monomial.
func (m monomial) guards() model.Expr { return m.guardsOf(func(factor) bool { return true }) }

// lostGuards keeps the domain of the bases that have cancelled.
func (m monomial) lostGuards() model.Expr {
	return m.guardsOf(func(f factor) bool { return f.power == 0 })
}

func (m monomial) guardsOf(wanted func(factor) bool) model.Expr {
	var sum model.Sum
	for _, f := range m.factors {
		switch {
		case !wanted(f):
		case f.guarded:
			sum.Add(1, guard.Of(f.base))
		case f.power == 0:
			sum.Add(1, domainOf(f.base))
		}
	}
	return sum.Expr()
}

// expr multiplies the monomial out again, domain and all.
func (m monomial) expr() model.Expr {
	return productOf(m.active()).Scale(m.coef).Plus(m.guardsOf(func(f factor) bool { return atom.IsWhole(f.power) }))
}

func productOf(factors []factor) model.Expr {
	e := model.Constant(1)
	for _, f := range factors {
		e = e.Times(f.base.Power(f.power))
	}
	return e
}

// powersOf is the product of factors with nonnegative bases, as one call.
func powersOf(factors []factor) model.Expr {
	if len(factors) == 1 && factors[0].power == 1 {
		return factors[0].base.Plus(monomial{1, factors}.guards())
	}
	bases := mapped(factors, func(f factor) model.Expr { return f.base })
	return call(powers, bases, mapped(factors, func(f factor) float64 { return f.power })...)
}

// signed makes every base nonnegative, by turning it round or taking its magnitude. If
// infer is set, the product is known to be nonnegative, which may settle one base's sign.
func (p *prover) signed(m monomial, infer bool) (monomial, bool) {
	m.factors = slices.Clone(m.factors)
	unknown := -1
	for i := range m.factors {
		f := &m.factors[i]
		if f.guarded || f.power == 0 {
			continue
		}
		switch sign := p.signOf(f.base); {
		case sign != 0:
			f.base = f.base.Scale(sign)
			m.coef *= math.Pow(sign, f.power)
		case atom.IsEven(f.power):
			f.base = p.tidy(model.Abs.Of(f.base))
		case infer && unknown < 0:
			unknown = i
		default:
			return m, false
		}
	}
	if unknown >= 0 {
		f := &m.factors[unknown]
		f.base = f.base.Scale(math.Copysign(1, m.coef))
		f.guarded = true
		m.coef = math.Abs(m.coef)
	}
	return m, true
}

// mayInferSign reports whether m ≥ 0 could settle the sign of a base: it does not if
// another factor may be zero.
func (p *prover) mayInferSign(m monomial) bool {
	return !slices.ContainsFunc(m.factors, func(f factor) bool {
		r := p.rangeOf(f.base)
		open := !f.guarded && r.Sign() == 0 && !atom.IsEven(f.power)
		return !open && f.power > 0 && r.Lo <= 0 && r.Hi >= 0
	})
}
