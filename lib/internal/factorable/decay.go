package factorable

import (
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/model"
)

// boundDecay states that an exponential outruns a power, which no product of their ranges can show:
// far out, one range reaches down to zero and the other has no end.
//
// Let result be xᵖ·exp(u), where u holds the term −k·|x|^q. With t = k·|x|^q/2 and r = p/q,
// |x|ᵖ = (2t/k)ʳ and tʳ·e⁻ᵗ ≤ (r/e)ʳ, so |result| ≤ (2r/(k·e))ʳ·exp(u + t).
func (b *builder) boundDecay(result int32, x factor, u model.Expr) {
	if x.power <= 0 || b.ranges[x.v].Bounded() {
		return
	}
	for _, term := range u.Linear {
		q, isPower := b.powerOf(int32(term.Var), x.v)
		if !isPower || b.ranges[term.Var].Scale(term.Coef).Hi > 0 {
			continue
		}
		r, k := x.power/q, math.Abs(term.Coef)
		height := 2 * math.Pow(2*r/(k*math.E), r) // twice what is needed, so that rounding cannot matter
		slower := b.unary(nonlinear.Exp, u.Minus(term.Var.Expr().Scale(term.Coef/2)), 0)
		for _, sign := range [2]float64{1, -1} {
			row := rowOf(exprOf(result).Scale(sign).Minus(slower.Scale(height)), model.AtMost)
			// The row is neither Exact nor Outer: only interval arithmetic has a use for it.
			b.Rows = append(b.Rows, nonlinear.Row{Row: row, When: b.when})
		}
		return
	}
}

// powerOf returns the positive q for which v is base^q, if there is one.
func (b *builder) powerOf(v, base int32) (q float64, ok bool) {
	if v == base {
		return 1, true
	}
	d := b.definition(v)
	if d == nil || d.Op != nonlinear.Pow || d.A != base {
		return 0, false
	}
	return d.P, d.P > 0
}
