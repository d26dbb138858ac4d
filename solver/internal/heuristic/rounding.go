// Package heuristic holds the ways in which the worker looks for points, a file to each. They see
// only the worker, so each serves integer, conic, disjunctive and nonlinear models alike.
package heuristic

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/mip"
)

// fractional reports whether the worker stands at an optimum with integers that are not whole.
func fractional(w *mip.Worker) bool { return w.Status == mip.Solved && len(w.Fractional) > 0 }

// pointless reports whether the search has no point yet.
func pointless(w *mip.Worker) bool { return math.IsInf(w.Node.Best(), 1) }

// usualPrice is what a heuristic's calls have cost on average, but at least a first estimate.
func usualPrice(a *mip.Account, estimate float64) float64 {
	return max(estimate, a.Work/float64(a.Calls+1))
}

type rounding struct{ w *mip.Worker }

// Rounding rounds each fractional integer in a direction that no constraint objects to.
func Rounding(w *mip.Worker) mip.Finder { return rounding{w} }

func (r rounding) Price(*mip.Account) float64 {
	if !fractional(r.w) {
		return mip.Never
	}
	for _, j := range r.w.Fractional {
		if locks := r.w.Model.Locks[j]; locks[mip.Down] > 0 && locks[mip.Up] > 0 {
			return mip.Never
		}
	}
	return 0
}

func (r rounding) Find() {
	w := r.w
	x := w.Rounded(w.X)
	for _, j := range w.Fractional {
		if x[j] = math.Ceil(w.X[j]); w.Model.Locks[j][mip.Down] == 0 {
			x[j] = math.Floor(w.X[j])
		}
	}
	w.Offer(x, mip.PointTolerance)
}
