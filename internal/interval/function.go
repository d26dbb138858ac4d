package interval

import "math"

// A function that takes no negative argument treats one as zero, and at a pole it takes the limit.
// So none of these returns an empty range: whether an argument misses the domain by more than
// rounding can explain is for the caller to judge.

// Exp encloses eˣ.
func (a Interval) Exp() Interval {
	return Positive(math.Exp(a.Lo), math.Exp(a.Hi)).besideOne(a)
}

// besideOne keeps a result on the side of 1 that the sign of its logarithm gives.
func (a Interval) besideOne(logarithm Interval) Interval {
	if logarithm.Lo >= 0 {
		a.Lo = max(a.Lo, 1)
	}
	if logarithm.Hi <= 0 {
		a.Hi = min(a.Hi, 1)
	}
	return a
}

// Log encloses the natural logarithm.
func (a Interval) Log() Interval {
	a = a.Pos()
	return Between(math.Log(a.Lo), math.Log(a.Hi))
}

// Softplus encloses log(1 + eˣ).
func (a Interval) Softplus() Interval {
	at := func(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }
	return Positive(at(a.Lo), at(a.Hi))
}

// SoftplusInverse encloses log(eˣ − 1), written as x + log(1 − e⁻ˣ) so that it does not overflow.
func (a Interval) SoftplusInverse() Interval {
	a = a.Pos()
	return a.Plus(Between(-math.Expm1(-a.Lo), -math.Expm1(-a.Hi)).Log())
}

// Entropy encloses −x·log x, which is 0 at 0 and peaks at 1/e.
func (a Interval) Entropy() Interval {
	const peak = 1 / math.E
	at := func(x float64) Interval { return Point(x).Log().Scale(-x) }
	a = a.Pos()
	values := at(a.Lo).Join(at(a.Hi))
	if a.Has(peak) {
		values.Hi = peak * (1 + Rounding)
	}
	return values
}

// Power encloses xᵖ. A whole power keeps its meaning for negative x.
func (a Interval) Power(p float64) Interval {
	switch whole, even := p == math.Trunc(p), p/2 == math.Trunc(p/2); {
	case p == 0:
		return Point(1)
	case even:
		return a.Abs().nonnegativePower(p)
	case !whole || a.Lo >= 0:
		return a.nonnegativePower(p)
	case a.Hi <= 0:
		return a.Neg().nonnegativePower(p).Neg()
	}
	return a.nonnegativePower(p).Join(a.Neg().nonnegativePower(p).Neg())
}

func (a Interval) nonnegativePower(p float64) Interval {
	const mostFactors = 4
	a = a.Pos()
	switch {
	case p == 0.5:
		return Interval{sqrt(a.Lo).Lo, sqrt(a.Hi).Hi}
	case p == -1:
		return a.reciprocal()
	case p == math.Trunc(p) && 0 < p && p <= mostFactors:
		product := a
		for range int(p) - 1 {
			product = product.Times(a)
		}
		return product
	}
	return pow(a.Lo, p).Join(pow(a.Hi, p))
}

// Root encloses the nonnegative x for which xᵖ is a member.
func (a Interval) Root(p float64) Interval { return a.nonnegativePower(1 / p) }

func sqrt(x float64) Interval {
	root := math.Sqrt(x)
	if x == 0 || ordinary(x) && math.FMA(root, root, -x) == 0 {
		return Point(root)
	}
	return Point(root).Widened(epsilon)
}

// pow encloses xᵖ for x ≥ 0. The error of math.Pow grows with p and with the logarithm of x, and a
// rounded p adds one that grows with their product.
func pow(x, p float64) Interval {
	value := math.Pow(x, p)
	if x == 0 || x == 1 || math.IsInf(x, 1) {
		return Point(value).Widened(0)
	}
	_, bits := math.Frexp(x)
	growth := (2 + math.Abs(p)) * (1 + math.Abs(float64(bits)))
	return Positive(value, value).Widened(min(growth*epsilon, 1)).besideOne(Point((x - 1) * math.Copysign(1, p)))
}
