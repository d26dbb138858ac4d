package lang

import (
	"math"
	"strings"

	"github.com/conic-gdp/gdp/internal/scan"
)

// postfixed reads an operand and the indices, members, transposes and superscripts after it.
func (r *reader) postfixed() Expr {
	from, depth := r.peek().From, r.depth
	x := r.operand()
	for {
		switch t := r.peek(); t.Kind {
		case scan.LBracket:
			args := r.indices()
			x = r.indexes.add(Index{Span: r.since(from), X: x, Args: args})
		case scan.Dot:
			r.cursor++
			name := r.name()
			x = &Member{Span: r.since(from), X: x, Name: name}
		case scan.Quote:
			r.cursor++
			x = &Transpose{Span: r.since(from), X: x}
		case scan.Superscript:
			value, ok := scan.SuperscriptValue(r.textOf(r.take()))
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
	switch t := r.peek(); t.Kind {
	case scan.Word:
		name := r.name()
		if r.peek().Kind != scan.LParen {
			return name
		}
		args := r.items(r.takeTight())
		return &Call{Span: r.since(t.From), Func: name, Args: args}
	case scan.Number:
		return r.numbers.add(Number{r.spanOf(t), r.numeral()})
	case scan.Imaginary:
		return &Imaginary{r.spanOf(t), r.numeral()}
	case scan.Inf:
		return &Number{r.spanOf(r.take()), math.Inf(1)}
	case scan.Numbers:
		return &Numbers{r.spanOf(r.take()), r.Runs[t.Value]}
	case scan.String:
		return &String{r.spanOf(r.take()), scan.StringValue(r.textOf(t))}
	case scan.True, scan.False:
		return &Bool{r.spanOf(r.take()), t.Kind == scan.True}
	case scan.LParen:
		return r.parenthesised()
	case scan.LBracket:
		items := r.items(r.take())
		return &List{r.since(t.From), items}
	case scan.LBrace:
		return r.braced()
	}
	panic(r.unexpected(anExpression))
}

// numeral takes a real or an imaginary numeral.
func (r *reader) numeral() float64 {
	t := r.take()
	value, ok := scan.NumeralValue(strings.TrimSuffix(r.textOf(t), "i"))
	if !ok {
		panic(Errorf(r.spanOf(t), "this number is too large").WithHint("the largest is about 1.8e308; `inf` is infinity"))
	}
	return value
}

func (r *reader) name() *Name {
	if r.peek().Kind != scan.Word {
		panic(r.unexpected(aName))
	}
	return r.nameOf(r.take())
}

func (r *reader) nameOf(t scan.Token) *Name {
	return r.names.add(Name{r.spanOf(t), scan.Composed(r.textOf(t))})
}

func (r *reader) parenthesised() Expr {
	open := r.take()
	if r.peek().Kind == scan.RParen {
		panic(r.unexpected(anExpression))
	}
	items := r.items(open)
	if _, many := items[0].(*Generator); len(items) == 1 && !many {
		return items[0]
	}
	return r.tuples.add(Tuple{r.since(open.From), items})
}

// items reads expressions up to the partner of a bracket. The last may be a generator.
func (r *reader) items(open scan.Token) []Expr {
	base := len(r.exprStack)
	r.separated(open, func() {
		item := r.generated(r.peek().From, r.expr())
		r.exprStack = push(r.exprStack, item)
	})
	return r.popExprs(base)
}

// generated makes a generator of an expression if a `for` follows it.
func (r *reader) generated(from int32, body Expr) Expr {
	if !r.accept(scan.For) {
		return body
	}
	domain := r.domain(true)
	return &Generator{Span: r.since(from), Body: body, Domain: domain}
}

func (r *reader) indices() []Expr {
	base := len(r.exprStack)
	open := r.takeTight()
	if r.peek().Kind == scan.RBracket {
		panic(r.unexpected("an index"))
	}
	r.separated(open, func() {
		var index Expr
		if r.peek().Kind == scan.Colon {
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
		from := r.peek().From
		key := r.expr()
		isMap := len(values) > 0 || len(keys) == 0 && r.peek().Kind == scan.Colon
		if !isMap {
			keys = append(keys, r.generated(from, key))
			return
		}
		r.expect(scan.Colon)
		keys = push(keys, key)
		values = push(values, r.expr())
		if len(keys) == 1 && r.accept(scan.For) {
			domain = r.domain(true)
		}
	})
	if len(values) == 0 {
		return &Set{r.since(open.From), keys}
	}
	return &Map{Span: r.since(open.From), Keys: keys, Values: values, Domain: domain}
}

// separated reads items with commas between them, and perhaps one after, and then the partner of a bracket.
func (r *reader) separated(open scan.Token, item func()) {
	r.descend()
	closer := open.Kind.Closer()
	for !r.accept(closer) {
		item()
		if !r.accept(scan.Comma) && r.peek().Kind != closer {
			panic(r.unexpected("`,` or `" + closer.Spelling() + "`"))
		}
	}
	r.depth--
}

// domain reads `i in I, (j, k) in A if cond`. Names are optional in the index list of a declaration.
func (r *reader) domain(named bool) *Domain {
	from := r.peek().From
	d := &Domain{}
	for {
		d.Bindings = append(d.Bindings, r.binding(named))
		d.Span = r.since(from)
		separated := r.accept(scan.Comma) || r.accept(scan.For)
		if !separated || r.peek().Kind.Closes() {
			return d
		}
	}
}

func (r *reader) binding(named bool) Binding {
	from := r.peek().From
	b := Binding{Names: r.boundNames()}
	if named && b.Names == nil {
		panic(r.unexpected(aBinding))
	}
	b.Set = r.arithmetic(levelSet)
	if r.accept(scan.If) {
		b.If = r.expr()
	}
	b.Span = r.since(from)
	return b
}

// boundNames reads `i in` or `(i, j) in`, or else nothing.
func (r *reader) boundNames() []*Name {
	start := r.cursor
	var names []*Name
	tuple := r.accept(scan.LParen)
	for r.peek().Kind == scan.Word {
		names = append(names, r.name())
		if !tuple || !r.accept(scan.Comma) {
			break
		}
	}
	closed := !tuple || r.accept(scan.RParen)
	if names == nil || !closed || !r.accept(scan.In) {
		r.cursor = start
		return nil
	}
	return names
}

// path reads the path of a `write`. In `write "f.csv" [1, 2]` and `write "f.csv" -x` the string stands alone.
func (r *reader) path() Expr {
	if r.peek().Kind == scan.String {
		if next := r.Tokens[r.cursor+1].Kind; next == scan.LBracket || next == scan.Minus {
			return r.operand()
		}
	}
	return r.expr()
}
