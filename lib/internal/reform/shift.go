package reform

import (
	"math"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lib/model"
)

// shift returns a vector d in the cone such that z + d is in the cone for every z in the
// ranges: the big-M of a cone. It also frees the domain of the function behind the cone. An
// entry of d is NaN or infinite if a range that matters is infinite.
func shift(cone model.Cone, z []span) []float64 {
	d := make([]float64, len(z))
	switch cone.Kind {
	case model.SOCone:
		d[0] = max(0, math.Sqrt(sumOfSquares(z[1:], span.Size))-z[0].Lo)
	case model.RSOCone:
		d[0], d[1] = meanShift(z, 0.5, math.Sqrt(sumOfSquares(z[2:], span.Size)/2))
	case model.PowCone:
		d[0], d[1] = meanShift(z, cone.Weights[0], z[2].Size())
	case model.ExpCone:
		d[0], d[1], d[2] = expShift(z)
	case model.PSDCone:
		most := gershgorin(z)
		for row := 0; diagonal(row) < len(z); row++ {
			d[diagonal(row)] = most
		}
	}
	for at := range d {
		d[at] = denoised(d[at], z[at])
	}
	return d
}

// denoised returns zero for an M that is only the rounding noise of the range that it came from.
func denoised(m float64, from span) float64 {
	if math.Abs(m) <= negligible*max(1, from.Least()) {
		return 0
	}
	return m
}

// meanShift lifts the two heads until z₁^α·z₂^(1−α) reaches the target. A constant head is
// left alone, which gives x² ≤ t its textbook form x² ≤ t + M(1 − y).
func meanShift(z []span, α, target float64) (d1, d2 float64) {
	first := func(second float64) float64 { return math.Pow(target/math.Pow(second, 1-α), 1/α) }
	second := func(first float64) float64 { return math.Pow(target/math.Pow(first, α), 1/(1-α)) }
	lo1, lo2 := z[0].Lo, z[1].Lo
	switch {
	case lo2 > 0 && (isFixed(z[1]) || lo2 >= target):
		return max(0, first(lo2)-lo1), 0
	case lo1 > 0 && (isFixed(z[0]) || lo1 >= target):
		return 0, max(0, second(lo1)-lo2)
	}
	return max(0, target-lo1), max(0, target-lo2)
}

// expShift lowers the exponent rather than raising the top, so that M grows with the
// exponent's range and not with its exponential.
func expShift(z []span) (d1, d2, d3 float64) {
	d2 = max(0, -z[1].Lo)
	low, high := z[1].Lo+d2, z[1].Hi+d2
	top := high
	if isFixed(z[1]) && high > 0 {
		top = high * math.Exp(min(0, z[2].Hi/high))
	}
	top = max(top, z[0].Lo, crossing)
	d3 = min(0, min(expRoom(top, low), expRoom(top, high))-z[2].Hi)
	d1 = top - z[0].Lo
	if d2 > 0 {
		d1 = max(d1, d2*math.Exp(d3/d2))
	}
	return d1, d2, d3
}

// expRoom is the largest z₃ with (top, s, z₃) in the exponential cone. It is concave in s.
func expRoom(top, s float64) float64 {
	if s == 0 {
		return 0
	}
	return s * math.Log(top/s)
}

// gershgorin returns how much must be added to the diagonal to make it dominant.
func gershgorin(z []span) float64 {
	var need []float64
	for row, at := 0, 0; at < len(z); row, at = row+1, at+1 {
		need = append(need, -z[diagonal(row)].Lo)
		for column := 0; column < row; column, at = column+1, at+1 {
			need[row] += z[at].Size()
			need[column] += z[at].Size()
		}
	}
	most := 0.0
	for _, n := range need {
		most = max(most, n)
	}
	return most
}

// matters reports whether the end of an entry's range in this direction goes into shift.
func matters(kind model.ConeKind, at int, direction float64) bool {
	if kind == model.ExpCone && at == 2 {
		return direction > 0
	}
	return direction < 0 || !raises(kind, at)
}

// covers reports whether z + share·d is in the cone for every z in the ranges.
func covers(cone model.Cone, z []span, d []float64, share float64) bool {
	moved := make([]span, len(z))
	for i, s := range z {
		moved[i] = interval.Of(s.Lo+share*d[i], s.Hi+share*d[i])
	}
	if cone.Kind == model.ExpCone {
		top := moved[0].Lo
		return top > 0 && moved[1].Lo >= 0 && moved[2].Hi <= min(expRoom(top, moved[1].Lo), expRoom(top, moved[1].Hi))
	}
	for _, rest := range shift(cone, moved) {
		if rest != 0 {
			return false
		}
	}
	return true
}

// leastShare finds by bisection, to 1e-6, the least share of d that covers the ranges, given that all of it does.
func leastShare(cone model.Cone, z []span, d []float64) float64 {
	if covers(cone, z, d, 0) {
		return 0
	}
	low, high := 0.0, 1.0
	for high-low > 1e-6 {
		if middle := (low + high) / 2; covers(cone, z, d, middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}
