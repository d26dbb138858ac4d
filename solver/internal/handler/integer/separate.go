package integer

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/cuts"
	"github.com/conic-gdp/gdp/solver/internal/mip"
)

const (
	// cutRounds and nestedCutRounds limit the rounds of cuts at the root.
	cutRounds, nestedCutRounds = 40, 4
	// A round stalls if it gains under stallShare, or with the tableau under tableauStallShare,
	// of the gap or of three times what all rounds have gained.
	stallShare, tableauStallShare = 0.01, 0.1
	// A cut from the tableau may have tableauTerms, and one more for each nodesPerTerm of the search.
	tableauTerms, mostTableauTerms, nodesPerTerm = 20, 200, 200
	// treeCutShare of the work below the root may go on cuts while they close treeCutGain of a node's gap.
	treeCutShare, treeCutGain = 0.2, 0.1
	// A round costs at least roundPivots iterations of the simplex method, and each term that is rounded termWork.
	roundPivots, termWork = 50, 40
	// faintGain, relative to the objective, is only rounding.
	faintGain = 1e-9
)

// cutRoot adds rounds of cuts while they pay. Cuts from the tableau slow every later
// solve, so they come only when the others have stalled twice, and must gain more.
func (h *handler) cutRoot() {
	w, rounds := h.w, cutRounds
	if w.Nested() {
		rounds = nestedCutRounds
	}
	first, stalls, tableau := w.Objective, 0, false
	for ; rounds > 0 && w.Status == mip.Solved && len(w.Fractional) > 0 && w.Open(); rounds-- {
		previous, share := w.Objective, stallShare
		if tableau {
			share = tableauStallShare
		}
		added := h.separate(tableau)
		if added {
			w.Relax(mip.Usual)
			w.SeekPoints()
		}
		stalls++
		if w.Objective-previous > share*min(w.Cutoff()-previous, 3*(w.Objective-first))+faintGain*math.Abs(first) {
			stalls = 0
		}
		if tableau && stalls > 0 || w.Nested() && !added {
			break
		}
		if !w.Nested() && (!added || stalls == 2) {
			stalls, tableau = 0, true
		}
	}
	if w.Status == mip.Solved {
		w.LP.Purge(0)
	}
}

// cutNode adds a round of cuts if one is due, and reports whether there were any.
func (h *handler) cutNode() bool {
	w := h.w
	if w.Nested() || !w.Affords(h.cutting, treeCutShare, w.Pivots(roundPivots)) {
		return false
	}
	start, previous, room := w.Begin(), w.Objective, w.Room()
	added := h.separate(true)
	if added {
		w.Relax(mip.Glance)
	}
	w.Charge(h.cutting, start)
	h.cutting.Work += w.Pivots(roundPivots)
	if h.cutting.Calls++; w.Objective-previous > treeCutGain*room {
		h.cutting.Successes++
	}
	return added
}

// separate adds a round of cuts, and reports whether there were any.
func (h *handler) separate(tableau bool) bool {
	w := h.w
	if h.finder == nil {
		h.finder = cuts.NewFinder(w.LP.LP, w.Global, w.LP.ModelRows)
	}
	before, longest := h.finder.Work, 0
	if tableau {
		longest = int(min(tableauTerms+w.Node.Count()/nodesPerTerm, mostTableauTerms))
	}
	// A cut may be summed from any row of the linear program.
	scope := mip.Pooled
	if w.LP.HasLocalCuts() {
		scope = mip.InBox
	}
	w.AddCuts(scope, h.finder.Find(w.Ctx, 50+w.LP.ModelRows/4, longest, w.LP.Pooled())...)
	w.Work += float64(termWork*(h.finder.Work-before)) + float64(termWork*(len(w.X)+w.LP.NumRows())+4*w.Model.Nonzeros)
	return w.Admit()
}
