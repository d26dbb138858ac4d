package lib_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/internal/disguise"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// randomConvex draws a continuous model with every kind of cone.
func randomConvex(seed int) *model.Model {
	s := newSketch(seed)
	for range 1 + s.IntN(4) {
		s.Require("", s.algebra())
	}
	s.objective()
	return s.Model
}

func randomWays(seed int) disguise.Ways {
	r := rand.New(rand.NewPCG(uint64(seed), 2))
	often := func() bool { return r.IntN(3) > 0 }
	ways := disguise.Ways{Shuffle: often(), Expand: !often(), Repeat: often(), FarBounds: !often(), Flip: often()}
	if often() {
		ways.VarDecades = 6
	}
	if often() {
		ways.RowDecades = 6
	}
	if often() {
		ways.Shift = math.Pow(10, float64(r.IntN(3)))
	}
	return ways
}

// A model in disguise keeps its optimum, or admits that it was not proved, which must be rare.
func TestAnswersDoNotDependOnUnits(t *testing.T) {
	classes := []struct {
		name  string
		draw  func(seed int) *model.Model
		using []string
	}{
		{"convex", randomConvex, []string{"auto"}},
		{"disjunctive", func(seed int) *model.Model { return randomModel(seed, false) }, []string{"auto", "hull", "bigm"}},
	}
	for _, class := range classes {
		t.Run(class.name, func(t *testing.T) {
			t.Parallel()
			trials, unproved := corpus.Trials(100, 1700), 0
			for seed := range trials {
				m := class.draw(seed)
				want := optimum(t, m, "auto")
				m = randomWays(seed).Apply(m, uint64(seed))
				result, err := lib.Solve(t.Context(), m, run.Options{Using: class.using[seed%len(class.using)], Threads: 1, NodeLimit: 20000})
				if err != nil || result.Status != conic.Optimal && result.Status != conic.Infeasible && result.Status != conic.Unbounded {
					unproved++
					t.Logf("seed %d is not proved: %+v, %v", seed, result, err)
				} else if got := cost(t, m, result, result.Objective); exceeds(got, want) || exceeds(want, got) {
					t.Errorf("seed %d costs %g in disguise, and %g without", seed, got, want)
				}
			}
			if t.Logf("%d of %d proved", trials-unproved, trials); 50*unproved > trials {
				t.Error("fewer than 98% are proved")
			}
		})
	}
}
