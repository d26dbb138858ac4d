package mip

import "math"

// Enforcer describes a kind of handler.
type Enforcer struct {
	Name string
	// New returns the handler of one worker, or nil if the model has nothing for it. It may attach a
	// propagator to the worker's box and add first cuts. The linear program does not exist yet.
	New func(w *Worker) Handler
}

// Handler enforces one kind of constraint. It sees the node in hand through its worker.
type Handler interface {
	// Holds reports whether x meets the constraints within a relative tolerance.
	Holds(x []float64, tolerance float64) bool
	// Demand is asked after each solve of the linear program. It returns the violation from which
	// cuts are worth another solve, or NoCuts.
	Demand(r Round) float64
	// Separate adds cuts that the worker's X violates by more than a tolerance: the least demanded.
	Separate(tolerance float64)
	// Tighten narrows or strengthens a solved node, and reports whether it must be solved again.
	Tighten() bool
	// Enforce deals with a node that nothing more is known of.
	Enforce() Action
	// Complete solves for the continuous variables once the box has fixed the integers at their
	// values in x, and offers the point.
	Complete(x []float64)
}

// NoCuts is the demand of a handler that wants no further round.
const NoCuts = math.MaxFloat64

// Action is what Enforce has done.
type Action uint8

// The actions.
const (
	Passed     Action = iota // nothing: the node is for the next handler
	Finished                 // the node is branched, closed or given up on
	SolveAgain               // the node has new cuts or bounds
)

// Care says how much a relaxation may cost.
type Care uint8

// The degrees of care.
const (
	Glance   Care = iota // a step of a dive
	Usual                // a node
	Thorough             // the first solve of the root
)

// Round describes the solves of one relaxation so far.
type Round struct {
	Care Care
	// Number counts the rounds of cuts, and Gain is what the last one added to the objective.
	Number int
	Gain   float64
	// Stalled is set if the last round needed no pivot.
	Stalled bool
	// Work is that of all the solves, and FirstWork that of the first.
	Work, FirstWork float64
}

// Idle is a Handler that does nothing. Others embed it, and write only the methods that they need.
type Idle struct{}

// Holds implements Handler.
func (Idle) Holds([]float64, float64) bool { return true }

// Demand implements Handler.
func (Idle) Demand(Round) float64 { return NoCuts }

// Separate implements Handler.
func (Idle) Separate(float64) {}

// Tighten implements Handler.
func (Idle) Tighten() bool { return false }

// Enforce implements Handler.
func (Idle) Enforce() Action { return Passed }

// Complete implements Handler.
func (Idle) Complete([]float64) {}

// handler is a Handler with its account.
type handler struct {
	Handler
	account *Account
}

// OthersHold reports whether the relaxation's optimum is whole and meets every handler but one.
func (w *Worker) OthersHold(except Handler) bool {
	if len(w.Fractional) > 0 {
		return false
	}
	for _, h := range w.handlers {
		if h.Handler != except && !h.Holds(w.X, WholeTolerance) {
			return false
		}
	}
	return true
}
