package integer

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/cuts"
	"github.com/conic-gdp/gdp/solver/internal/mip"
)

const (
	// cutRounds and nestedCutRounds limit the rounds of cuts at the root.
	cutRounds, nestedCutRounds = 40, 4
	// A round stalls if it gains under stallShare of the gap, or of three times what all rounds have gained.
	stallShare = 0.02
	// The rounds end after leastStalls in a row, if those have cost stallWork of the work before the first round.
	leastStalls, stallWork = 2, 0.2
	// A cut of a dense family may have denseTerms, and one more for each nodesPerTerm of the search.
	denseTerms, mostDenseTerms, nodesPerTerm = 20, 200, 200
	// treeCutShare of the work below the root may go on cuts while they close treeCutGain of a node's gap.
	treeCutShare, treeCutGain = 0.2, 0.1
	// A round costs at least roundPivots iterations of the simplex method, and each term that is rounded termWork.
	roundPivots, termWork = 50, 40
	// faintGain, relative to the objective, is only rounding.
	faintGain = 1e-9
)

// cutRoot adds rounds of cuts while they pay, and turns to the costly families at the first stall.
// A degenerate optimum may take several rounds to move, so rounds that stall may go on while they are cheap.
func (h *handler) cutRoot() {
	w, rounds, effort := h.w, cutRounds, cuts.Usual
	if w.Nested() {
		rounds, effort = nestedCutRounds, cuts.Quick
	}
	first, patience := w.Objective, stallWork*w.Proving()
	stalls, lastGain := 0, w.Proving()
	for ; rounds > 0 && w.Status == mip.Solved && len(w.Fractional) > 0 && w.Open(); rounds-- {
		previous := w.Objective
		added := h.separate(effort)
		if added {
			w.Relax(mip.Usual)
			w.SeekPoints()
		}
		stalls++
		if w.Objective-previous > stallShare*min(w.Cutoff()-previous, 3*(w.Objective-first))+faintGain*math.Abs(first) {
			stalls, lastGain = 0, w.Proving()
		}
		if stalls > 0 && effort == cuts.Usual {
			effort = cuts.Thorough
		} else if !added || stalls >= leastStalls && w.Proving()-lastGain > patience {
			break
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
	added := h.separate(cuts.Usual)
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
func (h *handler) separate(effort cuts.Effort) bool {
	w := h.w
	if h.finder == nil {
		h.finder = cuts.NewFinder(w.LP.LP, w.Global, w.LP.ModelRows)
	}
	before := h.finder.Work
	// A cut may be summed from any row of the linear program.
	scope := mip.Pooled
	if w.LP.HasLocalCuts() {
		scope = mip.InBox
	}
	w.AddCuts(scope, h.finder.Find(w.Ctx, effort, 50+w.LP.ModelRows/4, h.longestDense(effort), w.LP.Pooled())...)
	w.Work += float64(termWork*(h.finder.Work-before)) + float64(termWork*(len(w.X)+w.LP.NumRows())+4*w.Model.Nonzeros)
	return w.Admit()
}

// longestDense is the most terms of a cut from a dense family. Such cuts slow every later solve, but
// far less where the model's own rows are long, so there the root may have longer ones.
func (h *handler) longestDense(effort cuts.Effort) int {
	w := h.w
	if effort != cuts.Thorough {
		return int(min(denseTerms+w.Node.Count()/nodesPerTerm, mostDenseTerms))
	}
	meanRow := w.Model.Nonzeros / max(1, w.LP.ModelRows)
	return max(denseTerms, meanRow*meanRow/2)
}
