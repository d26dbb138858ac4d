package atom

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/conic-gdp/gdp/internal/interval"
)

// degreeSlack is the rounding error allowed in a sum of exponents that should be 1.
const degreeSlack = 1e-12

// mul is x·y. It has no curvature and so no cone.
var mul = Atom{
	Value:     func(x, _ []float64) float64 { return x[0] * x[1] },
	Gradient:  func(dst, x, _ []float64) { dst[0], dst[1] = x[1], x[0] },
	Range:     func(x []Interval, _ []float64) Interval { return x[0].Times(x[1]) },
	Domain:    anywhere,
	Curvature: func([]Interval, []float64) Curvature { return Unknown },
	Slope:     func(i int, x []Interval, _ []float64) Slope { return Slope(x[1-i].Sign()) },
}

// pow is x^p. A whole power is defined for negative x too, but only a positive even one
// keeps its shape there.
var pow = Atom{
	Value:    func(x, p []float64) float64 { return math.Pow(x[0], p[0]) },
	Gradient: func(dst, x, p []float64) { dst[0] = p[0] * math.Pow(x[0], p[0]-1) },
	Range:    func(x []Interval, p []float64) Interval { return x[0].Power(p[0]) },
	Inverse: func(y float64, p []float64) float64 {
		if y < 0 && (!IsWhole(p[0]) || IsEven(p[0])) {
			return math.NaN()
		}
		return math.Copysign(math.Pow(math.Abs(y), 1/p[0]), y)
	},
	Domain: func(_, _ int, p []float64) Domain {
		switch {
		case !IsWhole(p[0]):
			return Nonnegative
		case p[0] < 0:
			return Nonzero
		}
		return Anything
	},
	Curvature: func(x []Interval, p []float64) Curvature {
		switch {
		case 0 < p[0] && p[0] < 1:
			return Concave
		case !IsWhole(p[0]) || x[0].Lo >= 0 || p[0] > 0 && IsEven(p[0]):
			return Convex
		}
		return Unknown
	},
	Slope: func(i int, x []Interval, p []float64) Slope {
		if p[0] > 0 && IsEven(p[0]) {
			return withMagnitude(i, x, p)
		}
		return powersSlope(i, x, p)
	},
	Cone: func(b Builder, t Handle, x []Handle, p []float64) {
		if p[0] > 1 && IsWhole(p[0]) {
			b.Power([]Handle{t, b.One()}, []float64{1 / p[0], 1 - 1/p[0]}, x[0])
			return
		}
		powersCone(b, t, x, p)
	},
}

// powers is ∏ xᵢ^pᵢ on x ≥ 0. With positive exponents that add up to 1 it is a geometric mean.
var powers = Atom{
	Value: powersValue,
	Gradient: func(dst, x, p []float64) {
		value := powersValue(x, p)
		for i := range x {
			dst[i] = p[i] * value / x[i]
		}
	},
	Range: func(x []Interval, p []float64) Interval {
		product := interval.Point(1)
		for i, a := range x {
			product = product.Times(a.Pos().Power(p[i]))
		}
		return product
	},
	Domain:    onNonnegatives,
	Curvature: powersCurvature,
	Slope:     powersSlope,
	Cone:      powersCone,
}

func powersValue(x, p []float64) float64 {
	product := 1.0
	for i, v := range x {
		if v < 0 {
			return math.NaN()
		}
		product = times(product, math.Pow(math.Abs(v), p[i]))
	}
	return product
}

func powersCurvature(_ []Interval, p []float64) Curvature {
	positive := floats.Count(func(v float64) bool { return v > 0 }, p)
	degree := floats.Sum(p)
	switch {
	case positive == len(p) && degree <= 1+degreeSlack:
		return Concave
	case positive == 0 || positive == 1 && degree >= 1-degreeSlack:
		return Convex
	}
	return Unknown
}

func powersSlope(i int, x []Interval, p []float64) Slope {
	switch {
	case p[i] < 0:
		return Falling
	case x[i].Lo >= 0 || p[i] <= 1:
		return Rising
	}
	return Mixed
}

// powersCone moves the factors with negative exponents to the other side, which leaves
// one thing below a geometric mean of the rest.
func powersCone(b Builder, t Handle, x []Handle, p []float64) {
	if powersCurvature(nil, p) == Concave {
		belowMean(b, b.Raised(t), 1, slices.Clone(x), slices.Clone(p))
		return
	}
	bases, exponents := []Handle{t}, []float64{1}
	top, degree := b.One(), 0.0
	for i := range x {
		if p[i] > 0 {
			top, degree = x[i], p[i]
			b.Nonnegative(top)
		} else {
			bases = append(bases, x[i])
			exponents = append(exponents, -p[i])
		}
	}
	belowMean(b, top, max(degree, floats.Sum(exponents)), bases, exponents)
}

// belowMean states |z|^degree ≤ ∏ basesᵢ^exponentsᵢ, making up the degree with One.
func belowMean(b Builder, z Handle, degree float64, bases []Handle, exponents []float64) {
	floats.Scale(1/degree, exponents)
	if rest := 1 - floats.Sum(exponents); rest > degreeSlack {
		bases = append(bases, b.One())
		exponents = append(exponents, rest)
	}
	b.Power(bases, exponents, z)
}

// powerSum is (Σ xᵢ^p)^(1/p) on x ≥ 0, for p < 1 other than 0.
var powerSum = Atom{
	Value:     powerSumValue,
	Gradient:  powerSumGradient,
	Range:     atCorners(powerSumValue, Interval.Pos),
	Domain:    onNonnegatives,
	Curvature: concave,
	Slope:     rising,
	Cone:      powerSumCone,
}

func powerSumValue(x, p []float64) float64 {
	sum := 0.0
	for _, v := range x {
		if v < 0 {
			return math.NaN()
		}
		sum += math.Pow(math.Abs(v), p[0])
	}
	return math.Pow(sum, 1/p[0])
}

func powerSumGradient(dst, x, p []float64) {
	value := powerSumValue(x, p)
	for i, v := range x {
		dst[i] = math.Pow(v/value, p[0]-1)
	}
}

// powerSumCone compares t with the sum of the shares xᵢ^p·t^(1−p).
func powerSumCone(b Builder, t Handle, x []Handle, p []float64) {
	t, q := b.Raised(t), p[0]
	shares := helpers(b, len(x))
	for i, share := range shares {
		if q > 0 {
			b.Power([]Handle{x[i], t}, []float64{q, 1 - q}, share)
		} else {
			b.Power([]Handle{share, x[i]}, []float64{1 / (1 - q), -q / (1 - q)}, t)
		}
	}
	if q > 0 {
		b.AtMost(t, b.Sum(shares...))
	} else {
		b.AtMost(b.Sum(shares...), t)
	}
}

// harmonicMean is n / Σ 1/xᵢ on x ≥ 0.
var harmonicMean = Atom{
	Value: harmonicMeanValue,
	Gradient: func(dst, x, _ []float64) {
		powerSumGradient(dst, x, []float64{-1})
		floats.Scale(float64(len(x)), dst[:len(x)])
	},
	Range:     atCorners(harmonicMeanValue, Interval.Pos),
	Domain:    onNonnegatives,
	Curvature: concave,
	Slope:     rising,
	Cone: func(b Builder, t Handle, x []Handle, _ []float64) {
		powerSumCone(b, b.Scale(1/float64(len(x)), t), x, []float64{-1})
	},
}

func harmonicMeanValue(x, _ []float64) float64 {
	return float64(len(x)) * powerSumValue(x, []float64{-1})
}
