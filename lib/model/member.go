package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// shortfall is the least δ such that moving each entry by δ times the size of its largest
// term (by δ, if that is below 1) brings the vector into the cone. Unlike the cones' defining
// inequalities, this measure stays well conditioned at their tips. It is found by bisection
// on the logarithm of δ, to about 1%.
func (m Member) shortfall(x []float64) float64 {
	z, size := make([]float64, len(m.Entries)), make([]float64, len(m.Entries))
	for i, e := range m.Entries {
		z[i], size[i] = e.measure(x, false)
		if size[i] = max(1, size[i]); math.IsNaN(z[i]) || math.IsInf(z[i], 0) {
			return math.Inf(1)
		}
	}
	if m.Cone.Kind == PSDCone {
		return indefiniteness(z, size)
	}
	low, high := 1e-16, 1e4
	if m.Cone.reaches(z, size, low) {
		return 0
	}
	for high > 1.01*low {
		if middle := math.Sqrt(low * high); m.Cone.reaches(z, size, middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// reaches reports whether the box z ± δ·size meets the cone.
func (k Cone) reaches(z, size []float64, δ float64) bool {
	up := func(i int) float64 { return z[i] + δ*size[i] }
	down := func(i int) float64 { return z[i] - δ*size[i] }
	leastNorm := func(from int) float64 {
		norm := 0.0
		for i := from; i < len(z); i++ {
			norm = math.Hypot(norm, max(0, down(i), -up(i)))
		}
		return norm
	}
	switch k.Kind {
	case ZeroCone:
		return leastNorm(0) == 0
	case NonnegCone:
		for i := range z {
			if up(i) < 0 {
				return false
			}
		}
		return true
	case SOCone:
		return up(0) >= leastNorm(1)
	case RSOCone:
		return up(0) >= 0 && up(1) >= 0 && math.Sqrt(2*up(0))*math.Sqrt(up(1)) >= leastNorm(2)
	case ExpCone:
		return reachesExp(up(0), down(1), up(1), down(2))
	case DualExpCone:
		// z is in the dual cone exactly when (e·z₁, −z₃, −z₂) is in the cone.
		return reachesExp(math.E*up(0), -up(2), -down(2), -up(1))
	}
	mean := 1.0
	for i, w := range k.Weights {
		if k.Kind == DualPowCone {
			mean *= math.Pow(w, -w)
		}
		mean *= math.Pow(up(i), w)
	}
	return mean >= leastNorm(len(k.Weights))
}

// reachesExp reports whether (top, s, exponent) is in the exponential cone for some s in [low, high].
func reachesExp(top, low, high, exponent float64) bool {
	if top < 0 || high < 0 {
		return false
	}
	// s·log(top/s) is concave in s and largest at top/e.
	s := min(max(top/math.E, low), high)
	if s <= 0 {
		return exponent <= 0
	}
	return exponent <= s*math.Log(top/s)
}

// indefiniteness returns minus the least eigenvalue, relative to the largest term of any entry: the
// least shift of the diagonal with which the matrix has a Cholesky factor. It is found by bisection on
// its logarithm: to 1% if it is near the tolerance or above it, and roughly if it is far below.
func indefiniteness(triangle, size []float64) float64 {
	order := triangleOrder(len(triangle))
	if order == 0 {
		return 0
	}
	largest, factor := max(1, slices.Max(size)), make([]float64, len(triangle))
	low, high := 1e-15, 2*float64(order)
	if isDefinite(factor, triangle, low*largest) {
		return 0
	}
	for high > 1.01*low && (high > Tolerance/10 || high > 100*low) {
		if middle := math.Sqrt(low * high); isDefinite(factor, triangle, middle*largest) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// isDefinite runs Cholesky's method on a shifted lower triangle. It skips the zeros with which each
// row starts, so that a banded matrix costs no more than reading it.
func isDefinite(factor, triangle []float64, shift float64) bool {
	first := make([]int, triangleOrder(len(triangle)))
	for i := range first {
		given, row := triangle[i*(i+1)/2:][:i+1], factor[i*(i+1)/2:][:i+1]
		for first[i] < i && given[first[i]] == 0 {
			first[i]++
		}
		for j := first[i]; j < i; j++ {
			from, other := max(first[i], first[j]), factor[j*(j+1)/2:]
			row[j] = (given[j] - floats.Dot(row[from:j], other[from:j])) / other[j]
		}
		pivot := given[i] + shift - floats.Dot(row[first[i]:i], row[first[i]:i])
		if !(pivot > 0) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}
