package lib_test

import (
	"strings"
	"sync"
	"testing"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

func TestSolvesRunSideBySide(t *testing.T) {
	var all sync.WaitGroup
	for seed := range 6 {
		m := randomModel(seed, false)
		want := optimum(t, m, "auto")
		for _, using := range []string{"auto", "hull", "branch"} {
			all.Go(func() {
				result, err := lib.Solve(t.Context(), m, run.Options{Using: using})
				if err != nil {
					t.Error(err)
				} else if got := cost(t, m, result, result.Objective); exceeds(got, want) || exceeds(want, got) {
					t.Errorf("seed %d, %s: %g beside other solves, %g alone", seed, using, got, want)
				}
			})
		}
	}
	all.Wait()
}

func TestASlipInBuildingIsNamed(t *testing.T) {
	for want, prop := range map[string]func(x model.Expr) model.Prop{
		"belongs to another model":     func(model.Expr) model.Prop { return model.Var(7).Expr().NoMoreThan(1) },
		"2 arguments and 0 parameters": func(x model.Expr) model.Prop { return model.Norm.Of(x, x).NoMoreThan(1) },
		`calls "gamma"`:                func(x model.Expr) model.Prop { return model.Func("gamma").Of(x).NoMoreThan(1) },
		"nil proposition":              func(model.Expr) model.Prop { return nil },
	} {
		var m model.Model
		m.Require("slip", prop(m.NewReal("x", 0, 1)))
		if _, err := lib.Solve(t.Context(), &m, run.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
