package cone

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

// PSD is the cone of positive semidefinite matrices with Nesterov–Todd scaling
// H(Z) = W Z W. Here W = RRᵀ = U diag(w) Uᵀ, and RᵀZR = R⁻¹SR⁻ᵀ = diag(λ). T is the
// congruence by U, and D holds the products wᵢwⱼ.
type PSD struct {
	order       int
	lambda, w   []float64
	r, rInverse linalg.Matrix // rInverse is R⁻ᵀ
	u, wInverse linalg.Matrix
	a, b, c     linalg.Matrix // scratch
	work        []float64
}

// Order returns the order of the matrix whose lower triangle has dim entries.
func Order(dim int) int { return int(math.Sqrt(float64(2 * dim))) }

// NewPSD returns the cone of matrices whose lower triangle has dim entries.
func NewPSD(dim int) *PSD {
	n := Order(dim)
	square := func() linalg.Matrix { return linalg.New(n, n) }
	return &PSD{
		order: n, lambda: make([]float64, n), w: make([]float64, n), work: make([]float64, 8*n),
		r: square(), rInverse: square(), u: square(), wInverse: square(), a: square(), b: square(), c: square(),
	}
}

// Dim implements Cone.
func (c *PSD) Dim() int { return c.order * (c.order + 1) / 2 }

// Degree implements Cone.
func (c *PSD) Degree() int { return c.order }

// Start implements Cone.
func (c *PSD) Start(s, z []float64) {
	clear(s)
	for i := range c.order {
		s[i*(i+3)/2] = 1
	}
	copy(z, s)
}

// unpack writes the symmetric matrix that v stands for.
func unpack(m linalg.Matrix, v []float64) {
	n := m.Rows
	for i := range n {
		for j, e := range v[:i] {
			m.Data[i*n+j], m.Data[j*n+i] = e*(1/math.Sqrt2), e*(1/math.Sqrt2)
		}
		m.Data[i*n+i], v = v[i], v[i+1:]
	}
}

// pack writes the vector that stands for the symmetric m.
func pack(v []float64, m linalg.Matrix) {
	for i := range m.Rows {
		linalg.Scale(v, math.Sqrt2, m.Row(i)[:i])
		v[i], v = m.At(i, i), v[i+1:]
	}
}

// congruence replaces m with qᵀ m q.
func (c *PSD) congruence(m, q linalg.Matrix) {
	linalg.Mul(c.c, 1, m, q)
	linalg.Mul(m, 1, q.T(), c.c)
}

// root writes the upper Cholesky factor of the matrix that v stands for.
func root(m linalg.Matrix, v []float64) bool {
	unpack(m, v)
	ok := linalg.Cholesky(m)
	for i := range m.Rows {
		clear(m.Row(i)[:i])
	}
	return ok
}

// exceeds reports whether every eigenvalue of the symmetric m is above least.
func (c *PSD) exceeds(m linalg.Matrix, least float64) bool {
	copy(c.c.Data, m.Data)
	for i := range c.order {
		c.c.Row(i)[i] -= least
	}
	return linalg.Cholesky(c.c)
}

// singular destroys m to find its singular values and left vectors.
func (c *PSD) singular(m, left linalg.Matrix, values []float64) bool {
	n := c.order
	return isFinite(m.Data) && gonum.Implementation{}.Dgesvd(lapack.SVDAll, lapack.SVDNone,
		n, n, m.Data, n, values, left.Data, n, nil, 1, c.work, len(c.work)) && values[n-1] > 0
}

func isFinite(x []float64) bool { return linalg.Dot(x, x) <= math.MaxFloat64 }

// Scale implements Cone. With S = AᵀA, Z = BᵀB and ABᵀ = Q diag(λ) Vᵀ, R is AᵀQ/√λ and
// R⁻ᵀ is A⁻¹Q√λ.
func (c *PSD) Scale(s, z []float64) bool {
	if !root(c.a, s) || !root(c.b, z) {
		return false
	}
	linalg.Mul(c.c, 1, c.a, c.b.T())
	q := c.rInverse
	if !c.singular(c.c, q, c.lambda) {
		return false
	}
	linalg.Mul(c.r, 1, c.a.T(), q)
	linalg.SolveUpper(c.a, q)
	for j, v := range c.lambda {
		v = math.Sqrt(v)
		for i := range c.order {
			c.r.Row(i)[j] /= v
			q.Row(i)[j] *= v
		}
	}
	copy(c.c.Data, c.r.Data)
	ok := c.singular(c.c, c.u, c.w)
	for i, v := range c.w {
		c.w[i] = v * v
	}
	return ok
}

// Diagonal implements Cone.
func (c *PSD) Diagonal(d []float64) {
	for i, w := range c.w {
		linalg.Scale(d[i*(i+1)/2:], w, c.w[:i+1])
	}
}

// Forward implements Cone.
func (c *PSD) Forward(dst, v []float64) {
	unpack(c.a, v)
	c.congruence(c.a, c.u)
	pack(dst, c.a)
}

