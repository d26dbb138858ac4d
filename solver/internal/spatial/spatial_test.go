package spatial

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/internal/tripwire"
	"github.com/conic-gdp/gdp/solver/conic"
)

const decisions = 3

// randomProblem has a clique on its decisions, more definitions of every kind, and rows that hold at the origin.
func randomProblem(random *rand.Rand) *nonlinear.Problem {
	p := &nonlinear.Problem{Decisions: decisions, Cliques: [][]int32{{0, 1, 2}}, Cases: make([]conic.Literal, 1)}
	add := func(r nonlinear.Interval, integer bool) int32 {
		p.Vars = append(p.Vars, nonlinear.Variable{Interval: r, Integer: integer})
		return int32(len(p.Vars) - 1)
	}
	define := func(d nonlinear.Def) int32 {
		d.Var = add(nonlinear.Reals(), false)
		p.Defs = append(p.Defs, d)
		return d.Var
	}
	sum := func(vars ...int32) conic.Affine {
		a := conic.Affine{Const: random.NormFloat64()}
		for _, v := range vars {
			a.Terms = append(a.Terms, conic.Term{Var: v, Coef: random.NormFloat64()})
		}
		return a
	}
	for range decisions {
		add(nonlinear.Interval{Lo: -3 * random.Float64(), Hi: 3 * random.Float64()}, false)
	}
	terms := []int32{0, 1, 2}
	for i := range int32(decisions) {
		for j := range i {
			terms = append(terms, define(nonlinear.Def{Op: nonlinear.Mul, A: j, B: i}))
		}
		terms = append(terms, define(nonlinear.Def{Op: nonlinear.Pow, A: i, P: 2}))
	}
	for range 4 {
		d := nonlinear.Def{Op: nonlinear.Pow + nonlinear.Op(random.IntN(7)), A: random.Int32N(decisions), P: 1}
		if random.IntN(2) == 0 {
			d.A = define(nonlinear.Def{Op: nonlinear.Linear, Sum: sum(d.A)})
		}
		if random.IntN(3) == 0 || d.Op == nonlinear.Pow {
			d.Op, d.P = nonlinear.Pow, []float64{-2, -1, -0.5, 0.3, 1.5, 2.5, 3, 4, 5}[random.IntN(9)]
		}
		terms = append(terms, define(d))
	}
	terms = append(terms, define(nonlinear.Def{Op: nonlinear.LogSumExp, Args: []conic.Affine{sum(0, 1), sum(2)}}))
	peak, one := nonlinear.Def{Op: nonlinear.Max}, conic.Row{Lower: 1, Upper: 1}
	for range 3 {
		pick := add(nonlinear.Interval{Hi: 1}, true)
		peak.Args, peak.Picks, one.Terms = append(peak.Args, sum(0, 1, 2)), append(peak.Picks, pick), append(one.Terms, conic.Term{Var: pick, Coef: 1})
	}
	p.Cost = sum(append(terms, define(peak))...)
	p.OuterCost, p.Rows = p.Cost, []nonlinear.Row{{Row: one, Outer: true}}
	for _, vars := range [][]int32{terms[:decisions], terms[:decisions], terms[:9]} {
		row := conic.Row{Terms: sum(vars...).Terms, Lower: math.Inf(-1), Upper: random.Float64()}
		p.Rows = append(p.Rows, nonlinear.Row{Row: row, Exact: true, Outer: true})
	}
	return p
}

// feasiblePoints samples the box, its faces too, and gives every variable its true value.
func feasiblePoints(random *rand.Rand, p *nonlinear.Problem) (points [][]float64) {
	for range 150 {
		x := make([]float64, len(p.Vars))
		for j, v := range p.Vars[:decisions] {
			x[j] = v.Clamp(v.Lo + (1.4*random.Float64()-0.2)*v.Width())
		}
		p.Complete(x)
		peak := p.Defs[len(p.Defs)-1]
		if at := slices.Index(peak.Gather(x), x[peak.Var]); nonlinear.Finite(p.Cost.Value(x)) && p.Violation(x) == 0 {
			x[peak.Picks[at]] = 1
			points = append(points, x)
		}
	}
	return points
}

// The best sampled point is a tripwire. Only points that cost more are accepted, so the search has
// cutoffs to narrow by, and none of them excuses the loss of that point.
func TestNoCutOrNarrowingLosesAFeasiblePoint(t *testing.T) {
	checked := 0
	for seed := range corpus.Trials(120, 6000) {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		p := randomProblem(random)
		points := feasiblePoints(random, p)
		if len(points) == 0 {
			continue
		}
		x := slices.MinFunc(points, func(a, b []float64) int { return cmp.Compare(p.Cost.Value(a), p.Cost.Value(b)) })
		cost := p.Cost.Value(x)
		for _, goal := range []nonlinear.Goal{nonlinear.Global, nonlinear.Tighten} {
			wire := tripwire.New(x[:decisions], cost)
			accept := func(y []float64) bool { return p.Cost.Value(completed(p, y)) > cost+1e-3*(1+math.Abs(cost)) }
			answer := Solve(t.Context(), nonlinear.Request{
				Problem: p, Goal: goal, Cutoff: cost + 1e-3*(1+math.Abs(cost)),
				Options: conic.Options{Tripwire: wire, NodeLimit: 12, Accept: accept},
			})
			if err := wire.Err(); err != nil || answer.Bound > cost+1e-9*(1+math.Abs(cost)) {
				t.Fatalf("seed %d, goal %d: bound %g where a point costs %g: %v", seed, goal, answer.Bound, cost, err)
			}
			checked++
		}
	}
	if checked < 100 {
		t.Errorf("only %d searches were checked", checked)
	}
}

func completed(p *nonlinear.Problem, decided []float64) []float64 {
	x := make([]float64, len(p.Vars))
	copy(x, decided)
	p.Complete(x)
	return x
}
