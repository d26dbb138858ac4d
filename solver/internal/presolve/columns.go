package presolve

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

// fixIfPinned fixes column j if its bounds have met.
func (w *work) fixIfPinned(j int32) {
	if c := &w.cols[j]; !c.gone && !c.isDelicate() && c.upper-c.lower <= rounding(math.Abs(c.lower)) {
		w.fix(j, c.lower)
	}
}

// isDelicate reports whether a column must not be moved even by rounding. One that is kept may be the
// value of a flat function, whose argument would move by whole units.
func (c *column) isDelicate() bool { return c.kept && !c.integer && c.lower < c.upper }

// fix removes column j at the given value.
func (w *work) fix(j int32, value float64) {
	w.Tripwire.Range("a fixing of presolve", j, value, value)
	c, entries := &w.cols[j], w.entries(j)
	for _, e := range entries {
		w.rows[e.Var].addConstant(e.Coef * value)
	}
	w.offset += c.cost * value
	var curvature []conic.Term
	if c.products > 0 {
		curvature = w.fixProducts(j, value)
	}
	w.record(step{kind: fixing, col: j, cost: c.cost, lower: value}, curvature, entries)
	w.dropColumn(j)
	if c.kept {
		c.lower, c.upper, c.cost = value, value, 0
	}
}

// fixProducts moves the quadratic terms of column j into the costs, and returns its live second derivatives.
func (w *work) fixProducts(j int32, value float64) []conic.Term {
	live := w.hessian[j][:0]
	for _, h := range w.hessian[j] {
		other := &w.cols[h.Var]
		if other.gone {
			continue
		}
		live = append(live, h)
		if h.Var == j {
			w.offset += h.Coef / 2 * value * value
			continue
		}
		other.cost += h.Coef * value
		other.products--
		w.colQueue.add(h.Var)
	}
	return live
}

func (w *work) visitColumn(j int32) {
	w.fixIfPinned(j)
	c := &w.cols[j]
	if c.gone || c.kept || c.products > 0 || w.dominated(j) {
		return
	}
	if c.size == 1 {
		w.singletonColumn(j)
	} else if w.aggregating {
		w.aggregate(j)
	}
}

// dominated removes column j if moving it one way never hurts, and reports whether it did.
func (w *work) dominated(j int32) bool {
	c := &w.cols[j]
	var risky directions
	// The reduced cost lies between lowest and highest whatever the multipliers are.
	lowest, highest, size, inCone := c.cost, c.cost, math.Abs(c.cost), false
	for _, e := range w.entries(j) {
		r := &w.rows[e.Var]
		inCone = inCone || r.cone >= 0
		low, high := -inf, inf
		if !r.stale {
			low, high = r.lowestDual, r.highestDual
		}
		if e.Coef > 0 {
			risky |= r.risky
		} else {
			risky |= r.risky&down<<1 | r.risky&up>>1
			low, high = high, low
		}
		lowest, highest, size = lowest-e.Coef*high, highest-e.Coef*low, size+math.Abs(e.Coef)
	}
	margin := largestRounding * size
	mayFall, mayRise := risky&down == 0 && c.cost >= 0, risky&up == 0 && c.cost <= 0
	switch {
	case c.size == 0 && c.cost == 0:
		w.fixByCost(j, min(max(0, c.lower), c.upper), true)
	case (mayFall || lowest > margin) && finite(c.lower):
		w.fixByCost(j, c.lower, mayFall)
	case (mayRise || highest < -margin) && finite(c.upper):
		w.fixByCost(j, c.upper, mayRise)
	case (mayFall || mayRise) && c.cost == 0 && !inCone:
		w.absorbRows(j)
	default:
		return false
	}
	return true
}

