package conic

import (
	"io"
	"math"

	"github.com/conic-gdp/gdp/internal/race"
	"github.com/conic-gdp/gdp/internal/series"
	"github.com/conic-gdp/gdp/internal/tripwire"
)

// Options are the limits and observers of one solve. A time limit is the deadline of
// the solve's context. The zero value solves quietly on one thread.
type Options struct {
	// Gap ends a search once RelativeGap is no larger. Zero means DefaultGap.
	Gap float64
	// NodeLimit, if positive, ends a search after that many nodes.
	NodeLimit int64
	// Threads is the most goroutines that work at once. With one, every run is the same.
	Threads int
	// Known is a feasible point to start from, or nil.
	Known []float64
	// Start holds guesses for some variables, and NaN for the others. It may be short or nil. A search
	// completes those of the integers into a first point, as far as they allow one.
	Start []float64
	// Accept, if set, has the last word on each point that would become a search's best.
	// A refused point proves nothing about its node. Accept must be safe for concurrent use.
	Accept func(x []float64) bool
	// Progress, if set, is called from one goroutine at a time: whenever the best point
	// improves, and otherwise a few times a second.
	Progress func(Progress)
	// Review, if set, is called after every ReviewEvery nodes of a search, so at the same points
	// in every run on one thread. It may take long; other threads go on meanwhile.
	Review func(Progress)
	// Trace, if set, is called from one goroutine at a time for each node of a search.
	Trace func(Node)
	// Log, if set, receives the solver's log.
	Log io.Writer
	// Series is for the loops of gdp's scripts: it keeps the basis of one linear problem for the next. It may be nil.
	Series *series.Memory
	// Seat is for package lib, which gives turns to several searches of one model. Others leave it nil.
	Seat *race.Seat
	// Tripwire is for tests of the solver itself: a feasible point that no step may lose, or nil.
	Tripwire *tripwire.Wire
}

// ReviewEvery is the number of nodes between two calls of Options.Review.
const ReviewEvery = 1024

// DefaultGap is the relative gap at which a search ends unless told otherwise.
const DefaultGap = 1e-5

// RelativeGap is |objective − bound| / max(1, |objective|), infinite if either is.
func RelativeGap(objective, bound float64) float64 {
	if math.IsInf(objective, 0) || math.IsInf(bound, 0) {
		return math.Inf(1)
	}
	return math.Abs(objective-bound) / max(1, math.Abs(objective))
}

// Progress is the state of a running search. Best is +Inf until a point is found.
type Progress struct {
	Nodes, Open int64
	Best, Bound float64
}

// Node reports one node of a search tree.
type Node struct {
	// ID counts from 1; the root's Parent is 0.
	ID, Parent int64
	// Var was confined to [Lower, Upper] to make this node. It is −1 at the root.
	Var          int32
	Lower, Upper float64
	Bound        float64
	Fate         Fate
}

// Fate is what became of a node.
type Fate uint8

// The fates of a node.
const (
	Branched Fate = iota // split into children
	Pruned               // cannot beat the best point
	Empty                // holds no point
	Solved               // its best point was found
)

// Status is the solver's verdict. Each is a promise.
type Status uint8

// The verdicts.
const (
	NumericalError Status = iota // nothing could be proved beyond Bound
	Optimal                      // X is feasible and Bound is within the gap of Objective
	Infeasible                   // proved to hold no point
	Unbounded                    // X is feasible and ever lower costs lie beyond it, along Ray if that is set
	Feasible                     // X is feasible; no proof that it is best
	TimeLimit                    // the context's deadline passed
	NodeLimit                    // Options.NodeLimit was reached
	Interrupted                  // the context was cancelled
	MemoryLimit                  // the caller ran out of memory and cancelled; package solver itself never says so
)

func (s Status) String() string {
	return [...]string{
		"numerical_error", "optimal", "infeasible", "unbounded", "feasible", "time_limit", "node_limit", "interrupted",
		"memory_limit",
	}[s]
}

// Result is the outcome of a solve.
type Result struct {
	Status Status
	// X is the best point, or nil. Objective is its cost, or +Inf.
	X         []float64
	Objective float64
	// Bound is a proved lower bound on the optimum: −Inf if there is none, +Inf if infeasible.
	Bound float64
	// Duals is set for a problem with no integer variable: the multipliers when it is
	// Optimal, and a Farkas certificate, where one is at hand, when it is Infeasible.
	Duals *Duals
	// Ray is an improving direction when the problem is Unbounded. It is nil if the cost
	// falls only along a curve, as −log x does.
	Ray               []float64
	Nodes, Iterations int64
	// Fault is the internal fault that stopped a search, if one did. X and Bound are still true.
	Fault error
}

// Duals are multipliers with ∇cost = Vars + Σ Rows[i]·row i + Σ ⟨Cones[k], entries of cone k⟩.
// A multiplier of a bound or a row is positive at its lower side and negative at its upper
// side: it is the rate at which the optimum moves with that side. Cones[k] lies in the dual
// cone; for PSD it is the lower triangle of a matrix Z and ⟨Z, S⟩ is the trace of ZS.
type Duals struct {
	Vars  []float64
	Rows  []float64
	Cones [][]float64
}
