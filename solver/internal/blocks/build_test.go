package blocks_test

import (
	"math"
	"math/rand/v2"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/dense/convex"
)

var inf = math.Inf(1)

// maker builds a problem from seeded random numbers.
type maker struct {
	conic.Problem
	*rand.Rand
}

func newMaker(seed uint64) *maker { return &maker{Rand: rand.New(rand.NewPCG(seed, 7))} }

func (m *maker) between(lower, upper float64) float64 { return lower + (upper-lower)*m.Float64() }

func (m *maker) variable(lower, upper, cost float64) conic.Affine {
	m.Vars = append(m.Vars, conic.Variable{Lower: lower, Upper: upper, Cost: cost})
	return convex.Single(1, int32(len(m.Vars)-1), 0)
}

func (m *maker) integer(lower, upper, cost float64) conic.Affine {
	v := m.variable(lower, upper, cost)
	m.Vars[len(m.Vars)-1].Integer = true
	return v
}

func (m *maker) local(c *conic.Case) conic.Affine {
	v := m.variable(-inf, inf, 0)
	c.Locals = append(c.Locals, v.Terms[0].Var)
	return v
}

func (m *maker) newCase() conic.Case {
	return conic.Case{Indicator: conic.Literal{Var: m.integer(0, 1, 0).Terms[0].Var}}
}

func indicator(c conic.Case) conic.Affine { return convex.Single(1, c.Indicator.Var, 0) }

func number(v float64) conic.Affine { return conic.Affine{Const: v} }

func sum(parts ...conic.Affine) conic.Affine {
	var total conic.Affine
	for _, part := range parts {
		total = convex.Combine(total, 1, part)
	}
	return total
}

func times(coef float64, a conic.Affine) conic.Affine { return convex.Scaled(coef, a) }

func minus(a, b conic.Affine) conic.Affine { return convex.Combine(a, -1, b) }

func atMost(a, b conic.Affine) conic.Row {
	d := minus(a, b)
	return conic.Row{Terms: d.Terms, Lower: -inf, Upper: -d.Const}
}

func equal(a, b conic.Affine) conic.Row {
	row := atMost(a, b)
	row.Lower = row.Upper
	return row
}

func cone(kind conic.Kind, entries ...conic.Affine) conic.Cone {
	return conic.Cone{Kind: kind, Entries: entries}
}

// squaresBelow is ‖args‖² ≤ limit.
func squaresBelow(limit conic.Affine, args ...conic.Affine) conic.Cone {
	return cone(conic.RSOC, append([]conic.Affine{limit, number(0.5)}, args...)...)
}

// softplusBelow adds log(1 + exp(arg)) ≤ limit to a case.
func (m *maker) softplusBelow(c *conic.Case, arg, limit conic.Affine) {
	t, u, v := m.local(c), m.local(c), m.local(c)
	c.Cones = append(c.Cones, cone(conic.Exp, u, number(1), times(-1, t)), cone(conic.Exp, v, number(1), minus(arg, t)))
	c.Rows = append(c.Rows, atMost(sum(u, v), number(1)), atMost(t, limit))
}

// ellipsoids minimises a linear cost over the points in one ellipsoid of each group.
func ellipsoids(seed uint64, groups, options, dims int) *conic.Problem {
	m := newMaker(seed)
	var x []conic.Affine
	for range dims {
		x = append(x, m.variable(-50, 50, m.between(-1000, 1000)))
	}
	for range groups {
		var choice conic.Choice
		for range options {
			c, limit, args := m.newCase(), number(m.Float64()), []conic.Affine{}
			for _, v := range x {
				args, limit = append(args, times(math.Sqrt(m.between(0.01, 1)), v)), sum(limit, times(m.between(-1, 1), v))
			}
			c.Cones = append(c.Cones, squaresBelow(limit, args...))
			choice.Cases = append(choice.Cases, c)
		}
		m.Choices = append(m.Choices, choice)
	}
	return &m.Problem
}

// growth is like ellipsoids, with limits on exponentials.
func growth(seed uint64, groups, options, dims int) *conic.Problem {
	m := newMaker(seed)
	z, x := m.variable(0, 5000, 0), []conic.Affine{}
	for range dims {
		x = append(x, m.variable(0, 10, -m.Float64()))
	}
	for range groups {
		var choice conic.Choice
		for range options {
			c, rate := m.newCase(), number(math.Log(m.between(0.01, 1)))
			for _, v := range x {
				rate = sum(rate, times(m.between(0.01, 1), v))
			}
			c.Cones = append(c.Cones, cone(conic.Exp, sum(times(m.between(0.01, 1), z), number(m.Float64())), number(1), rate))
			choice.Cases = append(choice.Cases, c)
		}
		m.Choices = append(m.Choices, choice)
	}
	return &m.Problem
}

