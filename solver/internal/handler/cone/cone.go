// Package cone is the handler of cones, and of whatever is convex in a node.
//
// Cuts stand for the cones in the linear program. Conic solves finish the points that the cuts converge
// on too slowly, give cuts from their multipliers, and take over any node at which the linear program
// fails or is unbounded. They cannot see nonlinear terms, so beside those the handler only cuts.
package cone

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/mip"
	"github.com/conic-gdp/gdp/solver/internal/outer"
)

const (
	// An optimum that will be branched on is cut off if it misses a cone by loosestTolerance, and
	// any other if it does by fineTolerance.
	loosestTolerance, fineTolerance = 1e-2, mip.PointTolerance / 2
	// fineFeasibility is the simplex method's tolerance for converging on a point.
	fineFeasibility = 1e-9
	// rootRounds limits the rounds of cuts at the root's first optimum; a node has one.
	rootRounds = 12
	// The rounds may take roundsPivots iterations, about a conic solve, more than the first solve did.
	roundsPivots = 1000
	// tailingGain is the relative rise of the objective below which the rounds end early.
	tailingGain = 3e-4
	// pointRounds limits them when converging on a point, after which a conic solve is the quicker way.
	pointRounds = 30
	// coneWork is about the work of finding the tangent of one cone.
	coneWork = 100
)

type handler struct {
	w      *mip.Worker
	cutter *outer.Cutter
	rows   []conic.Row
	// fineRounds counts those of the present relaxation that were to converge on a point.
	fineRounds int
	// lagging is set if the rounds ran out while they still paid.
	lagging bool
	// rootSeen is set once the root has had its chance of a conic solve.
	rootSeen bool
	solving  *mip.Account
}

// New returns the handler for a worker, or nil if its model has nonlinear terms and no cone.
func New(w *mip.Worker) mip.Handler {
	if w.Model.Terms != nil && len(w.Model.Cones) == 0 {
		return nil
	}
	h := &handler{w: w, cutter: outer.NewCutter(&w.Model.Problem.Problem, w.Global), solving: w.Account("conic solves")}
	attachTips(w.Box, w.Model.Cones)
	w.AddCuts(mip.Anywhere, h.cutter.Seed(nil)...)
	return h
}

// Holds reports whether x lies in the cones.
func (h *handler) Holds(x []float64, tolerance float64) bool {
	return h.cutter.Violation(x) <= tolerance
}

// Demand asks for few rounds at an optimum that will be branched on, and for many at one that could be a point.
func (h *handler) Demand(r mip.Round) float64 {
	w := h.w
	if r.Number == 0 {
		h.fineRounds, h.lagging = 0, false
	}
	if len(w.Model.Cones) == 0 {
		return mip.NoCuts
	}
	if w.OthersHold(h) {
		if h.fineRounds++; h.fineRounds > pointRounds {
			return mip.NoCuts
		}
		w.LP.SetTolerance(fineFeasibility)
		return fineTolerance
	}
	if r.Gain > 0 && r.Gain < tailingGain*math.Abs(w.Objective) {
		return mip.NoCuts
	}
	rounds := [...]int{mip.Glance: 0, mip.Usual: 1, mip.Thorough: rootRounds}[r.Care]
	if r.Number-h.fineRounds >= rounds || r.Work > 2*r.FirstWork+w.Pivots(roundsPivots) {
		h.lagging = true
		return mip.NoCuts
	}
	// The miss that is allowed falls as the objective nears the cutoff.
	return min(0.1*conic.RelativeGap(w.Node.Cutoff(), w.Objective+w.Model.Offset)+10*fineTolerance, loosestTolerance)
}

// Separate adds tangents.
func (h *handler) Separate(tolerance float64) {
	w := h.w
	if w.Model.Terms == nil {
		h.cutter.Redivide(w.X, tolerance)
	}
	h.rows = h.cutter.Separate(h.rows[:0], w.X, tolerance)
	w.AddCuts(mip.Anywhere, h.rows...)
	w.Work += float64(coneWork * len(w.Model.Cones))
}
