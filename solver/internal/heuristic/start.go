package heuristic

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/domain"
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
	work := s.w.Pivots(float64(startPivots * (100 + len(s.w.Model.Rows))))
	s.w.SearchGiven(s.fixGuesses, mip.Limits{Nodes: startNodes, Work: work})
}

// fixGuesses reports whether it could fix any.
func (s start) fixGuesses(box *domain.Domain) (fixed bool) {
	guesses := s.w.Options.Start
	for j, guess := range guesses[:min(len(guesses), len(box.Integer))] {
		if box.Integer[j] && !math.IsNaN(guess) && tryFix(box, int32(j), math.Round(guess)) {
			fixed = true
		}
	}
	return fixed
}
