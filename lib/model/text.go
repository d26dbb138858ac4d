package model

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Printer writes expressions and propositions in the syntax of the language.
type Printer struct {
	// Name gives a variable's name.
	Name func(Var) string
	// Digits, if positive, is the most significant digits of a number. Otherwise
	// numbers read back exactly.
	Digits int
}

// readableDigits hides the rounding noise of derived numbers in messages.
const readableDigits = 6

// Printer returns a printer for messages: the model's own names and short numbers.
func (m *Model) Printer() Printer {
	return Printer{Name: func(v Var) string { return m.Vars[v].Name }, Digits: readableDigits}
}

// Text returns e as it stands in a message.
func (m *Model) Text(e Expr) string { return m.Printer().Expr(e) }

// Number writes a number.
func (p Printer) Number(v float64) string {
	switch size := math.Abs(v); {
	case math.IsInf(v, 1):
		return "inf"
	case math.IsInf(v, -1):
		return "-inf"
	case v == 0:
		return "0"
	case v == math.Trunc(v) && size < 1e9:
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	digits := -1
	if p.Digits > 0 {
		digits = p.Digits
	}
	text := strconv.FormatFloat(v, 'g', digits, 64)
	mantissa, exponent, found := strings.Cut(text, "e")
	if !found {
		return text
	}
	power, _ := strconv.Atoi(exponent) // FormatFloat wrote it
	return mantissa + "e" + strconv.Itoa(power)
}

// Expr writes an expression.
func (p Printer) Expr(e Expr) string {
	var out strings.Builder
	// A positive constant leads when that saves a leading minus: 1 - y.
	leads := e.Const > 0 && len(e.Calls) == 0 && len(e.Linear) > 0 && e.Linear[0].Coef < 0
	if leads {
		p.term(&out, e.Const, "")
	}
	for _, t := range e.Calls {
		p.term(&out, t.Coef, p.call(t.Call))
	}
	for _, t := range e.Linear {
		p.term(&out, t.Coef, p.Name(t.Var))
	}
	if !leads && (e.Const != 0 || out.Len() == 0) {
		p.term(&out, e.Const, "")
	}
	return out.String()
}

func (p Printer) term(out *strings.Builder, coef float64, factor string) {
	switch {
	case out.Len() > 0 && coef < 0:
		out.WriteString(" - ")
	case out.Len() > 0:
		out.WriteString(" + ")
	case coef < 0:
		out.WriteString("-")
	}
	switch size := p.Number(math.Abs(coef)); {
	case factor == "":
		out.WriteString(size)
	case size == "1":
		out.WriteString(factor)
	case strings.HasPrefix(factor, "1 / "):
		out.WriteString(size + factor[1:])
	default:
		out.WriteString(size + " * " + factor)
	}
}

// loneCall returns the call if e is nothing but one call.
func loneCall(e Expr) *Call {
	if e.Const == 0 && len(e.Linear) == 0 && len(e.Calls) == 1 && e.Calls[0].Coef == 1 {
		return e.Calls[0].Call
	}
	return nil
}

func isReciprocal(c *Call) bool { return c != nil && c.Func == Pow && c.Params[0] == -1 }

// factor writes e so that it can stand beside * or /, or before ^ if it is a base.
func (p Printer) factor(e Expr, base bool) string {
	c := loneCall(e)
	switch {
	case e.IsConstant() && e.Const >= 0,
		e.Const == 0 && e.IsAffine() && len(e.Linear) == 1 && e.Linear[0].Coef == 1,
		c != nil && c.Func != Mul && (c.Func != Pow || c.Params[0] == 0.5 || !base && !isReciprocal(c)):
		return p.Expr(e)
	}
	return "(" + p.Expr(e) + ")"
}

func (p Printer) product(left, right Expr) string {
	text := p.factor(left, false)
	if c := loneCall(left); c != nil && c.Func == Mul {
		text = p.call(c)
	}
	if c := loneCall(right); isReciprocal(c) {
		return text + " / " + p.factor(c.Args[0], false)
	}
	return text + " * " + p.factor(right, false)
}

func (p Printer) power(base Expr, exponent float64) string {
	switch exponent {
	case 0.5:
		return "sqrt(" + p.Expr(base) + ")"
	case -1:
		return "1 / " + p.factor(base, false)
	}
	return p.factor(base, true) + "^" + p.Number(exponent)
}

func (p Printer) call(c *Call) string {
	var args string
	switch c.Func {
	case Mul:
		return p.product(c.Args[0], c.Args[1])
	case Pow:
		return p.power(c.Args[0], c.Params[0])
	case If:
		return "(if " + p.Prop(c.Condition) + " then " + p.Expr(c.Args[0]) + " else " + p.Expr(c.Args[1]) + ")"
	case Piecewise:
		xs, ys := c.Points()
		args = p.Expr(c.Args[0]) + ", [" + p.numbers(xs) + "], [" + p.numbers(ys) + "]"
	case Huber:
		args = p.list(c.Args) + ", " + p.Number(c.Params[0])
	case Norm, SumLargest:
		if args = "[" + p.list(c.Args) + "]"; c.Func != Norm || c.Params[0] != 2 {
			args += ", " + p.Number(c.Params[0])
		}
	case GeoMean:
		args = "[" + p.list(c.Args) + "], [" + p.numbers(c.Params) + "]"
	case QuadOverLin:
		last := len(c.Args) - 1
		args = "[" + p.list(c.Args[:last]) + "], " + p.Expr(c.Args[last])
	case LambdaMax, LambdaMin, LogDet:
		args = p.symmetric(c.Args)
	case NuclearNorm, SpectralNorm:
		columns := int(c.Params[1])
		args = p.matrix(int(c.Params[0]), columns, func(i, j int) Expr { return c.Args[i*columns+j] })
	case MatrixFrac:
		order := int(c.Params[0])
		args = "[" + p.list(c.Args[:order]) + "], " + p.symmetric(c.Args[order:])
	default:
		args = p.list(c.Args)
	}
	return string(c.Func) + "(" + args + ")"
}

func joined[T any](items []T, separator string, text func(T) string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = text(item)
	}
	return strings.Join(parts, separator)
}