// absorbRows removes a costless column with all its rows, which it can meet by going far enough.
func (w *work) absorbRows(j int32) {
	c := &w.cols[j]
	w.merged = append(w.merged[:0], w.entries(j)...)
	for _, e := range w.merged {
		r := &w.rows[e.Var]
		s := step{kind: absorbing, col: j, coef: e.Coef, lower: r.lower - r.shift, upper: r.upper - r.shift, integer: c.integer}
		w.record(s, w.terms(e.Var), nil)
		w.dropRow(e.Var)
	}
	w.fixByCost(j, min(max(0, c.lower), c.upper), true)
}

// fixByCost fixes column j at a value that some optimum has. If alone is set, any feasible point
// stays feasible when only this column moves there.
func (w *work) fixByCost(j int32, value float64, alone bool) {
	if alone {
		w.moveKnown(j, value)
	} else {
		w.keepKnownIf([]conic.Term{{Coef: 1, Var: j}}, value)
	}
	w.fix(j, value)
}

// impliedFree reports whether the rows keep column j within its bounds.
func (w *work) impliedFree(j int32) bool {
	c := &w.cols[j]
	needLower, needUpper := finite(c.lower), finite(c.upper)
	for _, e := range w.entries(j) {
		if !needLower && !needUpper {
			break
		}
		if w.rows[e.Var].cone < 0 && w.summarised(e.Var) {
			lower, upper := w.implied(e.Var, conic.Term{Coef: e.Coef, Var: j})
			needLower = needLower && lower < c.lower-rounding(math.Abs(c.lower))
			needUpper = needUpper && upper > c.upper+rounding(math.Abs(c.upper))
		}
	}
	return !needLower && !needUpper
}

// singletonColumn removes a column that stands in one linear row: with the row if it is
// free, and otherwise as the row's slack.
func (w *work) singletonColumn(j int32) {
	c, e := &w.cols[j], w.entries(j)[0]
	i, r := e.Var, &w.rows[e.Var]
	if r.cone >= 0 || r.size == 1 || !w.summarised(i) {
		return
	}
	if !r.isEquation() && c.cost != 0 {
		// The cost drives the row to one side, if the column's own bounds cannot stop it.
		side := r.upper
		if c.cost/e.Coef > 0 {
			side = r.lower
		}
		if !c.integer && finite(side) && w.soundPivot(i, e.Coef, singletonThreshold) && w.impliedFree(j) {
			w.keepKnownIf(r.terms, side-r.shift)
			r.setSides(side, side)
			w.substitute(i, j, e.Coef)
		}
		return
	}
	switch {
	case r.isEquation() && w.canSubstitute(i, j, e.Coef, singletonThreshold) && w.impliedFree(j):
		w.substitute(i, j, e.Coef)
	case !c.integer && (c.cost == 0 || !w.Integer) && w.soundPivot(i, e.Coef, singletonThreshold):
		w.dropSlack(i, j, e.Coef)
	}
}

// dropSlack removes singleton j by widening the sides of its row. Unless it is costless, the
// row is an equation and takes over its cost.
func (w *work) dropSlack(i, j int32, coef float64) {
	c, r := &w.cols[j], &w.rows[i]
	w.record(step{
		kind: slack, row: i, col: j, coef: coef, cost: c.cost,
		lower: r.lower - r.shift, upper: r.upper - r.shift,
	}, w.terms(i), []conic.Term{{Coef: c.lower}, {Coef: c.upper}})
	w.spreadCost(i, j, coef)
	least, most := c.ends(coef)
	r.setSides(r.lower-most, r.upper-least)
	w.dropColumn(j)
}

// spreadCost takes the cost of column j off it, by subtracting a multiple of equation i from the objective.
func (w *work) spreadCost(i, j int32, coef float64) {
	price, r := w.cols[j].cost/coef, &w.rows[i]
	if price == 0 {
		return
	}
	w.offset += price * (r.lower - r.shift)
	for _, t := range w.terms(i) {
		w.cols[t.Var].cost = difference(w.cols[t.Var].cost, price*t.Coef)
	}
}

// difference is a − b, and exactly zero if only rounding error is left.
func difference(a, b float64) float64 {
	if d := a - b; math.Abs(d) > roundingShare*math.Abs(a) {
		return d
	}
	return 0
}
