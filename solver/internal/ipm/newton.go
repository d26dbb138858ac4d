package ipm

import (
	"context"
	"errors"
	"math"
)

const (
	// The share of the present residuals by which the linear equations may be missed.
	predictorError = 1e-1
	correctorError = 1e-3
	// noise is the relative error below which refinement gains nothing.
	noise = 1e-15
	// shortestStep is the length below which a step counts as none.
	shortestStep = 1e-7
)

var errStalled = errors.New("no further progress")

// advance takes one predictor-corrector step.
func (m *method) advance(ctx context.Context, threads int) error {
	for _, b := range m.blocks {
		if !b.Scale(m.s[b.from:b.to], m.z[b.from:b.to]) {
			return errStalled
		}
	}
	k := m.system.k
	k.update(m.s, m.z)
	if err := k.factorise(ctx, m.sizes(), m.regularisation, threads); err != nil {
		return err
	}
	m.border()
	m.weigh()

	copy(m.target, m.s)
	m.newton(m.predictor, 1, m.tau*m.kappa, predictorError)
	reach := m.longest(m.predictor)
	sigma := (1 - reach) * min((1-reach)*(1-reach), 0.25)
	m.length = m.correct(sigma, 1)
	if m.length < 0.1*reach || m.length < 0.01 {
		m.length = m.correct(max(sigma, 0.5), reach*reach)
	}
	if !(m.length > shortestStep) {
		return errStalled
	}
	axpy(m.x, m.length, m.step.x)
	axpy(m.s, m.length, m.step.s)
	axpy(m.z, m.length, m.step.z)
	m.tau += m.length * m.step.tau
	m.kappa += m.length * m.step.kappa
	return nil
}

// sizes returns the size of each unknown of the KKT system, with τ as the least.
func (m *method) sizes() []float64 {
	k, size := m.system.k, m.long
	fx, fz := m.tau*tune("FX",1), m.tau*tune("FZ",1)
	for j, x := range m.x {
		size[j] = max(math.Abs(x), fx)
	}
	for i := m.bounds; i < len(m.sides); i++ {
		size[m.n+i-m.bounds] = max(math.Abs(m.z[i]), fz)
	}
	for i := range k.parts {
		p := &k.parts[i]
		fill(size[p.at:p.at+p.width], max(largest(m.z[p.from:p.to]), fz))
		if p.wide != nil {
			size[p.at+p.width-1] = max(m.s[p.from], fx)
		}
	}
	return size
}

// correct computes the step that aims at sigma·μ, and returns its length.
func (m *method) correct(sigma, weight float64) float64 {
	p, mu := m.predictor, sigma*m.mu
	for _, b := range m.blocks {
		i, j := b.from, b.to
		b.Target(m.target[i:j], m.s[i:j], m.z[i:j], p.s[i:j], p.z[i:j], mu, weight)
	}
	m.newton(m.step, 1-sigma, m.tau*m.kappa-mu+weight*p.tau*p.kappa, correctorError)
	if !(m.miss < math.MaxFloat64) {
		return 0
	}
	length := m.longest(m.step) * m.stepFraction
	for length > shortestStep && !m.staysCentral(length) {
		length *= 0.85
	}
	return length
}

// border sets the row and column of σ = dτ/τ. While the iterate heads for a solution the
// unknowns are dx − σx and dz − σz: then the border is made of residuals, its pivot is
// free of cancellation, and the regularisation acts on the change of x/τ alone.
func (m *method) border() {
	b, k := m.system, m.system.k
	if m.centred = m.tau > m.kappa*tune("CEN", 1); m.centred {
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

// weigh sets the error that each equation may have: as much as its residual, or as would
// change the gap by the gap's own size.
func (m *method) weigh() {
	k, weight := m.system.k, m.system.weight
	floor, gap := m.mu/max(m.sizeX, m.sizeZ), m.mu*m.degree
	dual := max(m.dual*m.sizeZ, floor, noise/correctorError*m.sizeZ)
	primal := max(m.primal*m.sizeX, floor, noise/correctorError*m.sizeX)
	fill(weight[:m.n], 1/dual)
	for i := m.n; i < k.size; i++ {
		// √(μD) is the size of the slack, whose rounding no solve can undo.
		weight[i] = 1 / (primal + noise/correctorError*math.Sqrt(m.mu*math.Abs(k.diagonal[i])))
	}
	weight[k.size] = 1 / gap
}

// newton finds the step d that removes the share eta of the residuals and satisfies
// ds + H dz = −m.target and κ dτ + τ dκ = −targetKappa.
func (m *method) newton(d *iterate, eta, targetKappa, goal float64) {
	k := m.system.k
	for j, r := range m.rx {
		m.long[j] = -eta * r
	}
	for i, r := range m.rz {
		m.rows[i] = m.target[i] - eta*r
	}
	k.forward(m.long, m.rows)
	last := targetKappa - eta*m.tau*m.rtau
	if m.centred {
		last = targetKappa - eta*m.mu*m.degree + dot(m.z, m.target)
	}
	var sigma float64
	sigma, m.miss = m.system.solve(m.long, last, goal)
	copy(d.x, m.long)
	k.backward(d.z, d.s, m.long)
	for i, r := range m.target {
		d.s[i] = -r - d.s[i]
	}
	if m.centred {
		axpy(d.x, sigma, m.x)
		axpy(d.z, sigma, m.z)
		axpy(d.s, -sigma, m.s)
	}
	d.tau, d.kappa = sigma*m.tau, -targetKappa/m.tau-sigma*m.kappa
}

// longest returns the length, up to 1, at which d reaches the boundary.
func (m *method) longest(d *iterate) float64 {
	limit := 1.0
	if d.tau < 0 {
		limit = min(limit, -m.tau/d.tau)
	}
	if d.kappa < 0 {
		limit = min(limit, -m.kappa/d.kappa)
	}
	for _, b := range m.blocks {
		i, j := b.from, b.to
		limit = b.Step(m.s[i:j], m.z[i:j], d.s[i:j], d.z[i:j], limit)
	}
	return limit
}

// staysCentral reports whether a step of this length leaves every cone near the central path.
func (m *method) staysCentral(length float64) bool {
	d := m.step
	product := (m.tau + length*d.tau) * (m.kappa + length*d.kappa)
	sum := product
	for i := range m.s {
		s, z := m.s[i]+length*d.s[i], m.z[i]+length*d.z[i]
		m.trialS[i], m.trialZ[i], sum = s, z, sum+s*z
	}
	least := m.neighbourhood * sum / m.degree
	for _, b := range m.blocks[2:] {
		if !(b.Centrality(m.trialS[b.from:b.to], m.trialZ[b.from:b.to]) > least) {
			return false
		}
	}
	return least > 0
}
