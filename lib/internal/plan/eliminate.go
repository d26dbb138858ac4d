package plan

import (
	"context"
	"fmt"
	"math"

	"github.com/conic-gdp/gdp/internal/race"
	"github.com/conic-gdp/gdp/lib/internal/multilinear"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// An addition in a table counts as additionWork of the race's operations. That is less than it takes,
	// since elimination is sure to end and so deserves most of the time.
	additionWork = 0.04
	// It has no point or bound until it has the optimum. So if it takes more than briefElimination additions,
	// a search first has searchLead operations to find a point.
	briefElimination, searchLead = 8e8, 2e8
)

// elimination returns the plan for a narrow polynomial program in binaries, or nil for any other model.
func (j *job) elimination() *multilinear.Elimination {
	if isContinuous(j.logical) || j.found.Transformed() || len(j.found.Logged) > 0 {
		return nil
	}
	return multilinear.PlanElimination(j.logical)
}

func describeElimination(e *multilinear.Elimination) string {
	return fmt.Sprintf("a polynomial program in binaries, which can be eliminated one by one with at most %d in a table", e.Width)
}

// withElimination returns elimination and a search as rivals.
func withElimination(e *multilinear.Elimination, search rival) []rival {
	solve := func(j *job, ctx context.Context) (*run.Result, error) {
		j.logf("Elimination: the model is %s", describeElimination(e))
		x, bound, err := e.Solve(ctx, func(work float64) { j.seat.Spend(additionWork*work, math.Inf(-1)) })
		if err != nil {
			return j.failed(err)
		}
		answer := conic.Result{Status: conic.Optimal, X: x, Bound: bound}
		if x == nil {
			answer.Status = conic.Infeasible
		}
		result := j.judge(answer)
		result.Method, result.Class, result.Size = "elimination", j.summary().Class, size(j.logical)
		return result, nil
	}
	if e.Work > briefElimination {
		return []rival{search, {Entrant: race.Entrant{Delay: searchLead, Patience: math.Inf(1)}, solve: solve}}
	}
	search.Delay, search.Patience = math.Inf(1), math.Inf(1)
	return []rival{{solve: solve}, search}
}
