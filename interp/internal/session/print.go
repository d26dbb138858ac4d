package session

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// shown is a value on its way to the page.
type shown struct {
	eval.Value
	source lang.Expr
	// measured is set if it came from a solve, whose last digits mean nothing.
	measured bool
}

func (s *Session) query(ctx context.Context, x lang.Expr) (shown, error) {
	readings := s.ev.Readings()
	v, err := s.ev.Query(ctx, x)
	return shown{v, x, s.ev.Readings() != readings}, err
}

func (s *Session) print(ctx context.Context, stmt *lang.Print) error {
	values, readings := make([]shown, len(stmt.Args)), s.ev.Readings()
	for i, x := range stmt.Args {
		var err error
		if values[i], err = s.query(ctx, x); err != nil {
			return err
		}
	}
	s.display(s.page(), values)
	if s.ev.Readings() != readings && s.entry.stmt == stmt {
		s.markStale()
	}
	return nil
}

// display writes scalars on a line, and arrays as tables.
func (s *Session) display(p report.Page, values []shown) {
	var words []string
	var arrays []*report.Series
	flush := func() {
		if len(words) > 0 {
			fmt.Fprintln(p, report.Printable(strings.Join(words, " ")))
		}
		p.Arrays(arrays)
		words, arrays = nil, nil
	}
	tables := 0
	for _, v := range values {
		if _, isArray := v.AsArray(); isArray {
			tables++
		}
	}
	for _, v := range values {
		if t, isTable := v.AsTable(); isTable && t.IsExact() {
			flush()
			p.MadeTable(t)
			continue
		} else if isTable {
			arrays = append(arrays, report.Columns(t)...)
			continue
		}
		a, isArray := v.AsArray()
		if !isArray {
			_, isText := v.AsString()
			if len(arrays) > 0 {
				if flush(); !isText { // below a table, a figure needs its name
					words = append(words, v.source.Where().Text(), "=")
				}
			}
			words = append(words, s.cell(v.Value, v.measured, p.Rows))
			continue
		}
		series := s.series(v, a, p.Rows)
		if line := "[" + strings.Join(series.Cells, ", ") + "]"; tables == 1 && (a.Plain() || a.Len() == 0) && len(line) < p.Width {
			words = append(words, line)
		} else {
			arrays = append(arrays, series)
		}
	}
	if flush(); len(values) == 0 {
		fmt.Fprintln(p)
	}
}

func (s *Session) series(v shown, a *eval.Array, most int) *report.Series {
	const longestName = 30
	series := &report.Series{Name: v.source.Where().Text(), Indices: make([][]string, a.Len()), Cells: make([]string, a.Len())}
	if len(series.Name) > longestName || strings.Contains(series.Name, "\n") {
		series.Name = ""
	}
	for i := range a.Len() {
		series.Indices[i], series.Cells[i] = a.Index(i), s.cell(a.At(i), v.measured, most)
	}
	return series
}

// cell writes a value on one line, with at most so many members of a list if that is not zero.
func (s *Session) cell(v eval.Value, measured bool, most int) string {
	_, isBool := v.Bool()
	if x, ok := v.Number(); ok && !isBool {
		if measured {
			return report.Value(x)
		}
		return report.Number(x)
	}
	if text, ok := v.AsString(); ok {
		return text
	}
	if most == 0 {
		most = math.MaxInt
	}
	return s.ev.Format(v, most)
}

// bare prints an expression typed at the prompt, unless it is a constraint.
func (s *Session) bare(ctx context.Context, stmt *lang.ExprStmt) (printed bool, err error) {
	v, err := s.ev.Eval(ctx, stmt.X)
	if err != nil {
		return false, err
	}
	switch stmt.X.(type) {
	case *lang.Name, *lang.Index, *lang.Member:
	default:
		for _, scalar := range v.Scalars() {
			if _, isProp := scalar.AsProp(); isProp {
				return false, nil
			}
		}
	}
	value, err := s.query(ctx, stmt.X)
	if err != nil {
		if faultsOf(err) == nil {
			return false, err
		}
		value = shown{Value: v, source: stmt.X} // it holds variables that are newer than the solution
	}
	// A Boolean alone is a constraint, as in a script, until there is a solution to ask about.
	if !value.measured && s.ev.IsDecision(v) {
		return false, nil
	}
	s.display(s.shortPage("`print`"), []shown{value})
	if value.measured {
		s.markStale()
	}
	return true, nil
}

func (s *Session) assert(ctx context.Context, stmt *lang.Assert) error {
	v, err := s.ev.Query(ctx, stmt.Cond)
	if err != nil {
		return err
	}
	holds := true
	for _, scalar := range v.Scalars() {
		x, constant := scalar.Number()
		_, isProp := scalar.AsProp()
		switch {
		case isProp || s.ev.IsDecision(scalar):
			return lang.Errorf(stmt.Cond, "this depends on variables, and there is no solution to test it on").
				WithHint("run `solve` first; to make it a constraint, leave `assert` out")
		case !constant || x != 0 && x != 1:
			return lang.Errorf(stmt.Cond, "expected true or false, not %s", s.ev.Text(scalar))
		}
		holds = holds && x == 1
	}
	if holds {
		return nil
	}
	fault := lang.Errorf(stmt.Cond, "assertion failed")
	if stmt.Message != nil {
		message, err := s.query(ctx, stmt.Message)
		if err != nil {
			return err
		}
		fault.Message += ": " + report.Printable(s.cell(message.Value, message.measured, 0))
	}
	fault.Hint = s.evidence(ctx, stmt.Cond)
	return fault
}

// evidence gives the values of the operands of a failed test.
func (s *Session) evidence(ctx context.Context, test lang.Expr) string {
	var operands []lang.Expr
	switch x := test.(type) {
	case *lang.Compare:
		operands = x.Operands
	case *lang.Logic:
		operands = x.Operands
	case *lang.Call:
		if x.Func.Name == "near" {
			operands = x.Args
		}
	}
	var facts []string
	for _, x := range operands {
		v, err := s.ev.Query(ctx, x)
		if err != nil {
			continue
		}
		value := s.ev.Text(v)
		if number, isNumber := v.AsExpr(); isNumber && number.IsConstant() {
			value = model.Printer{Digits: 10}.Number(number.Const)
		}
		if _, literal := x.(*lang.Number); !literal && value != x.Where().Text() {
			facts = append(facts, x.Where().Text()+" is "+value)
		}
	}
	return strings.Join(facts, "\n")
}
