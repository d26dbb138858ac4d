package primal

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
)

// tangents linearises sums of a problem's variables, in its decisions.
type tangents struct {
	p   *nonlinear.Problem
	box []interval
	x   []float64
	// slopes holds the gradient of each defined variable at x.
	slopes [][]conic.Term
	work   float64
}

func newTangents(p *nonlinear.Problem, box []interval, x []float64) *tangents {
	t := &tangents{p: p, box: box, x: x, slopes: make([][]conic.Term, len(p.Vars))}
	for i := range p.Defs {
		d := &p.Defs[i]
		t.slopes[d.Var] = t.gradient(t.partials(d))
	}
	return t
}

// partials returns the derivatives of a definition with respect to its arguments.
func (t *tangents) partials(d *nonlinear.Def) (terms []conic.Term) {
	switch {
	case d.Op == nonlinear.Linear:
		return d.Sum.Terms
	case d.Op == nonlinear.Mul:
		return []conic.Term{{Var: d.A, Coef: t.x[d.B]}, {Var: d.B, Coef: t.x[d.A]}}
	case d.Unary():
		return []conic.Term{{Var: d.A, Coef: t.slope(d)}}
	}
	args := d.Gather(t.x)
	weights := make([]float64, len(args))
	switch d.Op {
	case nonlinear.Opaque:
		d.Function.Gradient(weights, args)
	case nonlinear.Max:
		weights[max(0, slices.Index(args, t.x[d.Var]))] = 1
	default:
		for i, arg := range args {
			weights[i] = math.Exp(arg - t.x[d.Var])
		}
	}
	for i, arg := range d.Args {
		for _, term := range arg.Terms {
			terms = append(terms, conic.Term{Var: term.Var, Coef: weights[i] * term.Coef})
		}
	}
	return terms
}

// slope is the derivative of a function of one variable. At the foot of a root, as in the cost of
// a unit of size zero, that would forbid the unit for good, so a secant stands in.
func (t *tangents) slope(d *nonlinear.Def) float64 {
	const foot = 1e-6
	a := t.x[d.A]
	if d.Restricted() && !d.Pole() && a < foot {
		to := near(t.box[d.A], 1e3).Hi / 2
		return (d.At(to) - d.At(0)) / to
	}
	first, _ := d.Derivatives(a)
	return first
}

func (t *tangents) gradient(terms []conic.Term) []conic.Term {
	var all []conic.Term
	for _, term := range terms {
		if int(term.Var) < t.p.Decisions {
			all = append(all, term)
		}
		for _, inner := range t.slopes[term.Var] {
			all = append(all, conic.Term{Var: inner.Var, Coef: term.Coef * inner.Coef})
		}
	}
	t.work += float64(50 + 30*len(all))
	slices.SortFunc(all, func(a, b conic.Term) int { return cmp.Compare(a.Var, b.Var) })
	merged := all[:0]
	for _, term := range all {
		if last := len(merged) - 1; last >= 0 && merged[last].Var == term.Var {
			merged[last].Coef += term.Coef
		} else {
			merged = append(merged, term)
		}
	}
	return merged
}

// of returns the tangent of a sum, and whether its numbers are fit for a linear program.
func (t *tangents) of(terms []conic.Term) (conic.Affine, bool) {
	const tiny, huge = 1e-9, 1e9
	tangent := conic.Affine{Terms: t.gradient(terms)}
	largest := 0.0
	for _, term := range tangent.Terms {
		largest = max(largest, math.Abs(term.Coef))
	}
	tangent.Terms = slices.DeleteFunc(tangent.Terms, func(term conic.Term) bool { return math.Abs(term.Coef) <= tiny*min(1, largest) })
	tangent.Const = conic.Affine{Terms: terms}.Value(t.x) - tangent.Value(t.x)
	return tangent, largest <= huge && math.Abs(tangent.Const) <= huge*1e3
}
