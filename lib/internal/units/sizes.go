package units

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// farBound and beyond, a bound says nothing of a variable's size; a nearer one has boundWeight.
	farBound, boundWeight = 1e8, 0.5
	// guardShare of 1, and of the width of its range, is the size below which a bound says nothing either.
	guardShare = 1e-4
	// ridge draws towards size 1 whatever the equations leave open.
	ridge = 1e-4
	// Conjugate gradients stop after mostSteps, or once the residual is accuracy of the first.
	mostSteps, accuracy = 60, 1e-3
)

// logSize is the binary logarithm of a term's size: offset + power·(the unknown at), with at −1 for none.
type logSize struct {
	offset, power float64
	at            int32
}

var one = logSize{at: -1}

func (s logSize) times(k float64) logSize { return logSize{s.offset * k, s.power * k, s.at} }

func (s logSize) scaled(coef float64) logSize {
	s.offset += math.Log2(math.Abs(coef))
	return s
}

// equation asks that its parts add up to zero.
type equation [3]logSize

// balance has an unknown for the logarithm of the size of each variable, sum and product.
type balance struct {
	model     *model.Model
	unknowns  int32
	equations []equation
	calls     map[*model.Call]logSize
}

// estimateSizes returns the binary logarithm of each variable's typical size, and 0 for a discrete one.
// It is the scaling of Curtis and Reid carried through nonlinear terms: least squares, in logarithms,
// on the wish that the terms of each sum be alike and the arguments of exp and log be of size 1.
func estimateSizes(m *model.Model) []float64 {
	b := balance{model: m, unknowns: int32(len(m.Vars)), calls: map[*model.Call]logSize{}}
	for i := range m.Vars {
		v := &m.Vars[i]
		for _, bound := range []float64{v.Lower, v.Upper} {
			// A tiny bound on a variable that has much more room only keeps it away from zero.
			isGuard := math.Abs(bound) < guardShare*min(1, v.Upper-v.Lower)
			if !v.Discrete() && bound != 0 && math.Abs(bound) < farBound && !isGuard {
				b.equate(b.variable(model.Var(i)).times(boundWeight), one.scaled(bound).times(boundWeight), one)
			}
		}
	}
	objective := m.Objective.Expr
	objective.Const = 0
	b.sum(objective)
	m.Walk(func(block *model.Block) {
		for i := range block.Constraints {
			eachRow(block.Constraints[i].Prop, func(_ model.Prop, sides []model.Expr) { b.sum(sides...) })
		}
	})
	return b.solve()[:len(m.Vars)]
}

// equate wishes that whole be the product of two factors.
func (b *balance) equate(whole, factor, other logSize) {
	if len(b.equations) == cap(b.equations) {
		b.equations = slices.Grow(b.equations, len(b.equations)) // append alone would copy a long list five times over
	}
	b.equations = append(b.equations, equation{whole.times(-1), factor, other})
}

func (b *balance) unknown() logSize {
	b.unknowns++
	return logSize{power: 1, at: b.unknowns - 1}
}

func (b *balance) variable(v model.Var) logSize {
	if b.model.Vars[v].Discrete() {
		return one
	}
	return logSize{power: 1, at: int32(v)}
}

// sum returns the common size of all the terms of some expressions.
func (b *balance) sum(parts ...model.Expr) logSize {
	size, count := one, 0
	add := func(coef float64, term logSize) {
		if coef == 0 || math.IsInf(coef, 0) {
			return
		}
		switch term, count = term.scaled(coef), count+1; count {
		case 1:
			size = term
			return
		case 2:
			first := size
			size = b.unknown()
			b.equate(size, first, one)
		}
		b.equate(size, term, one)
	}
	for _, e := range parts {
		add(e.Const, one)
		for _, t := range e.Linear {
			add(t.Coef, b.variable(t.Var))
		}
		for _, t := range e.Calls {
			add(t.Coef, b.call(t.Call))
		}
	}
	return size
}

func (b *balance) call(c *model.Call) logSize {
	size, known := b.calls[c]
	switch {
	case known:
	case c.Func == model.Pow:
		size = b.sum(c.Args[0]).times(c.Params[0])
	case c.Func == model.Mul:
		size = b.unknown()
		b.equate(size, b.sum(sampled(c.Args[0])), b.sum(sampled(c.Args[1])))
	case keepsUnits(c.Func):
		size = b.sum(c.Args...)
	default:
		size = one
		b.equate(one, b.sum(c.Args...), one)
	}
	b.calls[c] = size
	return size
}

// sampled keeps a few, evenly spread, of the terms of a long factor, of which a dense quadratic form has one for each variable.
func sampled(e model.Expr) model.Expr {
	const mostTerms = 32
	if n := len(e.Linear); n > 2*mostTerms {
		terms := make([]model.Term, mostTerms)
		for k := range terms {
			terms[k] = e.Linear[k*n/mostTerms]
		}
		e.Linear = terms
	}
	return e
}

// solve runs conjugate gradients on the normal equations, preconditioned by their diagonal.
func (b *balance) solve() []float64 {
	vector := func() []float64 { return make([]float64, b.unknowns) }
	x, residual, diagonal, scaled, direction, image := vector(), vector(), vector(), vector(), vector(), vector()
	floats.AddConst(ridge, diagonal)
	for _, e := range b.equations {
		for _, part := range e {
			if part.at >= 0 {
				residual[part.at] -= part.power * (e[0].offset + e[1].offset + e[2].offset)
				diagonal[part.at] += part.power * part.power
			}
		}
	}
	size := floats.Dot(residual, floats.DivTo(direction, residual, diagonal))
	for step, goal := 0, accuracy*accuracy*size; step < mostSteps && size > goal; step++ {
		b.multiply(image, direction)
		length := size / floats.Dot(direction, image)
		floats.AddScaled(x, length, direction)
		floats.AddScaled(residual, -length, image)
		next := floats.Dot(residual, floats.DivTo(scaled, residual, diagonal))
		floats.AddScaledTo(direction, scaled, next/size, direction)
		size = next
	}
	if floats.HasNaN(x) {
		clear(x)
	}
	return x
}

func (b *balance) multiply(dst, x []float64) {
	floats.ScaleTo(dst, ridge, x)
	for i := range b.equations {
		value, e := 0.0, &b.equations[i]
		for _, part := range e {
			if part.at >= 0 {
				value += part.power * x[part.at]
			}
		}
		for _, part := range e {
			if part.at >= 0 {
				dst[part.at] += part.power * value
			}
		}
	}
}
