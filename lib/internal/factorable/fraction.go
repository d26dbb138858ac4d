package factorable

import (
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/model"
)

// tieFractions states what the fractions over one divisor have in common. Relaxed one by one, the
// shares x/(x + y) and y/(x + y) could add up to anything, and x/(x + 1) would not know that it is
// the concave 1 − 1/(x + 1). Both follow from multiplying the sum S = c + Σ aᵢxᵢ by r = 1/S:
//
//	c·r + Σ aᵢ·(xᵢ·r) = 1
func (b *builder) tieFractions() {
	// numerators holds, for each reciprocal, the other factor and the variable of each product with it.
	numerators := map[int32][]factorOf{}
	for i := range b.Defs {
		if d := &b.Defs[i]; d.Op == nonlinear.Mul && !d.Second {
			numerators[d.A] = append(numerators[d.A], factorOf{d.B, d.Var})
			numerators[d.B] = append(numerators[d.B], factorOf{d.A, d.Var})
		}
	}
	for i := range len(b.Defs) {
		d := b.Defs[i]
		isReciprocal := d.Op == nonlinear.Pow && d.P == -1
		// Where a product may take a limit the divisor may be zero, and S·r is then not 1.
		if isReciprocal && !(d.Limit && b.ranges[d.A].Has(0)) {
			b.when = b.Vars[d.Var].Owner
			b.tieOver(d.Var, b.spelt(d.A), numerators[d.Var])
		}
	}
	b.when = nonlinear.Always
}

// factorOf says that product is factor times some other variable.
type factorOf struct{ factor, product int32 }

func (b *builder) tieOver(r int32, divisor model.Expr, fractions []factorOf) {
	tie := func(e model.Expr) {
		b.Rows = append(b.Rows, nonlinear.Row{Row: rowOf(e, model.Equal), When: b.when, Outer: true})
	}
	shares := map[model.Var]int32{}
	for _, f := range fractions {
		if b.Vars[f.product].Owner != b.when {
			continue
		}
		// A numerator k·S + c gives k + c·r.
		numerator := b.spelt(f.factor)
		if k := multipleOf(model.Expr{Linear: numerator.Linear}, model.Expr{Linear: divisor.Linear}); k != 0 {
			tie(exprOf(f.product).Minus(exprOf(r).Scale(numerator.Const - k*divisor.Const)).Shift(-k))
		} else {
			shares[model.Var(f.factor)] = f.product
		}
	}
	missing := 0
	for _, t := range divisor.Linear {
		if _, has := shares[t.Var]; !has {
			missing++
		}
	}
	if len(divisor.Linear) < 2 || missing > 1 {
		return
	}
	total := exprOf(r).Scale(divisor.Const).Shift(-1)
	for _, t := range divisor.Linear {
		total = total.Plus(exprOf(b.times(int32(t.Var), r)).Scale(t.Coef))
	}
	tie(total)
}
