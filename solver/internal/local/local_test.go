package local

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
)

// nested returns a cost in which each smooth operation takes earlier ones as its arguments.
func nested(random *rand.Rand) *nonlinear.Problem {
	p := &nonlinear.Problem{Decisions: 3, Vars: slices.Repeat([]nonlinear.Variable{{Interval: interval{Lo: 0.5, Hi: 1.5}}}, 3)}
	earlier := func() int32 { return random.Int32N(int32(len(p.Vars))) }
	for _, d := range []nonlinear.Def{
		{Op: nonlinear.Mul}, {Op: nonlinear.Linear}, {Op: nonlinear.Pow, P: -1.5}, {Op: nonlinear.Softplus}, {Op: nonlinear.Mul},
		{Op: nonlinear.LogSumExp}, {Op: nonlinear.Huber, P: 1}, {Op: nonlinear.Entropy}, {Op: nonlinear.Exp}, {Op: nonlinear.Log},
	} {
		d.A, d.B, d.Var = earlier(), earlier(), int32(len(p.Vars))
		switch sum := (conic.Affine{Terms: []conic.Term{{Var: 0, Coef: 0.3}, {Var: d.Var - 1, Coef: 0.7}}}); d.Op {
		case nonlinear.Linear:
			d.Sum = sum
		case nonlinear.LogSumExp:
			d.Args = []conic.Affine{sum, only(d.A)}
		case nonlinear.Exp, nonlinear.Log:
			d.A %= 4
		}
		p.Defs, p.Vars = append(p.Defs, d), append(p.Vars, nonlinear.Variable{Interval: nonlinear.Reals()})
		p.Cost.Terms = append(p.Cost.Terms, conic.Term{Var: d.Var, Coef: random.NormFloat64()})
	}
	return p
}

func TestDerivativesAgreeWithDifferences(t *testing.T) {
	const h = 1e-6
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		p := nested(random)
		x := append([]float64{0.6 + random.Float64()/2, 0.6 + random.Float64()/2, 0.6 + random.Float64()/2}, make([]float64, len(p.Defs))...)
		p.Complete(x)
		g := compile(p, p.Box(), x)
		n := len(g.unknowns)
		at := func(k int, step float64) (cost float64, gradient []float64) {
			u := make([]float64, n)
			for i, slot := range g.unknowns {
				u[i] = g.values[slot]
			}
			u[k] += step
			g.evaluate(u)
			g.differentiate()
			gradient = make([]float64, n)
			g.cost.gradient.addTo(gradient, 1)
			return g.cost.sum.Value(g.values), gradient
		}
		for k := range n {
			above, gradientAbove := at(k, h)
			below, gradientBelow := at(k, -2*h)
			_, gradient := at(k, h)
			hessian := newDenseSystem(n)
			g.hessian(hessian, 1, func(int) float64 { return 0 })
			check := func(got, want float64) {
				if !(math.Abs(got-want) <= 1e-5*(1+math.Abs(want))) {
					t.Errorf("seed %d, unknown %d: a derivative is %g, and its difference quotient %g", seed, k, got, want)
				}
			}
			check(gradient[k], (above-below)/(2*h))
			for i := range n {
				check(hessian.sum.At(min(i, k), max(i, k)), (gradientAbove[i]-gradientBelow[i])/(2*h))
			}
		}
	}
}
