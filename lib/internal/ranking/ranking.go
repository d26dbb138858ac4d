// Package ranking answers the questions that take a sequence of solves: objectives in order of
// rank, and the k best choices. Each solve is of the model with constraints added.
package ranking

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Solver solves a model that has one objective.
type Solver func(context.Context, *model.Model, run.Options) (*run.Result, error)

// sequence is solves that share their limits.
type sequence struct {
	solver  Solver
	options run.Options
	began   time.Time
	nodes   int64
}

// Solve solves m for each of its objectives in turn, and for as many solutions as the options ask.
func Solve(ctx context.Context, m *model.Model, o run.Options, solver Solver) (*run.Result, error) {
	if m == nil || len(m.Objective.Then) == 0 && o.Solutions <= 1 {
		return solver(ctx, m, o)
	}
	s := &sequence{solver: solver, options: o, began: time.Now()}
	if len(m.Objective.Then) > 0 {
		s.options.Gap = (1 - widestRoom) * cmp.Or(o.Gap, conic.DefaultGap)
	}
	best, err := s.inRank(ctx, m)
	if err == nil && best.Status == conic.Optimal {
		err = s.addRunnersUp(ctx, m, best)
	}
	if err != nil {
		return nil, err
	}
	best.Nodes, best.Elapsed = s.nodes, time.Since(s.began)
	return best, nil
}

func (s *sequence) solve(ctx context.Context, m *model.Model) (*run.Result, error) {
	o := s.options
	if o.TimeLimit > 0 {
		o.TimeLimit = max(1, o.TimeLimit-time.Since(s.began))
	}
	if o.NodeLimit > 0 {
		o.NodeLimit = max(1, o.NodeLimit-s.nodes)
	}
	s.options.Trace, s.options.Tripwire = nil, "" // they are about the first solve
	r, err := s.solver(ctx, m, o)
	if err == nil {
		s.nodes += r.Nodes
	}
	return r, err
}

// extended returns a copy of m that can be added to.
func extended(m *model.Model) *model.Model {
	copied := *m
	copied.Vars, copied.Constraints = slices.Clip(m.Vars), slices.Clip(m.Constraints)
	return &copied
}

// inRank holds each objective at its optimum while it solves for the next. The result's figures are those of the first.
func (s *sequence) inRank(ctx context.Context, m *model.Model) (*run.Result, error) {
	stage := extended(m)
	stage.Objective.Then = nil
	first, err := s.solve(ctx, stage)
	if err != nil {
		return nil, err
	}
	last := first
	for k, next := range m.Objective.Then {
		if last.Status != conic.Optimal {
			break
		}
		stage, last, err = s.among(ctx, stage, last, next)
		if err != nil {
			return nil, err
		}
		adopt(first, last, m, k+2)
	}
	return first, nil
}

// among solves for the next objective among the points that are as good as best, and returns that model too.
// A curved optimum is a set with no interior, so it gets the least room, relative to its size, in which the solve succeeds.
func (s *sequence) among(ctx context.Context, m *model.Model, best *run.Result, next model.Expr) (stage *model.Model, r *run.Result, err error) {
	rooms := []float64{0, 1e-9, 1e-7, widestRoom * s.options.Gap}
	if hasCurvedCones(best.Size) || !isPolyhedral(m.Objective.Expr) {
		rooms = rooms[1:]
	}
	goal := m.Objective
	for _, room := range rooms {
		room = min(room, widestRoom*s.options.Gap) * max(math.Abs(best.Objective), min(1, scaleOf(goal.Expr)))
		held := goal.Expr.NoMoreThan(best.Objective + room)
		if goal.Maximize {
			held = goal.Expr.NoLessThan(best.Objective - room)
		}
		stage = extended(m)
		stage.Constraints = append(stage.Constraints, model.Constraint{Prop: held, Pos: goal.Pos})
		stage.Objective = model.Objective{Expr: next, Maximize: goal.Maximize, Pos: goal.Pos}
		r, err = s.solve(ctx, stage)
		if err != nil || !failed(r) {
			break
		}
	}
	return stage, r, err
}

// widestRoom is the share of the gap that an objective may give up for the later ones. The solves have the rest.
const widestRoom = 0.2

// failed reports a verdict that a model with a known point cannot deserve.
func failed(r *run.Result) bool {
	return r.Status == conic.Infeasible || r.Status == conic.NumericalError
}

func hasCurvedCones(size run.Size) bool {
	for kind, count := range size.Cones {
		if count > 0 && kind != model.ZeroCone && kind != model.NonnegCone {
			return true
		}
	}
	return false
}

func isPolyhedral(e model.Expr) bool {
	flat := []model.Func{model.Max, model.Min, model.Abs, model.SumLargest, model.Floor, model.Ceil, model.If, model.Piecewise}
	for _, t := range e.Calls {
		if !slices.Contains(flat, t.Call.Func) || slices.ContainsFunc(t.Call.Args, func(arg model.Expr) bool { return !isPolyhedral(arg) }) {
			return false
		}
	}
	return true
}

// scaleOf returns the largest coefficient of e.
func scaleOf(e model.Expr) (scale float64) {
	for _, t := range e.Linear {
		scale = max(scale, math.Abs(t.Coef))
	}
	for _, t := range e.Calls {
		scale = max(scale, math.Abs(t.Coef))
	}
	return scale
}

// adopt gives the result of the first objective the point and the verdict of a later one.
func adopt(first, later *run.Result, m *model.Model, rank int) {
	if later.X != nil {
		first.X, first.Violation, first.Ray = later.X, later.Violation, later.Ray
		first.Objective = m.Objective.Expr.Value(later.X)
		if m.Objective.Maximize == (first.Objective > first.Bound) {
			first.Bound = first.Objective
		}
		first.Gap = conic.RelativeGap(first.Objective, first.Bound)
	}
	if later.Status == conic.Optimal {
		return
	}
	first.Status = later.Status
	first.Reason = fmt.Sprintf("the objectives before it are at their best, but objective %d ends as %s", rank, later.Status)
	if failed(later) {
		first.Status = conic.Feasible // the point in hand satisfies the model
	}
}
