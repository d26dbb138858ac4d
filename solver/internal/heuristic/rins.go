package heuristic

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/mip"
)

// RINS fixes the integers on which the relaxation's optimum and the best point agree, and searches
// the rest (Danna, Rothberg and Le Pape, 2005).
func RINS(w *mip.Worker) mip.Finder {
	return newNeighbourhood(w, true, func(fixings []fixing) (free int) {
		best, costs := w.Incumbent(), w.LP.ReducedCosts()
		for k := range fixings {
			f := &fixings[k]
			f.value, f.sure = best[f.variable], held(w, costs, f.variable)
			if apart := math.Abs(f.value - w.X[f.variable]); !(apart <= mip.WholeTolerance) {
				f.sure = -apart * w.Random.Float64()
				free++
			}
		}
		return free
	})
}
