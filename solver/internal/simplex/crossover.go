package simplex

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
)

// Crossover moves an interior optimum of p to a vertex, within the given work. The result is Optimal
// only if the interior one's multipliers, which it keeps, prove that vertex.
//
// At an interior optimum each variable and row is either clear of its bounds or has a multiplier. Those
// with a multiplier are fixed where they rest, which leaves the face of all the optima. The simplex method
// finds a vertex of that face, starting from the basis of those that are most clearly clear.
func Crossover(ctx context.Context, p *conic.Problem, interior conic.Result, work int64) conic.Result {
	face := *p
	face.Vars, face.Rows = slices.Clone(p.Vars), slices.Clone(p.Rows)
	places := make([]place, 0, len(p.Vars)+len(p.Rows))
	for j := range face.Vars {
		v := &face.Vars[j]
		places = append(places, settle(len(places), interior.X[j], interior.Duals.Vars[j], &v.Lower, &v.Upper))
	}
	for i := range face.Rows {
		row := &face.Rows[i]
		activity := conic.Affine{Terms: row.Terms}.Value(interior.X)
		places = append(places, settle(len(places), activity, interior.Duals.Rows[i], &row.Lower, &row.Upper))
	}
	slices.SortStableFunc(places, func(a, b place) int { return cmp.Compare(b.clearance, a.clearance) })
	costs := pricedCosts(&face, places[len(p.Rows):], interior.Duals)
	priced := face
	priced.Vars = slices.Clone(face.Vars)
	for j, cost := range costs {
		priced.Vars[j].Cost = cost
	}
	lp := build(priced.Vars, priced.Rows, math.Inf(1))
	for k, at := range places {
		if k < len(p.Rows) {
			lp.adopt(at.v, Basic)
		} else if !math.IsInf(at.clearance, 1) {
			lp.adopt(at.v, at.nearer)
		}
	}
	check := proof.New(p)
	isOptimal := func(r conic.Result) bool {
		return r.Status == conic.Optimal && conic.RelativeGap(check.Objective(r.X), interior.Objective) <= aim
	}
	r := lp.solveChecked(ctx, &priced, conic.Options{}, work)
	if r.Status == conic.Optimal && !isOptimal(r) {
		r = build(face.Vars, face.Rows, math.Inf(1)).inheriting(lp).solveChecked(ctx, &face, conic.Options{}, work)
		r.Iterations += lp.iterations
	}
	if !isOptimal(r) {
		return conic.Result{Objective: math.Inf(1), Bound: interior.Bound, Iterations: r.Iterations}
	}
	r.Objective = check.Objective(r.X)
	r.Bound, r.Duals = min(interior.Bound, r.Objective), interior.Duals
	return r
}

// pricedCosts returns the costs that the multipliers of the nonbasic places add up to. On the face they differ
// from the true ones by a constant and by what is left of the gap, and they make the basis dual feasible.
func pricedCosts(face *conic.Problem, nonbasic []place, duals *conic.Duals) []float64 {
	costs := make([]float64, len(face.Vars))
	for _, at := range nonbasic {
		if i := at.v - len(face.Vars); i < 0 {
			costs[at.v] += duals.Vars[at.v]
		} else if row := face.Rows[i]; row.Lower != row.Upper {
			for _, t := range row.Terms {
				costs[t.Var] += duals.Rows[i] * t.Coef
			}
		}
	}
	return costs
}

// place is where a variable or a row stands at an interior optimum.
type place struct {
	v      int
	nearer State
	// clearance is the distance from the nearer bound, over the size of the multiplier.
	clearance float64
}

// settle finds a place, and closes the bounds if the value clearly rests on one.
func settle(v int, value, multiplier float64, lower, upper *float64) place {
	const faint, resting = 1e-30, 1e-3
	if *lower == *upper {
		return place{v, AtLower, -1}
	}
	at, bound := place{v: v, nearer: AtLower}, *lower
	if *upper-value < value-*lower {
		at.nearer, bound = AtUpper, *upper
	}
	room := math.Abs(value - bound)
	if at.clearance = (room + faint) / (math.Abs(multiplier) + faint); at.clearance < resting && room < resting {
		*lower, *upper = bound, bound
	}
	return at
}
