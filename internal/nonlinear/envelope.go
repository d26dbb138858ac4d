package nonlinear

import (
	"math"

	"github.com/conic-gdp/gdp/internal/interval"
)

// Reach is the largest end of a range that an estimator is built on. One from further out has no
// digits left for the values that matter.
const Reach = 1e12

// Line is Slope·a + Const.
type Line struct{ Slope, Const float64 }

// through returns the line of a slope through a point of the graph, moved to its safe side.
func (d *Def) through(a, slope float64, side Side) (Line, bool) {
	value := d.At(a)
	shift := side.Sign() * 10 * rounding * (math.Abs(value) + math.Abs(slope*a))
	line := Line{slope, value - slope*a - shift}
	return line, Finite(slope) && Finite(line.Const)
}

// Estimate returns the line that is nearest to a unary definition at the given argument, among
// those that stay on one side of it throughout a range: a tangent or a secant.
func (d *Def) Estimate(r Interval, at float64, side Side) (Line, bool) {
	if d.Restricted() {
		r = r.Meet(interval.AtLeast(0))
	}
	if d.Op == Smooth {
		r = r.Meet(d.Curve.Domain)
	}
	at = r.Clamp(at)
	switch bend := d.Bend(r) * side.Sign(); {
	case r.Empty() || bend == 0 && d.Pole():
		return Line{}, false
	case bend <= 0 && d.Op == Smooth:
		slope, offset, ok := d.Curve.Support(r, at, side.Sign())
		return Line{side.Sign() * slope, side.Sign() * offset}, ok
	case bend < 0:
		return d.secant(r, side)
	case bend == 0:
		// The envelope of an odd power runs straight from the far end until it touches the graph.
		far := r.Lo
		if side == Above {
			far = r.Hi
		}
		touch := -far * touchRatio(d.P)
		if !r.Has(touch) {
			return d.secant(r, side)
		}
		at = side.Sign() * max(side.Sign()*at, side.Sign()*touch)
	}
	slope, _ := d.Derivatives(at)
	return d.through(at, slope, side)
}

// touchRatio is a little more than the root in (0, 1) of (p−1)·rᵖ + p·rᵖ⁻¹ = 1 (Liberti and Pantelides, 2003).
func touchRatio(p float64) float64 {
	if p == 3 {
		return 0.5
	}
	low, high := 0.5, 1.0
	for range 40 {
		if r := (low + high) / 2; math.Pow(r, p-1)*((p-1)*r+p) < 1 {
			low = r
		} else {
			high = r
		}
	}
	return high
}

// secant takes the safer of the lines through the two ends, so rounding in the slope does no harm.
func (d *Def) secant(r Interval, side Side) (Line, bool) {
	if r.Size() > Reach {
		return d.asymptote(r, side)
	}
	if d.Pole() && r.Has(0) {
		return Line{}, false
	}
	slope := 0.0
	if r.Width() > 0 {
		slope = (d.At(r.Hi) - d.At(r.Lo)) / r.Width()
	}
	left, okLeft := d.through(r.Lo, slope, side)
	right, okRight := d.through(r.Hi, slope, side)
	if side.Sign()*right.Const < side.Sign()*left.Const {
		left = right
	}
	return left, okLeft && okRight
}

// asymptote is the secant to an infinite end, for the functions that grow no faster than a line.
func (d *Def) asymptote(r Interval, side Side) (Line, bool) {
	if d.Op != Abs && d.Op != Softplus && d.Op != Huber {
		return Line{}, false
	}
	from, to := r.Lo, math.Inf(1)
	if from < -Reach {
		from, to = r.Hi, math.Inf(-1)
	}
	slope, _ := d.Derivatives(to)
	line, ok := d.through(from, slope, side)
	return line, ok && math.Abs(from) <= Reach
}

// Plane is OnA·a + OnB·b + Const.
type Plane struct{ OnA, OnB, Const float64 }

// McCormick returns the two planes that stay on one side of a·b throughout their ranges
// (McCormick, 1976). One that would rest on a missing end is reported as not usable.
func McCormick(a, b Interval, side Side) (planes [2]Plane, usable [2]bool) {
	if side == Above {
		b.Lo, b.Hi = b.Hi, b.Lo
	}
	for i, corner := range [2][2]float64{{a.Lo, b.Lo}, {a.Hi, b.Hi}} {
		product := corner[0] * corner[1]
		planes[i] = Plane{corner[1], corner[0], -product - side.Sign()*rounding*math.Abs(product)}
		usable[i] = math.Abs(corner[0]) <= Reach && math.Abs(corner[1]) <= Reach
	}
	return planes, usable
}

// Nearest returns the McCormick plane that is nearest to the product at a point.
func Nearest(a, b Interval, atA, atB float64, side Side) (Plane, bool) {
	planes, usable := McCormick(a, b, side)
	height := func(p Plane) float64 { return side.Sign() * (p.OnA*atA + p.OnB*atB + p.Const) }
	if !usable[0] || usable[1] && height(planes[1]) > height(planes[0]) {
		return planes[1], usable[1]
	}
	return planes[0], true
}

// Secants returns, for each argument a of a LogSumExp, a line in a that lies above exp(a − top) on
// the box, where top is the most that any argument reaches.
func (d *Def) Secants(box []Interval) (lines []Line, top float64, ok bool) {
	spans := make([]Interval, len(d.Args))
	top = math.Inf(-1)
	for i, arg := range d.Args {
		spans[i] = Span(arg, box)
		top = max(top, spans[i].Hi)
	}
	exp := Def{Op: Exp}
	for _, r := range spans {
		line, ok := exp.secant(r.Minus(interval.Point(top)), Above)
		if !ok {
			line = Line{0, math.Exp(r.Hi - top)}
		}
		lines = append(lines, Line{line.Slope, line.Const - line.Slope*top + 10*rounding*line.Slope*math.Abs(top)})
	}
	return lines, top, math.Abs(top) <= Reach
}
