// Package nonlinear is the handler of nonlinear terms: spatial branch and bound on a factorable relaxation.
//
// Intervals pass through the definitions in the worker's domain. Cuts that hold on the node's box stand
// for them in the linear program, whose multipliers narrow the ranges again. When the integers are
// whole, the range that is most to blame for the gap is split.
package nonlinear

import (
	"math"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/internal/handler/nonlinear/relax"
	"github.com/conic-gdp/gdp/solver/internal/heuristic"
	"github.com/conic-gdp/gdp/solver/internal/mip"
	"github.com/conic-gdp/gdp/solver/internal/spatial/narrow"
)

const (
	// Rounds of cuts go on while each closes this share of the gap: at the root, at other nodes, and
	// at one that has nothing to split.
	rootProgress, nodeProgress, lastProgress = 0.005, 0.05, 1e-4
	rootRounds, nodeRounds                   = 60, 12
	// finestFeasibility is the least tolerance that the simplex method can bear.
	finestFeasibility = 1e-10
	// A violation of strict is allowed as a rule, and one of tolerable where nothing better can be had.
	strict, tolerable = mip.PointTolerance, heuristic.Tolerable
)

type span = interval.Interval

type handler struct {
	w *mip.Worker
	*relax.Separator
	box []span
	blame
	reduction
	extremes

	// visited is the worker's visit that the counts of the node in hand belong to.
	visited int64
	// sharpenings counts the node's finer solves, and slow the poor rounds of the present solve.
	sharpenings, slow int
	blindNodes        int
	// escapeCost is that of the last point from which a way out was sought.
	escapeCost float64
}

// New returns the handler for a worker, or nil if its model has no terms.
func New(w *mip.Worker) mip.Handler {
	m := w.Model
	if m.Terms == nil {
		return nil
	}
	narrow.Attach(w.Box, &m.Terms.Problem, m.Offset)
	h := &handler{w: w, box: w.Box.Box, blame: newBlame(len(m.Vars)), visited: -1}
	h.Separator = relax.New(relax.NewModel(m.Problem, h.box), h.box)
	h.along, h.optimising = make([]float64, len(m.Vars)), w.Account("ranges by optimisation")
	h.markDefining()
	w.AddCuts(mip.Anywhere, h.Seed()...)
	return h
}

// visit starts the counts afresh if the node in hand is a new one.
func (h *handler) visit() {
	if h.visited != h.w.Visits {
		h.visited, h.sharpenings, h.optimisedAt = h.w.Visits, 0, math.NaN()
	}
}

// Holds reports whether the definitions hold on the sides that matter.
func (h *handler) Holds(x []float64, tolerance float64) bool {
	for i := range h.Defs {
		d := &h.Defs[i]
		if h.Needed[d.Var] == 0 || !h.Chosen(h.Vars[d.Var].Owner, x) {
			continue
		}
		excess, allowed := d.Value(x)-x[d.Var], tolerance*max(1, math.Abs(x[d.Var]))
		if h.Needed[d.Var]&nonlinear.Below != 0 && !(excess <= allowed) || h.Needed[d.Var]&nonlinear.Above != 0 && !(-excess <= allowed) {
			return false
		}
	}
	return true
}

// Demand asks for rounds of cuts while they close a fair share of the gap.
func (h *handler) Demand(r mip.Round) float64 {
	w := h.w
	h.visit()
	progress, rounds, patience, tolerance := nodeProgress, nodeRounds, 0, h.worthCutting()
	switch {
	case r.Care == mip.Glance && len(w.Fractional) > 0:
		return mip.NoCuts
	case r.Care == mip.Glance:
	case h.sharpenings > 0:
		progress, rounds, patience, tolerance = lastProgress, rootRounds, 2, relax.Fine
	case w.Node.Depth == 0 && !w.Nested():
		progress, rounds, patience = rootProgress, rootRounds, 2
	}
	if r.Number == 0 {
		h.slow = 0
	} else if r.Gain < progress*min(w.Room(), 1+math.Abs(w.Objective+w.Model.Offset)) {
		h.slow++
	}
	if r.Stalled || r.Number >= rounds || h.slow > patience {
		return mip.NoCuts
	}
	return tolerance
}

// worthCutting is the violation from which a cut is made. It falls with the node's gap: where terms
// cancel, the last of that gap lies in tangents that are nearly met, and no split would close it.
func (h *handler) worthCutting() float64 {
	const share = 1e-3
	w := h.w
	gap := w.Room() / (1 + math.Abs(w.Objective+w.Model.Offset))
	return min(max(share*gap, relax.Fine), relax.Coarse)
}

// Separate adds the cuts of the definitions on the box.
func (h *handler) Separate(tolerance float64) {
	w := h.w
	w.AddCuts(mip.InBox, h.Separator.Separate(w.X, tolerance, !h.aiming)...)
	w.Work += h.Work
	h.Work = 0
}

// Complete descends from x to a local optimum.
func (h *handler) Complete(x []float64) { heuristic.Descend(h.w, x) }
