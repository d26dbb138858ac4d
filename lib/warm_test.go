package lib_test

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// plantedSplit has equations on binaries that hold at the start values, which no search finds soon.
func plantedSplit() *model.Model {
	random, m := rand.New(rand.NewPCG(1, 2)), new(model.Model)
	var cost model.Sum
	for range 50 {
		v := m.AddVar(model.Variable{Name: "pick", Kind: model.Integer, Upper: 1, Start: float64(random.IntN(2)), HasStart: true})
		cost.AddTerm(1, v)
	}
	for range 6 {
		var row model.Sum
		total := 0.0
		for i, v := range m.Vars {
			weight := float64(random.IntN(1000))
			row.AddTerm(weight, model.Var(i))
			total += weight * v.Start
		}
		m.Require("", model.Compare{Left: row.Expr(), Right: model.Constant(total), Rel: model.Equal})
	}
	m.Objective.Expr = cost.Expr()
	return m
}

func TestAPartialStartIsCompletedAndGivenToTheSearch(t *testing.T) {
	m := plantedSplit()
	m.Vars[0].HasStart, m.Vars[1].HasStart = false, false
	for _, started := range []bool{true, false} {
		r, err := lib.Solve(t.Context(), m, run.Options{NodeLimit: 1, Threads: 1})
		if err != nil || (r.X != nil) != started {
			t.Errorf("with a start: %v, got %+v, %v", started, r, err)
		}
		for i := range m.Vars {
			m.Vars[i].HasStart = false
		}
	}
}

func TestAWarmStartOutlastsAnEarlyStopOnlyIfItIsFeasible(t *testing.T) {
	stopped, stop := context.WithCancel(t.Context())
	stop()
	m := plantedSplit()
	for _, feasible := range []bool{true, false} {
		r, err := lib.Solve(stopped, m, run.Options{WarmStart: true})
		if err != nil || r.Status != conic.Interrupted || (r.X != nil) != feasible {
			t.Errorf("with a start that is feasible: %v, got %+v, %v", feasible, r, err)
		}
		m.Vars[0].Start = 1 - m.Vars[0].Start
	}
}
