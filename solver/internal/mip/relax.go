package mip

import (
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/internal/tripwire"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

// Status is how a solve of the relaxation ended.
type Status uint8

// The endings.
const (
	Failed    Status = iota // there is no point and no new bound, or the context has ended
	Solved                  // X is the optimum
	Unbounded               // X is feasible, and the linear program's ray leads on from it
	CutOff                  // the bound has reached the cutoff
	Empty                   // there is no point
)

// Solution is the last solve of the relaxation.
type Solution struct {
	Status Status
	X      []float64
	// Objective is its value, unproved and without the offset.
	Objective float64
	// Fractional lists the integers that are not whole at X.
	Fractional []int32
}

const (
	// WholeTolerance is how far from whole an integer may be and not be branched on.
	WholeTolerance = 1e-6
	// usualFeasibility is the simplex method's tolerance, unless a handler asks for a finer one.
	usualFeasibility = 1e-7
	// CutPatience is how many solves a slack cut stays for.
	CutPatience = 2
	tiny        = 1e-9
)

// Relax solves the relaxation of the node in hand and raises its bound.
func (w *Worker) Relax(care Care) {
	w.Node.Raise(w.Approximate(care))
	if w.Status == Solved && w.Node.CutOff() {
		w.Status = CutOff
	}
}

// Approximate solves the linear program over the box, and again after each round of cuts that a
// handler demands. It returns a proved bound on the box.
func (w *Worker) Approximate(care Care) (bound float64) {
	defer w.LP.SetTolerance(usualFeasibility)
	bound = math.Inf(-1)
	round, start := Round{Care: care, Gain: math.Inf(1)}, w.Work
	for {
		previous, pivots := w.Objective, w.pivots
		bound = max(bound, w.SolveLP())
		if w.Status != Solved {
			return bound
		}
		if round.Work = w.Work - start; round.Number == 0 {
			round.FirstWork = round.Work
		} else {
			round.Gain, round.Stalled = w.Objective-previous, w.pivots == pivots
		}
		tolerance := NoCuts
		for _, h := range w.handlers {
			tolerance = min(tolerance, h.Demand(round))
		}
		if tolerance == NoCuts || !w.Separate(tolerance) {
			return bound
		}
		if round.Number++; w.Node.Depth == 0 {
			w.Node.Pulse()
		}
	}
}

// Separate adds the cuts that X violates by more than a tolerance, and reports whether there were any.
func (w *Worker) Separate(tolerance float64) bool {
	for _, h := range w.handlers {
		start := w.Begin()
		h.Separate(tolerance)
		w.Charge(h.account, start)
	}
	return w.Admit()
}

// Scope says where a cut holds, and what becomes of it once it is slack.
type Scope uint8

// The scopes.
const (
	Pooled   Scope = iota // everywhere; it is hard to find, so it is kept
	Anywhere              // everywhere; it is cheap to find again
	InBox                 // only within the present box
)

// AddCuts keeps rows for the linear program until Admit.
func (w *Worker) AddCuts(scope Scope, rows ...conic.Row) {
	if scope == InBox && w.Box.Level() == 0 {
		scope = Anywhere
	}
	wire := w.Box.Wire.Below(w.Node.Cutoff())
	if scope == InBox {
		wire = w.Wire()
	}
	for _, row := range rows {
		tripwire.Row(wire, "a cut", row.Terms, row.Lower, row.Upper)
		w.fresh = append(w.fresh, &cut{Row: row, scope: scope})
	}
}

// Admit moves the waiting cuts into the linear program, and reports whether there were any.
func (w *Worker) Admit() bool {
	if len(w.fresh) == 0 {
		return false
	}
	w.LP.Purge(CutPatience)
	w.LP.insert(w.fresh)
	w.Work += cutWork * float64(len(w.fresh))
	w.fresh = w.fresh[:0]
	return true
}

// SolveLP solves the linear program as it stands, and returns a proved bound on the box.
func (w *Worker) SolveLP() (bound float64) {
	status := w.RunSimplex(0)
	w.Fractional = w.Fractional[:0]
	switch status {
	case simplex.Optimal:
		w.LP.age()
		w.Status, w.Objective = Solved, w.LP.Objective()
		w.Look(w.LP.X())
	case simplex.Infeasible:
		w.Status = Empty
	case simplex.Cutoff:
		w.Status, w.Objective = CutOff, w.LP.Objective()
	case simplex.Unbounded:
		w.Status = Unbounded
		w.Look(w.LP.X())
		return math.Inf(-1)
	default:
		if w.Status = Failed; status != simplex.Stopped {
			w.Node.Logf("the linear program at depth %d ended as %v", w.Node.Depth, status)
		}
		return math.Inf(-1)
	}
	bound = w.Model.BoundFrom(w.LP.DualBound())
	w.Wire().Bound("the linear program", bound)
	if w.Status != Solved {
		w.LearnFromLP(status)
	}
	return bound
}

// RunSimplex brings the linear program's bounds up to date and optimises, within a limit of
// iterations if that is positive.
func (w *Worker) RunSimplex(limit int) simplex.Status {
	w.SyncLP()
	defer w.ChargeLP(w.LP.Meter())
	if limit > 0 {
		return w.LP.Solve(w.Ctx, limit, w.Cutoff())
	}
	return w.LP.Prove(w.Ctx, w.Cutoff())
}

// Look takes x as the relaxation's optimum and finds its fractional integers.
func (w *Worker) Look(x []float64) {
	w.X, w.Fractional = append(w.X[:0], x...), w.Fractional[:0]
	for _, j := range w.Model.Integers {
		value := w.Box.Box[j].Clamp(x[j])
		if w.X[j] = value; math.Abs(value-math.RoundToEven(value)) > WholeTolerance {
			w.Fractional = append(w.Fractional, j)
		}
	}
	for j, fine := range w.Model.Fine {
		if fine {
			w.X[j] = w.Box.Box[j].Clamp(w.X[j])
		}
	}
}

// Room is how far the relaxation's objective lies below the cutoff.
func (w *Worker) Room() float64 { return w.Cutoff() - w.Objective }

// SyncLP gives the linear program the bounds of the box.
func (w *Worker) SyncLP() { w.Box.Drain(w.syncBounds) }

func (w *Worker) syncBounds(j int32) {
	lower, upper := w.RelaxedBounds(j)
	w.LP.SetBounds(int(j), lower, upper)
}

// RelaxedBounds are a variable's bounds in the node's relaxation. What the rows imply for a plain
// continuous one is left out, as it would add only degeneracy and rounding error, unless it
// fixes the variable exactly.
func (w *Worker) RelaxedBounds(j int32) (lower, upper float64) {
	v, within := &w.Model.Vars[j], w.Box.Box[j]
	switch {
	case w.Model.Fine != nil && w.Model.Fine[j]:
		return nearEnds(within.Lo, within.Hi)
	case v.Integer, within.Lo == within.Hi && domain.Exact(v, within.Lo):
		return within.Lo, within.Hi
	}
	return v.Lower, v.Upper
}

// nearEnds drops the ends of a range that are too far out for the simplex method.
func nearEnds(lower, upper float64) (float64, float64) {
	const reach = nonlinear.Reach
	lower, upper = min(lower, 100*reach), max(upper, -100*reach)
	if lower < -reach && !(upper < 1e-3*lower) {
		lower = math.Inf(-1)
	}
	if upper > reach && !(lower > 1e-3*upper) {
		upper = math.Inf(1)
	}
	return lower, upper
}
