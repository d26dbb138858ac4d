package smooth

import (
	"math"

	"github.com/conic-gdp/gdp/internal/interval"
)

const (
	// A range with more than mostBends changes of curvature gets no line: its envelope is flat
	// nearly everywhere, and the range of the values says as much.
	mostBends = 8
	// farthest is the largest end of a range on which a line keeps enough digits.
	farthest = 1e9
	// A line is improved until it is this close to the envelope, relative to the values.
	closeEnough = 1e-10
)

// Support returns the line slope·x + offset that stays below sign·f throughout a bounded range,
// and is the highest such line at the given argument: a piece of the convex envelope.
//
// It keeps a chord over that argument, and moves one of its ends to the point that lies farthest
// below it, until none does. The line is then lowered to that point, so it is valid even if the
// search stops early.
func (f *Function) Support(a interval.Interval, at, sign float64) (slope, offset float64, ok bool) {
	const rounds = 20
	a = a.Meet(f.Domain)
	first, last := f.Second.within(a)
	if a.Empty() || a.Size() > farthest || last-first >= mostBends || f.hasPole(a) {
		return 0, 0, false
	}
	at = a.Clamp(at)
	value := func(x float64) float64 { return sign * f.Formula(x) }
	tolerance := closeEnough * (1 + math.Abs(value(at)))
	slope, _ = f.Derivatives(at)
	slope *= sign
	lowest, offset := f.lowest(a, slope, sign)
	chord := a
	for round, height := 0, value(at); round < rounds && height-(slope*at+offset) > tolerance; round++ {
		if round > 0 && lowest < at {
			chord.Lo = lowest
		} else if round > 0 {
			chord.Hi = lowest
		}
		if chord.Width() <= 0 {
			break
		}
		slope = (value(chord.Hi) - value(chord.Lo)) / chord.Width()
		height = value(chord.Lo) + slope*(at-chord.Lo)
		lowest, offset = f.lowest(a, slope, sign)
	}
	return slope, offset, math.Abs(slope)+math.Abs(offset) <= math.MaxFloat64
}

// lowest returns where sign·f(x) − slope·x is least on a range, and a number that is surely no larger.
// That is at an end, or where the derivative crosses zero in a convex piece.
func (f *Function) lowest(a interval.Interval, slope, sign float64) (where, least float64) {
	const halvings = 34
	least = math.Inf(1)
	rise := func(x float64) float64 {
		first, _ := f.Derivatives(x)
		return sign*first - slope
	}
	consider := func(x, doubt float64) {
		value := f.Formula(x)
		doubt += 10 * interval.Rounding * (math.Abs(value) + math.Abs(slope*x) + min(1, math.Abs(x)))
		if bound := sign*value - slope*x - doubt; !(bound >= least) {
			where, least = x, bound
		}
	}
	first, last := f.Second.within(a)
	from := a.Lo
	consider(from, 0)
	for k := first; k <= last+1; k++ {
		to := a.Hi
		if k <= last {
			to = a.Clamp(f.Second.change(k))
		}
		consider(to, 0)
		if lo, hi := from, to; sign*f.Second.sign(k-1) > 0 && rise(lo) < 0 && rise(hi) > 0 {
			for range halvings {
				if middle := (lo + hi) / 2; rise(middle) < 0 {
					lo = middle
				} else {
					hi = middle
				}
			}
			// The tangent at lo stays below the piece, and the least point is within the bracket.
			consider(lo, -rise(lo)*(hi-lo))
		}
		from = to
	}
	return where, least
}
