package search

import (
	"context"
	"github.com/conic-gdp/gdp/solver/conic"
	"slices"
)

// Node is a worker's view of the node that it is expanding, and of the search around it.
type Node[S any] struct {
	State S
	// Depth is 0 at the root.
	Depth int

	bound    float64
	children []Child[S]
	solved   bool
	thread   *thread[S]
}

// Child is a part of a node.
type Child[S any] struct {
	State S
	// Bound is proved for the child. One below its parent's is raised to that.
	Bound float64
	// Var was confined to [Lower, Upper] to make the child. They serve only the trace.
	Var          int32
	Lower, Upper float64
}

// Bound is the lower bound proved for this node so far.
func (n *Node[S]) Bound() float64 { return n.bound }

// Raise records a proved lower bound for the node: +Inf if it holds no point.
// A weaker bound, or NaN, changes nothing.
func (n *Node[S]) Raise(bound float64) {
	if bound > n.bound {
		n.bound = bound
	}
}

// Cutoff is the bound at which a node can no longer improve on the best point by more than
// the gap. It never rises.
func (n *Node[S]) Cutoff() float64 { return n.thread.tree.cutoff.load() }

// CutOff reports whether the node's bound has reached the cutoff.
func (n *Node[S]) CutOff() bool { return n.bound >= n.Cutoff() }

// Discard records that a part of the node is dropped without becoming a child, and that no
// point in it costs less than bound. Whatever is dropped for reaching the cutoff must be
// recorded, since it may hold a point slightly better than the best. Raise and Branch then
// speak only of what remains.
func (n *Node[S]) Discard(bound float64) {
	n.thread.floor = min(n.thread.floor, atLeast(bound, n.bound))
}

// DiscardAnywhere is Discard for points that need not lie in this node, such as those that a learnt
// constraint excludes.
func (n *Node[S]) DiscardAnywhere(bound float64) { n.thread.floor = min(n.thread.floor, bound) }

// Branch adds a child. The children must cover all of the node that was not discarded.
// The first is expanded first.
func (n *Node[S]) Branch(child Child[S]) { n.children = append(n.children, child) }

// Best is the cost of the best point, or +Inf.
func (n *Node[S]) Best() float64 { return n.thread.tree.best.load() }

// BestPoint returns the best point, which must not be changed, or nil.
func (n *Node[S]) BestPoint() []float64 { return n.thread.tree.bestPoint() }

// Lowest is the bound proved for the whole problem so far.
func (n *Node[S]) Lowest() float64 {
	n.thread.publish()
	return n.thread.tree.progress().Bound
}

// Count is the number of nodes that the search has begun, this one included.
func (n *Node[S]) Count() int64 { return n.thread.tree.nodes.Load() }

// Admit counts one more node, for a worker that searches many within one call. It reports false if the search must stop.
func (n *Node[S]) Admit(ctx context.Context) bool {
	t := n.thread.tree
	if t.admit(ctx) == 0 {
		t.halt()
		return false
	}
	return true
}

// Offer proposes a feasible point, which is copied if it becomes the best. It returns false
// if Options.Accept refused it. An offer does not raise the node's bound.
func (n *Node[S]) Offer(x []float64, cost float64) bool {
	t := n.thread.tree
	if !(cost < min(t.best.load(), t.Ceiling)) {
		return true
	}
	if t.Options.Accept != nil && !t.Options.Accept(x) {
		return false
	}
	n.solved = true
	t.Options.Seat.Offer(x, cost)
	if t.improve(x, cost) && t.watched {
		n.thread.publish()
		t.report(t.progress, true)
	}
	return true
}

// Unbounded ends the search with a feasible point and a ray of ever lower cost from it, or nil
// if the cost falls only along a curve.
// It returns false, and the search goes on, if Options.Accept refused the point.
func (n *Node[S]) Unbounded(x []float64, cost float64, ray []float64) bool {
	t := n.thread.tree
	if t.Options.Accept != nil && !t.Options.Accept(x) {
		return false
	}
	t.halt()
	t.mu.Lock()
	defer t.mu.Unlock()
	t.unbounded, t.ray = true, slices.Clone(ray)
	t.settle(x, cost)
	return true
}

// Spend tells of work in operations, done or about to be. The observers then hear from a node that takes
// long, and in a race the other searches may have a turn and bring a better point.
func (n *Node[S]) Spend(work float64) {
	const grain = 1e6
	th, t := n.thread, n.thread.tree
	if th.unreported += work; t.Options.Seat != nil && th.unreported >= grain {
		t.Options.Seat.Spend(th.unreported, n.Lowest())
		th.unreported = 0
		t.adopt()
	}
	n.pulse()
}

func (n *Node[S]) pulse() {
	if t := n.thread.tree; t.watched && t.due() {
		n.thread.publish()
		t.report(t.progress, false)
	}
}

// Logf writes a line to the log, if there is one.
func (n *Node[S]) Logf(format string, args ...any) { n.thread.tree.logf(format, args...) }

func (n *Node[S]) fate() conic.Fate {
	switch {
	case len(n.children) > 0 && !n.CutOff():
		return conic.Branched
	case n.solved:
		return conic.Solved
	}
	return leafFate(n.bound)
}

// atLeast is max, but for taking a NaN as no news.
func atLeast(bound, proved float64) float64 {
	if bound > proved {
		return bound
	}
	return proved
}
