package mip

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

// aim is what the linear program minimises.
type aim struct {
	objective []conic.Term
	// aiming is set while that is not the cost. SolveLP then returns bounds on it, and knows no cutoff.
	aiming bool
}

func costTerms(vars []conic.Variable) (terms []conic.Term) {
	for j, v := range vars {
		if v.Cost != 0 {
			terms = append(terms, conic.Term{Var: int32(j), Coef: v.Cost})
		}
	}
	return terms
}

// Cost is the objective of the model. It must not be asked while aiming.
func (w *Worker) Cost() conic.Affine { return conic.Affine{Const: w.Model.Offset, Terms: w.objective} }

// BeginAiming frees the linear program for other objectives, over its points below the cutoff. The
// function that it returns restores the cost and the basis.
func (w *Worker) BeginAiming() (end func()) {
	var basis simplex.Basis
	w.LP.SaveBasis(&basis)
	costs := w.objective
	ceiling := &cut{Row: conic.Row{Terms: costs, Lower: math.Inf(-1), Upper: w.Cutoff()}, scope: Anywhere}
	if len(costs) > 0 && !math.IsInf(ceiling.Upper, 0) {
		w.LP.pinned = ceiling
		w.LP.insert([]*cut{ceiling})
		w.Box.Press()
	}
	w.aiming = true
	return func() {
		w.LP.pinned = nil
		w.LP.remove(1, func(k int) bool { return w.LP.cuts[k] == ceiling })
		w.Aim(costs...)
		w.LP.LoadBasis(&basis)
		w.aiming = false
	}
}

// Aim sets the objective of the linear program, after BeginAiming.
func (w *Worker) Aim(terms ...conic.Term) {
	for _, t := range w.objective {
		w.LP.SetCost(int(t.Var), 0)
	}
	for _, t := range terms {
		w.LP.SetCost(int(t.Var), t.Coef)
	}
	w.objective = terms
}
