package local

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/solver/internal/linalg/ldl"
)

const (
	// The shift of the Hessian is firstShift when first needed, and stays within the other two.
	leastShift, firstShift, mostShift = 1e-20, 1e-4, 1e30
	// A shift times μ^¼ is subtracted from the diagonal of the rows when they are dependent. It is
	// usualRowShift, or as little as leastRowShift where that would keep the rows from being met.
	usualRowShift, leastRowShift = 1e-8, 1e-14
	// After the rows were dependent in habit successive steps they are taken to stay so.
	habit = 3
	// inaccurate is the backward error at which a solution is refused.
	inaccurate = 1e-8
)

// system is the matrix of a Newton step, with the extras and the bounds' multipliers eliminated:
//
//	[ Hessian + Σ + shift   Jacobianᵀ ]
//	[ Jacobian              −D        ]
type system struct {
	matrix        assembly
	factor        *ldl.Indefinite
	diagonal, rhs []float64
	weights       []float64
	// jacobian is where the entries of the Jacobian start in the sequence of assembly.
	jacobian int
}

func newSystem(ctx context.Context, g *program) (*system, error) {
	n, rows := len(g.unknowns), len(g.constraints)
	s := &system{diagonal: make([]float64, n+rows), rhs: make([]float64, n+rows), weights: make([]float64, rows)}
	s.matrix.pairs = make([][2]int32, 0, int(g.size)/4)
	g.hessian(&s.matrix, 0, s.weights)
	s.jacobian = len(s.matrix.pairs)
	for i := range g.constraints {
		s.matrix.addRow(0, int32(n+i), g.constraints[i].gradient, 0)
	}
	factor, places, err := ldl.AnalyseIndefinite(ctx, n+rows, s.matrix.pairs)
	if err != nil {
		return nil, err
	}
	s.factor, s.matrix = factor, assembly{places: places, values: make([]float64, factor.Entries())}
	return s, nil
}

// assemble fills in the Jacobian, and the Hessian of the Lagrangian if curved is set.
func (m *method) assemble(curved bool) {
	clear(m.matrix.values)
	m.matrix.next = m.jacobian
	if curved {
		for i, y := range m.at.y {
			m.weights[i] = y * m.scales[i]
		}
		m.matrix.next = 0
		m.hessian(&m.matrix, m.onCost, m.weights)
	}
	for i := range m.constraints {
		m.matrix.addRow(m.scales[i], int32(m.n+i), m.constraints[i].gradient, 0)
	}
	m.work += m.size + float64(3*len(m.matrix.places))
}

// factorise factors the matrix with the stiffness of the bounds and the given shifts.
func (m *method) factorise(ctx context.Context, shift, ofRows float64) (ldl.Inertia, error) {
	m.shift = shift
	for j, stiffness := range m.stiffness[:m.n] {
		m.diagonal[j] = stiffness + shift
	}
	rows := m.diagonal[m.n:]
	for i := range rows {
		rows[i] = -ofRows
	}
	for k, e := range m.extras {
		rows[e.row] -= 1 / (m.stiffness[m.n+k] + shift)
	}
	return m.factor.Factorise(ctx, m.matrix.values, m.diagonal)
}

// solveNewton sets d.x and d.y to the step that cancels a gradient of the Lagrangian and a residual
// of the rows. It reports whether the solution is accurate.
func (m *method) solveNewton(d *point, gradient, residual []float64) bool {
	for j := range m.n {
		m.rhs[j] = -gradient[j]
	}
	rows := m.rhs[m.n:]
	for i, r := range residual {
		rows[i] = -r
	}
	for k, e := range m.extras {
		rows[e.row] += e.sign * gradient[m.n+k] / (m.stiffness[m.n+k] + m.shift)
	}
	backward := m.factor.Solve(m.rhs)
	copy(d.x, m.rhs[:m.n])
	copy(d.y, rows)
	for k, e := range m.extras {
		d.x[m.n+k] = -(gradient[m.n+k] + e.sign*d.y[e.row]) / (m.stiffness[m.n+k] + m.shift)
	}
	return backward <= inaccurate
}

