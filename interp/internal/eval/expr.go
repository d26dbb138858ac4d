package eval

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lang"
)

// eval returns the value of an expression.
func (e *Evaluator) eval(x lang.Expr) Value {
	if e.behind && !e.careful {
		return e.evalCurrent(x)
	}
	if e.host.Watch != nil {
		e.watch(x)
	}
	e.depth++
	v := e.node(x)
	e.depth--
	return v
}

func (e *Evaluator) node(x lang.Expr) Value {
	switch x := x.(type) {
	case *lang.Number:
		return numberValue(x.Value)
	case *lang.Name:
		return e.read(x, e.name(x))
	case *lang.Index:
		return e.read(x, e.index(x, names))
	case *lang.Member:
		return e.read(x, e.member(x, names))
	case *lang.Product:
		return e.product(x)
	case *lang.Sum:
		return e.sum(x)
	case *lang.Unary:
		return e.unary(x)
	case *lang.Binary:
		if x.Op == lang.Implies {
			return e.implication(x)
		}
		return e.power(x)
	case *lang.Compare:
		return e.comparison(x)
	case *lang.Logic:
		return e.logic(x)
	case *lang.Call:
		return e.call(x)
	case *lang.Conditional:
		return e.conditional(x)
	case *lang.Range:
		return e.rangeOf(x)
	case *lang.SetOp:
		return e.setOperation(x)
	case *lang.Transpose:
		return e.transpose(x, e.eval(x.X))
	}
	return e.literal(x)
}

func (e *Evaluator) literal(x lang.Expr) Value {
	switch x := x.(type) {
	case *lang.String:
		return textValue(x.Value)
	case *lang.Imaginary:
		return e.imaginary(x)
	case *lang.Bool:
		return boolValue(x.Value)
	case *lang.Numbers:
		return numberVector(x.Values)
	case *lang.List:
		return e.stack(x, e.list(x.Items))
	case *lang.Tuple:
		items := make([]Value, 0, len(x.Items))
		total := 0.0
		e.eachItem(x.Items, func(_ lang.Expr, v Value) {
			e.tally(x, &total, v)
			items = append(items, v)
		})
		return Value{kind: tuple, ref: slices.Clip(items)}
	case *lang.Set:
		return e.setLiteral(x)
	case *lang.Map:
		return e.mapLiteral(x)
	case *lang.Generator:
		return arrayValue(e.list([]lang.Expr{x}))
	}
	panic(e.fault(x, "%s cannot stand here", quote(x)))
}

// reference returns what a name, an element or a member stands for, without reading it:
// a variable stays a variable, and a constraint's name stays a name. Its first word is
// looked for in the given space before any other.
func (e *Evaluator) reference(x lang.Expr, in space) Value {
	switch x := x.(type) {
	case *lang.Name:
		if in(e.top) == &e.top.labels {
			if en, _ := e.declared(labels, x.Name); en != nil && en.value.kind != broken {
				return en.value
			}
		}
		return e.name(x)
	case *lang.Index:
		return e.index(x, in)
	case *lang.Member:
		return e.member(x, in)
	}
	return e.eval(x)
}

// read returns what a reference means in an expression.
func (e *Evaluator) read(at lang.Expr, v Value) Value {
	if v.kind == array {
		e.checkFinished(at, v)
		v.array().private = false
	}
	if e.valued {
		return e.settle(at, v)
	}
	if v.kind == label || v.kind == array && holdsLabels(v) {
		return e.mapEach(v, func(v Value) Value { return v.ref.(*labelled).value })
	}
	return v
}

// checkFinished refuses the use, as a whole, of an array within its own declaration.
func (e *Evaluator) checkFinished(at lang.Node, v Value) {
	if v.kind == array && v.array().unfinished {
		panic(e.fault(at, "%s is used before its value is known", quote(at)).WithHint("a declaration may use only its own earlier elements"))
	}
}

func holdsLabels(v Value) bool {
	for v.kind == array && len(v.array().values) > 0 {
		v = v.array().values[0]
	}
	return v.kind == label
}

// constant returns the value of an expression that must be a number.
func (e *Evaluator) constant(x lang.Expr) float64 { return e.toNumber(x, e.eval(x)) }

func (e *Evaluator) toNumber(at lang.Node, v Value) float64 {
	if v.isComplex() {
		v = e.realOnly(at, v)
	}
	if !v.isConstant() {
		e.expected(at, "a constant number", v)
	}
	return v.num
}

// toWhole returns a value that must be a whole number, no smaller than least.
func (e *Evaluator) toWhole(at lang.Node, v Value, least int) int {
	x := e.toNumber(at, v)
	if x != math.Trunc(x) || x < float64(least) || x > math.MaxInt32 {
		e.fail(at, "expected a whole number from %d up, but %s is %s", least, quote(at), numberText(x))
	}
	return int(x)
}

// condition returns the truth of an expression that must be constant.
func (e *Evaluator) condition(x lang.Expr) bool { return e.constantTruth(x, e.exact(x)) }

func (e *Evaluator) constantTruth(x lang.Expr, v Value) bool {
	switch v.kind {
	case boolean, number:
		return v.num != 0
	case term, formula, proposition:
		panic(e.fault(x, "the condition %s depends on variables, but it must be constant", quote(x)).
			WithHint("to let a decision switch constraints on, write `when Y { ... }` or a disjunction;\nto read the last solution, write value(...)"))
	case array:
		panic(e.fault(x, "the condition %s is %s", quote(x), e.describe(v)).WithHint("write all(...) or any(...)"))
	}
	e.expected(x, "true or false", v)
	return false
}
