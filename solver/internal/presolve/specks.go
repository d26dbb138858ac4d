package presolve

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// A speck is a coefficient that is lost in the rounding error of its row, whether it came with
// the problem or from rows that all but cancelled. Nothing may be concluded about its column.

// resolves reports whether the row pins down a column with the given coefficient, near the
// given value, in spite of rounding among numbers of the given size.
func (r *row) resolves(coef, value, size float64) bool {
	const noise, resolution = 1e-15, 1e-8
	return noise*max(size, r.shiftSize, min(1, r.coefSize)) <= resolution*math.Abs(coef)*max(1, math.Abs(value))
}

// dropSpecks removes the terms of row i whose columns' bounds keep them negligible. Nothing is
// negligible to a delicate column.
func (w *work) dropSpecks(i int32) {
	r := &w.rows[i]
	if slices.ContainsFunc(w.terms(i), func(t conic.Term) bool { return w.cols[t.Var].isDelicate() }) {
		return
	}
	limit := rounding(r.coefSize)
	terms := slices.DeleteFunc(w.terms(i), func(t conic.Term) bool {
		c, size := &w.cols[t.Var], math.Abs(t.Coef)
		if size > limit || size*max(-c.lower, c.upper) > 100*limit {
			return false
		}
		w.setEntry(t.Var, i, 0)
		w.colQueue.add(t.Var)
		return true
	})
	if len(terms) < len(r.terms) {
		r.terms = terms
		w.resize(i, int32(len(terms)))
	}
}

// wholeBounds rounds the bounds that the row gives an integer column. It forgives no more than
// the row's own tolerance, since a large coefficient makes much of a small fraction.
func (r *row) wholeBounds(coef, lower, upper float64) (float64, float64) {
	forgiven := func(bound float64) float64 {
		return min(feasibilityTolerance*max(max(1, r.shiftSize)/math.Abs(coef), math.Abs(bound)), integerTolerance)
	}
	return math.Ceil(lower-forgiven(lower)) + 0, math.Floor(upper+forgiven(upper)) + 0
}
