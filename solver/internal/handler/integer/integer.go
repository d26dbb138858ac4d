// Package integer is the handler of integrality: rounds of cuts, fixing by reduced costs, and
// reliability branching.
package integer

import (
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/cuts"
	"github.com/conic-gdp/gdp/solver/internal/mip"
)

type handler struct {
	mip.Idle
	w *mip.Worker
	// finder is nil until the first round of cuts.
	finder *cuts.Finder
	// rootCut is set once the root has had its rounds.
	rootCut         bool
	cutting, trying *mip.Account
}

// New returns the handler for a worker, or nil if its model has no integer.
func New(w *mip.Worker) mip.Handler {
	if len(w.Model.Integers) == 0 {
		return nil
	}
	return &handler{w: w, cutting: w.Account("cuts in the tree"), trying: w.Account("strong branching")}
}

// Tighten cuts the root, fixes by reduced costs, and now and then cuts another node.
func (h *handler) Tighten() bool {
	w := h.w
	if w.Status != mip.Solved {
		return false
	}
	fractional := len(w.Fractional) > 0
	if w.Node.Depth == 0 && !h.rootCut && fractional {
		h.rootCut = true
		h.cutRoot()
		w.LogRoot("cuts")
		return true
	}
	if !w.FixByCosts() {
		w.Close()
		return true
	}
	return h.outsideBox() || fractional && w.Node.Depth > 0 && w.Pass == 0 && h.cutNode()
}

// outsideBox reports whether narrowing has left the linear program's optimum behind.
func (h *handler) outsideBox() bool {
	w := h.w
	return slices.ContainsFunc(w.Model.Integers, func(j int32) bool { return !w.Box.Box[j].Has(w.X[j]) })
}

// Enforce branches on a fractional integer.
func (h *handler) Enforce() mip.Action {
	if h.w.Status != mip.Solved || len(h.w.Fractional) == 0 {
		return mip.Passed
	}
	return h.branch()
}
