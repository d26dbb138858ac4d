package plan

import (
	"context"
	"testing"

	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

func TestStuckWorkIsLeftBehindWithItsBestPointAndBound(t *testing.T) {
	m := new(model.Model)
	m.Objective = model.Objective{Expr: m.AddVar(model.Variable{Name: "x", Upper: 9}).Expr(), Maximize: true}
	ctx, cancel := context.WithCancel(t.Context())
	release, finished := make(chan struct{}), make(chan struct{})
	reports := 0
	options := run.Options{Progress: func(run.Progress) { reports++ }}
	result, err := respond(ctx, m, options, func(j *job, ctx context.Context) (*run.Result, error) {
		defer close(finished)
		err := j.findCones(ctx, false)
		for _, x := range []float64{2, 5, 3} {
			j.gate([]float64{x})
		}
		j.announce("convex")
		j.Progress(run.Progress{Bound: 8})
		cancel()
		<-release
		j.Progress(run.Progress{Bound: 7})
		return nil, err
	})
	close(release)
	<-finished
	if err != nil || result.Status != conic.Interrupted || result.Objective != 5 || result.X[0] != 5 || result.Bound != 8 {
		t.Errorf("got %+v, %v", result, err)
	}
	if result.Class != "linear program" || result.Method != "convex" {
		t.Errorf("the class is %q and the method %q", result.Class, result.Method)
	}
	if reports != 1 {
		t.Errorf("%d reports, though only one came before the answer", reports)
	}
}
