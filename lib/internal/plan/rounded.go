package plan

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/detect"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// A rounded form of more than searchableOrder variables is beyond the global search, so a point
	// that is within nearGaps times the gap is reported as it is.
	searchableOrder, nearGaps = 12, 100
	// roundedGapShare is the share of the gap that each convex solve may use.
	roundedGapShare = 0.1
	// mostLengths is the most blocks for which it pays to bound the variables by a solve each.
	mostLengths = 4
)

// solveWithoutSearch tries the routes that settle a nonconvex model by convex solves. If none does,
// it returns no result, and the points that they found.
func (j *job) solveWithoutSearch(ctx context.Context) (settled *run.Result, starts [][]float64) {
	for _, route := range []func(context.Context) *run.Result{j.solveQuasiconvex, j.solveRounded} {
		switch result := route(ctx); {
		case result == nil:
		case isProved(result) || result.Status == conic.Feasible && result.Reason != "":
			return result, nil
		case ctx.Err() != nil:
			stopped, _ := j.failed(ctx.Err())
			result.Status, result.Reason = stopped.Status, ""
			return result, nil
		case len(result.X) == len(j.logical.Vars):
			starts = append(starts, result.X)
		}
	}
	return nil, starts
}

// describeWithoutSearch returns the class of a model that has such a route, why, and the route; or nothing.
func (j *job) describeWithoutSearch(ctx context.Context) (class, why, how string) {
	if why, how := j.describeQuasiconvex(ctx); why != "" {
		return quasiconvexClass, why, how
	}
	if rounded := detect.FindRounded(ctx, j.logical); rounded != nil {
		if inner := j.on(rounded.Restricted()); inner.findCones(ctx, true) == nil {
			return "nearly convex " + inner.summary().Class, rounded.Warnings[0].Error(), "a convex restriction for the point, and a convex relaxation for the bound"
		}
	}
	return "", "", ""
}

// solveRounded solves a model whose quadratic forms are semidefinite but for rounding: a restriction
// gives the point, and a relaxation that is close there gives the bound. It returns nil for any other model.
func (j *job) solveRounded(ctx context.Context) *run.Result {
	rounded := detect.FindRounded(ctx, j.logical)
	if rounded == nil {
		return nil
	}
	restricted := j.solveIfConvex(ctx, rounded.Restricted())
	if restricted == nil || restricted.X == nil {
		return nil
	}
	b := j.newBracket()
	b.size = restricted.Size
	b.offer(restricted.X)
	relaxed := rounded.Relaxed(restricted.X, true)
	b.relaxTo(ctx, relaxed)
	if lengths := rounded.Lengths(); 0 < len(lengths) && len(lengths) <= mostLengths && b.x != nil && !isProved(b.result("", "")) {
		rounded.Assume(b.limitsOfBetterPoints(ctx, relaxed, lengths))
		b.relaxTo(ctx, rounded.Relaxed(restricted.X, false))
	}
	result := b.result(restricted.Class, restricted.Method)
	result.Warnings = slices.Concat(result.Warnings, rounded.Warnings)
	if result.Status == conic.Feasible && rounded.Order() > searchableOrder && result.Gap <= nearGaps*j.Gap {
		result.Reason = "the negative eigenvalues of the data are worth more than the gap on these ranges: " +
			"give the data more digits, narrow the bounds, or widen the gap"
	}
	return result
}

// limitsOfBetterPoints bounds linear forms over the points of a relaxation that are better than the best,
// which may be far smaller than the bounds allow.
func (b *bracket) limitsOfBetterPoints(ctx context.Context, relaxed *model.Model, forms []model.Expr) (limits []model.Constraint) {
	better := *relaxed
	better.Constraints = slices.Clone(relaxed.Constraints)
	better.Require("", relaxed.Objective.Expr.Scale(lower.Sign(relaxed)).NoMoreThan(b.cost))
	for _, form := range forms {
		if form.IsConstant() {
			continue
		}
		better.Maximize(form)
		if largest := b.solveIfConvex(ctx, &better); largest != nil && math.Abs(largest.Bound) < math.MaxFloat64 {
			limits = append(limits, model.Constraint{Prop: form.NoMoreThan(largest.Bound)})
		}
	}
	return limits
}

// relaxTo takes the bound of a relaxation that keeps the points better than the best, and tries its point.
func (b *bracket) relaxTo(ctx context.Context, m *model.Model) {
	if relaxed := b.solveIfConvex(ctx, m); relaxed != nil && relaxed.X != nil && !math.IsNaN(relaxed.Bound) {
		b.logf("Rounded data: a relaxation proves %.10g", relaxed.Bound)
		b.bound = max(b.bound, min(b.cost, lower.Sign(m)*relaxed.Bound))
		b.offer(relaxed.X)
	}
}

// solveIfConvex solves a model that is convex or quasiconvex, and returns nil for any other.
func (j *job) solveIfConvex(ctx context.Context, m *model.Model) *run.Result {
	inner := j.on(m)
	inner.Gap, inner.Progress, inner.Trace, inner.Log = roundedGapShare*j.Gap, nil, nil, nil
	inner.blameless = true
	if malformed(m) != nil {
		return nil
	}
	switch nonconvex, err := inner.analyse(ctx, true); {
	case err != nil:
		return nil
	case nonconvex:
		return inner.solveQuasiconvex(ctx)
	}
	solve := inner.auto
	if len(m.Disjunctions) == 0 {
		solve = func(ctx context.Context) (*run.Result, error) {
			return inner.follow(ctx, inner.ownRoute(reform.Hull), inner.solverOptions())
		}
	}
	result, err := solve(ctx)
	if err != nil {
		return nil
	}
	return result
}
