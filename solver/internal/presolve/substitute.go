package presolve

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// A substitution's pivot is at least this share of the largest coefficient in its row.
	singletonThreshold = 1e-3
	doubletonThreshold = 1e-3
	aggregateThreshold = 1e-2
	// allowedFill is how many nonzeros a substitution may add.
	allowedFill = 2
	// longRow is the length of a row that is too costly to rewrite for each substitution.
	longRow = 2000
)

// soundPivot reports whether coef is not small among the coefficients of row i.
func (w *work) soundPivot(i int32, coef, threshold float64) bool {
	limit := math.Abs(coef) / threshold
	r := &w.rows[i]
	return w.budget > 0 && r.resolves(coef, r.shift/coef, 0) && !slices.ContainsFunc(w.terms(i), func(t conic.Term) bool { return math.Abs(t.Coef) > limit })
}

func whole(x float64) bool { return x == math.Round(x) }

// canSubstitute reports whether equation i may be solved for column j, whose coefficient is coef.
func (w *work) canSubstitute(i, j int32, coef, threshold float64) bool {
	c, r := &w.cols[j], &w.rows[i]
	if c.kept || c.products > 0 || !w.soundPivot(i, coef, threshold) {
		return false
	}
	for _, e := range w.entries(j) {
		other := &w.rows[e.Var]
		// The structure of a semidefinite constraint is worth more to its solver than a variable less.
		if e.Var != i && other.size > longRow || other.cone >= 0 && (r.size > 2 || w.original.Cones[other.cone].Kind == conic.PSD) {
			return false
		}
	}
	return !c.integer || whole((r.lower-r.shift)/coef) &&
		!slices.ContainsFunc(r.terms, func(t conic.Term) bool { return !w.cols[t.Var].integer || !whole(t.Coef/coef) })
}

// doubleton removes an equation of two columns with one of them, whose bounds pass to the other.
func (w *work) doubleton(i int32) bool {
	r := &w.rows[i]
	leaving, staying := r.terms[0], r.terms[1]
	// Prefer the larger pivot, and between similar ones the shorter column.
	if ratio := math.Abs(leaving.Coef / staying.Coef); ratio < 0.5 || ratio <= 2 && w.cols[leaving.Var].size > w.cols[staying.Var].size {
		leaving, staying = staying, leaving
	}
	if !w.canSubstitute(i, leaving.Var, leaving.Coef, doubletonThreshold) {
		if leaving, staying = staying, leaving; !w.canSubstitute(i, leaving.Var, leaving.Coef, doubletonThreshold) {
			return false
		}
	}
	least, most := w.cols[leaving.Var].ends(leaving.Coef)
	lower, upper := divided(r.lower-r.shift-most, r.lower-r.shift-least, staying.Coef)
	if size := math.Abs(r.lower); !r.resolves(staying.Coef, lower, size) || !r.resolves(staying.Coef, upper, size) {
		return false
	}
	w.tighten(i, staying, lower, upper)
	w.substitute(i, leaving.Var, leaving.Coef)
	return true
}

// aggregate substitutes column j by its shortest equation, if it is implied free and that adds little fill.
func (w *work) aggregate(j int32) {
	best, others := conic.Term{Var: -1}, int(w.cols[j].size)-1
	for _, e := range w.entries(j) {
		r := &w.rows[e.Var]
		if !r.isEquation() || best.Var >= 0 && r.size >= w.rows[best.Var].size {
			continue
		}
		if fill := others*(int(r.size)-2) - int(r.size); fill <= allowedFill && w.soundPivot(e.Var, e.Coef, aggregateThreshold) {
			best = e
		}
	}
	if best.Var >= 0 && w.impliedFree(j) && w.canSubstitute(best.Var, j, best.Coef, aggregateThreshold) {
		w.substitute(best.Var, j, best.Coef)
	}
}

// substitute eliminates column j, whose bounds must be implied, by equation i.
func (w *work) substitute(i, j int32, coef float64) {
	r, terms := &w.rows[i], w.terms(i)
	side := r.lower - r.shift
	w.record(step{kind: substituting, row: i, col: j, coef: coef, cost: w.cols[j].cost, lower: side}, terms, w.entries(j))
	w.spreadCost(i, j, coef)
	w.dropRow(i)
	w.dropColumn(j)
	for _, e := range w.cols[j].entries {
		if other := &w.rows[e.Var]; !other.gone {
			other.addConstant(e.Coef / coef * side)
			other.shiftSize = max(other.shiftSize, math.Abs(e.Coef/coef)*r.shiftSize)
			other.coefSize = max(other.coefSize, math.Abs(e.Coef/coef)*r.coefSize)
			w.subtract(e.Var, terms, e.Coef/coef)
		}
	}
}

// subtract takes a multiple of the live ones among some terms from row i.
func (w *work) subtract(i int32, terms []conic.Term, multiple float64) {
	own, merged := w.terms(i), w.merged[:0]
	for _, t := range terms {
		c := &w.cols[t.Var]
		if c.gone {
			continue
		}
		for len(own) > 0 && own[0].Var < t.Var {
			merged, own = append(merged, own[0]), own[1:]
		}
		coef := -multiple * t.Coef
		if len(own) > 0 && own[0].Var == t.Var {
			coef, own = difference(own[0].Coef, -coef), own[1:]
			w.setEntry(t.Var, i, coef)
		} else if coef != 0 {
			c.entries = append(c.entries, conic.Term{Coef: coef, Var: i})
			c.size++
		}
		if coef != 0 {
			merged = append(merged, conic.Term{Coef: coef, Var: t.Var})
		}
	}
	w.merged = append(merged, own...)
	r := &w.rows[i]
	r.terms = append(r.terms[:0], w.merged...)
	w.resize(i, int32(len(r.terms)))
}

// setEntry changes the coefficient that column j has in row i; zero removes it.
func (w *work) setEntry(j, i int32, coef float64) {
	c := &w.cols[j]
	k := slices.IndexFunc(c.entries, func(e conic.Term) bool { return e.Var == i })
	w.budget -= k
	if c.entries[k].Coef = coef; coef == 0 {
		last := len(c.entries) - 1
		c.entries[k], c.entries = c.entries[last], c.entries[:last]
		c.size--
	}
}
