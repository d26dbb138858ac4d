package plan

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Solve finds and proves the optimum of m.
func Solve(ctx context.Context, m *model.Model, o run.Options) (*run.Result, error) {
	ctx, j, stop, err := begin(ctx, m, o)
	defer stop()
	if err == nil {
		err = j.findCones(ctx, true)
	}
	if err != nil {
		return j.failed(err)
	}
	routes, err := j.routes(ctx)
	if err != nil {
		return j.failed(err)
	}
	var result *run.Result
	for _, r := range routes {
		next, failure := j.follow(ctx, r)
		if failure != nil {
			err = failure
			continue
		}
		if result = next; result.Status != conic.NumericalError {
			break
		}
	}
	if result == nil {
		return j.failed(err)
	}
	return result, nil
}

// follow solves the model on one route.
func (j *job) follow(ctx context.Context, r route) (*run.Result, error) {
	form, err := reform.Apply(ctx, j.found.Model, r.Options)
	if err != nil {
		return nil, err
	}
	j.logf("%s, solved by %s", class(j.found), r.method(j.found.Model))
	var answer conic.Result
	door, options := &doorman{job: j}, j.solverOptions(form)
	if options.Accept = door.accept; r.outer && len(j.found.Model.Disjunctions) > 0 {
		answer, _, err = outerApproximation(ctx, form, options)
	} else {
		answer, err = solver.Solve(ctx, lower.Problem(form), options)
	}
	if err != nil {
		return nil, err
	}
	result := j.judge(door.repaired(ctx, answer))
	result.Method, result.Size = r.method(j.found.Model), size(form)
	return result, nil
}

// Relax solves the continuous relaxation of m's reformulation.
func Relax(ctx context.Context, m *model.Model, o run.Options) (*run.Result, error) {
	ctx, j, stop, err := begin(ctx, m, o)
	defer stop()
	if err == nil {
		err = j.findCones(ctx, true)
	}
	if err != nil {
		return j.failed(err)
	}
	r, form, err := j.flatForm(ctx, false, false)
	if err != nil {
		return j.failed(err)
	}
	answer, err := solver.Solve(ctx, lower.Relaxed(reform.Unchosen(form)), conic.Options{Threads: j.Threads, Log: j.Log})
	if err != nil {
		return nil, err
	}
	result := j.blank(answer.Status)
	result.Method, result.Size = r.method(j.found.Model), size(form)
	result.Bound = j.value(answer.Bound)
	if answer.X != nil && answer.Status != conic.Unbounded {
		result.X, result.Objective = j.sourcePoint(answer.X), j.value(answer.Objective)
		result.Gap = conic.RelativeGap(result.Objective, result.Bound)
		result.Violation = j.source.Check(result.X).Amount
	}
	return result, nil
}

// value turns a cost of the solver's into a value of the user's objective.
func (j *job) value(cost float64) float64 {
	value := lower.Sign(j.source) * cost
	if math.IsInf(cost, 1) {
		return value
	}
	return j.found.Value(value)
}

// Conic returns m with its cones found and its disjunctions whole.
func Conic(ctx context.Context, m *model.Model, o run.Options) (*model.Model, []*model.Error, error) {
	ctx, j, stop, err := begin(ctx, m, o)
	defer stop()
	if err == nil {
		err = j.findCones(ctx, false)
	}
	if err != nil {
		return nil, nil, err
	}
	return j.found.Model, j.found.Warnings, nil
}

// Reformulate returns the conic model that the options' method makes of m.
func Reformulate(ctx context.Context, m *model.Model, o run.Options) (*model.Model, []*model.Error, error) {
	ctx, j, stop, err := begin(ctx, m, o)
	defer stop()
	if err == nil {
		err = j.findCones(ctx, false)
	}
	if err != nil {
		return nil, nil, err
	}
	_, form, err := j.flatForm(ctx, true, true)
	return form, j.found.Warnings, err
}
