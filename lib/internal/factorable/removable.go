package factorable

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/model"
)

// A quotient (f(u) − f(v))/(u − v) is 0/0 where u = v, and the quotient of the ranges has no ends on
// any box that holds that place. But by the mean value theorem it is f′ somewhere between u and v.
// The log-mean (u − v)/log(u/v), (exp(x) − 1)/x and the annuity (1 − (1 + r)⁻ⁿ)/r are all of this kind.

// agreement is the relative difference within which two numbers of the model count as one.
const agreement = 1e-12

// difference is scale·(f(u) − f(v)), with u and v affine.
type difference struct {
	f     nonlinear.Def
	u, v  model.Expr
	scale float64
}

// withoutRemovablePoles replaces each pair of factors that makes such a quotient by a variable for it.
func (b *builder) withoutRemovablePoles(m *monomial, factors []factor) []factor {
	for i := 0; i < len(factors); i++ {
		for k := range factors {
			rise, run := factors[i], factors[k]
			if math.Abs(rise.power) != 1 || run.power != -rise.power || !b.ranges[run.v].Has(0) {
				continue
			}
			d, ratio, ok := b.differenceOver(rise.v, b.spelt(run.v))
			if !ok {
				continue
			}
			scale := math.Pow(d.scale/ratio, rise.power)
			m.coef *= scale
			factors[i] = factor{b.meanSlope(d, rise, run, scale), 1}
			return b.withoutRemovablePoles(m, slices.Delete(factors, k, k+1))
		}
	}
	return factors
}

// meanSlope defines the mean slope of a difference, or its reciprocal if the difference is the divisor.
// The quotient as written is scale times that, and stays tied to it for the relaxations.
func (b *builder) meanSlope(d difference, rise, run factor, scale float64) int32 {
	q := b.ofList(nonlinear.Opaque, []model.Expr{d.u, d.v}, 1, meanSlope{d.f, rise.power})
	written := b.times(b.power(rise), b.power(run))
	b.Rows = append(b.Rows, nonlinear.Row{Row: rowOf(exprOf(written).Minus(q.Scale(scale)), model.Equal), When: b.when, Outer: true})
	u, w := nonlinear.Span(numbers(d.u), b.ranges), nonlinear.Span(numbers(d.v), b.ranges)
	if d.f.Op == nonlinear.Log && rise.power < 0 && u.Lo >= 0 && w.Lo >= 0 {
		// The log-mean lies between the geometric and the arithmetic mean, which meet to second order.
		for _, excess := range []model.Expr{q.Minus(d.u.Plus(d.v).Scale(0.5)), b.affine(d.u.Times(d.v).Power(0.5)).Minus(q)} {
			b.Rows = append(b.Rows, nonlinear.Row{Row: rowOf(excess, model.AtMost), When: b.when, Outer: true})
		}
	}
	return int32(q.Linear[0].Var)
}

// spelt returns the sum that defines a variable, or else the variable.
func (b *builder) spelt(v int32) model.Expr {
	d := b.definition(v)
	if d == nil || d.Op != nonlinear.Linear {
		return exprOf(v)
	}
	e := model.Constant(d.Sum.Const)
	for _, t := range d.Sum.Terms {
		e.Linear = append(e.Linear, model.Term{Coef: t.Coef, Var: model.Var(t.Var)})
	}
	return e
}

// differenceOver writes the variable rise as a difference for which run is ratio·(u − v).
func (b *builder) differenceOver(rise int32, run model.Expr) (d difference, ratio float64, ok bool) {
	sum := b.spelt(rise)
	var defs []*nonlinear.Def
	for _, t := range sum.Linear {
		f := b.definition(int32(t.Var))
		if f == nil || !f.Unary() || f.Op == nonlinear.Abs {
			return d, 0, false
		}
		defs = append(defs, f)
	}
	if len(defs) == 0 || len(defs) > 2 || len(run.Linear) == 0 {
		return d, 0, false
	}
	d = difference{f: nonlinear.Def{Op: defs[0].Op, P: defs[0].P, Curve: defs[0].Curve}, u: b.spelt(defs[0].A), scale: sum.Linear[0].Coef}
	top, bottom, isRatio := b.ratioOf(defs[0].A)
	switch {
	case d.u.IsConstant():
		return d, 0, false
	case len(defs) == 2:
		d.v = b.spelt(defs[1].A)
		ok = defs[1].Op == d.f.Op && defs[1].P == d.f.P && defs[1].Curve == d.f.Curve && sum.Const == 0 && agree(sum.Linear[1].Coef, -d.scale)
	case d.f.Op == nonlinear.Log && isRatio && sum.Const == 0:
		d.u, d.v, ok = top, bottom, true
	default:
		// The constant v is the value that u has where run is zero.
		slope := d.u.Linear[0].Coef / run.Linear[0].Coef
		d.v = model.Constant(d.u.Const - slope*run.Const)
		height := d.scale * d.f.At(d.v.Const)
		ok = math.Abs(height+sum.Const) <= agreement*max(math.Abs(sum.Const), math.Abs(d.scale))
	}
	ratio = multipleOf(run, d.u.Minus(d.v))
	return d, ratio, ok && ratio != 0
}

