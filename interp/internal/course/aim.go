package course

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Two objectives mean the same when they put the feasible points in the same order. So f, 2f + 1,
// log f and "maximise −f" all agree, while two that only share their optimal value do not. The judge
// ranks a spread of points by both, and a difference yields two points that they order differently.
const (
	rankedPoints = 72
	// clearly is the share of an objective's range by which it must prefer a point for that to count.
	clearly = 2 * tolerance
)

// ranked is a feasible point with its cost, the less the better, to the answer and to the solution.
type ranked struct {
	point     []float64
	got, want float64
}

// cost returns the best that the objective can be at a point, over the variables that the shadow hides.
// It is NaN where that is not known.
func (s shadow) cost(ctx context.Context, spans []span, point []float64) (float64, error) {
	sign := 1.0
	if s.Objective.Maximize {
		sign = -1
	}
	x, _ := s.whole(point)
	known := x != nil
	s.Objective.Expr.EachVar(func(v model.Var) { known = known && !math.IsNaN(x[v]) })
	if known {
		return sign * s.Objective.Expr.Value(x), nil
	}
	const play = 1e-6 // of a span, since the point is only as exact as the solve that found it
	m := *s.Model
	m.Constraints = slices.Clip(m.Constraints)
	for i, axis := range s.axes {
		room := play * spans[i].width
		m.Require("", model.And{axis.AtLeast(model.Constant(point[i] - room)), axis.AtMost(model.Constant(point[i] + room))})
	}
	result, err := lib.Solve(ctx, &m, solverOptions())
	switch {
	case err != nil:
		return 0, err
	case result.Status == conic.Unbounded:
		return 0, endless()
	case result.Status != conic.Optimal:
		return math.NaN(), ctx.Err()
	}
	return sign * result.Objective, nil
}

func endless() error {
	return object("Your objective improves without end. Is it the right way round?")
}

func (h *hearing) sameAim(ctx context.Context) error {
	if h.solution.Model().Objective.Expr.IsConstant() {
		return nil
	}
	if h.answer.Model().Objective.Expr.IsConstant() {
		return object("Your model has no objective yet: say what to `minimize` or `maximize`.")
	}
	c, err := h.compare(ctx)
	if err != nil {
		return err
	}
	points, err := c.feasiblePoints(ctx)
	if err != nil {
		return err
	}
	var all []ranked
	for _, point := range points {
		got, errGot := c.answer.cost(ctx, c.spans, point)
		want, errWant := c.solution.cost(ctx, c.spans, point)
		if err := errors.Join(errGot, errWant); err != nil {
			return err
		}
		if !math.IsNaN(got+want) && !math.IsInf(got+want, 0) {
			all = append(all, ranked{point, got, want})
		}
	}
	if len(all) < (len(points)+1)/2 {
		return tooHard()
	}
	return c.sameOrder(all)
}

// feasiblePoints returns distinct points of the solution's set, and the optima of both models first.
func (c *comparison) feasiblePoints(ctx context.Context) ([][]float64, error) {
	own, err := lib.Solve(ctx, c.answer.Model, solverOptions())
	switch {
	case err != nil:
		return nil, err
	case own.Status == conic.Unbounded:
		return nil, endless()
	case own.X == nil:
		return nil, object("Your model gives no point: its status is %s.", own.Status)
	}
	points := [][]float64{c.best}
	for k := range rankedPoints {
		target := c.answer.at(own.X)
		if k > 0 {
			target = c.target(k-1, 1)
		}
		near, err := c.solution.nearest(ctx, c.spans, target)
		if err != nil {
			return nil, err
		}
		if near.point != nil && !slices.ContainsFunc(points, func(p []float64) bool { return slices.Equal(p, near.point) }) {
			points = append(points, near.point)
		}
	}
	return points, nil
}

// sameOrder objects to the pair of points on which the objectives differ most.
func (c *comparison) sameOrder(all []ranked) error {
	spread := func(cost func(ranked) float64) float64 {
		low, high := math.Inf(1), math.Inf(-1)
		for _, r := range all {
			low, high = min(low, cost(r)), max(high, cost(r))
		}
		return max(high-low, 1e-4*math.Abs(low), math.SmallestNonzeroFloat64) // differences below that are the solver's noise
	}
	gotSpread, wantSpread := spread(func(r ranked) float64 { return r.got }), spread(func(r ranked) float64 { return r.want })
	const tie = 1e-9
	var objection error
	worst := 0.0
	for _, p := range all {
		for _, q := range all {
			// Each is positive if that objective prefers p.
			got, want := (q.got-p.got)/gotSpread, (q.want-p.want)/wantSpread
			var format string
			size := (tie + math.Abs(got)) * (tie + math.Abs(want))
			switch {
			case size <= worst:
				continue
			case got > tie && want < -tie && max(got, -want) > clearly:
				format = "Your objective prefers (%s) to (%s), but in the story the second is better."
			case want > clearly && math.Abs(got) <= tie:
				format = "Your objective is the same at (%s) and at (%s), but in the story the first is better."
			case got > clearly && math.Abs(want) <= tie:
				format = "Your objective prefers (%s) to (%s), but in the story they are equally good."
			default:
				continue
			}
			objection, worst = object(format, c.describe(p.point), c.describe(q.point)), size
		}
	}
	return objection
}
