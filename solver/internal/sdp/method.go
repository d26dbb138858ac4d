package sdp

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

const (
	// shortestStep is the length below which a step counts as none.
	shortestStep = 1e-7
	// rounding is the share of the slack below which a primal residual is taken to be zero.
	rounding = 1e-14
	// neighbourhood is the least share of μ that the centrality of a vector cone may fall to.
	neighbourhood = 0.02
	// retreat shortens a step that turns out to leave a cone, at most mostRetreats times.
	retreat      = 0.8
	mostRetreats = 12
)

// iterate is a point of the homogeneous model, or a step from one.
type iterate struct {
	y, s, z    []float64
	tau, kappa float64
}

func newIterate(f *form) *iterate {
	return &iterate{y: make([]float64, len(f.c)), s: f.long(), z: f.long()}
}

// move adds d, times primal in y, s and τ and times dual in z and κ.
func (v *iterate) move(d *iterate, primal, dual float64) {
	linalg.Axpy(v.y, primal, d.y)
	linalg.Axpy(v.s, primal, d.s)
	linalg.Axpy(v.z, dual, d.z)
	v.tau, v.kappa = v.tau+primal*d.tau, v.kappa+dual*d.kappa
}

// method is one run of Mehrotra's predictor-corrector method on
//
//	Ay + bτ − s = 0,   Py + cτ − Aᵀz = 0,   κ + cᵀy + bᵀz + yᵀPy/τ = 0.
//
// Unless the strategy is homogeneous, τ stays 1, κ stays 0 and the last equation is left out.
type method struct {
	*form
	strategy
	iterate
	newton

	rp, rd []float64 // the residuals of the first two equations
	exact  bool      // whether rp is zero
	// complement is sᵀz + τκ, and mu its mean.
	complement, mu float64
	// The costs of the point divided by τ, and the norms of its residuals.
	primalCost, dualCost     float64
	primalError, dualError   float64
	primalLength, dualLength float64 // of the last step
}

func newMethod(f *form, plan strategy, crew team) *method {
	m := &method{form: f, strategy: plan, iterate: *newIterate(f), newton: newNewton(f, crew), rp: f.long(), rd: make([]float64, len(f.c))}
	m.start()
	return m
}

// start takes multiples of the cones' centres that are likely to exceed the solution. An
// inequality with more room than that at the origin starts with that room as its slack.
func (m *method) start() {
	widest := 1
	for _, b := range m.blocks[2:] {
		widest = max(widest, b.degree())
	}
	slack := m.slack * math.Sqrt(float64(widest))
	multiplier := m.multiplier * math.Sqrt(float64(widest))
	for _, b := range m.blocks {
		b.start(b.of(m.s), b.of(m.z))
	}
	linalg.Scale(m.s, slack, m.s)
	linalg.Scale(m.z, multiplier, m.z)
	for i := len(m.equal); i < m.linear(); i++ {
		if m.b[i] > slack {
			m.s[i], m.z[i] = m.b[i], slack*multiplier/m.b[i]
		}
	}
	if m.tau = 1; m.homogeneous {
		m.kappa = slack * multiplier
	}
	m.scale()
}

func (m *method) scale() bool {
	for _, b := range m.blocks {
		if !b.scale(b.of(m.s), b.of(m.z)) {
			return false
		}
	}
	return true
}

func (m *method) pairs() float64 {
	if m.homogeneous {
		return m.degree + 1
	}
	return max(1, m.degree)
}

// measure computes the residuals and errors.
func (m *method) measure() {
	linalg.Scale(m.rp, m.tau, m.b)
	m.apply(m.rp, m.y)
	linalg.Axpy(m.rp, -1, m.s)
	m.exact = true
	for i, b := range m.blocks {
		r, s := b.of(m.rp), b.of(m.s)
		if i == 1 {
			for k := range r {
				if math.Abs(r[k]) <= rounding*s[k] {
					r[k] = 0
				}
			}
		} else if norm(r) <= rounding*norm(s) {
			clear(r)
		}
		m.exact = m.exact && (i == 0 || norm(r) == 0)
	}
	clear(m.rd)
	m.curve(m.rd, 1, m.y)
	half := linalg.Dot(m.rd, m.y) / (2 * m.tau)
	linalg.Axpy(m.rd, m.tau, m.c)
	m.adjoint(m.rd, -1, m.z)
	m.complement = linalg.Dot(m.s, m.z) + m.tau*m.kappa
	m.mu = m.complement / m.pairs()
	m.primalCost, m.dualCost = (linalg.Dot(m.c, m.y)+half)/m.tau, -(linalg.Dot(m.b, m.z)+half)/m.tau
	m.primalError, m.dualError = m.primalResidual()/m.tau, largest(m.rd)/m.tau
}

