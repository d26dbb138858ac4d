package cone

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// PSD is the cone of positive semidefinite matrices with Nesterov–Todd scaling
// H(Z) = W Z W. Here W = RRᵀ = U diag(w) Uᵀ, and RᵀZR = R⁻¹SR⁻ᵀ = diag(λ). T is the
// congruence by U, and D holds the products wᵢwⱼ.
type PSD struct {
	order       int
	lambda, w   []float64
	r, rInverse *mat.Dense // rInverse is R⁻ᵀ
	u           *mat.Dense
	a, b, c     *mat.Dense // scratch
}

// Order returns the order of the matrix whose lower triangle has dim entries.
func Order(dim int) int { return int(math.Sqrt(float64(2 * dim))) }

// NewPSD returns the cone of matrices whose lower triangle has dim entries.
func NewPSD(dim int) *PSD {
	n := Order(dim)
	square := func() *mat.Dense { return mat.NewDense(n, n, nil) }
	return &PSD{
		order: n, lambda: make([]float64, n), w: make([]float64, n),
		r: square(), rInverse: square(), u: square(), a: square(), b: square(), c: square(),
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
func (c *PSD) unpack(m *mat.Dense, v []float64) {
	n, data, k := c.order, m.RawMatrix().Data, 0
	for i := range n {
		for j := range i {
			data[i*n+j], data[j*n+i] = v[k+j]/math.Sqrt2, v[k+j]/math.Sqrt2
		}
		data[i*n+i] = v[k+i]
		k += i + 1
	}
}

// pack writes the vector that stands for m's symmetric part.
func (c *PSD) pack(v []float64, m *mat.Dense) {
	n, data, k := c.order, m.RawMatrix().Data, 0
	for i := range n {
		for j := range i {
			v[k+j] = (data[i*n+j] + data[j*n+i]) / math.Sqrt2
		}
		v[k+i] = data[i*n+i]
		k += i + 1
	}
}

// congruence replaces m with qᵀ m q.
func (c *PSD) congruence(m *mat.Dense, q mat.Matrix) {
	c.c.Mul(m, q)
	m.Mul(q.T(), c.c)
}

// root writes the Cholesky factor of the matrix that v stands for.
func (c *PSD) root(m *mat.Dense, v []float64) bool {
	c.unpack(m, v)
	return cholesky(m.RawMatrix().Data, c.order)
}

// cholesky replaces the row-major matrix a with its lower factor.
func cholesky(a []float64, n int) bool {
	for i := range n {
		row := a[i*n : i*n+n]
		for j := range i {
			row[j] = (row[j] - dot(row[:j], a[j*n:])) / a[j*n+j]
		}
		pivot := row[i] - dot(row[:i], row)
		if !(pivot > 0 && pivot < math.MaxFloat64) {
			return false
		}
		row[i] = math.Sqrt(pivot)
		clear(row[i+1:])
	}
	return true
}

// pair leaves the factors of S and Z in a and b, and LzᵀLs in c.
func (c *PSD) pair(s, z []float64) bool {
	if !c.root(c.a, s) || !c.root(c.b, z) {
		return false
	}
	c.c.Mul(c.b.T(), c.a)
	return true
}

// Scale implements Cone.
func (c *PSD) Scale(s, z []float64) bool {
	var svd mat.SVD
	if !c.pair(s, z) || !svd.Factorize(c.c, mat.SVDFull) {
		return false
	}
	svd.Values(c.lambda)
	if !(c.lambda[c.order-1] > 0) {
		return false
	}
	byRoot := func(_, j int, v float64) float64 { return v / math.Sqrt(c.lambda[j]) }
	svd.VTo(c.c)
	c.c.Apply(byRoot, c.c)
	c.r.Mul(c.a, c.c)
	svd.UTo(c.c)
	c.c.Apply(byRoot, c.c)
	c.rInverse.Mul(c.b, c.c)
	if !svd.Factorize(c.r, mat.SVDFullU) {
		return false
	}
	svd.UTo(c.u)
	for i, v := range svd.Values(c.w) {
		c.w[i] = v * v
	}
	return true
}

// Diagonal implements Cone.
func (c *PSD) Diagonal(d []float64) {
	k := 0
	for i, wi := range c.w {
		for _, wj := range c.w[:i+1] {
			d[k] = wi * wj
			k++
		}
	}
}

// Forward implements Cone.
func (c *PSD) Forward(dst, v []float64) {
	c.unpack(c.a, v)
	c.congruence(c.a, c.u)
	c.pack(dst, c.a)
}

// Backward implements Cone.
func (c *PSD) Backward(dz, hdz, y []float64) {
	c.unpack(c.a, y)
	c.b.Apply(func(i, j int, v float64) float64 { return v * c.w[i] * c.w[j] }, c.a)
	c.congruence(c.a, c.u.T())
	c.pack(dz, c.a)
	c.congruence(c.b, c.u.T())
	c.pack(hdz, c.b)
}

// scaled leaves R⁻¹ dS R⁻ᵀ in a and Rᵀ dZ R in b.
func (c *PSD) scaled(ds, dz []float64) {
	c.unpack(c.a, ds)
	c.congruence(c.a, c.rInverse)
	c.unpack(c.b, dz)
	c.congruence(c.b, c.r)
}

// Target implements Cone with Mehrotra's corrector.
func (c *PSD) Target(r, s, _, ds, dz []float64, mu, weight float64) {
	c.scaled(ds, dz)
	c.c.Mul(c.a, c.b)
	c.a.Apply(func(i, j int, v float64) float64 {
		if v *= weight; i == j {
			v -= mu
		}
		return 2 * v / (c.lambda[i] + c.lambda[j])
	}, c.c)
	c.congruence(c.a, c.r.T())
	c.pack(r, c.a)
	for i := range r {
		r[i] += s[i]
	}
}

// Step implements Cone, for the pair last given to Scale.
func (c *PSD) Step(_, _, ds, dz []float64, limit float64) float64 {
	c.scaled(ds, dz)
	for _, m := range [...]*mat.Dense{c.a, c.b} {
		m.Apply(func(i, j int, v float64) float64 { return v / math.Sqrt(c.lambda[i]*c.lambda[j]) }, m)
		var eigen mat.EigenSym
		if sum := mat.Sum(m); sum-sum != 0 || !eigen.Factorize(mat.NewSymDense(c.order, m.RawMatrix().Data), false) {
			return 0
		}
		if least := eigen.RawValues()[0]; least*limit < -1 {
			limit = -1 / least
		}
	}
	return limit
}

// Centrality implements Cone: the least eigenvalue of SZ.
func (c *PSD) Centrality(s, z []float64) float64 {
	var svd mat.SVD
	if !c.pair(s, z) || !svd.Factorize(c.c, mat.SVDNone) {
		return 0
	}
	least := svd.Values(nil)[c.order-1]
	return least * least
}

// withinPSD is Within for the semidefinite cone. The slack of an off-diagonal entry is
// spent on the two diagonal entries beside it, in proportion to their sizes.
func withinPSD(v, slack []float64, tol float64) bool {
	n := Order(len(v))
	a := make([]float64, n*n)
	size := make([]float64, n)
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
				a[i*n+j] = math.Copysign(max(0, math.Abs(v[k])-room), v[k])
				continue
			}
			a[i*n+j] = v[k]
			a[i*n+i] += room * size[i] / size[j] / float64(n)
			a[j*n+j] += room * size[j] / size[i] / float64(n)
		}
	}
	for i := range n {
		a[i*n+i] += 1e-300 // a zero row is semidefinite
	}
	return cholesky(a, n)
}
