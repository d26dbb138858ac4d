package model

import (
	"math"
	"slices"
)

const (
	// edgeStep stands for zero when a limit is taken. A perspective has the limit zero if it is
	// then below perspectiveLimit. A quotient is convex only if it falls as fast as the step does.
	edgeStep, perspectiveLimit, quotientLimit = 1e-100, 1e-30, 1e-80
	// mostFactors limits the walk over a product whose parts are shared.
	mostFactors = 64
)

// TakesLimit reports whether the call is a product that can have a value where one of its factors
// has none. Only the convex shapes do: a perspective, such as x·log(x/y) or z·f(x/z), and a power
// over a lower one, such as x²/z. Any other product with an undefined factor is undefined.
func (c *Call) TakesLimit() bool { return c.limitThreshold() > 0 }

// limitThreshold is the size below which the nudged value shows that the limit is zero, or 0 if there is no limit.
func (c *Call) limitThreshold() float64 {
	if c.Func != Mul {
		return 0
	}
	factors := appendFactors(appendFactors(nil, c.Args[0], 1), c.Args[1], 1)
	switch {
	case isPerspective(factors):
		return perspectiveLimit
	case isPowerOverPower(factors):
		return quotientLimit
	}
	return 0
}

// factor is base^power.
type factor struct {
	base  Expr
	power float64
}

func appendFactors(factors []factor, e Expr, power float64) []factor {
	if len(e.Calls) == 1 && len(e.Linear) == 0 && e.Const == 0 && len(factors) < mostFactors {
		switch c := e.Calls[0].Call; c.Func {
		case Mul:
			return appendFactors(appendFactors(factors, c.Args[0], power), c.Args[1], power)
		case Pow:
			return appendFactors(factors, c.Args[0], power*c.Params[0])
		}
	}
	return append(factors, factor{e, power})
}

// isPerspective reports whether a factor of the product stands again inside another, under a
// logarithm or as a divisor. Beside further factors it must have the same sign there.
func isPerspective(factors []factor) bool {
	for i, scale := range factors {
		for k, other := range factors {
			if i != k && scale.power >= 1 && other.base.hasPoleAt(scale.base, len(factors) == 2, mostFactors) {
				return true
			}
		}
	}
	return false
}

// hasPoleAt reports whether e holds the logarithm or a negative power of something with t as a factor.
func (e Expr) hasPoleAt(t Expr, eitherSign bool, levels int) bool {
	isT := func(f factor) bool {
		ratio := multipleOf(f.base, t)
		return ratio > 0 || ratio < 0 && eitherSign
	}
	for _, term := range e.Calls {
		c := term.Call
		hasPole := c.Func == Log || c.Func == Pow && c.Params[0] < 0
		if hasPole && slices.ContainsFunc(appendFactors(nil, c.Args[0], 1), isT) {
			return true
		}
		if levels > 0 && slices.ContainsFunc(c.Args, func(arg Expr) bool { return arg.hasPoleAt(t, eitherSign, levels/2) }) {
			return true
		}
	}
	return false
}

// multipleOf returns the k for which the affine expression a is k·b, or 0.
func multipleOf(a, b Expr) float64 {
	if !a.IsAffine() || !b.IsAffine() || len(b.Linear) == 0 || len(a.Linear) != len(b.Linear) {
		return 0
	}
	k := a.Linear[0].Coef / b.Linear[0].Coef
	agree := func(u, v float64) bool { return math.Abs(u-k*v) <= 1e-12*math.Abs(u) }
	if agree(a.Const, b.Const) && slices.EqualFunc(a.Linear, b.Linear, func(s, t Term) bool { return s.Var == t.Var && agree(s.Coef, t.Coef) }) {
		return k
	}
	return 0
}

// isPowerOverPower reports whether the product has a divisor, and a factor that can vanish faster
// than a straight line: a power above the first, or a sum of powers and products.
func isPowerOverPower(factors []factor) bool {
	isDivisor := func(f factor) bool { return f.power < 0 }
	isSteep := func(f factor) bool {
		degree := 0.0
		for _, other := range factors {
			if multipleOf(other.base, f.base) != 0 {
				degree += other.power
			}
		}
		return degree > 1 || f.power > 1 || f.power > 0 && isSumOfProducts(f.base)
	}
	return slices.ContainsFunc(factors, isDivisor) && slices.ContainsFunc(factors, isSteep)
}

func isSumOfProducts(e Expr) bool {
	return slices.ContainsFunc(e.Calls, func(t CallTerm) bool {
		return t.Call.Func == Mul || t.Call.Func == Pow || t.Call.Func == QuadOverLin
	})
}
