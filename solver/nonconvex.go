package solver

import (
	"context"
	"fmt"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/internal/poll"
	"github.com/conic-gdp/gdp/solver/internal/spatial"
)

// Nonconvex is the door through which package lib reaches the solvers for nonconvex problems.
// Its types are internal, so other programs state such a problem as a model and call lib.Solve.
func Nonconvex(ctx context.Context, q nonlinear.Request) (answer nonlinear.Answer, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal fault in the solver: %v", fault)
		}
	}()
	return spatial.Solve(poll.Renew(ctx), q), nil
}
