package lang

import (
	"slices"

	"github.com/conic-gdp/gdp/internal/scan"
)

// advance moves to the next line, and reports false at the end of the text.
func (r *reader) advance() bool {
	if r.abandoned || !r.NextLine() {
		return false
	}
	r.roles.markLine(r.Tokens)
	return true
}

// script reads the statements of the whole text.
func (r *reader) script() (stmts []Stmt) {
	for r.advance() {
		if first := r.Tokens[0]; first.Kind == scan.RBrace {
			r.report(Errorf(r.spanOf(first), "this `}` closes nothing"))
		} else if node := r.statementIn(scan.End); node != nil {
			stmts = append(stmts, node.(Stmt))
		}
	}
	return stmts
}

// statementIn reads a statement in the block of a statement of the given kind. It returns nil after an error.
func (r *reader) statementIn(outer scan.Kind) Node {
	first := r.spanOf(r.Tokens[0])
	node := r.statement()
	_, isCase := node.(*Case)
	switch {
	case node == nil:
	case isCase && outer != scan.Disjunction:
		r.report(Errorf(first, "a `case` stands only in a disjunction").
			WithHint("write `disjunction d { case a { ... } case b { ... } }`"))
	case !isCase && outer == scan.Disjunction:
		r.report(Errorf(first, "a disjunction holds only cases").
			WithHint("write `case name { ... }`, or `case name[i in I] { ... }` for one case for each i"))
	default:
		return node
	}
	return nil
}

// statement reads the current line and any blocks that belong to it. It returns nil after an error.
func (r *reader) statement() (node Node) {
	parsedBefore := len(r.parsed)
	if r.OpensBlock {
		r.appendBlocks()
	}
	r.attempt(func() {
		first, end := r.Tokens[0], r.Tokens[len(r.Tokens)-1]
		at := Span{r.source, first.From, end.To}
		word := r.textOf(first)
		if rule := ruleFor(word); rule != nil && rule.applies(r, word) {
			node = r.parseForm(rule).node(r, at)
		} else {
			node = &ExprStmt{at, r.wholeExpr()}
		}
	})
	r.parsed = r.parsed[:parsedBefore]
	return node
}

// appendBlocks reads the block that the current line opens, and any `else` after it, and makes them part of the
// line. Each inner statement becomes one token, so that Participle sees `when c { S S } else { S }`.
func (r *reader) appendBlocks() {
	head := r.Line
	r.Line = scan.Line{} // the inner lines must not reuse the head's memory
	kind := head.Tokens[0].Kind
	tokens := head.Tokens[:len(head.Tokens)-1]
	tokens = append(tokens, r.block(kind, tokens[len(tokens)-1])...)
	if kind == scan.If || kind == scan.When || kind == scan.Else { // a stray `else` is one error, however long its chain
		tokens = append(tokens, r.elseBranch()...)
	}
	end := tokens[len(tokens)-1].To
	head.Tokens = append(tokens, scan.Token{Kind: scan.End, From: end, To: end})
	r.Line = head
}

// block reads the lines after the `{` of a statement of the given kind. It returns a token for each statement
// that has no error, and then the `}`.
func (r *reader) block(outer scan.Kind, brace scan.Token) (tokens []scan.Token) {
	r.enterBlock(brace)
	defer r.leaveBlock()
	for r.advance() {
		if r.Tokens[0].Kind == scan.RBrace {
			return append(tokens, r.Tokens[0])
		}
		if node := r.statementIn(outer); node != nil {
			tokens = append(tokens, r.tokenFor(node))
		}
	}
	if !r.abandoned {
		r.giveUp(Errorf(r.spanOf(brace), "this `{` is never closed"))
	}
	// With a `}` in place of the missing one, the head is still checked.
	return append(tokens, scan.Token{Kind: scan.RBrace, From: brace.To, To: brace.To})
}

// elseBranch reads the `else` that follows the block just read, if one does, and returns its tokens.
func (r *reader) elseBranch() []scan.Token {
	ahead := r.Scanner
	if ahead.NextSolid().Kind != scan.Else || !r.advance() {
		return nil
	}
	word, next := r.Tokens[0], r.Tokens[1]
	switch next.Kind {
	case scan.Block:
		return append([]scan.Token{word, next}, r.block(scan.Else, next)...)
	case scan.If, scan.When:
		if branch := r.chainedBranch(next); branch != nil {
			return []scan.Token{word, r.tokenFor(branch)}
		}
	default:
		r.attempt(func() {
			r.cursor = 1
			panic(r.unexpected("`{`"))
		})
		if r.OpensBlock {
			r.appendBlocks() // for its errors
		}
	}
	return nil
}

// chainedBranch reads the statement that begins at the `if` or `when` after an `else`.
func (r *reader) chainedBranch(first scan.Token) Node {
	r.enterBlock(first)
	defer r.leaveBlock()
	r.At = int(first.From)
	if !r.advance() {
		return nil
	}
	return r.statement()
}

func (r *reader) tokenFor(node Node) scan.Token {
	r.parsed = append(r.parsed, node)
	at := node.Where()
	return scan.Token{Kind: scan.Parsed, From: at.From, To: at.To, Value: int32(len(r.parsed) - 1)}
}

func (r *reader) enterBlock(at scan.Token) {
	r.blocks++
	if r.blocks > MaxDepth {
		r.giveUp(Errorf(r.spanOf(at), "blocks are nested more than %d deep", MaxDepth))
	}
}

func (r *reader) leaveBlock() { r.blocks-- }

// attempt runs work on the current line. After a syntax error it moves to where the next statement seems to begin.
func (r *reader) attempt(work func()) {
	r.cursor, r.depth, r.usage = 0, 0, ""
	r.tokenStack, r.exprStack, r.opStack = r.tokenStack[:0], r.exprStack[:0], r.opStack[:0]
	if fault := catch(work); fault != nil {
		r.report(fault)
		r.resume()
	}
}

// catch runs work, and returns the syntax error with which it panics, if it does.
func catch(work func()) (fault *Error) {
	defer func() {
		switch value := recover().(type) {
		case nil:
		case *Error:
			fault = value
		default:
			panic(value)
		}
	}()
	work()
	return nil
}

// resume goes back to the first of the lines that a bracket, left open by mistake, has swallowed.
func (r *reader) resume() {
	if len(r.Open) == 0 || r.abandoned {
		return
	}
	from := max(r.cursor, r.Open[0]+1)
	end := len(r.Tokens) - 1
	if swallowed := slices.IndexFunc(r.Tokens[from:], func(t scan.Token) bool { return t.First }); swallowed >= 0 {
		end = from + swallowed
		r.At = int(r.Tokens[end].From)
	}
	// In `when (a {` the brace was taken for that of a set. Its block may hold more errors.
	if brace := r.Tokens[end-1]; brace.Kind == scan.LBrace {
		r.block(r.Tokens[0].Kind, brace)
		r.elseBranch()
	}
}
