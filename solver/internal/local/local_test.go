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
		g := compile(reduce(p, p.Box(), []float64{0.6 + random.Float64()/2, 0.6 + random.Float64()/2, 0.6 + random.Float64()/2}, &Options{}), 1e-3)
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
			return g.valueOf(&g.cost), gradient
		}
		var hessian assembly
		g.hessian(&hessian, 1, nil)
		place := func(i, j int) int32 { return int32(min(i, j)*n + max(i, j)) }
		for _, pair := range hessian.pairs {
			hessian.places = append(hessian.places, place(int(pair[0]), int(pair[1])))
		}
		for k := range n {
			above, gradientAbove := at(k, h)
			below, gradientBelow := at(k, -2*h)
			_, gradient := at(k, h)
			hessian.values, hessian.next = make([]float64, n*n), 0
			g.hessian(&hessian, 1, nil)
			check := func(got, want float64) {
				if !(math.Abs(got-want) <= 1e-5*(1+math.Abs(want))) {
					t.Errorf("seed %d, unknown %d: a derivative is %g, and its difference quotient %g", seed, k, got, want)
				}
			}
			check(gradient[k], (above-below)/(2*h))
			for i := range n {
				check(hessian.values[place(i, k)], (gradientAbove[i]-gradientBelow[i])/(2*h))
			}
		}
	}
}

// sketch builds small problems. A sum is written as pairs of a coefficient and a variable.
type sketch struct{ nonlinear.Problem }

func (s *sketch) decision(lo, hi float64) float64 {
	s.Vars = append(s.Vars, nonlinear.Variable{Interval: interval{Lo: lo, Hi: hi}})
	s.Decisions++
	return float64(s.Decisions - 1)
}

func (s *sketch) define(d nonlinear.Def) float64 {
	d.Var = int32(len(s.Vars))
	s.Defs, s.Vars = append(s.Defs, d), append(s.Vars, nonlinear.Variable{Interval: nonlinear.Reals()})
	return float64(d.Var)
}

func (s *sketch) times(a, b float64) float64 {
	return s.define(nonlinear.Def{Op: nonlinear.Mul, A: int32(a), B: int32(b)})
}

func (s *sketch) power(a, p float64) float64 {
	return s.define(nonlinear.Def{Op: nonlinear.Pow, A: int32(a), P: p})
}

func terms(pairs ...float64) (list []conic.Term) {
	for pair := range slices.Chunk(pairs, 2) {
		list = append(list, conic.Term{Coef: pair[0], Var: int32(pair[1])})
	}
	return list
}

func (s *sketch) row(lo, hi float64, pairs ...float64) {
	s.Rows = append(s.Rows, nonlinear.Row{Row: conic.Row{Terms: terms(pairs...), Lower: lo, Upper: hi}, Exact: true})
}

func (s *sketch) solve(t testing.TB, o Options, start ...float64) Result {
	o.Steps = 200
	return Solve(t.Context(), &s.Problem, s.Box(), start, o)
}

func (s *sketch) expect(t *testing.T, r Result, cost float64) {
	t.Helper()
	if got := s.Cost.Value(r.X); r.Status != Stationary || math.Abs(got-cost) > 1e-6 || s.Violation(r.X) > 1e-9 {
		t.Errorf("status %d, cost %.9g and violation %.2g; want a stationary point of cost %.9g", r.Status, got, s.Violation(r.X), cost)
	}
}

// hs71 is problem 71 of Hock and Schittkowski (1981), with the given right side of its equation.
func hs71(radius float64) *sketch {
	s := &sketch{}
	a, b, c, d := s.decision(1, 5), s.decision(1, 5), s.decision(1, 5), s.decision(1, 5)
	ad := s.times(a, d)
	s.Cost.Terms = terms(1, c, 1, s.times(ad, a), 1, s.times(ad, b), 1, s.times(ad, c))
	s.row(25, math.Inf(1), 1, s.times(ad, s.times(b, c)))
	s.row(radius, radius, 1, s.power(a, 2), 1, s.power(b, 2), 1, s.power(c, 2), 1, s.power(d, 2))
	return s
}

