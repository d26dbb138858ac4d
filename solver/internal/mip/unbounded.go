package mip

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/continuous"
	"github.com/conic-gdp/gdp/solver/internal/ipm"
)

// rayNodes limits the search for a ray with whole steps.
const rayNodes = 1000

// proveUnbounded settles a problem whose relaxation is unbounded, after a search that ended as
// given. The problem is unbounded too if it has a point and a ray that keeps its integers whole.
func proveUnbounded(ctx context.Context, tools Toolbox, p *conic.Problem, opt conic.Options, ended conic.Result) conic.Result {
	if ended.X == nil {
		costless := ipm.WithoutCost(p)
		r := tools.Solve(ctx, costless, conic.Options{NodeLimit: opt.NodeLimit, Threads: opt.Threads, Accept: opt.Accept})
		ended.Nodes += r.Nodes
		if r.X == nil {
			if ended.Status = r.Status; r.Status == conic.Infeasible {
				ended.Bound = math.Inf(1)
			}
			return ended
		}
		ended.X, ended.Objective = r.X, Cost(p, r.X)
	}
	directions := recession(p)
	r := tools.Solve(ctx, directions, conic.Options{NodeLimit: rayNodes})
	if r.X == nil && len(p.Cones) == 0 {
		// Linear data are rational, so some multiple of any ray has whole steps.
		for j := range directions.Vars {
			directions.Vars[j].Integer = false
		}
		r = continuous.Solve(ctx, directions, conic.Options{})
	}
	switch r.Status {
	case conic.Optimal:
		ended.Status, ended.Ray, ended.Bound = conic.Unbounded, r.X, math.Inf(-1)
	case conic.TimeLimit, conic.Interrupted:
		ended.Status = r.Status
	}
	return ended
}

// recession returns the costless problem whose points are the rays along which p's cost falls.
func recession(p *conic.Problem) *conic.Problem {
	q, largest := ipm.Recession(p), 0.0
	falling := conic.Row{Lower: math.Inf(-1)}
	for j, v := range p.Vars {
		if q.Vars[j].Cost, q.Vars[j].Integer = 0, v.Integer; v.Cost != 0 {
			falling.Terms, largest = append(falling.Terms, conic.Term{Var: int32(j), Coef: v.Cost}), max(largest, math.Abs(v.Cost))
		}
	}
	falling.Upper = -max(largest, 1)
	q.Rows = append(q.Rows, falling)
	return q
}
