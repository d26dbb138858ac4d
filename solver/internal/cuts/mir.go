package cuts

import (
	"math"
	"slices"
)

const (
	// The fraction of a divided side must lie between these for its rounding to be safe.
	leastSideFraction, mostSideFraction = 0.01, 0.99
	// mostDivisors are tried on one knapsack.
	mostDivisors = 8
)

// round tries the complemented mixed-integer rounding of Marchand and Wolsey: it divides the
// knapsack by the coefficient of an integer that is off its bounds, or by 1, then tries halving the
// divisor and measuring such integers from their other bound.
func (r *rounder) round() {
	inside, divisors := r.order[:0], r.sums[:0]
	for k := range r.integers {
		it := &r.integers[k]
		if it.value <= epsilon {
			continue
		}
		inside = append(inside, k)
		d := math.Abs(it.coef)
		if d > epsilon && len(divisors) < mostDivisors && !slices.ContainsFunc(divisors, func(e float64) bool { return math.Abs(d-e) < epsilon*d }) {
			divisors = append(divisors, d)
		}
	}
	if !slices.Contains(divisors, 1) {
		divisors = append(divisors, 1)
	}
	r.order, r.sums = inside, divisors
	divisor, best := 0.0, 0.0
	try := func(d float64) bool {
		efficacy := r.roundingEfficacy(d, inside)
		if efficacy <= best*(1+epsilon) {
			return false
		}
		divisor, best = d, efficacy
		return true
	}
	for _, d := range divisors {
		try(d)
	}
	if divisor == 0 {
		return
	}
	for _, d := range [...]float64{divisor / 2, divisor / 4, divisor / 8} {
		try(d)
	}
	for _, k := range inside[:min(len(inside), 2*mostDivisors)] {
		if r.integers[k].width < largestSide {
			side := r.side
			if r.flip(k); !try(divisor) {
				r.flip(k)
				r.side = side
			}
		}
	}
	side := math.Floor(r.side / divisor)
	fraction := r.side/divisor - side
	r.trial = knapsackCut{coefs: r.trial.coefs[:0], side: side, realScale: 1 / (divisor * (1 - fraction))}
	for k := range r.integers {
		r.trial.coefs = append(r.trial.coefs, roundedCoef(r.integers[k].coef/divisor, fraction))
	}
	r.keepTrial()
}

// roundingEfficacy is the depth of the rounding by a divisor, or 0. Only the integers inside
// their bounds add to its violation.
func (r *rounder) roundingEfficacy(divisor float64, inside []int) float64 {
	scale := 1 / divisor
	side := math.Floor(r.side * scale)
	fraction := r.side*scale - side
	if fraction < leastSideFraction || fraction > mostSideFraction || math.Abs(side) > largestSide*leastSideFraction {
		return 0
	}
	realScale := scale / (1 - fraction)
	depth := realScale*r.realValue - side
	for _, k := range inside {
		depth += roundedCoef(r.integers[k].coef*scale, fraction) * r.integers[k].value
	}
	if depth <= epsilon {
		return 0
	}
	squares := realScale * realScale * r.realSquares
	for k := range r.integers {
		coef := roundedCoef(r.integers[k].coef*scale, fraction)
		squares += coef * coef
	}
	return depth / math.Sqrt(squares)
}

func roundedCoef(a, sideFraction float64) float64 {
	whole := math.Floor(a)
	excess := a - whole - sideFraction
	return whole + (excess+math.Abs(excess))*(0.5/(1-sideFraction))
}
