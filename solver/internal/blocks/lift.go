package blocks

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/solver/internal/blocks/logic"
)

const (
	// stillness is the relative move below which a case has not moved the point.
	stillness = 1e-7
	// liftShare of a case's cost at the point must be proved for lifting to go on.
	liftShare = 0.5
)

// pinned reports whether no case of the choice just probed has moved the point. That suggests that
// the node's constraints leave it no room, and branching would only list the ways to pay for it.
func (w *worker) pinned() bool {
	if w.dropped || w.order != nil || len(w.costed) == 0 || math.IsInf(w.node.Cutoff()-w.node.Bound(), 0) {
		return false
	}
	for _, p := range w.probes {
		block := w.model.Cases[p.index].Block
		if block < 0 {
			continue
		}
		if p.solved == nil {
			return false
		}
		for j, was := range w.parts[block].x[:len(w.model.Blocks[block].Vars)] {
			if math.Abs(p.solved.x[j]-was) > stillness*(1+math.Abs(was)) {
				return false
			}
		}
	}
	return true
}

// lift bounds the node by adding, for every open choice at once, the least that its cases can
// cost under the node's constraints. It gives up on a case that can cost much less than at x.
func (w *worker) lift(ctx context.Context) {
	m := w.model
	w.lifted = append(w.lifted[:0], m.LitCost...)
	for _, candidate := range w.candidates {
		for _, i := range m.Choices[candidate.choice].Cases {
			c, seen := &m.Cases[i], w.views[i]
			if w.logic.Truth[c.Lit] == logic.Fails || c.Cost.Constant() || seen.distance == 0 && seen.price <= negligible {
				continue
			}
			w.pose(c.Block, w.parts[c.Block], i)
			w.problem.Costs = append(w.problem.Costs[:0], &c.Cost)
			w.solves++
			least := w.solvers[blockSolvers].Solve(&w.problem, w.trial, nil, math.Inf(1)).Bound
			if ctx.Err() != nil || seen.distance == 0 && least < liftShare*seen.price {
				return
			}
			w.lifted[c.Lit] += max(0, min(least, w.node.Cutoff()-w.node.Bound()))
		}
	}
	w.linear = w.logic.Bound(w.lifted)
	w.node.Raise(w.boundWithout(-1))
	w.price()
}
