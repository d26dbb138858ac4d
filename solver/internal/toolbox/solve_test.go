package toolbox

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/continuous"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/mip"
	"github.com/conic-gdp/gdp/solver/internal/mip/sample"
	"github.com/conic-gdp/gdp/solver/internal/outer"
)

var inf = math.Inf(1)

// bruteForce solves every assignment. It reports false if some solve gave no verdict.
func bruteForce(ctx context.Context, p *conic.Problem) (best float64, sure bool) {
	r, sure := bestAssignment(ctx, p)
	return r.Objective, sure
}

// bestAssignment is bruteForce with the point too: the last of the best.
func bestAssignment(ctx context.Context, p *conic.Problem) (best conic.Result, sure bool) {
	best.Objective = inf
	for q := range sample.Assignments(p) {
		switch r := continuous.Solve(ctx, q, conic.Options{}); {
		case r.Status == conic.Optimal && r.Objective <= best.Objective:
			best = r
		case r.Status != conic.Optimal && r.Status != conic.Infeasible:
			return best, false
		}
	}
	return best, true
}

// expect checks a result against the true optimum, which is +Inf for an infeasible problem.
func expect(t *testing.T, name any, p *conic.Problem, r conic.Result, want float64) {
	t.Helper()
	if math.IsInf(want, 1) {
		if r.Status != conic.Infeasible {
			t.Errorf("%v: %v at %g, want infeasible", name, r.Status, r.Objective)
		}
		return
	}
	slack := 1e-6 * max(1, math.Abs(want))
	if r.Status != conic.Optimal || r.Bound > want+slack || r.Objective < want-slack || conic.RelativeGap(r.Objective, r.Bound) > conic.DefaultGap {
		t.Errorf("%v: %v in [%.9g, %.9g], want %.9g", name, r.Status, r.Bound, r.Objective, want)
		return
	}
	for j, v := range p.Vars {
		if v.Integer && r.X[j] != math.Round(r.X[j]) {
			t.Errorf("%v: integer %d is %v", name, j, r.X[j])
		}
	}
	if miss := max(linearMiss(p, r.X), coneMiss(p, r.X)); miss > 1e-6 || math.Abs(mip.Cost(p, r.X)-r.Objective) > slack {
		t.Errorf("%v: the point misses by %g and costs %g", name, miss, mip.Cost(p, r.X))
	}
}

func coneMiss(p *conic.Problem, x []float64) (worst float64) {
	for _, c := range p.Cones {
		var z []float64
		for _, e := range c.Entries {
			z = append(z, e.Value(x))
		}
		squares := func(from int) (sum float64) {
			for _, v := range z[from:] {
				sum += v * v
			}
			return sum
		}
		switch c.Kind {
		case conic.SOC:
			worst = max(worst, (math.Sqrt(squares(1))-z[0])/max(1, z[0]))
		case conic.RSOC:
			worst = max(worst, -z[0], -z[1], (squares(2)-2*z[0]*z[1])/max(1, squares(0)))
		default:
			worst = max(worst, outer.NewCutter(&conic.Problem{Vars: p.Vars, Cones: []conic.Cone{c}}, domain.New(domain.Constraints{Vars: p.Vars})).Violation(x))
		}
	}
	return worst
}

func TestLinearAgainstBruteForce(t *testing.T) {
	for seed := range uint64(corpus.Trials(120, 6000)) {
		p := sample.Linear(rand.New(rand.NewPCG(seed, 3)), 4+int(seed%5), int(seed%3))
		if want, sure := bruteForce(t.Context(), p); sure {
			expect(t, seed, p, Standard().Solve(t.Context(), p, conic.Options{}), want)
		}
	}
}

