// Package interval is the one interval arithmetic of the project.
//
// Every operation returns a range that holds the true result for all members of its arguments.
// Sums, products and quotients are rounded outward only when they are inexact, so a zero stays a
// zero and whole numbers stay whole. A value that underflows keeps an end at [Tiny], one that
// overflows an end at [Huge], and a pole leaves its side without an end. An infinite end is never
// a member, so zero times it is zero.
package interval

import "math"

// Interval is a closed range. An end may be infinite; crossed ends mean that it is empty.
type Interval struct{ Lo, Hi float64 }

// Of returns the range from lo to hi.
func Of(lo, hi float64) Interval { return Interval{lo, hi} }

// Point returns the range that holds v alone.
func Point(v float64) Interval { return Interval{v, v} }

// AtLeast returns the numbers from lo upwards.
func AtLeast(lo float64) Interval { return Interval{lo, math.Inf(1)} }

// AtMost returns the numbers up to hi.
func AtMost(hi float64) Interval { return Interval{math.Inf(-1), hi} }

// Reals returns the whole line.
func Reals() Interval { return Interval{math.Inf(-1), math.Inf(1)} }

// None returns the empty range.
func None() Interval { return Interval{math.Inf(1), math.Inf(-1)} }

// Empty reports whether the ends are crossed.
func (a Interval) Empty() bool { return a.Lo > a.Hi }

// EmptyBy reports whether the ends cross by more than margin, which is relative to their size and
// absolute below 1. Only such a range proves anything: the data were rounded when they were read.
func (a Interval) EmptyBy(margin float64) bool {
	if math.IsInf(a.Lo, 1) || math.IsInf(a.Hi, -1) {
		return true
	}
	return a.Lo-a.Hi > margin*max(1, min(math.Abs(a.Lo), math.Abs(a.Hi)))
}

// Width is the distance between the ends.
func (a Interval) Width() float64 { return a.Hi - a.Lo }

// Size is the largest magnitude of a member.
func (a Interval) Size() float64 { return max(-a.Lo, a.Hi) }

// Least is the smallest magnitude of a member.
func (a Interval) Least() float64 { return max(a.Lo, -a.Hi, 0) }

// Clamp returns the member nearest to v.
func (a Interval) Clamp(v float64) float64 { return min(max(v, a.Lo), a.Hi) }

// Bounded reports whether both ends are finite.
func (a Interval) Bounded() bool { return finite(a.Lo) && finite(a.Hi) }

// Has reports whether v is a member.
func (a Interval) Has(v float64) bool { return a.Lo <= v && v <= a.Hi }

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

// Meet returns the common members.
func (a Interval) Meet(b Interval) Interval { return Interval{max(a.Lo, b.Lo), min(a.Hi, b.Hi)} }

// Join returns the least interval that holds both.
func (a Interval) Join(b Interval) Interval {
	switch {
	case a.Empty():
		return b
	case b.Empty():
		return a
	}
	return Interval{min(a.Lo, b.Lo), max(a.Hi, b.Hi)}
}

// Neg returns the negated members.
func (a Interval) Neg() Interval { return Interval{-a.Hi, -a.Lo} }

// Abs returns the magnitudes of the members.
func (a Interval) Abs() Interval { return Interval{a.Least(), a.Size()} }

// Pos returns max(x, 0) of the members. Neither end is −0.
func (a Interval) Pos() Interval { return Interval{max(a.Lo, 0), max(a.Hi, 0)} }

// Whole rounds the ends inward to whole numbers. An end that has passed one by no more than slack,
// or than the last digits of its own size, goes back to it.
func (a Interval) Whole(slack float64) Interval {
	allowed := func(end float64) float64 { return min(max(slack, 4*epsilon*math.Abs(end)), 0.5) }
	return Interval{math.Ceil(a.Lo-allowed(a.Lo)) + 0, math.Floor(a.Hi + allowed(a.Hi))}
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
