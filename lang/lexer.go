package lang

import (
	"io"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// definition is the lexer.Definition of one statement. The Offset of a token's position is its index in the line.
type definition struct{}

func (definition) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF": lexer.EOF, "Word": lexer.TokenType(tWord), "Number": lexer.TokenType(tNumber), "Rest": lexer.TokenType(tRest),
	}
}

func (definition) Lex(filename string, text io.Reader) (lexer.Lexer, error) {
	all, err := io.ReadAll(text)
	if err != nil {
		return nil, err
	}
	r := &reader{}
	r.start(&Source{Name: filename, Text: string(all)}, nil)
	if !r.nextLine() {
		r.tokens = []token{{kind: tEnd}}
	}
	return r, nil
}

// Next gives Participle the next token of the line. Where only an expression can stand, the whole of it is
// one token: a long sum or a table of data then costs Participle no more than a single number does.
func (r *reader) Next() (_ lexer.Token, err error) {
	defer catch(&err)
	t := r.peek()
	next := lexer.Token{Type: lexer.TokenType(t.kind), Value: spellings[t.kind], Pos: lexer.Position{Offset: r.cursor}}
	switch {
	case r.atValue():
		r.values = append(r.values, r.expr())
		next.Type, next.Value, next.Pos.Column = lexer.TokenType(tExpr), "", len(r.values)-1
		return next, nil
	case t.kind == tEnd:
		next.Type = lexer.EOF
		return next, nil
	case t.kind == tWord || t.kind == tNumber || t.kind == tRest:
		next.Value = r.textOf(t)
	case t.kind.opens():
		r.brackets++
	case t.kind.closes():
		r.brackets--
	}
	r.cursor++
	return next, nil
}

// atValue reports whether the cursor is at the value of a declaration, a constraint, an objective or a setting.
func (r *reader) atValue() bool {
	if r.cursor == 0 || r.brackets != 0 {
		return false
	}
	head := r.tokens[0].kind
	labels := head == tConstraint || head == tMinimize || head == tMaximize
	switch r.tokens[r.cursor-1].kind {
	case tAssign:
		return !labels && head != tVar && head != tBool && !r.headsBlock()
	case tColon:
		return labels
	}
	return labels && r.cursor == 1 && !r.labelled
}

// The parts of the grammar that are read by precedence, in fold.go and operand.go.
type (
	arithmetic interface{ Expr } // an expression with no comparison, as in `var x >= 0 <= 1`
	filePath   interface{ Expr } // an expression that a value may follow
	indexList  interface{ Node } // a *Domain whose names are optional
	loopDomain interface{ Node } // a *Domain with a name for each set
)

// options returns what Participle needs to build a form for this reader.
func (r *reader) options() []participle.Option {
	return []participle.Option{
		participle.Lexer(definition{}),
		participle.ParseTypeWith(func(tokens *lexer.PeekingLexer) (Expr, error) {
			if t := tokens.Peek(); t.Type == lexer.TokenType(tExpr) {
				return r.values[tokens.Next().Pos.Column], nil
			}
			return readAt(r, tokens, r.expr), nil
		}),
		participle.ParseTypeWith(func(tokens *lexer.PeekingLexer) (arithmetic, error) {
			return readAt(r, tokens, func() Expr { return r.fold(levelSum) }), nil
		}),
		participle.ParseTypeWith(func(tokens *lexer.PeekingLexer) (filePath, error) {
			return readAt(r, tokens, r.filePath), nil
		}),
		participle.ParseTypeWith(func(tokens *lexer.PeekingLexer) (indexList, error) {
			r.tokens[tokens.Peek().Pos.Offset-1].tight = true
			return readAt(r, tokens, func() *Domain { return r.domain(false) }), nil
		}),
		participle.ParseTypeWith(func(tokens *lexer.PeekingLexer) (loopDomain, error) {
			return readAt(r, tokens, func() *Domain { return r.domain(true) }), nil
		}),
	}
}

// filePath reads the path of a `write`. In `write "f.csv" [1, 2]` and `write "f.csv" -x` the string stands alone.
func (r *reader) filePath() Expr {
	if r.peek().kind == tString {
		if next := r.tokens[r.cursor+1].kind; next == tLBracket || next == tMinus {
			return r.operand()
		}
	}
	return r.expr()
}

// readAt calls read at Participle's place in the line, and moves that place past what it took.
func readAt[T any](r *reader, tokens *lexer.PeekingLexer, read func() T) T {
	r.cursor = tokens.Peek().Pos.Offset
	result := read()
	for tokens.Peek().Pos.Offset < r.cursor {
		tokens.Next()
	}
	return result
}

// readers keeps readers between texts, and with them the parsers that Participle has built.
var readers = sync.Pool{New: func() any { return &reader{parsers: map[string]formParser{}} }}
