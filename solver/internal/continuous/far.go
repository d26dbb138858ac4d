package continuous

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
)

// farBound is the size from which a bound is more likely to mean "none" than to bind. Such
// bounds ruin the scaling, and a point that rests on one has too few digits for the rows.
const farBound = 1e9

// withoutFarBounds returns the relaxation of p that lacks its far bounds and sides, or nil if it has none.
func withoutFarBounds(p *conic.Problem) *conic.Problem {
	hasFar := func(lower, upper float64) bool { l, u := nearPart(lower, upper); return l != lower || u != upper }
	if !slices.ContainsFunc(p.Vars, func(v conic.Variable) bool { return hasFar(v.Lower, v.Upper) }) &&
		!slices.ContainsFunc(p.Rows, func(r conic.Row) bool { return hasFar(r.Lower, r.Upper) }) {
		return nil
	}
	near := *p
	near.Vars, near.Rows = slices.Clone(p.Vars), slices.Clone(p.Rows)
	for j, v := range p.Vars {
		near.Vars[j].Lower, near.Vars[j].Upper = nearPart(v.Lower, v.Upper)
	}
	for i, r := range p.Rows {
		near.Rows[i].Lower, near.Rows[i].Upper = nearPart(r.Lower, r.Upper)
	}
	return &near
}

// nearPart opens each end of an interval that is far out, unless the other end is far out the same way.
func nearPart(lower, upper float64) (float64, float64) {
	if lower <= -farBound && upper > -farBound {
		lower = math.Inf(-1)
	}
	if upper >= farBound && lower < farBound {
		upper = math.Inf(1)
	}
	return lower, upper
}

// holdsWithFarBounds reports whether a result for the relaxation is the last word on p as well.
func holdsWithFarBounds(p *conic.Problem, r conic.Result) bool {
	return r.Status != conic.NumericalError && r.Status != conic.Unbounded &&
		(r.X == nil || proof.New(p).Violation(r.X) <= tolerance)
}
