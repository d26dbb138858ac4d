package local

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
)

const (
	// A point is stationary when its errors are below these.
	dualTolerance, primalTolerance = 1e-8, 1e-10
	// It is also accepted with errors below these, once it has been so for patience steps or can go no further.
	looseDual, loosePrimal, patience = 1e-6, 1e-8, 8
	// μ is lowered when the error is below centred·μ, and never below leastBarrier.
	centred, leastBarrier = 10, 1e-12
	// give·μ is the relative distance of a bound from its limit.
	give = 1e-3
	// rounding is the relative distance that keeps two numbers apart.
	rounding = 1e-14
	// runaway is the size of an unknown at which the cost is taken to have no floor.
	runaway = 1e15
)

// method is the interior-point method at work on one form: the problem itself, or that of its
// restoration phase.
type method struct {
	*solve
	form
	// mu is the barrier parameter.
	mu               float64
	at, trial        iterate
	step, correction point
	// slope is the gradient of the barrier function, and pressure that of the rows times their
	// multipliers. imbalance is the gradient of the Lagrangian, and forces the size of its terms.
	slope, pressure, imbalance, forces []float64
	// stiffness is the curvature that the bounds add.
	stiffness, gradient, corrected []float64
	errors                         errors
	filter                         filter
	watchdog                       watchdog
	jam                            jam
	rowShift                       float64
	shift, lastShift               float64
	// These count successive steps: with dependent rows, lost in rounding, soft, and nearly stationary.
	dependent, stuck, soft, nearly int
	// outer is the method that a restoration phase works for, or nil.
	outer *method
}

func newMethod(s *solve, f form, mu float64) *method {
	m := &method{solve: s, form: f, mu: mu, rowShift: usualRowShift, jam: jam{ceiling: firstCeiling}}
	n, rows, bounds := s.n+len(f.extras), len(s.constraints), len(f.bounds)
	store := make([]float64, 12*n+10*rows+6*bounds)
	carve := func(length int) []float64 {
		part := store[:length:length]
		store = store[length:]
		return part
	}
	for _, p := range []*point{&m.at.point, &m.trial.point, &m.watchdog.saved.point, &m.step, &m.correction, &m.watchdog.savedStep} {
		*p = point{carve(n), carve(rows), carve(bounds)}
	}
	for _, v := range []*[]float64{&m.slope, &m.pressure, &m.imbalance, &m.forces, &m.stiffness, &m.gradient} {
		*v = carve(n)
	}
	for _, v := range []*[]float64{&m.at.residual, &m.trial.residual, &m.watchdog.saved.residual, &m.corrected} {
		*v = carve(rows)
	}
	return m
}

// run iterates from a point that has been linearised.
func (m *method) run(ctx context.Context) Status {
	m.filter = newFilter(m.at.miss)
	for first := true; ; first = false {
		if m.outer == nil {
			m.remember()
			m.rescale()
		} else if !first && m.restored() {
			return restored
		}
		switch {
		case m.converged():
			return Stationary
		case m.spent(ctx):
			return m.orNearly(Exhausted)
		case m.ranAway():
			return Diverged
		case m.stuck >= 2 && m.mu <= m.finalBarrier():
			return m.orNearly(Stalled)
		}
		m.lowerBarrier()
		m.raiseBarrier()
		m.iterations++
		if !m.stagnates() && nonlinear.Finite(m.errors.total) && m.findStep(ctx) && m.search() {
			continue
		}
		if m.watchdog.left > 0 && m.retreat() {
			continue
		}
		if status := m.recover(ctx); status != restored {
			return status
		}
	}
}

// finalBarrier is small enough for the cost to be right to about nine digits.
func (m *method) finalBarrier() float64 {
	const most = 1e-9
	if m.outer != nil {
		return most
	}
	size := m.onCost * max(1, math.Abs(m.at.cost))
	return min(max(most*size/float64(1+len(m.bounds)), leastBarrier), most)
}

