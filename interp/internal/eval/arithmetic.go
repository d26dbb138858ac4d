package eval

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// scalar returns v as a number, a term or a formula.
func (e *Evaluator) scalar(at lang.Node, v Value) Value {
	switch v.kind {
	case number, term, formula:
		return v
	case boolean:
		return numberValue(v.num)
	case complexPair:
		return e.realOnly(at, v)
	case proposition:
		if l, ok := v.prop().(model.Literal); ok {
			return e.formula(at, l.Expr(), bulk{size: 2})
		}
		panic(e.fault(at, "%s is a proposition, which does not count as a number", quote(at)).
			WithHint("name its truth first: `bool b`, then `b <=> ...` (or `b => ...` for a constraint on continuous variables)"))
	}
	e.expected(at, "a number or an expression", v)
	return Value{}
}

// formula returns an expression as the leanest kind of value that holds it.
func (e *Evaluator) formula(at lang.Node, x model.Expr, b bulk) Value {
	if x.IsConstant() {
		return e.number(at, x.Const)
	}
	finite := !math.IsNaN(x.Const)
	for _, t := range x.Linear {
		finite = finite && t.Coef-t.Coef == 0
	}
	for _, t := range x.Calls {
		finite = finite && t.Coef-t.Coef == 0
	}
	if !finite {
		e.fail(at, "%s has a coefficient that is not finite", quote(at))
	}
	if x.Const == 0 && len(x.Linear) == 1 && len(x.Calls) == 0 {
		return Value{kind: term, id: int32(x.Linear[0].Var), num: x.Linear[0].Coef}
	}
	if len(x.Calls) == 0 {
		b = bulk{size: float64(len(x.Linear))}
	}
	e.charge(at, len(x.Linear)+len(x.Calls), b)
	kept := x
	return Value{kind: formula, id: b.depth, num: b.size, ref: &kept}
}

// charge counts terms that were built, and refuses an expression or a model that is too large.
func (e *Evaluator) charge(at lang.Node, terms int, b bulk) {
	e.work(terms)
	e.terms += terms
	e.limit(at, max(float64(e.terms), b.size), MaxTerms, "terms")
	e.limit(at, float64(b.depth), MaxNesting, "levels of nesting in an expression")
}

// number returns the result of arithmetic on constants, which must be defined.
func (e *Evaluator) number(at lang.Node, x float64) Value {
	if math.IsNaN(x) {
		e.fail(at, "%s is undefined", quote(at))
	}
	return numberValue(x)
}

// scale returns k times a number, a term or a formula.
func (e *Evaluator) scale(at lang.Node, k float64, v Value) Value {
	product := k * v.num
	switch {
	case k == 1:
		return v
	case v.isComplex():
		return complexValue(e.scale(at, k, v.real()), e.scale(at, k, v.imag()))
	case v.kind == number && e.valued && (k == 0 || v.num == 0):
		return numberValue(0) // the limit of x·log(x) and its like
	case v.kind == number:
		return e.number(at, product)
	case v.kind == term && product != 0 && product-product == 0:
		return Value{kind: term, id: v.id, num: product}
	}
	var b bulk
	b.include(v)
	return e.formula(at, v.expr().Scale(k), b)
}

// times returns the product of two scalars. Coefficients move to the front, and an
// expression times itself becomes a square.
func (e *Evaluator) times(at lang.Node, a, b Value) Value {
	switch {
	case a.kind == number:
		return e.scale(at, a.num, b)
	case b.kind == number:
		return e.scale(at, b.num, a)
	case a.isComplex() || b.isComplex():
		return e.complexTimes(at, a, b)
	}
	ka, a := coefficient(a)
	kb, b := coefficient(b)
	if a.kind == b.kind && sameExpr(a.expr(), b.expr(), 0) {
		return e.scale(at, ka*kb, e.apply(at, model.Pow, []Value{a}, 2))
	}
	return e.scale(at, ka*kb, e.apply(at, model.Mul, []Value{a, b}))
}

// coefficient splits a multiple of one variable or of one call into the two.
func coefficient(v Value) (float64, Value) {
	if v.kind == term {
		return v.num, variableValue(model.Var(v.id))
	}
	x := v.expr()
	if x.Const != 0 || len(x.Linear) > 0 || len(x.Calls) != 1 || x.Calls[0].Coef == 1 {
		return 1, v
	}
	v.ref = &model.Expr{Calls: []model.CallTerm{{Coef: 1, Call: x.Calls[0].Call}}}
	return x.Calls[0].Coef, v
}

// sameExpr reports whether two expressions are the same term for term, to a relative tolerance.
func sameExpr(a, b model.Expr, tolerance float64) bool {
	return near(a.Const, b.Const, tolerance) &&
		slices.EqualFunc(a.Linear, b.Linear, func(s, t model.Term) bool { return s.Var == t.Var && near(s.Coef, t.Coef, tolerance) }) &&
		slices.EqualFunc(a.Calls, b.Calls, func(s, t model.CallTerm) bool {
			return near(s.Coef, t.Coef, tolerance) && sameCall(s.Call, t.Call, tolerance)
		})
}

func sameCall(c, d *model.Call, tolerance float64) bool {
	same := func(a, b model.Expr) bool { return sameExpr(a, b, tolerance) }
	switch {
	case c == d:
		return true
	case c.Func != d.Func || !slices.Equal(c.Params, d.Params):
		return false
	}
	return slices.EqualFunc(c.Args, d.Args, same) || c.Func == model.Mul && same(c.Args[0], d.Args[1]) && same(c.Args[1], d.Args[0])
}

// near compares to a tolerance that is relative, and absolute below 1.
func near(a, b, tolerance float64) bool {
	return a == b || math.Abs(a-b) <= tolerance*max(1, math.Abs(a), math.Abs(b)) && !math.IsInf(a-b, 0)
}

