package lib_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

var reformulations = []string{"auto", "bigm", "mbigm", "hull", "psplit", "branch", "loa", "hull + basic", "bigm + cuts", "hull + perspective"}

// exceeds reports whether a is above b by more than the solves' tolerances explain.
func exceeds(a, b float64) bool { return a > b && (math.IsInf(a, 1) || a-b > 3e-5*max(1, math.Abs(b))) }

func optimum(t *testing.T, m *model.Model, using string) float64 {
	t.Helper()
	result, err := lib.Solve(t.Context(), m, run.Options{Using: using, Threads: 1})
	if err != nil {
		t.Fatalf("%s: %v", using, err)
	}
	if result.X != nil && m.Check(result.X).Amount > model.Tolerance {
		t.Fatalf("%s gives a point that breaks the model", using)
	}
	return cost(t, m, result, result.Objective)
}

func relaxation(t *testing.T, m *model.Model, using string) float64 {
	t.Helper()
	result, err := lib.Relax(t.Context(), m, run.Options{Using: using, Threads: 1})
	if err != nil {
		t.Fatalf("%s: %v", using, err)
	}
	return cost(t, m, result, result.Bound)
}

func eachSeed(t *testing.T, seeds int, check func(t *testing.T, seed int)) {
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { check(t, seed) })
	}
}

func TestEveryReformulationAgreesWithBruteForce(t *testing.T) {
	eachSeed(t, corpus.Trials(60, 1000), func(t *testing.T, seed int) {
		m := randomModel(seed, false)
		want := bruteForce(t, m)
		for _, using := range reformulations {
			if got := optimum(t, m, using); exceeds(got, want) || exceeds(want, got) {
				t.Errorf("%s gives %g, brute force %g", using, got, want)
			}
			if bound := relaxation(t, m, using); exceeds(bound, want) {
				t.Errorf("the relaxation of %s is %g, past the optimum %g", using, bound, want)
			}
		}
	})
}

func TestMethodsMixFromDisjunctionToDisjunction(t *testing.T) {
	own := []string{"hull", "bigm", "", "mbigm", "branch", "psplit", "hull"}
	eachSeed(t, corpus.Trials(60, 1000), func(t *testing.T, seed int) {
		m := randomModel(seed, false)
		want, next := optimum(t, m, "branch"), seed
		m.Walk(func(b *model.Block) {
			for _, d := range b.Disjunctions {
				d.Using, next = own[next%len(own)], next+1
			}
		})
		for _, using := range []string{"bigm", "hull"} {
			if got := optimum(t, m, using); exceeds(got, want) || exceeds(want, got) {
				t.Errorf("the mixture under %s gives %g, branch %g", using, got, want)
			}
		}
	})
}

func TestRelaxationsAreOrderedByTightness(t *testing.T) {
	pairs := [][2]string{{"bigm", "hull"}, {"bigm", "mbigm"}, {"hull", "hull + basic"}, {"bigm", "bigm + cuts"}}
	strictly := map[[2]string]bool{}
	eachSeed(t, corpus.Trials(100, 1000), func(t *testing.T, seed int) {
		m := randomModel(seed, true)
		for _, pair := range pairs {
			loose, tight := relaxation(t, m, pair[0]), relaxation(t, m, pair[1])
			if exceeds(loose, tight) {
				t.Errorf("%s gives %g, but %s only %g", pair[0], loose, pair[1], tight)
			}
			strictly[pair] = strictly[pair] || exceeds(tight, loose)
		}
	})
	for _, pair := range pairs {
		if !strictly[pair] {
			t.Errorf("%s is never tighter than %s", pair[1], pair[0])
		}
	}
}
