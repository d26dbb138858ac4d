package session

import (
	"context"
	"slices"

	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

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
		methods[i], err = methodText(method)
		if err != nil {
			return err
		}
	}
	if len(methods) == 1 && methods[0] == "rpt" {
		methods = []string{"rpt + linear", "rpt + linear + sdp", "rpt + convex", "rpt + convex + sdp", "rpt + all", "rpt + all + sdp"}
	}
	var trials []report.Trial
	for _, o.Using = range methods {
		if ctx.Err() == nil {
			trials = append(trials, s.try(ctx, m, o))
		}
	}
	if len(trials) > 0 && !slices.ContainsFunc(trials, func(t report.Trial) bool { return t.Refusal == nil }) {
		return trials[0].Refusal
	}
	s.page().Comparison(m, trials)
	return nil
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

func (s *Session) try(ctx context.Context, m *model.Model, o run.Options) report.Trial {
	t := report.Trial{Method: o.Using}
	if out, err := s.compute(ctx, m, o, true, false); err == nil {
		t.Relaxed = out.result
	}
	out, err := s.compute(ctx, m, o, false, false)
	t.Solved, t.Refusal = out.result, err
	return t
}
