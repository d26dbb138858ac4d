package tower

import "math"

const (
	// exactness is the error that rounding alone explains, as in 1/3 or 0.1 + 0.2.
	exactness = 1e-13
	// closeness is the error at which an approximation is good enough.
	closeness = 1e-7
	// denominators is how many are tried in turn before fineDenominator is used.
	denominators    = 1 << 16
	fineDenominator = 1 << 24
)

// Approximate returns positive whole exponents r for positive weights w that add up to 1,
// and the largest |rᵢ/Σr − wᵢ|. That error is 0 if the weights are fractions with a small
// denominator; otherwise the denominator is the least that brings it to about 1e-7.
func Approximate(weights []float64) (exponents []int, worst float64) {
	denominator := fineDenominator
	for d := len(weights); d < len(weights)+denominators; d++ {
		if fits(weights, d, exactness) {
			exponents, _ = round(weights, d)
			return exponents, 0
		}
		if denominator == fineDenominator && fits(weights, d, closeness) {
			denominator = d
		}
	}
	exponents, worst = round(weights, denominator)
	if worst <= exactness {
		worst = 0
	}
	return exponents, worst
}

func nearest(weight float64, denominator int) int {
	return max(1, int(math.Round(weight*float64(denominator))))
}

func fits(weights []float64, denominator int, tolerance float64) bool {
	for _, w := range weights {
		if math.Abs(float64(nearest(w, denominator))/float64(denominator)-w) > tolerance {
			return false
		}
	}
	return true
}

func round(weights []float64, denominator int) (exponents []int, worst float64) {
	exponents = make([]int, len(weights))
	sum := 0
	for i, w := range weights {
		exponents[i] = nearest(w, denominator)
		sum += exponents[i]
	}
	// Taking the excess back from the exponents that were rounded that way keeps the sum a
	// power of two, which needs no padding.
	for i, w := range weights {
		share := w * float64(denominator)
		if sum > denominator && exponents[i] > 1 && float64(exponents[i]) > share {
			exponents[i], sum = exponents[i]-1, sum-1
		} else if sum < denominator && float64(exponents[i]) < share {
			exponents[i], sum = exponents[i]+1, sum+1
		}
	}
	for i, w := range weights {
		worst = max(worst, math.Abs(float64(exponents[i])/float64(sum)-w))
	}
	return exponents, worst
}
