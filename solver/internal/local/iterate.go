package local

import (
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
)

const (
	// damping is the weight, over the barrier parameter, of a pull towards a bound that has no
	// opposite one. Without it the barrier would drive an idle unknown to infinity.
	damping = 1e-5
	// Multipliers larger than usualMultiplier loosen the measure of stationarity in proportion.
	usualMultiplier = 100
)

// extra is a variable that stands, with a sign, in one row only: the slack of an inequality, or
// a miss that the restoration phase pays for.
type extra struct {
	row        int32
	sign, cost float64
}

// bound is sign·(x[of] − at) ≥ 0. It lies outside the true limit by a multiple of unit.
type bound struct {
	of          int32
	alone       bool
	at, sign    float64
	limit, unit float64
}

func (b *bound) room(x []float64) float64 { return b.sign * (x[b.of] - b.at) }

// form is the problem as the method sees it:
//
//	minimise   onCost·cost(u) + Σ cost·extra + √μ/2·Σ (pull·(u − anchor))²
//	subject to scale·(constraint(u) − target) + Σ sign·extra = 0, and the bounds.
//
// Its variables x are the program's unknowns u and then the extras.
type form struct {
	onCost       float64
	extras       []extra
	bounds       []bound
	anchor, pull []float64
}

// point holds the variables and the multipliers of the rows and of the bounds, or a change of them.
type point struct{ x, y, z []float64 }

func (p *point) copyFrom(q *point) {
	copy(p.x, q.x)
	copy(p.y, q.y)
	copy(p.z, q.z)
}

// iterate is a point with its values.
type iterate struct {
	point
	residual []float64
	// cost is that of the program, unscaled.
	cost float64
	merit
}

// merit is what the filter judges: the sum of the misses, and the barrier function.
type merit struct{ miss, barrier float64 }

func (p *iterate) copyFrom(q *iterate) {
	p.point.copyFrom(&q.point)
	copy(p.residual, q.residual)
	p.cost, p.merit = q.cost, q.merit
}

// measure evaluates the program at p and sets its values. It reports whether they are finite.
func (m *method) measure(p *iterate) bool {
	m.evaluate(p.x)
	m.work += m.size + float64(6*len(m.bounds))
	for i := range m.constraints {
		p.residual[i] = m.scales[i] * (m.valueOf(&m.constraints[i]) - m.targets[i])
	}
	for k, e := range m.extras {
		p.residual[e.row] += e.sign * p.x[m.n+k]
	}
	p.miss = 0
	for _, r := range p.residual {
		p.miss += math.Abs(r)
	}
	p.cost = m.valueOf(&m.cost) + m.offset
	p.barrier = m.barrierAt(p)
	return nonlinear.Finite(p.miss) && nonlinear.Finite(p.barrier)
}

func (m *method) barrierAt(p *iterate) float64 {
	total := m.onCost * p.cost
	for k, e := range m.extras {
		total += e.cost * p.x[m.n+k]
	}
	for j, pull := range m.pull {
		distance := pull * (p.x[j] - m.anchor[j])
		total += math.Sqrt(m.mu) / 2 * distance * distance
	}
	// One logarithm serves for as many factors as a product can hold.
	logs, product := 0.0, 1.0
	for i := range m.bounds {
		room := m.bounds[i].room(p.x)
		if !(room > 0) {
			return math.Inf(1)
		}
		if m.bounds[i].alone {
			logs -= damping * room
		}
		product *= room
		if product < 1e-100 || product > 1e100 {
			logs, product = logs+math.Log(product), 1
		}
	}
	return total - m.mu*(logs+math.Log(product))
}

// linearise takes the derivatives at the iterate, which must be the last point that was measured.
func (m *method) linearise() {
	m.differentiate()
	m.work += 2 * m.size
	m.findSlopes()
}

// findSlopes sets the gradient of the barrier function, the pressure of the rows, and the errors.
func (m *method) findSlopes() {
	clear(m.slope)
	clear(m.pressure)
	clear(m.forces)
	if m.onCost != 0 {
		m.cost.gradient.addTo(m.slope, m.onCost)
	}
	for j, pull := range m.pull {
		m.slope[j] += math.Sqrt(m.mu) * pull * pull * (m.at.x[j] - m.anchor[j])
	}
	for i, y := range m.at.y {
		gradient := &m.constraints[i].gradient
		for k, j := range gradient.index {
			force := y * m.scales[i] * gradient.value[k]
			m.pressure[j] += force
			m.forces[j] += math.Abs(force)
		}
	}
	for k, e := range m.extras {
		m.slope[m.n+k], m.pressure[m.n+k], m.forces[m.n+k] = e.cost, e.sign*m.at.y[e.row], math.Abs(m.at.y[e.row])
	}
	for j, slope := range m.slope {
		m.imbalance[j] = slope + m.pressure[j]
		m.forces[j] += math.Abs(slope)
	}
	for i := range m.bounds {
		b, pull := &m.bounds[i], 0.0
		if b.alone {
			pull = damping * m.mu
		}
		m.imbalance[b.of] += b.sign * (pull - m.at.z[i])
		m.slope[b.of] += b.sign * (pull - m.mu/b.room(m.at.x))
	}
	m.findErrors()
	m.work += float64(20 * (len(m.slope) + len(m.bounds)))
}

// errors measures the first-order conditions of the barrier problem.
type errors struct {
	// dual is the largest imbalance of the forces on a variable, relative to them where they are large.
	dual float64
	// primal is the largest residual of a row, relative to its largest term and absolute below 1.
	primal float64
	// central is the largest distance of a bound's room times its multiplier from μ.
	central float64
	// overall is the error by which μ is lowered (Wächter and Biegler's E), and total the sum of all.
	overall, total float64
}

func (m *method) findErrors() {
	var e errors
	dual, primal, ofRows, ofBounds := 0.0, 0.0, 0.0, 0.0
	for j, imbalance := range m.imbalance {
		size := math.Abs(imbalance)
		e.total += size
		raise(&dual, size)
		if m.forces[j] > usualMultiplier {
			size *= usualMultiplier / m.forces[j]
		}
		raise(&e.dual, size)
	}
	for i, r := range m.at.residual {
		size := math.Abs(r)
		e.total += size
		ofRows += math.Abs(m.at.y[i])
		if size > e.primal*m.scales[i] || size > primal {
			term := m.largestTerm(&m.constraints[i])
			raise(&e.primal, size/(m.scales[i]*term))
			// What rounding leaves of large terms does not hold the barrier parameter back.
			raise(&primal, size-1e-14*m.scales[i]*term)
		}
	}
	for i, z := range m.at.z {
		size := math.Abs(z*m.bounds[i].room(m.at.x) - m.mu)
		e.total += size
		ofBounds += z
		raise(&e.central, size)
	}
	// Large multipliers excuse large errors, but those of one row do not excuse all the others.
	const excused = 1e3
	relative := dual / max(1, (ofRows+ofBounds)/float64(1+len(m.at.y)+len(m.at.z))/usualMultiplier)
	e.central /= max(1, ofBounds/float64(1+len(m.at.z))/usualMultiplier)
	e.overall = max(min(relative, e.dual), min(dual, excused*e.dual), primal, e.central)
	m.errors = e
}

func raise(largest *float64, v float64) {
	if v > *largest {
		*largest = v
	}
}
