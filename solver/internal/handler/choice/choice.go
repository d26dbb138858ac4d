// Package choice is the handler of disjunctions that are kept whole beside a linear program.
//
// The rows and cones of a case enter the linear program as cuts once the case is chosen. Until then a
// row enters with the least big-M that the node's box allows, if there is one. A node whose optimum
// chooses a case and misses it is branched on that case, so no variable needs a bound.
package choice

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/mip"
	"github.com/conic-gdp/gdp/solver/internal/outer"
)

const (
	// An optimum that will be branched on is cut off if it misses a case by looseTolerance.
	looseTolerance = 1e-5
	// The rounds of cuts at such an optimum, for a node and at the root, and at one that could be a point.
	nodeRounds, rootRounds, pointRounds = 3, 20, 30
	// largestM, relative to its row's side, is the most that the linear program can bear.
	largestM = 1e7
)

type handler struct {
	mip.Idle
	w     *mip.Worker
	cases []conic.Case
	// cutters has one for each case with cones, and is nil elsewhere.
	cutters []*outer.Cutter
	sum     *domain.Sum
	rows    []conic.Row
}

// New returns the handler for a worker, or nil if its model has no case.
func New(w *mip.Worker) mip.Handler {
	m := w.Model
	if len(m.Cases) == 0 {
		return nil
	}
	h := &handler{w: w, cases: m.Cases, cutters: make([]*outer.Cutter, len(m.Cases)), sum: domain.NewSum(len(m.Vars))}
	for k, c := range m.Cases {
		if len(c.Cones) > 0 {
			h.cutters[k] = outer.NewCutter(&conic.Problem{Vars: m.Vars, Cones: c.Cones}, w.Global)
		}
	}
	return h
}

func (h *handler) violation(k int, x []float64) float64 {
	worst := mip.RowViolation(h.cases[k].Rows, x)
	if h.cutters[k] != nil {
		worst = max(worst, h.cutters[k].Violation(x))
	}
	return worst
}

// Holds reports whether x meets the cases that it chooses.
func (h *handler) Holds(x []float64, tolerance float64) bool {
	for k := range h.cases {
		if mip.Chosen(&h.cases[k], x) && !(h.violation(k, x) <= tolerance) {
			return false
		}
	}
	return true
}

// Demand asks for a few rounds, and for more at an optimum that could be a point.
func (h *handler) Demand(r mip.Round) float64 {
	switch {
	case r.Stalled:
	case h.w.OthersHold(h) && r.Number < pointRounds:
		return mip.PointTolerance / 2
	case r.Number < nodeRounds, r.Care == mip.Thorough && r.Number < rootRounds:
		return looseTolerance
	}
	return mip.NoCuts
}

// Separate adds the violated rows of the cases that the box allows, and tangents for those that it has chosen.
func (h *handler) Separate(tolerance float64) {
	w := h.w
	h.rows = h.rows[:0]
	for k := range h.cases {
		c := &h.cases[k]
		chosen := domain.True(c.Indicator)
		if w.Box.Excludes(chosen) {
			continue
		}
		for i := range c.Rows {
			h.cutRow(c.Rows[i:i+1], c.Indicator, tolerance)
		}
		if h.cutters[k] != nil && w.Box.Holds(chosen) {
			h.rows = h.cutters[k].Separate(h.rows, w.X, tolerance)
		}
		w.Work += float64(30*len(c.Rows) + 100*len(c.Cones))
	}
	w.AddCuts(mip.InBox, h.rows...)
}

// cutRow states the violated half of one row: as it is once its case is chosen, and until then with a big-M.
func (h *handler) cutRow(one []conic.Row, y conic.Literal, tolerance float64) {
	w, row := h.w, &one[0]
	if mip.RowViolation(one, w.X) <= tolerance {
		return
	}
	sign, limit := 1.0, row.Upper
	if (conic.Affine{Terms: row.Terms}).Value(w.X) < row.Lower {
		sign, limit = -1, -row.Lower
	}
	if !w.Box.Holds(domain.True(y)) {
		bigM := w.Box.Greatest(row.Terms, sign) - limit
		if !(bigM > 0 && bigM < largestM*(1+math.Abs(limit))) {
			return
		}
		if y.Negated {
			h.sum.Add(y.Var, -bigM)
		} else {
			h.sum.Add(y.Var, bigM)
			limit += bigM
		}
	}
	h.sum.AddTerms(row.Terms, sign)
	cut := []conic.Row{{Terms: h.sum.Take(nil), Lower: math.Inf(-1), Upper: limit}}
	if mip.RowViolation(cut, w.X) > tolerance {
		h.rows = append(h.rows, cut[0])
	}
}

// Enforce branches on the open case that the optimum chooses and misses by most. Where the linear
// program has no optimum, any open case will do.
func (h *handler) Enforce() mip.Action {
	w := h.w
	worst, most := -1, mip.PointTolerance
	for k := range h.cases {
		c := &h.cases[k]
		switch {
		case w.Box.Fixed(c.Indicator.Var):
		case w.Status != mip.Solved:
			if worst < 0 || len(w.X) > 0 && mip.Chosen(c, w.X) {
				worst = k
			}
		case mip.Chosen(c, w.X):
			if miss := h.violation(k, w.X); miss > most {
				worst, most = k, miss
			}
		}
	}
	if worst < 0 {
		return mip.Passed
	}
	w.Branch(mip.SplitCase(h.cases[worst].Indicator))
	return mip.Finished
}
