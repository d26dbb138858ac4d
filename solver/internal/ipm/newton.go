package ipm

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

const (
	// The share of the present residuals by which the linear equations may be missed.
	predictorError = 1e-1
	correctorError = 1e-3
	// noise, times correctorError, is the relative error below which refinement gains nothing.
	noise = 1e-12
)

// sizes returns the size of each unknown of the KKT system, with τ as the least.
func (m *method) sizes() []float64 {
	k, size := m.system.k, m.long
	copy(size, m.x)
	copy(size[m.n:], m.z[m.bounds:len(m.sides)])
	for i := range k.parts {
		p := &k.parts[i]
		s, y := m.s[p.from:p.to], size[p.at:p.at+p.width]
		// The multiplier in the cone's coordinates is T⁻ᵀz = D⁻¹T s.
		p.Forward(y, s)
		for e := range y {
			y[e] /= k.diagonal[p.at+e]
		}
		if p.wide != nil {
			copy(y, m.z[p.from:p.to])
			y[p.width-1] = largest(s[2:])
		}
	}
	size = size[:k.size]
	for i, v := range size {
		size[i] = greater(math.Abs(v), m.tau)
	}
	return size
}

// border sets the row and column of σ = dτ/τ. While the iterate heads for a solution the
// unknowns are dx − σx and dz − σz: then the border is made of residuals, its pivot is
// free of cancellation, and the regularisation acts on the change of x/τ alone.
func (m *method) border() {
	b, k := m.system, m.system.k
	if m.centred = m.tau > m.kappa; m.centred {
		copy(b.column, m.rx)
		copy(b.row, m.rx)
		for i, r := range m.rz {
			m.rows[i], m.target[i] = r-2*m.s[i], -r
		}
		k.forward(b.column, m.rows)
		k.forward(b.row, m.target)
		b.corner = -m.mu * m.degree
	} else {
		for j, q := range m.q {
			b.column[j], b.row[j] = m.tau*q, m.tau*q+2*m.px[j]
		}
		for i, v := range m.b {
			m.rows[i] = m.tau * v
		}
		k.forward(b.row, m.rows)
		for i := m.n; i < len(b.row); i++ {
			b.column[i] = -b.row[i]
		}
		b.corner = -m.xPx - m.tau*m.kappa
	}
	b.prepare()
}

// weigh sets the error that each equation may have. That is no more than the largest
// residual of its kind, nor than would change the gap by its share; but it is never
// below the rounding of the equation's own terms.
func (m *method) weigh(size []float64) {
	k, weight := m.system.k, m.system.weight
	least, share := m.mu/max(m.sizeX, m.sizeZ), 10*m.mu*math.Sqrt(m.degree)
	dual := max(m.dual*m.sizeZ, least, noise*m.sizeZ)
	primal := max(m.primal*m.sizeX, least, noise*m.sizeX)
	for j, v := range size[:m.n] {
		weight[j] = 1 / lesser(dual, share/v+noise*k.term[j])
	}
	rows := func(from, to int, most float64) {
		for i := from; i < to; i++ {
			slack := math.Sqrt(m.mu * math.Abs(k.diagonal[i]))
			weight[i] = 1 / (lesser(primal, lesser(most, share/size[i])+noise*k.term[i]) + noise*slack)
		}
	}
	rows(m.n, k.size, math.MaxFloat64)
	for i := range k.parts {
		// A rotated cone with unlike heads magnifies errors on the way back from its coordinates.
		p := &k.parts[i]
		if c, ok := p.Cone.(interface{ Stretch() float64 }); ok {
			rows(p.at, p.at+p.width, primal/c.Stretch())
		}
	}
	weight[k.size] = 1 / (m.mu * m.degree)
}

// newton finds the step d that meets the targets and removes the share eta of the residuals.
func (m *method) newton(d *iterate, eta, goal float64) {
	k := m.system.k
	for j, r := range m.rx {
		m.long[j] = -eta * r
	}
	for i, r := range m.rz {
		m.rows[i] = m.target[i] - eta*r
	}
	k.forward(m.long, m.rows)
	last := m.targetKappa - eta*m.tau*m.rtau
	if m.centred {
		last = m.targetKappa - eta*m.mu*m.degree + linalg.Dot(m.z, m.target)
	}
	var sigma float64
	sigma, m.miss = m.system.solve(m.long, last, goal)
	copy(d.x, m.long)
	k.backward(d.z, d.s, m.long)
	for i, r := range m.target {
		d.s[i] = -r - d.s[i]
	}
	if m.centred {
		linalg.Axpy(d.x, sigma, m.x)
		linalg.Axpy(d.z, sigma, m.z)
		linalg.Axpy(d.s, -sigma, m.s)
	}
	d.tau, d.kappa = sigma*m.tau, -m.targetKappa/m.tau-sigma*m.kappa
}
