package mip

import (
	"math"
)

// Once a node has been given up, no proof can pass its bound. Nodes that are no lower are still
// searched for points for lastNodes more; those with no bound at all for lastBlindNodes.
const lastNodes, lastBlindNodes = 5000, 200

// givenUp records the lowest node that could not be split. The search's mutex guards it.
type givenUp struct {
	// floor is its bound, and since the count of nodes when the first was given up, or 0.
	floor float64
	since int64
	// loose is the variable of the given problem that could go no further, or −1.
	loose int32
}

// GiveUp leaves the node in hand with the bound that it has, because a variable can be split no further. That may be −1.
func (w *Worker) GiveUp(loose int32) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	g := &w.givenUp
	if g.since == 0 {
		g.since, g.floor = w.Node.Count(), math.Inf(1)
	}
	if w.Node.Bound() < g.floor {
		w.Node.Logf("a node cannot be split further; its bound is %.9g", w.Node.Bound())
		if g.floor, g.loose = w.Node.Bound(), loose; loose >= 0 {
			g.loose = w.Model.Columns[loose]
		}
	}
}

// pastGivingUp reports whether the node in hand need not be looked at.
func (w *Worker) pastGivingUp() bool {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	g, allowed := &w.givenUp, int64(lastNodes)
	if math.IsInf(w.Node.Bound(), -1) {
		allowed = lastBlindNodes
	}
	return g.since > 0 && w.Node.Bound() >= g.floor && w.Node.Count() > 2*g.since+allowed
}

// Loose returns the variable for whose sake the lowest node was given up, or −1. The search must be over.
func (s *Search) Loose() int32 {
	if s.givenUp.since == 0 {
		return -1
	}
	return s.givenUp.loose
}
