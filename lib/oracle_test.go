package lib_test

import (
	"math"
	"math/big"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// The oracle evaluates a model in math/big, where nothing overflows, underflows or cancels. A nil
// number is undefined.

const oraclePrecision = 192

func number(v float64) *big.Float {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return new(big.Float).SetPrec(oraclePrecision).SetFloat64(v)
}

func float(a *big.Float) float64 { v, _ := a.Float64(); return v }

func plus(a, b *big.Float) *big.Float  { return number(0).Add(a, b) }
func minus(a, b *big.Float) *big.Float { return number(0).Sub(a, b) }
func times(a, b *big.Float) *big.Float { return number(0).Mul(a, b) }
func over(a, b *big.Float) *big.Float  { return number(0).Quo(a, b) }

// bigExp halves its argument, sums the series and squares the result. Beyond e^±1e6 it gives up,
// which only leaves a point out of the scan.
func bigExp(a *big.Float) *big.Float {
	if math.Abs(float(a)) > 1e6 {
		return nil
	}
	halvings := max(0, a.MantExp(nil)+8)
	small := number(0).SetMantExp(a, -halvings)
	sum, term := number(1), number(1)
	for k := 1.0; k < 18; k++ {
		term = over(times(term, small), number(k))
		sum.Add(sum, term)
	}
	for range halvings {
		sum.Mul(sum, sum)
	}
	return sum
}

// bigLog takes one step of Halley's method from the logarithm in floating point.
func bigLog(a *big.Float) *big.Float {
	if a.Sign() <= 0 {
		return nil
	}
	mantissa := number(0)
	exponent := a.MantExp(mantissa)
	guess := number(math.Log(float(mantissa)) + float64(exponent)*math.Ln2)
	e := bigExp(guess)
	if e == nil {
		return nil
	}
	return plus(guess, times(number(2), over(minus(a, e), plus(a, e))))
}

func bigPow(a *big.Float, p float64) *big.Float {
	switch {
	case a == nil || a.Sign() == 0 && p < 0 || a.Sign() < 0 && p != math.Trunc(p):
		return nil
	case a.Sign() == 0:
		return a
	case p == math.Trunc(p):
		product := number(1)
		for range int(math.Abs(p)) {
			product.Mul(product, a)
		}
		if p < 0 {
			return over(number(1), product)
		}
		return product
	}
	if logarithm := bigLog(a); logarithm != nil {
		return bigExp(times(logarithm, number(p)))
	}
	return nil
}

// bigSum adds up a function of each argument.
func bigSum(args []*big.Float, f func(i int, a *big.Float) *big.Float) *big.Float {
	sum := number(0)
	for i, a := range args {
		part := f(i, a)
		if part == nil {
			return nil
		}
		sum.Add(sum, part)
	}
	return sum
}

func then(a *big.Float, f func(*big.Float) *big.Float) *big.Float {
	if a == nil {
		return nil
	}
	return f(a)
}

// bigValue returns e at x, and the size of its largest term.
func bigValue(e model.Expr, x []float64) (value *big.Float, size float64) {
	value, size = number(e.Const), math.Abs(e.Const)
	for _, t := range e.Linear {
		value.Add(value, times(number(t.Coef), number(x[t.Var])))
		size = max(size, math.Abs(t.Coef*x[t.Var]))
	}
	for _, t := range e.Calls {
		part := bigCall(t.Call, x)
		if part == nil {
			return nil, 0
		}
		value.Add(value, times(number(t.Coef), part))
		size = max(size, math.Abs(t.Coef*float(part)))
	}
	return value, size
}

func bigCall(c *model.Call, x []float64) *big.Float {
	args := make([]*big.Float, len(c.Args))
	for i, arg := range c.Args {
		value, size := bigValue(arg, x)
		// What is left where terms cancel to their last digit is only the rounding of the model's numbers.
		if value == nil || value.Sign() != 0 && math.Abs(float(value)) < 1e-14*size {
			return nil
		}
		args[i] = value
	}
	a, last := args[0], args[len(args)-1]
	abs := func(a *big.Float) *big.Float { return number(0).Abs(a) }
	exp := func(_ int, a *big.Float) *big.Float { return bigExp(a) }
	switch c.Func {
	case model.Mul:
		return times(a, last)
	case model.Pow:
		return bigPow(a, c.Params[0])
	case model.Exp:
		return bigExp(a)
	case model.Log:
		return bigLog(a)
	case model.Abs:
		return abs(a)
	case model.Max:
		return slices.MaxFunc(args, (*big.Float).Cmp)
	case model.Min:
		return slices.MinFunc(args, (*big.Float).Cmp)
	case model.Entropy:
		return then(bigLog(a), func(log *big.Float) *big.Float { return times(number(-1), times(a, log)) })
	case model.Softplus:
		if float(a) < -60 {
			return bigExp(a)
		}
		return then(bigSum([]*big.Float{a, number(0)}, exp), bigLog)
	case model.LogSumExp:
		return then(bigSum(args, exp), bigLog)
	case model.RelEntropy:
		if last.Sign() <= 0 {
			return nil
		}
		return then(bigLog(over(a, last)), func(log *big.Float) *big.Float { return times(a, log) })
	case model.Sin, model.Cos, model.Tan:
		if math.Abs(float(a)) > 1e6 {
			return nil // the argument's own rounding decides the value
		}
	case model.MatrixFrac:
		if args[2].Sign() <= 0 {
			return nil // the matrix is singular or worse; these tests write only 2×2 diagonal ones
		}
	case model.Asin, model.Acos:
		if abs(a).Cmp(number(1)) > 0 {
			return nil
		}
	case model.Norm:
		if p := c.Params[0]; !math.IsInf(p, 1) {
			return bigPow(bigSum(args, func(_ int, a *big.Float) *big.Float { return bigPow(abs(a), p) }), 1/p)
		}
	}
	// The other functions neither cancel nor leave the range of their arguments by much, so
	// floating point will do, on arguments that are inside its range and off the edge of a domain.
	plain := model.Call{Func: c.Func, Params: c.Params}
	for _, arg := range args {
		if v := math.Abs(float(arg)); arg.Sign() != 0 && (v < 1e-100 || v > 1e100) {
			return nil
		}
		plain.Args = append(plain.Args, model.Constant(float(arg)))
	}
	if slices.ContainsFunc(args, func(a *big.Float) bool { return a.Sign() < 0 && float(a) > -1e-6 }) {
		return nil
	}
	return number(plain.Expr().Const)
}
