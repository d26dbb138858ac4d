package dense

import (
	"math"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/dense/convex"
	"github.com/conic-gdp/gdp/solver/internal/ipm"
	"github.com/conic-gdp/gdp/solver/internal/planted"
)

func instance(seed uint64, status conic.Status, decades float64) planted.Instance {
	spec := planted.Spec{Status: status, Vars: 2 + int(seed%11), Rows: 1 + int(seed%7), Decades: decades, RepeatRows: seed%3 == 0}
	if kind := conic.Kind(seed % 5); kind != conic.PSD {
		spec.Kinds, spec.Cones = []conic.Kind{kind}, 1+int(seed%4)
	}
	return planted.New(seed, spec)
}

// The planted problems are degenerate on purpose, so some must be given up. None may get a false claim.
func TestClaimsOnPlantedProblems(t *testing.T) {
	trials := corpus.Trials(100, 2000)
	for decades, share := range []float64{0.85, 0.85, 0.85, 0.7, 0.6} {
		for _, status := range []conic.Status{conic.Optimal, conic.Infeasible, conic.Unbounded} {
			settled := 0
			for seed := range uint64(trials) {
				in := instance(seed, status, float64(decades))
				posed, _ := pose(in.Problem)
				x := make([]float64, len(posed.Vars))
				out := new(Solver).Solve(posed, x, nil, math.Inf(1))
				r := conic.Result{Objective: out.Objective, Bound: out.Bound}
				switch out.Status {
				case Optimal:
					r.Status, r.X = conic.Optimal, x
				case Infeasible:
					r.Status = conic.Infeasible
				}
				if solved, err := in.Judge(r); err != nil {
					t.Errorf("seed %d, %v, %d decades: %v", seed, status, decades, err)
				} else if solved {
					settled++
				}
			}
			if status != conic.Unbounded && float64(settled) < share*float64(trials) {
				t.Errorf("%v, %d decades: only %d of %d settled", status, decades, settled, trials)
			}
		}
	}
}

func TestSolveAgreesWithTheSparseSolver(t *testing.T) {
	trials, settled := corpus.Trials(150, 2000), 0
	for seed := range uint64(trials) {
		in := instance(seed, conic.Optimal, 1)
		r := Solve(t.Context(), in.Problem, conic.Options{})
		solved, err := in.Judge(r)
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		if !solved {
			continue
		}
		settled++
		sparse := ipm.Solve(t.Context(), in.Problem, conic.Options{})
		if sparse.Status == conic.Optimal && conic.RelativeGap(sparse.Objective, r.Objective) > 1e-6 {
			t.Errorf("seed %d: %v against %v", seed, r.Objective, sparse.Objective)
		}
	}
	if 2*settled < trials {
		t.Errorf("only %d of %d settled", settled, trials)
	}
}

// discs maximises x₀ + x₁ within unit discs about (c, 0), for each c.
func discs(centres ...float64) *Problem {
	p := &conic.Problem{Vars: []conic.Variable{{Lower: -9, Upper: 9, Cost: -1}, {Lower: -9, Upper: 9, Cost: -1}}}
	for _, c := range centres {
		p.Cones = append(p.Cones, conic.Cone{Kind: conic.SOC, Entries: []conic.Affine{{Const: 1}, convex.Single(1, 0, -c), convex.Single(1, 1, 0)}})
	}
	posed, _ := pose(p)
	return posed
}

func TestWarmStartCutoffAndInfeasibility(t *testing.T) {
	var s Solver
	x := make([]float64, 2)
	if out := s.Solve(discs(0), x, nil, math.Inf(1)); out.Status != Optimal || math.Abs(out.Objective+math.Sqrt2) > 1e-8 {
		t.Fatalf("one disc: %+v", out)
	}
	warm, start, steps := s.AppendMultipliers(nil), [2]float64(x), s.Steps
	if out := s.Solve(discs(0, 0.5), x, warm, math.Inf(1)); out.Status != Optimal || s.Steps != steps {
		t.Errorf("a disc that holds the point took %d steps: %+v", s.Steps-steps, out)
	}
	want := 1.5 - math.Sqrt2
	for _, c := range []struct {
		centre, cutoff float64
		status         Status
	}{{-1.5, 9, Optimal}, {-1.5, -1, CutOff}, {-2.001, 9e9, Infeasible}} {
		copy(x, start[:])
		out := s.Solve(discs(0, c.centre), x, warm, c.cutoff)
		if out.Status != c.status || c.status != Infeasible && (out.Bound > want+0.01 || out.Bound < min(c.cutoff, want)) {
			t.Errorf("%+v: %+v", c, out)
		}
	}
}

func TestTouchingDiscsAreNotCalledApart(t *testing.T) {
	if out := new(Solver).Solve(discs(0, 2), make([]float64, 2), nil, math.Inf(1)); out.Status == Infeasible || out.Bound > -1+1e-9 {
		t.Errorf("%+v", out)
	}
}

func TestSolvesDoNotAllocate(t *testing.T) {
	var s Solver
	for seed := range uint64(10) {
		posed, _ := pose(instance(seed, conic.Optimal, 0).Problem)
		x := make([]float64, len(posed.Vars))
		solve := func() {
			clear(x)
			s.Solve(posed, x, nil, math.Inf(1))
		}
		solve()
		if count := testing.AllocsPerRun(5, solve); count > 0 {
			t.Errorf("seed %d: %v allocations", seed, count)
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	problem := planted.New(1, planted.Spec{Status: conic.Optimal, Vars: 10, Rows: 4, Cones: 3, Kinds: []conic.Kind{conic.SOC}}).Problem
	b.Run("dense", func(b *testing.B) {
		var s Solver
		posed, _ := pose(problem)
		x := make([]float64, len(posed.Vars))
		for b.Loop() {
			clear(x)
			if out := s.Solve(posed, x, nil, math.Inf(1)); out.Status != Optimal {
				b.Fatalf("%+v", out)
			}
		}
	})
	b.Run("sparse", func(b *testing.B) {
		for b.Loop() {
			ipm.Solve(b.Context(), problem, conic.Options{})
		}
	})
}
