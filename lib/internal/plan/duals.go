package plan

import (
	"context"
	"errors"
	"fmt"

	"github.com/conic-gdp/gdp/lib/internal/detect"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Duals returns the sensitivities of the optimum with the choices and integers fixed as they are at x.
func Duals(ctx context.Context, m *model.Model, x []float64, o run.Options) ([]run.Dual, error) {
	if len(x) != len(m.Vars) {
		return nil, fmt.Errorf("the point has %d values for %d variables", len(x), len(m.Vars))
	}
	f := inForce(m, x)
	ctx, j, stop, err := begin(ctx, &f.Model, o)
	defer stop()
	if err == nil {
		err = j.findCones(ctx, true)
	}
	if _, nonconvex := errors.AsType[*detect.NotConvexError](err); nonconvex {
		rates, err := localRates(ctx, &f.Model, x)
		for i, entries := range rates {
			f.duals[f.owners[i]].Rates = entries
		}
		return f.duals, err
	}
	if err != nil {
		return nil, err
	}
	form := j.found.Model
	answer, err := solver.Solve(ctx, lower.Problem(form), conic.Options{Threads: j.Threads})
	if err != nil {
		return nil, err
	}
	if answer.Status == conic.Optimal && answer.Duals == nil {
		return nil, errors.New("there are no duals: no point lies strictly inside the model's cones, so the optimum has no finite rate of change")
	}
	if answer.Status != conic.Optimal {
		return nil, fmt.Errorf("there are no duals: with its choices fixed the model ends as %s", answer.Status)
	}
	rates := lower.Multipliers(form.Constraints, answer.Duals)
	for _, entries := range rates {
		for i := range entries {
			entries[i] *= lower.Sign(form)
		}
	}
	for i, entries := range j.found.Duals(answer.X, rates) {
		f.duals[f.owners[i]].Rates = entries
	}
	return f.duals, nil
}
