package continuous

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
	"github.com/conic-gdp/gdp/solver/internal/ipm"
	"github.com/conic-gdp/gdp/solver/internal/sdp"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

// A method solves a continuous problem and checks its own verdict.
type method func(context.Context, *conic.Problem, conic.Options) conic.Result

// methods returns the methods that can solve p, the likeliest to be fastest first.
func methods(p *conic.Problem) []method {
	switch {
	case hasMatrices(p):
		return semidefiniteMethods(p)
	case !linear(p):
		return []method{ipm.Solve}
	case suitsSimplex(p):
		return []method{solveLinear, simplex.Solve}
	}
	return []method{interiorToVertex, simplex.Solve}
}

// semidefiniteMethods orders the two interior-point methods by the work of an iteration. The
// sparse one is surer of its certificates, so it takes the problems that are small either way.
func semidefiniteMethods(p *conic.Problem) []method {
	const (
		smallFlops = 1e6
		// Among many rows and small cones the sparse method needs fewer iterations and restarts.
		fewerIterations = 2.5
		// A method is no fallback once an iteration takes about a second.
		hugeFlops = 5e10
	)
	sparse, dense := ipm.SemidefiniteFlops(p), sdp.Estimate(p)
	if mostlyOtherConstraints(p) {
		sparse /= fewerIterations
	}
	switch {
	case dense.Bytes > sdp.MostBytes || dense.Flops > max(hugeFlops, sparse):
		return []method{ipm.Solve}
	case sparse < max(smallFlops, dense.Flops):
		return []method{ipm.Solve, sdp.Solve}
	case sparse > hugeFlops:
		return []method{sdp.Solve}
	}
	return []method{sdp.Solve, ipm.Solve}
}

// mostlyOtherConstraints reports whether p's rows and other cones outnumber the eigenvalues of its matrices.
func mostlyOtherConstraints(p *conic.Problem) bool {
	excess := len(p.Rows)
	for _, c := range p.Cones {
		if c.Kind == conic.PSD {
			excess -= cone.Order(len(c.Entries))
		} else {
			excess++
		}
	}
	return excess > 0
}

func hasMatrices(p *conic.Problem) bool {
	return slices.ContainsFunc(p.Cones, func(c conic.Cone) bool { return c.Kind == conic.PSD })
}

func linear(p *conic.Problem) bool { return len(p.Cones) == 0 && len(p.Quadratic) == 0 }

// suitsSimplex reports whether the simplex method has a fair chance of beating the interior
// point on a linear problem. It makes about as many pivots as the basis can hold columns.
func suitsSimplex(p *conic.Problem) bool {
	const mostPivots = 15000
	return min(len(p.Rows), len(p.Vars)) <= mostPivots
}

// needsNoPresolve reports whether p is large matrix inequalities in free variables and nothing else, or
// mostly a dense quadratic cost. Presolve would copy every entry and all but never find anything.
func needsNoPresolve(p *conic.Problem) bool {
	const manyEntries, denseRow = 1000, 20
	if len(p.Quadratic) > manyEntries+denseRow*(len(p.Vars)+len(p.Rows)+len(p.Cones)) {
		return true
	}
	entries := 0
	for _, c := range p.Cones {
		if entries += len(c.Entries); c.Kind != conic.PSD {
			return false
		}
	}
	bounded := func(v conic.Variable) bool { return !math.IsInf(v.Lower, -1) || !math.IsInf(v.Upper, 1) }
	return entries > manyEntries && len(p.Rows) == 0 && !slices.ContainsFunc(p.Vars, bounded)
}

// wantsIndependentRows reports whether dependent equations are worth looking for. The simplex
// method does not mind them, and a small problem costs less to solve than to search. So does one
// with long equations, since the search costs the square of each one's length.
func wantsIndependentRows(p *conic.Problem) bool {
	const fewRows, mostSquares = 50, 1e6
	squares := 0
	for _, r := range p.Rows {
		if r.Lower == r.Upper {
			squares += len(r.Terms) * len(r.Terms)
		}
	}
	return len(p.Rows) > fewRows && squares <= mostSquares && (!linear(p) || !suitsSimplex(p))
}
