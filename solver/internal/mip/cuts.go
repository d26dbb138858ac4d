package mip

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/tripwire"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Scope says where a cut holds, and what becomes of it once it is slack.
type Scope uint8

// The scopes.
const (
	Pooled   Scope = iota // everywhere; it is hard to find, so it is kept
	Anywhere              // everywhere; it is cheap to find again
	InBox                 // only within the present box
)

// AddCuts keeps rows for the linear program until Admit.
func (w *Worker) AddCuts(scope Scope, rows ...conic.Row) {
	if scope == InBox && w.Box.Level() == 0 {
		scope = Anywhere
	}
	wire := w.Box.Wire.Below(w.Node.Cutoff())
	if scope == InBox {
		wire = w.Wire()
	}
	for _, row := range rows {
		tripwire.Row(wire, "a cut", row.Terms, row.Lower, row.Upper)
		w.fresh = append(w.fresh, &cut{Row: row, scope: scope})
	}
}

// Admit moves the waiting cuts into the linear program, and reports whether there were any.
func (w *Worker) Admit() bool {
	if len(w.fresh) == 0 {
		return false
	}
	w.LP.Purge(CutPatience)
	w.LP.insert(w.fresh)
	w.Work += cutWork * float64(len(w.fresh))
	w.fresh = w.fresh[:0]
	return true
}

// cutRays cuts an unbounded linear program at ever further points along its rays, and returns the bound
// once it has one.
func (w *Worker) cutRays() (bound float64) {
	const tries, farthest = 60, 1e7
	bound = math.Inf(-1)
	for try, distance := 1, 1.0; w.Status == Unbounded && try <= tries && distance <= farthest; try++ {
		if cut := w.cutRay(distance); !cut || try%4 == 0 {
			distance *= 10
		}
		bound = w.optimise()
	}
	return bound
}

// cutRay cuts off X, and the point that lies some way along the ray. It reports whether the ray is cut.
func (w *Worker) cutRay(distance float64) bool {
	const tolerance = 1e-6
	ray := slices.Clone(w.LP.Ray())
	longest := max(slices.Max(ray), -slices.Min(ray))
	if !(longest > 0) {
		return false
	}
	w.Separate(tolerance)
	for j, rate := range ray {
		w.X[j] += distance * rate / longest
	}
	for _, h := range w.handlers {
		h.Separate(tolerance)
	}
	w.fresh = slices.DeleteFunc(w.fresh, func(c *cut) bool { return conic.Affine{Terms: c.Terms}.Value(ray) <= 0 })
	return w.Admit()
}
