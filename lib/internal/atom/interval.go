package atom

import "math"

// Interval is a closed range of numbers. An end may be infinite.
type Interval struct{ Lo, Hi float64 }

// Reals returns the whole line.
func Reals() Interval { return Interval{math.Inf(-1), math.Inf(1)} }

// Sign is 1 if no member is negative, otherwise −1 if none is positive, otherwise 0.
func (a Interval) Sign() float64 {
	switch {
	case a.Lo >= 0:
		return 1
	case a.Hi <= 0:
		return -1
	}
	return 0
}

// Plus encloses the sums of members.
func (a Interval) Plus(b Interval) Interval { return Interval{a.Lo + b.Lo, a.Hi + b.Hi}.widened() }

// Scale encloses k times the members.
func (a Interval) Scale(k float64) Interval {
	if k < 0 {
		return Interval{k * a.Hi, k * a.Lo}
	}
	return Interval{times(k, a.Lo), times(k, a.Hi)}
}

// Times encloses the products of members.
func (a Interval) Times(b Interval) Interval {
	p, q, r, s := times(a.Lo, b.Lo), times(a.Lo, b.Hi), times(a.Hi, b.Lo), times(a.Hi, b.Hi)
	return Interval{min(p, q, r, s), max(p, q, r, s)}
}

// Abs encloses the magnitudes of the members.
func (a Interval) Abs() Interval { return Interval{max(a.Lo, -a.Hi, 0), max(-a.Lo, a.Hi)} }

// Meet returns the common members; its ends are crossed if there are none.
func (a Interval) Meet(b Interval) Interval { return Interval{max(a.Lo, b.Lo), min(a.Hi, b.Hi)} }

// Power encloses the members raised to p, where that is defined.
func (a Interval) Power(p float64) Interval {
	switch {
	case !IsWhole(p):
		a = a.nonnegative()
	case IsEven(p):
		a = a.Abs()
	case a.Lo >= 0:
		a = a.nonnegative()
	case a.Hi <= 0:
		return a.Scale(-1).Power(p).Scale(-1)
	case p < 0:
		return Reals()
	}
	u, v := math.Pow(a.Lo, p), math.Pow(a.Hi, p)
	return Interval{min(u, v), max(u, v)}
}

// nonnegative moves negative ends, −0 among them, up to zero.
func (a Interval) nonnegative() Interval { return Interval{max(a.Lo, 0), max(a.Hi, 0)} }

// widened makes an end that is not a number infinite.
func (a Interval) widened() Interval {
	if math.IsNaN(a.Lo) {
		a.Lo = math.Inf(-1)
	}
	if math.IsNaN(a.Hi) {
		a.Hi = math.Inf(1)
	}
	return a
}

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
		lo, hi := make([]float64, len(x)), make([]float64, len(x))
		for i, a := range x {
			if fold != nil {
				a = fold(a)
			}
			lo[i], hi[i] = a.Lo, a.Hi
		}
		return Interval{value(lo, p), value(hi, p)}.widened()
	}
}