// solveStep is solveNewton for the barrier problem at the iterate, with the bounds' multipliers too.
func (m *method) solveStep(d *point, residual []float64) bool {
	accurate := m.solveNewton(d, m.gradient, residual)
	for i := range m.bounds {
		b, z := &m.bounds[i], m.at.z[i]
		d.z[i] = (m.mu-z*b.sign*d.x[b.of])/b.room(m.at.x) - z
	}
	return accurate
}

// findStep computes the Newton step. It shifts the Hessian until that is positive definite along
// the rows, which shows in the inertia, and shifts the rows if they are dependent.
func (m *method) findStep(ctx context.Context) bool {
	m.assemble(true)
	m.findStiffness()
	for j, slope := range m.slope {
		m.gradient[j] = slope + m.pressure[j]
	}
	shift, ofRows, rows := 0.0, 0.0, len(m.constraints)
	if m.dependent >= habit {
		ofRows = m.rowShift * math.Pow(m.mu, 0.25)
	}
	for shift <= mostShift {
		inertia, err := m.factorise(ctx, shift, ofRows)
		if err != nil {
			return false
		}
		singular := inertia.Zero > 0 || inertia.Negative < rows
		if !singular && inertia.Negative == rows {
			if m.solveStep(&m.step, m.at.residual) {
				m.noteShifts(shift, ofRows)
				return true
			}
			if m.factor.Tighten() {
				continue
			}
			singular = true
		}
		if singular && ofRows == 0 && rows > 0 {
			ofRows = m.rowShift * math.Pow(m.mu, 0.25)
		} else if singular && m.rowShift < usualRowShift {
			m.rowShift, ofRows = usualRowShift, usualRowShift*math.Pow(m.mu, 0.25)
		} else if inertia.Negative >= rows || inertia.Zero > 0 || !m.factor.Tighten() {
			shift = m.nextShift(shift)
		}
	}
	return false
}

func (m *method) findStiffness() {
	clear(m.stiffness)
	for j, pull := range m.pull {
		m.stiffness[j] = math.Sqrt(m.mu) * pull * pull
	}
	for i := range m.bounds {
		m.stiffness[m.bounds[i].of] += m.at.z[i] / m.bounds[i].room(m.at.x)
	}
}

func (m *method) nextShift(shift float64) float64 {
	switch {
	case shift == 0 && m.lastShift == 0:
		return firstShift
	case shift == 0:
		return max(leastShift, m.lastShift/3)
	case m.lastShift == 0 || shift > 1e5*m.lastShift:
		return 100 * shift
	}
	return 8 * shift
}

func (m *method) noteShifts(shift, ofRows float64) {
	if shift > 0 {
		m.lastShift = shift
	}
	m.dependent++
	if ofRows == 0 {
		m.dependent = 0
		return
	}
	// This much of the miss is left after a full step.
	left := 0.0
	for _, change := range m.step.y {
		left += ofRows * math.Abs(change)
	}
	if left > m.at.miss/10 && m.errors.primal < nearlyFeasible && m.errors.primal > primalTolerance {
		m.rowShift = max(m.rowShift/10, leastRowShift)
	}
}

// estimateMultipliers gives the rows the multipliers that balance the forces best, unless those
// are too large to be trusted.
func (m *method) estimateMultipliers(ctx context.Context, trusted float64) {
	if len(m.constraints) == 0 {
		return
	}
	m.assemble(false)
	clear(m.stiffness)
	inertia, err := m.factorise(ctx, 1, usualRowShift)
	if err != nil || inertia.Zero > 0 {
		return
	}
	clear(m.corrected)
	m.solveNewton(&m.step, m.imbalance, m.corrected)
	for _, change := range m.step.y {
		if !(math.Abs(change) <= trusted) {
			return
		}
	}
	for i, change := range m.step.y {
		m.at.y[i] += change
	}
	m.findSlopes()
}

// onSaddle reports whether the Hessian has a clearly negative curvature along the rows.
func (m *method) onSaddle(ctx context.Context) bool {
	const clearly = 1e-5
	m.assemble(true)
	m.findStiffness()
	inertia, err := m.factorise(ctx, clearly, usualRowShift)
	return err == nil && inertia.Negative > len(m.constraints)
}
