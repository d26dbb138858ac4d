package session

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// trial is one method's line in a comparison.
type trial struct {
	method          string
	relaxed, solved *run.Result
	refusal         error
}

func (s *Session) compare(ctx context.Context, stmt *lang.CompareCmd) error {
	o, err := s.options(ctx, nil, stmt.With)
	if err != nil {
		return err
	}
	m, err := s.modelToSolve(stmt)
	if err != nil {
		return err
	}
	methods := make([]string, len(stmt.Methods))
	if len(methods) == 0 {
		methods = usualMethods(ctx, m)
	}
	for i, method := range stmt.Methods {
		if methods[i], err = methodText(method); err != nil {
			return err
		}
	}
	if len(methods) == 1 && methods[0] == "rpt" {
		methods = []string{"rpt + linear", "rpt + linear + sdp", "rpt + convex", "rpt + convex + sdp", "rpt + all", "rpt + all + sdp"}
	}
	var trials []trial
	for _, o.Using = range methods {
		if ctx.Err() == nil {
			trials = append(trials, s.try(ctx, m, o))
		}
	}
	return s.showTrials(m, trials)
}

func usualMethods(ctx context.Context, m *model.Model) []string {
	if len(m.Disjunctions)+len(m.Conditionals) > 0 || hasChoice(m.Constraints) {
		return []string{"bigm", "hull", "branch"}
	}
	if summary, err := lib.Classify(ctx, m, run.Options{}); err == nil && summary.Nonconvex != nil {
		return []string{"local", "factorable", "rpt"}
	}
	return []string{"auto"}
}

func hasChoice(constraints []model.Constraint) bool {
	for _, c := range constraints {
		if _, ok := c.Prop.(model.Or); ok {
			return true
		}
	}
	return false
}

func (s *Session) try(ctx context.Context, m *model.Model, o run.Options) trial {
	t := trial{method: o.Using}
	if out, err := s.compute(ctx, m, o, true, false); err == nil {
		t.relaxed = out.result
	}
	out, err := s.compute(ctx, m, o, false, false)
	t.solved, t.refusal = out.result, err
	return t
}

func (s *Session) showTrials(m *model.Model, trials []trial) error {
	best := math.NaN()
	for _, t := range trials {
		if t.refusal == nil && report.Point(t.solved) != nil && (math.IsNaN(best) || (t.solved.Objective > best) == m.Objective.Maximize) {
			best = t.solved.Objective
		}
	}
	var rows [][]string
	for _, t := range trials {
		if t.refusal != nil {
			continue
		}
		r, bound, objective := t.solved, math.NaN(), t.solved.Status.String()
		if t.relaxed != nil {
			bound = t.relaxed.Bound
		}
		if r.Status == conic.Optimal {
			objective = report.Objective(r.Objective)
		} else if report.Point(r) != nil {
			objective = fmt.Sprintf("%s (%s)", report.Objective(r.Objective), r.Status)
		}
		rows = append(rows, []string{
			t.method, strconv.Itoa(r.Size.Variables), strconv.Itoa(r.Size.Rows), report.Cones(r.Size), report.Objective(bound),
			report.Percent(conic.RelativeGap(best, bound)), objective, strconv.FormatInt(r.Nodes, 10), report.Duration(r.Elapsed),
		})
	}
	if len(rows) == 0 && len(trials) > 0 {
		return trials[0].refusal
	}
	s.page().Table([]string{"method", "vars", "rows", "cones", "relaxation", "gap", "objective", "nodes", "time"}, rows, 1)
	for _, t := range trials {
		if inModel, ok := errors.AsType[*model.Error](t.refusal); ok {
			s.page().Note("  %s: %s", t.method, inModel.Message)
		} else if t.refusal != nil {
			s.page().Note("  %s: %v", t.method, t.refusal)
		}
	}
	return nil
}
