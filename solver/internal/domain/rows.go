package domain

import "math"

const (
	// rowTolerance is how far, relative to its limit, a row may be missed before that proves anything.
	rowTolerance = 1e-7
	// roundoff, times the magnitudes that were summed, covers the error of an activity.
	roundoff = 1e-14
	// worthwhile is the share of its range that a continuous variable must lose for a new bound to
	// be kept, and fineWorthwhile that for a fine one. Rows can otherwise trade ever smaller steps.
	worthwhile, fineWorthwhile = 0.05, 0.01
	// chainedGain is the least relative gain that is kept for a chained variable.
	chainedGain = 1e-10
	// fixingWidth is the relative width below which a continuous variable is taken as fixed.
	fixingWidth = 1e-11
	// largestBound keeps derived bounds where they are of use and integers are exact.
	largestBound = 1e12
	// A term below −vastTerm counts as having no least value: it would only take the digits of the others.
	vastTerm = 1e15
	// largestRunning is the size from which a term would take the digits of a running sum.
	largestRunning = 1e9
)

// activity follows the slack of an inequality as bounds move. It only says when the inequality
// is worth a visit, which sums it afresh, so its rounding errors cannot add up to a wrong bound.
type activity struct {
	// slack leaves out the terms that are infinite or vast, which are counted.
	slack          float64
	infinite, vast int32
	// swing is the most that any one term can vary, and threshold the slack below which something may follow.
	swing, threshold float64
	queued           bool
}

// shift adds a term's least value to the sum count times.
func (a *activity) shift(part float64, count int32) {
	switch size := math.Abs(part); {
	case size <= largestRunning:
		a.slack -= float64(count) * part
	case size <= math.MaxFloat64:
		a.vast += count
	default:
		a.infinite += count
	}
}

func (a *activity) move(from, to float64) {
	if math.Abs(from)+math.Abs(to) <= largestRunning {
		a.slack += from - to
		return
	}
	a.shift(from, -1)
	a.shift(to, 1)
}

func (a *activity) tight() bool {
	if a.infinite|a.vast == 0 {
		return a.slack < a.threshold
	}
	return a.infinite < 2 && a.slack-a.threshold < math.Inf(1)
}

func (d *Domain) limit(k int32) float64 {
	if k == objective {
		return d.ceiling
	}
	return d.inequalities[k].limit
}

func (d *Domain) measureRows() {
	for k := range d.inequalities {
		d.measureRow(int32(k))
	}
}

func (d *Domain) measureRow(k int32) {
	q := &d.inequalities[k]
	a := activity{slack: d.limit(k), queued: d.activities[k].queued}
	for _, t := range q.terms {
		a.shift(t.weight*d.Least[t.side], 1)
		a.swing = max(a.swing, -t.weight*(d.settled[t.side]+d.settled[t.side.Opposite()]))
	}
	d.activities[k] = a
	d.setThreshold(k)
}

// setThreshold has an inequality visited as its guard calls for: never once that is excluded, and
// while it is open only if the inequality is broken.
func (d *Domain) setThreshold(k int32) {
	switch guard, a := d.inequalities[k].guard, &d.activities[k]; {
	case guard.Side == NoSide || d.Holds(guard):
		a.threshold = a.swing
	case d.Excludes(guard):
		a.threshold = math.Inf(-1)
	default:
		a.threshold = 0
	}
}

func (d *Domain) wakeIfTight(k int32) {
	if d.activities[k].tight() {
		d.wakeRow(k)
	}
}

// load moves the activities for a side that has risen, and wakes the inequalities that may now imply something.
func (d *Domain) load(side Side, from, to float64) {
	d.Work += int64(1 + len(d.loads[side]))
	for _, l := range d.loads[side] {
		a := &d.activities[l.inequality]
		a.move(l.weight*from, l.weight*to)
		if !a.queued && a.tight() {
			d.wakeRow(l.inequality)
		}
	}
	if d.guarded != nil {
		for _, k := range d.guarded[side.Var()] {
			d.setThreshold(k)
			d.wakeIfTight(k)
		}
	}
}

