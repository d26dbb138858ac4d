package blocks

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/blocks/logic"
	"github.com/conic-gdp/gdp/solver/internal/blocks/reduce"
	"github.com/conic-gdp/gdp/solver/internal/dense"
)

const (
	// metTolerance is the relative excess up to which a point meets a case. It allows for the
	// sparse solver's points; whatever passes is checked again on the problem itself.
	metTolerance = 2e-8
	// wholeTolerance is the distance from a whole number at which rounding is tried.
	wholeTolerance = 1e-6
)

// view is how an open case looks from the node's point.
type view struct {
	// distance is zero if the point meets the case, and then price is its cost there.
	distance, price float64
}

// candidate is an open choice, seen by its nearest or else its cheapest case.
type candidate struct {
	view
	choice int32
	// ease is low for a choice that is likely to close nodes.
	ease float64
}

// open reports whether a choice binds and no case of it is chosen.
func (w *worker) open(choice int32) bool {
	c := &w.model.Choices[choice]
	if w.logic.Truth[c.Parent] != logic.Holds {
		return false
	}
	for _, i := range c.Cases {
		if w.logic.Truth[w.model.Cases[i].Lit] == logic.Holds {
			return false
		}
	}
	return true
}

// gather puts the parts' points in x.
func (w *worker) gather() {
	for b, p := range w.parts {
		p.scatter(w.model, b, w.x)
	}
}

// survey views every open case from x, and lists the open choices, the most pressing first.
func (w *worker) survey() {
	w.candidates = w.candidates[:0]
	for _, choice := range w.scope {
		if w.open(choice) {
			w.candidates = append(w.candidates, candidate{view: w.viewChoice(choice), choice: choice})
		}
	}
	slices.SortFunc(w.candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(b.distance, a.distance), cmp.Compare(b.price, a.price), int(a.choice-b.choice))
	})
}

func (w *worker) viewChoice(choice int32) view {
	best := view{distance: math.Inf(1)}
	for _, i := range w.model.Choices[choice].Cases {
		c := &w.model.Cases[i]
		if w.logic.Truth[c.Lit] == logic.Fails {
			continue
		}
		v := w.viewCase(c)
		for _, inner := range c.Choices {
			v.distance = max(v.distance, w.viewChoice(inner).distance)
		}
		w.views[i] = v
		v.price += w.surcharge(c.Lit)
		if v.distance < best.distance || v.distance == best.distance && v.price < best.price {
			best = v
		}
	}
	return best
}

func (w *worker) surcharge(l logic.Lit) float64 {
	if w.bare || !w.priced || w.logic.Truth[l] != logic.Open {
		return 0
	}
	return w.logic.Surcharge[l]
}

// viewCase gives the case's private variables their best values, and measures it at x.
func (w *worker) viewCase(c *reduce.Case) view {
	var v view
	if indicator := w.model.Bools[c.Lit/2]; w.model.BlockOf[indicator] >= 0 {
		if off := math.Abs(w.x[indicator] - value(c.Lit)); off > wholeTolerance {
			v.distance = off
		}
	}
	if w.logic.Truth[c.Lit] == logic.Holds {
		return v
	}
	if c.Tighten(w.x); c.Implicit && !w.solvePrivate(c) {
		return view{distance: 1}
	}
	for k := range c.Constraints {
		if excess, size := c.Constraints[k].Excess(w.x); !(excess <= metTolerance*(1+size)) {
			v.distance = max(v.distance, min(excess, math.MaxFloat64))
		}
	}
	for _, u := range c.Private {
		if excess := math.Abs(w.x[u] - w.model.Clamp(u, w.x[u])); excess > metTolerance {
			v.distance = max(v.distance, excess)
		}
	}
	if v.distance == 0 {
		v.price = c.Cost.Value(w.x)
	}
	return v
}

// solvePrivate finds the best values of a case's private variables with the others held at x.
func (w *worker) solvePrivate(c *reduce.Case) bool {
	p := &w.held
	if p.Lower == nil {
		p.Lower, p.Upper = append(p.Lower, w.model.Lower...), append(p.Upper, w.model.Upper...)
	}
	for _, v := range c.Shared {
		p.Lower[v], p.Upper[v] = w.x[v], w.x[v]
	}
	for _, v := range c.Private {
		w.x[v] = 0
	}
	p.Vars, p.Costs, p.Constraints = append(p.Vars[:0], c.Shared...), p.Costs[:0], p.Constraints[:0]
	c.AddTo(p)
	return w.solvers[blockSolvers].Solve(p, w.x, nil, math.Inf(1)).Status == dense.Optimal
}