func TestConicAgainstBruteForce(t *testing.T) {
	trials, judged := corpus.Trials(100, 4000), 0
	for seed := range uint64(trials) {
		rng := rand.New(rand.NewPCG(seed, 4))
		p := sample.Linear(rng, 3+int(seed%3), int(seed%4))
		for k := range 1 + seed%3 {
			sample.AddCone(rng, p, conic.Kind((seed+k)%5))
		}
		if want, sure := bruteForce(t.Context(), p); sure {
			judged++
			expect(t, seed, p, Standard().Solve(t.Context(), p, conic.Options{}), want)
		}
	}
	if judged < trials*8/10 {
		t.Errorf("only %d of %d problems could be judged", judged, trials)
	}
}

// deepTree is a knapsack of several dimensions, which takes hundreds of nodes.
func deepTree(seed uint64) *conic.Problem {
	rng := rand.New(rand.NewPCG(seed, 5))
	p := &conic.Problem{Vars: slices.Repeat([]conic.Variable{{Upper: 1, Integer: true}}, 24)}
	for range 4 {
		row := conic.Row{Lower: -inf}
		for j := range p.Vars {
			weight := float64(1 + rng.IntN(99))
			row.Terms, row.Upper = append(row.Terms, conic.Term{Var: int32(j), Coef: weight}), row.Upper+weight/2
			p.Vars[j].Cost -= weight + float64(rng.IntN(20))
		}
		p.Rows = append(p.Rows, row)
	}
	if seed%2 == 1 {
		sample.AddCone(rng, p, conic.Kind(seed/2%4))
	}
	return p
}

func TestThreadsAgreeAndOneRepeats(t *testing.T) {
	for seed := range uint64(corpus.Trials(6, 200)) {
		p := deepTree(seed)
		one := Standard().Solve(t.Context(), p, conic.Options{Gap: 1e-7})
		if again := Standard().Solve(t.Context(), p, conic.Options{Gap: 1e-7}); !reflect.DeepEqual(one, again) || !reflect.DeepEqual(p, deepTree(seed)) {
			t.Errorf("seed %d: two runs differ, or the problem was changed", seed)
		}
		expect(t, seed, p, Standard().Solve(t.Context(), p, conic.Options{Threads: 3}), one.Objective)
		expect(t, seed, p, Standard().Solve(t.Context(), p, conic.Options{Known: one.X}), one.Objective)
		for _, opt := range []conic.Options{{NodeLimit: 5}, {Gap: 0.02}} {
			if r := Standard().Solve(t.Context(), p, opt); r.Bound > one.Objective+1e-6 || r.Status != conic.NodeLimit && r.Status != conic.Optimal {
				t.Errorf("seed %d: %v with bound %v, optimum %v", seed, r.Status, r.Bound, one.Objective)
			}
		}
	}
}

func terms(coefs ...float64) []conic.Term {
	var list []conic.Term
	for j, coef := range coefs {
		if coef != 0 {
			list = append(list, conic.Term{Var: int32(j), Coef: coef})
		}
	}
	return list
}

func entry(constant float64, coefs ...float64) conic.Affine {
	return conic.Affine{Const: constant, Terms: terms(coefs...)}
}

func freeInteger(cost float64) conic.Variable {
	return conic.Variable{Lower: -inf, Upper: inf, Cost: cost, Integer: true}
}

