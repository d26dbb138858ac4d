package ipm

import (
	"context"
	"errors"
	"math"

	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

const (
	// shortestStep is the length below which a step counts as none.
	shortestStep = 1e-7
	// longestStep leaves a millionth of the residuals, and with them of each slack.
	longestStep = 1 - 1e-6
	// overshoot is how far past a full step the boundary is looked for.
	overshoot = 1.02
	// nearestBoundary is the most of the way to the boundary that a step ever goes.
	nearestBoundary = 0.9999

	// A factorisation that had pivots repaired and leaves brokenMiss times the allowed error,
	// or any that leaves uselessMiss times it, is done again with more regularisation.
	brokenMiss  = 10
	uselessMiss = 1e6
	// slowMiss is the error after refinement from which the next iteration gets less.
	slowMiss            = 0.03
	leastRegularisation = 1e-13
	mostRegularisation  = 1e-7

	// A factorisation of costlyFactor operations for each nonzero pays for mostCorrectors,
	// and so does any whose step is under shortStep.
	shortStep      = 0.5
	costlyFactor   = 150
	mostCorrectors = 2
)

var errStalled = errors.New("no further progress")

// advance takes one predictor-corrector step (Mehrotra, SIAM J. Optim. 2, 1992).
func (m *method) advance(ctx context.Context, threads int) error {
	for _, b := range m.blocks {
		if !b.Scale(m.s[b.from:b.to], m.z[b.from:b.to]) {
			return errStalled
		}
	}
	if err := m.predict(ctx, threads); err != nil {
		return err
	}
	reach := min(1, m.longest(m.predictor))
	sigma := (1 - reach) * min((1-reach)*(1-reach), 0.25)
	m.correct(sigma, 1)
	if m.length < max(0.1*reach, 0.01) {
		// The correction was made for a full predictor step, and has misled.
		m.correct(max(sigma, 0.5), reach*reach)
	} else {
		for range mostCorrectors {
			if m.length > 0.9 || !m.costly && m.length > shortStep || !m.recentre(sigma) {
				break
			}
		}
	}
	if !(m.length > shortestStep) {
		return errStalled
	}
	if m.miss > slowMiss && m.regularisation > max(10*m.unstable, leastRegularisation) {
		m.regularisation /= 5
	}
	linalg.Axpy(m.x, m.length, m.step.x)
	linalg.Axpy(m.s, m.length, m.step.s)
	linalg.Axpy(m.z, m.length, m.step.z)
	m.tau += m.length * m.step.tau
	m.kappa += m.length * m.step.kappa
	return nil
}

// predict factors the Newton system and finds the step that aims straight at a solution.
func (m *method) predict(ctx context.Context, threads int) error {
	k := m.system.k
	k.update(m.s, m.z)
	for {
		size := m.sizes()
		if err := k.factorise(ctx, size, m.regularisation, threads); err != nil {
			return err
		}
		m.weigh(size)
		m.border()
		copy(m.target, m.s)
		m.targetKappa = m.tau * m.kappa
		m.newton(m.predictor, 1, predictorError)
		if m.miss < brokenMiss || m.miss < uselessMiss && k.repaired == 0 || m.regularisation > mostRegularisation {
			return nil
		}
		m.unstable, m.regularisation = m.regularisation, 30*m.regularisation
	}
}

// correct finds the step that aims at sigma·μ, with weight times the higher-order term.
func (m *method) correct(sigma, weight float64) {
	p, mu := m.predictor, sigma*m.mu
	for _, b := range m.blocks {
		i, j := b.from, b.to
		b.Target(m.target[i:j], m.s[i:j], m.z[i:j], p.s[i:j], p.z[i:j], mu, weight)
	}
	m.targetKappa = m.tau*m.kappa - mu + weight*p.tau*p.kappa
	m.findStep(sigma)
}

// recentre is Gondzio's corrector (Comput. Optim. Appl. 6, 1996): it moves the products of the
// inequalities that would stray on a longer step. A cone that would stray is aimed further inside,
// with the higher-order term of that step. It reports whether the step has grown.
func (m *method) recentre(sigma float64) bool {
	d, before, mu := m.step, m.length, sigma*m.mu
	hoped := min(1, 1.3*before+0.2)
	move := func(s, ds, z, dz float64) float64 {
		product := (s + hoped*ds) * (z + hoped*dz)
		return max(min(max(product, mu/10), 10*mu)-product, -10*mu) / hoped
	}
	for i := range m.inequalities {
		m.target[i] -= move(m.s[i], d.s[i], m.z[i], d.z[i]) / m.z[i]
	}
	for _, b := range m.blocks[2:] {
		i, j := b.from, b.to
		for e := i; e < j; e++ {
			m.trialS[e], m.trialZ[e] = m.s[e]+hoped*d.s[e], m.z[e]+hoped*d.z[e]
		}
		if !b.Central(m.trialS[i:j], m.trialZ[i:j], mu/10) {
			deeper := max(mu, m.mu*min(0.5, 1.5/float64(b.Degree())))
			b.Target(m.target[i:j], m.s[i:j], m.z[i:j], d.s[i:j], d.z[i:j], deeper, hoped)
		}
	}
	m.targetKappa -= move(m.tau, d.tau, m.kappa, d.kappa)
	m.predictor, m.step = m.step, m.predictor
	if m.findStep(sigma); m.length > 1.02*before {
		return true
	}
	m.predictor, m.step, m.length = m.step, m.predictor, before
	return false
}

// findStep sets m.step and m.length for the present targets.
func (m *method) findStep(sigma float64) {
	if m.newton(m.step, 1-sigma, correctorError); !(m.miss < math.MaxFloat64) {
		m.length = 0
		return
	}
	fraction := m.stepFraction
	if m.bold {
		fraction = max(fraction, min(1-sigma, nearestBoundary))
	}
	m.length = min(fraction*m.longest(m.step), longestStep)
	for m.length > shortestStep && !m.staysCentral(m.length) {
		m.length = max(0.85*m.length, 1-4*(1-m.length))
	}
}

// longest returns the length, up to overshoot, at which d reaches the boundary.
func (m *method) longest(d *iterate) float64 {
	limit := overshoot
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
		if !b.Central(m.trialS[b.from:b.to], m.trialZ[b.from:b.to], least) {
			return false
		}
	}
	return least > 0
}
