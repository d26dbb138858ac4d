package simplex

import (
	"context"
	"math"
)

// Status is the outcome of LP.Solve.
type Status uint8

// The outcomes.
const (
	Failed         Status = iota // numerical trouble that a cold restart did not cure
	Optimal                      // primal and dual feasible
	Infeasible                   // with a checked Farkas ray, or bounds that cross
	Unbounded                    // X is feasible and Ray improves on it without end
	Cutoff                       // DualBound has reached the cutoff
	IterationLimit               // the pivots allowed were made
	Stopped                      // the context ended
	unfinished                   // within a solve: carry on
)

func (s Status) String() string {
	return [...]string{"failed", "optimal", "infeasible", "unbounded", "cutoff", "iteration limit", "stopped", "unfinished"}[s]
}

const (
	// driftLimit is the drift at which x is checked against the rows before it is called optimal.
	driftLimit = 50
	// maxRounds bounds how often the dual and primal methods hand over to each other.
	maxRounds = 12
	// pollInterval is the number of steps between looks at the context.
	pollInterval = 32
)

// run is the state of one call of Solve.
type run struct {
	ctx context.Context
	// cutoff is scaled; nextCutoffCheck spaces out checks of it that fail.
	cutoff                                 float64
	firstPivot, lastPivot, nextCutoffCheck int64
	// steps counts attempts at a pivot, and patience is how many are thought hopeless.
	steps, patience int
	// stalled counts pivots without progress.
	stalled int
	// shifted says that the costs are not the true ones, perturbed that all were changed on
	// purpose, and relaxed that the bounds are not the true ones.
	shifted, perturbed, relaxed bool
	// excused says that a violated row was passed over for want of a pivot.
	excused bool
	// observe, if set, is called now and then with the name of the method at work.
	observe func(method string)
}

// Solve optimises from the present basis. It makes at most maxIterations pivots, if that is
// positive, and stops early once the optimum is proved to be at least cutoff.
func (lp *LP) Solve(ctx context.Context, maxIterations int, cutoff float64) Status {
	lp.run = run{
		ctx: ctx, cutoff: cutoff * lp.costScale, firstPivot: lp.iterations, lastPivot: math.MaxInt64,
		patience: 2000 + 40*len(lp.vars), observe: lp.observe,
	}
	if maxIterations > 0 {
		lp.lastPivot = lp.iterations + int64(maxIterations)
	}
	lp.known = 0
	if lp.crossed > 0 {
		lp.farkas = sized(lp.farkas, len(lp.rows))
		clear(lp.farkas)
		lp.status = Infeasible
		return Infeasible
	}
	lp.status = lp.optimise()
	if lp.status == Failed {
		lp.restart()
		lp.status = lp.optimise()
	}
	if lp.firstPivot > 0 {
		lp.usualPivots += (float64(lp.iterations-lp.firstPivot) - lp.usualPivots) / 16
	}
	lp.ctx = nil
	return lp.status
}

// Prove is Solve with no limit on its pivots. If the optimum proves no bound, because a faint gain on
// a long way was taken for none, it goes on with a far tighter tolerance on the reduced costs.
func (lp *LP) Prove(ctx context.Context, cutoff float64) Status {
	const tightShare = 1e-6
	if status := lp.Solve(ctx, 0, cutoff); status != Optimal || !math.IsInf(lp.DualBound(), -1) {
		return status
	}
	defer func(usual float64) { lp.dualShare = usual }(lp.dualShare)
	lp.dualShare, lp.factored, lp.current = tightShare, false, false
	return lp.Solve(ctx, 0, cutoff)
}

// optimise runs the methods and takes back whatever they did to the costs and bounds.
func (lp *LP) optimise() Status {
	status := lp.alternate()
	if lp.shifted || lp.relaxed || status == Failed || lp.excused {
		lp.restoreCosts()
		lp.restoreBounds()
		lp.current = false
	}
	return status
}

// alternate lets the dual method reach feasibility, on changed costs if need be, and the
// primal method finish on the true ones, until both conditions hold at once.
func (lp *LP) alternate() Status {
	dualFeasible := lp.catchUp()
	for round := range maxRounds {
		if dualFeasible || !lp.primalFeasible() {
			if status := lp.reachFeasibility(dualFeasible, round == 0); status != Optimal {
				return status
			}
			if !lp.shifted {
				return Optimal
			}
			lp.restoreCosts()
			lp.computeDual()
			lp.computeObjective()
			if lp.dualFeasible() {
				return Optimal
			}
		}
		if status := lp.primal(); status != Optimal {
			lp.current = false
			return status
		}
		lp.restoreBounds()
		dualFeasible = lp.recompute()
		lp.drift = driftLimit
	}
	return Failed
}

