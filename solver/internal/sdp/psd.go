package sdp

import (
	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

// psd is a semidefinite block with the scaling W(V) = sym(Z V S⁻¹) of Helmberg, Rendl,
// Vanderbei and Wolkowicz, Kojima, Shindoh and Hara, and Monteiro. It needs no eigenvalues,
// and every V that it meets has the pattern of the data.
type psd struct {
	*pencil
	crew         team
	s, z         linalg.Matrix
	rootS, rootZ linalg.Matrix // the upper Cholesky factors
	inverse      linalg.Matrix // S⁻¹
	scratch      linalg.Matrix
	krylov       *lanczos
}

func newPSD(data *pencil, crew team) *psd {
	n := data.order
	b := &psd{pencil: data, crew: crew, rootS: linalg.New(n, n), rootZ: linalg.New(n, n), inverse: linalg.New(n, n), scratch: linalg.New(n, n)}
	if n >= lanczosOrder {
		b.krylov = newLanczos(n)
	}
	return b
}

func (b *psd) square(v []float64) linalg.Matrix { return linalg.Over(v, b.order, b.order) }

func (b *psd) cube() float64 { return float64(b.order) * float64(b.order) * float64(b.order) }

func (b *psd) degree() int { return b.order }

func (b *psd) start(s, z []float64) {
	for i := range b.order {
		s[i*b.order+i], z[i*b.order+i] = 1, 1
	}
}

func (b *psd) scale(s, z []float64) bool {
	b.s, b.z = b.square(s), b.square(z)
	copy(b.rootS.Data, s)
	copy(b.rootZ.Data, z)
	roots, definite := [...]linalg.Matrix{b.rootS, b.rootZ}, [2]bool{}
	b.crew.run(2, b.cube(), func(i int) { definite[i] = linalg.Cholesky(roots[i]) })
	if !definite[0] || !definite[1] {
		return false
	}
	b.invert()
	return true
}

// invert computes S⁻¹ = LᵀL from L = U⁻ᵀ, by panels of columns that skip the zeros of L.
func (b *psd) invert() {
	const panel = 96
	n, lower := b.order, b.scratch
	clear(lower.Data)
	for i := range n {
		lower.Data[i*n+i] = 1
	}
	panels := (n + panel - 1) / panel
	b.crew.run(panels, b.cube(), func(k int) {
		j := k * panel
		linalg.SolveLower(b.rootS.View(j, j, n-j, n-j).T(), lower.View(j, j, n-j, min(panel, n-j)))
	})
	b.crew.run(panels, b.cube(), func(k int) {
		j := k * panel
		width := min(panel, n-j)
		linalg.Mul(b.inverse.View(0, j, j+width, width), 1, lower.View(j, 0, n-j, j+width).T(), lower.View(j, j, n-j, width))
	})
	mirror(b.inverse, 1, 0)
}

// mirror sets both of each pair of mirrored entries to a combination of the upper and the
// lower one. The diagonal stays.
func mirror(m linalg.Matrix, upper, lower float64) {
	const tile = 16
	data, stride := m.Data, m.RowStride
	for left := 0; left < m.Rows; left += tile {
		right := min(left+tile, m.Rows)
		for i := range right {
			for j := max(left, i+1); j < right; j++ {
				v := upper * data[i*stride+j]
				if lower != 0 {
					v += lower * data[j*stride+i]
				}
				data[i*stride+j], data[j*stride+i] = v, v
			}
		}
	}
}

// triple writes the symmetric part of left·V·S⁻¹, for a V with the pattern of the data.
func (b *psd) triple(dst []float64, left linalg.Matrix, v []float64) {
	b.divide(v)
	b.crew.mul(b.square(dst), left, b.scratch)
	mirror(b.square(dst), 0.5, 0.5)
}

// divide leaves V·S⁻¹ in scratch.
func (b *psd) divide(v []float64) {
	n := b.order
	if b.pattern == nil {
		b.crew.mul(b.scratch, b.square(v), b.inverse)
	} else {
		for i, columns := range b.pattern {
			row := b.scratch.Row(i)
			linalg.Scale(row, v[i*n+i], b.inverse.Row(i))
			for _, j := range columns {
				linalg.Axpy(row, v[i*n+int(j)], b.inverse.Row(int(j)))
			}
		}
	}
}

// applyAndWeigh adds Ay to ds and writes W ds. Coefficients of rank one enter the product
// as vectors: where Z has no interior their y runs off, and would drown the rest in rounding.
func (b *psd) applyAndWeigh(ds, dz, y []float64) {
	for k := range b.coefficients {
		if c := &b.coefficients[k]; c.sign == 0 {
			c.addTo(ds, b.order, y[c.variable])
		}
	}
	b.divide(ds)
	row := dz[:b.order]
	for k := range b.coefficients {
		if c := &b.coefficients[k]; c.sign != 0 {
			combine(row, c.factors[0].v, b.inverse)
			for _, t := range c.factors[0].u {
				linalg.Axpy(b.scratch.Row(int(t.Var)), y[c.variable]*t.Coef, row)
			}
			c.addTo(ds, b.order, y[c.variable])
		}
	}
	b.crew.mul(b.square(dz), b.z, b.scratch)
	mirror(b.square(dz), 0.5, 0.5)
}

func (b *psd) weigh(dst, v []float64) { b.triple(dst, b.z, v) }

func (b *psd) target(t, ds, dz []float64, mu, weight float64) {
	if weight == 0 {
		clear(t)
	} else {
		b.triple(t, b.square(dz), ds)
		linalg.Scale(t, -weight, t)
	}
	linalg.Axpy(t, mu, b.inverse.Data)
	linalg.Axpy(t, -1, b.z.Data)
}

func (b *psd) primalStep(ds []float64, limit float64) float64 { return b.step(b.s, b.rootS, ds, limit) }
func (b *psd) dualStep(dz []float64, limit float64) float64   { return b.step(b.z, b.rootZ, dz, limit) }

func (b *psd) step(x, root linalg.Matrix, dx []float64, limit float64) float64 {
	if b.krylov != nil {
		return reach(1, b.krylov.least(root, b.square(dx), 1/limit), limit)
	}
	return bisect(limit, func(length float64) bool {
		copy(b.scratch.Data, x.Data)
		linalg.Axpy(b.scratch.Data, length, dx)
		return linalg.Cholesky(b.scratch)
	})
}

// bisect returns a length within a hundredth of the longest, up to limit, that is inside.
func bisect(limit float64, inside func(length float64) bool) float64 {
	if inside(limit) {
		return limit
	}
	low := 0.75 * limit
	for !inside(low) {
		if limit, low = low, low/2; !(low > shortestStep) {
			return 0
		}
	}
	for limit > 1.01*low {
		if middle := (low + limit) / 2; inside(middle) {
			low = middle
		} else {
			limit = middle
		}
	}
	return low
}
