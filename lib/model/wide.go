package model

import "math"

// wide is sign·exp(log): a number that may be far beyond the range of floating point. It gives
// log(1 + exp(1000)) and exp(800)/(1 + exp(800)) their values, which are ordinary though their parts are not.
type wide struct{ sign, log float64 }

// rescueLevels is how deep an exponential is looked for beneath a value that is out of range.
const rescueLevels = 4

func widen(v float64) wide { return wide{math.Copysign(1, v), math.Log(math.Abs(v))} }

func (a wide) float() float64 { return a.sign * math.Exp(a.log) }

func (a wide) times(b wide) wide { return wide{a.sign * b.sign, a.log + b.log} }

func (a wide) plus(b wide) wide {
	if a.log < b.log {
		a, b = b, a
	}
	if math.IsInf(b.log, -1) {
		return a
	}
	return wide{a.sign, a.log + math.Log1p(a.sign*b.sign*math.Exp(b.log-a.log))}
}

// outOfRange reports whether a value may have overflowed or underflowed.
func outOfRange(v float64) bool {
	const smallest = 1e-300
	return math.IsInf(v, 0) || math.Abs(v) < smallest
}

// wideValue evaluates e in logarithms, as far as its sums, products, powers and exponentials reach.
func (e Expr) wideValue(x []float64) wide {
	sum := widen(Expr{Const: e.Const, Linear: e.Linear}.Value(x))
	for _, t := range e.Calls {
		sum = sum.plus(widen(t.Coef).times(t.Call.wideValue(x)))
	}
	return sum
}

func (c *Call) wideValue(x []float64) wide {
	switch c.Func {
	case Exp:
		return wide{1, c.Args[0].Value(x)}
	case Mul:
		return c.Args[0].wideValue(x).times(c.Args[1].wideValue(x))
	case Pow:
		base := c.Args[0].wideValue(x)
		return wide{math.Pow(base.sign, c.Params[0]), c.Params[0] * base.log}
	case Softplus:
		// So far out, log(1 + eˣ) is eˣ to the last digit.
		if arg := c.Args[0].Value(x); arg < -100 {
			return wide{1, arg}
		}
	}
	return widen(c.value(x, false))
}

// rescued evaluates a logarithm, product or power whose arguments are out of range, where that gives a number.
func (c *Call) rescued(x []float64) (value float64, ok bool) {
	switch c.Func {
	case Log:
		arg := c.Args[0].wideValue(x)
		return arg.log, arg.sign > 0 && isFinite(arg.log)
	case Mul, Pow:
		result := c.wideValue(x)
		return result.float(), isFinite(result.log) && !math.IsNaN(result.sign)
	}
	return 0, false
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// holdsExponential reports whether an exponential stands in the call, within a few levels.
func (c *Call) holdsExponential(levels int) bool {
	for _, arg := range c.Args {
		for _, t := range arg.Calls {
			if t.Call.Func == Exp || t.Call.Func == Softplus || levels > 0 && t.Call.holdsExponential(levels-1) {
				return true
			}
		}
	}
	return false
}
