package heuristic

import "github.com/conic-gdp/gdp/solver/internal/mip"

// firstFreeShare of the integers are free in the first neighbourhood of a kind that has no natural size.
const firstFreeShare = 0.2

// Mutation keeps most of the best point's integers, chosen at random (Rothberg, 2007). Those that are
// not zero go first: fixing the zeros of a sparse point would leave nothing else to choose.
func Mutation(w *mip.Worker) mip.Finder {
	return newNeighbourhood(w, true, func(fixings []fixing) int {
		best := w.Incumbent()
		for k := range fixings {
			f := &fixings[k]
			if f.value, f.sure = best[f.variable], w.Random.Float64(); f.value != 0 {
				f.sure *= 2
			}
		}
		return int(firstFreeShare * float64(len(fixings)))
	})
}
