package product

import (
	"math"

	"github.com/conic-gdp/gdp/lib/model"
)

// steepest limits the exponent at which a parabola touches, so that its coefficients stay usable.
const steepest = 25

// Exponent returns t if the factor says z ≥ k·exp(t) for a constant k.
func (f *Factor) Exponent() (t model.Expr, ok bool) {
	if f.Kind != Exponential || !f.Entries[1].IsConstant() || f.Entries[1].Const <= 0 {
		return t, false
	}
	return f.Entries[2].Scale(1 / f.Entries[1].Const), true
}

// Parabola gives the quadratic underestimate of a factor with an Exponent t ≥ least, with its
// square linearised. The parabola meets exp(t) at least and touches it at touch; the third
// derivative is positive, so it stays below from least on. With both at 0 it is the paper's (21).
func (m *Multiplier) Parabola(f *Factor, least, touch float64) {
	touch = max(touch, least)
	if !(math.Abs(touch) < steepest) || math.IsInf(least, 0) {
		return
	}
	d := least - touch
	curvature := 0.5 + d/6
	if d < -1e-3 {
		curvature = (math.Expm1(d) - d) / (d * d)
	}
	t, _ := f.Exponent()
	one, offset, height := model.Constant(1), t.Minus(model.Constant(touch)), f.Entries[1].Const*math.Exp(touch)
	excess := f.Entries[0].Minus(offset.Plus(one).Scale(height))
	m.pair = Pair{Linear, Exponential}
	m.emit(model.Cone{Kind: model.NonnegCone}, []Entry{{{1, &excess, &one}, {-height * curvature, &offset, &offset}}}, &Factor{Name: "the range of its exponent"}, f, "a parabola")
}

// BestParabola gives the parabola that is highest at the multiplier's point.
func (m *Multiplier) BestParabola(f *Factor, least float64) {
	t, _ := f.Exponent()
	one, rise := model.Constant(1), t.Minus(model.Constant(least))
	if mean := m.At(&rise, &one); mean > 0 {
		m.Parabola(f, least, least+m.At(&rise, &rise)/mean)
	}
}
