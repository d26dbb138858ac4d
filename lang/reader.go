package lang

import (
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"

	"github.com/conic-gdp/gdp/internal/scan"
)

// reader is the state of one parse. A syntax error unwinds as a panic of an *Error, caught once for each statement.
type reader struct {
	// What Participle has built, each part when it was first needed. It outlives the parse.
	statementParsers map[string]formParser // by first word
	exprParser       *participle.Parser[exprForm]

	parse
}

// readers keeps readers between texts, and with them their parsers.
var readers = sync.Pool{New: func() any { return &reader{statementParsers: map[string]formParser{}} }}

type parse struct {
	scan.LineScanner
	source    *Source
	errors    Errors
	abandoned bool                   // after an error that leaves nothing worth reading
	known     func(name string) bool // the names declared before this source; may be nil
	taken     map[string]bool        // the command words that this source has declared
	roles     roles                  // for the formatter; nil otherwise
	blocks    int                    // open round the statement being read

	cursor int    // the index of the next token of the line
	usage  string // an example of the statement being read
	depth  int    // of the expression being read
	parsed []Node // the nodes that stand as single tokens before Participle

	// Stacks for the lists that are being read, and slabs for the commonest nodes.
	tokenStack []lexer.Token
	exprStack  []Expr
	opStack    []Op
	exprSlab   slab[Expr]
	opSlab     slab[Op]
	names      slab[Name]
	numbers    slab[Number]
	indexes    slab[Index]
	tuples     slab[Tuple]
	products   slab[Product]
}

func (r *reader) peek() scan.Token { return r.Tokens[r.cursor] }

func (r *reader) take() scan.Token {
	r.cursor++
	return r.Tokens[r.cursor-1]
}

// takeTight takes a token that is written against its operand.
func (r *reader) takeTight() scan.Token {
	r.roles.mark(r.peek(), tight)
	return r.take()
}

// accept takes the next token if it is of the given kind.
func (r *reader) accept(k scan.Kind) bool {
	if r.peek().Kind != k {
		return false
	}
	r.cursor++
	return true
}

func (r *reader) expect(k scan.Kind) {
	if !r.accept(k) {
		panic(r.unexpected("`" + k.Spelling() + "`"))
	}
}

// descend counts one more level of nesting in an expression.
func (r *reader) descend() {
	r.depth++
	if r.depth > MaxDepth {
		panic(Errorf(r.spanOf(r.peek()), "this is nested more than %d deep", MaxDepth).
			WithHint("name the inner parts with `let`"))
	}
}

func (r *reader) textOf(t scan.Token) string { return r.Text[t.From:t.To] }

func (r *reader) spanOf(t scan.Token) Span { return Span{r.source, t.From, t.To} }

// since returns the span from an offset to the end of the last token taken.
func (r *reader) since(from int32) Span { return Span{r.source, from, r.Tokens[r.cursor-1].To} }

// captured returns the name that Participle captured, or nil if it captured none.
func (r *reader) captured(t lexer.Token) *Name {
	if t.Value == "" {
		return nil
	}
	return r.nameOf(r.Tokens[t.Pos.Offset])
}

// declare is captured for a name that can begin an expression, and so may hide a command.
func (r *reader) declare(t lexer.Token) *Name {
	if ruleFor(t.Value) != nil {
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
