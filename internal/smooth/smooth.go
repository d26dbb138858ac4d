// Package smooth states the facts of the smooth functions of one variable, such as the sine, and
// derives from them what the solvers need: ranges, slopes, curvature, preimages and envelopes.
//
// The language, the file formats, the relaxations and the local solver all read the table here, so
// a new function is its facts and one line in the table.
package smooth

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
)

var table = []*Function{
	&sin, &cos, &tan,
	&asin, &acos, &atan,
	&sinh, &cosh, &tanh,
	&erf,
}

// All lists the functions.
func All() []*Function { return slices.Clone(table) }

// Lookup returns the function with this name, or nil.
func Lookup(name string) *Function {
	for _, f := range table {
		if f.Name == name {
			return f
		}
	}
	return nil
}

// Function is the facts of one function.
type Function struct {
	Name string
	// Formula is its value, and Derivatives its first two derivatives, within the Domain.
	Formula     func(x float64) float64
	Derivatives func(x float64) (first, second float64)
	// Domain holds its arguments, and Values its results.
	Domain, Values interval.Interval
	// First and Second are the signs of the two derivatives.
	First, Second Signs
	// Poles, if they have a period, are where a rising function jumps from +∞ to −∞.
	Poles Signs
	// NL is its operator in an .nl file, or zero if there is none. GAMS is what stands before and
	// after its argument there.
	NL   int
	GAMS [2]string
}

// Signs tells where a derivative changes its sign: at At, and then after each Period if that is
// not zero. After is the sign just beyond At.
type Signs struct{ At, Period, After float64 }

// always is a sign that never changes.
func always(sign float64) Signs { return Signs{At: math.Inf(-1), After: sign} }

// change returns the place of change number k. Number 0 is At.
func (s Signs) change(k float64) float64 { return s.At + k*s.Period }

// sign is the sign after change number k.
func (s Signs) sign(k float64) float64 {
	if math.Mod(k, 2) != 0 {
		return -s.After
	}
	return s.After
}

// within returns the numbers of the first and the last change in a range; there is none if the
// first is the larger. Rounding may add a change that lies just outside, and never drops one.
func (s Signs) within(a interval.Interval) (first, last float64) {
	switch {
	case s.Period > 0:
		turns := a.Minus(interval.Point(s.At)).Over(s.Period).Widened(interval.Rounding / 10)
		return math.Ceil(turns.Lo), math.Floor(turns.Hi)
	case a.Hi < s.At:
		return 0, -1
	case a.Lo > s.At || math.IsInf(s.At, -1):
		return 1, 0
	}
	return 0, 0
}

// on returns the sign throughout a range, or 0 if it changes. A change within a few roundings of
// an end does not count, so that the sine is concave from 0 to the number nearest to π.
func (s Signs) on(a interval.Interval) float64 {
	const hair = 1e-13
	if a.Width() > 2*hair {
		a = interval.Of(a.Lo+hair, a.Hi-hair)
	}
	if first, last := s.within(a); first > last {
		return s.sign(last)
	}
	return 0
}

// edgeSlack is how far an argument may leave the domain, through rounding, and count as on its edge.
const edgeSlack = 1e-9

// At evaluates the function. It is NaN outside the domain.
func (f *Function) At(x float64) float64 {
	inside := f.Domain.Clamp(x)
	if math.Abs(inside-x) > edgeSlack {
		return math.NaN()
	}
	return f.Formula(inside)
}

// Restricted reports whether some numbers are outside the domain.
func (f *Function) Restricted() bool { return f.Domain != interval.Reals() }

// Slope is 1 if the function never falls on a, −1 if it never rises, and otherwise 0.
func (f *Function) Slope(a interval.Interval) float64 {
	if f.hasPole(a) {
		return 0
	}
	return f.First.on(a)
}

// Bend is 1 if the function is convex on a, −1 if it is concave, and otherwise 0.
func (f *Function) Bend(a interval.Interval) float64 {
	if f.hasPole(a) {
		return 0
	}
	return f.Second.on(a)
}

func (f *Function) hasPole(a interval.Interval) bool {
	first, last := f.Poles.within(a)
	return f.Poles.Period > 0 && first <= last
}
