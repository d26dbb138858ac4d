// Package solver solves conic problems with integers and disjunctions. Numbers go in and
// numbers come out; package conic defines both.
package solver

import (
	"context"
	"fmt"
	"slices"

	"github.com/conic-gdp/gdp/internal/poll"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/blocks"
	"github.com/conic-gdp/gdp/solver/internal/continuous"
	"github.com/conic-gdp/gdp/solver/internal/handler/precedence"
	"github.com/conic-gdp/gdp/solver/internal/mip"
	"github.com/conic-gdp/gdp/solver/internal/toolbox"
)

// Solve finds and proves the optimum of p. It branches on disjunctions if p has Choices, runs
// branch and cut if it has integers, and otherwise the simplex or an interior-point method.
//
// When ctx ends, the result holds the best point and bound so far. An error means that p is
// malformed or that the solver is at fault; no verdict on the problem is ever an error.
// Solve is safe for concurrent use, also on one problem.
func Solve(ctx context.Context, p *conic.Problem, o conic.Options) (result conic.Result, err error) {
	if err := validate(p); err != nil {
		return conic.Result{}, err
	}
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal fault in the solver: %v", fault)
		}
	}()
	ctx = poll.Renew(ctx)
	switch {
	case len(p.Choices) > 0 && blocks.Suits(p) && !precedence.Suits(mip.FromConic(p)):
		return blocks.Solve(ctx, p, o), nil
	case len(p.Choices) > 0, hasIntegers(p):
		return toolbox.Standard().Solve(ctx, p, o), nil
	case o.Series != nil:
		return continuous.SolveInSeries(ctx, p, o), nil
	}
	return continuous.Solve(ctx, p, o), nil
}

func hasIntegers(p *conic.Problem) bool {
	return slices.ContainsFunc(p.Vars, func(v conic.Variable) bool { return v.Integer })
}
