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
	// An addition in a table counts as additionWork of the race's operations.
	additionWork = 0.25
	// Elimination has no point or bound until it has the optimum. So after eliminationLead operations the searches get turns.
	eliminationLead = 2.5e8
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

// ledByElimination puts elimination before some other rivals.
func ledByElimination(e *multilinear.Elimination, others []rival) []rival {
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
	rivals := []rival{{Entrant: race.Entrant{First: 4}, solve: solve}}
	for _, r := range others {
		r.Delay, r.Patience = r.Delay+eliminationLead, math.Inf(1)
		rivals = append(rivals, r)
	}
	return rivals
}
