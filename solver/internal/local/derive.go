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
		g.values[g.steps[i].Var] = g.steps[i].Value(g.values)
	}
}

func (g *program) derivatives(d *nonlinear.Def) (first, second float64) {
	a := g.values[d.A]
	if d.Restricted() {
		a = max(a, offEdge)
	}
	return d.Derivatives(a)
}

// partials returns the derivatives of a step with respect to its arguments, in dst's storage.
func (g *program) partials(d *nonlinear.Def, dst []conic.Term) []conic.Term {
	dst = dst[:0]
	switch d.Op {
	case nonlinear.Linear:
		return append(dst, d.Sum.Terms...)
	case nonlinear.Mul:
		return append(dst, conic.Term{Var: d.A, Coef: g.values[d.B]}, conic.Term{Var: d.B, Coef: g.values[d.A]})
	case nonlinear.Opaque:
		slopes := make([]float64, len(d.Args))
		d.Function.Gradient(slopes, d.Gather(g.values))
		for i, arg := range d.Args {
			dst = append(dst, conic.Term{Var: arg.Terms[0].Var, Coef: slopes[i]})
		}
		return dst
	}
	first, _ := g.derivatives(d)
	return append(dst, conic.Term{Var: d.A, Coef: first})
}

// differentiate carries the gradients forward through the steps, to the cost and the constraints.
func (g *program) differentiate() {
	var partials []conic.Term
	for i := range g.steps {
		partials = g.partials(&g.steps[i], partials)
		g.combine(g.gradients[g.steps[i].Var], partials)
	}
	for i := range g.constraints {
		g.combine(g.constraints[i].gradient, g.constraints[i].sum.Terms)
	}
	g.combine(g.cost.gradient, g.cost.sum.Terms)
}

func (g *program) combine(dst vector, terms []conic.Term) {
	for _, t := range terms {
		g.gradients[t.Var].addTo(g.scratch, t.Coef)
	}
	for k, j := range dst.index {
		dst.value[k], g.scratch[j] = g.scratch[j], 0
	}
}

func (v vector) addTo(dense []float64, weight float64) {
	for k, j := range v.index {
		dense[j] += weight * v.value[k]
	}
}

func (v vector) dot(dense []float64) float64 {
	sum := 0.0
	for k, j := range v.index {
		sum += v.value[k] * dense[j]
	}
	return sum
}

// hessian adds to m the second derivatives of a weighted sum of the cost and the constraints.
// One backward sweep gives each step's weight; its curvature then enters through the gradients
// of its arguments. The calls on m are the same every time.
func (g *program) hessian(m matrix, onCost float64, onConstraint func(i int) float64) {
	weights := g.adjoints
	clear(weights)
	spread := func(terms []conic.Term, weight float64) {
		for _, t := range terms {
			weights[t.Var] += weight * t.Coef
		}
	}
	spread(g.cost.sum.Terms, onCost)
	for i := range g.constraints {
		spread(g.constraints[i].sum.Terms, onConstraint(i))
	}
	var partials []conic.Term
	for i := len(g.steps) - 1; i >= 0; i-- {
		d := &g.steps[i]
		weight := weights[d.Var]
		partials = g.partials(d, partials)
		switch spread(partials, weight); {
		case d.Op == nonlinear.Mul:
			m.add(weight, g.gradients[d.A], g.gradients[d.B])
			m.add(weight, g.gradients[d.B], g.gradients[d.A])
		case d.Unary():
			_, second := g.derivatives(d)
			m.add(weight*second, g.gradients[d.A], g.gradients[d.A])
		case d.Op == nonlinear.Opaque && len(d.Args) <= differenced:
			g.opaqueHessian(m, d, weight, partials)
		}
	}
}

func (g *program) opaqueHessian(m matrix, d *nonlinear.Def, weight float64, partials []conic.Term) {
	at, moved := d.Gather(g.values), make([]float64, len(d.Args))
	for i, a := range at {
		step := difference * max(1, math.Abs(a))
		at[i] = a + step
		d.Function.Gradient(moved, at)
		at[i] = a
		for k, t := range partials {
			half := weight * (moved[k] - t.Coef) / step / 2
			if !nonlinear.Finite(half) {
				half = 0
			}
			m.add(half, g.gradients[partials[i].Var], g.gradients[t.Var])
			m.add(half, g.gradients[t.Var], g.gradients[partials[i].Var])
		}
	}
}
