package model

import (
	"math"
	"math/big"
)

// exactBelow is the size up to which floating point adds up a million whole numbers without error.
const exactBelow = 1 << 32

// holdsExactly decides a comparison of whole expressions at a whole point.
func (c Compare) holdsExactly(x []float64) bool {
	sign := exactValue(c.Left, x).Cmp(exactValue(c.Right, x))
	switch c.Rel {
	case AtMost:
		return sign <= 0
	case AtLeast:
		return sign >= 0
	}
	return sign == 0
}

func exactNumber(v float64) *big.Int {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return new(big.Int)
	}
	whole, _ := big.NewFloat(v).Int(nil)
	return whole
}

func exactValue(e Expr, x []float64) *big.Int {
	sum := exactNumber(e.Const)
	for _, t := range e.Linear {
		part := exactNumber(x[t.Var])
		sum.Add(sum, part.Mul(part, exactNumber(t.Coef)))
	}
	for _, t := range e.Calls {
		part := exactCall(t.Call, x)
		sum.Add(sum, part.Mul(part, exactNumber(t.Coef)))
	}
	return sum
}

// exactCall evaluates one of the functions that keep whole numbers whole.
func exactCall(c *Call, x []float64) *big.Int {
	if c.Func == Floor || c.Func == Ceil || c.Func == If {
		return exactNumber(c.choiceValue(x))
	}
	value := exactValue(c.Args[0], x)
	switch c.Func {
	case Abs:
		return value.Abs(value)
	case Pow:
		return value.Exp(value, exactNumber(c.Params[0]), nil)
	}
	for _, arg := range c.Args[1:] {
		next := exactValue(arg, x)
		switch {
		case c.Func == Mul:
			value.Mul(value, next)
		case (next.Cmp(value) > 0) == (c.Func == Max):
			value = next
		}
	}
	return value
}
