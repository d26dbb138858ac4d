package plan

import (
	"math"

	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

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
