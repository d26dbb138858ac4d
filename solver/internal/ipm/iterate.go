package ipm

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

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
	system   *bordered
	degree   float64
	costly   bool    // whether a factorisation costs many solves
	unstable float64 // the regularisation at which a factorisation last broke down

	// What measure finds.
	rx, rz, px        []float64 // the residuals of the first two equations, and P x
	rtau              float64   // the residual of the third
	xPx, qx, bz, mu   float64
	sizeX, sizeZ      float64 // the largest of τ and x, and of τ and z
	primal, dual, gap float64 // the relative errors of the point divided by τ
	residual          float64 // the error of the point itself, which falls on the way to any verdict

	// The step in the making.
	centred         bool // whether the Newton system is written about x/τ
	predictor, step *iterate
	target          []float64 // ds + H dz = −target
	targetKappa     float64   // κ dτ + τ dκ = −targetKappa
	length          float64
	miss            float64   // the error of the last solve, over the error allowed
	rows, long      []float64 // scratch
	trialS, trialZ  []float64
}

func newMethod(ctx context.Context, p *conic.Problem, s strategy) (*method, error) {
	f := newForm(p)
	f.equilibrate(s)
	k, err := newKKT(ctx, f, s)
	if err != nil {
		return nil, err
	}
	rows := func() []float64 { return make([]float64, len(f.b)) }
	m := &method{
		form: f, strategy: s, iterate: *newIterate(f), system: newBordered(k), degree: 1,
		rx: make([]float64, f.n), rz: rows(), px: make([]float64, f.n),
		predictor: newIterate(f), step: newIterate(f),
		target: rows(), rows: rows(), long: k.vector(), trialS: rows(), trialZ: rows(),
	}
	m.start()
	nonzeros, flops := k.factor.Size()
	m.costly = flops > costlyFactor*float64(nonzeros+len(f.a.index))
	return m, nil
}

// start takes the centre of each cone. An inequality with room at the origin starts with
// that room as its slack, so that a huge idle bound leaves no huge residual. A long cone starts
// as deep as its constants reach: it is one product among many, and would block every step.
func (m *method) start() {
	m.tau, m.kappa = 1, m.startSize*m.startSize
	for _, b := range m.blocks {
		b.Start(m.s[b.from:b.to], m.z[b.from:b.to])
		m.degree += float64(b.Degree())
	}
	for _, b := range m.blocks[2:] {
		if _, wide := b.Cone.(cone.Wide); wide {
			v, dim := m.b[b.from:b.to], float64(b.to-b.from)
			size := max(1, math.Sqrt(linalg.Dot(v, v)))
			scale(m.s[b.from:b.to], size)
			scale(m.z[b.from:b.to], min(math.Sqrt(dim), dim/size))
		}
	}
	scale(m.s, m.startSize)
	scale(m.z, m.startSize)
	for i, b := range m.b[:m.inequalities] {
		if b > m.startSize {
			m.s[i], m.z[i] = b, m.kappa/b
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
	m.xPx, m.qx, m.bz = linalg.Dot(m.x, m.px), linalg.Dot(m.q, m.x), linalg.Dot(m.b, m.z)
	m.rtau = m.kappa + m.qx + m.bz + m.xPx/m.tau
	m.mu = (linalg.Dot(m.s, m.z) + m.tau*m.kappa) / m.degree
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
