package lang

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/scan"
)

const (
	// MaxDepth is how deeply an expression may nest, and how deeply blocks may.
	MaxDepth = 1000
	// maxErrors is how many syntax errors are reported before the rest of a source is given up.
	maxErrors = 20
)

// Parse reads a whole source. Its error is an Errors that holds every independent syntax error.
// The file then holds the statements that have none.
func Parse(source *Source) (*File, error) { return ParseAfter(source, nil) }

// ParseAfter is Parse for a source that continues others. A word for which declared reports true is the
// user's name where it could also be a command, as `load` is alone on a line.
func ParseAfter(source *Source, declared func(name string) bool) (*File, error) {
	file := &File{Source: source}
	err := read(source, declared, func(r *reader) { file.Stmts = r.script() })
	return file, err
}

// ParseExpr reads a source that is one expression, such as the value of `--set n=20`.
func ParseExpr(source *Source) (x Expr, err error) {
	err = read(source, nil, func(r *reader) {
		if !r.advance() {
			r.report(Errorf(Span{Source: source}, "expected an expression"))
			return
		}
		r.attempt(func() {
			x = r.wholeExpr()
			if r.advance() {
				panic(Errorf(r.spanOf(r.Tokens[0]), "expected one expression only"))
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
	r.parse = parse{source: source, known: declared}
	r.Text = source.Text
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

// giveUp reports an error after which no more lines are read.
func (r *reader) giveUp(e *Error) {
	r.errors = append(r.errors, e)
	r.abandoned = true
}

// wholeExpr reads an expression that must be all the rest of its line.
func (r *reader) wholeExpr() Expr {
	x := r.expr()
	if r.peek().Kind != scan.End {
		panic(r.unexpected(""))
	}
	return x
}
