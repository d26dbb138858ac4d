package mip

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// leastFixedShare of the open integers must be fixed for a neighbourhood to be small enough.
	leastFixedShare = 0.5
	// neighbourhoodNodes limits the search of one.
	neighbourhoodNodes = 100
	// That search may take nestedAllowance iterations and nestedShare of all the work before it.
	nestedAllowance, nestedShare = 500, 0.2
)

// searchRoundings searches the roundings of the relaxation's optimum (Berthold's RENS).
func (w *worker) searchRoundings() {
	w.searchNeighbourhood(func(j int32) (lower, upper float64) {
		return math.Floor(w.x[j] + wholeTolerance), math.Ceil(w.x[j] - wholeTolerance)
	})
}

// searchAgreement fixes the integers on which the relaxation's optimum and the best point
// agree, and searches the rest (RINS, of Danna, Rothberg and Le Pape).
func (w *worker) searchAgreement() {
	best := w.model.incumbent()
	w.searchNeighbourhood(func(j int32) (lower, upper float64) {
		if math.Abs(w.x[j]-best[j]) < wholeTolerance {
			return best[j], best[j]
		}
		return w.global.Lower[j], w.global.Upper[j]
	})
}

func (w *worker) searchNeighbourhood(confine func(j int32) (lower, upper float64)) {
	p := w.narrowed(false)
	open, fixed := 0, 0
	for _, j := range w.model.integers {
		if v := &p.Vars[j]; v.Lower < v.Upper {
			open++
			if v.Lower, v.Upper = confine(j); v.Lower == v.Upper {
				fixed++
			}
		}
	}
	if float64(fixed) < leastFixedShare*float64(open) {
		return
	}
	inner := &solver{original: p, nested: true, allowance: nestedAllowance + int64(nestedShare*float64(w.pivots)), options: conic.Options{NodeLimit: neighbourhoodNodes, Gap: w.options.Gap}}
	r := inner.run(w.ctx, w.node.Cutoff())
	w.pivots += r.Iterations + int64(len(p.Rows))
	if r.X != nil {
		w.offer(r.X, lastTolerance)
	}
}
