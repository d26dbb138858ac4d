package blocks

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/blocks/logic"
	"github.com/conic-gdp/gdp/solver/internal/continuous"
	"github.com/conic-gdp/gdp/solver/internal/dense"
)

// completion is the storage for turning a node's point into one of the problem.
type completion struct {
	held                     dense.Problem
	point                    []float64
	completions, nextDescent int
}

// relaxedCost is the cost of the parts' points.
func (w *worker) relaxedCost() float64 {
	sum := 0.0
	for _, p := range w.parts {
		sum += p.value
	}
	return sum
}

// complete keeps x, looks for cases and Booleans that suit it, and offers the result.
// The candidates must be surveyed.
func (w *worker) complete(ctx context.Context) {
	estimate := w.linear + w.relaxedCost()
	for _, c := range w.candidates {
		if c.distance > 0 {
			return
		}
		estimate += c.price
	}
	if w.fractional(wholeTolerance) >= 0 {
		return
	}
	if w.bare {
		w.node.Offer(w.x, estimate)
		return
	}
	best := w.node.Best()
	if estimate < best {
		length := len(w.logic.Trail)
		if w.assign() {
			w.assemble()
			w.offer(w.point)
		}
		w.logic.Undo(length)
	}
	if w.completions++; !w.scouting && len(w.costed) > 0 && len(w.candidates) > 0 && (w.node.Best() < best || w.completions >= w.nextDescent) {
		w.nextDescent = w.completions + 1 + w.completions/descentSpacing
		w.descend(ctx)
	}
}

// assign decides every Boolean: the choices with most at stake first, each by its cheapest
// case that x meets and the logic allows.
func (w *worker) assign() bool {
	m := w.model
	for _, v := range m.Integers {
		if l := m.Lit[v]; l != logic.True && !w.logic.Set(l+logic.Lit(1-math.Round(w.x[v]))) {
			return false
		}
	}
	for _, c := range w.candidates {
		if !w.ruleOutUnmet(c.choice) {
			return false
		}
	}
	if !w.logic.Propagate() {
		return false
	}
	for _, c := range w.candidates {
		if !w.pick(c.choice) {
			return false
		}
	}
	for l := logic.Lit(2); int(l) < len(m.LitCost); l += 2 {
		first := l.Not()
		if w.surcharge(l) < w.surcharge(first) {
			first = l
		}
		if !w.logic.Try(first) && !w.logic.Try(first.Not()) {
			return false
		}
	}
	return true
}

func (w *worker) ruleOutUnmet(choice int32) bool {
	for _, i := range w.model.Choices[choice].Cases {
		c := &w.model.Cases[i]
		if w.logic.Truth[c.Lit] == logic.Fails {
			continue
		}
		if w.views[i].distance > 0 && !w.logic.Set(c.Lit.Not()) {
			return false
		}
		for _, inner := range c.Choices {
			if w.views[i].distance == 0 && !w.ruleOutUnmet(inner) {
				return false
			}
		}
	}
	return true
}

// pick chooses a case, and then one of each choice nested in it.
func (w *worker) pick(choice int32) bool {
	for {
		best, lowest := int32(-1), math.Inf(1)
		for _, i := range w.model.Choices[choice].Cases {
			l := w.model.Cases[i].Lit
			if price := w.views[i].price + w.surcharge(l); w.logic.Truth[l] != logic.Fails && price < lowest {
				best, lowest = i, price
			}
		}
		if best < 0 {
			return false
		}
		c := &w.model.Cases[best]
		if w.logic.Try(c.Lit) {
			return !slices.ContainsFunc(c.Choices, func(inner int32) bool { return !w.pick(inner) })
		}
		if !w.logic.Try(c.Lit.Not()) {
			return false
		}
	}
}

// assemble gives every variable its value in point, once all Booleans are decided.
func (w *worker) assemble() {
	m := w.model
	w.point = slices.Grow(w.point[:0], len(w.x))[:len(w.x)]
	for v := range w.point {
		switch l := m.Lit[v]; {
		case l != logic.True:
			w.point[v] = float64(max(w.logic.Truth[l], 0))
		case m.BlockOf[v] < 0:
			w.point[v] = m.Clamp(int32(v), 0)
		case m.Problem.Vars[v].Integer:
			w.point[v] = math.Round(w.x[v]) + 0
		default:
			w.point[v] = w.x[v]
		}
	}
	for _, l := range w.logic.Trail[w.synced:] {
		for _, i := range m.Triggers[l] {
			c := &m.Cases[i]
			if c.Tighten(w.x); c.Implicit {
				w.solvePrivate(c)
			}
		}
	}
	for i := range m.Cases {
		if c := &m.Cases[i]; w.logic.Truth[c.Lit] == logic.Holds {
			for _, v := range c.Private {
				w.point[v] = w.x[v]
			}
			c.Restore(w.point)
		}
	}
	m.Global.Restore(w.point)
}

// offer checks a point on the problem itself and gives it to the search.
func (w *worker) offer(x []float64) {
	if cost := objective(w.given, x); cost < w.node.Best() {
		if w.symmetry.Order(x); satisfies(w.given, x) {
			w.node.Offer(x, cost)
		}
	}
}

// fractional returns the block's integer that is farthest from a whole number, if farther than
// tolerance, or −1.
func (w *worker) fractional(tolerance float64) int32 {
	worst := int32(-1)
	for _, v := range w.model.Integers {
		if off := math.Abs(w.x[v] - math.Round(w.x[v])); off > tolerance {
			worst, tolerance = v, off
		}
	}
	return worst
}

// solveLeaf is the last resort for a node with every Boolean decided. It hands the chosen
// cases, as the problem states them, to the sparse solver.
func (w *worker) solveLeaf(ctx context.Context) {
	w.assemble()
	m := w.model
	leaf := &conic.Problem{
		Vars: slices.Clone(m.Problem.Vars), Offset: m.Problem.Offset,
		Rows: slices.Clone(m.Problem.Rows), Cones: slices.Clone(m.Problem.Cones),
	}
	for i := range m.Cases {
		if c := &m.Cases[i]; w.logic.Truth[c.Lit] == logic.Holds {
			leaf.Rows, leaf.Cones = append(leaf.Rows, c.Source.Rows...), append(leaf.Cones, c.Source.Cones...)
		}
	}
	solve := func(fixed bool) conic.Result {
		for v := range leaf.Vars {
			if variable := &leaf.Vars[v]; m.Problem.Vars[v].Integer {
				variable.Integer, variable.Lower, variable.Upper = false, w.problem.Lower[v], w.problem.Upper[v]
				if fixed || m.Lit[v] != logic.True {
					variable.Lower, variable.Upper = w.point[v], w.point[v]
				}
			}
		}
		return continuous.Solve(ctx, leaf, conic.Options{})
	}
	relaxed := solve(false)
	w.node.Raise(relaxed.Bound)
	found := relaxed
	if slices.ContainsFunc(m.Integers, func(v int32) bool { return w.problem.Lower[v] < w.problem.Upper[v] }) {
		found = solve(true)
	}
	if found.X == nil {
		return
	}
	for v, variable := range m.Problem.Vars {
		if variable.Integer {
			found.X[v] = w.point[v]
		}
	}
	switch {
	case relaxed.Status != conic.Unbounded:
		w.offer(found.X)
	case w.symmetry.Ordered():
		w.abandon(errUnordered)
	case satisfies(w.given, found.X):
		w.node.Unbounded(found.X, objective(w.given, found.X), relaxed.Ray)
	}
}
