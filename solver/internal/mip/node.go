package mip

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// mostDoubts is how many relaxations may fail along one path before its node is given up on.
	mostDoubts = 10
	// mostPasses is how often one node's relaxation is solved again before it must branch.
	mostPasses = 50
)

// settle takes a node from its first relaxation to its end: closed, or branched.
func (w *worker) settle(found finding) {
	for pass := 0; found <= integral || found == doubtful; pass++ {
		again := false
		switch {
		case found == doubtful, found == integral && pass >= mostPasses:
			w.settleByCones()
		case found == integral:
			again = w.settleIntegral()
		default:
			again = w.settleFractional(pass)
		}
		if !again || w.node.Hopeless() {
			return
		}
		found = w.relax(nodeRounds)
	}
}

// settleFractional branches, unless it can narrow the node instead; it then returns true.
func (w *worker) settleFractional(pass int) (again bool) {
	if !w.fixByCosts() {
		w.node.Raise(math.Inf(1))
		return false
	}
	if w.outsideBox() || pass == 0 && w.node.Depth > 0 && (w.runHeuristics() || w.cutNode()) {
		return true
	}
	return w.branchFractional(pass < mostPasses)
}

// outsideBox reports whether narrowing has left the linear program's optimum behind.
func (w *worker) outsideBox() bool {
	for _, j := range w.model.integers {
		if w.x[j] < w.box.Lower[j] || w.x[j] > w.box.Upper[j] {
			return true
		}
	}
	return false
}

// settleIntegral takes the point of an integral optimum. Should that not close the node, as when
// a large coefficient lets something through an integer that is all but whole, the node is
// branched. It returns true if new cuts make another solve worth while.
func (w *worker) settleIntegral() (again bool) {
	exact, cut := w.harvest()
	switch {
	case w.node.Hopeless(), w.ctx.Err() != nil:
	case exact && conic.RelativeGap(w.objective+w.model.Offset, w.node.Bound()) < tiny:
	case cut:
		return true
	case len(w.model.Cones) > 0 || !w.branchAnywhere(0):
		w.settleByCones()
	}
	return false
}

// settleByCones settles a node without the linear program, by solving its conic relaxation.
func (w *worker) settleByCones() {
	r := w.solveConic()
	w.node.Raise(w.model.boundFrom(r.Bound - w.model.Offset))
	switch {
	case w.node.Hopeless(), w.ctx.Err() != nil:
		return
	case r.Status == conic.Unbounded:
		w.unbounded.Store(true)
		return
	case r.Status != conic.Optimal:
		if r.X != nil {
			w.look(r.X)
		}
		if w.node.State.doubts < mostDoubts {
			w.branchAnywhere(1)
		}
		return
	}
	w.objective = r.Objective - w.model.Offset
	if w.look(r.X) == fractional {
		c := w.rankCandidates()[0]
		w.branch(&c, 0)
		return
	}
	if !w.offer(w.rounded(), w.acceptable()) || !w.node.Hopeless() {
		w.harvest()
	}
	if !w.node.Hopeless() {
		w.branchAnywhere(0)
	}
}

// acceptable is the tolerance for a point of the conic solver. While integers are open a
// better one can be had by fixing them.
func (w *worker) acceptable() float64 {
	for _, j := range w.model.integers {
		if !w.box.Fixed(j) {
			return pointTolerance
		}
	}
	return lastTolerance
}