// ratioOf returns the affine expressions of which a variable is the quotient.
func (b *builder) ratioOf(v int32) (top, bottom model.Expr, ok bool) {
	scaled := b.spelt(v)
	if len(scaled.Linear) != 1 || scaled.Const != 0 {
		return top, bottom, false
	}
	product := b.definition(int32(scaled.Linear[0].Var))
	if product == nil || product.Op != nonlinear.Mul {
		return top, bottom, false
	}
	for _, pair := range [2][2]int32{{product.A, product.B}, {product.B, product.A}} {
		if inverse := b.definition(pair[1]); inverse != nil && inverse.Op == nonlinear.Pow && inverse.P == -1 {
			return b.spelt(pair[0]).Scale(scaled.Linear[0].Coef), b.spelt(inverse.A), true
		}
	}
	return top, bottom, false
}

func agree(a, b float64) bool { return math.Abs(a-b) <= agreement*math.Abs(a) }

// multipleOf returns the k for which the affine expression a is k·b, or 0.
func multipleOf(a, b model.Expr) float64 {
	if len(a.Linear) != len(b.Linear) || len(a.Linear) == 0 {
		return 0
	}
	k := a.Linear[0].Coef / b.Linear[0].Coef
	same := func(s, t model.Term) bool { return s.Var == t.Var && agree(s.Coef, k*t.Coef) }
	if agree(a.Const, k*b.Const) && slices.EqualFunc(a.Linear, b.Linear, same) {
		return k
	}
	return 0
}

// meanSlope is the function ((f(u) − f(v))/(u − v))^power, for a power of 1 or −1.
type meanSlope struct {
	f     nonlinear.Def
	power float64
}

// nearby is the relative distance within which the quotient has lost more digits than a series does.
const nearby = 1e-4

// slope returns the mean slope and its two partial derivatives.
func (m meanSlope) slope(u, v float64) (value, byU, byV float64) {
	atU, _ := m.f.Derivatives(u)
	atV, _ := m.f.Derivatives(v)
	between, bend := m.f.Derivatives((u + v) / 2)
	if math.Abs(atU-atV) <= nearby*math.Abs(between) && math.Abs(u-v) <= nearby*max(1, math.Abs(u)) {
		return (atU + 4*between + atV) / 6, bend / 2, bend / 2 // Simpson's rule
	}
	value = (m.f.At(u) - m.f.At(v)) / (u - v)
	return value, (atU - value) / (u - v), (value - atV) / (u - v)
}

func (m meanSlope) Value(x []float64) float64 {
	value, _, _ := m.slope(x[0], x[1])
	return math.Pow(value, m.power)
}

func (m meanSlope) Gradient(dst, x []float64) {
	value, byU, byV := m.slope(x[0], x[1])
	outer := m.power * math.Pow(value, m.power-1)
	dst[0], dst[1] = outer*byU, outer*byV
}

func (m meanSlope) Convex() nonlinear.Side { return 0 }

// Range uses that where f is convex or concave, its mean slope moves one way with both u and v.
func (m meanSlope) Range(box []interval.Interval) interval.Interval {
	const accuracy = 1e-10 // of slope, which loses four digits at the most
	u, v := box[0], box[1]
	both := u.Join(v)
	if m.f.Bend(both) == 0 || both.Lo < 0 && (m.f.Restricted() || m.f.Pole() && both.Hi >= 0) {
		return m.roughRange(both)
	}
	first, _, _ := m.slope(u.Lo, v.Lo)
	last, _, _ := m.slope(u.Hi, v.Hi)
	if math.IsNaN(first) || math.IsNaN(last) {
		return m.roughRange(both)
	}
	return interval.Of(min(first, last), max(first, last)).Widened(accuracy).Power(m.power)
}

// roughRange encloses f′ on a range, by its values at the ends and on both sides of a change of curvature at zero.
func (m meanSlope) roughRange(within interval.Interval) interval.Interval {
	slopes := interval.None()
	for _, half := range [2]interval.Interval{within.Meet(interval.AtMost(0)), within.Meet(interval.AtLeast(0))} {
		if half.Empty() || half.Width() == 0 && within.Width() > 0 {
			continue
		}
		if m.f.Bend(half) == 0 || half.Lo < 0 && (m.f.Restricted() || m.f.Pole()) {
			return interval.Reals()
		}
		first, _ := m.f.Derivatives(half.Lo)
		last, _ := m.f.Derivatives(half.Hi)
		slopes = slopes.Join(interval.Between(first, last))
	}
	return slopes.Power(m.power)
}

// quotient writes a mean slope as an expression.
func (r *relaxer) quotient(m meanSlope, u, v model.Expr) model.Expr {
	f := r.meaning(&m.f).Calls[0].Call // on the first variable, which is replaced here
	return f.Of(u).Minus(f.Of(v)).Times(u.Minus(v).Power(-1)).Power(m.power)
}
