package atom

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

var abs = Atom{
	Value:     func(x, _ []float64) float64 { return math.Abs(x[0]) },
	Gradient:  func(dst, x, _ []float64) { dst[0] = sign(x[0]) },
	Range:     func(x []Interval, _ []float64) Interval { return x[0].Abs() },
	Domain:    anywhere,
	Curvature: convex,
	Slope:     withMagnitude,
	Cone:      func(b Builder, t Handle, x []Handle, _ []float64) { b.SOC(t, x[0]) },
}

func sign(v float64) float64 {
	if v == 0 {
		return 0
	}
	return math.Copysign(1, v)
}

var maximum = Atom{
	Value:     maxValue,
	Gradient:  func(dst, x, _ []float64) { clear(dst[:len(x)]); dst[floats.MaxIdx(x)] = 1 },
	Range:     atExactCorners(maxValue),
	Domain:    anywhere,
	Curvature: convex,
	Slope:     rising,
	Cone: func(b Builder, t Handle, x []Handle, _ []float64) {
		for _, v := range x {
			b.AtMost(v, t)
		}
	},
}

func maxValue(x, _ []float64) float64 {
	if len(x) == 0 {
		return math.Inf(-1)
	}
	return slices.Max(x)
}

var minimum = Atom{
	Value:     minValue,
	Gradient:  func(dst, x, _ []float64) { clear(dst[:len(x)]); dst[floats.MinIdx(x)] = 1 },
	Range:     atExactCorners(minValue),
	Domain:    anywhere,
	Curvature: concave,
	Slope:     rising,
	Cone: func(b Builder, t Handle, x []Handle, _ []float64) {
		for _, v := range x {
			b.AtMost(t, v)
		}
	},
}

func minValue(x, _ []float64) float64 {
	if len(x) == 0 {
		return math.Inf(1)
	}
	return slices.Min(x)
}

// sumLargest adds up the p largest arguments; a fraction counts that much of the next one.
var sumLargest = Atom{
	Value:     sumLargestValue,
	Gradient:  sumLargestShares,
	Range:     atCorners(sumLargestValue, nil),
	Domain:    anywhere,
	Curvature: convex,
	Slope:     rising,
	// The sum is the least, over all levels, of p·level + Σ max(xᵢ − level, 0).
	Cone: func(b Builder, t Handle, x []Handle, p []float64) {
		level, excess := b.Helper(), helpers(b, len(x))
		for i, e := range excess {
			b.Nonnegative(e)
			b.AtMost(x[i], b.Sum(level, e))
		}
		count := min(max(p[0], 0), float64(len(x)))
		b.AtMost(b.Sum(append(excess, b.Scale(count, level))...), t)
	},
}

func sumLargestShares(dst, x, p []float64) {
	order := make([]int, len(x))
	floats.ArgsortStable(slices.Clone(x), order)
	for rank, i := range order {
		dst[i] = min(max(p[0]-float64(len(x)-1-rank), 0), 1)
	}
}

func sumLargestValue(x, p []float64) float64 {
	if floats.HasNaN(x) {
		return math.NaN()
	}
	shares := make([]float64, len(x))
	sumLargestShares(shares, x, p)
	sum := 0.0
	for i, share := range shares {
		sum += times(share, x[i])
	}
	return sum
}

// huber is x² up to |x| = p and goes on along its tangents, 2p|x| − p².
var huber = Atom{
	Value:     huberValue,
	Gradient:  func(dst, x, p []float64) { dst[0] = 2 * min(max(x[0], -p[0]), p[0]) },
	Range:     atCorners(huberValue, Interval.Abs),
	Domain:    anywhere,
	Curvature: convex,
	Slope:     withMagnitude,
	// x is split into a part that pays its square and an excess that pays 2p a unit.
	Cone: func(b Builder, t Handle, x []Handle, p []float64) {
		inner, excess := b.Helper(), b.Helper()
		b.SOC(excess, minus(b, x[0], inner))
		b.RSOC(b.Sum(t, b.Scale(-2*p[0], excess)), b.Scale(0.5, b.One()), inner)
	},
}

func huberValue(x, p []float64) float64 {
	size := math.Abs(x[0])
	inner := min(size, p[0])
	return inner * (2*size - inner)
}
