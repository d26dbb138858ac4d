package lang

import (
	"errors"
	"math"
	"slices"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

const (
	// MaxDepth is how deeply an expression may nest, and how deeply blocks may.
	MaxDepth = 1000
	// maxErrors is how many syntax errors are reported before the rest of a source is given up.
	maxErrors = 20
)

// Parse reads a whole source. Its error is an Errors that holds every independent syntax error.
func Parse(source *Source) (*File, error) { return ParseAfter(source, nil) }

// ParseAfter is Parse for a source that continues others. A word for which declared reports true is the
// user's name where it could also be a command, as `load` is alone on a line.
func ParseAfter(source *Source, declared func(name string) bool) (*File, error) {
	file := &File{Source: source}
	if err := read(source, declared, func(r *reader) { file.Stmts = r.statements(nil) }); err != nil {
		return nil, err
	}
	return file, nil
}

// ParseExpr reads a source that is one expression, such as the value of `--set n=20`.
func ParseExpr(source *Source) (x Expr, err error) {
	err = read(source, nil, func(r *reader) {
		if !r.nextLine() {
			r.report(Errorf(Span{Source: source}, "expected an expression"))
			return
		}
		r.attempt(func() {
			x = r.wholeExpr()
			if r.nextLine() {
				panic(Errorf(r.spanOf(r.tokens[0]), "expected one expression only"))
			}
		})
	})
	return x, err
}

// read lends a reader to work, and returns the errors that it reported.
func read(source *Source, declared func(string) bool, work func(*reader)) error {
	if len(source.Text) > math.MaxInt32-1<<16 {
		return Errors{{Message: source.Name + " is larger than 2 GB", Hint: "move its data to files, and `read` them"}}
	}
	r := readers.Get().(*reader)
	r.start(source, declared)
	work(r)
	faults := r.errors
	r.parse = parse{}
	readers.Put(r)
	if faults == nil {
		return nil
	}
	slices.SortStableFunc(faults, func(a, b *Error) int { return int(a.Span.From - b.Span.From) })
	return faults
}

func (r *reader) report(e *Error) {
	if len(r.errors) < maxErrors {
		r.errors = append(r.errors, e)
	} else if len(r.errors) == maxErrors {
		r.giveUp(Errorf(e.Span, "too many errors; the rest was not read"))
	}
}

// giveUp reports an error after which nothing more is read or reported.
func (r *reader) giveUp(e *Error) {
	r.errors = append(r.errors, e)
	r.at, r.abandoned = len(r.text), true
}

// advance moves to the next line, and reports false at the end of the text.
func (r *reader) advance() bool {
	if r.onLine != nil {
		r.onLine()
	}
	return !r.abandoned && r.nextLine()
}

// lines calls visit at each line of the block that a brace opens, or of the whole text if there is no brace.
func (r *reader) lines(brace *token, visit func()) {
	for r.advance() {
		if r.tokens[0].kind != tRBrace {
			visit()
		} else if brace != nil {
			return
		} else {
			r.report(Errorf(r.spanOf(r.tokens[0]), "this `}` closes nothing"))
		}
	}
	if brace != nil && !r.abandoned {
		r.giveUp(Errorf(r.spanOf(*brace), "this `{` is never closed"))
	}
}

func (r *reader) statements(brace *token) []Stmt {
	var stmts []Stmt
	r.lines(brace, func() {
		switch node := r.statement().(type) {
		case Stmt:
			stmts = append(stmts, node)
		case *Case:
			r.report(Errorf(Span{r.source, node.From, node.From + int32(len("case"))}, "a `case` stands only in a disjunction").
				WithHint("write `disjunction d { case a { ... } case b { ... } }`"))
		}
	})
	return stmts
}

// nested calls work inside the block that the current line opens.
func (r *reader) nested(work func(brace *token)) {
	brace := r.tokens[len(r.tokens)-2]
	if r.blocks++; r.blocks > MaxDepth {
		r.giveUp(Errorf(r.spanOf(brace), "blocks are nested more than %d deep", MaxDepth))
	} else {
		work(&brace)
	}
	r.blocks--
}

func (r *reader) block() (stmts []Stmt) {
	r.nested(func(brace *token) { stmts = r.statements(brace) })
	return stmts
}

func (r *reader) cases() (cases []*Case) {
	r.nested(func(brace *token) {
		r.lines(brace, func() {
			first := r.spanOf(r.tokens[0])
			switch node := r.statement().(type) {
			case *Case:
				cases = append(cases, node)
			case Stmt:
				r.report(Errorf(first, "a disjunction holds only cases").
					WithHint("write `case name { ... }`, or `case name[i in I] { ... }` for one case for each i"))
			}
		})
	})
	return cases
}

// elseBlock reads the `else` that follows the block just read, if one does.
func (r *reader) elseBlock() (stmts []Stmt) {
	if ahead := r.scanner; ahead.nextSolid().kind != tElse || !r.advance() {
		return nil
	}
	switch next := r.tokens[1]; next.kind {
	case tBlock:
		return r.block()
	case tIf, tWhen:
		r.nested(func(*token) {
			r.at = int(next.from)
			r.nextLine()
			if stmt, ok := r.statement().(Stmt); ok {
				stmts = []Stmt{stmt}
			}
		})
	default:
		r.attempt(func() {
			r.cursor = 1
			panic(r.unexpected("`{`"))
		})
	}
	return stmts
}

// statement reads the current line and any block that it opens. It returns nil after an error.
func (r *reader) statement() (node Node) {
	r.attempt(func() {
		first := r.tokens[0]
		word, at := r.textOf(first), r.toHere(r.spanOf(first))
		isIf := first.kind == tIf && (r.opensBlock || !r.has(tThen))
		if first.kind.beginsStatement() || first.kind == tFor || isIf || first.kind == tWord && r.isCommand(word) {
			node = r.form(word).node(r, at)
		} else {
			node = &ExprStmt{at, r.wholeExpr()}
		}
	})
	return node
}

func (r *reader) wholeExpr() Expr {
	x := r.expr()
	if r.peek().kind != tEnd {
		panic(r.unexpected(""))
	}
	return x
}

// form parses the current line by the rule for its first word.
func (r *reader) form(word string) form {
	rule, _ := ruleFor(word)
	r.usage = rule.usage
	if t := r.tokens; t[0].kind == tConstraint && t[1].kind == tWord && t[2].kind == tColon {
		word, rule.build = "constraint:", parserOf[plainConstraintForm]
	}
	parser := r.parsers[word]
	if parser == nil {
		parser = rule.build(r.options())
		r.parsers[string([]byte(word))] = parser // a copy, so that the key does not keep the text alive
	}
	tokens, err := lexer.Upgrade(r)
	if err != nil {
		panic(err)
	}
	parsed, err := parser(tokens)
	if err != nil {
		var fault participle.Error
		if errors.As(err, &fault) {
			r.cursor = fault.Position().Offset
		}
		panic(r.unexpected(expectation(err)))
	}
	return parsed
}

// attempt runs work on the current line. After a syntax error it moves to where the next statement seems to begin.
func (r *reader) attempt(work func()) {
	r.cursor, r.brackets, r.depth, r.usage = 0, 0, 0, ""
	r.values, r.exprStack, r.opStack = r.values[:0], r.exprStack[:0], r.opStack[:0]
	var err error
	func() {
		defer catch(&err)
		work()
	}()
	if err == nil {
		return
	}
	var fault *Error
	errors.As(err, &fault)
	r.report(fault)
	if !r.abandoned {
		r.resume()
	}
}

// resume skips the rest of a statement that has an error, looking for more errors in its block.
func (r *reader) resume() {
	head := r.tokens[0].kind
	if len(r.open) > 0 {
		// A bracket left open has swallowed the lines after it.
		end := len(r.tokens) - 1
		for i := max(r.cursor, r.open[0]+1); i < end; i++ {
			if r.tokens[i].first {
				r.at, end = int(r.tokens[i].from), i
			}
		}
		r.tokens = append(r.tokens[:end:end], r.tokens[len(r.tokens)-1])
	}
	if !r.opensBlock && (len(r.tokens) < 2 || r.tokens[len(r.tokens)-2].kind != tLBrace) {
		return
	}
	if head == tDisjunction {
		r.cases()
	} else {
		r.block()
		r.elseBlock()
	}
}
