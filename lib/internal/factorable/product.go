package factorable

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// longestProduct is the most factors that are gathered from one nest of products.
const longestProduct = 256

// faintestFactor is the least constant that is taken out of a factor.
const faintestFactor = 1e-9

type factor struct {
	v     int32
	power float64
}

// monomial is coef · exp(exponent) · Π factors.
type monomial struct {
	coef     float64
	exponent model.Sum
	factors  []factor
	gathered int
}

// gather multiplies m by e raised to a whole power.
func (b *builder) gather(m *monomial, e model.Expr, power float64) {
	m.gathered++
	if e.Const == 0 && len(e.Linear) == 0 && len(e.Calls) == 1 && m.gathered < longestProduct {
		if t := e.Calls[0]; b.gatherCall(m, t.Call, power) {
			m.coef *= math.Pow(t.Coef, power)
			return
		}
	}
	k, v := b.multiple(b.affine(e))
	if math.Pow(math.Abs(k), power) < faintestFactor {
		// Taken out of the product, it would be a coefficient that the solvers take for zero.
		k, v = 1, b.variable(b.affine(e))
	}
	m.coef *= math.Pow(k, power)
	m.factors = append(m.factors, factor{v, power})
}

func (b *builder) gatherCall(m *monomial, c *model.Call, power float64) bool {
	switch {
	case c.Func == model.Mul:
		b.gather(m, c.Args[0], power)
		b.gather(m, c.Args[1], power)
	case c.Func == model.Exp:
		m.exponent.Add(power, b.affine(c.Args[0]))
	case c.Func != model.Pow:
		return false
	case b.mayOverflow(c.Args[0]):
		m.exponent.Add(power*c.Params[0], b.affine(model.Log.Of(c.Args[0])))
	case atom.IsWhole(c.Params[0]):
		b.gather(m, c.Args[0], power*c.Params[0])
	case atom.IsWhole(power * c.Params[0]):
		// The root must keep its domain.
		root := b.define(nonlinear.Def{Op: nonlinear.Pow, A: b.variable(b.affine(c.Args[0])), P: c.Params[0]})
		m.factors = append(m.factors, factor{root, power})
	default:
		k, v := b.positiveMultiple(b.affine(c.Args[0]))
		m.coef *= math.Pow(k, power*c.Params[0])
		m.factors = append(m.factors, factor{v, power * c.Params[0]})
	}
	return true
}

// merged joins the powers of one variable wherever that keeps the domain, and finds x·log x.
func (b *builder) merged(m *monomial) []factor {
	slices.SortStableFunc(m.factors, func(f, g factor) int { return cmp.Compare(f.v, g.v) })
	var out []factor
	for _, f := range m.factors {
		if last := len(out) - 1; last >= 0 && out[last].v == f.v {
			r, sum := b.ranges[f.v], out[last].power+f.power
			keepsSign := r.Lo >= 0 || !atom.IsWhole(sum) || atom.IsWhole(f.power)
			if keepsSign {
				if sum == 0 && r.Has(0) {
					// x/x is 1, but the divisor stays defined, and so rules out a box in which x is 0.
					b.power(factor{f.v, -math.Abs(f.power)})
				}
				out[last].power = sum
				continue
			}
		}
		if b.mergeEntropy(m, out, f) {
			continue
		}
		out = append(out, f)
	}
	return slices.DeleteFunc(out, func(f factor) bool { return f.power == 0 })
}

// mergeEntropy joins a whole power of log(k·x) to the same power of x, if that is among the factors.
func (b *builder) mergeEntropy(m *monomial, factors []factor, f factor) bool {
	d := b.definition(f.v)
	if d == nil || d.Op != nonlinear.Log || f.power <= 0 || !atom.IsWhole(f.power) {
		return false
	}
	argument := d.A
	for i, other := range factors {
		if k := multipleOf(b.spelt(argument), b.spelt(other.v)); k > 0 && other.power == f.power {
			m.coef *= math.Pow(-k, -f.power)
			// The logarithm stays defined, and must not rule out the zero at which the product has its limit.
			b.allowLimits(f.v)
			factors[i].v = b.define(nonlinear.Def{Op: nonlinear.Entropy, A: argument})
			return true
		}
	}
	return false
}

