package model

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/atom"
)

// edgeSlack is how far below zero an argument may fall, through rounding, and still count as lying
// on the edge of its function's domain.
const edgeSlack = 1e-7

// Value returns e at the point x: NaN or an infinity outside its domain. On the edge
// of the domain a convex product that tends to zero, such as x·log(x) at 0, is zero.
func (e Expr) Value(x []float64) float64 {
	value, _ := e.measure(x, false)
	return value
}

// measure returns the value of e and the size of its largest term.
func (e Expr) measure(x []float64, nudged bool) (value, size float64) {
	value, size = e.Const, math.Abs(e.Const)
	for _, t := range e.Linear {
		part := t.Coef * x[t.Var]
		value, size = value+part, max(size, math.Abs(part))
	}
	for _, t := range e.Calls {
		part := t.Coef * t.Call.value(x, nudged)
		value, size = value+part, max(size, math.Abs(part))
	}
	return value, size
}

// value evaluates the call; when nudged, each argument that is zero is moved just off it.
func (c *Call) value(x []float64, nudged bool) float64 {
	if value, ok := c.plainProduct(x); ok && !nudged {
		return value
	}
	function := atom.Lookup(string(c.Func))
	if function == nil {
		return c.choiceValue(x)
	}
	args := make([]float64, len(c.Args))
	for i, arg := range c.Args {
		if args[i], _ = arg.measure(x, nudged); nudged && args[i] == 0 {
			args[i] = edgeStep
		}
	}
	if slices.ContainsFunc(args, outOfRange) && c.holdsExponential(rescueLevels) {
		if value, ok := c.rescued(x); ok {
			return value
		}
	}
	// A function may swallow a NaN, as a product of powers does beside a zero.
	if c.Func != Mul && slices.ContainsFunc(args, math.IsNaN) {
		return math.NaN()
	}
	value := function.Value(args, c.Params)
	if !math.IsNaN(value) {
		return value
	}
	if c.Func == Mul {
		if !nudged && math.Abs(c.value(x, true)) < c.limitThreshold() {
			return 0
		}
		return value
	}
	for i, arg := range args {
		if -edgeSlack <= arg && arg < 0 {
			args[i] = 0
		}
	}
	return function.Value(args, c.Params)
}

// True reports whether the literal holds at x.
func (l Literal) True(x []float64) bool { return (x[l.Var] > 0.5) != l.Negated }

// plainProduct is a short cut for the squares and products of affine expressions, of which a quadratic has many.
func (c *Call) plainProduct(x []float64) (value float64, ok bool) {
	isSquare := c.Func == Pow && len(c.Args) == 1 && len(c.Params) == 1 && c.Params[0] == 2
	if !isSquare && (c.Func != Mul || len(c.Args) != 2) {
		return 0, false
	}
	u, v := &c.Args[0], &c.Args[len(c.Args)-1]
	if !u.IsAffine() || !v.IsAffine() {
		return 0, false
	}
	value = u.Value(x) * v.Value(x)
	return value, !math.IsNaN(value)
}
