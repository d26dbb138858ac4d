package sdp

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

const (
	// lanczosOrder is the order from which a step length is estimated. Below it bisection
	// by Cholesky factorisations is as quick.
	lanczosOrder = 48
	leastKrylov  = 8
	mostKrylov   = 40
	// ritzTolerance is the relative residual at which an eigenvalue is known well enough.
	ritzTolerance = 0.02
)

// lanczos estimates step lengths as Toh does (Computational Optimization and Applications 21, 2002).
type lanczos struct {
	basis       linalg.Matrix
	x           []float64
	alpha, beta [mostKrylov]float64
}

func newLanczos(n int) *lanczos {
	l := &lanczos{basis: linalg.New(mostKrylov+1, n), x: make([]float64, n)}
	first, random := l.basis.Row(0), rand.New(rand.NewPCG(1, 1))
	for i := range first {
		first[i] = random.NormFloat64()
	}
	linalg.Scale(first, 1/norm(first), first)
	return l
}

// least estimates, from below, the least eigenvalue of U⁻ᵀDU⁻¹. Its error is a small share
// of that eigenvalue or of unit, whichever is larger.
func (l *lanczos) least(u, d linalg.Matrix, unit float64) float64 {
	for k := 0; ; k++ {
		next := l.basis.Row(k + 1)
		l.multiply(next, u, d, l.basis.Row(k))
		l.alpha[k] = linalg.Dot(next, l.basis.Row(k))
		for i := k; i >= 0; i-- {
			linalg.Axpy(next, -linalg.Dot(next, l.basis.Row(i)), l.basis.Row(i))
		}
		l.beta[k] = norm(next)
		last := k+1 == mostKrylov || !(l.beta[k] > 1e-8*max(unit, math.Abs(l.alpha[k])))
		if last || k+1 >= leastKrylov && k%2 == 1 {
			value, residual, gap := l.ritz(k + 1)
			if last || residual <= ritzTolerance*max(unit, -value) || value-4*residual > -unit {
				return value - residual*residual/max(residual, gap, math.SmallestNonzeroFloat64)
			}
		}
		linalg.Scale(next, 1/l.beta[k], next)
	}
}

func (l *lanczos) multiply(dst []float64, u, d linalg.Matrix, v []float64) {
	x := l.x
	for i := len(x) - 1; i >= 0; i-- {
		row := u.Row(i)
		x[i] = (v[i] - linalg.Dot(x[i+1:], row[i+1:])) / row[i]
	}
	for i := range dst {
		dst[i] = linalg.Dot(x, d.Row(i))
	}
	for i := range dst {
		row := u.Row(i)
		dst[i] /= row[i]
		linalg.Axpy(dst[i+1:], -dst[i], row[i+1:])
	}
}

// ritz returns the least eigenvalue of the tridiagonal matrix of order k, the residual of
// its vector, and its distance from the next.
func (l *lanczos) ritz(k int) (value, residual, gap float64) {
	values, beta := l.alpha, l.beta
	if !(norm(values[:k])+norm(beta[:k]) < math.MaxFloat64) || !(gonum.Implementation{}).Dsterf(k, values[:k], beta[:k-1]) {
		return math.Inf(-1), 0, 0
	}
	// The eigenvector, from its last entry upwards, which is the stable direction.
	value = values[0]
	below, entry, squares := 0.0, 1.0, 1.0
	for i := k - 1; i > 0; i-- {
		below, entry = entry, ((value-l.alpha[i])*entry-l.beta[i]*below)/l.beta[i-1]
		squares += entry * entry
	}
	return value, l.beta[k-1] / math.Sqrt(squares), values[min(1, k-1)] - value
}
