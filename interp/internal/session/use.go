package session

import (
	"cmp"
	"context"
	"math"

	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/run"
)

// solutions returns all that the solve found, the best first.
func (o *outcome) solutions() []*run.Result {
	best := cmp.Or(o.best, o).result
	if report.Point(best) == nil {
		return nil
	}
	return append([]*run.Result{best}, best.RunnersUp...)
}

// use makes one of the last solve's solutions the one that variables stand for.
func (s *Session) use(ctx context.Context, stmt *lang.Use) error {
	last, err := s.solved(stmt)
	if err != nil {
		return err
	}
	v, err := s.ev.Query(ctx, stmt.Solution)
	if err != nil {
		return err
	}
	all := last.solutions()
	rank, isNumber := v.Number()
	if !isNumber || rank != math.Trunc(rank) || rank < 1 || rank > float64(len(all)) {
		return lang.Errorf(stmt.Solution, "there is no solution %s: the last solve found %s", s.ev.Text(v), report.Count(len(all), "solution")).
			WithHint("`solve with solutions = 5` looks for five, and `solutions` counts those found")
	}
	chosen := *last
	chosen.best, chosen.result = cmp.Or(last.best, last), all[int(rank)-1]
	chosen.solution, chosen.rates = nil, nil
	s.setOutcome(&chosen)
	s.logOutcome(&chosen)
	return nil
}
