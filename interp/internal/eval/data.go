package eval

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/datafile"
	"github.com/conic-gdp/gdp/lang"
)

// dataFunctions read files and tables.
var dataFunctions = family{
	"matrix": {1, 1, (*Evaluator).matrixOf, false},
	"read":   {1, 2, (*Evaluator).readFile, false},
}

// Beside returns the path of a file that is named in a source: relative to that source.
func Beside(at lang.Node, path string) string {
	if source := at.Where().Source; source != nil && !filepath.IsAbs(path) {
		return filepath.Join(filepath.Dir(source.Name), path)
	}
	return path
}

func (e *Evaluator) readFile(c *invocation) Value {
	name, ok := c.values[0].AsString()
	if !ok {
		e.expected(c.Args[0], "the name of a file, in quotes", c.values[0])
	}
	path := Beside(c, name)
	file, err := e.readData(path, e.readOptions(c))
	if err != nil {
		e.fail(c.Args[0], "%v", err)
	}
	e.warnOfData(c.Args[0], file.Notes)
	if e.host.Read != nil {
		e.host.Read(c.Args[0], path)
	}
	return e.present(c, e.fromData(c, file.Value))
}

func (e *Evaluator) readData(path string, options datafile.Options) (*datafile.File, error) {
	if e.host.ReadBytes == nil {
		return datafile.Read(path, options)
	}
	data, err := e.host.ReadBytes(path)
	if err != nil {
		return nil, err
	}
	return datafile.Parse(path, data, options)
}

func (e *Evaluator) readOptions(c *invocation) (options datafile.Options) {
	if len(c.values) < 2 {
		return options
	}
	given, ok := c.values[1].AsArray()
	if !ok {
		e.expected(c.Args[1], `a map of options, such as {"sheet": "Prices"}`, c.values[1])
	}
	for i := range given.Len() {
		name, value := appendKey(nil, given.key(nil, i)), appendKey(nil, flatten(nil, given.At(i)))
		if err := options.Set(string(name), string(value)); err != nil {
			e.fail(c.Args[1], "%v", err)
		}
	}
	return options
}

// fromData converts what a file holds. A null becomes a gap, which is an error once it is used.
func (e *Evaluator) fromData(at lang.Node, data datafile.Value) Value {
	e.work(1)
	switch d := data.(type) {
	case float64:
		return numberValue(d)
	case string:
		return textValue(d)
	case bool:
		return boolValue(d)
	case *datafile.Table:
		return Value{kind: dataTable, ref: d}
	case []datafile.Value:
		return e.stack(at, build([]*Set{upTo(len(d))}, len(d), func(i int) Value { return e.fromData(at, d[i]) }).array())
	case *datafile.Object:
		a := &Array{axes: []*Set{{}}}
		for i, name := range d.Names {
			if e.insert(at, a.axes[0], textValue(name)) {
				a.push(e.fromData(at, d.Values[i]))
			}
		}
		return Value{kind: mapping, ref: a}
	}
	return Value{kind: gap, ref: data}
}

// present returns v, which must not be a gap in a data file.
func (e *Evaluator) present(at lang.Node, v Value) Value {
	if v.kind == gap {
		e.fail(at, "%s", fmt.Sprint(v.ref))
	}
	return v
}

// AsTable returns a table that was read from a file.
func (v Value) AsTable() (*datafile.Table, bool) {
	t, ok := v.ref.(*datafile.Table)
	return t, ok
}

func (v Value) columns() []string { return v.ref.(*datafile.Table).Columns() }
func (v Value) rowCount() int     { return v.ref.(*datafile.Table).Rows() }

// columnCache keeps the columns that were asked for, since `t.price[i]` asks once a row.
type columnCache map[columnName]cachedColumn

type columnName struct {
	table *datafile.Table
	name  string
}

type cachedColumn struct {
	value Value
	gaps  []datafile.Gap
}

func (e *Evaluator) column(at lang.Node, table Value, name string) Value {
	key := columnName{table.ref.(*datafile.Table), name}
	cached, known := e.columns[key]
	if !known {
		c, err := key.table.ColumnWithGaps(name)
		if err != nil {
			e.fail(at, "%v", err)
		}
		e.warnOfData(at, c.Notes)
		rows := upTo(key.table.Rows())
		rows.origin = &origin{column: key}
		cached = cachedColumn{columnValue(rows, c), c.Gaps}
		if exact, ok := key.table.Exact(name); ok {
			cached.value = build([]*Set{rows}, rows.n, func(i int) Value { return e.fromData(at, exact[i]) })
		}
		e.columns[key] = cached
	}
	e.checkGaps(at, cached.gaps)
	return cached.value
}

func (e *Evaluator) warnOfData(at lang.Node, notes []string) {
	if len(notes) > 0 {
		e.warn(at, "%s", strings.Join(notes, "; "))
	}
}

// checkGaps refuses empty cells, unless they are read for a param that has a default.
func (e *Evaluator) checkGaps(at lang.Node, gaps []datafile.Gap) {
	if len(gaps) > 0 && !e.defaulted {
		e.fail(at, "%v", gaps[0])
	}
}

func columnValue(rows *Set, c datafile.Column) Value {
	if c.Strings == nil && c.Gaps == nil {
		return arrayValue(&Array{axes: []*Set{rows}, numbers: c.Numbers})
	}
	gaps := c.Gaps
	return build([]*Set{rows}, rows.n, func(i int) Value {
		switch {
		case len(gaps) > 0 && gaps[0].Index == i:
			missing := gaps[0]
			gaps = gaps[1:]
			return Value{kind: gap, ref: missing}
		case c.Strings != nil:
			return textValue(c.Strings[i])
		}
		return numberValue(c.Numbers[i])
	})
}

// matrixOf returns the numbers of a table, or a list of rows, as a matrix.
func (e *Evaluator) matrixOf(c *invocation) Value {
	at := c.Args[0]
	table, isTable := c.values[0].AsTable()
	if !isTable {
		return arrayValue(e.matrix(at, c.values[0]))
	}
	m, err := table.Matrix()
	if err != nil {
		e.fail(at, "%v", err)
	}
	rows, columns := upTo(table.Rows()), upTo(len(m.Columns))
	rows.origin, columns.origin = &origin{labels: m.RowLabels}, &origin{labels: m.ColumnLabels}
	e.limit(c, float64(rows.n)*float64(columns.n), MaxElements, "elements in an array")
	e.work(rows.n * columns.n)
	values := make([]*Array, columns.n)
	for j, column := range m.Columns {
		e.warnOfData(at, column.Notes)
		e.checkGaps(at, column.Gaps)
		values[j] = columnValue(rows, column).array()
	}
	return build([]*Set{rows, columns}, rows.n*columns.n, func(i int) Value { return values[i%columns.n].At(i / columns.n) })
}
