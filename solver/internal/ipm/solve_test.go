package ipm_test

import (
	"context"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm"
	"github.com/conic-gdp/gdp/solver/internal/planted"
)

func TestPlantedProblems(t *testing.T) {
	trials, failed := corpus.Trials(600, 2000), 0
	for seed := range uint64(trials) {
		instance := planted.Mixed(seed)
		result := ipm.Solve(t.Context(), instance.Problem, conic.Options{})
		solved, err := instance.Judge(result)
		switch {
		case err != nil:
			t.Errorf("seed %d: %v", seed, err)
		case !solved:
			t.Logf("seed %d: %v", seed, result.Status)
			failed++
		case result.Status == conic.Unbounded && result.Ray == nil:
			t.Errorf("seed %d: unbounded without a ray", seed)
		case result.Status != conic.Unbounded && result.Duals == nil:
			t.Errorf("seed %d: %v without multipliers", seed, result.Status)
		}
	}
	if t.Logf("%d of %d solved", trials-failed, trials); 200*failed > trials {
		t.Error("fewer than 99.5% are solved")
	}
}

func TestMultipliersFollowTheConventions(t *testing.T) {
	// Minimise x + y + 2w − 3u with (x, y) in the disc of radius √2, w ≥ 1 and 2u ≤ 4.
	p := problem(free(1), free(1), between(1, inf, 2), free(-3)).
		row(-inf, 4, 0, 0, 0, 2).cone(conic.SOC, e(math.Sqrt2), e(0, 1), e(0, 0, 1))
	d := ipm.Solve(t.Context(), p.Problem, conic.Options{}).Duals
	got := append(append(d.Vars, d.Rows...), d.Cones[0]...)
	for i, want := range []float64{0, 0, 2, 0, -1.5, math.Sqrt2, 1, 1} {
		if math.Abs(got[i]-want) > 1e-6 {
			t.Fatalf("the multipliers are %v", got)
		}
	}
}

func TestLimitsGiveTheirStatus(t *testing.T) {
	instance := planted.Mixed(4)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	late, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	for want, ctx := range map[conic.Status]context.Context{conic.Interrupted: cancelled, conic.TimeLimit: late} {
		result := ipm.Solve(ctx, instance.Problem, conic.Options{})
		if _, err := instance.Judge(result); result.Status != want || err != nil {
			t.Errorf("got %v, want %v; %v", result.Status, want, err)
		}
	}
}

// cancelAfter is a log that cancels a solve at some line.
type cancelAfter struct {
	lines  int
	cancel func()
}

func (c *cancelAfter) Write(line []byte) (int, error) {
	if c.lines--; c.lines == 0 {
		c.cancel()
	}
	return len(line), nil
}

func TestAnInterruptedSolveClaimsNothingFalse(t *testing.T) {
	points := 0
	for seed := range uint64(200) {
		instance := planted.Mixed(seed)
		ctx, cancel := context.WithCancel(t.Context())
		result := ipm.Solve(ctx, instance.Problem, conic.Options{Log: &cancelAfter{4 + int(seed%11), cancel}})
		cancel()
		if _, err := instance.Judge(result); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		if result.Status == conic.Interrupted && result.X != nil {
			points++
		}
	}
	if points == 0 {
		t.Error("no interrupted solve gave a point")
	}
}

func TestLog(t *testing.T) {
	var log strings.Builder
	p := problem(between(2, inf, 1), between(3, 3, 1)).row(6, inf, 1, 1)
	ipm.Solve(t.Context(), p.Problem, conic.Options{Log: &log})
	for _, want := range []string{"1 variables", "primal cost", " 6.0000000", "optimal after"} {
		if !strings.Contains(log.String(), want) {
			t.Errorf("no %q in the log:\n%s", want, &log)
		}
	}
}

// These problems have multipliers that grow huge, or rays along which the iterates drift.
func TestNoIterateGivesAFalseBound(t *testing.T) {
	for _, seed := range []uint64{153, 565, 1483, 1611} {
		instance := planted.Mixed(seed)
		for lines := range 50 {
			ctx, cancel := context.WithCancel(t.Context())
			result := ipm.Solve(ctx, instance.Problem, conic.Options{Log: &cancelAfter{1 + lines, cancel}})
			cancel()
			if _, err := instance.Judge(result); err != nil {
				t.Errorf("seed %d after %d lines: %v", seed, lines, err)
			}
		}
	}
}

func TestFoldedMatrices(t *testing.T) {
	trials, failed := corpus.Trials(40, 400), 0
	for seed := range uint64(trials) {
		instance := planted.New(seed, planted.Spec{
			Status: [...]conic.Status{conic.Optimal, conic.Optimal, conic.Optimal, conic.Infeasible}[seed%4],
			Vars:   40, Rows: 15, Cones: 4, Kinds: []conic.Kind{conic.PSD, conic.PSD, conic.Exp, conic.SOC},
			LeastOrder: 6, Quadratic: seed%3 == 0, Decades: 2,
		})
		if solved, err := instance.Judge(ipm.Solve(t.Context(), instance.Problem, conic.Options{})); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		} else if !solved {
			failed++
		}
	}
	if 200*failed > trials {
		t.Errorf("%d of %d are left unsettled", failed, trials)
	}
}
