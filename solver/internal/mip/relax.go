package mip

import (
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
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
	// Proof is kept up to date only for a model with nonlinear terms.
	Proof Proof
}

const (
	// WholeTolerance is how far from whole an integer may be and not be branched on.
	WholeTolerance = 1e-6
	// The simplex method's tolerance, without nonlinear terms and with them, unless a handler asks for a finer one.
	usualFeasibility, termFeasibility = 1e-7, 1e-8
	// CutPatience is how many solves a slack cut stays for.
	CutPatience = 2
	tiny        = 1e-9
)

func (w *Worker) feasibility() float64 {
	if w.Model.Terms != nil {
		return termFeasibility
	}
	return usualFeasibility
}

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
	defer w.LP.SetTolerance(w.feasibility())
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
		round.Number++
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

// SolveLP solves the linear program as it stands, and returns a proved bound on the box.
func (w *Worker) SolveLP() (bound float64) {
	bound = w.optimise()
	if w.Status == Unbounded && w.Model.Terms != nil {
		bound = w.cutRays()
	}
	w.Yield()
	if w.aiming {
		return bound
	}
	bound = w.Model.BoundFrom(bound)
	w.Wire().Bound("the linear program", bound)
	return bound
}

// optimise runs the simplex method once, and returns a proved bound on its objective.
func (w *Worker) optimise() (bound float64) {
	status := w.RunSimplex(0)
	for eased := 0; status == simplex.Infeasible && w.isBarelyEmpty(); eased++ {
		status = simplex.Failed
		if eased < mostEasings && w.Node.Depth == 0 {
			w.easeProofRows()
			status = w.RunSimplex(0)
		}
	}
	if bound = w.ProvedBound(status); w.Model.Terms != nil && status == simplex.Cutoff && bound < w.Cutoff() {
		status = w.runSimplex(0, math.Inf(1))
		bound = w.ProvedBound(status)
	}
	w.Fractional = w.Fractional[:0]
	switch {
	case status == simplex.Optimal:
		w.LP.age()
		w.Status, w.Objective = Solved, w.LP.Objective()
		w.Look(w.LP.X())
	case status == simplex.Infeasible && math.IsInf(bound, 1):
		w.Status = Empty
		w.LearnFromLP(status)
	case status == simplex.Cutoff:
		w.Status, w.Objective = CutOff, w.LP.Objective()
		w.LearnFromLP(status)
	case status == simplex.Unbounded:
		w.Status = Unbounded
		w.Look(w.LP.X())
	default:
		if w.Status = Failed; status != simplex.Stopped {
			w.Node.Logf("the linear program at depth %d ended as %v", w.Node.Depth, status)
		}
	}
	return bound
}

// ProvedBound is the bound on the linear program's objective after a run of the simplex method that ended so.
// Nonlinear terms bring ranges that the method cannot hold, so with them the proof is made again on the box itself.
func (w *Worker) ProvedBound(status simplex.Status) float64 {
	switch {
	case status == simplex.Failed, status == simplex.Stopped, status == simplex.Unbounded:
		return math.Inf(-1)
	case w.Model.Terms == nil:
		return w.LP.DualBound()
	case status != simplex.Infeasible:
		w.proveBound()
		return w.Proof.Bound
	}
	if w.proveEmpty(); w.Proof.Bound > 0 {
		return math.Inf(1)
	}
	return math.Inf(-1)
}

// RunSimplex brings the linear program's bounds up to date and optimises, within a limit of
// iterations if that is positive.
func (w *Worker) RunSimplex(limit int) simplex.Status {
	cutoff := w.Cutoff()
	switch {
	case w.aiming:
		cutoff = math.Inf(1)
	case w.Model.Terms != nil:
		// The proof on the box gives a little away.
		cutoff += tiny * (1 + math.Abs(cutoff))
	}
	return w.runSimplex(limit, cutoff)
}

func (w *Worker) runSimplex(limit int, cutoff float64) simplex.Status {
	w.SyncLP()
	defer w.ChargeLP(w.LP.Meter())
	if limit > 0 {
		return w.LP.Solve(w.Ctx, limit, cutoff)
	}
	return w.LP.Prove(w.Ctx, cutoff)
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
