package atom

import "math"

// guard is zero where x ≥ 0 and undefined elsewhere. It keeps the domain of a function
// that a rewrite has taken away.
var guard = Atom{
	Value: func(x, _ []float64) float64 {
		if x[0] >= 0 {
			return 0
		}
		return math.NaN()
	},
	Gradient:  func(dst, _, _ []float64) { dst[0] = 0 },
	Range:     func([]Interval, []float64) Interval { return Interval{} },
	Domain:    onNonnegatives,
	Curvature: concave,
	Slope:     rising,
	Cone: func(b Builder, t Handle, x []Handle, _ []float64) {
		b.AtMost(b.Sum(), x[0])
		b.AtMost(t, b.Sum())
	},
}
