package mip

import (
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
)

const (
	// PointTolerance is the most by which a point of the linear program may miss a constraint.
	PointTolerance = 2e-8
	// LastTolerance is that for one of a solve with its integers fixed, which can do no better.
	LastTolerance = 1e-6
	// mostCompleted bounds the memory of the assignments that have been solved.
	mostCompleted = 1 << 16
)

// points is the work space for making and judging points.
type points struct {
	rounded, exact []float64
	completed      map[uint64]struct{} // hashes of the assignments that have been completed
	// incumbent is the best point in the model's variables, which costs incumbentCost.
	incumbent     []float64
	incumbentCost float64
}

// Rounded returns a copy of x, good until the next call, with its integers whole and all within the model's bounds.
func (w *Worker) Rounded(x []float64) []float64 {
	w.rounded = append(w.rounded[:0], x...)
	for j, v := range w.Model.Vars {
		w.rounded[j] = min(max(w.rounded[j], v.Lower), v.Upper)
	}
	for _, j := range w.Model.Integers {
		w.rounded[j] = math.Round(w.rounded[j]) + 0
	}
	return w.rounded
}

// Offer passes a point with whole integers to the search, and reports whether it is feasible.
func (w *Worker) Offer(x []float64, tolerance float64) bool {
	w.Work += float64(2 * (w.Model.Nonzeros + len(x)))
	if w.Exact != nil {
		return w.OfferGiven(w.Model.Restore(x), tolerance)
	}
	if !(linearViolation(&w.Model.Problem.Problem, x) <= tolerance) {
		return false
	}
	for _, h := range w.handlers {
		if !h.Holds(x, tolerance) {
			return false
		}
	}
	return Cost(&w.Model.Problem.Problem, x) >= w.Node.Best() || w.OfferGiven(w.Model.Restore(x), LastTolerance)
}

// OfferGiven is Offer for a point of the given problem. One of a nonlinear problem needs only its decisions.
func (w *Worker) OfferGiven(x []float64, tolerance float64) bool {
	point, cost, violation := w.Judge(x)
	return violation <= tolerance && w.Node.Offer(point[:w.width], cost)
}

// OfferRay ends the search with a feasible point from which the cost falls without limit, along a ray if that is not nil.
func (w *Worker) OfferRay(x, ray []float64) {
	var direction []float64
	if ray != nil {
		direction = w.Model.RestoreRay(x, ray)[:w.width]
	}
	if point, cost, violation := w.Judge(w.Model.Restore(x)); violation <= LastTolerance && !w.Nested() {
		w.Node.Unbounded(point[:w.width], cost, direction)
	}
}

// Judge makes a point of the given problem whole, and gives the defined variables their true
// values. The point that it returns is good until the next call.
func (w *Worker) Judge(x []float64) (point []float64, cost, violation float64) {
	w.exact = append(w.exact[:0], x...)
	w.exact = append(w.exact, make([]float64, max(0, len(w.Given.Vars)-len(x)))...)
	point = w.exact
	for j, v := range w.Given.Vars[:w.width] {
		if v.Integer {
			point[j] = math.Round(point[j]) + 0
		}
	}
	if w.Exact == nil {
		return point, Cost(&w.Given.Problem, point), linearViolation(&w.Given.Problem, point)
	}
	w.Work += float64(30*len(w.Exact.Defs) + 20*len(w.Exact.Rows))
	for j, v := range w.Exact.Vars[:w.width] {
		point[j] = v.Clamp(point[j])
	}
	w.Exact.Complete(point)
	if cost = w.Exact.Cost.Value(point); !nonlinear.Finite(cost) || w.Exact.IsRounding(point, cost) {
		return point, math.Inf(1), math.Inf(1)
	}
	return point, cost, w.Exact.Violation(point)
}

// Incumbent returns the values of the best point for the model's variables, or nil. They are NaN for
// those that it does not have, need not lie in the box, and must not be changed.
func (w *Worker) Incumbent() []float64 {
	if cost := w.Node.Best(); w.incumbent == nil || cost != w.incumbentCost {
		if best := w.Node.BestPoint(); best != nil {
			w.incumbent, w.incumbentCost = w.Model.FromGiven(best), cost
		}
	}
	return w.incumbent
}

// Harvest makes a point of a whole optimum. It reports whether the optimum was one as it
// stood, and whether the attempt added cuts.
func (w *Worker) Harvest() (exact, cut bool) {
	x := w.Rounded(w.X)
	if w.Offer(x, PointTolerance) {
		return conic.RelativeGap(Cost(&w.Model.Problem.Problem, x), w.Objective+w.Model.Offset) < tiny, false
	}
	return false, w.Complete(x)
}

// Complete fixes the integers at their values in x and has the handlers solve for the rest, once for
// each assignment. It reports whether that added cuts.
func (w *Worker) Complete(x []float64) bool {
	hash := uint64(0)
	for _, j := range w.Model.Integers {
		hash = (hash ^ hash>>29 + uint64(int64(x[j])) + 1) * 0x9e3779b97f4a7c15
	}
	if _, done := w.completed[hash]; done {
		return false
	}
	if len(w.completed) >= mostCompleted {
		clear(w.completed)
	}
	w.completed[hash] = struct{}{}
	defer w.Box.Undo(w.Box.Mark())
	if !fixIntegers(w.Box, w.Model.Integers, x) {
		return false
	}
	for _, h := range w.handlers {
		h.Complete(x)
	}
	return w.Admit()
}

// fixIntegers fixes every integer of a box at its value in x, and reports whether any point may remain.
func fixIntegers(box *domain.Domain, integers []int32, x []float64) bool {
	for _, j := range integers {
		if !box.Apply(domain.AtLeast(j, x[j])) || !box.Apply(domain.AtMost(j, x[j])) {
			return false
		}
	}
	return box.Propagate()
}
