package detect

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// objectiveIndex stands for the objective where a constraint's place is expected.
	objectiveIndex = -1
	// A kept square is multiplied out if it has no more than shortSquare variables and
	// its constant, squared, is below smallOffset; any other gets a variable of its own.
	shortSquare, smallOffset = 3, 1e4
)

// outerFunction is offset + k·f(side·v): a rising function of v that was taken off the objective.
type outerFunction struct {
	offset, k, side float64
	f               model.Func
	params          []float64
}

func (o outerFunction) argument(v float64) []float64 {
	if v *= o.side; o.f != model.Exp && o.f != model.Softplus && !isOddPower(o.f, o.params) {
		v = max(v, 0)
	}
	return []float64{v}
}

func isOddPower(f model.Func, params []float64) bool {
	return f == model.Pow && params[0] > 0 && atom.IsWhole(params[0]) && !atom.IsEven(params[0])
}

func (o outerFunction) value(v float64) float64 {
	return o.offset + o.k*atom.Lookup(string(o.f)).Value(o.argument(v), o.params)
}

func (o outerFunction) slope(v float64) float64 {
	slope := []float64{0}
	atom.Lookup(string(o.f)).Gradient(slope, o.argument(v), o.params)
	return o.k * o.side * slope[0]
}

func wantedOfObjective(o model.Objective) atom.Curvature {
	if o.Maximize {
		return atom.Concave
	}
	return atom.Convex
}

// objective states the objective in the outermost block and returns its conic form.
func (c *converter) objective() model.Objective {
	o := c.source.Objective
	if o.Expr.IsAffine() {
		return o
	}
	c.begin(&model.Constraint{Pos: o.Pos, Note: "the objective"}, objectiveIndex)
	written, want := o.Expr, wantedOfObjective(o)
	var ok bool
	if o.Expr, ok = c.stateObjective(c.prepared(written), want); ok {
		return o
	}
	if s := c.fixing([]model.Expr{written}); s != nil {
		if o.Expr, ok = c.stateObjective(c.tidy(s.apply(written)), want); ok {
			return o
		}
	}
	c.faults = append(c.faults, fault{scope: c.scope})
	if o.Expr = written; c.options.Partial {
		o.Expr = c.convexPart(written, want)
	}
	return o
}

func (c *converter) stateObjective(e model.Expr, want atom.Curvature) (model.Expr, bool) {
	if c.options.KeepQuadratic {
		if kept, ok := c.keepQuadratic(e, want); ok {
			return kept, true
		}
	}
	var proved model.Expr
	facts, ok := c.withImplied([]model.Expr{e}, func() (ok bool) {
		proved, c.result.outer, ok = c.proveObjective(e, want, 0)
		return ok
	})
	if !ok {
		return e, false
	}
	c.stateFacts(facts)
	return c.lowered(proved), true
}

// proveObjective proves the objective itself, or something of which it is a rising function.
func (c *converter) proveObjective(e model.Expr, want atom.Curvature, depth int) (model.Expr, []outerFunction, bool) {
	if proved, ok := c.prove(e, want); ok {
		if inner, outer, ok := c.betterScaled(proved, sideOf(want)); ok {
			c.step("the objective is a rising function of %s, which is better scaled", inner)
			return inner, []outerFunction{outer}, true
		}
		return proved, nil, true
	}
	if c.options.Partial || depth >= maxRestatements {
		return e, nil, false
	}
	for _, peel := range []func(model.Expr, atom.Curvature) (model.Expr, outerFunction, bool){c.peelFunction, c.peelDegree, c.peelExp} {
		value, guards := splitGuards(e)
		inner, outer, ok := peel(value, want)
		var rest []outerFunction
		if ok && c.try(func() bool {
			inner = c.tidy(inner.Plus(guards))
			c.step("the objective is a rising function of %s", inner)
			inner, rest, ok = c.proveObjective(inner, want, depth+1)
			return ok
		}) {
			return inner, append([]outerFunction{outer}, rest...), true
		}
	}
	return e, nil, false
}

// betterScaled takes the logarithm of an objective that is only exponentials and cannot
// come near zero, as that of a geometric program may be 1e12 or 1e-12.
func (c *converter) betterScaled(proved model.Expr, side float64) (model.Expr, outerFunction, bool) {
	e := proved.Scale(side)
	if len(e.Linear) > 0 || c.options.Partial || !c.options.KeepQuadratic {
		return e, outerFunction{}, false
	}
	if logs, ok := exponents(e); ok && c.rangeOf(exprOf(e.Calls...)).Lo > 0 {
		inner := logs[0]
		if len(logs) > 1 {
			inner = model.LogSumExp.Of(logs...)
		}
		return inner.Scale(side), outerFunction{proved.Const, side, side, model.Exp, nil}, true
	}
	return e, outerFunction{}, false
}

