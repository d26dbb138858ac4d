package atom

import (
	"math"

	"github.com/conic-gdp/gdp/internal/interval"
)

// Interval is the range of an argument or a value.
type Interval = interval.Interval

// Reals returns the whole line.
func Reals() Interval { return interval.Reals() }

// times multiplies two ends: an infinite one is never reached, so zero times it is zero.
func times(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

// IsWhole reports whether p is an integer.
func IsWhole(p float64) bool { return p == math.Trunc(p) }

// IsEven reports whether p is an even integer.
func IsEven(p float64) bool { return IsWhole(p / 2) }

// atCorners is the range of a function that rises with each argument once the argument
// has been passed through fold, which may be nil.
func atCorners(value func(x, p []float64) float64, fold func(Interval) Interval) func([]Interval, []float64) Interval {
	return func(x []Interval, p []float64) Interval {
		lo, hi := corners(x, fold)
		return interval.Of(value(lo, p), value(hi, p)).Widened(interval.Rounding)
	}
}

// atExactCorners is atCorners for a function that picks one of its arguments, and so rounds nothing.
func atExactCorners(value func(x, p []float64) float64) func([]Interval, []float64) Interval {
	return func(x []Interval, p []float64) Interval {
		lo, hi := corners(x, nil)
		return interval.Of(value(lo, p), value(hi, p))
	}
}

func corners(x []Interval, fold func(Interval) Interval) (lo, hi []float64) {
	lo, hi = make([]float64, len(x)), make([]float64, len(x))
	for i, a := range x {
		if fold != nil {
			a = fold(a)
		}
		lo[i], hi[i] = a.Lo, a.Hi
	}
	return lo, hi
}

// ofOne is the range of a function of one argument that interval arithmetic knows.
func ofOne(image func(Interval) Interval) func([]Interval, []float64) Interval {
	return func(x []Interval, _ []float64) Interval { return image(x[0]) }
}
