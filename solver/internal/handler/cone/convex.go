package cone

import (
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/continuous"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/heuristic"
	"github.com/conic-gdp/gdp/solver/internal/mip"
)

const (
	// An iteration of the conic solver counts as conicPivots of the simplex method.
	conicPivots = 30
	// closedGap is the relative gap at which a node's own point has closed it.
	closedGap = 1e-9
)

// Tighten takes the root's bound and cuts from a conic solve where the linear program is slow to give
// them, and rounds that optimum.
func (h *handler) Tighten() bool {
	w := h.w
	if w.Node.Depth > 0 || h.rootSeen || w.Model.Terms != nil {
		return false
	}
	if h.rootSeen = true; w.Status == mip.Solved && !h.lagging {
		return false
	}
	r := h.bound()
	if r.Status == conic.Optimal && w.Open() {
		w.Look(r.X)
		heuristic.RoundByPropagation(w)
	}
	return true
}

// Enforce takes the point of an optimum that no other handler objects to. Should that not close the
// node, as when a large coefficient lets something through an integer that is all but whole, the node
// is branched.
func (h *handler) Enforce() mip.Action {
	w := h.w
	if w.Model.Terms != nil {
		return mip.Passed
	}
	if w.Status != mip.Solved || !w.MayPassAgain() {
		h.settle()
		return mip.Finished
	}
	exact, cut := w.Harvest()
	switch {
	case !w.Open():
	case exact && conic.RelativeGap(w.Objective+w.Model.Offset, w.Node.Bound()) < closedGap:
	case cut:
		return mip.SolveAgain
	case len(w.Model.Cones)+len(w.Model.Cases) > 0 || !w.BranchAnywhere(false):
		h.settle()
	}
	return mip.Finished
}

// settle ends a node without the linear program, by solving its conic relaxation.
func (h *handler) settle() {
	w := h.w
	r := h.bound()
	switch {
	case !w.Open():
		return
	case r.Status == conic.Unbounded:
		h.noteRay(r)
		return
	case r.Status != conic.Optimal:
		if r.X != nil {
			w.Look(r.X)
		}
		w.BranchAnywhere(true)
		return
	}
	w.Objective = r.Objective - w.Model.Offset
	if w.Look(r.X); len(w.Fractional) > 0 {
		w.BranchOn(&w.RankedCandidates()[0])
		return
	}
	// While integers are open, a more accurate point can be had by fixing them.
	tolerance := mip.PointTolerance / 2
	if h.allFixed() {
		tolerance = mip.LastTolerance
	}
	if !w.Offer(w.Rounded(w.X), tolerance) || w.Open() {
		w.Harvest()
	}
	if w.Open() {
		w.BranchAnywhere(false)
	}
}

// noteRay deals with a node whose conic relaxation is unbounded. Without cases, the ray is the whole
// problem's and the search settles that later. With them it proves something once every integer is fixed.
func (h *handler) noteRay(r conic.Result) {
	w := h.w
	if len(w.Model.Cases) == 0 {
		w.NoteUnbounded()
		return
	}
	if w.Look(r.X); !w.BranchAnywhere(false) {
		w.OfferRay(w.Rounded(r.X), r.Ray)
	}
}

func (h *handler) allFixed() bool {
	return !slices.ContainsFunc(h.w.Model.Integers, func(j int32) bool { return !h.w.Box.Fixed(j) })
}

// Complete solves the conic problem that the fixed integers leave.
func (h *handler) Complete([]float64) {
	if h.w.Model.Terms != nil {
		return
	}
	if r := h.solve(); r.X != nil && r.Status != conic.Unbounded {
		h.w.Offer(h.w.Rounded(r.X), mip.LastTolerance)
	}
}

// bound solves the conic relaxation of the node in hand, raises its bound and admits the cuts.
func (h *handler) bound() conic.Result {
	w := h.w
	r := h.solve()
	w.Raise("a conic solve", w.Model.BoundFrom(r.Bound-w.Model.Offset))
	w.Admit()
	return r
}

// solve solves the continuous relaxation over the box, with the cases that it has chosen, and adds
// the cuts that the multipliers stand for.
func (h *handler) solve() conic.Result {
	w, start := h.w, h.w.Begin()
	p := w.Model.Problem.Problem
	p.Vars, p.Rows, p.Cones = slices.Clone(p.Vars), slices.Clip(p.Rows), slices.Clip(p.Cones)
	for j := range p.Vars {
		p.Vars[j].Lower, p.Vars[j].Upper = w.RelaxedBounds(int32(j))
	}
	for _, c := range w.Model.Cases {
		if w.Box.Holds(domain.True(c.Indicator)) {
			p.Rows, p.Cones = append(p.Rows, c.Rows...), append(p.Cones, c.Cones...)
		}
	}
	r := continuous.Solve(w.Ctx, &p, conic.Options{})
	pivots := float64(r.Iterations + conicPivots)
	if len(p.Cones) > 0 {
		pivots = float64(conicPivots * (r.Iterations + 1))
	}
	w.Work += w.Pivots(pivots)
	w.Charge(h.solving, start)
	h.solving.Calls++
	if r.Duals != nil {
		h.rows = h.cutter.FromDuals(h.rows[:0], r.Duals.Cones[:len(w.Model.Cones)])
		w.AddCuts(mip.Anywhere, h.rows...)
	}
	return r
}
