package plan

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

// completionNodes limits the search for the choices that a warm start leaves open.
const completionNodes = 200

// warmPoint returns a first point for the search of p, a reformulation of the conic model, or nil.
// It keeps the discrete variables at their start values and solves for the rest.
func (j *job) warmPoint(ctx context.Context, p *conic.Problem) []float64 {
	if !j.WarmStart {
		return nil
	}
	rest, chosen := *p, 0
	rest.Vars = slices.Clone(p.Vars)
	for i, v := range j.source.Vars {
		column, value := &rest.Vars[i], math.Round(v.Start)
		if v.HasStart && v.Discrete() && column.Lower <= value && value <= column.Upper {
			column.Lower, column.Upper = value, value
			chosen++
		}
	}
	if chosen == 0 {
		return nil
	}
	answer, err := solver.Solve(ctx, &rest, conic.Options{Gap: j.solverGap(), Threads: 1, NodeLimit: completionNodes})
	if err != nil || answer.X == nil {
		j.logf("Warm start: no point was found with its choices")
		return nil
	}
	j.logf("Warm start: its choices give %.10g", j.value(answer.Objective))
	return answer.X
}

// noWorseThanStart puts the start values in the place of a result's point, if they are feasible
// and better. So a warm start is never lost, however early the solve is stopped.
func (j *job) noWorseThanStart(result *run.Result) *run.Result {
	if !j.WarmStart {
		return result
	}
	start := j.blank(result.Status)
	for _, v := range j.source.Vars {
		if !v.HasStart {
			return result
		}
		value := min(max(v.Start, v.Lower), v.Upper)
		if v.Discrete() {
			value = math.Round(value)
		}
		start.X = append(start.X, value)
	}
	start.Objective = j.source.Objective.Expr.Value(start.X)
	start.Violation = j.source.Check(start.X).Amount
	if start.Violation > model.Tolerance || math.IsNaN(start.Objective) || isProved(result) {
		return result
	}
	return j.pooled(result, start)
}
