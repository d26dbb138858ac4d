package lang

import "github.com/conic-gdp/gdp/internal/scan"

// level is how tightly an operator binds. The connectives, which are looser than all these, are in grammar.go.
type level uint8

const (
	levelCompare level = iota + 1
	levelSet
	levelRange
	levelSum
	levelProduct
	levelSign
	levelPower
)

// infix is the table of binary operators, loosest first. A connective has no level.
var infix = [scan.KindCount]struct {
	level level
	op    Op
}{
	scan.Iff:       {op: Iff},
	scan.Implies:   {op: Implies},
	scan.Or:        {op: Or},
	scan.Xor:       {op: Xor},
	scan.And:       {op: And},
	scan.LessEq:    {levelCompare, LessEq},
	scan.GreaterEq: {levelCompare, GreaterEq},
	scan.Equal:     {levelCompare, Equal},
	scan.Less:      {levelCompare, Less},
	scan.Greater:   {levelCompare, Greater},
	scan.NotEqual:  {levelCompare, NotEqual},
	scan.In:        {levelCompare, In},
	scan.NotIn:     {levelCompare, NotIn},
	scan.Union:     {levelSet, Union},
	scan.Inter:     {levelSet, Inter},
	scan.Diff:      {levelSet, Diff},
	scan.Dots:      {level: levelRange},
	scan.Plus:      {levelSum, Add},
	scan.Minus:     {levelSum, Sub},
	scan.Star:      {levelProduct, Mul},
	scan.Slash:     {levelProduct, Div},
	scan.Percent:   {levelProduct, Mod},
	scan.At:        {levelProduct, MatMul},
	scan.Caret:     {levelPower, Pow},
}

// String returns the operator as it is written.
func (op Op) String() string {
	switch op {
	case Not:
		return "not"
	case Neg:
		return "-"
	case Plus:
		return "+"
	}
	for k, entry := range infix {
		if entry.op == op {
			return scan.Kind(k).Spelling()
		}
	}
	return ""
}

// arithmetic reads a run of operands and of operators no looser than the given level, and groups it
// by precedence climbing.
func (r *reader) arithmetic(loosest level) Expr {
	from := r.peek().From
	x := r.prefixed()
	for {
		next := infix[r.operator()]
		switch {
		case next.level < loosest:
			return x
		case next.level == levelPower:
			r.descend()
			r.cursor++
			y := r.arithmetic(next.level)
			r.depth--
			x = &Binary{Span: r.since(from), Op: next.op, X: x, Y: y}
		case next.level == levelRange:
			x = r.rangeFrom(from, x)
		default:
			x = r.chain(from, x, next.level)
		}
	}
}

// operator returns the kind of the next token, taking `not in` as one.
func (r *reader) operator() scan.Kind {
	k := r.peek().Kind
	if k == scan.Not && r.Tokens[r.cursor+1].Kind == scan.In {
		return scan.NotIn
	}
	return k
}

// chain reads all the operators of one level that follow an operand, in a loop however many there are.
func (r *reader) chain(from int32, first Expr, at level) Expr {
	operands, ops := len(r.exprStack), len(r.opStack)
	r.exprStack = append(r.exprStack, first)
	for next := infix[r.operator()]; next.level == at; next = infix[r.operator()] {
		r.accept(scan.Not) // of `not in`
		r.cursor++
		operand := r.arithmetic(at + 1)
		r.exprStack = push(r.exprStack, operand)
		r.opStack = append(r.opStack, next.op)
	}
	c := Chain{Span: r.since(from), Operands: r.popExprs(operands), Ops: r.opSlab.clone(r.opStack[ops:])}
	r.opStack = r.opStack[:ops]
	switch at {
	case levelSum:
		return &Sum{c}
	case levelProduct:
		return r.products.add(Product{c})
	case levelSet:
		return &SetOp{c}
	}
	return &Compare{c}
}

func (r *reader) popExprs(from int) []Expr {
	list := r.exprSlab.clone(r.exprStack[from:])
	r.exprStack = r.exprStack[:from]
	return list
}

func (r *reader) rangeFrom(from int32, first Expr) Expr {
	r.cursor++
	x := &Range{First: first, Last: r.arithmetic(levelSum)}
	if r.textOf(r.peek()) == "by" {
		r.cursor++
		x.Step = r.arithmetic(levelSum)
	}
	if r.peek().Kind == scan.Dots {
		panic(Errorf(r.spanOf(r.peek()), "a range has two ends").WithHint("write a step as `1..9 by 2`"))
	}
	x.Span = r.since(from)
	return x
}

// prefixed reads an operand with any signs or `not` before it, or an `if`.
func (r *reader) prefixed() Expr {
	switch r.peek().Kind {
	case scan.Minus:
		return r.signed(Neg)
	case scan.Plus:
		return r.signed(Plus)
	case scan.Not:
		return r.negation()
	case scan.If:
		return r.conditional()
	}
	return r.postfixed()
}

func (r *reader) signed(op Op) Expr {
	r.descend()
	from := r.takeTight().From
	x := r.arithmetic(levelSign)
	r.depth--
	return &Unary{Span: r.since(from), Op: op, X: x}
}

func (r *reader) conditional() Expr {
	r.descend()
	from := r.take().From
	x := &Conditional{Cond: r.expr()}
	r.expect(scan.Then)
	x.Then = r.expr()
	r.expect(scan.Else)
	x.Else = r.expr()
	x.Span = r.since(from)
	r.depth--
	return x
}
