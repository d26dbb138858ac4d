package local

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

const (
	// steepest is the largest derivative that a function keeps at the start once it is scaled,
	// and leastScale the most that it is scaled down for that.
	steepest, leastScale = 100, 1e-10
	// coldBarrier is the barrier parameter of a cold start.
	coldBarrier = 0.1
	// An estimate of the multipliers beyond trustedMultiplier is dropped.
	trustedMultiplier = 1000
)

// opening is the first barrier parameter, and how far inside its bounds a variable starts.
type opening struct{ barrier, inset float64 }

func (o *Options) opening() opening {
	switch o.Start {
	case Near:
		return opening{1e-3, 1e-3}
	case Warm:
		return opening{1e-7, 1e-7}
	}
	return opening{coldBarrier, 0.01}
}

// scaleFor returns the factor by which a function is multiplied. One that is steep is scaled
// down; one that is small and flat, as in a tiny unit, is scaled up.
func (s *solve) scaleFor(c *constraint) float64 {
	slope, size := 0.0, math.Abs(s.valueOf(c))
	for k, j := range c.gradient.index {
		own := math.Abs(c.gradient.value[k])
		raise(&slope, own)
		raise(&size, own*max(1, math.Abs(s.values[s.unknowns[j]])))
	}
	if slope > steepest {
		return max(steepest/slope, leastScale)
	}
	if c != &s.cost || size >= 1 || size == 0 {
		return 1
	}
	return min(1/size, 1/leastScale)
}

// addBounds confines a variable to a range. unit is the size of 1 in its scale, or zero if the
// range must not be overstepped at all.
func (f *form) addBounds(j int, r interval, unit float64) {
	hasLo, hasHi := r.Lo > -runaway, r.Hi < runaway
	add := func(limit, sign float64) {
		b := bound{of: int32(j), alone: !hasLo || !hasHi, at: limit, sign: sign, limit: limit}
		if unit > 0 {
			b.unit = min(max(unit, math.Abs(limit)), r.Width())
		}
		f.bounds = append(f.bounds, b)
	}
	if hasLo {
		add(r.Lo, 1)
	}
	if hasHi {
		add(r.Hi, -1)
	}
}

// begin scales the program at the point that it holds, and returns the method there, or nil if
// a function has no value.
func (s *solve) begin(ctx context.Context, o *Options) *method {
	s.differentiate()
	f := form{onCost: s.scaleFor(&s.cost), bounds: make([]bound, 0, 2*s.n+len(s.constraints))}
	x := make([]float64, s.n, s.n+len(s.constraints))
	for j, slot := range s.unknowns {
		x[j] = s.values[slot]
		if s.fenced[slot] {
			f.addBounds(j, s.ranges[slot], 0)
		} else {
			f.addBounds(j, s.ranges[slot], 1)
		}
	}
	for i := range s.constraints {
		c := &s.constraints[i]
		scale := s.scaleFor(c)
		s.scales[i], s.targets[i] = scale, c.sides.Lo
		if c.sides.Lo == c.sides.Hi {
			continue
		}
		sides := interval{Lo: scale * c.sides.Lo, Hi: scale * c.sides.Hi}
		s.targets[i] = 0
		f.addBounds(len(x), sides, scale)
		f.extras = append(f.extras, extra{row: int32(i), sign: -1})
		x = append(x, pushed(scale*s.valueOf(c), sides, s.inset))
	}
	m := newMethod(s, f, o.opening().barrier)
	copy(m.at.x, x)
	m.relax(1)
	if !m.measure(&m.at) {
		return nil
	}
	m.guessMultipliers(ctx, o)
	return m
}

func (m *method) guessMultipliers(ctx context.Context, o *Options) {
	for i := range m.bounds {
		m.at.z[i] = 1
		if o.Start != Cold {
			m.at.z[i] = m.mu / m.bounds[i].room(m.at.x)
		}
	}
	if o.Rates == nil {
		m.findSlopes()
		m.estimateMultipliers(ctx, trustedMultiplier)
		return
	}
	for i := range m.constraints {
		if row := m.constraints[i].row; row >= 0 {
			m.at.y[i] = -o.Rates[row] * m.onCost / m.scales[i]
		}
	}
	m.findSlopes()
	// A bound that is close takes up the force that presses against it.
	for i := range m.bounds {
		b := &m.bounds[i]
		if force := b.sign * m.imbalance[b.of]; force > b.room(m.at.x) {
			m.at.z[i] += force
		}
	}
	m.findSlopes()
}

// rescale raises the scales of the functions that have become much flatter than they were. Those
// would else count for nothing in the filter, and the tolerances would mean little for them.
func (m *method) rescale() {
	const flatter, period = 100, 10
	if m.iterations%period != 0 && m.errors.overall > max(centred*m.mu, looseDual) || m.watchdog.left > 0 {
		return
	}
	var factors []float64
	for i, scale := range m.scales {
		if flatter*scale > 1 {
			continue
		}
		if factor := m.scaleFor(&m.constraints[i]) / scale; factor >= flatter {
			if factors == nil {
				factors = slices.Repeat([]float64{1}, len(m.scales))
			}
			factors[i], m.scales[i], m.at.y[i] = factor, factor*scale, m.at.y[i]/factor
		}
	}
	ofCost := min(1, m.scaleFor(&m.cost)) / m.onCost
	if factors != nil {
		m.scaleSlacks(factors)
	}
	if ofCost >= flatter {
		m.onCost *= ofCost
		m.mu = min(ofCost*m.mu, max(m.mu, coldBarrier))
		linalg.Scale(m.at.y, ofCost, m.at.y)
		linalg.Scale(m.at.z, ofCost, m.at.z)
	} else if factors == nil {
		return
	}
	m.relinearise()
	m.filter = newFilter(m.at.miss)
}

func (m *method) scaleSlacks(factors []float64) {
	for k, e := range m.extras {
		m.at.x[m.n+k] *= factors[e.row]
	}
	for i := range m.bounds {
		if b := &m.bounds[i]; int(b.of) >= m.n {
			factor := factors[m.extras[int(b.of)-m.n].row]
			b.at, b.limit, b.unit, m.at.z[i] = factor*b.at, factor*b.limit, factor*b.unit, m.at.z[i]/factor
		}
	}
}
