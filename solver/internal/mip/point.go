package mip

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/continuous"
	"github.com/conic-gdp/gdp/solver/internal/domain"
)

const (
	// lastTolerance is the most by which a point may miss a constraint when a solve with its
	// integers fixed can do no better.
	lastTolerance = 1e-6
	// mostCompleted bounds the memory of the assignments that have been solved.
	mostCompleted = 1 << 16
)

// rounded returns the relaxation's optimum with its integers made whole.
func (w *worker) rounded() []float64 {
	w.point = append(w.point[:0], w.x...)
	w.tidy(w.point)
	return w.point
}

// tidy makes the integers of x whole, and brings it within the model's bounds.
func (w *worker) tidy(x []float64) {
	for j, v := range w.model.Vars {
		if v.Integer {
			x[j] = math.Round(x[j]) + 0
		}
		x[j] = min(max(x[j], v.Lower), v.Upper)
	}
}

// offer passes a point with whole integers to the search, and reports whether it is feasible.
func (w *worker) offer(x []float64, tolerance float64) bool {
	if !(linearViolation(w.model.Problem, x) <= tolerance) || w.cutter.Violation(x) > tolerance {
		return false
	}
	if cost(w.model.Problem, x) >= w.node.Best() {
		return true
	}
	original := w.model.restore(x)
	for j, v := range w.original.Vars {
		if v.Integer {
			original[j] = math.Round(original[j]) + 0
		}
	}
	value := cost(w.original, original)
	if !(linearViolation(w.original, original) <= lastTolerance) || !w.node.Offer(original, value) {
		return false
	}
	w.model.remember(x, value)
	return true
}

// harvest makes a point of an integral optimum. It reports whether the optimum was one as it
// stood, and whether the attempt added cuts.
func (w *worker) harvest() (exact, cut bool) {
	x := w.rounded()
	if w.offer(x, 2*pointTolerance) {
		return conic.RelativeGap(cost(w.model.Problem, x), w.objective+w.model.Offset) < tiny, false
	}
	return false, w.complete(x)
}

// complete fixes the integers at their values in x and solves for the rest, once for each
// assignment. It reports whether that added cuts.
func (w *worker) complete(x []float64) bool {
	hash := uint64(0)
	for _, j := range w.model.integers {
		hash = (hash ^ hash>>29 + uint64(int64(x[j])) + 1) * 0x9e3779b97f4a7c15
	}
	if _, done := w.completed[hash]; done {
		return false
	}
	if len(w.completed) >= mostCompleted {
		clear(w.completed)
	}
	w.completed[hash] = struct{}{}

	defer w.box.Undo(w.box.Mark())
	if !w.fixIntegers(x) {
		return false
	}
	before := w.lp.NumRows()
	if r := w.solveConic(); r.X != nil && r.Status != conic.Unbounded {
		w.tidy(r.X)
		w.offer(r.X, lastTolerance)
	}
	return w.lp.NumRows() > before
}

// fixIntegers fixes every integer of the box at its value in x, and reports whether any point may remain.
func (w *worker) fixIntegers(x []float64) bool {
	for _, j := range w.model.integers {
		if !w.box.Apply(domain.AtLeast(j, x[j])) || !w.box.Apply(domain.AtMost(j, x[j])) {
			return false
		}
	}
	return w.box.Propagate()
}

// solveConic solves the continuous relaxation over the box, and adds the cuts that its
// multipliers stand for.
func (w *worker) solveConic() conic.Result {
	p := *w.model.Problem
	p.Vars = slices.Clone(p.Vars)
	for j := range p.Vars {
		p.Vars[j].Lower, p.Vars[j].Upper = w.relaxedBounds(int32(j))
	}
	r := continuous.Solve(w.ctx, &p, conic.Options{})
	w.conicSolves++
	w.pivots += conicWork * (r.Iterations + 1)
	if r.Duals != nil {
		w.rows = w.cutter.FromDuals(w.rows[:0], r.Duals.Cones)
		w.lp.add(w.rows, true)
	}
	return r
}
