package narrow

import (
	"math"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/internal/tripwire"
)

const (
	// step is how the tripwire names this package.
	step = "interval propagation"
	// worthwhile is the share of its width by which a range must shrink to be passed on.
	worthwhile = 0.02
	// visits bounds the work of one run, as a multiple of the number of constraints.
	visits = 20
)

// Narrower propagates on boxes that the caller keeps, outside any search. It is not safe for concurrent use.
type Narrower struct {
	// Wire, if set, is a point that the boxes in hand hold and that costs less than the cutoff.
	Wire *tripwire.Wire

	rules
	watchers [][]int32
	queued   []bool
	queue    []int32
}

// Spent returns about the operations spent since it was last called.
func (n *Narrower) Spent() float64 {
	work := n.work
	n.work = 0
	return float64(work)
}

// New returns a Narrower for p.
func New(p *nonlinear.Problem) *Narrower {
	n := &Narrower{rules: rules{p: p}, watchers: make([][]int32, len(p.Vars))}
	n.queued, n.confine = make([]bool, n.constraints()), n.take
	for k := range int32(n.constraints()) {
		n.eachVariable(int(k), func(v int32) {
			if list := n.watchers[v]; len(list) == 0 || list[len(list)-1] != k {
				n.watchers[v] = append(list, k)
			}
		})
	}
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

func (n *Narrower) take(v int32, now interval.Interval) bool {
	old := n.box[v]
	n.box[v] = now
	n.Wire.Range(step, v, now.Lo, now.Hi)
	if matters(old.Lo, now.Lo, old) || matters(-old.Hi, -now.Hi, old) {
		n.wake(v)
	}
	return true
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
