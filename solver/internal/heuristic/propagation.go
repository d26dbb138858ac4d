package heuristic

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/mip"
)

type propagation struct{ w *mip.Worker }

// FixAndPropagate calls RoundByPropagation while the search has no point.
func FixAndPropagate(w *mip.Worker) mip.Finder { return propagation{w} }

func (p propagation) Price(a *mip.Account) float64 {
	if !fractional(p.w) || !pointless(p.w) {
		return mip.Never
	}
	return usualPrice(a, p.w.Pivots(float64(100+len(p.w.Model.Rows)/4)))
}

func (p propagation) Find() { RoundByPropagation(p.w) }

// RoundByPropagation fixes the integers one by one, largest fraction first and upward where
// the rows allow, and then solves once for the rest. It finds a first point long before a
// dive can when the linear program is slow.
func RoundByPropagation(w *mip.Worker) {
	defer w.Box.Undo(w.Box.Mark())
	x := slices.Clone(w.X)
	fraction := func(j int32) float64 { return x[j] - math.Floor(x[j]+mip.WholeTolerance) }
	order := slices.Clone(w.Model.Integers)
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(fraction(b), fraction(a)) })
	for _, j := range order {
		if !w.Open() || !fixNear(w.Box, j, math.Ceil(x[j]-mip.WholeTolerance)) {
			return
		}
		x[j] = w.Box.Box[j].Lo
	}
	w.Complete(x)
}

// fixNear fixes an integer at a value, or else at one beside it, and reports whether propagation allows any of those.
func fixNear(box *domain.Domain, j int32, value float64) bool {
	value = box.Box[j].Clamp(value)
	return tryFix(box, j, value) || tryFix(box, j, value-1) || tryFix(box, j, value+1)
}

// tryFix fixes a variable, unless propagation rules that out, and then leaves the box as it was.
func tryFix(box *domain.Domain, j int32, value float64) bool {
	mark := box.Mark()
	if box.Fix(j, value) {
		return true
	}
	box.Undo(mark)
	return false
}
