package continuous

import (
	"context"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

// Work on a linear problem is counted in the entries that pivots go over.
const (
	// leastWork is what the simplex method always gets. It settles most problems of a few hundred rows.
	leastWork = 3e7
	// A run of the interior point costs about as much as this for each operation of one
	// factorisation, and for each variable, row and nonzero.
	workPerFlop, workPerEntry = 0.6, 2000
	// trialShare is the share of that which the simplex method gets first. What a pivot costs depends on
	// how sparse the inverse of the basis is, which only trying can tell.
	trialShare = 0.25
)

// solveLinear tries the simplex method for a part of what the interior point would cost, and then takes that.
func solveLinear(ctx context.Context, p *conic.Problem, o conic.Options) conic.Result {
	var trial simplex.Sequence
	spent := max(leastWork, trialShare*workPerEntry*entries(p))
	r := trial.Solve(ctx, p, o, int64(spent))
	if settled(r) || ctx.Err() != nil {
		return r
	}
	pivots, work := r.Iterations, min(workPerFlop*ipm.FactorFlops(ctx, p)+workPerEntry*entries(p), 1e18)
	if trialShare*work > 2*spent {
		r = trial.Solve(ctx, p, o, int64(trialShare*work-spent))
		pivots += r.Iterations
		if settled(r) {
			r.Iterations = pivots
			return r
		}
	}
	r = interiorToVertex(ctx, p, o)
	r.Iterations += pivots
	return r
}

// interiorToVertex takes the interior point, and moves its optimum to a vertex if that is quickly done.
func interiorToVertex(ctx context.Context, p *conic.Problem, o conic.Options) conic.Result {
	r := ipm.Solve(ctx, p, o)
	if r.Status != conic.Optimal || r.Duals == nil {
		return r
	}
	vertex := simplex.Crossover(ctx, p, r, int64(briefWork(p)))
	r.Iterations += vertex.Iterations
	if vertex.Status != conic.Optimal {
		logf(o, "Crossover: no vertex after %d pivots; the interior optimum stands", vertex.Iterations)
		return r
	}
	logf(o, "Crossover: a vertex after %d pivots", vertex.Iterations)
	vertex.Iterations = r.Iterations
	return vertex
}

func entries(p *conic.Problem) float64 {
	count := len(p.Vars) + len(p.Rows)
	for _, r := range p.Rows {
		count += len(r.Terms)
	}
	return float64(count)
}

// briefWork is the work of a quick interior-point solve, and no less than about a second's.
func briefWork(p *conic.Problem) float64 { return max(5e8, trialShare*workPerEntry*entries(p)) }
