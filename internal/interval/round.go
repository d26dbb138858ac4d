package interval

import "math"

// Go has no directed rounding, so each operation is done to nearest and its exact error is recovered:
// by Knuth's two-sum, or by a fused multiply-add. Only a result on the wrong side is moved.

const (
	// Tiny stands above every positive value that underflows, with room, so that later steps meet no subnormal number.
	Tiny = 1e-290
	// Huge stands below every value that overflows, with room, so that later steps meet no infinity.
	Huge = 1e290
	// Rounding is the relative error allowed for in a short formula or a function of package math.
	Rounding = 1e-14

	epsilon = 0x1p-52
)

// below returns a lower end for a result that may be too high by the relative error rel.
func below(v, rel float64) float64 {
	switch size := math.Abs(v); {
	case math.IsNaN(v) || v < -Huge:
		return math.Inf(-1)
	case v > Huge:
		return Huge
	case size >= Tiny:
		return v - rel*size
	case v < 0:
		return -2 * Tiny
	}
	return 0
}

// ordinary reports whether the error of the result v can be recovered exactly.
func ordinary(v float64) bool {
	size := math.Abs(v)
	return Tiny <= size && size <= Huge
}

// underflowed returns a lower end for a product or quotient of a and b that is too small to hold.
func underflowed(a, b float64) float64 {
	if (a < 0) != (b < 0) {
		return -2 * Tiny
	}
	return 0
}

func addDown(a, b float64) float64 {
	sum := a + b
	if !(math.Abs(sum) <= Huge) {
		return below(sum, 0)
	}
	partOfB := sum - a
	if lost := (a - (sum - partOfB)) + (b - partOfB); lost < 0 {
		return sum - epsilon*math.Abs(sum)
	}
	return sum
}

func mulDown(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	product := float64(a * b) // the conversion keeps the compiler from fusing it into a later sum
	switch {
	case product == 0:
		return underflowed(a, b)
	case !ordinary(product) || math.FMA(a, b, -product) < 0:
		return below(product, epsilon)
	}
	return product
}

// divDown takes a zero b for the limit from its own side.
func divDown(a, b float64) float64 {
	if a == 0 || math.IsInf(b, 0) {
		return 0
	}
	quotient := a / b
	switch {
	case quotient == 0:
		return underflowed(a, b)
	case !ordinary(quotient) || !ordinary(a) || math.Copysign(1, b)*math.FMA(quotient, b, -a) > 0:
		return below(quotient, epsilon)
	}
	return quotient
}

func addUp(a, b float64) float64 { return 0 - addDown(-a, -b) }
func mulUp(a, b float64) float64 { return 0 - mulDown(-a, b) }
func divUp(a, b float64) float64 { return 0 - divDown(-a, b) }

// Widened moves each end outward by a share of its size. An end that is not a number goes.
func (a Interval) Widened(share float64) Interval {
	return Interval{below(a.Lo, share), 0 - below(-a.Hi, share)}
}

// Between encloses two values that were computed to within [Rounding], in either order. It takes a
// zero at its word, so a function that can underflow needs [Positive] instead.
func Between(u, v float64) Interval { return Interval{min(u, v), max(u, v)}.Widened(Rounding) }

// Positive is [Between] for values that are known to be above zero, even where they were computed as zero.
func Positive(u, v float64) Interval {
	a := Between(u, v)
	return Interval{max(a.Lo, 0), max(a.Hi, 2*Tiny)}
}

// Lowered allows for the rounding in a sum, and in its data, when the terms add up to size in
// magnitude. Small terms that cancel exactly are taken at their word, so that 3x − 1 keeps its sign
// where x ≥ 1/3. Large ones are not: they may have swallowed the others.
func Lowered(sum, size float64) float64 {
	const small = 1e3
	if sum == 0 && size <= small {
		return 0
	}
	return sum - Rounding*size
}
