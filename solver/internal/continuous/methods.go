package continuous

import (
	"context"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

// A method solves a continuous problem and checks its own verdict.
type method func(context.Context, *conic.Problem, conic.Options) conic.Result

// methods returns the methods that can solve p, the likeliest to be fastest first.
func methods(p *conic.Problem) []method {
	switch {
	case !linear(p):
		return []method{ipm.Solve}
	case suitsSimplex(p):
		return []method{simplex.Solve, ipm.Solve}
	}
	return []method{ipm.Solve, simplex.Solve}
}

func linear(p *conic.Problem) bool { return len(p.Cones) == 0 && len(p.Quadratic) == 0 }

// suitsSimplex guesses whether the simplex method will beat the interior point on a linear
// problem. It makes about as many pivots as the basis can hold columns, each at worst a pass
// over the matrix.
func suitsSimplex(p *conic.Problem) bool {
	const affordable = 2e9
	nonzeros := 0
	for _, r := range p.Rows {
		nonzeros += len(r.Terms)
	}
	return float64(min(len(p.Rows), len(p.Vars)))*float64(nonzeros) <= affordable
}

// wantsIndependentRows reports whether dependent equations are worth looking for. The simplex
// method does not mind them, and a small problem costs less to solve than to search.
func wantsIndependentRows(p *conic.Problem) bool {
	const fewRows = 50
	return len(p.Rows) > fewRows && !(linear(p) && suitsSimplex(p))
}
