package nonlinear

import (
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
	Lifted              // Global, with a Relaxation in place of the Problem
	Narrow              // narrow the ranges of the variables by intervals
	Tighten             // narrow them by optimisation too
)

// Request is one piece of work for the solver. Its points hold the decisions only.
type Request struct {
	*Problem
	// Declared, if set, is the problem before any range was narrowed. Local solves need that room.
	Declared *Problem
	Goal     Goal
	Options  conic.Options
	// Starts are first guesses, with NaN where there is none. Local and Polish take only the first.
	Starts [][]float64
	// Cutoff is the cost above which Narrow and Tighten may drop points.
	Cutoff     float64
	Relaxation Relaxation
	// Narrowed, if set, is told the box whenever the root of a search narrows it. It holds a best point
	// if that costs less than cutoff, and must not be kept or changed.
	Narrowed func(box []Interval, cutoff float64)
	// Budget, if positive, ends the search for a Point after about that many operations.
	Budget float64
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
