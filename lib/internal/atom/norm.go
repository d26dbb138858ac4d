package atom

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// norm is the p-norm, for p from 1 to +∞.
var norm = Atom{
	Value:     normValue,
	Gradient:  normGradient,
	Range:     atCorners(normValue, Interval.Abs),
	Domain:    anywhere,
	Curvature: convex,
	Slope:     withMagnitude,
	Cone:      normCone,
}

// normValue divides by the largest entry, so that a high power does not overflow.
func normValue(x, p []float64) float64 {
	if floats.HasNaN(x) {
		return math.NaN()
	}
	largest := floats.Norm(x, math.Inf(1))
	switch {
	case largest == 0 || math.IsInf(largest, 1) || math.IsInf(p[0], 1):
		return largest
	case p[0] == 1 || p[0] == 2:
		return floats.Norm(x, p[0])
	}
	return largest * floats.Norm(floats.ScaleTo(make([]float64, len(x)), 1/largest, x), p[0])
}

func normGradient(dst, x, p []float64) {
	clear(dst[:len(x)])
	value := normValue(x, p)
	for i, v := range x {
		switch {
		case v == 0:
		case !math.IsInf(p[0], 1):
			dst[i] = sign(v) * math.Pow(math.Abs(v)/value, p[0]-1)
		case math.Abs(v) == value:
			dst[i] = sign(v)
			return
		}
	}
}

func normCone(b Builder, t Handle, x []Handle, p []float64) {
	switch {
	case p[0] == 2 || len(x) == 1:
		b.SOC(t, x...)
	case math.IsInf(p[0], 1):
		for _, v := range x {
			b.SOC(t, v)
		}
	default:
		// Each share is at least |xᵢ|^p / t^(p−1).
		shares := helpers(b, len(x))
		for i, share := range shares {
			if p[0] == 1 {
				b.SOC(share, x[i])
			} else {
				b.Power([]Handle{share, t}, []float64{1 / p[0], 1 - 1/p[0]}, x[i])
			}
		}
		b.AtMost(b.Sum(shares...), t)
	}
}

// quadOverLin is ‖v‖²/y on y ≥ 0, where y is the last argument.
var quadOverLin = Atom{
	Value: func(x, _ []float64) float64 {
		v, y := x[:len(x)-1], x[len(x)-1]
		if y < 0 {
			return math.NaN()
		}
		return times(floats.Dot(v, v), 1/math.Abs(y))
	},
	Gradient: func(dst, x, _ []float64) {
		n := len(x) - 1
		floats.ScaleTo(dst[:n], 2/x[n], x[:n])
		dst[n] = -floats.Dot(x[:n], x[:n]) / (x[n] * x[n])
	},
	Range: func(x []Interval, _ []float64) Interval {
		var squares Interval
		for _, a := range x[:len(x)-1] {
			squares = squares.Plus(a.Power(2))
		}
		return squares.Times(x[len(x)-1].Pos().Power(-1))
	},
	Domain: func(i, n int, _ []float64) Domain {
		if i == n-1 {
			return Nonnegative
		}
		return Anything
	},
	Curvature: convex,
	Slope: func(i int, x []Interval, p []float64) Slope {
		if i == len(x)-1 {
			return Falling
		}
		return withMagnitude(i, x, p)
	},
	Cone: func(b Builder, t Handle, x []Handle, _ []float64) {
		b.RSOC(t, b.Scale(0.5, x[len(x)-1]), x[:len(x)-1]...)
	},
}

// leg is √(h² − ‖v‖²) on h ≥ ‖v‖, where the hypotenuse h is the first argument.
var leg = Atom{
	Value: legValue,
	Gradient: func(dst, x, _ []float64) {
		floats.ScaleTo(dst[:len(x)], -1/legValue(x, nil), x)
		dst[0] = -dst[0]
	},
	Range:     func(x []Interval, _ []float64) Interval { return Interval{Hi: max(x[0].Hi, 0)} },
	Domain:    func(int, int, []float64) Domain { return Joint },
	Curvature: concave,
	Slope:     mixed,
	Cone: func(b Builder, t Handle, x []Handle, _ []float64) {
		b.SOC(x[0], append([]Handle{b.Raised(t)}, x[1:]...)...)
	},
}

func legValue(x, _ []float64) float64 {
	rest := floats.Norm(x[1:], 2)
	return math.Sqrt(x[0]-rest) * math.Sqrt(x[0]+rest)
}
