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

// eachPrice visits the open integers that have a reduced cost, until visit returns false.
func (w *worker) eachPrice(visit func(priced) bool) bool {
	costs, bound := w.lp.ReducedCosts(), w.lp.DualBound()
	for _, j := range w.model.integers {
		if math.Abs(costs[j]) < leastReducedCost || w.box.Fixed(j) {
			continue
		}
		at, upper := w.lp.Bounds(int(j))
		if costs[j] < 0 {
			at = upper
		}
		if !math.IsInf(at, 0) && !visit(priced{j, at, costs[j], bound}) {
			return false
		}
	}
	return true
}

// applyPrice discards the values of an integer at which its reduced cost alone passes the
// cutoff. It reports whether any point may remain.
func (w *worker) applyPrice(p priced, cutoff float64) bool {
	reach := math.Floor(max(cutoff-p.bound, 0)/math.Abs(p.cost) + wholeTolerance)
	change, open := domain.AtMost(p.variable, p.at+reach), w.box.Upper[p.variable]-p.at
	if p.cost < 0 {
		change, open = domain.AtLeast(p.variable, p.at-reach), p.at-w.box.Lower[p.variable]
	}
	if !(reach < min(open, 1e9)) {
		return true
	}
	w.node.Discard(w.model.boundFrom(p.bound + (reach+1)*math.Abs(p.cost)))
	return w.narrow(change)
}

// fixByCosts narrows the present node by the reduced costs of its relaxation.
func (w *worker) fixByCosts() bool {
	cutoff := w.model.relaxedCutoff(w.node.Cutoff())
	return math.IsInf(cutoff, 1) || w.eachPrice(func(p priced) bool { return w.applyPrice(p, cutoff) })
}

// keepRootCosts remembers the reduced costs of the root's relaxation.
func (w *worker) keepRootCosts() {
	w.prices, w.pricedAt = nil, math.Inf(1)
	w.eachPrice(func(p priced) bool {
		w.prices = append(w.prices, p)
		return true
	})
}

// fixByRootCosts narrows the whole search if the cutoff has fallen. It reports whether any
// point may remain.
func (w *worker) fixByRootCosts() bool {
	if math.IsInf(w.pricedAt, -1) {
		return false
	}
	cutoff := w.model.relaxedCutoff(w.node.Cutoff())
	if cutoff >= w.pricedAt {
		return true
	}
	w.pricedAt = cutoff
	w.retreat(0)
	for _, p := range w.prices {
		if !w.applyPrice(p, cutoff) {
			w.pricedAt = math.Inf(-1)
			return false
		}
	}
	return true
}