func TestHardSmallCases(t *testing.T) {
	binary := func(cost float64) conic.Variable { return conic.Variable{Upper: 1, Cost: cost, Integer: true} }
	real := func(cost float64) conic.Variable { return conic.Variable{Upper: inf, Cost: cost} }
	for name, c := range map[string]struct {
		p    conic.Problem
		want float64
	}{
		"nothing at all": {conic.Problem{Offset: 3}, 3},
		"no whole value": {conic.Problem{Vars: []conic.Variable{{Lower: 0.2, Upper: 0.8, Integer: true}}}, inf},
		"an odd difference of even numbers": {conic.Problem{
			Vars: []conic.Variable{freeInteger(0), freeInteger(0)}, Rows: []conic.Row{{Terms: terms(2, -2), Lower: 1, Upper: 1}},
		}, inf},
		"free integers in a disc": {conic.Problem{
			Vars:  []conic.Variable{freeInteger(-1), freeInteger(-4)},
			Cones: []conic.Cone{{Kind: conic.SOC, Entries: []conic.Affine{entry(3), entry(-0.5, 1), entry(-0.5, 0, 1)}}},
		}, -14},
		"free integers under a parabola": {conic.Problem{
			Vars:  []conic.Variable{freeInteger(1), freeInteger(-20.5)},
			Cones: []conic.Cone{{Kind: conic.RSOC, Entries: []conic.Affine{entry(0, 1), entry(0.5), entry(0, 0, 1)}}},
		}, -105},
		"a leak through a large coefficient": {conic.Problem{
			Vars: []conic.Variable{binary(70), binary(95), real(2), real(1), real(9)},
			Rows: []conic.Row{
				{Terms: terms(-1e9, 0, 1), Lower: -inf}, {Terms: terms(0, -1e9, 0, 1), Lower: -inf},
				{Terms: terms(0, 0, 1, 1, 1), Lower: 30, Upper: inf},
			},
		}, 125},
		"the tip of a perspective": {conic.Problem{
			Vars:  []conic.Variable{binary(5), real(1), real(-4)},
			Cones: []conic.Cone{{Kind: conic.RSOC, Entries: []conic.Affine{entry(0, 0, 1), entry(0, 0.5), entry(0, 0, 0, 1)}}},
		}, 0},
		"a ray but no whole point": {conic.Problem{
			Vars: []conic.Variable{binary(0), binary(0), binary(0), real(-1)},
			Rows: []conic.Row{{Terms: terms(1, 1), Lower: 1, Upper: 1}, {Terms: terms(0, 1, 1), Lower: 1, Upper: 1}, {Terms: terms(1, 0, 1), Lower: 1, Upper: 1}},
		}, inf},
	} {
		expect(t, name, &c.p, Standard().Solve(t.Context(), &c.p, conic.Options{}), c.want)
	}
}

func TestUnboundedHasAPointAndARay(t *testing.T) {
	for _, p := range []*conic.Problem{
		{Vars: []conic.Variable{freeInteger(-1), freeInteger(0)}, Rows: []conic.Row{{Terms: terms(3, -5), Lower: 1, Upper: 1}}},
		{
			Vars:  []conic.Variable{freeInteger(-1), freeInteger(0.1)},
			Cones: []conic.Cone{{Kind: conic.SOC, Entries: []conic.Affine{entry(0, 0, 1), entry(0.5, 1), entry(1)}}},
		},
	} {
		r := Standard().Solve(t.Context(), p, conic.Options{})
		if r.Status != conic.Unbounded {
			t.Fatalf("got %+v", r)
		}
		far := slices.Clone(r.X)
		for j := range far {
			far[j] += 1000 * r.Ray[j]
		}
		if max(linearMiss(p, far), coneMiss(p, far)) > 1e-6 || mip.Cost(p, far) > r.Objective-1 || far[0] != math.Round(far[0]) {
			t.Errorf("ray %v from %v", r.Ray, r.X)
		}
	}
}

func TestRefusedPointsProveNothing(t *testing.T) {
	p := sample.Linear(rand.New(rand.NewPCG(1, 6)), 5, 1)
	want := Standard().Solve(t.Context(), p, conic.Options{})
	r := Standard().Solve(t.Context(), p, conic.Options{Accept: func([]float64) bool { return false }})
	if want.Status != conic.Optimal || r.Status != conic.NumericalError || r.X != nil || r.Bound > want.Objective+1e-6 {
		t.Errorf("got %+v, where the optimum is %+v", r, want)
	}
}

func linearMiss(p *conic.Problem, x []float64) float64 {
	worst := mip.RowViolation(p.Rows, x)
	for j, v := range p.Vars {
		worst = max(worst, v.Lower-x[j], x[j]-v.Upper)
	}
	return worst
}
