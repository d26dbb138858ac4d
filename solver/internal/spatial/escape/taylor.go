package escape

import (
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
)

// limit parts a series that settles into its limit and what vanishes.
func (s series) limit() (value float64, vanishing series, ok bool) {
	if s.order() > 0 || s.rest >= 0 {
		return 0, s, false
	}
	if len(s.terms) > 0 && s.order() == 0 {
		return s.terms[0].coef, series{s.terms[1:], s.rest}, true
	}
	return 0, s, true
}

// taylor expands a unary definition to first order, if its argument settles where it is smooth.
func taylor(d *nonlinear.Def, a series) (series, bool) {
	at, change, settles := a.limit()
	kinkedAtZero := d.Op == nonlinear.Pow || d.Op == nonlinear.Abs || d.Op == nonlinear.Huber || d.Restricted()
	if !settles || at == 0 && kinkedAtZero || at < 0 && d.Restricted() {
		return a, false
	}
	if d.Op == nonlinear.Smooth && !d.Curve.Domain.Widened(-near).Has(at) {
		return a, false
	}
	slope, _ := d.Derivatives(at)
	first := change.times(exactly(term{slope, 0}))
	return collect(append(first.terms, term{d.At(at), 0}), max(first.rest, 2*change.order())), true
}

// settled gives a function of a list its limit, if all its arguments have one and it is defined all round there.
func settled(d *nonlinear.Def, values []series, scratch []float64) series {
	slowest, all := math.Inf(-1), true
	d.EachArg(func(v int32) {
		at, change, settles := values[v].limit()
		scratch[v] = at
		slowest = max(slowest, change.order())
		all = all && settles
	})
	// An opaque function with a convex side may be on the edge of its domain.
	if !all || d.Op == nonlinear.Opaque && d.Function.Convex() != 0 || !nonlinear.Finite(d.Value(scratch)) {
		return unknown()
	}
	return collect([]term{{d.Value(scratch), 0}}, slowest/2)
}
