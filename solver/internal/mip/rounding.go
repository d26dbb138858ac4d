package mip

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/domain"
)

// roundByLocks rounds each fractional integer in a direction that no constraint objects to.
func (w *worker) roundByLocks() {
	for _, j := range w.fractional {
		if locks := w.model.locks[j]; locks[down] > 0 && locks[up] > 0 {
			return
		}
	}
	x := w.rounded()
	for _, j := range w.fractional {
		if x[j] = math.Ceil(w.x[j]); w.model.locks[j][down] == 0 {
			x[j] = math.Floor(w.x[j])
		}
	}
	w.offer(x, 2*pointTolerance)
}

// roundByPropagation fixes the integers one by one, largest fraction first and upward where
// the rows allow, and then solves once for the rest. It finds a first point long before a
// dive can when the linear program is slow.
func (w *worker) roundByPropagation() {
	defer w.box.Undo(w.box.Mark())
	x := w.rounded()
	fraction := func(j int32) float64 { return w.x[j] - math.Floor(w.x[j]+wholeTolerance) }
	order := slices.Clone(w.model.integers)
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(fraction(b), fraction(a)) })
	fix := func(j int32, value float64) bool {
		mark := w.box.Mark()
		x[j] = min(max(value, w.box.Lower[j]), w.box.Upper[j])
		if w.box.Apply(domain.AtLeast(j, x[j])) && w.box.Assume(domain.AtMost(j, x[j])) {
			return true
		}
		w.box.Undo(mark)
		return false
	}
	for _, j := range order {
		value := math.Ceil(w.x[j] - wholeTolerance)
		if w.ctx.Err() != nil || !fix(j, value) && !fix(j, value-1) && !fix(j, value+1) {
			return
		}
	}
	w.complete(x)
}
