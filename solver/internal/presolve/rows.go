package presolve

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// reach is one end of the range of a row's value over the bounds of its columns.
type reach struct {
	// sum leaves out the infinite contributions, which are counted. size is the largest of the others.
	sum, size float64
	infinite  int32
}

func (r *reach) add(contribution float64) {
	size := math.Abs(contribution)
	if size > math.MaxFloat64 {
		r.infinite++
		return
	}
	r.sum += contribution
	if size > r.size {
		r.size = size
	}
}

// without returns the end of the range with one contribution left out, if that is finite.
func (r *reach) without(contribution float64) (float64, bool) {
	if !finite(contribution) {
		return r.sum, r.infinite == 1
	}
	return r.sum - contribution, r.infinite == 0
}

func rounding(size float64) float64 { return min(roundingShare*size, largestRounding) }

// summary is what a pass over a row tells.
type summary struct {
	least, most reach
	// lowestDual and highestDual bound the row's multiplier.
	lowestDual, highestDual float64
}

// ends returns the least and the most that a multiple of the column can be.
func (c *column) ends(coef float64) (least, most float64) {
	if coef > 0 {
		return coef * c.lower, coef * c.upper
	}
	return coef * c.upper, coef * c.lower
}

// summarise brings the summary of row i up to date.
func (w *work) summarise(i int32) {
	r := &w.rows[i]
	start := reach{sum: r.shift, size: r.shiftSize}
	s := summary{least: start, most: start, lowestDual: -inf, highestDual: inf}
	if r.risky&up == 0 {
		s.lowestDual = 0
	}
	if r.risky&down == 0 {
		s.highestDual = 0
	}
	for _, t := range w.terms(i) {
		c := &w.cols[t.Var]
		least, most := c.ends(t.Coef)
		s.least.add(least)
		s.most.add(most)
		// A singleton that can push the row without end caps the price of doing so.
		if c.size == 1 && c.products == 0 && !c.integer && !c.kept {
			if !finite(most) {
				s.highestDual = min(s.highestDual, c.cost/t.Coef)
			}
			if !finite(least) {
				s.lowestDual = max(s.lowestDual, c.cost/t.Coef)
			}
		}
	}
	r.summary, r.stale = s, false
}

// summarised reports whether row i has a summary, making one if that is cheap.
func (w *work) summarised(i int32) bool {
	const short = 32
	if r := &w.rows[i]; r.stale && r.size <= short {
		w.summarise(i)
	}
	return !w.rows[i].stale
}

func (w *work) visitRow(i int32) {
	r := &w.rows[i]
	w.dropSpecks(i)
	w.summarise(i)
	for _, t := range r.terms {
		w.colQueue.add(t.Var)
	}
	if w.pressed(i, &r.least, r.upper, -1) || w.pressed(i, &r.most, r.lower, 1) {
		return
	}
	switch {
	case r.cone >= 0:
		w.visitCone(r.cone)
	case r.size == 0:
		w.dropRow(i)
	case r.size == 1:
		w.singletonRow(i)
	case w.dropIdleSides(i):
	case r.size == 2 && r.isEquation() && w.doubleton(i):
	case w.Integer:
		w.tightenIntegers(i)
	}
}

// pressed handles a row whose best end only just reaches a side, or fails to. The sign is
// that of the side's multiplier. It reports whether that was so.
func (w *work) pressed(i int32, end *reach, side, sign float64) bool {
	if end.infinite > 0 || !finite(side) {
		return false
	}
	shortfall := sign * (side - end.sum)
	if shortfall > feasibilityTolerance*max(1, end.size) {
		w.contradict(conic.Term{Coef: sign, Var: i})
		return true
	}
	if shortfall < -rounding(end.size) || w.rows[i].size == 0 {
		return false
	}
	terms := w.terms(i)
	forced := func(t conic.Term) float64 {
		if t.Coef*sign > 0 {
			return w.cols[t.Var].upper
		}
		return w.cols[t.Var].lower
	}
	if slices.ContainsFunc(terms, func(t conic.Term) bool { return !w.rows[i].resolves(t.Coef, forced(t), end.size) }) {
		return false
	}
	if end.size > 0 && slices.ContainsFunc(terms, func(t conic.Term) bool { return w.cols[t.Var].isDelicate() }) {
		return false
	}
	w.record(step{kind: forcing, row: i, coef: sign}, terms, nil)
	for _, t := range terms {
		w.fix(t.Var, forced(t))
	}
	return true
}