func TestRatesPredictTheChangeAndWarmStartsSaveSteps(t *testing.T) {
	const change = 1e-3
	s, moved := hs71(40), hs71(40+change)
	cold := s.solve(t, Options{}, 1, 5, 5, 1)
	s.expect(t, cold, 17.0140173)
	warm := moved.solve(t, Options{Start: Warm, Rates: cold.Rates}, cold.X...)
	moved.expect(t, warm, 17.0140173+change*cold.Rates[1])
	if 2*warm.Steps > cold.Steps {
		t.Errorf("a warm start takes %d steps, and a cold one %d", warm.Steps, cold.Steps)
	}
	if short := s.solve(t, Options{Budget: cold.Work / 4}, 1, 5, 5, 1); short.Status != Exhausted {
		t.Errorf("a quarter of the work ends with status %d", short.Status)
	}
}

// Wächter and Biegler (Math. Program. 88, 2000) show that Newton steps alone never get past this start.
func TestRestorationLeavesATrap(t *testing.T) {
	s := &sketch{}
	x, u, v := s.decision(math.Inf(-1), math.Inf(1)), s.decision(0, math.Inf(1)), s.decision(0, math.Inf(1))
	s.Cost.Terms = terms(1, x)
	s.row(-1, -1, 1, s.power(x, 2), -1, u)
	s.row(1, 1, 1, x, -1, v)
	s.expect(t, s.solve(t, Options{EveryRate: true}, -3, 1, 1), 1)
}

func TestDependentRowsAndAnEmptyInterior(t *testing.T) {
	for _, every := range []bool{false, true} {
		s := &sketch{}
		x, y, flow, off := s.decision(-2, 2), s.decision(-2, 2), s.decision(0, 9), s.decision(0, 9)
		xx, yy := s.power(x, 2), s.power(y, 2)
		s.Cost.Terms = terms(1, x, 1, y, -1, flow)
		s.row(2, 2, 1, xx, 1, yy)
		s.row(6, 6, 3, xx, 3, yy)
		s.row(0, 0, 1, off)
		s.row(math.Inf(-1), 0, 1, flow, -1, s.times(off, x))
		s.expect(t, s.solve(t, Options{EveryRate: every}, 0.3, -1, 4, 4), -2)
	}
}

func TestVerdicts(t *testing.T) {
	apart := &sketch{}
	x, y := apart.decision(-9, 9), apart.decision(-9, 9)
	apart.row(math.Inf(-1), 2, 1, apart.power(x, 2), 1, apart.power(y, 2))
	apart.row(3, math.Inf(1), 1, x, 1, y)
	if r := apart.solve(t, Options{}, 4, -1); r.Status != Infeasible || math.Abs(r.X[0]-1) > 1e-3 {
		t.Errorf("a disc and a line that misses it: status %d at %v", r.Status, r.X[:2])
	}
	steep := &sketch{}
	steep.Cost.Terms = terms(1, steep.power(steep.decision(math.Inf(-1), math.Inf(1)), 3))
	if r := steep.solve(t, Options{}, -1); r.Status != Diverged {
		t.Errorf("a cube: status %d", r.Status)
	}
}

// The slope at the start is 1e17, so a scale that is fixed there would accept points far from the optimum.
func TestASteepStartDoesNotLoosenTheVerdict(t *testing.T) {
	s := &sketch{}
	x := s.decision(math.Inf(-1), math.Inf(1))
	s.Cost.Terms = terms(-1, x, 1, s.define(nonlinear.Def{Op: nonlinear.Exp, A: int32(x)}))
	s.expect(t, s.solve(t, Options{}, 40), 1)
}

func BenchmarkTinyProblem(b *testing.B) {
	s := hs71(40)
	for b.Loop() {
		s.solve(b, Options{}, 1, 5, 5, 1)
	}
}
