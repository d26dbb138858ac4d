package session

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/interp/internal/plot"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
)

// chartData is an argument of a chart, flattened.
type chartData struct {
	from lang.Expr
	// name is what an axis may call it. It is empty for a long or a literal argument.
	name string
	// words are the entries as text, and numbers the same unless some are not numbers.
	words   []string
	numbers []float64
	// indices are the entries' own, or nil if they only count from 1.
	indices [][]string
}

func (d chartData) source() string { return d.from.Where().Text() }

func (d chartData) index(i int) []string {
	if d.indices == nil {
		return []string{strconv.Itoa(i + 1)}
	}
	return d.indices[i]
}

func (d chartData) notNumbers() error {
	return lang.Errorf(d.from, "a chart needs numbers here, and `%s` holds text", d.source())
}

// grid has a column for each value of the last index; with one index, it has one column.
func (d chartData) grid() (plot.Grid, error) {
	if d.numbers == nil {
		return plot.Grid{}, d.notNumbers()
	}
	last := len(d.index(0)) - 1
	if last == 0 {
		g := plot.Grid{Columns: []string{d.name}}
		if d.name == "" {
			g.Columns[0] = d.source()
		}
		for i := range d.numbers {
			g.Rows, g.Cells = append(g.Rows, d.index(i)[0]), append(g.Cells, d.numbers[i:i+1])
		}
		return g, nil
	}
	var rows, columns []string
	for _, index := range d.indices {
		rows, columns = append(rows, strings.Join(index[:last], ", ")), append(columns, index[last])
	}
	g, ok := plot.GridOf(rows, columns, d.numbers)
	if !ok {
		return g, lang.Errorf(d.from, "`%s` has too many rows and columns to draw", d.source())
	}
	return g, nil
}

func (s *Session) chartArguments(ctx context.Context, call *lang.Call) (args []chartData, err error) {
	if len(call.Args) == 0 {
		return nil, misshapen(call, "`%s` needs something to draw", call.Func.Name)
	}
	readings := s.ev.Readings()
	for _, x := range call.Args {
		d, err := s.chartArgument(ctx, x)
		if err != nil {
			return nil, err
		}
		args = append(args, d)
	}
	if s.ev.Readings() != readings {
		s.markStale()
	}
	return args, nil
}

func (s *Session) chartArgument(ctx context.Context, x lang.Expr) (chartData, error) {
	d, readings := chartData{from: x, name: axisName(x)}, s.ev.Readings()
	v, err := s.ev.Query(ctx, x)
	if err != nil {
		return d, err
	}
	if _, isTable := v.AsTable(); isTable {
		return d, lang.Errorf(x, "a chart takes a table's columns, not the table").WithHint("name a column, as in `%s.cost`", d.source())
	}
	entries := v.Scalars()
	if len(entries) == 0 {
		return d, lang.Errorf(x, "`%s` is empty, so there is nothing to draw", d.source())
	}
	if a, ok := v.AsArray(); ok && !a.Plain() && a.Len() == len(entries) {
		for i := range entries {
			d.indices = append(d.indices, a.Index(i))
		}
		if slices.ContainsFunc(d.indices, func(index []string) bool { return len(index) != len(d.indices[0]) }) {
			d.indices = nil
		}
	}
	for _, entry := range entries {
		if err := s.addEntry(&d, entry, s.ev.Readings() != readings); err != nil {
			return d, err
		}
	}
	if len(d.numbers) < len(d.words) {
		d.numbers = nil
	}
	return d, nil
}

func (s *Session) addEntry(d *chartData, entry eval.Value, measured bool) error {
	x, isNumber := entry.Number()
	text, isText := entry.AsString()
	_, isExpr := entry.AsExpr()
	_, isProp := entry.AsProp()
	switch {
	case isNumber && measured:
		// A solver's last digits would make a level line look like a landscape.
		text = report.Value(x)
		if rounded, err := strconv.ParseFloat(text, 64); err == nil {
			x = rounded
		}
	case isNumber:
		text = report.Number(x)
	case isExpr || isProp:
		return lang.Errorf(d.from, "`%s` holds variables, and there is no solution to give their values", d.source()).WithHint("run `solve` first")
	case !isText:
		return lang.Errorf(d.from, "%s cannot be drawn", s.ev.Text(entry))
	}
	d.words = append(d.words, text)
	if isNumber {
		d.numbers = append(d.numbers, x)
	}
	return nil
}

// axisName is the text of an argument; a table's column goes by its own name.
func axisName(x lang.Expr) string {
	const longest = 40
	switch x := x.(type) {
	case *lang.Member:
		text := x.Where().Text()
		return text[strings.LastIndexByte(text, '.')+1:]
	case *lang.List, *lang.Numbers, *lang.Set, *lang.Map, *lang.Range, *lang.Generator:
		return ""
	}
	if text := x.Where().Text(); len(text) <= longest {
		return text
	}
	return ""
}
