package lang

import "github.com/alecthomas/participle/v2/lexer"

// reader is the state of one parse. A syntax error unwinds as a panic of an *Error, caught once for each statement.
type reader struct {
	parsers map[string]formParser // by first word; they outlive the parse
	parse
}

type parse struct {
	lineScanner
	source    *Source
	errors    Errors
	abandoned bool                   // after an error that leaves nothing worth reading
	known     func(name string) bool // the names declared before this source; may be nil
	taken     map[string]bool        // the command words that this source has declared
	onLine    func()                 // called when the roles of a line's tokens are known; may be nil

	cursor   int    // the index of the next token of the line
	brackets int    // open at the cursor, while Participle's tokens are made
	values   []Expr // the expression of each tExpr
	usage    string // an example of the statement being read
	depth    int    // of the expression being read
	blocks   int    // open round the statement being read

	exprStack []Expr
	opStack   []Op
	exprSlab  slab[Expr]
	opSlab    slab[Op]
	names     slab[Name]
	numbers   slab[Number]
	indexes   slab[Index]
	tuples    slab[Tuple]
	products  slab[Product]
}

func (r *reader) start(source *Source, known func(string) bool) {
	r.parse = parse{source: source, known: known}
	r.text = source.Text
}

// catch turns the panic of a syntax error into an error.
func catch(err *error) {
	switch fault := recover().(type) {
	case nil:
	case *Error:
		*err = fault
	default:
		panic(fault)
	}
}

func (r *reader) peek() token { return r.tokens[r.cursor] }

func (r *reader) take() token {
	r.cursor++
	return r.tokens[r.cursor-1]
}

func (r *reader) takeTight() token {
	r.tokens[r.cursor].tight = true
	return r.take()
}

func (r *reader) accept(k kind) bool {
	if r.peek().kind != k {
		return false
	}
	r.cursor++
	return true
}

func (r *reader) expect(k kind) {
	if !r.accept(k) {
		panic(r.unexpected("`" + spellings[k] + "`"))
	}
}

func (r *reader) descend() {
	if r.depth++; r.depth > MaxDepth {
		panic(Errorf(r.spanOf(r.peek()), "this is nested more than %d deep", MaxDepth).
			WithHint("name the inner parts with `let`"))
	}
}

func (r *reader) textOf(t token) string { return r.text[t.from:t.to] }

func (r *reader) spanOf(t token) Span { return Span{r.source, t.from, t.to} }

// since returns the span from an offset to the end of the last token taken.
func (r *reader) since(from int32) Span { return Span{r.source, from, r.tokens[r.cursor-1].to} }

// toHere extends a span to the end of the current line.
func (r *reader) toHere(s Span) Span {
	s.To = r.tokens[len(r.tokens)-1].to
	return s
}

// captured returns the name that Participle captured, or nil if it captured none.
func (r *reader) captured(t lexer.Token) *Name {
	if t.Value == "" {
		return nil
	}
	return r.nameOf(r.tokens[t.Pos.Offset])
}

// declare is captured for a name that can begin an expression, and so may hide a command.
func (r *reader) declare(t lexer.Token) *Name {
	if _, ok := commandRule(t.Value); ok {
		if r.taken == nil {
			r.taken = map[string]bool{}
		}
		r.taken[t.Value] = true
	}
	return r.captured(t)
}

func (r *reader) isDeclared(word string) bool {
	return r.taken[word] || r.known != nil && r.known(word)
}
