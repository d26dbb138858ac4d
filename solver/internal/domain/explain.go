package domain

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// share is a bound that may be part of an explanation, and what it adds to a sum beyond the settled one.
type share struct {
	Change
	weight, gain float64
}

// explain appends changes that held at a mark and imply c, or a failure if c has NoSide.
func (d *Domain) explain(dst []Change, why reason, c Change, mark int) []Change {
	switch why.source {
	case fromRow:
		return d.explainRow(dst, why.cause, c, mark)
	case fromConflict:
		return d.explainConflict(dst, why.cause, c)
	}
	return d.propagators[why.source-firstPropagator].Explain(dst, why.cause, c, mark)
}

// explainRow finds bounds with which the inequality would be broken if c were false.
func (d *Domain) explainRow(dst []Change, k int32, c Change, mark int) []Change {
	q, limit := &d.inequalities[k], d.limit(k)
	d.pressed = d.pressed || k == objective
	deniesGuard := q.guard.Side != NoSide && c.Side == q.guard.Side.Opposite() && d.LeastAt(q.guard.Side, mark) < q.guard.Least
	if q.guard.Side != NoSide && !deniesGuard {
		dst = append(dst, q.guard)
	}
	d.shares = d.shares[:0]
	var sum, size float64
	for _, t := range q.terms {
		var least float64
		switch {
		case deniesGuard || t.side != c.Side.Opposite():
			least = d.LeastAt(t.side, mark)
			d.offer(t.side, t.weight, least)
		default:
			least = d.deny(c).Least
		}
		sum += t.weight * least
		size += math.Abs(t.weight * least)
	}
	if c.Side != NoSide && d.isChained(c.Var()) {
		return d.choose(dst, sum-limit)
	}
	return d.choose(dst, sum-limit-q.margins(limit, size).tolerance)
}

func (d *Domain) offer(side Side, weight, least float64) {
	d.Work++
	if least > d.settled[side] {
		d.shares = append(d.shares, share{Change{Side: side, Least: least}, weight, weight * (least - d.settled[side])})
	}
}

// choose appends the shares that are needed, given that their sum may fall by surplus. The smallest
// go first, and what is left of the surplus weakens the bounds of wide integers and of chained variables.
func (d *Domain) choose(dst []Change, surplus float64) []Change {
	if surplus > 0 && len(d.shares) > 1 {
		slices.SortFunc(d.shares, func(a, b share) int { return cmp.Or(cmp.Compare(a.gain, b.gain), int(a.Side-b.Side)) })
	}
	for _, s := range d.shares {
		if s.gain < surplus {
			surplus -= s.gain
			continue
		}
		if steps := math.Ceil(surplus/s.weight) - 1; steps >= 1 && d.Integer[s.Var()] {
			s.Least -= steps
			surplus -= steps * s.weight
		} else if surplus > 0 && d.isChained(s.Var()) {
			s.Least -= surplus / s.weight
			surplus = 0
		}
		dst = append(dst, s.Change)
	}
	return dst
}

// Refute appends bounds of the box with which Σ terms ≤ limit is broken. It reports false if
// the box does not break it by more than rounding.
func (d *Domain) Refute(dst []Change, terms []conic.Term, limit float64) ([]Change, bool) {
	d.shares = d.shares[:0]
	var sum, size float64
	for _, t := range terms {
		side, weight := Lower(t.Var), math.Abs(t.Coef)
		if t.Coef < 0 {
			side = Upper(t.Var)
		}
		d.offer(side, weight, d.Least[side])
		sum += weight * d.Least[side]
		size += math.Abs(weight * d.Least[side])
	}
	surplus := sum - limit - rowTolerance*max(1, math.Abs(limit)) - 100*roundoff*size
	if !(surplus > 0) {
		return dst, false
	}
	return d.choose(dst, surplus), true
}

// Bounds appends both bounds that a variable had at a mark. It explains whatever followed from its range.
func (d *Domain) Bounds(dst []Change, j int32, mark int) []Change {
	for _, side := range [2]Side{Lower(j), Upper(j)} {
		dst = append(dst, Change{Side: side, Least: d.LeastAt(side, mark)})
	}
	return dst
}

// Failure appends bounds of the box that cannot all hold, after Propagate has returned false.
// It reports false if what failed was a decision.
func (d *Domain) Failure(dst []Change) ([]Change, bool) {
	f := d.failure
	if f.reason.source == decided {
		return dst, false
	}
	if f.change.Side != NoSide {
		opposite := f.change.Side.Opposite()
		denial := Change{Side: opposite, Least: d.Least[opposite]}
		if d.Integer[f.change.Var()] {
			denial = f.change.Not()
		}
		dst = append(dst, denial)
	}
	return d.explain(dst, f.reason, f.change, len(d.trail)), true
}