// primalResidual measures each inequality against its own room.
func (m *method) primalResidual() float64 {
	worst := max(largest(m.rp[:len(m.equal)]), largest(m.rp[m.linear():]))
	for i := len(m.equal); i < m.linear(); i++ {
		worst = max(worst, math.Abs(m.rp[i])/max(1, m.b[i]))
	}
	return worst
}

// value returns a cost of the form in the program's units.
func (m *method) value(cost float64) float64 { return m.offset + cost*m.pointScale*m.costScale }

// gap is the relative gap that remains, in the program's units or the form's if that is more.
func (m *method) gap() float64 {
	gap := max(m.complement/(m.tau*m.tau), math.Abs(m.primalCost-m.dualCost))
	return gap / min(max(1, math.Abs(m.primalCost)), max(1, math.Abs(m.value(m.primalCost)))/(m.pointScale*m.costScale))
}

// remaining is the complementarity, but no less than its share of the difference of the costs.
// Once rounding holds up the residuals, the products still fall and that difference does not.
func (m *method) remaining() float64 {
	return max(m.complement, 0.1*math.Abs(m.primalCost-m.dualCost)*m.tau*m.tau)
}

// advance takes one step, and reports whether it could.
func (m *method) advance() bool {
	m.prepare()
	d := m.step
	linalg.Scale(m.target, -1, m.z)
	m.direct(1, -m.tau*m.kappa, false)
	primal, dual := m.lengths(1)
	reached := min(primal, dual)
	sigma := math.Pow(min(1, max(0, m.complementAfter(primal, dual)/m.complement)), max(1, 3*reached*reached))
	fraction := m.fraction + (0.99-m.fraction)*reached
	primal, dual = m.correct(max(sigma, m.leastSigma), 1, fraction)
	if min(primal, dual) < 0.2*reached || min(primal, dual) < 0.01 {
		primal, dual = m.correct(max(sigma, 0.5), 0, m.fraction)
	}
	if !(max(primal, dual) > shortestStep) || m.crew.stopped() {
		return false
	}
	m.move(d, primal, dual)
	for tries := 0; !m.scale(); tries++ {
		if tries == mostRetreats || m.crew.stopped() {
			return false
		}
		m.move(d, (retreat-1)*primal, (retreat-1)*dual)
		primal, dual = retreat*primal, retreat*dual
	}
	m.primalLength, m.dualLength = primal, dual
	return true
}

// correct replaces the step with one that aims at sigma·μ, and returns its lengths.
func (m *method) correct(sigma, weight, fraction float64) (primal, dual float64) {
	d, mu := m.step, sigma*m.mu
	for _, b := range m.blocks {
		b.target(b.of(m.target), b.of(d.s), b.of(d.z), mu, weight)
	}
	eta := 1.0
	if m.balanced {
		eta = 1 - sigma
	}
	if m.direct(eta, mu-m.tau*m.kappa-weight*d.tau*d.kappa, true); !(norm(d.y)+norm(d.z) < math.MaxFloat64) {
		return 0, 0
	}
	primal, dual = m.lengths(1 / fraction)
	primal, dual = fraction*primal, fraction*dual
	for m.together() && primal > shortestStep && !m.staysCentral(primal) {
		primal, dual = retreat*primal, retreat*dual
	}
	return primal, dual
}

func (m *method) together() bool { return m.homogeneous || m.coupled }

// lengths returns how far, up to limit, the step can go in s and in z.
func (m *method) lengths(limit float64) (primal, dual float64) {
	d := m.step
	primal, dual = reach(m.tau, d.tau, limit), reach(m.kappa, d.kappa, limit)
	for _, b := range m.blocks {
		primal = b.primalStep(b.of(d.s), primal)
	}
	if m.together() {
		dual = min(primal, dual)
	}
	for _, b := range m.blocks {
		dual = b.dualStep(b.of(d.z), dual)
	}
	if m.together() {
		primal = dual
	}
	return primal, dual
}

func (m *method) complementAfter(primal, dual float64) float64 {
	d := m.step
	return linalg.Dot(m.s, m.z) + primal*linalg.Dot(d.s, m.z) + dual*linalg.Dot(m.s, d.z) + primal*dual*linalg.Dot(d.s, d.z) +
		(m.tau+primal*d.tau)*(m.kappa+dual*d.kappa)
}

// staysCentral reports whether a step of this length leaves the vector cones near the central path.
func (m *method) staysCentral(length float64) bool {
	least := neighbourhood * m.complementAfter(length, length) / m.pairs()
	for _, b := range m.blocks {
		if v, ok := b.block.(*vectorCone); ok && !v.central(b.of(m.step.s), b.of(m.step.z), length, least) {
			return false
		}
	}
	return true
}
