package primal

import (
	"context"
	"fmt"
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Seek answers a request for a good point. It stops when the point has settled, when the budget is
// spent, or when there is nothing left to try. It says Infeasible only if intervals show it.
func Seek(ctx context.Context, q nonlinear.Request, master Master) nonlinear.Answer {
	const mostSteps = 1000
	c := Config{Problem: q.Problem, Master: master, Accept: q.Options.Accept}
	if q.Options.Log != nil {
		c.Logf = func(format string, args ...any) { fmt.Fprintf(q.Options.Log, format+"\n", args...) }
	}
	s := New(c, q.Starts)
	answer := nonlinear.Answer{Loose: -1, Result: conic.Result{Status: conic.NumericalError, Objective: math.Inf(1), Bound: math.Inf(-1)}}
	for steps := 0; ctx.Err() == nil && !s.Settled() && s.Work < q.Budget && (s.Improved > 0 || steps < mostSteps); steps++ {
		if !s.Step(ctx) {
			break
		}
	}
	answer.X, answer.Objective = s.Best()
	switch {
	case s.Empty():
		answer.Status, answer.Bound = conic.Infeasible, math.Inf(1)
	case answer.X != nil:
		answer.Status, answer.Stationary = conic.Feasible, s.Stationary()
	default:
		answer.Nearest = s.Nearest()
	}
	return answer
}
