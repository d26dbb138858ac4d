package nl

import (
	"math"

	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/model"
)

// The operators that jump or have kinks.
const (
	opRemainder = 4
	opFloor     = 13
	opCeil      = 14
	opIf        = 35
	opQuotient  = 55
	opRound     = 57
	opTruncate  = 58
	opCount     = 59
	opNumberOf  = 60
	opPiecewise = 64
)

// step reads the operands of such an operator, and reports whether op is one.
func (r *reader) step(op int) (e model.Expr, ok bool) {
	const copies = 4 // the most times that an operand stands in the result
	before := r.work
	switch op {
	case opFloor:
		return model.Floor.Of(r.expr()), true
	case opCeil:
		return model.Ceil.Of(r.expr()), true
	case opIf:
		return model.IfElse(r.conditions(1)[0], r.expr(), r.expr()), true
	case opCount:
		return build.Count(r.conditions(r.operands())...), true
	case opNumberOf:
		return r.numberOf(), true
	case opPiecewise:
		return r.piecewise(), true
	case opQuotient:
		e = build.Truncated(build.Quotient(r.expr(), r.expr()))
	case opRemainder:
		a, b := r.expr(), r.expr()
		e = a.Minus(b.Times(build.Truncated(build.Quotient(a, b))))
	case opRound, opTruncate:
		e = r.toDigits(op)
	default:
		return e, false
	}
	r.work = r.Imply(before+copies*(r.work-before), "terms")
	return e, true
}

// conditions reads propositions in which any comparison may be strict or negated, at the price of model.Margin.
func (r *reader) conditions(count int) []model.Prop {
	r.conditional++
	props, _ := r.claims(count)
	r.conditional--
	return props
}

func (r *reader) toDigits(op int) model.Expr {
	x, digits := r.expr(), r.expr()
	unit := math.Pow(10, -digits.Const)
	if !digits.IsConstant() || unit == 0 || math.IsInf(unit, 0) {
		r.Failf("the number of digits of round and trunc must be a small constant")
	}
	x = x.Scale(1 / unit)
	if op == opTruncate {
		return build.Truncated(x).Scale(unit)
	}
	return model.IfElse(x.NoLessThan(0), model.Floor.Of(x.Shift(0.5)), model.Ceil.Of(x.Shift(-0.5))).Scale(unit)
}

// numberOf counts the operands after the first that equal it.
func (r *reader) numberOf() model.Expr {
	count, before := r.operands(), r.work
	wanted := r.expr()
	r.work = r.Imply(r.work+count*(r.work-before), "terms")
	var equal []model.Prop
	for range count - 1 {
		equal = append(equal, r.expr().Equals(wanted))
	}
	return build.Count(equal...)
}

// piecewise reads slopes with breakpoints between them, and the argument. The function is 0 at 0, and has no ends.
func (r *reader) piecewise() model.Expr {
	var numbers []float64
	for range 2*r.operands() - 1 {
		numbers = append(numbers, r.expr().Const)
	}
	before := r.work
	x := r.expr()
	if len(numbers) == 0 {
		r.Failf("a piecewise-linear term needs a slope")
	}
	r.work = r.Imply(r.work+len(numbers)*(r.work-before), "terms")
	var sum model.Sum
	sum.Add(numbers[0], x)
	for k := 1; k < len(numbers); k += 2 {
		bend, at := numbers[k+1]-numbers[k-1], numbers[k]
		sum.Add(bend, model.Max.Of(x.Shift(-at), model.Constant(0)).Shift(-max(-at, 0)))
	}
	return sum.Expr()
}