func (p Printer) list(entries []Expr) string      { return joined(entries, ", ", p.Expr) }
func (p Printer) numbers(values []float64) string { return joined(values, ", ", p.Number) }

func (p Printer) matrix(rows, columns int, entry func(i, j int) Expr) string {
	lines, row := make([]string, rows), make([]Expr, columns)
	for i := range lines {
		for j := range row {
			row[j] = entry(i, j)
		}
		lines[i] = "[" + p.list(row) + "]"
	}
	return "[" + strings.Join(lines, ", ") + "]"
}

func (p Printer) symmetric(triangle []Expr) string {
	order := triangleOrder(len(triangle))
	return p.matrix(order, order, func(i, j int) Expr { return triangle[max(i, j)*(max(i, j)+1)/2+min(i, j)] })
}

// triangleOrder returns the order of the matrix whose lower triangle has this many entries.
func triangleOrder(entries int) int { return int(math.Sqrt(float64(2 * entries))) }

// Cone writes a cone.
func (p Printer) Cone(k Cone) string {
	switch k.Kind {
	case PowCone:
		return "POW(" + p.numbers(k.Weights) + ")"
	case DualPowCone:
		return "dual(POW(" + p.numbers(k.Weights) + "))"
	}
	return k.Kind.String()
}

// Prop writes a proposition.
func (p Printer) Prop(prop Prop) string {
	switch q := prop.(type) {
	case Compare:
		return p.Expr(q.Left) + " " + q.Rel.String() + " " + p.Expr(q.Right)
	case Member:
		switch {
		case q.Cone.Kind == PSDCone:
			return p.symmetric(q.Entries) + " in PSD"
		case len(q.Entries) == 1:
			return "[" + p.list(q.Entries) + "] in " + p.Cone(q.Cone)
		}
		return "(" + p.list(q.Entries) + ") in " + p.Cone(q.Cone)
	case Pattern:
		return p.pattern(q)
	case Literal:
		if q.Negated {
			return "not " + p.Name(q.Var)
		}
		return p.Name(q.Var)
	case Not:
		return "not " + p.operand(q.Of)
	case And:
		return p.connected(q, " and ", "true")
	case Or:
		return p.connected(q, " or ", "false")
	case Count:
		name := [...]string{AtMost: "atmost", AtLeast: "atleast", Equal: "exactly"}[q.Rel]
		if len(q.Of) == 0 {
			return fmt.Sprintf("0 %s %d", q.Rel, q.K)
		}
		return fmt.Sprintf("%s(%d, %s)", name, q.K, joined(q.Of, ", ", p.Prop))
	}
	return "true"
}

func (p Printer) connected(operands []Prop, connective, empty string) string {
	if len(operands) == 0 {
		return empty
	}
	return joined(operands, connective, p.operand)
}

func (p Printer) operand(prop Prop) string {
	switch prop.(type) {
	case And, Or:
		return "(" + p.Prop(prop) + ")"
	}
	return p.Prop(prop)
}
