// Package lib solves optimisation models. Build one with package model, or load one with
// package interp or format; package run holds the options and the results.
//
// No function here changes the model that it is given, so all are safe for concurrent use.
// A fault in a model is reported as a *model.Error. A verdict on a model, such as that it is
// infeasible or that time ran out, is a status and never an error.
package lib

import (
	"context"
	"fmt"

	"github.com/conic-gdp/gdp/lib/internal/forms"
	"github.com/conic-gdp/gdp/lib/internal/plan"
	"github.com/conic-gdp/gdp/lib/internal/ranking"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// Solve finds and proves the optimum of m. Any point in the result has been checked against m.
// With objectives in order of rank, the result's figures are those of the first.
// When ctx ends, the result holds the best point and the bound so far. It comes within a second,
// even if a step on a huge model must then finish in the background.
func Solve(ctx context.Context, m *model.Model, o run.Options) (result *run.Result, err error) {
	defer contain(&err)
	return ranking.Solve(ctx, m, o, solveOnce)
}

func solveOnce(ctx context.Context, m *model.Model, o run.Options) (*run.Result, error) {
	e := expanded(m)
	result, err := plan.Solve(ctx, e.Model, o)
	return e.Checked(result, o.Gap), err
}

// expanded states floor, piecewise, the patterns and their like with plain variables, rows and logic.
func expanded(m *model.Model) *forms.Expansion { return forms.Expand(m, forms.Keep{}) }

// Relax solves only the continuous relaxation of the reformulation that o names. The result's
// Bound is a bound on the optimum of m; its status, point and objective are the relaxation's own.
func Relax(ctx context.Context, m *model.Model, o run.Options) (result *run.Result, err error) {
	defer contain(&err)
	e := expanded(m)
	result, err = plan.Relax(ctx, e.Model, o)
	return e.Cut(result), err
}

// Conic returns m as rows and cones, with its logic as rows and its disjunctions whole.
// The warnings tell where the form is not exact.
func Conic(ctx context.Context, m *model.Model, o run.Options) (form *model.Model, warnings []*model.Error, err error) {
	defer contain(&err)
	return rewritten(ctx, m, o, plan.Conic)
}

// Reformulate returns the conic model that the method of o makes of m. It has no disjunctions
// unless the method is "branch". Its first variables are those of m. With o.Perspective the hull
// keeps the algebra of m instead, which need not be convex.
func Reformulate(ctx context.Context, m *model.Model, o run.Options) (form *model.Model, warnings []*model.Error, err error) {
	defer contain(&err)
	return rewritten(ctx, m, o, plan.Reformulate)
}

// Recover returns m with the disjunctions that stand behind its big-M rows and cones, or m itself if
// there are none. Its first variables are those of m, and it has the same optimum.
func Recover(m *model.Model) (recovered *model.Model, err error) {
	defer contain(&err)
	return plan.Recover(m)
}

// rewritten applies a rewrite to the expanded model, with only the first of its objectives.
func rewritten(ctx context.Context, m *model.Model, o run.Options,
	rewrite func(context.Context, *model.Model, run.Options) (*model.Model, []*model.Error, error),
) (*model.Model, []*model.Error, error) {
	if m == nil || len(m.Objective.Then) == 0 {
		return rewrite(ctx, expanded(m).Model, o)
	}
	first := *m
	first.Objective.Then = nil
	form, warnings, err := rewrite(ctx, expanded(&first).Model, o)
	return form, append(warnings, &model.Error{Pos: m.Objective.Pos, Message: "this form has only the first of the objectives"}), err
}

// DualModel returns the conic dual of a continuous convex model, which has the same optimum unless there
// is a duality gap. A variable that has the name of one of m's constraints is that constraint's dual.
func DualModel(ctx context.Context, m *model.Model, o run.Options) (dual *model.Model, warnings []*model.Error, err error) {
	defer contain(&err)
	return plan.DualModel(ctx, m, o)
}

// Classify describes m without solving it.
func Classify(ctx context.Context, m *model.Model, o run.Options) (summary *run.Summary, err error) {
	defer contain(&err)
	return plan.Classify(ctx, expanded(m).Model, o)
}

// Duals returns the sensitivity of the optimum to each constraint in force at the point x, with
// the choices and the integers fixed as they are there. It costs one convex solve.
func Duals(ctx context.Context, m *model.Model, x []float64, o run.Options) (duals run.Duals, err error) {
	defer contain(&err)
	e := expanded(m)
	x = e.Point(x)
	if duals, err = plan.Duals(ctx, e.Model, x, o); err == nil {
		plan.AddPercents(ctx, e.Model, x, duals)
	}
	return e.Duals(duals), err
}

// Conflict returns constraints and bounds of an infeasible model that cannot hold together,
// though they can with any one left out.
func Conflict(ctx context.Context, m *model.Model, o run.Options) (conflict []run.Culprit, err error) {
	defer contain(&err)
	return plan.Conflict(ctx, expanded(m).Model, o)
}

// contain turns a panic into an error.
func contain(err *error) {
	if fault := recover(); fault != nil {
		*err = fmt.Errorf("internal fault: %v", fault)
	}
}
