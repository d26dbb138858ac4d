package presolve

import (
	"math"

	"github.com/conic-gdp/gdp/internal/tripwire"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Most reductions keep every feasible point, and are checked against the tripwire. Those that argue
// from the cost keep only an optimal one, so the known point is moved along with them, or let go.

// checkRow checks row i and the bounds of its columns, after a step that may have changed them.
func (w *work) checkRow(step string, i int32) {
	if w.Tripwire == nil {
		return
	}
	r := &w.rows[i]
	var live []conic.Term
	for _, t := range r.terms {
		if c := &w.cols[t.Var]; !c.gone {
			w.Tripwire.Range(step, t.Var, c.lower, c.upper)
			live = append(live, t)
		}
	}
	if !r.gone {
		tripwire.Row(w.Tripwire, step, live, r.lower-r.shift, r.upper-r.shift)
	}
}

// moveKnown gives the known point another value in column j, which breaks no row and raises no cost.
func (w *work) moveKnown(j int32, value float64) {
	if point := w.Tripwire.Point(); int(j) < len(point) {
		point[j] = value
		w.Tripwire = w.Tripwire.On(point, w.Tripwire.Cost())
	}
}

// keepKnownIf lets the known point go unless these terms have this value there, as they do at every optimum.
func (w *work) keepKnownIf(terms []conic.Term, value float64) {
	if w.Tripwire == nil {
		return
	}
	trial := tripwire.New(w.Tripwire.Point(), 0)
	tripwire.Row(trial, "", terms, value, value)
	if trial.Err() != nil {
		w.Tripwire = nil
	}
}

// exportKnown checks all that is left, and hands the known point on to the reduced problem.
func (w *work) exportKnown() {
	if w.Tripwire == nil {
		return
	}
	const step = "presolve"
	point := make([]float64, len(w.Columns))
	for k, j := range w.Columns {
		point[k] = w.Tripwire.Value(j)
	}
	cost := w.Problem.Offset
	for k, v := range w.Problem.Vars {
		w.Tripwire.Range(step, w.Columns[k], v.Lower, v.Upper)
		if v.Cost != 0 {
			cost += v.Cost * point[k]
		}
	}
	for _, q := range w.Problem.Quadratic {
		cost += q.Coef * point[q.I] * point[q.J]
	}
	w.Tripwire.Bound("presolve of the objective", cost)
	if math.IsNaN(cost) {
		cost = w.Tripwire.Cost() // a helper whose value is unknown has a cost
	}
	w.Wire = w.Tripwire.On(point, cost)
	for _, r := range w.Problem.Rows {
		tripwire.Row(w.Wire, step, r.Terms, r.Lower, r.Upper)
	}
}
