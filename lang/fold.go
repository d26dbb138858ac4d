package lang

// level is how tightly an operator binds.
type level uint8

const (
	levelIff level = iota + 1
	levelImplies
	levelOr
	levelAnd
	levelNot
	levelCompare
	levelSet
	levelRange
	levelSum
	levelProduct
	levelSign
	levelPower
)

// infix is the table of binary operators, loosest first.
var infix = [kindCount]struct {
	level level
	op    Op
}{
	tIff:       {levelIff, Iff},
	tImplies:   {levelImplies, Implies},
	tOr:        {levelOr, Or},
	tXor:       {levelOr, Xor},
	tAnd:       {levelAnd, And},
	tLessEq:    {levelCompare, LessEq},
	tGreaterEq: {levelCompare, GreaterEq},
	tEqual:     {levelCompare, Equal},
	tLess:      {levelCompare, Less},
	tGreater:   {levelCompare, Greater},
	tNotEqual:  {levelCompare, NotEqual},
	tIn:        {levelCompare, In},
	tNotIn:     {levelCompare, NotIn},
	tUnion:     {levelSet, Union},
	tInter:     {levelSet, Inter},
	tDiff:      {levelSet, Diff},
	tDots:      {level: levelRange},
	tPlus:      {levelSum, Add},
	tMinus:     {levelSum, Sub},
	tStar:      {levelProduct, Mul},
	tSlash:     {levelProduct, Div},
	tPercent:   {levelProduct, Mod},
	tAt:        {levelProduct, MatMul},
	tCaret:     {levelPower, Pow},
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
			return spellings[k]
		}
	}
	return ""
}

func (r *reader) expr() Expr {
	if r.peek().kind == tNumber {
		if next := r.tokens[r.cursor+1].kind; next == tComma || next.closes() {
			return r.operand() // a lone figure, as in a table or an index
		}
	}
	return r.fold(levelIff)
}

// fold reads a run of operands and of operators no looser than the given level, and groups it by precedence.
func (r *reader) fold(loosest level) Expr {
	from := r.peek().from
	x := r.prefixed()
	for {
		next := infix[r.operator()]
		switch {
		case next.level < loosest:
			return x
		case next.level == levelPower || next.level == levelImplies:
			r.descend()
			r.cursor++
			y := r.fold(next.level)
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
func (r *reader) operator() kind {
	k := r.peek().kind
	if k == tNot && r.tokens[r.cursor+1].kind == tIn {
		return tNotIn
	}
	return k
}

// chain reads all the operators of one level that follow an operand, in a loop however many there are.
func (r *reader) chain(from int32, first Expr, at level) Expr {
	operands, ops := len(r.exprStack), len(r.opStack)
	r.exprStack = append(r.exprStack, first)
	for next := infix[r.operator()]; next.level == at; next = infix[r.operator()] {
		r.accept(tNot)
		r.cursor++
		operand := r.fold(at + 1)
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
	case levelCompare:
		return &Compare{c}
	}
	return &Logic{c}
}

func (r *reader) popExprs(from int) []Expr {
	list := r.exprSlab.clone(r.exprStack[from:])
	r.exprStack = r.exprStack[:from]
	return list
}

func (r *reader) rangeFrom(from int32, first Expr) Expr {
	r.cursor++
	x := &Range{First: first, Last: r.fold(levelSum)}
	if r.textOf(r.peek()) == "by" {
		r.cursor++
		x.Step = r.fold(levelSum)
	}
	if r.peek().kind == tDots {
		panic(Errorf(r.spanOf(r.peek()), "a range has two ends").WithHint("write a step as `1..9 by 2`"))
	}
	x.Span = r.since(from)
	return x
}

// prefixed reads an operand with any signs or `not` before it, or an `if`.
func (r *reader) prefixed() Expr {
	t := r.peek()
	op, binds := Neg, levelSign
	switch t.kind {
	case tMinus:
	case tPlus:
		op = Plus
	case tNot:
		op, binds = Not, levelNot
	case tIf:
		return r.conditional()
	default:
		return r.postfixed()
	}
	r.descend()
	r.takeTight()
	x := r.fold(binds)
	r.depth--
	return &Unary{Span: r.since(t.from), Op: op, X: x}
}

func (r *reader) conditional() Expr {
	r.descend()
	from := r.take().from
	x := &Conditional{Cond: r.expr()}
	r.expect(tThen)
	x.Then = r.expr()
	r.expect(tElse)
	x.Else = r.expr()
	x.Span = r.since(from)
	r.depth--
	return x
}
