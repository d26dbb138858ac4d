package nonlinear

import (
	"context"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Goal is what the solver is asked to do with a Problem.
type Goal uint8

// The goals.
const (
	Global  Goal = iota // find the optimum and prove it
	Point               // find a good point, and prove nothing
	Local               // go from the start to a local optimum, with the integers as they are there
	Narrow              // narrow the ranges of the variables by intervals
	Tighten             // narrow them by optimisation too
)

// Request is one piece of work for the solver. Its points hold the decisions only.
type Request struct {
	*Problem
	Goal    Goal
	Options conic.Options
	// Starts are first guesses, with NaN where there is none. Local takes only the first.
	Starts [][]float64
	// Cutoff is the cost above which Narrow and Tighten may drop points.
	Cutoff  float64
	Plugins []Plugin
}

// Plugin is a second relaxation. The search asks it at the root and then at the nodes that it
// could not settle itself, less often the less the answers help. It must be safe for concurrent use.
type Plugin func(ctx context.Context, n Node) Advice

// Node is what a Plugin sees. Its slices have an entry for each decision and must not be kept.
type Node struct {
	// Lower and Upper are the node's ranges, and Point is the optimum of its relaxation, or nil.
	Lower, Upper, Point []float64
	Depth               int
	// Bound is proved for the node, which is settled once that reaches Cutoff.
	Bound, Cutoff float64
}

// Advice is what a Plugin has found at a node.
type Advice struct {
	// Bound is proved for the node's points that cost less than its Cutoff: −Inf if nothing is
	// known and +Inf if there are none.
	Bound float64
	// Points are worth polishing. They need not be feasible.
	Points [][]float64
	// Scores, if set, say for each decision how much splitting its range would help.
	Scores []float64
	// Work is the effort spent, in about the floating-point operations, so that no clock is read.
	Work float64
}

// Answer is the outcome of a Request.
type Answer struct {
	conic.Result
	// Box holds the ranges that Narrow or Tighten proved, unless the status is Infeasible.
	Box []Interval
	// Rates, after Local, tell how the cost moves with the active side of each row.
	Rates []float64
	// Loose is a decision whose want of bounds left the optimum without one, or −1.
	Loose int32
}
