package factorable

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/model"
)

// largestExponent is the size up to which an exponential, and a product of a few, is an ordinary number.
const largestExponent = 200

// exponents returns the uᵢ for which e is Σ exp(uᵢ), if it is a sum of positive constants and exponentials.
func exponents(e model.Expr) ([]model.Expr, bool) {
	if len(e.Linear) > 0 || e.Const < 0 {
		return nil, false
	}
	var list []model.Expr
	for _, t := range e.Calls {
		if t.Call.Func != model.Exp || t.Coef <= 0 {
			return nil, false
		}
		list = append(list, t.Call.Args[0].Shift(math.Log(t.Coef)))
	}
	if e.Const > 0 {
		list = append(list, model.Constant(math.Log(e.Const)))
	}
	return list, true
}

// logarithm lowers log(e). That of a sum of exponentials is one function, which is an ordinary
// number even where its terms overflow or underflow.
func (b *builder) logarithm(e model.Expr) model.Expr {
	list, ok := exponents(e)
	switch {
	case !ok:
		return b.unary(nonlinear.Log, e, 0)
	case len(list) == 1:
		return b.affine(list[0])
	case len(list) == 2:
		return b.unary(nonlinear.Softplus, list[0].Minus(list[1]), 0).Plus(b.affine(list[1]))
	}
	return b.ofList(nonlinear.LogSumExp, list, 1, nil)
}

// mayOverflow reports whether e is a sum of exponentials that its bounds take far out of the
// ordinary range, so that a power of it is best reached through its logarithm.
func (b *builder) mayOverflow(e model.Expr) bool {
	list, ok := exponents(e)
	return ok && slices.ContainsFunc(list, func(u model.Expr) bool {
		within := nonlinear.Span(numbers(b.affine(u)), b.ranges)
		return nonlinear.Finite(within.Hi) && (within.Hi > largestExponent || e.Const == 0 && within.Hi < -largestExponent)
	})
}
