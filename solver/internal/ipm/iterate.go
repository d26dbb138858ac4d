package ipm

import "math"

// iterate is a point of the homogeneous model, or a step from one.
type iterate struct {
	x, s, z    []float64
	tau, kappa float64
}

func newIterate(f *form) *iterate {
	return &iterate{x: make([]float64, f.n), s: make([]float64, len(f.b)), z: make([]float64, len(f.b))}
}

// method is one run of the interior-point method on the homogeneous model
//
//	P x + Aᵀz + qτ = 0,   A x + s − bτ = 0,   κ + qᵀx + bᵀz + xᵀP x/τ = 0.
type method struct {
	*form
	strategy
	iterate
	system *bordered
	degree float64

	// The residuals of the three equations, and what comes of computing them.
	rx, rz, px        []float64
	rtau              float64
	xPx, qx, bz, sz   float64
	mu                float64
	primal, dual, gap float64 // the relative errors of the point divided by τ

	sizeX, sizeZ float64 // the largest of τ and x, and of τ and z
	residual float64 // the error of the homogeneous point, which falls on the way to any verdict

	centred            bool // whether the Newton system is written about x/τ
	predictor, step    *iterate
	target, rows, long []float64
	trialS, trialZ     []float64
	length, miss       float64 // of the last step
}

func newMethod(f *form, s strategy) *method {
	k := newKKT(f)
	rows := func() []float64 { return make([]float64, len(f.b)) }
	m := &method{
		form: f, strategy: s, iterate: *newIterate(f), system: newBordered(k), degree: 1,
		rx: make([]float64, f.n), rz: rows(), px: make([]float64, f.n),
		predictor: newIterate(f), step: newIterate(f),
		target: rows(), rows: rows(), long: k.vector(), trialS: rows(), trialZ: rows(),
	}
	m.start()
	return m
}

// start takes the centre of each cone. An inequality with room at the origin starts with
// that room as its slack, so that a huge idle bound leaves no huge residual.
func (m *method) start() {
	m.tau, m.kappa = 1, 1
	for _, b := range m.blocks {
		b.Start(m.s[b.from:b.to], m.z[b.from:b.to])
		m.degree += float64(b.Degree())
	}
	for i, b := range m.b[:m.inequalities] {
		if b > 1 {
			m.s[i], m.z[i] = b, 1/b
		}
	}
}

// measure computes the residuals and errors.
func (m *method) measure() {
	for j, d := range m.pDiag {
		m.px[j] = d * m.x[j]
	}
	if len(m.p.index) > 0 {
		m.p.mulBoth(m.px, m.px, m.x, m.x)
	}
	for j, q := range m.q {
		m.rx[j] = m.px[j] + q*m.tau
	}
	for i, b := range m.b {
		m.rz[i] = m.s[i] - b*m.tau
	}
	m.a.mulBoth(m.rz, m.rx, m.x, m.z)
	m.xPx, m.qx, m.bz, m.sz = dot(m.x, m.px), dot(m.q, m.x), dot(m.b, m.z), dot(m.s, m.z)
	m.rtau = m.kappa + m.qx + m.bz + m.xPx/m.tau
	m.mu = (m.sz + m.tau*m.kappa) / m.degree
	m.sizeX, m.sizeZ = max(m.tau, largest(m.x)), max(m.tau, largest(m.z))
	m.primal, m.dual = m.primalResidual()/m.sizeX, largest(m.rx)/m.sizeZ
	size := max(m.sizeX, m.sizeZ)
	m.residual = max(m.primal*m.sizeX/size, m.dual*m.sizeZ/size, m.mu/(size*size))
	primal, dual := m.objectives()
	m.gap = max(m.mu*m.degree/(m.tau*m.tau), math.Abs(primal-dual)) / max(1, min(math.Abs(primal), math.Abs(dual)))
}

// primalResidual measures each inequality against its own room.
func (m *method) primalResidual() float64 {
	worst := largest(m.rz[m.inequalities:])
	for i, r := range m.rz[:m.inequalities] {
		if r = math.Abs(r); r > worst && r > worst*m.b[i] {
			worst = r / max(1, m.b[i])
		}
	}
	return worst
}

// objectives returns the primal and dual values in the form's units.
func (m *method) objectives() (primal, dual float64) {
	half := m.xPx / (2 * m.tau)
	return (m.qx + half) / m.tau, (-m.bz - half) / m.tau
}