// peelFunction takes a monotone function off the objective. It must not be one that stays
// bounded while its argument runs away, nor the reverse.
func (c *converter) peelFunction(e model.Expr, want atom.Curvature) (model.Expr, outerFunction, bool) {
	if len(e.Linear) > 0 || len(e.Calls) != 1 || atomOf(e.Calls[0].Call) == nil || atomOf(e.Calls[0].Call).Inverse == nil {
		return e, outerFunction{}, false
	}
	k, f := e.Calls[0].Coef, e.Calls[0].Call
	arg, side := f.Args[0], math.Copysign(1, k)
	if f.Func == model.Pow && f.Params[0] < 0 {
		side = -side
	}
	r, shrinks := c.rangeOf(arg), side*sideOf(want) > 0
	inner, ok := arg.Scale(side), true
	switch {
	case f.Func == model.Exp || f.Func == model.Softplus:
		ok = !shrinks || isFinite(r.Lo)
	case f.Func == model.Log:
		inner, ok = inner.Plus(guard.Of(arg)), (!shrinks || r.Lo > 0) && !c.overflows(arg)
	case f.Params[0] < 0:
		ok = r.Lo > 0 && (shrinks || isFinite(r.Hi))
	case !atom.IsWhole(f.Params[0]):
		inner = inner.Plus(guard.Of(arg))
	default:
		ok = r.Lo >= 0 || isOddPower(f.Func, f.Params)
	}
	return inner, outerFunction{e.Const, k, side, f.Func, f.Params}, ok
}

// overflows reports whether e adds up an exponential that its bounds take beyond floating point.
func (c *converter) overflows(e model.Expr) bool {
	return slices.ContainsFunc(e.Calls, func(t model.CallTerm) bool {
		if t.Call.Func != model.Exp {
			return false
		}
		most := c.rangeOf(t.Call.Args[0]).Hi
		return isFinite(most) && !isFinite(math.Exp(most))
	})
}

// soleProduct writes an objective as a constant plus a multiple of one nonnegative product.
func (c *converter) soleProduct(e model.Expr) (monomial, bool) {
	if len(e.Linear) > 0 || len(e.Calls) != 1 {
		return monomial{}, false
	}
	m, ok := c.signed(c.flatten(c.overOneDivisor(exprOf(e.Calls...))), false)
	return m, ok && len(m.active()) > 0
}

// peelDegree finds that a product of positive powers is a power of their geometric mean.
func (c *converter) peelDegree(e model.Expr, _ atom.Curvature) (model.Expr, outerFunction, bool) {
	m, ok := c.soleProduct(e)
	degree := 0.0
	for _, f := range m.factors {
		degree, ok = degree+f.power, ok && f.power >= 0
	}
	if !ok || degree == 1 {
		return e, outerFunction{}, false
	}
	side := math.Copysign(1, m.coef)
	mean := powersOf(monomial{1, m.active()}.raised(1 / degree).factors)
	return mean.Scale(side).Plus(m.lostGuards()), outerFunction{e.Const, m.coef, side, model.Pow, []float64{degree}}, true
}

// peelExp maximises the logarithm of a product that is never zero.
func (c *converter) peelExp(e model.Expr, want atom.Curvature) (model.Expr, outerFunction, bool) {
	m, ok := c.soleProduct(e)
	side := math.Copysign(1, m.coef)
	if !ok || side*sideOf(want) > 0 || !c.cannotVanish(m.active()) {
		return e, outerFunction{}, false
	}
	return logOf(monomial{1, m.factors}).Scale(side), outerFunction{e.Const, m.coef, side, model.Exp, nil}, true
}

// keepQuadratic states all of the objective but its quadratic part, if that is convex by itself.
func (c *converter) keepQuadratic(e model.Expr, want atom.Curvature) (model.Expr, bool) {
	quadratic, others := splitQuadratic(e)
	if quadratic.IsAffine() {
		return e, false
	}
	side := sideOf(want)
	q, ok := c.splitConvex(quadratic.Scale(side), false)
	if !ok {
		return e, false
	}
	proved, ok := c.prove(exprOf(others...), want)
	if !ok {
		return e, false
	}
	c.function = model.QuadOverLin
	for i, t := range q.written {
		if len(t.u.Linear) > shortSquare || t.coef*t.u.Const*t.u.Const > smallOffset {
			variable := c.newHelper(nil).Expr()
			c.row(c.affine(variable), c.affine(*t.u), model.Equal)
			q.written[i].u = &variable
		}
	}
	entries, rest, ok := multiplyOut(q.written, q.rest)
	if !ok {
		return e, false
	}
	kept := rest.Scale(side).Plus(c.lowered(proved))
	if len(entries) > 0 {
		q.form = mergeEntries(append(entries, q.form...))
	}
	kept.Calls = productsOf(q.form, side)
	return kept, true
}

// productsOf writes side times a sorted form row by row: each variable times a sum of itself and later ones.
func productsOf(form []entry, side float64) (rows []model.CallTerm) {
	terms := mapped(form, func(e entry) model.Term { return model.Term{Coef: e.coef, Var: e.j} })
	for from, to := 0, 0; from < len(form); from = to {
		for to < len(form) && form[to].i == form[from].i {
			to++
		}
		row := &model.Call{Func: model.Mul, Args: []model.Expr{form[from].i.Expr(), {Linear: terms[from:to:to]}}}
		rows = append(grown(rows), model.CallTerm{Coef: side, Call: row})
	}
	return rows
}

// convexPart states the terms of an objective that have the wanted curvature, and leaves
// the others. The quadratic terms count as one.
func (c *converter) convexPart(e model.Expr, want atom.Curvature) model.Expr {
	quadratic, others := splitQuadratic(e)
	var sum model.Sum
	for _, part := range append(parts(exprOf(others...)), quadratic) {
		if proved, ok := c.prove(c.tidy(part), want); ok {
			part = c.lowered(proved)
		}
		sum.Add(1, part)
	}
	return sum.Expr()
}