// dropIdleSides removes the sides that the bounds imply, and reports whether the row went with them.
func (w *work) dropIdleSides(i int32) bool {
	r := &w.rows[i]
	lower, upper := r.lower, r.upper
	if r.least.infinite == 0 && r.least.sum >= lower-rounding(r.least.size) {
		lower = -inf
	}
	if r.most.infinite == 0 && r.most.sum <= upper+rounding(r.most.size) {
		upper = inf
	}
	switch {
	case !finite(lower) && !finite(upper):
		w.dropRow(i)
		return true
	case r.lowestDual > 0 && finite(lower):
		upper = lower // a singleton gains by pushing the row to this side
		w.keepKnownIf(r.terms, upper-r.shift)
	case r.highestDual < 0 && finite(upper):
		lower = upper
		w.keepKnownIf(r.terms, lower-r.shift)
	}
	if lower != r.lower || upper != r.upper {
		r.setSides(lower, upper)
		w.summarise(i)
	}
	return false
}

// implied returns the bounds that row i, which must have a summary, puts on the column of one of its terms.
func (w *work) implied(i int32, t conic.Term) (lower, upper float64) {
	r := &w.rows[i]
	least, most := w.cols[t.Var].ends(t.Coef)
	lower, upper = -inf, inf
	// Taking a huge contribution back out of a sum leaves too few digits.
	const huge = 1e7
	if others, ok := r.most.without(most); ok && !(finite(most) && math.Abs(most) > huge) {
		lower = r.lower - others
	}
	if others, ok := r.least.without(least); ok && !(finite(least) && math.Abs(least) > huge) {
		upper = r.upper - others
	}
	if !r.resolves(t.Coef, lower/t.Coef, r.most.size) {
		lower = -inf
	}
	if !r.resolves(t.Coef, upper/t.Coef, r.least.size) {
		upper = inf
	}
	return divided(lower, upper, t.Coef)
}

// divided returns the interval divided by a number.
func divided(lower, upper, by float64) (float64, float64) {
	if by > 0 {
		return lower / by, upper / by
	}
	return upper / by, lower / by
}

func (w *work) singletonRow(i int32) {
	r := &w.rows[i]
	t := r.terms[0]
	lower, upper := divided(r.lower-r.shift, r.upper-r.shift, t.Coef)
	if w.cols[t.Var].isDelicate() {
		noise := roundingShare * r.shiftSize / math.Abs(t.Coef)
		lower, upper = lower-noise, upper+noise
	}
	if r.resolves(t.Coef, lower, 0) && r.resolves(t.Coef, upper, 0) {
		w.tighten(i, t, lower, upper)
		w.dropRow(i)
	} else {
		w.dropIdleSides(i)
	}
}

// tighten gives the column of a term of row i the bounds that the row implies, where they are tighter.
func (w *work) tighten(i int32, t conic.Term, lower, upper float64) {
	c := &w.cols[t.Var]
	if c.integer {
		if lower, upper = w.rows[i].wholeBounds(t.Coef, lower, upper); max(lower, c.lower) > min(upper, c.upper) {
			w.infeasible = true
			return
		}
	}
	var sides directions
	if lower > c.lower {
		c.lower, sides = min(lower, c.upper), sides|down
	}
	if upper < c.upper {
		c.upper, sides = max(upper, c.lower), sides|up
	}
	if sides == 0 {
		return
	}
	if !w.Integer {
		w.record(step{kind: bounding, row: i, col: t.Var, coef: t.Coef, sides: sides}, w.terms(i), nil)
	}
	w.touchColumn(t.Var)
}

// tightenIntegers narrows the integer columns of row i. The summary stays good meanwhile,
// since each column is taken out of it before its own bounds change.
func (w *work) tightenIntegers(i int32) {
	const largestBound = 1e7
	r := &w.rows[i]
	for _, t := range r.terms {
		if !w.cols[t.Var].integer {
			continue
		}
		lower, upper := w.implied(i, t)
		// The row may be violated by its tolerance, which a small coefficient magnifies.
		slack := (feasibilityTolerance + roundingShare*max(r.least.size, r.most.size)) / math.Abs(t.Coef)
		if lower -= slack; math.Abs(lower) > largestBound {
			lower = -inf
		}
		if upper += slack; math.Abs(upper) > largestBound {
			upper = inf
		}
		w.tighten(i, t, lower, upper)
	}
}
