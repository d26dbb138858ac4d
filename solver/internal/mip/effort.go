package mip

// What other things count as, in simplex iterations: the fixed cost of a solve, an iteration of
// the conic solver, and the least for a call of a heuristic or a round of cuts.
const solveOverhead, conicWork, leastCall = 2, 30, 50

// effort counts a worker's work in simplex iterations. Every budget is a share of it, so that
// no decision depends on the clock.
type effort struct {
	// pivots is all the work, and trialPivots the part of it spent on strong branching.
	pivots, trialPivots int64
	conicSolves         int64
	cutting             tally
	tallies             [heuristicCount]tally
}

// tally is the record of something optional.
type tally struct{ calls, successes, pivots int64 }

// due reports whether another call, of about the given cost, fits a share of all other work.
// Failures shrink the share, down to a tenth.
func (t *tally) due(share float64, cost, pivots int64) bool {
	merit := min(1, float64(1+3*t.successes)/float64(1+t.calls))
	return float64(t.pivots+cost) <= share*max(merit, 0.1)*float64(pivots-t.pivots)
}

func (t *tally) note(pivots int64, succeeded bool) {
	t.calls++
	t.pivots += pivots + leastCall
	if succeeded {
		t.successes++
	}
}
