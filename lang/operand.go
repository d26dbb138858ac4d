package lang

import (
	"math"
	"strings"
)

// postfixed reads an operand and the indices, members, transposes and superscripts after it.
func (r *reader) postfixed() Expr {
	from, depth := r.peek().from, r.depth
	x := r.operand()
	for {
		switch t := r.peek(); t.kind {
		case tLBracket:
			args := r.indices()
			x = r.indexes.add(Index{Span: r.since(from), X: x, Args: args})
		case tDot:
			r.cursor++
			name := r.name()
			x = &Member{Span: r.since(from), X: x, Name: name}
		case tQuote:
			r.cursor++
			x = &Transpose{Span: r.since(from), X: x}
		case tSuperscript:
			value, ok := superscriptValue(r.textOf(r.take()))
			if !ok {
				panic(Errorf(r.spanOf(t), "this exponent is not a number"))
			}
			x = &Binary{Span: r.since(from), Op: Pow, X: x, Y: &Number{r.spanOf(t), value}}
		default:
			r.depth = depth
			return x
		}
		r.descend()
	}
}

func (r *reader) operand() Expr {
	switch t := r.peek(); t.kind {
	case tWord:
		name := r.name()
		if r.peek().kind != tLParen {
			return name
		}
		args := r.items(r.takeTight())
		return &Call{Span: r.since(t.from), Func: name, Args: args}
	case tNumber:
		return r.numbers.add(Number{r.spanOf(t), r.numeral()})
	case tImaginary:
		return &Imaginary{r.spanOf(t), r.numeral()}
	case tInf:
		return &Number{r.spanOf(r.take()), math.Inf(1)}
	case tNumbers:
		return &Numbers{r.spanOf(r.take()), r.runs[t.run]}
	case tString:
		return &String{r.spanOf(r.take()), stringValue(r.textOf(t))}
	case tTrue, tFalse:
		return &Bool{r.spanOf(r.take()), t.kind == tTrue}
	case tLParen:
		return r.parenthesised()
	case tLBracket:
		items := r.items(r.take())
		return &List{r.since(t.from), items}
	case tLBrace:
		return r.braced()
	}
	panic(r.unexpected(anExpression))
}

// numeral takes a real or an imaginary numeral.
func (r *reader) numeral() float64 {
	t := r.take()
	value, ok := numeralValue(strings.TrimSuffix(r.textOf(t), "i"))
	if !ok {
		panic(Errorf(r.spanOf(t), "this number is too large").WithHint("the largest is about 1.8e308; `inf` is infinity"))
	}
	return value
}

func (r *reader) name() *Name {
	if r.peek().kind != tWord {
		panic(r.unexpected(aName))
	}
	return r.nameOf(r.take())
}

func (r *reader) nameOf(t token) *Name {
	return r.names.add(Name{r.spanOf(t), composed(r.textOf(t))})
}

func (r *reader) parenthesised() Expr {
	open := r.take()
	if r.peek().kind == tRParen {
		panic(r.unexpected(anExpression))
	}
	items := r.items(open)
	if _, many := items[0].(*Generator); len(items) == 1 && !many {
		return items[0]
	}
	return r.tuples.add(Tuple{r.since(open.from), items})
}

// items reads expressions up to the partner of a bracket. The last may be a generator.
func (r *reader) items(open token) []Expr {
	base := len(r.exprStack)
	r.separated(open, func() {
		item := r.generated(r.peek().from, r.expr())
		r.exprStack = push(r.exprStack, item)
	})
	return r.popExprs(base)
}

// generated makes a generator of an expression if a `for` follows it.
func (r *reader) generated(from int32, body Expr) Expr {
	if !r.accept(tFor) {
		return body
	}
	domain := r.domain(true)
	return &Generator{Span: r.since(from), Body: body, Domain: domain}
}

func (r *reader) indices() []Expr {
	base, open := len(r.exprStack), r.takeTight()
	if r.peek().kind == tRBracket {
		panic(r.unexpected("an index"))
	}
	r.separated(open, func() {
		var index Expr
		if r.peek().kind == tColon {
			index = &Colon{r.spanOf(r.take())}
		} else {
			index = r.expr()
		}
		r.exprStack = append(r.exprStack, index)
	})
	return r.popExprs(base)
}

// braced reads a set or a map; the first item tells which.
func (r *reader) braced() Expr {
	open := r.take()
	var keys, values []Expr
	var domain *Domain
	r.separated(open, func() {
		from := r.peek().from
		key := r.expr()
		if len(values) == 0 && (len(keys) > 0 || r.peek().kind != tColon) {
			keys = append(keys, r.generated(from, key))
			return
		}
		r.expect(tColon)
		keys, values = push(keys, key), push(values, r.expr())
		if len(keys) == 1 && r.accept(tFor) {
			domain = r.domain(true)
		}
	})
	if len(values) == 0 {
		return &Set{r.since(open.from), keys}
	}
	return &Map{Span: r.since(open.from), Keys: keys, Values: values, Domain: domain}
}

// separated reads items with commas between them, and perhaps one after, and then the partner of a bracket.
func (r *reader) separated(open token, item func()) {
	r.descend()
	closer := open.kind.closer()
	for !r.accept(closer) {
		item()
		if !r.accept(tComma) && r.peek().kind != closer {
			panic(r.unexpected("`,` or `" + spellings[closer] + "`"))
		}
	}
	r.depth--
}

// domain reads `i in I, (j, k) in A if cond`. Names are optional in the index list of a declaration.
func (r *reader) domain(named bool) *Domain {
	from := r.peek().from
	d := &Domain{}
	for {
		d.Bindings = append(d.Bindings, r.binding(named))
		d.Span = r.since(from)
		if !r.accept(tComma) && !r.accept(tFor) || r.peek().kind.closes() {
			return d
		}
	}
}

func (r *reader) binding(named bool) Binding {
	from := r.peek().from
	b := Binding{Names: r.boundNames()}
	if named && b.Names == nil {
		panic(r.unexpected(aBinding))
	}
	b.Set = r.fold(levelSet)
	if r.accept(tIf) {
		b.If = r.expr()
	}
	b.Span = r.since(from)
	return b
}

// boundNames reads `i in` or `(i, j) in`, or else nothing.
func (r *reader) boundNames() []*Name {
	start := r.cursor
	var names []*Name
	tuple := r.accept(tLParen)
	for r.peek().kind == tWord {
		names = append(names, r.name())
		if !tuple || !r.accept(tComma) {
			break
		}
	}
	if names == nil || tuple && !r.accept(tRParen) || !r.accept(tIn) {
		r.cursor = start
		return nil
	}
	return names
}
