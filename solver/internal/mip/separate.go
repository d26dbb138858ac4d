package mip

import "math"

const (
	// cutRounds and nestedCutRounds limit the rounds of integer cuts at the root.
	cutRounds, nestedCutRounds = 40, 4
	// A round stalls if it gains under stallShare, or with the tableau under tableauStallShare,
	// of the gap or of three times what all rounds have gained.
	stallShare, tableauStallShare = 0.01, 0.1
	// A cut from the tableau may have tableauTerms, and one more for each nodesPerTerm of the search.
	tableauTerms, mostTableauTerms, nodesPerTerm = 20, 200, 200
	// treeCutShare of the work below the root may go on cuts while they close treeCutGain of a node's gap.
	treeCutShare, treeCutGain = 0.2, 0.1
)

// cutRoot adds rounds of integer cuts while they pay. Cuts from the tableau slow every later
// solve, so they come only when the others have stalled twice, and must gain more.
func (w *worker) cutRoot() finding {
	rounds := cutRounds
	if w.nested {
		rounds = nestedCutRounds
	}
	found, first := fractional, w.objective
	for stalls, share := 0, stallShare; rounds > 0 && found == fractional; rounds-- {
		w.node.Pulse()
		w.roundByLocks()
		previous, tableau := w.objective, share == tableauStallShare
		added := w.separate(tableau)
		if added {
			found = w.relax(nodeRounds)
		}
		if stalls++; w.objective-previous > share*min(w.room(previous), 3*(w.objective-first))+tiny*math.Abs(first) {
			stalls = 0
		}
		if tableau && stalls > 0 || w.nested && !added {
			break
		}
		if !w.nested && (!added || stalls == 2) {
			stalls, share = 0, tableauStallShare
		}
	}
	if found != fractional {
		return found
	}
	w.lp.purge(0)
	return w.relax(0)
}

// cutNode adds a round of integer cuts if one is due, and reports whether it solved again.
func (w *worker) cutNode() bool {
	if w.nested || !w.cutting.due(treeCutShare, leastCall, w.pivots) {
		return false
	}
	before, previous := w.pivots, w.objective
	added := w.separate(true)
	if added {
		w.relax(0)
	}
	w.cutting.note(w.pivots-before, w.objective-previous > treeCutGain*w.room(previous))
	return added
}

// separate adds a round of integer cuts, and reports whether there were any.
func (w *worker) separate(tableau bool) bool {
	before, longest := w.finder.Work, 0
	if tableau {
		longest = int(min(tableauTerms+w.node.Count()/nodesPerTerm, mostTableauTerms))
	}
	rows := w.finder.Find(w.ctx, 50+w.lp.modelRows/4, longest, w.lp.pooled())
	w.pivots += (w.finder.Work - before) / int64(100+len(w.x)/4)
	if len(rows) > 0 {
		w.lp.purge(cutPatience)
	}
	return w.lp.add(rows, false)
}
