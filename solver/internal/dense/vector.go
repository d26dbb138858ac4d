package dense

import (
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

// short is the length below which a plain loop beats a call to a vector kernel.
const short = 16

// dot is the product of u with the start of v.
func dot(u, v []float64) float64 {
	if len(u) >= short {
		return linalg.Dot(u, v)
	}
	sum := 0.0
	for i, e := range v[:len(u)] {
		sum += e * u[i]
	}
	return sum
}

// axpy adds a multiple of v to the start of dst.
func axpy(dst []float64, multiple float64, v []float64) {
	if len(v) >= short {
		linalg.Axpy(dst, multiple, v)
		return
	}
	dst = dst[:len(v)]
	for i, e := range v {
		dst[i] += multiple * e
	}
}

func scale(dst []float64, factor float64) {
	for i := range dst {
		dst[i] *= factor
	}
}

func sparseDot(terms []conic.Term, v []float64) float64 {
	sum := 0.0
	for _, t := range terms {
		sum += t.Coef * v[t.Var]
	}
	return sum
}
