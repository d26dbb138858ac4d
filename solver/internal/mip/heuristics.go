package mip

import "math"

// heuristic is a way to look for points from a fractional optimum. It starts with the linear
// program at that optimum, and may leave it anywhere, but must put the box back.
type heuristic struct {
	name string
	run  func(*worker)
	// share is the part of all other work that it may take while it succeeds.
	share float64
	// nests is set if it runs a search of its own.
	nests bool
	// guided is set if it needs a point, and eager if it is worth one call even when there is one.
	guided, eager bool
}

// heuristics lists them all, in the order in which they are tried.
func heuristics() [heuristicCount]heuristic {
	return [...]heuristic{
		{name: "upward dive", run: (*worker).diveUp, share: 0.04, eager: true},
		{name: "lock dive", run: (*worker).diveByLocks, share: 0.03},
		{name: "guided dive", run: (*worker).diveGuided, share: 0.06, guided: true},
		{name: "rens", run: (*worker).searchRoundings, share: 0.03, nests: true},
		{name: "rins", run: (*worker).searchAgreement, share: 0.15, nests: true, guided: true},
	}
}

const heuristicCount = 5

// due reports whether a heuristic has earned a call. While there is no point, each dive has one free.
func (w *worker) due(h heuristic, t *tally) bool {
	if h.guided && w.model.incumbent() == nil {
		return false
	}
	if h.nests {
		return !w.nested && t.due(h.share, int64(leastCall+2*w.lp.modelRows), w.pivots)
	}
	return t.calls == 0 && (h.eager || math.IsInf(w.node.Best(), 1)) || t.due(h.share, int64(leastCall+w.lp.modelRows/2), w.pivots)
}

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
		t.note(w.pivots-before, w.node.Best() < best)
		if w.node.Best() < best {
			w.node.Logf("found by %s", h.name)
		}
		w.lp.load(start)
	}
	return start != nil
}
