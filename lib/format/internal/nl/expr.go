package nl

import (
	"math"

	"github.com/conic-gdp/gdp/internal/smooth"
	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

// The operators that a model can hold.
const (
	opPlus       = 0
	opMinus      = 1
	opTimes      = 2
	opDivide     = 3
	opPower      = 5
	opLess       = 6
	opMin        = 11
	opMax        = 12
	opAbs        = 15
	opNegate     = 16
	opSqrt       = 39
	opLog10      = 42
	opLog        = 43
	opExp        = 44
	opSum        = 54
	opToConstant = 76
	opSquare     = 77
	opOfConstant = 78
)

// refused names the other operators.
var refused = map[int]string{47: "atanh", 48: "atan2", 50: "asinh", 52: "acosh", 56: "precision", 61: "numberof of strings", 65: "if of strings"}

// definition is a defined variable, and its size when those that it uses are written out.
type definition struct {
	expr model.Expr
	size int
}

func (r *reader) define() {
	index := r.Within(r.in.integer(), r.variables, r.variables+r.defined-1, "defined variable")
	count, _ := r.count(), r.in.integer()
	before := r.work
	var sum model.Sum
	r.work += r.linear(&sum, count)
	r.add(&sum, 1)
	r.definitions[index] = definition{sum.Expr(), r.work - before}
}

func (r *reader) expr() model.Expr {
	var sum model.Sum
	r.add(&sum, 1)
	return sum.Expr()
}

// add reads an expression and adds k times it to sum, so a long sum takes linear time.
func (r *reader) add(sum *model.Sum, k float64) {
	r.in.record()
	r.work++
	switch letter := r.in.letter(); letter {
	case 'v':
		r.variable(sum, k)
	case 'o':
		r.descend()
		r.operator(sum, k, r.in.integer())
		r.depth--
	default:
		value, ok := r.constant(letter)
		if !ok {
			r.Failf("expected a number, a variable or an operator, found %s", scan.Quote(string(letter)))
		}
		sum.AddConstant(k * value)
	}
}

// constant reads the number that follows letter, if that is one of the three kinds of constant.
func (r *reader) constant(letter byte) (float64, bool) {
	switch letter {
	case 'n':
		return r.Finite(r.in.real()), true
	case 's':
		return float64(r.in.short()), true
	case 'l':
		return float64(r.in.integer()), true
	}
	return 0, false
}

func (r *reader) descend() {
	if r.depth++; r.depth > build.MaxDepth {
		r.Failf("an expression is nested more than %d deep", build.MaxDepth)
	}
}

func (r *reader) variable(sum *model.Sum, k float64) {
	index := r.index(r.variables+r.defined, "variable")
	if index < r.variables {
		sum.AddTerm(k, model.Var(index))
		return
	}
	d, ok := r.definitions[index]
	if !ok {
		r.Failf("defined variable %d is used before its definition", index)
	}
	r.work = r.Imply(r.work+d.size, "terms, with the defined variables written out,")
	sum.Add(k, d.expr)
}

func (r *reader) operands() int {
	r.in.record()
	return r.count()
}

func (r *reader) operator(sum *model.Sum, k float64, op int) {
	switch op {
	case opPlus:
		r.add(sum, k)
		r.add(sum, k)
	case opMinus:
		r.add(sum, k)
		r.add(sum, -k)
	case opNegate:
		r.add(sum, -k)
	case opSum:
		for range r.operands() {
			r.add(sum, k)
		}
	default:
		e := r.function(op)
		r.Finite(e.Const)
		sum.Add(k, e)
	}
}

func (r *reader) function(op int) model.Expr {
	switch op {
	case opTimes:
		return r.expr().Times(r.expr())
	case opDivide:
		return build.Quotient(r.expr(), r.expr())
	case opPower, opToConstant, opOfConstant:
		return build.Power(r.expr(), r.expr())
	case opSquare:
		return r.expr().Power(2)
	case opSqrt:
		return r.expr().Power(0.5)
	case opLess:
		return model.Max.Of(r.expr().Minus(r.expr()), model.Constant(0))
	case opMin:
		return r.list(model.Min)
	case opMax:
		return r.list(model.Max)
	case opAbs:
		return model.Abs.Of(r.expr())
	case opLog:
		return model.Log.Of(r.expr())
	case opLog10:
		return model.Log.Of(r.expr()).Scale(1 / math.Ln10)
	case opExp:
		return model.Exp.Of(r.expr())
	}
	if e, ok := r.step(op); ok {
		return e
	}
	for _, f := range smooth.All() {
		if f.NL == op {
			return model.Func(f.Name).Of(r.expr())
		}
	}
	r.refuse(op)
	return model.Expr{}
}

func (r *reader) refuse(op int) {
	if name, ok := refused[op]; ok {
		r.Failf("the operator %s (o%d) is not supported", name, op)
	}
	r.Failf("the operator o%d is not supported here", op)
}

func (r *reader) list(f model.Func) model.Expr {
	var args []model.Expr
	for range r.operands() {
		args = append(args, r.expr())
	}
	if len(args) == 0 {
		r.Failf("%s needs at least one operand", f)
	}
	return f.Of(args...)
}
