package branchcut

// heuristic is a way to look for points from a fractional optimum. It starts with the linear
// program at that optimum, and may leave it anywhere, but must put the box back.
type heuristic struct {
	name string
	run  func(*worker)
	// share is the part of all other work that it may take while it succeeds.
	share float64
	// nests is set if it runs a search of its own.
	nests bool
}

// heuristics lists them all, in the order in which they are tried.
func heuristics() [heuristicCount]heuristic {
	return [...]heuristic{
		{name: "guided dive", run: (*worker).diveGuided, share: 0.1},
		{name: "lock dive", run: (*worker).diveByLocks, share: 0.05},
		{name: "rens", run: (*worker).searchRoundings, share: 0.05, nests: true},
		{name: "rins", run: (*worker).searchAgreement, share: 0.15, nests: true},
	}
}

const heuristicCount = 4

// solveOverhead is the iterations that the fixed cost of one simplex solve counts as.
const solveOverhead = 2

// effort counts a worker's work, in simplex iterations.
type effort struct {
	// pivots is all the work, and trialPivots the part of it spent on strong branching.
	pivots, trialPivots int64
	conicSolves         int64
	tallies             [heuristicCount]tally
}

// tally is the record of one heuristic.
type tally struct{ calls, successes, pivots int64 }

// due reports whether a heuristic has earned another call. One that fails earns them ever more slowly.
func (w *worker) due(h heuristic, t *tally) bool {
	if h.nests && w.nested {
		return false
	}
	merit := min(1, float64(1+3*t.successes)/float64(1+t.calls))
	return t.calls == 0 && !h.nests || float64(t.pivots+nestingCost) <= h.share*max(merit, 0.1)*float64(w.pivots-t.pivots)
}

// nestingCost is the least work that a call counts as.
const nestingCost = 100

// runHeuristics tries those that are due, and reports whether the relaxation must be solved again.
func (w *worker) runHeuristics() (moved bool) {
	w.roundByLocks()
	var start *warmStart
	for k, h := range heuristics() {
		t := &w.tallies[k]
		if !w.due(h, t) || w.node.Hopeless() || w.ctx.Err() != nil {
			continue
		}
		if start == nil {
			start = w.lp.save()
		} else if w.solveLinear(0) != fractional {
			break
		}
		best, before := w.node.Best(), w.pivots
		h.run(w)
		t.calls++
		t.pivots += w.pivots - before + nestingCost
		if w.node.Best() < best {
			t.successes++
			w.node.Logf("found by %s", h.name)
		}
		w.lp.load(start)
	}
	return start != nil
}
