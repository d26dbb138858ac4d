package build

import (
	"math"

	"github.com/conic-gdp/gdp/lib/model"
)

// MaxDepth is how deep the operators of an expression may nest.
const MaxDepth = 100_000

// Quotient returns a/b, whose constant is NaN if b is zero.
func Quotient(a, b model.Expr) model.Expr {
	if b.IsConstant() && b.Const == 0 {
		return model.Constant(math.NaN())
	}
	if a.IsConstant() && b.IsConstant() {
		return model.Constant(a.Const / b.Const)
	}
	return a.Times(b.Power(-1))
}

// Power returns base^exponent. A variable exponent needs a positive base: with another
// constant there, the result's constant is NaN.
func Power(base, exponent model.Expr) model.Expr {
	switch {
	case exponent.IsConstant():
		return base.Power(exponent.Const)
	case base.IsConstant() && base.Const <= 0:
		return model.Constant(math.NaN())
	}
	return model.Exp.Of(exponent.Times(model.Log.Of(base)))
}
