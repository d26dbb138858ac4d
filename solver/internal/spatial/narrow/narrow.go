// Package narrow tightens the ranges of a factorable problem's variables by interval arithmetic,
// forwards and backwards through its definitions and rows. Every end is rounded outwards.
package narrow

import (
	"math"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// crossing is the relative distance by which ends must cross to prove a range empty.
	crossing = 1e-8
	// wholeSlack is how far from a whole number the end of an integer's range may be rounded back.
	wholeSlack = 1e-6
	// farthest is the size beyond which an end that moves away from zero is left where it is.
	farthest = 1e30
)

// State tells what a box says of a case.
type State uint8

// The states.
const (
	Open State = iota
	Chosen
	Dropped
)

// StateOf returns the state of a case in a box.
func StateOf(p *nonlinear.Problem, c nonlinear.Case, box []interval.Interval) State {
	if c == nonlinear.Always {
		return Chosen
	}
	switch y := p.Cases[c]; {
	case box[y.Var].Lo < box[y.Var].Hi:
		return Open
	case (box[y.Var].Lo > 0.5) != y.Negated:
		return Chosen
	}
	return Dropped
}

// rules narrows a box by one constraint at a time. The constraints are numbered: the definitions, the
// rows, and then the two forms of the cost.
type rules struct {
	p      *nonlinear.Problem
	box    []interval.Interval
	cutoff float64
	// confine is told of each narrower range, and reports whether any point may remain.
	confine func(v int32, to interval.Interval) bool
	// The constraint in hand belongs to the case when. While that is open, the constraint
	// may narrow only what the case owns, and a contradiction drops the case.
	when         nonlinear.Case
	open, failed bool
	work         int
}

func (n *rules) constraints() int { return len(n.p.Defs) + len(n.p.Rows) + 2 }

// eachVariable visits those of a constraint, with the indicator of its case.
func (n *rules) eachVariable(k int, visit func(v int32)) {
	p, when := n.p, nonlinear.Always
	var terms []conic.Term
	switch row := k - len(p.Defs); {
	case row < 0:
		d := &p.Defs[k]
		d.EachArg(visit)
		visit(d.Var)
		for _, pick := range d.Picks {
			visit(pick)
		}
		when = p.Vars[d.Var].Owner
	case row < len(p.Rows):
		terms, when = p.Rows[row].Terms, p.Rows[row].When
	default:
		terms = [...]conic.Affine{p.Cost, p.OuterCost}[row-len(p.Rows)].Terms
	}
	for _, t := range terms {
		visit(t.Var)
	}
	if when != nonlinear.Always {
		visit(p.Cases[when].Var)
	}
}

func (n *rules) enter(c nonlinear.Case) bool {
	state := StateOf(n.p, c, n.box)
	n.when, n.open, n.failed = c, state == Open, false
	return state != Dropped
}

func (n *rules) visit(k int) bool {
	p := n.p
	n.work += 60
	switch row := k - len(p.Defs); {
	case row < 0:
		if d := &p.Defs[k]; n.enter(p.Vars[d.Var].Owner) {
			n.definition(d)
		}
	case row < len(p.Rows):
		if r := &p.Rows[row]; n.enter(r.When) {
			n.row(r.Terms, interval.Of(r.Lower, r.Upper))
		}
	default:
		cost := [...]conic.Affine{p.Cost, p.OuterCost}[row-len(p.Rows)]
		n.enter(nonlinear.Always)
		n.within(cost, interval.AtMost(n.cutoff))
	}
	if n.failed && n.open {
		y, off := p.Cases[n.when], 0.0
		if y.Negated {
			off = 1
		}
		n.enter(nonlinear.Always)
		n.set(y.Var, interval.Point(off))
	}
	return !n.failed
}

// set confines a variable to a range.
func (n *rules) set(v int32, to interval.Interval) {
	old := n.box[v]
	if to.Lo > math.MaxFloat64 || to.Hi < -math.MaxFloat64 {
		n.failed = true
		return
	}
	if !(to.Lo > old.Lo) && !(to.Hi < old.Hi) {
		return
	}
	if n.p.Vars[v].Integer {
		to = to.Whole(wholeSlack)
	}
	now := old
	if to.Lo > old.Lo {
		now.Lo = to.Lo
	}
	if to.Hi < old.Hi {
		now.Hi = to.Hi
	}
	if now.Empty() {
		if now.EmptyBy(crossing) || n.p.Vars[v].Integer {
			n.failed = true
			return
		}
		now = interval.Of(old.Clamp(now.Hi), old.Clamp(now.Lo))
	}
	if n.open && n.p.Vars[v].Owner != n.when {
		return
	}
	n.failed = !n.confine(v, now) || n.failed
}

