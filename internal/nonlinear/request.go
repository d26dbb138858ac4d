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
	Polish              // Local for a few steps
	Rates               // Local from an optimum, for the multipliers of all the rows
	Narrow              // narrow the ranges of the variables by intervals
	Tighten             // narrow them by optimisation too
)

// Request is one piece of work for the solver. Its points hold the decisions only.
type Request struct {
	*Problem
	Goal    Goal
	Options conic.Options
	// Starts are first guesses, with NaN where there is none. Local and Polish take only the first.
	Starts [][]float64
	// Cutoff is the cost above which Narrow and Tighten may drop points.
	Cutoff  float64
	Plugins []Plugin
	// Budget, if positive, ends a search with NodeLimit after about that many operations.
	Budget float64
}

// Plugin is another method at work on the same problem. While a search lasts it gets turns, each
// after more work than the last, and always on the goroutine of the search's caller.
type Plugin func(ctx context.Context, t Turn) Advice

// Turn is what a Plugin is told. Its slices have an entry for each decision and must not be changed.
type Turn struct {
	// Lower and Upper enclose the points that cost less than Cutoff. Point is the best, or nil.
	Lower, Upper, Point []float64
	// The search has proved Bound, and is over once a bound reaches Cutoff.
	Bound, Cutoff float64
	// Work is about the operations that the search has spent since the last turn. It is +Inf
	// on the last turn, when the search has found that it cannot finish the proof.
	Work float64
}

// Advice is what a Plugin has found.
type Advice struct {
	// Bound is proved for the points that cost less than the cutoff: −Inf if nothing is known
	// and +Inf if there are none.
	Bound float64
	// Points are worth polishing. They need not be feasible.
	Points [][]float64
}

// Answer is the outcome of a Request.
type Answer struct {
	conic.Result
	// Box holds the ranges that were proved, unless the status is Infeasible.
	Box []Interval
	// Rates, if the local solver has reached a stationary point, tell how the cost moves with the
	// active side of each row.
	Rates []float64
	// Stationary says, after Point and Local, that X meets the first-order conditions for its choices.
	Stationary bool
	// Nearest, if there is no X, is the point that missed the rows least, or nil.
	Nearest []float64
	// Loose is a decision whose range could not be split far enough for a proof, or −1.
	Loose int32
}
