package session

import (
	"context"
	"math"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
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
		values[i], err = s.query(ctx, x)
		if err != nil {
			return err
		}
	}
	s.display(s.page(), values)
	if s.ev.Readings() != readings && s.entry.stmt == stmt {
		s.markStale()
	}
	return nil
}

func (s *Session) display(p report.Page, values []shown) {
	items := make([]report.Item, len(values))
	for i, v := range values {
		items[i] = s.item(v, p.Rows)
	}
	p.Items(items)
}

// item writes a value out, with at most so many members of a list if that is not zero.
func (s *Session) item(v shown, most int) report.Item {
	if t, isTable := v.AsTable(); isTable {
		return report.Item{Table: t}
	}
	if a, isArray := v.AsArray(); isArray {
		return report.Item{Array: s.series(v, a, most), Plain: a.Plain() || a.Len() == 0}
	}
	if text, isText := v.AsString(); isText {
		return report.Item{Text: text}
	}
	return report.Item{Text: s.cell(v.Value, v.measured, most), Name: v.source.Where().Text()}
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
