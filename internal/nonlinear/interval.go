package nonlinear

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/solver/conic"
)

// rounding is the relative error allowed for in a value that is computed.
const rounding = interval.Rounding

// Interval is the range of a variable.
type Interval = interval.Interval

// Reals returns the whole line.
func Reals() Interval { return interval.Reals() }

// times multiplies two ends: an infinite one is never reached, so zero times it is zero.
func times(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

// Span encloses the values of an affine expression over a box.
func Span(sum conic.Affine, box []Interval) Interval {
	if len(sum.Terms) == 1 && (sum.Const == 0 || math.Abs(sum.Terms[0].Coef) == 1) {
		t := sum.Terms[0]
		return box[t.Var].Scale(t.Coef).Plus(interval.Point(sum.Const))
	}
	lo, hi := sum.Const, sum.Const
	sizeLo, sizeHi := math.Abs(lo), math.Abs(hi)
	for _, t := range sum.Terms {
		u, v := times(t.Coef, box[t.Var].Lo), times(t.Coef, box[t.Var].Hi)
		if t.Coef < 0 {
			u, v = v, u
		}
		lo += u
		hi += v
		sizeLo += math.Abs(u)
		sizeHi += math.Abs(v)
	}
	return interval.Of(interval.Lowered(lo, sizeLo), -interval.Lowered(-hi, sizeHi)).Widened(0)
}

// Range encloses the values of the definition where the box meets its domain.
func (d *Def) Range(box []Interval) Interval {
	switch d.Op {
	case Linear:
		return Span(d.Sum, box)
	case Mul:
		return box[d.A].Times(box[d.B])
	case Max, LogSumExp:
		return d.peakRange(box)
	case Opaque:
		args := make([]Interval, len(d.Args))
		for i, arg := range d.Args {
			args[i] = Span(arg, box)
		}
		return d.Function.Range(args).Widened(rounding)
	}
	return d.Image(box[d.A])
}

// peakRange is Range for Max and LogSumExp.
func (d *Def) peakRange(box []Interval) Interval {
	ends := interval.Of(
		d.peak(func(arg conic.Affine) float64 { return Span(arg, box).Lo }),
		d.peak(func(arg conic.Affine) float64 { return Span(arg, box).Hi }))
	if d.Op == LogSumExp {
		// The logarithm of the sum has an absolute error, also where the result is near zero.
		ends = ends.Plus(interval.Of(-rounding, rounding)).Widened(rounding)
	}
	return ends
}

// IsRounding reports whether the cost at a point may be mostly rounding, as a polynomial's is where it
// is far out and its terms cancel. The cost is enclosed only if some value of x is large.
func (p *Problem) IsRounding(x []float64, cost float64) bool {
	const large, doubtful = 1e9, 0.1
	if !slices.ContainsFunc(x, func(value float64) bool { return math.Abs(value) > large }) {
		return false
	}
	box := make([]Interval, len(p.Vars))
	for j := range box {
		box[j] = interval.Point(x[j])
	}
	for i := range p.Defs {
		if d := &p.Defs[i]; !d.Second {
			box[d.Var] = d.Range(box)
		}
	}
	most := Span(p.Cost, box).Hi
	return Finite(most) && most-cost > doubtful*max(1, math.Abs(cost))
}
