package domain

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// rowTolerance is how far, relative to its side, a row may be missed before that proves anything.
	rowTolerance = 1e-7
	// roundoff, times the magnitudes that were summed, covers the error of an activity.
	roundoff = 1e-14
	// worthwhile is the share of its range that a continuous variable must lose for a new bound to
	// be kept; rows can otherwise trade ever smaller steps.
	worthwhile = 0.05
	// fixingWidth is the relative width below which a continuous variable is taken as fixed.
	fixingWidth = 1e-11
	// largestBound keeps derived bounds where they are of use and integers are exact.
	largestBound = 1e12
	// visitsPerRow ends a propagation that crawls, as over wide integers.
	visitsPerRow = 20
)

// Propagate tightens bounds until the rows imply no more, or too little to pay.
// It returns false if the box holds no point; the caller must then Undo.
func (d *Domain) Propagate() bool {
	defer d.pending.reset()
	limit := visitsPerRow * (len(d.rows) + 10)
	for k := 0; k < len(d.pending.list) && k < limit; k++ {
		i := d.pending.list[k]
		d.pending.has[i] = false
		row := &d.rows[i]
		if row.Upper < math.MaxFloat64 && !d.propagateSide(row.Terms, 1, row.Upper) {
			return false
		}
		if row.Lower > -math.MaxFloat64 && !d.propagateSide(row.Terms, -1, -row.Lower) {
			return false
		}
	}
	return true
}

// propagateSide draws the bounds that follow from sign·Σ terms ≤ side.
func (d *Domain) propagateSide(terms []conic.Term, sign, side float64) bool {
	d.Work += int64(len(terms))
	var least, size, widest float64
	open := -1 // the one term with no least value
	for k, t := range terms {
		a, low, high := sign*t.Coef, d.Lower[t.Var], d.Upper[t.Var]
		if a < 0 {
			low, high = high, low
		}
		part := a * low
		if part < -math.MaxFloat64 {
			if open >= 0 {
				return true
			}
			open = k
			continue
		}
		least += part
		size += math.Abs(part)
		if swing := a*high - part; swing > widest {
			widest = swing
		}
	}
	slack := side - least
	noise := roundoff * size
	tolerance := rowTolerance*max(1, math.Abs(side)) + noise
	if open >= 0 {
		return d.limit(terms[open].Var, sign*terms[open].Coef, 0, slack, noise, tolerance)
	}
	if slack < -tolerance {
		return false
	}
	if widest <= slack {
		return true
	}
	slack = max(slack, 0)
	for _, t := range terms {
		a, from := sign*t.Coef, d.Lower[t.Var]
		if math.Abs(a)*(d.Upper[t.Var]-from) <= slack {
			continue
		}
		if a < 0 {
			from = d.Upper[t.Var]
		}
		if !d.limit(t.Var, a, from, slack, noise, tolerance) {
			return false
		}
	}
	return true
}

// limit applies a·(x[j] − from) ≤ slack, where slack is known to within noise.
func (d *Domain) limit(j int32, a, from, slack, noise, tolerance float64) bool {
	// In terms of ±x[j], the bound to move is the upper one.
	sign, low, high := 1.0, d.Lower[j], d.Upper[j]
	if a < 0 {
		sign, a, from, low, high = -1, -a, -from, -high, -low
	}
	var bound float64
	if d.Integer[j] {
		bound = math.Floor(from + (slack+tolerance)/a)
	} else {
		if bound = from + slack/a; noise/a > fixingWidth*d.unit[j] {
			bound += noise / a
		}
		switch {
		case bound < low-tolerance/a:
			return false
		case bound-low <= fixingWidth*max(d.unit[j], math.Abs(bound)):
			bound = low
		case high-bound < worthwhile*min(high-low, max(1, math.Abs(bound))), high-low < rowTolerance:
			return true
		}
	}
	if !(math.Abs(bound) <= largestBound) {
		return true
	}
	return d.Apply(Change{Var: j, Value: sign*bound + 0, Upper: sign > 0})
}

// Greatest returns the largest value of sign·Σ terms over the box, rounded up
// unless every term is a whole number.
func (d *Domain) Greatest(terms []conic.Term, sign float64) float64 {
	sum, size, exact := 0.0, 0.0, true
	for _, t := range terms {
		a, end := sign*t.Coef, d.Upper[t.Var]
		if a < 0 {
			end = d.Lower[t.Var]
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
			terms[k].Coef, side = excess, side-cut*d.Upper[t.Var]
		} else {
			terms[k].Coef, side = -excess, side+cut*d.Lower[t.Var]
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
