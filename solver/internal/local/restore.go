package local

import (
	"context"
	"math"
	"slices"
)

const (
	// missPrice is what the restoration phase pays for a unit of a row's miss.
	missPrice = 1000
	// mended is the share of the miss that may be left when the phase ends.
	mended = 0.1
)

// restore looks for a point near the iterate that misses the rows by less and that the filter
// admits. It minimises the sum of the misses by the same method, with two extras for each row.
func (m *method) restore(ctx context.Context) Status {
	m.filter.add(m.at.merit)
	f := form{extras: slices.Clone(m.extras), bounds: slices.Clone(m.bounds), anchor: slices.Clone(m.at.x[:m.n]), pull: make([]float64, m.n)}
	for j, x := range f.anchor {
		f.pull[j] = 1 / max(1, math.Abs(x))
	}
	mu := m.mu
	for i, r := range m.at.residual {
		mu = max(mu, math.Abs(r))
		for _, sign := range [...]float64{1, -1} {
			f.bounds = append(f.bounds, bound{of: int32(m.n + len(f.extras)), sign: 1})
			f.extras = append(f.extras, extra{row: int32(i), sign: sign, cost: missPrice})
		}
	}
	inner := newMethod(m.solve, f, mu)
	inner.outer = m
	copy(inner.at.x, m.at.x)
	for i, z := range m.at.z {
		inner.at.z[i] = min(z, missPrice)
	}
	inner.payForMisses()
	status := inner.run(ctx)
	inner.measureOuter()
	m.resume()
	switch {
	case status != Stationary && status != Stalled:
		return status
	case m.errors.primal > 100*loosePrimal && status == Stationary:
		return Infeasible
	case m.errors.primal > 100*loosePrimal || m.filter.cleared >= clearings:
		return Stalled
	}
	// The point is feasible, and only the filter objects to it.
	m.filter.clear()
	m.filter.cleared++
	return restored
}

// payForMisses sets the extras of a restoration phase to the values that meet the rows at least cost.
func (m *method) payForMisses() {
	first, firstBound := len(m.outer.at.x), len(m.outer.bounds)
	clear(m.at.x[first:])
	m.measure(&m.at)
	half := m.mu / (2 * missPrice)
	for i, r := range m.at.residual {
		// The two differ by the residual; this form of the smaller one does not cancel.
		smaller := half + half*half/(math.Hypot(half, r/2)+math.Abs(r)/2)
		for k, value := range [...]float64{smaller + max(-r, 0), smaller + max(r, 0)} {
			m.at.x[first+2*i+k], m.at.z[firstBound+2*i+k] = value, m.mu/value
		}
	}
	clear(m.at.y)
	m.relinearise()
}

// measureOuter makes the iterate of a restoration phase the trial point of the method it works for.
func (m *method) measureOuter() bool {
	copy(m.outer.bounds, m.bounds)
	copy(m.outer.trial.x, m.at.x)
	return m.outer.measure(&m.outer.trial)
}

// restored reports whether the restoration phase has done its job.
func (m *method) restored() bool {
	o := m.outer
	return m.measureOuter() && o.trial.miss <= mended*o.at.miss && o.filter.admits(o.trial.merit) && origin{merit: o.at.merit}.improvedBy(o.trial.merit)
}

// resume moves to the trial point as if by one Newton step, and forgets the multipliers that it cannot trust.
func (m *method) resume() {
	for i := range m.bounds {
		b, z := &m.bounds[i], m.at.z[i]
		m.step.z[i] = (m.mu - z*b.room(m.trial.x)) / b.room(m.at.x)
	}
	clear(m.step.x)
	clear(m.step.y)
	clear(m.at.y)
	_, dual := m.longest(&m.step)
	m.take(&m.step, 0, dual)
	if slices.ContainsFunc(m.at.z, func(z float64) bool { return z > trustedMultiplier }) {
		for i := range m.at.z {
			m.at.z[i] = 1
		}
		m.findSlopes()
	}
	m.watchdog.short = 0
}
