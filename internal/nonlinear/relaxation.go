package nonlinear

import "context"

// Relaxation bounds the nodes of the solver's tree search by means of its own, as the lifted cones of RPT do.
// It must be safe for concurrent use.
type Relaxation interface {
	// Expand raises the node's bound, offers points and splits it. The root's region is nil.
	Expand(ctx context.Context, n Node, region Region)
	// NodeBytes estimates the memory of an open node.
	NodeBytes() int
}

// Region is what a Relaxation knows of a node. The search only hands it back, so it may be of any type.
type Region any

// Node is the node in hand and the search around it. Costs are minimised.
type Node interface {
	Depth() int
	// Count is the number of nodes that the search has begun.
	Count() int64
	// Bound is proved for the node, and Raise records a better one.
	Bound() float64
	Raise(bound float64)
	// Cutoff is the bound at which a node is not worth searching, and CutOff says that this one has reached it.
	Cutoff() float64
	CutOff() bool
	// Best is the cost of the best point, or +Inf, and BestPoint is that point, or nil.
	Best() float64
	BestPoint() []float64
	// Offer proposes a feasible point, and reports false if it was refused.
	Offer(x []float64, cost float64) bool
	// Split adds a child, for which variable v was confined to a range. That is −1 if none was.
	Split(part Region, v int32, lower, upper float64)
	// Spend tells of work in operations. Other searches may have a turn before it returns.
	Spend(work float64)
	Logf(format string, args ...any)
}