// product lowers a nest of products, powers and exponentials to a chain of products of two.
func (b *builder) product(c *model.Call) model.Expr {
	m := monomial{coef: 1}
	b.gatherCall(&m, c, 1)
	factors := b.withoutRemovablePoles(&m, b.merged(&m))
	exponent := m.exponent.Expr()
	if exponent.IsConstant() {
		m.coef *= math.Exp(exponent.Const)
	} else {
		factors = append(factors, factor{b.define(nonlinear.Def{Op: nonlinear.Exp, A: b.variable(exponent)}), 1})
	}
	if len(factors) == 0 {
		return model.Constant(m.coef)
	}
	before, result := len(b.Vars), b.power(factors[0])
	for _, f := range factors[1:] {
		result = b.times(result, b.power(f))
	}
	if c.TakesLimit() {
		b.allowLimits(result)
	}
	if int(result) >= before {
		b.addLogarithmic(result, factors)
		b.addGroupings(result, factors)
		if len(factors) == 2 {
			b.boundDecay(result, factors[0], exponent)
		}
	}
	return exprOf(result).Scale(m.coef)
}

func (b *builder) power(f factor) int32 {
	if f.power == 1 {
		return f.v
	}
	return b.define(nonlinear.Def{Op: nonlinear.Pow, A: f.v, P: f.power})
}

func (b *builder) times(u, v int32) int32 {
	if u == v {
		return b.power(factor{u, 2})
	}
	return b.define(nonlinear.Def{Op: nonlinear.Mul, A: min(u, v), B: max(u, v)})
}

func (b *builder) isPlain(d *nonlinear.Def) bool {
	plain := true
	d.EachArg(func(v int32) { plain = plain && b.defAt[v] < 0 })
	return plain
}

// allowLimits lets each function beneath v stand on its pole.
func (b *builder) allowLimits(v int32) {
	if d := b.definition(v); d != nil && !b.limited[v] {
		b.limited[v], d.Limit = true, true
		d.EachArg(b.allowLimits)
	}
}

// addGroupings also defines a product of three as (a·c)·b and (b·c)·a. McCormick's planes depend on
// the grouping, and together they come close to the convex envelope. That pays for two more products
// where a factor is an integer, whose range ends in values that the search must tell apart.
func (b *builder) addGroupings(result int32, factors []factor) {
	if len(factors) != 3 || !slices.ContainsFunc(factors, func(f factor) bool { return b.Vars[f.v].Integer }) {
		return
	}
	last := b.power(factors[2])
	for i := range 2 {
		pair, single := b.times(b.power(factors[i]), last), b.power(factors[1-i])
		b.Defs = append(b.Defs, nonlinear.Def{Op: nonlinear.Mul, A: min(pair, single), B: max(pair, single), Var: result, Second: true})
	}
}

// addLogarithmic also defines a long product of positive factors as the exponential of a sum of
// logarithms, whose relaxation does not worsen with each link of the chain.
func (b *builder) addLogarithmic(result int32, factors []factor) {
	if len(factors) < 3 || slices.ContainsFunc(factors, func(f factor) bool { return !(b.ranges[f.v].Lo > 0) }) {
		return
	}
	var sum model.Sum
	for _, f := range factors {
		if d := b.definition(f.v); d != nil && d.Op == nonlinear.Exp {
			sum.AddTerm(f.power, model.Var(d.A))
		} else {
			sum.AddTerm(f.power, model.Var(b.define(nonlinear.Def{Op: nonlinear.Log, A: f.v})))
		}
	}
	exponent := b.variable(sum.Expr())
	b.Defs = append(b.Defs, nonlinear.Def{Op: nonlinear.Exp, A: exponent, Var: result, Second: true})
}
