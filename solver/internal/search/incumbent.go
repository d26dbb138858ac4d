package search

import (
	"math"
	"slices"
	"sync"
)

// incumbent is the best point and the cutoff that follows from it.
type incumbent struct {
	gap          float64
	best, cutoff atomicFloat

	pointMu sync.Mutex
	point   []float64
	settled bool // the point belongs to a ray and must stay
}

// improve takes x if it is the best so far.
func (in *incumbent) improve(x []float64, cost float64) bool {
	in.pointMu.Lock()
	defer in.pointMu.Unlock()
	if in.settled || cost >= in.best.load() {
		return false
	}
	in.point = append(make([]float64, 0, len(x)), x...)
	in.best.store(cost)
	in.cutoff.store(min(in.cutoff.load(), cost-gapShare*in.gap*max(1, math.Abs(cost))))
	return true
}

// settle makes x the last point.
func (in *incumbent) settle(x []float64, cost float64) {
	in.pointMu.Lock()
	defer in.pointMu.Unlock()
	in.point, in.settled = slices.Clone(x), true
	in.best.store(cost)
}

func (in *incumbent) bestPoint() []float64 {
	in.pointMu.Lock()
	defer in.pointMu.Unlock()
	return in.point
}
