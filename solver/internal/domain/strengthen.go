package domain

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Greatest returns the largest value of sign·Σ terms over the box, rounded up
// unless every term is a whole number.
func (d *Domain) Greatest(terms []conic.Term, sign float64) float64 {
	sum, size, exact := 0.0, 0.0, true
	for _, t := range terms {
		a, end := sign*t.Coef, d.Box[t.Var].Hi
		if a < 0 {
			end = d.Box[t.Var].Lo
		}
		part := a * end
		sum += part
		size += math.Abs(part)
		exact = exact && part == math.Trunc(part)
	}
	if exact && size < largestBound {
		return sum
	}
	return sum + roundoff*size
}

// Strengthen shrinks, in place, each integer's coefficient in Σ terms ≤ side that is larger than
// it need be to make the row idle, and returns the new side. The row keeps its integer points
// within the box and loses fractional ones.
func (d *Domain) Strengthen(terms []conic.Term, side float64) float64 {
	excess := d.Greatest(terms, 1) - side
	if !(excess > rowTolerance*max(1, math.Abs(side))) {
		return side
	}
	before := side
	for k, t := range terms {
		cut := math.Abs(t.Coef) - excess
		if !d.Integer[t.Var] || !(cut > rowTolerance*excess) {
			continue
		}
		if t.Coef > 0 {
			terms[k].Coef, side = excess, side-cut*d.Box[t.Var].Hi
		} else {
			terms[k].Coef, side = -excess, side+cut*d.Box[t.Var].Lo
		}
	}
	return side + LostDigits(before, side)
}

// LostDigits is the error of a side that was left when a far larger one cancelled, as a big M does,
// or zero if that is negligible. Unless the side gives way by as much, the two halves of an
// equation may cross.
func LostDigits(before, after float64) float64 {
	const twoRoundings, negligible = 0x1p-51, 1e-10
	if lost := twoRoundings * math.Abs(before); lost > negligible*max(1, math.Abs(after)) && (before != math.Trunc(before) || after != math.Trunc(after)) {
		return lost
	}
	return 0
}
