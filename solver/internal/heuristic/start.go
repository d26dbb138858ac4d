package heuristic

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/mip"
)

// The completion of a start may take startNodes, and the work of startPivots for each row.
const startNodes, startPivots = 200, 20

type start struct{ w *mip.Worker }

// Start completes the user's guesses for the integers into a point. A guess that the earlier ones
// rule out is passed over, and the integers with no guess are searched.
func Start(w *mip.Worker) mip.Finder {
	if !slices.ContainsFunc(w.Options.Start, func(v float64) bool { return !math.IsNaN(v) }) {
		return nil
	}
	return start{w}
}

func (start) Price(a *mip.Account) float64 {
	if a.Calls > 0 {
		return mip.Never
	}
	return 0
}

func (s start) Find() {
	w, box := s.w, s.w.Global
	defer box.Undo(box.Mark())
	guesses, kept := w.Model.FromGiven(w.Options.Start), 0
	for _, j := range w.Model.Integers {
		if !math.IsNaN(guesses[j]) && tryFix(box, j, math.Round(guesses[j])) {
			kept++
		}
	}
	if kept > 0 {
		w.SearchWithin(box, mip.Limits{Nodes: startNodes, Work: w.Pivots(float64(startPivots * (100 + len(w.Model.Rows))))})
	}
}
