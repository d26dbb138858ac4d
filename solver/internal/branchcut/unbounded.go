package branchcut

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/continuous"
)

// rayNodes limits the search for a ray with whole steps.
const rayNodes = 1000

// proveUnbounded settles a problem whose relaxation is unbounded, after a search that ended as
// given. The problem is unbounded too if it has a point and a ray that keeps its integers whole.
func proveUnbounded(ctx context.Context, p *conic.Problem, opt conic.Options, ended conic.Result) conic.Result {
	if ended.X == nil {
		costless := *p
		costless.Vars, costless.Offset = slices.Clone(p.Vars), 0
		for j := range costless.Vars {
			costless.Vars[j].Cost = 0
		}
		r := Solve(ctx, &costless, conic.Options{NodeLimit: opt.NodeLimit, Threads: opt.Threads, Accept: opt.Accept})
		ended.Nodes += r.Nodes
		if r.X == nil {
			if ended.Status = r.Status; r.Status == conic.Infeasible {
				ended.Bound = math.Inf(1)
			}
			return ended
		}
		ended.X, ended.Objective = r.X, cost(p, r.X)
	}
	directions := recession(p)
	r := Solve(ctx, directions, conic.Options{NodeLimit: rayNodes})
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
	homogeneous := func(side float64) float64 {
		if math.IsInf(side, 0) {
			return side
		}
		return 0
	}
	q, largest := &conic.Problem{}, 0.0
	falling := conic.Row{Lower: math.Inf(-1)}
	for j, v := range p.Vars {
		q.Vars = append(q.Vars, conic.Variable{Lower: homogeneous(v.Lower), Upper: homogeneous(v.Upper), Integer: v.Integer})
		if v.Cost != 0 {
			falling.Terms, largest = append(falling.Terms, conic.Term{Var: int32(j), Coef: v.Cost}), max(largest, math.Abs(v.Cost))
		}
	}
	falling.Upper = -max(largest, 1)
	q.Rows = append(q.Rows, falling)
	for _, row := range p.Rows {
		q.Rows = append(q.Rows, conic.Row{Terms: row.Terms, Lower: homogeneous(row.Lower), Upper: homogeneous(row.Upper)})
	}
	for _, cone := range p.Cones {
		cone.Entries = slices.Clone(cone.Entries)
		for i := range cone.Entries {
			cone.Entries[i].Const = 0
		}
		q.Cones = append(q.Cones, cone)
	}
	return q
}