// reachFeasibility runs the dual method, after making the basis dual feasible.
func (lp *LP) reachFeasibility(dualFeasible, first bool) Status {
	if first && lp.iterations == 0 {
		lp.perturb()
	}
	if !dualFeasible {
		if first {
			if status := lp.phaseOne(); status != Optimal {
				return status
			}
		}
		lp.shiftInfeasible()
	}
	return lp.dual()
}

// phaseOne minimises the sum of dual infeasibilities, by the dual method on a problem
// whose bounds are small boxes around the recession cone (the subproblem approach).
func (lp *LP) phaseOne() Status {
	// A wide box makes free variables enter the basis early.
	const freeBox = 1000
	for v, b := range lp.bounds {
		p := &lp.vars[v]
		switch noLower, noUpper := math.IsInf(b.lower, -1), math.IsInf(b.upper, 1); {
		case noLower && noUpper:
			p.lower, p.upper = -freeBox, freeBox
		case noLower:
			p.lower, p.upper = -1, 0
		case noUpper:
			p.lower, p.upper = 0, 1
		default:
			p.lower, p.upper = 0, 0
		}
	}
	lp.relaxed = true
	lp.placeAll()
	status := lp.dual()
	if status == IterationLimit || status == Stopped {
		return status
	}
	lp.restoreBounds()
	lp.placeAll()
	return Optimal
}

// restart returns to the basis of logicals, with a more careful factorisation.
func (lp *LP) restart() {
	for v := range lp.state {
		lp.state[v], lp.vars[v].weight = Basic, 1
		if v < lp.n {
			lp.state[v] = AtLower
		}
	}
	lp.factored, lp.current, lp.excused, lp.threshold = false, false, false, 0.5
	lp.steps, lp.stalled = 0, 0
}

// interruption returns the reason to stop before another step, or unfinished.
func (lp *LP) interruption(method string) Status {
	if lp.iterations >= lp.lastPivot || lp.work > lp.workLimit {
		return IterationLimit
	}
	if lp.steps++; lp.steps%pollInterval != 0 {
		return unfinished
	}
	if lp.observe != nil {
		lp.observe(method)
	}
	if lp.ctx.Err() != nil {
		return Stopped
	}
	if lp.steps > lp.patience || math.IsNaN(lp.objective) {
		return Failed
	}
	return unfinished
}

func (lp *LP) primalFeasible() bool { return lp.chooseLeaving() < 0 }

func (lp *LP) restoreCosts() {
	if lp.shifted {
		copy(lp.cost, lp.trueCost)
	}
	lp.shifted, lp.perturbed = false, false
}

func (lp *LP) restoreBounds() {
	if lp.relaxed {
		for v, b := range lp.bounds {
			lp.vars[v].lower, lp.vars[v].upper = b.lower, b.upper
		}
	}
	lp.relaxed = false
}

// random returns the next number in [0, 1) of the LP's own repeatable sequence.
func (lp *LP) random() float64 {
	lp.seed = lp.seed*6364136223846793005 + 1442695040888963407
	return float64(lp.seed>>11) / (1 << 53)
}

// shift adds to the cost of nonbasic variable v.
func (lp *LP) shift(v int32, amount float64) {
	lp.cost[v] += amount
	lp.d[v] += amount
	lp.objective += amount * lp.vars[v].x
	lp.shifted = true
}

// shiftInfeasible makes the basis dual feasible by changing the costs that are in the way.
func (lp *LP) shiftInfeasible() {
	for v := range int32(len(lp.state)) {
		if lp.dualInfeasible(v) {
			lp.shift(v, freedom[lp.state[v]]*(1+lp.random())*dualTolerance-lp.d[v])
		}
	}
}

// perturb breaks ties in the ratio test by pushing each nonbasic cost a little, at random,
// further to its feasible side.
func (lp *LP) perturb() {
	const size = 5e-7
	for v := range int32(len(lp.state)) {
		if direction := freedom[lp.state[v]]; direction != 0 {
			lp.shift(v, direction*size*lp.dualShare*(1+math.Abs(lp.cost[v]))*(1+lp.random()))
		}
	}
	lp.perturbed, lp.stalled = true, 0
}
