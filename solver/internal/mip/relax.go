package mip

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

// finding is what solving a relaxation found.
type finding uint8

const (
	fractional finding = iota // an optimum with an integer that is not whole
	integral                  // an optimum whose integers are whole; it may yet miss a cone
	hopeless                  // a bound at the cutoff
	empty                     // no point
	doubtful                  // the linear program failed or is unbounded
	stopped                   // the context ended
)

const (
	// wholeTolerance is how far from whole an integer may be and not be branched on.
	wholeTolerance = 1e-6
	// A fractional optimum is cut off if it misses a cone by loosestTolerance, an integral one
	// if it does by pointTolerance.
	loosestTolerance = 1e-2
	pointTolerance   = 1e-8
	// The simplex method's feasibility tolerances: the usual one, and that for converging on a point.
	usualFeasibility, fineFeasibility = 1e-7, 1e-9

	// rootRounds and nodeRounds limit the rounds of cone cuts at fractional optima.
	rootRounds, nodeRounds = 12, 1
	// The rounds may take roundsWork iterations, about a conic solve, more than the first solve did.
	roundsWork = 1000
	// tailingGain is the relative rise of the objective below which the rounds end early.
	tailingGain = 3e-4
	// pointRounds limits them at integral optima, after which a conic solve is the quicker way.
	pointRounds = 30
	// cutPatience is how many solves a slack cut stays for.
	cutPatience = 2
	tiny        = 1e-9
)

// relax solves the present node's relaxation and raises its bound.
func (w *worker) relax(rounds int) finding {
	found, bound := w.approximate(rounds)
	w.node.Raise(bound)
	if found <= integral && w.node.Hopeless() {
		return hopeless
	}
	return found
}

// approximate solves the linear program over the box, and again after each round of cuts for
// the cones. It returns a proved bound on the box.
func (w *worker) approximate(rounds int) (found finding, bound float64) {
	bound = math.Inf(-1)
	w.lagging = false
	start, limit := w.pivots, int64(math.MaxInt64)
	defer w.lp.SetTolerance(usualFeasibility)
	for fine, previous := 0, math.Inf(-1); ; previous = w.objective {
		found = w.solveLinear(0)
		if found == stopped || found == doubtful {
			return found, bound
		}
		bound = max(bound, w.model.boundFrom(w.lp.DualBound()))
		if found > integral || len(w.model.Cones) == 0 {
			return found, bound
		}
		tolerance := w.looseTolerance()
		if found == integral {
			tolerance = pointTolerance
			if fine++; fine > pointRounds {
				return found, bound
			}
			w.lp.SetTolerance(fineFeasibility)
		} else if w.tailing(previous) {
			return found, bound
		} else if rounds--; rounds < 0 || w.pivots > limit {
			w.lagging = true
			return found, bound
		}
		limit = min(limit, 2*w.pivots-start+roundsWork)
		w.cutter.Redivide(w.x, tolerance)
		if w.rows = w.cutter.Separate(w.rows[:0], w.x, tolerance); len(w.rows) == 0 {
			return found, bound
		}
		w.lp.purge(cutPatience)
		w.lp.add(w.rows, true)
	}
}

// looseTolerance is the miss of a cone that a fractional optimum is allowed: less as it nears the cutoff.
func (w *worker) looseTolerance() float64 {
	return min(0.1*conic.RelativeGap(w.node.Cutoff(), w.objective+w.model.Offset)+10*pointTolerance, loosestTolerance)
}

// tailing reports whether the last round raised the objective too little to try another.
func (w *worker) tailing(previous float64) bool {
	gain := w.objective - previous
	return gain > 0 && gain < tailingGain*math.Abs(w.objective)
}

// room is how far an objective of the linear program lies below the cutoff.
func (w *worker) room(objective float64) float64 {
	return w.model.relaxedCutoff(w.node.Cutoff()) - objective
}

// solveLinear solves the linear program as it stands, within a limit of iterations if positive.
func (w *worker) solveLinear(limit int) finding {
	switch status := w.runSimplex(limit); status {
	case simplex.Optimal:
	case simplex.Infeasible:
		return empty
	case simplex.Cutoff:
		w.objective = w.lp.Objective()
		return hopeless
	case simplex.Stopped:
		return stopped
	default:
		w.node.Logf("the linear program at depth %d ended as %v", w.node.Depth, status)
		return doubtful
	}
	w.lp.age()
	w.objective = w.lp.Objective()
	return w.look(w.lp.X())
}

func (w *worker) runSimplex(limit int) simplex.Status {
	w.box.Drain(w.syncBounds)
	before := w.lp.Iterations()
	cutoff := w.model.relaxedCutoff(w.node.Cutoff())
	var status simplex.Status
	if limit > 0 {
		status = w.lp.Solve(w.ctx, limit, cutoff)
	} else {
		status = w.lp.Prove(w.ctx, cutoff)
	}
	w.pivots += w.lp.Iterations() - before + solveOverhead
	return status
}

// look takes x as the relaxation's optimum and finds its fractional integers.
func (w *worker) look(x []float64) finding {
	w.x, w.fractional = append(w.x[:0], x...), w.fractional[:0]
	for _, j := range w.model.integers {
		v := min(max(x[j], w.box.Lower[j]), w.box.Upper[j])
		if w.x[j] = v; math.Abs(v-math.Round(v)) > wholeTolerance {
			w.fractional = append(w.fractional, j)
		}
	}
	if len(w.fractional) > 0 {
		return fractional
	}
	return integral
}
