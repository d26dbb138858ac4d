package domain

import "github.com/conic-gdp/gdp/solver/conic"

// Side names a variable or its negative: 2j is x[j] and 2j+1 is −x[j]. Every bound is then a lower
// bound of some side, and no rule needs to be written twice.
type Side int32

// NoSide stands where there is none.
const NoSide Side = -1

// Lower is the side whose least value is the lower bound of x[j].
func Lower(j int32) Side { return Side(2 * j) }

// Upper is the side whose least value is minus the upper bound of x[j].
func Upper(j int32) Side { return Side(2*j + 1) }

// Var is the side's variable.
func (s Side) Var() int32 { return int32(s >> 1) }

// IsUpper reports whether the side is the variable's negative.
func (s Side) IsUpper() bool { return s&1 == 1 }

// Opposite is the other side of the same variable.
func (s Side) Opposite() Side { return s ^ 1 }

// Change says that a side is at least Least.
type Change struct {
	Least float64
	Side  Side
}

// AtMost is the change x[j] ≤ value.
func AtMost(j int32, value float64) Change { return Change{Side: Upper(j), Least: -value} }

// AtLeast is the change x[j] ≥ value.
func AtLeast(j int32, value float64) Change { return Change{Side: Lower(j), Least: value} }

// Set is the change that fixes a 0/1 variable.
func Set(j int32, one bool) Change {
	if one {
		return AtLeast(j, 1)
	}
	return AtMost(j, 0)
}

// True is the change that makes a literal true.
func True(l conic.Literal) Change { return Set(l.Var, !l.Negated) }

// Var is the variable that the change bounds.
func (c Change) Var() int32 { return c.Side.Var() }

// Value is the new bound of that variable.
func (c Change) Value() float64 {
	if c.Side.IsUpper() {
		return 0 - c.Least
	}
	return c.Least + 0
}

// Not is the negation of a change on an integer.
func (c Change) Not() Change { return Change{Side: c.Side.Opposite(), Least: 1 - c.Least} }
