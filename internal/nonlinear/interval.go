package nonlinear

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// rounding is the relative error allowed for in each end that is computed.
	rounding = 1e-14
	// vast stands in for an end that has overflowed towards the other one.
	vast = 1e100
)

// Interval is a closed range. An end may be infinite; crossed ends mean that it is empty.
type Interval struct{ Lo, Hi float64 }

// Reals returns the whole line.
func Reals() Interval { return Interval{math.Inf(-1), math.Inf(1)} }

func nothing() Interval { return Interval{math.Inf(1), math.Inf(-1)} }

// Empty reports whether the ends are crossed.
func (a Interval) Empty() bool { return a.Lo > a.Hi }

// Width is the distance between the ends.
func (a Interval) Width() float64 { return a.Hi - a.Lo }

// Size is the largest magnitude of a member.
func (a Interval) Size() float64 { return max(-a.Lo, a.Hi) }

// Clamp returns the member nearest to v.
func (a Interval) Clamp(v float64) float64 { return min(max(v, a.Lo), a.Hi) }

// Bounded reports whether both ends are finite.
func (a Interval) Bounded() bool { return Finite(a.Lo) && Finite(a.Hi) }

// Has reports whether v is a member.
func (a Interval) Has(v float64) bool { return a.Lo <= v && v <= a.Hi }

// Sign is 1 if no member is negative, otherwise −1 if none is positive, otherwise 0.
func (a Interval) Sign() float64 {
	switch {
	case a.Lo >= 0:
		return 1
	case a.Hi <= 0:
		return -1
	}
	return 0
}

// Meet returns the common members.
func (a Interval) Meet(b Interval) Interval { return Interval{max(a.Lo, b.Lo), min(a.Hi, b.Hi)} }

// Join returns the least interval that holds both.
func (a Interval) Join(b Interval) Interval {
	switch {
	case a.Empty():
		return b
	case b.Empty():
		return a
	}
	return Interval{min(a.Lo, b.Lo), max(a.Hi, b.Hi)}
}

func (a Interval) negated() Interval { return Interval{-a.Hi, -a.Lo} }

func (a Interval) positive() Interval { return Interval{max(a.Lo, 0), a.Hi + 0} }

func (a Interval) abs() Interval { return Interval{max(a.Lo, -a.Hi, 0), max(-a.Lo, a.Hi)} }

// outward allows for rounding and overflow in ends that were computed.
func outward(lo, hi float64) Interval {
	if lo != lo {
		lo = math.Inf(-1)
	}
	if hi != hi {
		hi = math.Inf(1)
	}
	lo, hi = min(lo, vast), max(hi, -vast)
	return Interval{lo - rounding*math.Abs(lo), hi + rounding*math.Abs(hi)}
}

// between encloses two computed values.
func between(u, v float64) Interval { return outward(min(u, v), max(u, v)) }

// times multiplies two ends: an infinite one is never reached, so zero times it is zero.
func times(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

// Times encloses the products of members.
func (a Interval) Times(b Interval) Interval {
	p, q, r, s := times(a.Lo, b.Lo), times(a.Lo, b.Hi), times(a.Hi, b.Lo), times(a.Hi, b.Hi)
	return outward(min(p, q, r, s), max(p, q, r, s))
}

// Factor encloses the members of a that, times some member of b, give a member of product.
func (a Interval) Factor(product, b Interval) Interval {
	if product.Has(0) && b.Has(0) {
		return a
	}
	part := func(product, b Interval) Interval {
		if b.Hi <= 0 {
			return nothing()
		}
		return product.Times(Interval{1 / b.Hi, 1 / max(b.Lo, 0)})
	}
	return a.nearer(part(product, b), part(product.negated(), b.negated()))
}

// nearer encloses the union of two pieces, without one that lies clearly outside a. A piece that
// rounding alone may have moved outside is kept, for the caller to judge.
func (a Interval) nearer(p, q Interval) Interval {
	const clearly = 1e-9
	misses := func(piece Interval) bool {
		m := piece.Meet(a)
		return piece.Empty() || m.Lo-m.Hi > clearly*max(math.Abs(m.Lo), math.Abs(m.Hi))
	}
	switch missP, missQ := misses(p), misses(q); {
	case missP && !missQ:
		return q
	case missQ && !missP:
		return p
	case missP && !p.Empty() && !q.Empty():
		if p.Meet(a).Width() > q.Meet(a).Width() {
			return p
		}
		return q
	}
	return p.Join(q)
}

// Span encloses the values of an affine expression over a box.
func Span(sum conic.Affine, box []Interval) Interval {
	lo, hi := sum.Const, sum.Const
	sizeLo, sizeHi := math.Abs(lo), math.Abs(hi)
	for _, t := range sum.Terms {
		u, v := times(t.Coef, box[t.Var].Lo), times(t.Coef, box[t.Var].Hi)
		if t.Coef < 0 {
			u, v = v, u
		}
		lo, hi, sizeLo, sizeHi = lo+u, hi+v, sizeLo+math.Abs(u), sizeHi+math.Abs(v)
	}
	if len(sum.Terms) == 1 && math.Abs(sum.Terms[0].Coef) == 1 {
		return outward(lo, hi) // one addition is right to its last digit
	}
	return outward(Lowered(lo, sizeLo), -Lowered(-hi, sizeHi))
}

// Lowered allows for the rounding in a sum whose terms add up to size in magnitude. Small terms
// that cancel exactly are taken at their word, so that 3x − 1 keeps its sign where x ≥ 1/3. Large
// ones are not: they may have swallowed the others.
func Lowered(sum, size float64) float64 {
	const small = 1e3
	if sum == 0 && size <= small {
		return 0
	}
	return sum - rounding*size
}

// Range encloses the values of the definition where the box meets its domain.
func (d *Def) Range(box []Interval) Interval {
	switch d.Op {
	case Linear:
		return Span(d.Sum, box)
	case Mul:
		return box[d.A].Times(box[d.B])
	case Max, LogSumExp:
		return outward(
			d.peak(func(arg conic.Affine) float64 { return Span(arg, box).Lo }),
			d.peak(func(arg conic.Affine) float64 { return Span(arg, box).Hi }))
	case Opaque:
		args := make([]Interval, len(d.Args))
		for i, arg := range d.Args {
			args[i] = Span(arg, box)
		}
		r := d.Function.Range(args)
		return outward(r.Lo, r.Hi)
	}
	return d.Image(box[d.A])
}