func (m *method) within(dual, primal, barrier float64) bool {
	e := &m.errors
	return m.mu <= barrier && e.central <= centred*barrier && e.dual <= dual && e.primal <= primal && nonlinear.Finite(e.total)
}

func (m *method) nearlyStationary() bool {
	return m.within(looseDual, loosePrimal, 1e3*m.finalBarrier())
}

func (m *method) converged() bool {
	m.nearly++
	if !m.nearlyStationary() {
		m.nearly = 0
	}
	if m.rough && m.within(1e3*looseDual, 1e2*loosePrimal, 1e4*m.finalBarrier()) {
		return true
	}
	return m.nearly > patience || m.within(dualTolerance, primalTolerance, 2*m.finalBarrier())
}

// orNearly is the verdict on a method that can go no further.
func (m *method) orNearly(failure Status) Status {
	if m.nearlyStationary() {
		return Stationary
	}
	return failure
}

func (m *method) ranAway() bool {
	for _, x := range m.at.x[:m.n] {
		if math.Abs(x) > runaway {
			return true
		}
	}
	return false
}

// lowerBarrier lowers μ for as long as the iterate solves the barrier problem well enough.
func (m *method) lowerBarrier() {
	final := m.finalBarrier()
	for m.mu > final && (m.errors.overall <= max(centred*m.mu, dualTolerance) || m.stuck > 0) {
		m.setBarrier(max(final, min(m.mu/5, m.mu*math.Sqrt(m.mu))))
	}
}

func (m *method) setBarrier(mu float64) {
	shrink := min(1, mu/m.mu)
	m.mu, m.stuck, m.watchdog.left, m.watchdog.short = mu, 0, 0, 0
	m.filter.clear()
	if shrink < 1 {
		m.jam.leastMiss = 0
	}
	if m.outer == nil && m.relax(shrink) {
		m.relinearise()
		return
	}
	m.at.barrier = m.barrierAt(&m.at)
	m.findSlopes()
}

// relax eases the bounds and the kinks in proportion to μ, and reports whether that has changed any value.
func (m *method) relax(share float64) bool {
	m.bluntness = min(max(m.mu, sharpest), coldBarrier)
	return m.placeBounds(share) || m.kinked
}

// placeBounds puts the bounds outside their limits by a distance in proportion to μ. So there is
// an interior even where the rows hold a variable on its limit, the multipliers stay bounded
// there (Haeser, Hinder and Ye, Math. Program. 186, 2021), and the last iterate keeps the limits.
// A variable that would be left with less than a share of its room moves too, which is reported.
func (m *method) placeBounds(share float64) (moved bool) {
	for i := range m.bounds {
		b := &m.bounds[i]
		if b.unit == 0 {
			continue
		}
		least := max(share*b.room(m.at.x), rounding*math.Abs(b.limit))
		b.at = b.limit - b.sign*max(give*min(m.mu, coldBarrier)*b.unit, rounding*math.Abs(b.limit))
		if b.room(m.at.x) < least {
			m.at.x[b.of], moved = b.at+b.sign*least, true
		}
	}
	return moved
}

// overstep is the largest relative distance by which the iterate is beyond a limit, or off a kink.
func (m *method) overstep() float64 {
	worst := 0.0
	if m.kinked {
		worst = m.bluntness
	}
	for i := range m.bounds {
		if b := &m.bounds[i]; b.unit > 0 {
			raise(&worst, b.sign*(b.limit-m.at.x[b.of])/b.unit)
		}
	}
	return worst
}

// recover finds a new iterate after the line search has failed.
func (m *method) recover(ctx context.Context) Status {
	m.relinearise()
	switch {
	case m.nearlyStationary():
		return Stationary
	case m.errors.primal > primalTolerance && m.outer == nil:
		return m.restore(ctx)
	case m.errors.primal > primalTolerance:
		m.filter.add(m.at.merit)
		m.payForMisses()
		return restored
	case m.mu > m.finalBarrier():
		// There is nothing to restore, so rounding has ended the work on this barrier problem.
		m.setBarrier(max(m.finalBarrier(), m.mu/10))
		return restored
	}
	return Stalled
}
