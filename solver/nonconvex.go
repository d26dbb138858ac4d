package solver

import (
	"context"
	"fmt"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/internal/poll"
	"github.com/conic-gdp/gdp/solver/internal/primal"
	"github.com/conic-gdp/gdp/solver/internal/search"
	"github.com/conic-gdp/gdp/solver/internal/spatial"
	"github.com/conic-gdp/gdp/solver/internal/toolbox"
)

// Nonconvex is the door through which package lib reaches the solvers for nonconvex problems.
// Its types are internal, so other programs state such a problem as a model and call lib.Solve.
func Nonconvex(ctx context.Context, q nonlinear.Request) (answer nonlinear.Answer, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal fault in the solver: %v", fault)
		}
	}()
	ctx = poll.Renew(ctx)
	switch q.Goal {
	case nonlinear.Local, nonlinear.Polish, nonlinear.Rates:
		return primal.Descend(ctx, q), nil
	case nonlinear.Point:
		return primal.Seek(ctx, q, toolbox.Standard().Explore), nil
	case nonlinear.Lifted:
		answer.Result, err = search.Over(ctx, q.Relaxation, q.Options)
		return answer, err
	default:
		return spatial.Solve(ctx, q), nil
	}
}
