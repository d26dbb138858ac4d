package mip

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/domain"
)

// leastReducedCost is the smallest that is told apart from rounding.
const leastReducedCost = 1e-6

// priced is an integer that stood at a bound with a reduced cost, in a relaxation with a proved bound.
type priced struct {
	variable        int32
	at, cost, bound float64
}

// rootCosts are the reduced costs of the root, which fix more as the cutoff falls.
type rootCosts struct {
	prices   []priced
	pricedAt float64 // the cutoff that they were last applied with
}

// eachPrice visits the open integers that have a reduced cost.
func (w *Worker) eachPrice(visit func(priced)) {
	costs, bound := w.LP.ReducedCosts(), w.LP.DualBound()
	if w.Model.Terms != nil {
		bound = min(bound, w.Proof.Bound)
	}
	for _, j := range w.Model.Integers {
		if math.Abs(costs[j]) < leastReducedCost || w.Box.Fixed(j) {
			continue
		}
		at, upper := w.LP.Bounds(int(j))
		if costs[j] < 0 {
			at = upper
		}
		if !math.IsInf(at, 0) {
			visit(priced{j, at, costs[j], bound})
		}
	}
}

// applyPrice appends the change that drops the values of an integer at which its reduced cost alone
// passes the cutoff, if a box still has any.
func (w *Worker) applyPrice(dst []domain.Change, box *domain.Domain, p priced, cutoff float64) []domain.Change {
	const farthest = 1e9
	reach := math.Floor(max(cutoff-p.bound, 0)/math.Abs(p.cost) + WholeTolerance)
	change := domain.AtMost(p.variable, p.at+reach)
	if p.cost < 0 {
		change = domain.AtLeast(p.variable, p.at-reach)
	}
	if !(reach < farthest) || box.Holds(change) {
		return dst
	}
	w.Node.DiscardAnywhere(w.Model.BoundFrom(p.bound + (reach+1)*math.Abs(p.cost)))
	return append(dst, change)
}

// FixByCosts narrows the integers of the node in hand by the reduced costs of its relaxation, and
// reports whether any point may remain. Those of the root are kept for when the cutoff falls.
func (w *Worker) FixByCosts() bool {
	cutoff := w.Cutoff()
	if w.Node.Depth == 0 {
		w.prices = nil
		w.eachPrice(func(p priced) { w.prices = append(w.prices, p) })
	}
	if math.IsInf(cutoff, 1) {
		return true
	}
	w.changes = w.changes[:0]
	w.eachPrice(func(p priced) { w.changes = w.applyPrice(w.changes, w.Box, p, cutoff) })
	return len(w.changes) == 0 || w.Narrow(w.changes...)
}

// priceRoot adds to the facts what the root's reduced costs say, if the cutoff has fallen.
func (w *Worker) priceRoot() {
	cutoff := w.Cutoff()
	if cutoff >= w.pricedAt {
		return
	}
	w.pricedAt = cutoff
	for _, p := range w.prices {
		w.facts = w.applyPrice(w.facts, w.Global, p, cutoff)
	}
}