// clusters is k-means, or with plain distances k-medians. Every cluster is used, and the centres
// are ordered along the first axis.
func clusters(seed uint64, k, points, dims int, squared bool) *conic.Problem {
	m := newMaker(seed)
	centres, members := make([][]conic.Affine, k), make([]conic.Affine, k)
	for i := range centres {
		for range dims {
			centres[i] = append(centres[i], m.variable(0, 1, 0))
		}
	}
	for range points {
		spread, point := m.variable(0, float64(dims), 1), make([]float64, dims)
		for j := range point {
			point[j] = m.Float64()
		}
		var choice conic.Choice
		for i, centre := range centres {
			c, args := m.newCase(), []conic.Affine{}
			for j, v := range centre {
				args = append(args, minus(number(point[j]), v))
			}
			if c.Cones = []conic.Cone{squaresBelow(spread, args...)}; !squared {
				c.Cones[0] = cone(conic.SOC, append([]conic.Affine{spread}, args...)...)
			}
			choice.Cases, members[i] = append(choice.Cases, c), sum(members[i], indicator(c))
		}
		m.Choices = append(m.Choices, choice)
	}
	for i := range centres {
		if m.Rows = append(m.Rows, atMost(number(1), members[i])); i > 0 {
			m.Rows = append(m.Rows, atMost(centres[i-1][0], centres[i][0]))
		}
	}
	return &m.Problem
}

// logistic splits points into two classes of nearly equal size by a hyperplane, with the first
// two points apart.
func logistic(seed uint64, points, dims int) *conic.Problem {
	const widest = 700
	m := newMaker(seed)
	bias, weights, count := m.variable(-inf, inf, 0), []conic.Affine{}, number(0)
	for range dims {
		weights = append(weights, m.variable(-inf, inf, 0))
	}
	for i := range points {
		score := bias
		for _, w := range weights {
			score = sum(score, times(m.NormFloat64()+float64(2*(i%2)-1), w))
		}
		above, below, loss := m.variable(0, widest, 0), m.variable(0, widest, 0), m.variable(0, widest, 1)
		negative := m.newCase()
		positive := conic.Case{Indicator: conic.Literal{Var: negative.Indicator.Var, Negated: true}}
		negative.Rows, positive.Rows = []conic.Row{equal(above, number(0))}, []conic.Row{equal(below, number(0))}
		m.softplusBelow(&negative, times(-1, below), loss)
		m.softplusBelow(&positive, above, loss)
		m.Rows, count = append(m.Rows, equal(score, minus(above, below))), sum(count, indicator(negative))
		m.Choices = append(m.Choices, conic.Choice{Cases: []conic.Case{negative, positive}})
		if i < 2 {
			m.Rows = append(m.Rows, equal(indicator(negative), number(float64(i))))
		}
	}
	m.Rows = append(m.Rows, conic.Row{Terms: count.Terms, Lower: math.Ceil(0.45 * float64(points)), Upper: math.Floor(0.55 * float64(points))})
	return &m.Problem
}

// oneOf adds a choice with a case for each row.
func (m *maker) oneOf(rows ...conic.Row) {
	var choice conic.Choice
	for _, row := range rows {
		c := m.newCase()
		c.Rows = []conic.Row{row}
		choice.Cases = append(choice.Cases, c)
	}
	m.Choices = append(m.Choices, choice)
}

// jobShop minimises the makespan of jobs that each visit every machine.
func jobShop(seed uint64, jobs, machines int) *conic.Problem {
	type task struct{ start, end conic.Affine }
	m := newMaker(seed)
	makespan, tasks := m.variable(0, inf, 1), make([][]task, machines)
	for range jobs {
		ready := number(0)
		for _, machine := range m.Perm(machines) {
			start := m.variable(0, inf, 0)
			m.Rows, ready = append(m.Rows, atMost(ready, start)), sum(start, number(float64(1+m.IntN(99))))
			for _, other := range tasks[machine] {
				m.oneOf(atMost(ready, other.start), atMost(other.end, start))
			}
			tasks[machine] = append(tasks[machine], task{start, ready})
		}
		m.Rows = append(m.Rows, atMost(ready, makespan))
	}
	return &m.Problem
}

// strip packs rectangles into the shortest strip of width 10.
func strip(seed uint64, count int) *conic.Problem {
	type rectangle struct{ left, right, bottom, top conic.Affine }
	m := newMaker(seed)
	length, placed := m.variable(0, inf, 1), []rectangle{}
	for range count {
		width, height := float64(1+m.IntN(8)), float64(2+m.IntN(6))
		r := rectangle{left: m.variable(0, inf, 0), bottom: m.variable(0, 10-height, 0)}
		r.right, r.top = sum(r.left, number(width)), sum(r.bottom, number(height))
		for _, o := range placed {
			m.oneOf(atMost(r.right, o.left), atMost(o.right, r.left), atMost(r.top, o.bottom), atMost(o.top, r.bottom))
		}
		m.Rows, placed = append(m.Rows, atMost(r.right, length)), append(placed, r)
	}
	return &m.Problem
}
