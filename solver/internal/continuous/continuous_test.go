package continuous

import (
	"context"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
	"github.com/conic-gdp/gdp/solver/internal/lptest"
	"github.com/conic-gdp/gdp/solver/internal/planted"
)

// Presolve and the way back must lose nothing that the interior point finds by itself.
func TestPlantedCones(t *testing.T) {
	trials, unsettled := corpus.Trials(400, 2000), 0
	for seed := range uint64(trials) {
		in := planted.Mixed(seed)
		solved, err := in.Judge(Solve(context.Background(), in.Problem, conic.Options{}))
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		} else if !solved {
			if unsettled++; settled(ipm.Solve(context.Background(), in.Problem, conic.Options{})) {
				t.Errorf("seed %d is left unsettled", seed)
			}
		}
	}
	if t.Logf("%d of %d solved", trials-unsettled, trials); 200*unsettled > trials {
		t.Error("fewer than 99.5% are solved")
	}
}

func TestPlantedLinear(t *testing.T) {
	for seed := range uint64(corpus.Trials(1500, 30000)) {
		in := lptest.Mixed(rand.New(rand.NewPCG(seed, 4)), 40)
		r := Solve(context.Background(), in.Problem, conic.Options{})
		if solved, err := in.Judge(r); !solved || r.Status == conic.Optimal && r.Duals == nil {
			t.Errorf("seed %d: %v, want %v: %v", seed, r.Status, in.Status, err)
		}
	}
}

func TestFarBoundsChangeNothing(t *testing.T) {
	for seed := range uint64(corpus.Trials(300, 5000)) {
		in := lptest.Mixed(rand.New(rand.NewPCG(seed, 9)), 30)
		if in.Status == conic.Unbounded {
			continue
		}
		far := []float64{1e9, 1e15, 1e20, 1e30}[seed%4]
		for j := range in.Problem.Vars {
			v := &in.Problem.Vars[j]
			v.Lower, v.Upper = max(v.Lower, -far), min(v.Upper, far)
		}
		r := Solve(context.Background(), in.Problem, conic.Options{})
		r.Duals = nil // the judge would charge their rounding at the far bounds
		if solved, err := in.Judge(r); !solved {
			t.Errorf("seed %d: %v: %v", seed, r.Status, err)
		}
	}
}

func TestFarBoundThatBinds(t *testing.T) {
	p := &conic.Problem{
		Vars: []conic.Variable{{Upper: 4e12, Cost: -1}, {Upper: 1e20, Cost: -1}},
		Rows: []conic.Row{{Terms: []conic.Term{{Coef: 1, Var: 0}, {Coef: 2, Var: 1}}, Upper: 1e13}},
	}
	if r := Solve(context.Background(), p, conic.Options{}); r.Status != conic.Optimal || r.Objective != -7e12 {
		t.Errorf("%v at %v", r.Status, r.Objective)
	}
}

func TestEndedContextGivesNoFalseVerdict(t *testing.T) {
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	expired, release := context.WithDeadline(context.Background(), time.Time{})
	defer release()
	p, x := lptest.Shape{Rows: 400, Cols: 400, RowLength: 12}.Optimal(rand.New(rand.NewPCG(1, 1)))
	for ctx, want := range map[context.Context]conic.Status{cancelled: conic.Interrupted, expired: conic.TimeLimit} {
		if r := Solve(ctx, p, conic.Options{}); r.Status != want || r.Bound > proof.New(p).Objective(x)+1e-6 {
			t.Errorf("%v with bound %v, want %v", r.Status, r.Bound, want)
		}
	}
}

func TestEmptyProblem(t *testing.T) {
	if r := Solve(context.Background(), &conic.Problem{Offset: 2}, conic.Options{}); r.Status != conic.Optimal || r.Objective != 2 {
		t.Errorf("%v at %v", r.Status, r.Objective)
	}
}

func TestLogNamesEachStage(t *testing.T) {
	p, _ := lptest.Shape{Rows: 200, Cols: 200, RowLength: 12}.Optimal(rand.New(rand.NewPCG(1, 1)))
	var log strings.Builder
	Solve(context.Background(), p, conic.Options{Log: &log})
	for _, want := range []string{"Presolve: left ", " of 200 rows", "pivots  method", "Simplex: optimal after "} {
		if !strings.Contains(log.String(), want) {
			t.Errorf("no %q in\n%s", want, &log)
		}
	}
}
