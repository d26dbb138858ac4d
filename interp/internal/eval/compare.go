package eval

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// link is one comparison of a chain.
type link struct {
	x *lang.Compare
	i int
	// slack is the relative error forgiven between constants.
	slack float64
}

func (l link) op() lang.Op      { return l.x.Ops[l.i] }
func (l link) left() lang.Expr  { return l.x.Operands[l.i] }
func (l link) right() lang.Expr { return l.x.Operands[l.i+1] }

func (e *Evaluator) comparison(x *lang.Compare) Value {
	readings := e.readings
	a := e.eval(x.Operands[0])
	var all Value
	for i, op := range x.Ops {
		l, b := link{x, i, e.slack}, e.eval(x.Operands[i+1])
		if e.readings != readings {
			l.slack = model.Tolerance // a solver's figures are good to no more
		}
		var v Value
		switch {
		case op == lang.In || op == lang.NotIn:
			v = e.membership(l, a, b)
		case a.kind == array || b.kind == array:
			e.doubtStretched(a, b)
			v = e.zipEach(x, a, b, func(a, b Value) Value { return e.compare(l, a, b) })
		default:
			v = e.compare(l, a, b)
		}
		a = b
		if i == 0 {
			all = v
		} else {
			all = e.zipEach(x, all, v, func(p, q Value) Value { return e.connect(x, lang.And, []Value{p, q}) })
		}
	}
	return all
}

func (e *Evaluator) compare(l link, a, b Value) Value {
	switch {
	case a.isConstant() && b.isConstant():
		return boolValue(holds(l.op(), a.num, b.num, l.slack))
	case a.kind == text && b.kind == text:
		return boolValue(holds(l.op(), float64(cmp.Compare(a.text(), b.text())), 0, 0))
	case (l.op() == lang.Equal || l.op() == lang.NotEqual) && a.isKey() && b.isKey():
		return boolValue(slices.EqualFunc(flatten(nil, a), flatten(nil, b), sameComponent) == (l.op() == lang.Equal))
	case (l.op() == lang.Equal || l.op() == lang.NotEqual) && a.kind == set && b.kind == set:
		subset, _ := a.set().within(b.set())
		return boolValue((subset && a.set().n == b.set().n) == (l.op() == lang.Equal))
	}
	if l.op() == lang.Equal && (a.isComplex() || b.isComplex()) {
		return e.complexEqual(l, a, b)
	}
	a, b = e.scalar(l.left(), a), e.scalar(l.right(), b)
	left, right := a.expr(), b.expr()
	if math.IsInf(left.Const, 0) || math.IsInf(right.Const, 0) {
		return boolValue(holds(l.op(), left.Const, right.Const, 0))
	}
	switch l.op() {
	case lang.LessEq:
		return e.proposition(l.x, left.AtMost(right), a, b)
	case lang.GreaterEq:
		return e.proposition(l.x, left.AtLeast(right), a, b)
	case lang.Equal:
		return e.proposition(l.x, left.Equals(right), a, b)
	}
	return e.proposition(l.x, e.strict(l, left, right), a, b)
}

func holds(op lang.Op, a, b, slack float64) bool {
	if a == math.Trunc(a) && b == math.Trunc(b) {
		slack = 0 // whole numbers carry no rounding error
	}
	switch op {
	case lang.Less:
		return a < b
	case lang.Greater:
		return a > b
	case lang.LessEq:
		return a <= b || near(a, b, slack)
	case lang.GreaterEq:
		return a >= b || near(a, b, slack)
	}
	return near(a, b, slack) == (op == lang.Equal)
}

// strict states `<`, `>` or `!=`, which needs sides that move in whole steps.
func (e *Evaluator) strict(l link, left, right model.Expr) model.Prop {
	limit := right.Const - left.Const
	if whole := math.Round(limit); math.Abs(limit-whole) <= roundingSlack {
		limit = whole // or k > 0.3 / 0.1 would admit 3, as k <= 0.3 / 0.1 does
	}
	left.Const, right.Const = 0, 0
	if !e.whole(left) || !e.whole(right) {
		a, b := brief(l.left()), brief(l.right())
		fault := e.fault(l.left().Where().Through(l.right()), "a strict comparison needs sides that are always whole numbers")
		switch l.op() {
		case lang.Less:
			panic(fault.WithHint("write `%s <= %s`, or keep a margin: `%s <= %s - %g`", a, b, a, b, margin))
		case lang.Greater:
			panic(fault.WithHint("write `%s >= %s`, or keep a margin: `%s >= %s + %g`", a, b, a, b, margin))
		}
		panic(fault.WithHint("keep a margin: `%s <= %s - %g or %s >= %s + %g`", a, b, margin, a, b, margin))
	}
	below := left.AtMost(right.Plus(model.Constant(math.Ceil(limit) - 1)))
	above := left.AtLeast(right.Plus(model.Constant(math.Floor(limit) + 1)))
	switch l.op() {
	case lang.Less:
		return below
	case lang.Greater:
		return above
	}
	return model.Or{below, above}
}

func (e *Evaluator) membership(l link, a, b Value) Value {
	var v Value
	switch {
	case b.kind == cone:
		v = e.inCone(l, a, b.ref.([]factor))
	case b.kind == array && b.array().Len() == 2 && len(b.array().axes) == 1 && isList(l.right()) && !a.isKey():
		panic(e.fault(l.x, "`in [a, b]` gives bounds only where a variable is declared").
			WithHint("write `%s <= %s <= %s`", e.Text(b.array().At(0)), brief(l.left()), e.Text(b.array().At(1))))
	case b.kind != set && b.kind != array && b.kind != mapping:
		e.expected(l.right(), "a set or a cone", b)
	default:
		s := e.toSet(l.right(), b)
		v = e.mapEach(a, func(a Value) Value { return e.inSet(l, a, s) })
	}
	if l.op() == lang.NotIn {
		return e.negate(l.x, v, "be negated")
	}
	return v
}

func isList(x lang.Expr) bool {
	switch x.(type) {
	case *lang.List, *lang.Numbers:
		return true
	}
	return false
}

// inSet tests a constant, and confines an expression to the members of a set of numbers.
func (e *Evaluator) inSet(l link, a Value, s *Set) Value {
	if a.isKey() {
		mark := len(e.keys)
		e.keys = flatten(e.keys, a)
		key := e.keys[mark:]
		if s.n > 0 && len(key) != s.arity {
			e.fail(l.x, "%s has %s, but the members of %s have %d", quote(l.left()), plural(len(key), "component", "components"), quote(l.right()), s.arity)
		}
		e.keys = e.keys[:mark]
		return boolValue(s.find(key) >= 0 || len(key) == 1 && l.slack > 0 && nearWhole(key[0], s, l.slack))
	}
	a = e.scalar(l.left(), a)
	if a.kind == number {
		return e.inSet(l, a, s)
	}
	choices := make([]Value, s.n)
	for i := range choices {
		member := numberValue(e.toNumber(l.right(), s.at(i)))
		choices[i] = e.proposition(l.x, a.expr().Equals(member.expr()), a)
	}
	return e.connect(l.x, lang.Or, choices)
}

// nearWhole reports whether a computed number is within slack of a whole member of s.
func nearWhole(v Value, s *Set, slack float64) bool {
	return v.kind == number && near(v.num, math.Round(v.num), slack) && s.find([]Value{numberValue(math.Round(v.num))}) >= 0
}