func (n *rules) definition(d *nonlinear.Def) {
	box := n.box
	reach := d.Range(box)
	n.set(d.Var, reach)
	if n.failed {
		return
	}
	// A value that misses its reach only by rounding counts as the nearest end of that, or the way
	// back through a flat function would magnify the miss into a contradiction.
	switch w := interval.Of(reach.Clamp(box[d.Var].Lo), reach.Clamp(box[d.Var].Hi)); d.Op {
	case nonlinear.Linear:
		n.within(d.Sum, w)
	case nonlinear.Mul:
		n.set(d.A, box[d.A].Factor(w, box[d.B]))
		n.set(d.B, box[d.B].Factor(w, box[d.A]))
	case nonlinear.Max, nonlinear.LogSumExp:
		for i, arg := range d.Args {
			sides := interval.AtMost(w.Hi)
			if d.Picks != nil && box[d.Picks[i]].Lo > 0 {
				sides.Lo = w.Lo
			}
			n.within(arg, sides)
		}
		if d.Picks != nil {
			n.picks(d)
		}
	case nonlinear.Opaque:
	default:
		if (d.Op == nonlinear.Exp || d.Op == nonlinear.Softplus) && box[d.Var].Hi <= 0 {
			// These never reach zero, but a row whose other terms cancel cannot tell that they do not.
			w.Hi = max(w.Hi, min(reach.Hi, interval.Rounding))
		}
		n.set(d.A, d.Preimage(box[d.A], w))
		n.set(d.Var, d.Range(box))
	}
}

// picks rules out the arguments of a maximum that cannot reach it, and bounds it by the others.
func (n *rules) picks(d *nonlinear.Def) {
	top, least := math.Inf(-1), n.box[d.Var].Lo
	for i, arg := range d.Args {
		if n.box[d.Picks[i]].Hi == 0 {
			continue
		}
		if reach := nonlinear.Span(arg, n.box).Hi; reach < least-crossing*max(1, math.Abs(least)) {
			n.set(d.Picks[i], interval.Point(0))
		} else {
			top = max(top, reach)
		}
	}
	n.failed = n.failed || math.IsInf(top, -1)
	n.set(d.Var, interval.AtMost(top))
}

func (n *rules) within(a conic.Affine, sides interval.Interval) {
	size := math.Abs(a.Const)
	n.row(a.Terms, interval.Of(interval.Lowered(sides.Lo-a.Const, size), -interval.Lowered(a.Const-sides.Hi, size)))
}

// row narrows the variables of a sum that must lie within sides.
func (n *rules) row(terms []conic.Term, sides interval.Interval) {
	if sides.Hi < math.Inf(1) {
		n.atMost(terms, 1, sides.Hi)
	}
	if sides.Lo > math.Inf(-1) {
		n.atMost(terms, -1, -sides.Lo)
	}
}

// atMost narrows by sign·Σ terms ≤ limit.
func (n *rules) atMost(terms []conic.Term, sign, limit float64) {
	least := func(t conic.Term) float64 {
		if sign*t.Coef > 0 {
			return sign * t.Coef * n.box[t.Var].Lo
		}
		return sign * t.Coef * n.box[t.Var].Hi
	}
	n.work += 5 * len(terms)
	// The lowest term is summed apart, or it would take the digits of its own limit with it.
	rest, size, lowest, deepest := limit, math.Abs(limit), -1, 0.0
	for i, t := range terms {
		part := least(t)
		if !(part >= deepest) {
			lowest, deepest, part = i, part, deepest
		}
		rest, size = rest-part, size+math.Abs(part)
	}
	if !nonlinear.Finite(rest) {
		return
	}
	slack := rest - deepest
	if slack < -crossing*max(1, size-deepest) {
		n.failed = true
		return
	}
	for i, t := range terms {
		k, room, summed := sign*t.Coef, rest, size
		if slack >= math.Abs(k)*n.box[t.Var].Width() && (i != lowest || nonlinear.Finite(deepest) && size > -1e-3*deepest) {
			continue
		}
		if i != lowest || slack < 0 {
			room, summed = max(slack, 0)+least(t), size-deepest
		}
		if n.p.Vars[t.Var].Integer {
			// A coefficient that is only noise must not rule out a whole value.
			room += crossing / 10
		}
		if end := -interval.Lowered(-room, summed) / k; k > 0 {
			n.set(t.Var, interval.AtMost(end))
		} else {
			n.set(t.Var, interval.AtLeast(end))
		}
	}
}
