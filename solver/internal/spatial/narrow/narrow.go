// Package narrow tightens the ranges of a factorable problem's variables by interval arithmetic,
// forwards and backwards through its definitions and rows. Every end is rounded outwards.
package narrow

import (
	"math"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/internal/tripwire"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// crossing is the relative distance by which ends must cross to prove a range empty.
	crossing = 1e-8
	// worthwhile is the share of its width by which a range must shrink to be passed on.
	worthwhile = 0.02
	// wholeSlack is how far from a whole number the end of an integer's range may be rounded back.
	wholeSlack = 1e-6
	// visits bounds the work of one run, as a multiple of the number of constraints.
	visits = 20
	// farthest is the size beyond which an end that moves away from zero is left where it is.
	farthest = 1e30
)

// step is how the tripwire names this package.
const step = "interval propagation"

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

// Narrower propagates on one problem. It is not safe for concurrent use.
type Narrower struct {
	// Wire, if set, is a point that the boxes in hand hold and that costs less than the cutoff.
	Wire *tripwire.Wire

	p *nonlinear.Problem
	// Constraints are numbered: the definitions, the rows, and then the two forms of the cost.
	watchers [][]int32
	queued   []bool
	queue    []int32

	box    []interval.Interval
	cutoff float64
	// The constraint in hand belongs to the case when. While that is open, the constraint
	// may narrow only what the case owns, and a contradiction drops the case.
	when         nonlinear.Case
	open, failed bool
	work         int
}

// Spent returns about the operations spent since it was last called.
func (n *Narrower) Spent() float64 {
	work := n.work
	n.work = 0
	return float64(work)
}

// New returns a Narrower for p.
func New(p *nonlinear.Problem) *Narrower {
	n := &Narrower{p: p, watchers: make([][]int32, len(p.Vars)), queued: make([]bool, len(p.Defs)+len(p.Rows)+2)}
	k := int32(0)
	watch := func(v int32) {
		if list := n.watchers[v]; len(list) == 0 || list[len(list)-1] != k {
			n.watchers[v] = append(list, k)
		}
	}
	finish := func(terms []conic.Term, c nonlinear.Case) {
		for _, t := range terms {
			watch(t.Var)
		}
		if c != nonlinear.Always {
			watch(p.Cases[c].Var)
		}
		k++
	}
	for i := range p.Defs {
		d := &p.Defs[i]
		d.EachArg(watch)
		watch(d.Var)
		for _, pick := range d.Picks {
			watch(pick)
		}
		finish(nil, p.Vars[d.Var].Owner)
	}
	for _, r := range p.Rows {
		finish(r.Terms, r.When)
	}
	finish(p.Cost.Terms, nonlinear.Always)
	finish(p.OuterCost.Terms, nonlinear.Always)
	return n
}

// All narrows the box to the points that cost at most cutoff. It returns false if there are none.
func (n *Narrower) All(box []interval.Interval, cutoff float64) bool {
	for j, v := range n.p.Vars {
		if v.Integer {
			box[j] = box[j].Whole(wholeSlack)
		}
		if box[j].Empty() {
			return false
		}
	}
	// The rows go first, since they often hold the true bounds.
	for k := range n.queued {
		n.push(int32((k + len(n.p.Defs)) % len(n.queued)))
	}
	return n.From(box, cutoff)
}

// From is All for a box that has been narrowed before, and since then changed in these variables.
func (n *Narrower) From(box []interval.Interval, cutoff float64, changed ...int32) bool {
	n.box, n.cutoff = box, cutoff
	for _, v := range changed {
		n.wake(v)
	}
	n.push(int32(len(n.queued) - 2))
	n.push(int32(len(n.queued) - 1))
	feasible := true
	for at := 0; at < len(n.queue); at++ {
		k := n.queue[at]
		if feasible && at < visits*len(n.queued) {
			feasible = n.visit(int(k))
		}
		n.queued[k] = false
	}
	n.queue = n.queue[:0]
	if !feasible {
		n.Wire.Empty(step)
	}
	return feasible
}

func (n *Narrower) push(k int32) {
	if !n.queued[k] {
		n.queued[k], n.queue = true, append(n.queue, k)
	}
}

func (n *Narrower) wake(v int32) {
	for _, k := range n.watchers[v] {
		n.push(k)
	}
}

func (n *Narrower) enter(c nonlinear.Case) bool {
	state := StateOf(n.p, c, n.box)
	n.when, n.open, n.failed = c, state == Open, false
	return state != Dropped
}

func (n *Narrower) visit(k int) bool {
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
func (n *Narrower) set(v int32, to interval.Interval) {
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
	n.box[v] = now
	n.Wire.Range(step, v, now.Lo, now.Hi)
	if matters(old.Lo, now.Lo, old) || matters(-old.Hi, -now.Hi, old) {
		n.wake(v)
	}
}

// matters reports whether a rise of the lower end of a range is worth passing on.
func matters(from, to float64, old interval.Interval) bool {
	switch {
	case to <= from || from > farthest:
		return false
	case math.IsInf(from, -1) || from < 0 && to >= 0:
		return true
	}
	return to-from > worthwhile*min(old.Width(), max(math.Abs(from), worthwhile))
}

func (n *Narrower) definition(d *nonlinear.Def) {
	box := n.box
	if n.set(d.Var, d.Range(box)); n.failed {
		return
	}
	switch w := box[d.Var]; d.Op {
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
		n.set(d.A, d.Preimage(box[d.A], w))
		n.set(d.Var, d.Range(box))
	}
}

// picks rules out the arguments of a maximum that cannot reach it, and bounds it by the others.
func (n *Narrower) picks(d *nonlinear.Def) {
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

func (n *Narrower) within(a conic.Affine, sides interval.Interval) {
	size := math.Abs(a.Const)
	n.row(a.Terms, interval.Of(interval.Lowered(sides.Lo-a.Const, size), -interval.Lowered(a.Const-sides.Hi, size)))
}

// row narrows the variables of a sum that must lie within sides.
func (n *Narrower) row(terms []conic.Term, sides interval.Interval) {
	if sides.Hi < math.Inf(1) {
		n.atMost(terms, 1, sides.Hi)
	}
	if sides.Lo > math.Inf(-1) {
		n.atMost(terms, -1, -sides.Lo)
	}
}

// atMost narrows by sign·Σ terms ≤ limit.
func (n *Narrower) atMost(terms []conic.Term, sign, limit float64) {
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
