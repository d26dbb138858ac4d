package rpt

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/tripwire"
	"github.com/conic-gdp/gdp/lib/model"
)

// rootWire extends the task's tripwire to the variables that stand in products, and to the products.
func (t *tree) rootWire() *tripwire.Wire {
	wire := t.task.Solver.Tripwire
	if wire == nil {
		return nil
	}
	x := slices.Repeat([]float64{math.NaN()}, len(t.flat.Vars))
	copy(x, wire.Point())
	t.Complete(x)
	for _, p := range t.Products {
		x[p.W] = p.A.Value(x) * p.B.Value(x)
	}
	return wire.On(x, wire.Cost())
}

// checkRanges shows the tripwire the bounds of a region after a step that narrows them.
func (r *region) checkRanges(step string) {
	for v := 0; r.wire != nil && v < len(r.lower); v++ {
		r.wire.Range(step, int32(v), r.lower[v], r.upper[v])
	}
}

// checkProducts shows the tripwire every product in the relaxation of a region.
func (s *space) checkProducts(r *region) {
	if r.wire == nil {
		return
	}
	x := r.wire.Point()
	standard, _ := s.standardProducts(r, s.factors(r), math.MaxInt)
	for _, p := range slices.Concat(standard, r.cuts) {
		values, size := make([]float64, len(p.Entries)), 1.0
		for i, entry := range p.Entries {
			for _, term := range entry {
				a, b := term.A.Value(x), term.B.Value(x)
				values[i] += term.Coef * a * b
				size = max(size, math.Abs(term.Coef)*(magnitude(term.A, x)*math.Abs(b)+magnitude(term.B, x)*math.Abs(a)))
			}
		}
		member := model.Member{Cone: p.Cone}
		for _, value := range values {
			member.Entries = append(member.Entries, model.Constant(value/size))
		}
		if finite(size) && model.Shortfall(member, nil) > 10*model.Tolerance {
			r.wire.Trip("a product of rpt", "%s does not hold there", p.Note())
		}
	}
}

// magnitude is the size of the largest term of a form.
func magnitude(e *model.Expr, x []float64) float64 {
	size := math.Abs(e.Const)
	for _, t := range e.Linear {
		size = max(size, math.Abs(t.Coef*x[t.Var]))
	}
	return size
}
