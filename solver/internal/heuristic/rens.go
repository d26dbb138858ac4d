package heuristic

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/mip"
)

// RENS searches the roundings of the relaxation's optimum (Berthold, 2014).
func RENS(w *mip.Worker) mip.Finder {
	return newNeighbourhood(w, false, func(fixings []fixing) int {
		costs := w.LP.ReducedCosts()
		for k := range fixings {
			f := &fixings[k]
			f.value = math.Round(w.X[f.variable])
			if f.sure = -math.Abs(f.value - w.X[f.variable]); -f.sure <= mip.WholeTolerance {
				f.sure = held(w, costs, f.variable)
			}
		}
		return len(w.Fractional)
	})
}
