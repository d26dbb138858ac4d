package eval

import (
	"math"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// mostExponents is how many values of a whole exponent are written out one by one.
const mostExponents = 40

// raiseToVariable returns base^exponent for an exponent that holds variables. That is
// exp(exponent·log(base)), unless the exponent is whole and the base may be zero or negative.
func (e *Evaluator) raiseToVariable(at lang.Node, base, exponent Value) Value {
	x, k := base.expr(), exponent.expr()
	if e.whole(k) && !e.isPositive(x) {
		var b bulk
		b.include(base)
		b.include(exponent)
		b.size *= mostExponents
		b.depth += 4
		return e.formula(at, wholePower(x, k, e.declaredRange(k)), b)
	}
	if base.kind == number && base.num <= 0 {
		e.fail(at, "a power with a variable exponent needs a positive base, not %s, unless the exponent is an integer", numberText(base.num))
	}
	return e.apply(at, model.Exp, []Value{e.times(at, exponent, e.apply(at, model.Log, []Value{base}))})
}

func (e *Evaluator) isPositive(x model.Expr) bool { return e.declaredRange(x).Lo > 0 }

// declaredRange encloses an affine expression by the declared bounds, and any other by the whole line.
func (e *Evaluator) declaredRange(x model.Expr) interval.Interval {
	if !x.IsAffine() {
		return interval.Reals()
	}
	total := interval.Point(x.Const)
	for _, t := range x.Linear {
		v := &e.model.Vars[t.Var]
		total = total.Plus(interval.Of(v.Lower, v.Upper).Scale(t.Coef))
	}
	return total
}

// wholePower writes x^k for a whole k within a range, with the meaning that it has for negative x too.
func wholePower(x, k model.Expr, within interval.Interval) model.Expr {
	within = within.Whole(0)
	if !(within.Width() < mostExponents) {
		return signedPower(x, k)
	}
	var sum model.Sum
	for j := within.Lo; j <= within.Hi; j++ {
		// isJ is 1 where k is j, and 0 at every other whole k.
		isJ := model.Max.Of(model.Expr{}, model.Abs.Of(k.Shift(-j)).Scale(-1).Shift(1))
		base := x
		if j < 0 && (!x.IsConstant() || x.Const == 0) {
			base = x.Shift(-1).Times(isJ).Shift(1) // x is a divisor only while k is j
		}
		sum.Add(1, isJ.Times(base.Power(j)))
	}
	return sum.Expr()
}

// signedPower is |x|^k times its sign, which is 1 for a positive x and cos(πk) for a negative one. It has no value at x = 0.
func signedPower(x, k model.Expr) model.Expr {
	size := model.Abs.Of(x)
	sign := model.Cos.Of(k.Scale(math.Pi))
	if !x.IsConstant() {
		sign = model.Max.Of(sign, x.Times(size.Power(-1)))
	}
	return sign.Times(model.Exp.Of(k.Times(model.Log.Of(size))))
}