func (d *Domain) unload(side Side, from, to float64) {
	for _, l := range d.loads[side] {
		d.activities[l.inequality].move(l.weight*from, l.weight*to)
	}
	if d.guarded != nil {
		for _, k := range d.guarded[side.Var()] {
			d.setThreshold(k)
		}
	}
}

// margins says how well the slack of an inequality is known.
type margins struct {
	// noise is its rounding error, and tolerance how far below zero it must be to prove anything.
	noise, tolerance float64
}

func (q *inequality) margins(limit, size float64) margins {
	const exactSums, halfStep = 1 << 52, 0.5
	if q.whole && size+math.Abs(limit) < exactSums {
		return margins{tolerance: halfStep}
	}
	noise := roundoff * size
	return margins{noise, rowTolerance*max(1, math.Abs(limit)) + noise}
}

// visitRow draws the bounds that follow from an inequality (activity-based bound propagation).
// While its guard is open it can only rule the guard out.
func (d *Domain) visitRow(k int32) bool {
	q, limit := &d.inequalities[k], d.limit(k)
	guarded := q.guard.Side != NoSide
	if limit > math.MaxFloat64 || guarded && d.Excludes(q.guard) {
		return true
	}
	d.Work += int64(len(q.terms))
	var least, size, widest float64
	open := -1 // the one term with no least value
	for at, t := range q.terms {
		part := t.weight * d.Least[t.side]
		if part < -vastTerm {
			if open >= 0 {
				return true
			}
			open = at
			continue
		}
		least += part
		size += math.Abs(part)
		if swing := -t.weight*d.Least[t.side.Opposite()] - part; swing > widest {
			widest = swing
		}
	}
	slack, m := limit-least, q.margins(limit, size)
	broken := open < 0 && slack < -m.tolerance
	switch {
	case guarded && !d.Holds(q.guard):
		return !broken || d.Imply(fromRow, k, q.guard.Not())
	case broken:
		d.pressed = d.pressed || k == objective
		return d.Fail(fromRow, k)
	case open >= 0:
		return d.bound(k, q.terms[open], 0, slack, m)
	case widest <= slack:
		return true
	}
	slack = max(slack, 0)
	for _, t := range q.terms {
		from := d.Least[t.side]
		if t.weight*(-d.Least[t.side.Opposite()]-from) > slack && !d.bound(k, t, from, slack, m) {
			return false
		}
	}
	return true
}

// bound applies weight·(side − from) ≤ slack.
func (d *Domain) bound(k int32, t term, from, slack float64, m margins) bool {
	j, low, high := t.side.Var(), d.Least[t.side], -d.Least[t.side.Opposite()]
	most, noise := from+slack/t.weight, m.noise/t.weight
	switch {
	case d.Integer[j]:
		most = math.Floor(from + (slack+m.tolerance)/t.weight)
	case most+noise < low-m.tolerance/t.weight:
		most += m.tolerance / t.weight
	case d.isChained(j):
		if most = max(most, low); high-most < chainedGain*max(1, math.Abs(most)) {
			return true
		}
	case d.fine != nil && d.fine[j]:
		most = max(most+noise+roundoff*math.Abs(most), low)
		if !Worthwhile(low, high, most) {
			return true
		}
	default:
		if noise > fixingWidth*d.unit[j] {
			most += noise
		}
		if most-low <= fixingWidth*max(d.unit[j], math.Abs(most)) {
			most = low
		} else if high-most < worthwhile*min(high-low, max(1, math.Abs(most))) || high-low < rowTolerance {
			return true
		}
	}
	if !(math.Abs(most) <= largestBound) || most >= high {
		return true
	}
	d.pressed = d.pressed || k == objective
	return d.Imply(fromRow, k, Change{Side: t.side.Opposite(), Least: -most})
}

// Worthwhile reports whether a fine range from low to high gains enough by ending at most: a fair
// share of its width, a first end, or a sign.
func Worthwhile(low, high, most float64) bool {
	switch {
	case !(most < high):
		return false
	case math.IsInf(high, 1), high > 0 && most <= 0, most == low:
		return true
	}
	return high-most > fineWorthwhile*min(high-low, max(math.Abs(high), fineWorthwhile))
}
