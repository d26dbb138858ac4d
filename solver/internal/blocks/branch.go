package blocks

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/blocks/logic"
	"github.com/conic-gdp/gdp/solver/internal/search"
)

// negligible is the relative price below which a choice is as good as met.
const negligible = 1e-9

// decide branches the node in hand or finds it finished. It reports true instead if the
// assignment has grown so that the node must be solved again.
func (w *worker) decide(ctx context.Context) (again bool) {
	w.findOrbits()
	if next := w.nextInOrder(); next >= 0 {
		w.candidates = append(w.candidates[:0], candidate{choice: next})
		return w.branchOnChoice(ctx, w.candidates)
	}
	w.gather()
	w.survey()
	if w.complete(ctx); w.node.CutOff() {
		return false
	}
	pressing := slices.IndexFunc(w.candidates, func(c candidate) bool {
		return c.distance == 0 && c.price <= negligible*max(1, math.Abs(w.relaxedCost()))
	})
	if pressing != 0 && len(w.candidates) > 0 {
		if pressing < 0 {
			pressing = len(w.candidates)
		}
		w.rank(w.candidates[:pressing])
		return w.branchOnChoice(ctx, w.candidates[:pressing])
	}
	if v := w.fractional(wholeTolerance); v >= 0 {
		w.branchOnInteger(v, w.x[v])
		return false
	}
	if len(w.candidates) > 0 {
		return w.branchOnChoice(ctx, w.candidates[:1])
	}
	w.finish(ctx)
	return false
}

// finish deals with a node that has no open choice and whose point has not closed it.
func (w *worker) finish(ctx context.Context) {
	if w.bare {
		return
	}
	if l := w.openBoolean(); l != logic.True {
		w.branchOnLiteral(l)
		return
	}
	if v := w.fractional(0); v >= 0 {
		w.branchOnInteger(v, w.x[v])
		return
	}
	if w.solveLeaf(ctx); w.node.CutOff() || !math.IsInf(w.relaxedCost(), 1) {
		return
	}
	for _, v := range w.model.Integers {
		if lower, upper := w.problem.Lower[v], w.problem.Upper[v]; lower < upper && !math.IsInf(upper-lower, 0) {
			w.branchOnInteger(v, (lower+upper)/2)
			return
		}
	}
}

// openBoolean returns the cheaper literal of the open Boolean with most at stake, or logic.True.
func (w *worker) openBoolean() logic.Lit {
	best, stake := logic.True, -1.0
	for l, truth := range w.logic.Truth {
		if s := w.surcharge(logic.Lit(l)); truth == logic.Open && s > stake {
			best, stake = logic.Lit(l).Not(), s
		}
	}
	return best
}

func (w *worker) branchOnLiteral(l logic.Lit) {
	parent, bound := w.snapshot(), w.boundWithout(-1)
	w.node.Branch(w.child(parent, l, bound+w.surcharge(l), nil))
	w.node.Branch(w.child(parent, l.Not(), bound+w.surcharge(l.Not()), nil))
}

// branchOnInteger splits the range of v at a value, the nearer side first.
func (w *worker) branchOnInteger(v int32, at float64) {
	if l := w.model.Lit[v]; l != logic.True {
		w.branchOnLiteral(l + logic.Lit(1-math.Round(at)))
		return
	}
	below := math.Floor(at)
	sides := []span{{v: v, lower: w.problem.Lower[v], upper: below}, {v: v, lower: below + 1, upper: w.problem.Upper[v]}}
	if at-below > 0.5 {
		slices.Reverse(sides)
	}
	parent := w.snapshot()
	for i, side := range sides {
		w.node.Branch(search.Child[state]{
			State: state{parent: parent, split: &sides[i]}, Bound: w.node.Bound(), Var: v, Lower: side.lower, Upper: side.upper,
		})
	}
}
