package local

import (
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// offEdge is where derivatives are taken for an argument on the edge of its domain.
	offEdge = 1e-30
	// An opaque function with at most differenced arguments gets a Hessian from differences
	// of its gradient, over this relative distance.
	differenced, difference = 28, 1e-6
)

// evaluate fills the slots from the unknowns.
func (g *program) evaluate(u []float64) {
	for k, slot := range g.unknowns {
		g.values[slot] = u[k]
	}
	for i := range g.steps {
		d := g.steps[i].Def
		if d.Op == nonlinear.Abs {
			g.values[d.Var] = math.Hypot(g.values[d.A], g.bluntness)
		} else {
			g.values[d.Var] = d.Value(g.values)
		}
	}
}

func (g *program) valueOf(c *constraint) float64 { return conic.Affine{Terms: c.terms}.Value(g.values) }

// largestTerm is the size against which a miss of the constraint is judged.
func (g *program) largestTerm(c *constraint) float64 {
	largest := 1.0
	for _, t := range c.terms {
		if size := math.Abs(t.Coef * g.values[t.Var]); size > largest {
			largest = size
		}
	}
	return largest
}

// findPartials sets the derivatives of a step with respect to its arguments.
func (g *program) findPartials(s *step) {
	switch s.Op {
	case nonlinear.Linear:
	case nonlinear.Mul:
		s.partials[0].Coef, s.partials[1].Coef = g.values[s.B], g.values[s.A]
	case nonlinear.Abs:
		// The true curvature is nil away from the kink, and steps would leap to and fro across it. With
		// a slope that lags, as after Chan, Golub and Mulet (1999), it is large until a side has settled.
		size := math.Hypot(g.values[s.A], g.bluntness)
		slope := g.values[s.A] / size
		s.partials[0].Coef, s.second = slope, (1-s.lagging*slope)/size
		s.lagging += (slope - s.lagging) / 3
	case nonlinear.Opaque:
		slopes := make([]float64, len(s.Args))
		s.Function.Gradient(slopes, s.Gather(g.values))
		for i, slope := range slopes {
			s.partials[i].Coef = slope
		}
	default:
		a := g.values[s.A]
		if a < offEdge && s.Restricted() {
			a = offEdge
		}
		s.partials[0].Coef, s.second = s.Derivatives(a)
	}
}

// differentiate carries the gradients forward through the steps, to the cost and the constraints.
func (g *program) differentiate() {
	for i := range g.steps {
		s := &g.steps[i]
		g.findPartials(s)
		g.combine(g.gradients[s.Var], s.partials)
	}
	for i := range g.constraints {
		g.combine(g.constraints[i].gradient, g.constraints[i].terms)
	}
	g.combine(g.cost.gradient, g.cost.terms)
}

func (g *program) combine(dst vector, terms []conic.Term) {
	for _, t := range terms {
		g.gradients[t.Var].addTo(g.scratch, t.Coef)
	}
	for k, j := range dst.index {
		dst.value[k], g.scratch[j] = g.scratch[j], 0
	}
}

func (v *vector) addTo(dense []float64, weight float64) {
	for k, j := range v.index {
		dense[j] += weight * v.value[k]
	}
}

// assembly receives the entries of a symmetric matrix, always in the same sequence. Until it has
// places it only lists their pairs of indices.
type assembly struct {
	pairs  [][2]int32
	places []int32
	values []float64
	next   int
}

// addSquare adds weight·u·uᵀ.
func (m *assembly) addSquare(weight float64, u *vector) {
	for k := range u.index {
		m.addRow(weight*u.value[k], u.index[k], vector{u.index[k:], u.value[k:]}, 1)
	}
}

// addProduct adds weight·(u·vᵀ + v·uᵀ).
func (m *assembly) addProduct(weight float64, u, v *vector) {
	for k, i := range u.index {
		m.addRow(weight*u.value[k], i, *v, 2)
	}
}

// addRow adds a multiple of v to row and column i. The entry where they cross counts onDiagonal times.
func (m *assembly) addRow(weight float64, i int32, v vector, onDiagonal float64) {
	if m.values == nil {
		for _, j := range v.index {
			m.pairs = append(m.pairs, [2]int32{i, j})
		}
		return
	}
	for k, place := range m.places[m.next:][:len(v.index)] {
		if v.index[k] == i {
			m.values[place] += onDiagonal * weight * v.value[k]
		} else {
			m.values[place] += weight * v.value[k]
		}
	}
	m.next += len(v.index)
}

// hessian adds to m the second derivatives of a weighted sum of the cost and the constraints.
// One backward sweep gives each step's weight; its curvature then enters through the gradients
// of its arguments.
func (g *program) hessian(m *assembly, onCost float64, onConstraints []float64) {
	weights := g.adjoints
	clear(weights)
	spread := func(terms []conic.Term, weight float64) {
		for _, t := range terms {
			weights[t.Var] += weight * t.Coef
		}
	}
	spread(g.cost.terms, onCost)
	for i, weight := range onConstraints {
		spread(g.constraints[i].terms, weight)
	}
	for i := len(g.steps) - 1; i >= 0; i-- {
		s := &g.steps[i]
		weight, second := weights[s.Var], 0.0
		if weight != 0 {
			spread(s.partials, weight)
			second = weight * s.second
		}
		switch {
		case s.Op == nonlinear.Mul:
			m.addProduct(weight, &g.gradients[s.A], &g.gradients[s.B])
		case s.Unary():
			m.addSquare(second, &g.gradients[s.A])
		case s.Op == nonlinear.Opaque && len(s.Args) <= differenced:
			g.opaqueHessian(m, s, weight)
		}
	}
}

func (g *program) opaqueHessian(m *assembly, s *step, weight float64) {
	at, moved := s.Gather(g.values), make([]float64, len(s.Args))
	for i, a := range at {
		distance := difference * max(1, math.Abs(a))
		at[i] = a + distance
		s.Function.Gradient(moved, at)
		at[i] = a
		for k, t := range s.partials {
			half := weight * (moved[k] - t.Coef) / distance / 2
			if !nonlinear.Finite(half) {
				half = 0
			}
			m.addProduct(half, &g.gradients[s.partials[i].Var], &g.gradients[t.Var])
		}
	}
}
