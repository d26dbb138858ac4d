package atom

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/conic-gdp/gdp/internal/interval"
)

var exp = Atom{
	Value:     expValue,
	Inverse:   func(y float64, _ []float64) float64 { return math.Log(y) },
	Gradient:  func(dst, x, _ []float64) { dst[0] = math.Exp(x[0]) },
	Range:     ofOne(Interval.Exp),
	Domain:    anywhere,
	Curvature: convex,
	Slope:     rising,
	Cone:      func(b Builder, t Handle, x []Handle, _ []float64) { b.Exp(t, b.One(), x[0]) },
}

func expValue(x, _ []float64) float64 { return math.Exp(x[0]) }

var log = Atom{
	Value:     logValue,
	Inverse:   func(y float64, _ []float64) float64 { return math.Exp(y) },
	Gradient:  func(dst, x, _ []float64) { dst[0] = 1 / x[0] },
	Range:     ofOne(Interval.Log),
	Domain:    onNonnegatives,
	Curvature: concave,
	Slope:     rising,
	Cone:      func(b Builder, t Handle, x []Handle, _ []float64) { b.Exp(x[0], b.One(), t) },
}

func logValue(x, _ []float64) float64 { return math.Log(x[0]) }

// softplus is log(1 + eˣ).
var softplus = Atom{
	Value:     softplusValue,
	Inverse:   func(y float64, _ []float64) float64 { return y + math.Log(-math.Expm1(-y)) },
	Gradient:  func(dst, x, _ []float64) { dst[0] = 1 / (1 + math.Exp(-x[0])) },
	Range:     ofOne(Interval.Softplus),
	Domain:    anywhere,
	Curvature: convex,
	Slope:     rising,
	Cone: func(b Builder, t Handle, x []Handle, _ []float64) {
		logSumExpCone(b, t, []Handle{x[0], b.Sum()}, nil)
	},
}

func softplusValue(x, _ []float64) float64 {
	return max(x[0], 0) + math.Log1p(math.Exp(-math.Abs(x[0])))
}

var logSumExp = Atom{
	Value: logSumExpValue,
	Gradient: func(dst, x, _ []float64) {
		value := floats.LogSumExp(x)
		for i, v := range x {
			dst[i] = math.Exp(v - value)
		}
	},
	Range:     atCorners(logSumExpValue, nil),
	Domain:    anywhere,
	Curvature: convex,
	Slope:     rising,
	Cone:      logSumExpCone,
}

func logSumExpValue(x, _ []float64) float64 {
	if len(x) == 0 {
		return math.Inf(-1)
	}
	return floats.LogSumExp(x)
}

// logSumExpCone states Σ exp(xᵢ − t) ≤ 1.
func logSumExpCone(b Builder, t Handle, x []Handle, _ []float64) {
	shares := helpers(b, len(x))
	for i, share := range shares {
		b.Exp(share, b.One(), minus(b, x[i], t))
	}
	b.AtMost(b.Sum(shares...), b.One())
}

// xExp is x·eˣ on x ≥ 0.
var xExp = Atom{
	Value:     xExpValue,
	Gradient:  func(dst, x, _ []float64) { dst[0] = (1 + x[0]) * math.Exp(x[0]) },
	Range:     ofOne(func(a Interval) Interval { return a.Pos().Times(a.Pos().Exp()) }),
	Domain:    onNonnegatives,
	Curvature: convex,
	Slope:     func(_ int, x []Interval, _ []float64) Slope { return Slope(max(x[0].Sign(), 0)) },
	// x·eˣ is x·exp(x²/x).
	Cone: func(b Builder, t Handle, x []Handle, _ []float64) {
		square := b.Helper()
		b.RSOC(square, b.Scale(0.5, b.One()), x[0])
		b.Exp(t, x[0], square)
	},
}

func xExpValue(x, _ []float64) float64 {
	if x[0] < 0 {
		return math.NaN()
	}
	return x[0] * math.Exp(x[0])
}

// entropy is −x·log x, which peaks at 1/e.
var entropy = Atom{
	Value:     func(x, _ []float64) float64 { return 0 - xLogRatio(x[0], 1) },
	Gradient:  func(dst, x, _ []float64) { dst[0] = -1 - math.Log(x[0]) },
	Range:     ofOne(Interval.Entropy),
	Domain:    onNonnegatives,
	Curvature: concave,
	Slope: func(_ int, x []Interval, _ []float64) Slope {
		return -Slope(x[0].Minus(interval.Point(1 / math.E)).Sign())
	},
	Cone: func(b Builder, t Handle, x []Handle, _ []float64) { b.Exp(b.One(), x[0], t) },
}

// relEntropy is x·log(x/y).
var relEntropy = Atom{
	Value:     func(x, _ []float64) float64 { return xLogRatio(x[0], x[1]) },
	Gradient:  func(dst, x, _ []float64) { dst[0], dst[1] = 1+math.Log(x[0]/x[1]), -x[0]/x[1] },
	Range:     func(x []Interval, _ []float64) Interval { return xLogRatioRange(x[0], x[1]) },
	Domain:    onNonnegatives,
	Curvature: convex,
	Slope:     func(i int, _ []Interval, _ []float64) Slope { return [...]Slope{Mixed, Falling}[i] },
	Cone:      func(b Builder, t Handle, x []Handle, _ []float64) { b.Exp(x[1], x[0], b.Scale(-1, t)) },
}

func xLogRatio(x, y float64) float64 {
	switch {
	case x < 0 || y < 0:
		return math.NaN()
	case x == 0:
		return 0
	}
	return x * (math.Log(x) - math.Log(y))
}

// xLogRatioRange uses that x·log(x/y) falls with y and is convex in x, least at y/e.
func xLogRatioRange(x, y Interval) Interval {
	x, y = x.Pos(), y.Pos()
	least := min(max(y.Hi/math.E, x.Lo), x.Hi)
	at := func(x, y float64) Interval {
		ratio := interval.Point(x).Times(interval.Point(y).Power(-1))
		return ratio.Log().Scale(x)
	}
	return interval.Of(at(least, y.Hi).Lo, max(at(x.Lo, y.Lo).Hi, at(x.Hi, y.Lo).Hi))
}
