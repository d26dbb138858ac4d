package continuous

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/chordal"
	"github.com/conic-gdp/gdp/solver/internal/ipm"
	"github.com/conic-gdp/gdp/solver/internal/sdp"
)

// leastSaving is how many times cheaper an iteration on the cliques must be. They take more
// iterations, and keep fewer digits.
const leastSaving = 3

// solveInPieces solves p with its sparse matrices split into cliques where that pays, and whole if that fails.
func solveInPieces(ctx context.Context, p *conic.Problem, o conic.Options) conic.Result {
	d := decompose(ctx, p)
	if d == nil {
		return solveAsGiven(ctx, p, o)
	}
	logf(o, "Chordal decomposition: %d cones become %d, with %d links.", len(p.Cones), len(d.Problem.Cones), len(d.Problem.Vars)-len(p.Vars))
	r := solveAsGiven(ctx, d.Problem, o)
	if r.X != nil {
		r.X = d.Point(r.X)
	}
	if r.X == nil {
		r.Objective = math.Inf(1)
	}
	if r.Duals != nil {
		r.Duals = d.Duals(r.Duals)
	}
	if r.Status == conic.Infeasible || r.Status == conic.Optimal && r.X != nil && r.Duals != nil || !settled(r) && ctx.Err() != nil {
		return r
	}
	logf(o, "Starting again with the matrices whole.")
	whole := solveAsGiven(ctx, p, o)
	whole.Iterations += r.Iterations
	return whole
}

// decompose returns p's decomposition, if it has one that is worth solving.
func decompose(ctx context.Context, p *conic.Problem) *chordal.Decomposition {
	if !hasMatrices(p) {
		return nil
	}
	affordable := min(ipm.SemidefiniteFlops(p), sdp.Estimate(p).Flops) / leastSaving
	d := chordal.Decompose(ctx, p, affordable)
	if d == nil || ipm.SemidefiniteFlops(d.Problem) > affordable || ipm.FactorFlops(ctx, d.Problem) > affordable {
		return nil
	}
	return d
}
