package plan

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/internal/factorable"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

// pointBudget is about the operations for which `using local` searches.
const pointBudget = 6e10

// runLocal runs the local solver on j.logical.
func (j *job) runLocal(ctx context.Context, goal nonlinear.Goal, start []float64) (nonlinear.Answer, error) {
	if j.exact == nil {
		j.exact = factorable.Exact(j.logical)
	}
	q := nonlinear.Request{Problem: j.exact.Problem, Goal: goal, Starts: [][]float64{start}, Budget: pointBudget}
	q.Options.Log = j.Log
	q.Options.Accept = func(x []float64) bool {
		_, violation := j.gate(x)
		return violation.Amount <= model.Tolerance
	}
	return solver.Nonconvex(ctx, q)
}

// polish returns a local optimum of j.logical near start, with the discrete variables rounded,
// or nil if it finds no point that passes the gate. It is not safe for concurrent use.
func (j *job) polish(ctx context.Context, start []float64) []float64 {
	answer, err := j.runLocal(ctx, nonlinear.Polish, start)
	best, least := []float64(nil), math.Inf(1)
	for _, x := range [][]float64{answer.X, start} {
		if err != nil || x == nil {
			continue
		}
		point, violation := j.gate(x)
		if cost := lower.Sign(j.source) * j.source.Objective.Expr.Value(point); violation.Amount <= model.Tolerance && cost < least-j.Gap*math.Abs(cost) {
			best, least = x, cost
		}
	}
	return best
}

// solveLocal descends from the start values. If the model has choices, or that finds no point, the
// heuristics of the search go on alone.
func (j *job) solveLocal(ctx context.Context) (*run.Result, error) {
	answer := nonlinear.Answer{}
	var err error
	if isContinuous(j.logical) {
		answer, err = j.runLocal(ctx, nonlinear.Local, startOf(j.logical))
	}
	result := j.judge(answer.Result)
	if err == nil && result.X == nil && ctx.Err() == nil {
		answer, err = j.runLocal(ctx, nonlinear.Point, startOf(j.logical))
		result = j.judge(answer.Result)
	}
	if err != nil {
		return nil, err
	}
	result.Method, result.Size = wordLocal, factorable.Size(j.exact.Problem)
	switch {
	case result.Status == conic.Infeasible:
		return result, nil
	case result.X == nil:
		doubt(result, "the local solver found no feasible point; give the variables start values, or solve without `using local`")
		result.Warnings = slices.Concat(result.Warnings, j.whereItFails(answer.Nearest))
	case answer.Stationary:
		result.Reason = "a local optimum; a local method proves no bound, so solve without `using local` for the global one"
	default:
		result.Reason = "the local solver stopped short of a local optimum, and proves no bound"
	}
	result.Bound, result.Gap = j.value(math.Inf(-1)), math.Inf(1)
	if result.X != nil {
		result.Status = conic.Feasible
	} else if stopped, err := j.failed(ctx.Err()); err == nil && stopped != nil {
		result.Status = stopped.Status
	}
	return result, nil
}

// localRates returns the multipliers of each constraint of a continuous model at the local optimum x.
// Each entry of a cone gets a variable and an equation, whose multiplier is that entry's.
func localRates(ctx context.Context, m *model.Model, x []float64) ([][]float64, error) {
	plain, start := &model.Model{Vars: slices.Clone(m.Vars), Objective: m.Objective}, slices.Clone(x)
	places := make([][]int, len(m.Constraints))
	for i, c := range m.Constraints {
		if cone, isCone := c.Prop.(model.Member); isCone {
			cone.Entries = slices.Clone(cone.Entries)
			for k, entry := range cone.Entries {
				cone.Entries[k], start = plain.AddVar(model.Free("")).Expr(), append(start, entry.Value(x))
				places[i] = append(places[i], len(plain.Constraints))
				plain.Require("", entry.Equals(cone.Entries[k]))
			}
			c.Prop = cone
		} else {
			places[i] = []int{len(plain.Constraints)}
		}
		plain.Constraints = append(plain.Constraints, c)
	}
	form := factorable.Exact(plain)
	answer, err := solver.Nonconvex(ctx, nonlinear.Request{Problem: form.Problem, Goal: nonlinear.Rates, Starts: [][]float64{start}})
	switch {
	case err != nil:
		return nil, err
	case answer.X == nil || answer.Rates == nil || conic.RelativeGap(m.Objective.Expr.Value(x), m.Objective.Expr.Value(answer.X)) > overshoot:
		return nil, errors.New("there are no duals: the point is not a local optimum at which multipliers exist")
	}
	rates := make([][]float64, len(places))
	for i, own := range places {
		for _, place := range own {
			rates[i] = append(rates[i], lower.Sign(m)*answer.Rates[form.Row(&plain.Constraints[place])])
		}
		if cone, isCone := m.Constraints[i].Prop.(model.Member); isCone {
			for k, weight := range lower.Pairing(cone.Cone.Kind, slices.Repeat([]float64{1}, len(own))) {
				rates[i][k] /= weight
			}
		}
	}
	return rates, nil
}
