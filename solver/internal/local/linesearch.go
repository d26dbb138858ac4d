package local

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

const (
	// corrections is the most second-order corrections of one step. Each must shrink the miss
	// to correctionGain of the last.
	corrections, correctionGain = 4, 0.99
	// drift is how many times larger or smaller than μ over its room a multiplier may be.
	drift = 1e10
	// After shortSteps successive steps were cut short, up to freeSteps are taken unchecked.
	shortSteps, freeSteps = 10, 3
	// softSteps is the most successive steps that are judged by the errors instead of the filter.
	softSteps = 10
)

// watchdog lets a few full steps pass on trust (Chamberlain, Powell, Lemaréchal and Pedersen,
// Math. Program. Study 16, 1982). If they lead nowhere, the search goes back to where they began.
type watchdog struct {
	// short counts the successive steps that were cut short, and left the free steps that remain.
	short, left int
	saved       iterate
	savedStep   point
	from        origin
	length      float64
}

// longest returns the lengths at which a step keeps the variables and the multipliers of the
// bounds a share of the way from their limits.
func (m *method) longest(d *point) (primal, dual float64) {
	share := max(0.99, 1-m.mu)
	primal, dual = 1, 1
	for i := range m.bounds {
		b := &m.bounds[i]
		if room, change := share*b.room(m.at.x), -b.sign*d.x[b.of]; primal*change > room {
			primal = room / change
		}
		if room := share * m.at.z[i]; -dual*d.z[i] > room {
			dual = -room / d.z[i]
		}
	}
	return primal, dual
}

// try measures the point at some length along a step.
func (m *method) try(d *point, length float64) bool {
	for j, x := range m.at.x {
		m.trial.x[j] = x + length*d.x[j]
	}
	return m.measure(&m.trial)
}

// take makes the point that was tried last the iterate, and moves the multipliers with it.
func (m *method) take(d *point, length, dual float64) {
	for i, y := range m.at.y {
		m.trial.y[i] = y + length*d.y[i]
	}
	moved := false
	for i := range m.bounds {
		b := &m.bounds[i]
		// A bound gives way before rounding puts the iterate on it.
		if b.room(m.trial.x) < 1e-15*math.Abs(b.at) {
			b.at, moved = b.at-b.sign*1e-13*math.Abs(b.at), true
		}
		central := m.mu / b.room(m.trial.x)
		m.trial.z[i] = min(max(m.at.z[i]+dual*d.z[i], central/drift), central*drift)
	}
	m.at, m.trial = m.trial, m.at
	if moved {
		m.at.barrier = m.barrierAt(&m.at)
	}
	m.linearise()
}

// negligibleStep reports whether the step is lost in rounding.
func (m *method) negligibleStep() bool {
	for j, change := range m.step.x {
		if math.Abs(change) > 2e-15*(1+math.Abs(m.at.x[j])) {
			return false
		}
	}
	return m.errors.primal <= 1e-4
}

// search moves the iterate along the Newton step. It reports whether it found a point to move to.
func (m *method) search() bool {
	length, dual := m.longest(&m.step)
	m.jam.noteStep(length)
	from, dog := origin{m.at.merit, linalg.Dot(m.slope, m.step.x)}, &m.watchdog
	if m.negligibleStep() && m.try(&m.step, length) {
		m.stuck++
		m.take(&m.step, length, dual)
		return true
	}
	m.stuck = 0
	if dog.left == 0 && dog.short >= shortSteps {
		dog.saved.copyFrom(&m.at)
		dog.savedStep.copyFrom(&m.step)
		dog.from, dog.length, dog.left, dog.short = from, length, freeSteps+1, 0
	}
	if dog.left == 0 {
		return m.backtrack(from, length, true) || m.softStep()
	}
	dog.left--
	finite := m.try(&m.step, length)
	if finite && m.filter.accepts(dog.from, m.trial.merit, dog.length) {
		m.filter.record(dog.from, m.trial.merit, dog.length)
		dog.left = 0
	} else if !finite || dog.left == 0 {
		return m.retreat()
	}
	m.take(&m.step, length, dual)
	return true
}

// retreat returns to where the watchdog's steps began, and searches from there as usual.
func (m *method) retreat() bool {
	dog := &m.watchdog
	dog.left = 0
	m.at.copyFrom(&dog.saved)
	m.step.copyFrom(&dog.savedStep)
	m.relinearise()
	return m.backtrack(dog.from, dog.length/2, false)
}

// relinearise is linearise after other points were measured.
func (m *method) relinearise() {
	m.measure(&m.at)
	m.linearise()
}

// backtrack halves the step until the filter accepts it.
func (m *method) backtrack(from origin, length float64, full bool) bool {
	for shortest := m.filter.shortest(from); full || length > shortest; length, full = length/2, false {
		if !m.try(&m.step, length) {
			continue
		}
		d, taken := &m.step, length
		if !m.filter.accepts(from, m.trial.merit, length) {
			if !full || m.trial.miss < from.miss || m.trial.miss == 0 {
				continue
			}
			d, taken = &m.correction, m.correct(from, length)
		}
		if taken == 0 {
			continue
		}
		m.watchdog.short++
		if full {
			m.watchdog.short = 0
		}
		m.soft = 0
		m.filter.record(from, m.trial.merit, length)
		_, dual := m.longest(d)
		m.take(d, taken, dual)
		return true
	}
	return false
}

// correct bends a step back towards curved rows, for leaving which it would be refused (the
// Maratos effect). It returns the length of a corrected step that is accepted, or zero.
func (m *method) correct(from origin, length float64) float64 {
	copy(m.corrected, m.at.residual)
	taken := length
	for range corrections {
		before := m.trial.miss
		for i, r := range m.trial.residual {
			m.corrected[i] = taken*m.corrected[i] + r
		}
		m.solveStep(&m.correction, m.corrected)
		taken, _ = m.longest(&m.correction)
		switch {
		case !m.try(&m.correction, taken):
			return 0
		case m.filter.accepts(from, m.trial.merit, length):
			return taken
		case m.trial.miss > correctionGain*before:
			return 0
		}
	}
	return 0
}

// softStep takes a step that the filter has refused if it lowers the errors all the same, as it
// does near a solution.
func (m *method) softStep() bool {
	const gain = 0.9999
	length := min(m.longest(&m.step))
	before := m.errors.total
	if m.soft < softSteps && m.try(&m.step, length) {
		m.take(&m.step, length, length)
		if m.errors.total <= gain*before {
			m.soft++
			return true
		}
		m.at, m.trial = m.trial, m.at
	}
	m.soft = 0
	m.relinearise()
	return false
}
