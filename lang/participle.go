package lang

import (
	"errors"
	"io"
	"math"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"

	"github.com/conic-gdp/gdp/internal/scan"
)

// This file joins the reader to Participle. The reader gives Participle one statement, or one proposition, at a
// time, and Participle calls back for the productions that are written by hand. The Offset in the position of
// one of Participle's tokens is an index into the reader's tokens.

// Participle stops a repetition at a million, for fear of an endless loop. Each of ours consumes a token, and a
// generated block may be longer than that.
func init() { participle.MaxIterations = math.MaxInt }

// formBuilder builds the parser of one form. That takes long enough to be put off until the form is met.
type formBuilder func(options []participle.Option) formParser

type formParser struct {
	parse   func(*lexer.PeekingLexer) (form, error)
	grammar func() string // in EBNF
}

// formOf is the formBuilder of a form of grammar.go.
func formOf[F form](options []participle.Option) formParser {
	parser := participle.MustBuild[F](options...)
	parse := func(tokens *lexer.PeekingLexer) (form, error) {
		parsed, err := parser.ParseFromLexer(tokens)
		if err != nil {
			return nil, err
		}
		return *parsed, nil
	}
	return formParser{parse, parser.String}
}

// options returns what Participle needs to build a parser for this reader.
func (r *reader) options() []participle.Option {
	return []participle.Option{
		participle.Lexer(definition{}),
		participle.ParseTypeWith(func(tokens *lexer.PeekingLexer) (Expr, error) {
			if x, ok := r.parsedAt(tokens).(Expr); ok {
				tokens.Next()
				return x, nil
			}
			return byHand(r, tokens, r.expr), nil
		}),
		handWritten(r, func() arithmetic { return r.arithmetic(levelSum) }),
		handWritten(r, func() path { return r.path() }),
		handWritten(r, func() loopDomain { return r.domain(true) }),
		handWritten(r, func() indexList {
			r.roles.mark(r.Tokens[r.cursor-1], tight)
			return r.domain(false)
		}),
		alreadyParsed[statementToken, Stmt](r),
		alreadyParsed[caseToken, *Case](r),
		alreadyParsed[ifToken, *If](r),
		alreadyParsed[whenToken, *When](r),
		alreadyParsed[comparisonToken, Expr](r),
	}
}

// handWritten makes a function the production of type P.
func handWritten[P Node](r *reader, read func() P) participle.Option {
	return participle.ParseTypeWith(func(tokens *lexer.PeekingLexer) (P, error) { return byHand(r, tokens, read), nil })
}

// byHand calls read at Participle's place in the line, and moves that place past what it took.
func byHand[P Node](r *reader, tokens *lexer.PeekingLexer, read func() P) P {
	r.cursor = tokens.Peek().Pos.Offset
	result := read()
	for tokens.Peek().Pos.Offset < r.cursor {
		tokens.Next()
	}
	return result
}

// alreadyParsed makes the production of type P match one token that stands for a node of type N.
func alreadyParsed[P, N Node](r *reader) participle.Option {
	return participle.ParseTypeWith(func(tokens *lexer.PeekingLexer) (none P, _ error) {
		node := r.parsedAt(tokens)
		if _, ok := node.(N); !ok {
			return none, participle.NextMatch
		}
		tokens.Next()
		return node.(P), nil
	})
}

// parsedAt returns the node that Participle's next token stands for, or nil if it is a plain token.
func (r *reader) parsedAt(tokens *lexer.PeekingLexer) Node {
	if t := tokens.Peek(); t.Type == lexer.TokenType(scan.Parsed) {
		return r.parsed[t.Pos.Column]
	}
	return nil
}

// parseForm parses the current statement by a rule.
func (r *reader) parseForm(by *rule) form {
	parser, built := r.statementParsers[by.word]
	if !built {
		parser = by.form(r.options())
		r.statementParsers[by.word] = parser
	}
	r.usage = by.usage
	base, brackets := len(r.tokenStack), 0
	for next := r.peek().Kind; next != scan.End; next = r.peek().Kind {
		if brackets == 0 && r.atValue() {
			r.pushParsed(r.expr)
			continue
		}
		if next.Opens() {
			brackets++
		} else if next.Closes() {
			brackets--
		}
		r.pushToken()
	}
	parsed, err := parser.parse(r.popTokens(base))
	r.check(err)
	return parsed
}

// atValue reports whether the cursor is at the value of a declaration, a constraint, an objective or a setting.
// Only an expression can stand there, so the whole of it can be one token: a long sum or a table of data then
// costs Participle no more than a single number does.
func (r *reader) atValue() bool {
	if r.cursor == 0 || r.OpensBlock {
		return false
	}
	before := r.Tokens[r.cursor-1].Kind
	switch r.Tokens[0].Kind {
	case scan.Constraint, scan.Minimize, scan.Maximize:
		return before == scan.Colon || r.cursor == 1 && !r.Labelled
	case scan.Var, scan.Bool:
		return false
	}
	return before == scan.Assign && !r.HeadsBlock()
}

