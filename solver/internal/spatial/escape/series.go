package escape

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// logOrder is the power of t that stands for log t: it grows, and more slowly than any root.
	logOrder = 1.0 / (1 << 30)
	// Terms cancel if their sum is below cancelled times their sizes.
	cancelled = 1e-13
	// Terms larger than hiding that cancel could hide a sum that matters, so nothing is known from their order down.
	hiding = 1e10
	// longest is the most terms that a series keeps, and the highest power that is multiplied out.
	longest = 16
)

// term is coef·t^order.
type term struct{ coef, order float64 }

// series is a value for large t: its terms in falling order, plus something that grows no faster
// than t^rest. A rest of −Inf means that the terms are all, and one of +Inf that nothing is known.
type series struct {
	terms []term
	rest  float64
}

func unknown() series { return series{rest: math.Inf(1)} }

func exactly(terms ...term) series { return collect(terms, math.Inf(-1)) }

// collect adds up the terms of each order, and drops those that the rest hides.
func collect(terms []term, rest float64) series {
	slices.SortStableFunc(terms, func(a, b term) int { return cmp.Compare(b.order, a.order) })
	s := series{rest: rest}
	for i := 0; i < len(terms) && terms[i].order > s.rest; {
		sum, size := term{order: terms[i].order}, 0.0
		for ; i < len(terms) && terms[i].order == sum.order; i++ {
			sum.coef, size = sum.coef+terms[i].coef, size+math.Abs(terms[i].coef)
		}
		switch {
		case !nonlinear.Finite(size):
			return unknown()
		case len(s.terms) == longest:
			s.rest = sum.order
		case math.Abs(sum.coef) > cancelled*size:
			s.terms = append(s.terms, sum)
		case size > hiding:
			s.rest = sum.order
		}
	}
	return s
}

func (s series) isExact() bool { return math.IsInf(s.rest, -1) }

// order is how fast the series grows at most.
func (s series) order() float64 {
	if len(s.terms) == 0 {
		return s.rest
	}
	return s.terms[0].order
}

// sign is that of the series for all large t, or NaN if that is not known.
func (s series) sign() float64 {
	switch {
	case len(s.terms) > 0:
		return math.Copysign(1, s.terms[0].coef)
	case s.isExact():
		return 0
	}
	return math.NaN()
}

func (s series) constant() (value float64, ok bool) {
	if len(s.terms) == 1 {
		return s.terms[0].coef, s.isExact() && s.order() == 0
	}
	return 0, s.sign() == 0
}

func affine(a conic.Affine, values []series) series {
	terms, rest := []term{{a.Const, 0}}, math.Inf(-1)
	for _, t := range a.Terms {
		for _, own := range values[t.Var].terms {
			terms = append(terms, term{t.Coef * own.coef, own.order})
		}
		rest = max(rest, values[t.Var].rest)
	}
	return collect(terms, rest)
}

func (s series) times(other series) series {
	if math.IsInf(s.rest, 1) || math.IsInf(other.rest, 1) {
		return unknown()
	}
	var terms []term
	for _, a := range s.terms {
		for _, b := range other.terms {
			terms = append(terms, term{a.coef * b.coef, a.order + b.order})
		}
	}
	return collect(terms, max(s.rest+other.order(), other.rest+s.order()))
}

// spread is the order of what follows the first term, relative to that.
func (s series) spread() float64 {
	return series{s.terms[1:], s.rest}.order() - s.order()
}

func (s series) power(p float64) series {
	if p == math.Trunc(p) && 0 < p && p <= longest {
		product := s
		for range int(p) - 1 {
			product = product.times(s)
		}
		return product
	}
	if len(s.terms) == 0 {
		return unknown()
	}
	return collect([]term{{math.Pow(s.terms[0].coef, p), p * s.order()}}, p*s.order()+s.spread())
}

func (s series) log() series {
	// A logarithm within a logarithm has no order of its own.
	if order := s.order(); s.sign() != 1 || math.Mod(order, 1.0/1024) != 0 {
		return unknown()
	}
	return collect([]term{{s.order(), logOrder}, {math.Log(s.terms[0].coef), 0}}, s.spread())
}

// exp knows only of an argument that falls without limit.
func (s series) exp() series {
	const vanishing = -1000
	if s.order() > 1.0/1024 && s.sign() < 0 {
		return series{rest: vanishing}
	}
	return unknown()
}

// define returns the series of a definition.
func define(d *nonlinear.Def, values []series, scratch []float64) series {
	fixed := true
	d.EachArg(func(v int32) {
		value, ok := values[v].constant()
		scratch[v], fixed = value, fixed && ok
	})
	if d.Unary() && !fixed {
		if value, atPole := tangentAtPole(d, values[d.A]); atPole {
			return value
		}
		if value, isSmooth := taylor(d, values[d.A]); isSmooth {
			return value
		}
	}
	switch a := values[d.A]; {
	case fixed:
		return exactly(term{d.Value(scratch), 0})
	case d.Op == nonlinear.Linear:
		return affine(d.Sum, values)
	case d.Op == nonlinear.Mul:
		return a.times(values[d.B])
	case d.Op == nonlinear.LogSumExp || d.Op == nonlinear.Opaque:
		return settled(d, values, scratch)
	case d.Op == nonlinear.Pow:
		return a.power(d.P)
	case d.Op == nonlinear.Log:
		return a.log()
	case d.Op == nonlinear.Entropy:
		return a.times(a.log()).times(exactly(term{-1, 0}))
	case d.Op == nonlinear.Exp:
		return a.exp()
	case d.Op == nonlinear.Abs:
		return a.times(exactly(term{a.sign(), 0}))
	case d.Op == nonlinear.Softplus && a.order() > 0 && a.sign() > 0:
		return collect(slices.Clone(a.terms), max(a.rest, 0))
	case d.Op == nonlinear.Softplus && a.order() > 0:
		return a.exp()
	case d.Op == nonlinear.Huber && a.order() < 0:
		return a.times(a)
	case d.Op == nonlinear.Huber && a.order() > 0:
		return collect(a.times(exactly(term{2 * d.P * a.sign(), 0})).terms, max(a.rest, 0))
	case d.Op == nonlinear.Max:
		top := affine(d.Args[0], values)
		for _, arg := range d.Args[1:] {
			pair := []series{top, affine(arg, values)}
			switch lead := affine(conic.Affine{Terms: []conic.Term{{Var: 0, Coef: 1}, {Var: 1, Coef: -1}}}, pair).sign(); {
			case math.IsNaN(lead):
				return unknown()
			case lead < 0:
				top = pair[1]
			}
		}
		return top
	}
	return unknown()
}