// Backward implements Cone.
func (c *PSD) Backward(dz, hdz, y []float64) {
	unpack(c.a, y)
	for i, wi := range c.w {
		for j, wj := range c.w {
			c.b.Row(i)[j] = wi * wj * c.a.At(i, j)
		}
	}
	c.congruence(c.a, c.u.T())
	pack(dz, c.a)
	c.congruence(c.b, c.u.T())
	pack(hdz, c.b)
}

// Transposed writes Tᵀy.
func (c *PSD) Transposed(dst, y []float64) {
	unpack(c.a, y)
	c.congruence(c.a, c.u.T())
	pack(dst, c.a)
}

// Invert prepares Weigh for the pair last given to Scale.
func (c *PSD) Invert() { linalg.Mul(c.wInverse, 1, c.rInverse, c.rInverse.T()) }

// Weigh writes H⁻¹v, for a v given by its nonzero entries.
func (c *PSD) Weigh(dst []float64, v []conic.Term) {
	n, inverse := c.order, c.wInverse
	if len(v) > n/2 {
		clear(dst)
		for _, t := range v {
			dst[t.Var] = t.Coef
		}
		unpack(c.a, dst)
		c.congruence(c.a, inverse)
		pack(dst, c.a)
		return
	}
	// Each entry brings two outer products of rows of W⁻¹.
	left, right := linalg.Over(c.a.Data, 2*len(v), n), linalg.Over(c.b.Data, 2*len(v), n)
	for k, t := range v {
		i := (int(math.Sqrt(float64(8*t.Var+1))) - 1) / 2
		j, share := int(t.Var)-i*(i+1)/2, 1/math.Sqrt2
		if i == j {
			share = 0.5
		}
		linalg.Scale(left.Row(2*k), share*t.Coef, inverse.Row(i))
		linalg.Scale(left.Row(2*k+1), share*t.Coef, inverse.Row(j))
		copy(right.Row(2*k), inverse.Row(j))
		copy(right.Row(2*k+1), inverse.Row(i))
	}
	linalg.Mul(c.c, 1, left.T(), right)
	pack(dst, c.c)
}

// scaled leaves R⁻¹ dS R⁻ᵀ in a and Rᵀ dZ R in b.
func (c *PSD) scaled(ds, dz []float64) {
	unpack(c.a, ds)
	c.congruence(c.a, c.rInverse)
	unpack(c.b, dz)
	c.congruence(c.b, c.r)
}

// Target implements Cone with Mehrotra's corrector.
func (c *PSD) Target(r, s, _, ds, dz []float64, mu, weight float64) {
	c.scaled(ds, dz)
	linalg.Mul(c.c, weight, c.a, c.b)
	for i, li := range c.lambda {
		row := c.a.Row(i)
		for j, lj := range c.lambda {
			row[j] = (c.c.At(i, j) + c.c.At(j, i)) / (li + lj)
		}
		row[i] -= mu / li
	}
	c.congruence(c.a, c.r.T())
	pack(r, c.a)
	linalg.Axpy(r, 1, s)
}

// Step implements Cone, for the pair last given to Scale.
func (c *PSD) Step(_, _, ds, dz []float64, limit float64) float64 {
	c.scaled(ds, dz)
	n, values := c.order, c.work[:c.order]
	for _, m := range [...]linalg.Matrix{c.a, c.b} {
		for i, li := range c.lambda {
			for j, lj := range c.lambda {
				m.Row(i)[j] /= math.Sqrt(li * lj)
			}
		}
		if c.exceeds(m, -1/limit) {
			continue
		}
		if !isFinite(m.Data) || !(gonum.Implementation{}).Dsyev(lapack.EVNone, blas.Upper, n, m.Data, n, values, c.work[n:], 7*n) {
			return 0
		}
		if values[0]*limit < -1 {
			limit = -1 / values[0]
		}
	}
	return limit
}

// Central implements Cone: the eigenvalues of SZ.
func (c *PSD) Central(s, z []float64, least float64) bool {
	if !root(c.a, s) {
		return false
	}
	unpack(c.b, z)
	c.congruence(c.b, c.a.T())
	return c.exceeds(c.b, least)
}

// WithinPSD is Within for the semidefinite cone, with scratch of twice the length of v. The slack of an off-diagonal entry is
// spent on the two diagonal entries beside it, in proportion to their sizes.
func WithinPSD(v, slack, scratch []float64, tol float64) bool {
	n := Order(len(v))
	a, size := scratch[:n*n], scratch[n*n:][:n]
	clear(a)
	for i := range n {
		k := i * (i + 3) / 2
		if a[i*n+i] = v[k] + tol*slack[k]; !(a[i*n+i] >= 0) {
			return false
		}
		size[i] = math.Sqrt(a[i*n+i])
	}
	for i := range n {
		for j := range i {
			k := i*(i+1)/2 + j
			room := tol * slack[k]
			if room >= size[i]*size[j] {
				a[j*n+i] = math.Copysign(max(0, math.Abs(v[k])-room), v[k])
				continue
			}
			a[j*n+i] = v[k]
			a[i*n+i] += room * size[i] / size[j] / float64(n)
			a[j*n+j] += room * size[j] / size[i] / float64(n)
		}
	}
	for i := range n {
		a[i*n+i] += 1e-300 // a zero row is semidefinite
	}
	return linalg.Cholesky(linalg.Over(a, n, n))
}
