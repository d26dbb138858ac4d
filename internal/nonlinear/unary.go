package nonlinear

import (
	"math"

	"github.com/conic-gdp/gdp/internal/interval"
)

// edgeSlack is how far below zero an argument may fall, through rounding, and still count as zero.
const edgeSlack = 1e-9

func isWhole(p float64) bool { return p == math.Trunc(p) }

// Odd reports whether d is an odd power.
func (d *Def) Odd() bool { return d.Op == Pow && isWhole(d.P) && !isWhole(d.P/2) }

func (d *Def) even() bool { return d.Op == Abs || d.Op == Huber || d.Op == Pow && isWhole(d.P/2) }

// Square reports whether d is a square.
func (d *Def) Square() bool { return d.Op == Pow && d.P == 2 }

// Restricted reports whether d takes no negative argument.
func (d *Def) Restricted() bool {
	return d.Op == Log || d.Op == Entropy || d.Op == Pow && !isWhole(d.P)
}

// Pole reports whether d is infinite at zero.
func (d *Def) Pole() bool { return d.Op == Log || d.Op == Pow && d.P < 0 }

// Total reports whether d is defined on all of the box.
func (d *Def) Total(box []Interval) bool {
	if d.Op == Smooth {
		return box[d.A].Meet(d.Curve.Domain) == box[d.A]
	}
	return d.Op != Opaque && !(d.Restricted() && box[d.A].Lo < 0) && !(d.Pole() && box[d.A].Has(0))
}

func power(a, p float64) float64 {
	switch p {
	case 2:
		return a * a
	case -1:
		return 1 / a
	}
	return math.Pow(a, p)
}

// At evaluates a unary definition.
func (d *Def) At(a float64) float64 {
	if a < 0 && a >= -edgeSlack && d.Restricted() {
		a = 0
	}
	switch d.Op {
	case Smooth:
		return d.Curve.At(a)
	case Pow:
		return power(a, d.P)
	case Exp:
		return math.Exp(a)
	case Log:
		return math.Log(a)
	case Entropy:
		return -times(a, math.Log(a))
	case Softplus:
		return max(a, 0) + math.Log1p(math.Exp(-math.Abs(a)))
	case Huber:
		within := min(math.Abs(a), d.P)
		return within * (2*math.Abs(a) - within)
	}
	return math.Abs(a)
}

// Derivatives returns the first two derivatives of a unary definition.
func (d *Def) Derivatives(a float64) (first, second float64) {
	switch d.Op {
	case Smooth:
		return d.Curve.Derivatives(d.Curve.Domain.Clamp(a))
	case Pow:
		if d.P == 2 {
			return 2 * a, 2
		}
		return d.P * power(a, d.P-1), d.P * (d.P - 1) * power(a, d.P-2)
	case Exp:
		e := math.Exp(a)
		return e, e
	case Log:
		return 1 / a, -1 / (a * a)
	case Entropy:
		return -1 - math.Log(a), -1 / a
	case Softplus:
		s := 1 / (1 + math.Exp(-a))
		return s, s * (1 - s)
	case Huber:
		if math.Abs(a) <= d.P {
			return 2 * a, 2
		}
		return math.Copysign(2*d.P, a), 0
	}
	return math.Copysign(1, a), 0
}

// Bend is 1 if a unary definition is convex on a, −1 if it is concave, and otherwise 0.
func (d *Def) Bend(a Interval) float64 {
	switch {
	case d.Op == Smooth:
		return d.Curve.Bend(a)
	case d.Op == Log || d.Op == Entropy || d.Op == Pow && 0 < d.P && d.P < 1:
		return -1
	case d.Odd():
		return a.Sign()
	case d.Pole() && d.even():
		return math.Abs(a.Sign())
	}
	return 1
}

// Slope is 1 if a unary definition never falls on a, −1 if it never rises, and otherwise 0.
func (d *Def) Slope(a Interval) float64 {
	direction := 1.0
	if d.Op == Pow && d.P < 0 {
		direction = -1
	}
	switch {
	case d.Op == Smooth:
		return d.Curve.Slope(a)
	case d.even():
		return direction * a.Sign()
	case d.Odd() && d.P < 0:
		return -math.Abs(a.Sign())
	case d.Op == Entropy:
		return -a.Minus(interval.Point(1 / math.E)).Sign()
	}
	return direction
}

// Image encloses the values of a unary definition where a meets its domain.
func (d *Def) Image(a Interval) Interval {
	switch {
	case d.Restricted() && a.Hi < -edgeSlack:
		return interval.None()
	case d.Restricted():
		a = a.Pos()
	}
	if d.Pole() && a.Size() == 0 {
		if !d.Limit {
			return interval.None()
		}
		if d.Odd() {
			return Reals()
		}
	}
	switch d.Op {
	case Smooth:
		return d.Curve.Image(a)
	case Pow:
		return a.Power(d.P)
	case Exp:
		return a.Exp()
	case Log:
		return a.Log()
	case Entropy:
		return a.Entropy()
	case Softplus:
		return a.Softplus()
	case Huber:
		return interval.Between(d.At(a.Least()), d.At(a.Size()))
	}
	return a.Abs()
}

// Preimage encloses the members of a at which a unary definition takes a value in w.
func (d *Def) Preimage(a, w Interval) Interval {
	switch {
	case d.Op == Smooth:
		return d.Curve.Preimage(a, w)
	case d.Op == Entropy:
		// From e on, x·log x ≥ x.
		return interval.Of(0, max(math.E, -w.Lo))
	case d.Op == Log:
		return d.undone(w)
	case d.Odd():
		nonnegative := interval.AtLeast(0)
		return a.Within(d.undone(w.Meet(nonnegative)), d.undone(w.Neg().Meet(nonnegative)).Neg())
	}
	part := d.undone(w.Pos())
	if d.even() {
		return a.Within(part, part.Neg())
	}
	return part
}

// undone encloses the inverse, on the nonnegatives where there are two.
func (d *Def) undone(w Interval) Interval {
	if w.Empty() {
		return w
	}
	// An inverse can magnify the rounding in the data behind its argument.
	w = w.Widened(rounding)
	switch d.Op {
	case Pow:
		return w.Root(d.P)
	case Exp:
		return w.Log()
	case Log:
		return w.Exp()
	case Softplus:
		return w.SoftplusInverse()
	}
	return interval.Between(d.Inverse(w.Lo), d.Inverse(w.Hi))
}

// Inverse undoes a unary definition other than Entropy and Smooth, on the nonnegatives where there is a choice.
func (d *Def) Inverse(w float64) float64 {
	switch d.Op {
	case Pow:
		return math.Pow(w, 1/d.P)
	case Exp:
		return math.Log(w)
	case Log:
		return math.Exp(w)
	case Softplus:
		return w + math.Log(-math.Expm1(-w))
	case Huber:
		if w <= d.P*d.P {
			return math.Sqrt(w)
		}
		return (w/d.P + d.P) / 2
	}
	return w
}