// expr reads an expression. Its comparisons are read by hand, and Participle groups the connectives between them.
func (r *reader) expr() Expr {
	if r.atLoneNumber() {
		return r.operand()
	}
	base, depth := len(r.tokenStack), r.depth
	if r.peek().Kind == scan.Not {
		r.pushNegation()
	} else {
		start := r.cursor
		first := r.comparison()
		if !isConnective(r.peek().Kind) {
			return first
		}
		r.pushNode(start, first)
	}
	for isConnective(r.peek().Kind) {
		switch r.peek().Kind {
		case scan.Implies:
			r.descend() // it groups to the right
		case scan.Iff:
			r.depth = depth
		}
		r.pushToken()
		r.pushNegation()
	}
	r.depth = depth
	return r.parseProposition(base)
}

// atLoneNumber reports whether the next expression is one numeral, as most are in a table of data.
func (r *reader) atLoneNumber() bool {
	if r.peek().Kind != scan.Number {
		return false
	}
	next := r.Tokens[r.cursor+1].Kind
	return next == scan.Comma || next.Closes()
}

func isConnective(k scan.Kind) bool { return infix[k].level == 0 && infix[k].op != 0 }

func (r *reader) comparison() Expr { return r.arithmetic(levelCompare) }

// negation reads a `not` that stands as an operand of arithmetic, as in `x == not y`.
func (r *reader) negation() Expr {
	base := len(r.tokenStack)
	r.pushNegation()
	return r.parseProposition(base)
}

// pushNegation pushes any number of `not`, and the comparison after them.
func (r *reader) pushNegation() {
	depth := r.depth
	for r.peek().Kind == scan.Not {
		r.descend()
		r.roles.mark(r.peek(), tight)
		r.pushToken()
	}
	r.pushParsed(r.comparison)
	r.depth = depth
}

// parseProposition parses the tokens that were pushed since the stack had the given length.
func (r *reader) parseProposition(base int) Expr {
	if r.exprParser == nil {
		r.exprParser = participle.MustBuild[exprForm](r.options()...)
	}
	parsed, err := r.exprParser.ParseFromLexer(r.popTokens(base))
	r.check(err)
	return parsed.expr(r)
}

// check turns an error of Participle's into a syntax error.
func (r *reader) check(err error) {
	if err == nil {
		return
	}
	if fault, ok := errors.AsType[participle.Error](err); ok {
		r.cursor = fault.Position().Offset
	}
	panic(r.unexpected(expectation(err)))
}

// pushToken takes the next token, and pushes it for Participle.
func (r *reader) pushToken() {
	at := lexer.Position{Offset: r.cursor}
	t := r.take()
	text := t.Kind.Spelling()
	switch t.Kind {
	case scan.Word, scan.Number, scan.Rest:
		text = r.textOf(t)
	case scan.Parsed:
		at.Column = int(t.Value)
	}
	r.tokenStack = append(r.tokenStack, lexer.Token{Type: lexer.TokenType(t.Kind), Value: text, Pos: at})
}

// pushParsed reads an expression, and pushes it for Participle as one token.
func (r *reader) pushParsed(read func() Expr) {
	start := r.cursor
	r.pushNode(start, read())
}

// pushNode pushes one token for a node whose own tokens began at the given index.
func (r *reader) pushNode(start int, node Node) {
	at := lexer.Position{Offset: start, Column: len(r.parsed)}
	r.parsed = append(r.parsed, node)
	r.tokenStack = append(r.tokenStack, lexer.Token{Type: lexer.TokenType(scan.Parsed), Pos: at})
}

// popTokens hands over the tokens that were pushed since the stack had the given length.
func (r *reader) popTokens(base int) *lexer.PeekingLexer {
	r.tokenStack = append(r.tokenStack, lexer.EOFToken(lexer.Position{Offset: r.cursor}))
	list := tokenList(r.tokenStack[base:])
	tokens, _ := lexer.Upgrade(&list) // it copies the list, and fails only if Next does
	r.tokenStack = r.tokenStack[:base]
	return tokens
}

// tokenList is a lexer.Lexer over tokens that end with an EOF.
type tokenList []lexer.Token

func (list *tokenList) Next() (lexer.Token, error) {
	t := (*list)[0]
	*list = (*list)[1:]
	return t, nil
}

// definition names the kinds of token that the grammar refers to.
type definition struct{}

func (definition) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF":    lexer.EOF,
		"Name":   lexer.TokenType(scan.Word),
		"Number": lexer.TokenType(scan.Number),
		"Topic":  lexer.TokenType(scan.Rest),
	}
}

// Lex completes lexer.Definition. Participle is always given its tokens, and never asked to make them.
func (definition) Lex(string, io.Reader) (lexer.Lexer, error) { return nil, errors.ErrUnsupported }