// apply calls one of the model's functions on scalars.
func (e *Evaluator) apply(at lang.Node, f model.Func, args []Value, params ...float64) Value {
	call := model.Call{Func: f, Args: make([]model.Expr, len(args)), Params: params}
	var b bulk
	symbolic, infinite := false, false
	for i, arg := range args {
		arg = e.scalar(at, arg)
		call.Args[i] = arg.expr()
		b.include(arg)
		symbolic, infinite = symbolic || arg.kind != number, infinite || math.IsInf(call.Args[i].Const, 0)
	}
	if symbolic {
		if infinite {
			e.fail(at, "%s mixes variables with an infinite constant", quote(at))
		}
		call.Pos = e.pos(at)
	}
	b.size++
	b.depth++
	x := call.Expr()
	if math.IsNaN(x.Const) && len(args) == 1 {
		e.fail(at, "%s is undefined at %s", quote(at), numberText(args[0].num))
	}
	return e.formula(at, x, b)
}

func (e *Evaluator) divide(at, divisor lang.Node, a, b Value) Value {
	switch {
	case a.isComplex() || b.isComplex():
		return e.complexDivide(at, divisor, a, b)
	case b.kind != number:
		return e.times(at, a, e.apply(divisor, model.Pow, []Value{b}, -1))
	case b.num == 0 && e.valued:
		return e.scale(at, math.Inf(1), a)
	case b.num == 0:
		e.fail(divisor, "division by zero")
	case a.kind == number:
		return e.number(at, a.num/b.num)
	case a.kind == term:
		return e.scale(at, a.num/b.num, variableValue(model.Var(a.id)))
	}
	return e.scale(at, 1/b.num, a)
}

// remainder takes the sign of its divisor, so that (i - 1) % n wraps round.
func (e *Evaluator) remainder(left, right lang.Node, a, b Value) Value {
	x, y := e.toNumber(left, a), e.toNumber(right, b)
	if y == 0 {
		e.fail(right, "division by zero")
	}
	r := math.Mod(x, y)
	if r != 0 && (r < 0) != (y < 0) {
		r += y
	}
	return e.number(left, r)
}

func (e *Evaluator) product(x *lang.Product) Value {
	v := e.eval(x.Operands[0])
	previous := v
	for i, op := range x.Ops {
		left, right := x.Operands[0], x.Operands[i+1]
		w := e.eval(right)
		if previous.kind == array && w.kind == array {
			e.doubtProduct(op, x.Operands[i], right, previous.array(), w.array())
		}
		previous = w
		switch {
		case op == lang.MatMul:
			v = e.matMul(x, v, w)
		case op == lang.Mul && v.kind == set && w.kind == set:
			v = e.setProduct(x, v.set(), w.set())
		case op == lang.Mul && v.kind == cone && w.kind == cone:
			v = e.coneProduct(x, v, w)
		case v.kind == array || w.kind == array:
			product := e.zipEach(x, v, w, func(a, b Value) Value { return e.multiplicative(x, op, left, right, a, b) })
			if op == lang.Mul {
				noteProduct(x, product.array(), v, w)
			}
			v = product
		case op == lang.Mul && v.kind == number && w.kind == inverse:
			v = e.scaleInverse(x, v.num, w)
		case (op == lang.Mul || op == lang.Div) && v.kind == inverse && w.kind == number:
			v = e.scaleInverse(x, e.multiplicative(x, op, left, right, numberValue(1), w).num, v)
		default:
			v = e.multiplicative(x, op, left, right, v, w)
		}
	}
	return v
}

func (e *Evaluator) multiplicative(x *lang.Product, op lang.Op, left, right lang.Expr, a, b Value) Value {
	if a.kind != number && a.kind != term {
		a = e.numeric(left, a)
	}
	if b.kind != number && b.kind != term {
		b = e.numeric(right, b)
	}
	switch op {
	case lang.Mul:
		return e.times(x, a, b)
	case lang.Div:
		return e.divide(x, right, a, b)
	}
	return e.remainder(left, right, a, b)
}

func (e *Evaluator) power(x *lang.Binary) Value {
	base, exponent := e.eval(x.X), e.eval(x.Y)
	e.doubtInverse(x, base, exponent)
	return e.zipEach(x, base, exponent, func(a, b Value) Value {
		return e.raise(x, e.numeric(x.X, a), e.numeric(x.Y, b))
	})
}

func (e *Evaluator) raise(at lang.Node, base, exponent Value) Value {
	switch {
	case base.isComplex() || exponent.isComplex():
		return e.complexRaise(at, base, exponent)
	case exponent.kind != number:
		return e.raiseToVariable(at, base, exponent)
	case base.kind != number && math.IsInf(exponent.num, 0):
		e.fail(at, "the exponent is not finite")
	case base.kind == number && base.num == 0 && exponent.num < 0 && !e.valued:
		e.fail(at, "division by zero")
	case base.kind == number && (base.num >= 0 || exponent.num == math.Trunc(exponent.num)):
		return numberValue(math.Pow(base.num, exponent.num))
	}
	return e.apply(at, model.Pow, []Value{base}, exponent.num)
}

func (e *Evaluator) unary(x *lang.Unary) Value {
	v := e.eval(x.X)
	if x.Op == lang.Not {
		return e.negate(x.X, v, "be negated")
	}
	if x.Op == lang.Neg && (v.kind == inverse || v.kind == complement) {
		return e.negateInverse(x, v)
	}
	sign := 1.0
	if x.Op == lang.Neg {
		sign = -1
	}
	return e.mapEach(v, func(v Value) Value { return e.scale(x, sign, e.numeric(x.X, v)) })
}
