package smooth

import (
	"math"

	"github.com/conic-gdp/gdp/internal/interval"
)

// Image encloses the values where a meets the domain.
func (f *Function) Image(a interval.Interval) interval.Interval {
	first, second := f.branches(a)
	return first.Join(second)
}

// branches is Image in two parts, of which the second is empty unless a holds one pole.
func (f *Function) branches(a interval.Interval) (first, second interval.Interval) {
	none := interval.None()
	if a.Empty() || a.Lo > f.Domain.Hi+edgeSlack || a.Hi < f.Domain.Lo-edgeSlack {
		return none, none
	}
	// The last digits of the argument are given away, for a function that is steep there.
	a = a.Widened(interval.Rounding / 20)
	a = interval.Of(f.Domain.Clamp(a.Lo), f.Domain.Clamp(a.Hi))
	from, to := f.First.within(a)
	if f.First.Period > 0 && !(to-from < 1) || f.Poles.Period > 0 && !(a.Width() < 0.99*f.Poles.Period) && f.hasPole(a) {
		return f.Values, none
	}
	left, right := f.Formula(a.Lo), f.Formula(a.Hi)
	if f.hasPole(a) && (left > right || a.Width() > f.Poles.Period/4) {
		return interval.AtLeast(left).Widened(interval.Rounding), interval.AtMost(right).Widened(interval.Rounding)
	}
	values := interval.Between(left, right)
	switch {
	case from > to:
	case f.First.sign(from) > 0:
		values.Lo = f.Values.Lo
	default:
		values.Hi = f.Values.Hi
	}
	return values.Meet(f.Values), none
}

// Preimage encloses the members of a at which the function takes a value in w. It shaves each end
// by bisection, for as far as the values miss w.
func (f *Function) Preimage(a, w interval.Interval) interval.Interval {
	// The data behind w were rounded, and a flat function would magnify that.
	w = w.Widened(interval.Rounding)
	misses := func(lo, hi float64) bool {
		first, second := f.branches(interval.Of(lo, hi))
		return first.Meet(w).Empty() && second.Meet(w).Empty()
	}
	a = interval.Of(f.Domain.Clamp(a.Lo), f.Domain.Clamp(a.Hi))
	if misses(a.Lo, a.Hi) {
		// Whether that is by more than rounding shows in the image.
		return a
	}
	lo := shave(a.Lo, a.Hi, func(x float64) bool { return misses(a.Lo, x) })
	hi := shave(a.Hi, lo, func(x float64) bool { return misses(x, a.Hi) })
	return interval.Of(lo, hi)
}

// shave returns a place between from and to that is clear, and close to the last one that is.
func shave(from, to float64, isClear func(x float64) bool) float64 {
	const halvings, far = 50, 1e6
	if !isClear(from) {
		return from
	}
	for range halvings {
		// On this scale an infinite end is as near as any other.
		middle := (from + to) / 2
		if !(math.Abs(to-from) < far) {
			squash := func(x float64) float64 { return math.Asinh(interval.Of(-interval.Huge, interval.Huge).Clamp(x)) }
			middle = math.Sinh((squash(from) + squash(to)) / 2)
		}
		if isClear(middle) {
			from = middle
		} else {
			to = middle
		}
	}
	return from
}
