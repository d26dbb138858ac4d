package eval

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/conic-gdp/gdp/interp/internal/datafile"
	"github.com/conic-gdp/gdp/lang"
)

// tableMaker gathers the rows of a table. A column is made when it is first named.
type tableMaker struct {
	*Evaluator
	names []string
	rows  [][]datafile.Value
}

// tableOf makes a table of maps, which are its rows; of one map of lists, which are its columns; or of arrays
// over the same indices, with a column for each index and each array.
func (e *Evaluator) tableOf(c *invocation) Value {
	values, solved := make([]Value, len(c.Args)), false
	for k, arg := range c.Args {
		v, fromSolve := e.reported(arg)
		values[k], solved = v, solved || fromSolve
	}
	return e.makeTable(c.Args, values, solved)
}

func (e *Evaluator) makeTable(args []lang.Expr, values []Value, solved bool) Value {
	m, first := tableMaker{Evaluator: e}, values[0]
	switch {
	case len(values) == 1 && first.kind == dataTable:
		return first
	case len(values) == 1 && first.kind == mapping && hasElement(first, array):
		m.addColumns(args[0], first.array())
	case first.kind == mapping || first.kind == array && hasElement(first, mapping):
		for k, v := range values {
			m.addRows(args[k], v)
		}
	case len(values) == 1 && first.kind == set:
		m.addIndices(&Array{axes: []*Set{first.set()}}, first.set().n, func(i int) []Value { return first.set().member(nil, i) })
	default:
		m.addArrays(args, values)
	}
	for i, row := range m.rows {
		m.rows[i] = append(row, make([]datafile.Value, len(m.names)-len(row))...)
	}
	t := datafile.NewTable("the table", m.names, m.rows)
	t.Solved = solved
	return Value{kind: dataTable, ref: t}
}

// hasElement reports whether an array or a map has an element of a kind.
func hasElement(v Value, k kind) bool {
	return slices.ContainsFunc(v.array().values, func(element Value) bool { return element.kind == k })
}

// fillCell fills a cell.
func (m *tableMaker) fillCell(at lang.Node, row, column int, v Value) {
	m.work(1)
	for len(m.rows) <= row {
		m.rows = append(m.rows, nil)
	}
	m.limit(at, float64(len(m.rows))*float64(len(m.names)), MaxElements, "cells in a table")
	for len(m.rows[row]) <= column {
		m.rows[row] = append(m.rows[row], nil)
	}
	m.rows[row][column] = m.cell(at, v)
}

func (e *Evaluator) cell(at lang.Node, v Value) datafile.Value {
	switch v.kind {
	case number:
		if math.IsNaN(v.num) {
			return nil
		}
		return v.num
	case boolean:
		return v.num != 0
	case text:
		return v.text()
	case gap:
		return nil
	case term, formula, proposition:
		panic(e.fault(at, "%s holds variables, which have no values yet", quote(at)).WithHint("run `solve` first"))
	}
	return e.Format(v, maxString)
}

// column returns the place of the column of a name.
func (m *tableMaker) column(name string) int {
	if !slices.Contains(m.names, name) {
		m.names = append(m.names, name)
	}
	return slices.Index(m.names, name)
}

// newColumn adds a column, with a number after its name if that is taken.
func (m *tableMaker) newColumn(name string) int {
	unique := name
	for n := 2; slices.Contains(m.names, unique); n++ {
		unique = name + strconv.Itoa(n)
	}
	return m.column(unique)
}

func keyName(a *Array, i int) string { return string(appendKey(nil, a.key(nil, i))) }

func (m *tableMaker) addRows(at lang.Expr, v Value) {
	switch v.kind {
	case mapping:
		row := len(m.rows)
		for j := range v.array().Len() {
			m.fillCell(at, row, m.column(keyName(v.array(), j)), v.array().At(j))
		}
	case array:
		for i := range v.array().Len() {
			m.addRows(at, v.array().At(i))
		}
	default:
		m.expected(at, `a row such as {"week": 1, "cost": 20}`, v)
	}
}

// addColumns takes a map of lists, sets and single values, which fill their columns.
func (m *tableMaker) addColumns(at lang.Expr, columns *Array) {
	lists := make([][]Value, columns.Len())
	var longest *Array
	for j := range lists {
		switch v := columns.At(j); v.kind {
		case array:
			lists[j] = flatten(nil, v)
			if longest != nil && longest.sameShape(v.array()) {
				m.checkOrder(at, longest.axes[0], v.array().axes[0])
			}
			longest = v.array()
		case set:
			for i := range v.set().n {
				lists[j] = append(lists[j], v.set().at(i))
			}
		}
	}
	rows := len(flatten(nil, arrayValue(longest)))
	for j, list := range lists {
		if v := columns.At(j); v.kind != array && v.kind != set {
			list = slices.Repeat([]Value{v}, rows)
		}
		if len(list) != rows {
			m.fail(at, "the columns differ in length: %q has %d values, and another has %d", keyName(columns, j), len(list), rows)
		}
		column := m.column(keyName(columns, j))
		for i, v := range list {
			m.fillCell(at, i, column, v)
		}
	}
}

func (m *tableMaker) addArrays(args []lang.Expr, values []Value) {
	if values[0].kind != array { // single values make one row
		for k, v := range values {
			if v.kind == array {
				m.expected(args[k], "one value, like the first", v)
			}
			m.fillCell(args[k], 0, m.newColumn(columnTitle(args[k])), v)
		}
		return
	}
	first := values[0].array()
	m.addIndices(first, first.Len(), func(i int) []Value { return first.key(nil, i) })
	for k, v := range values {
		if v.kind != array || v.array().Len() != first.Len() {
			m.expected(args[k], "an array with the indices of "+quote(args[0]), v)
		}
		column := m.newColumn(columnTitle(args[k]))
		for i := range first.Len() {
			at := v.array().find(first.key(nil, i))
			if at < 0 {
				m.fail(args[k], "%s has no index %s, which %s has", quote(args[k]), m.Text(keyValue(first.key(nil, i))), quote(args[0]))
			}
			m.fillCell(args[k], i, column, v.array().At(at))
		}
	}
}

// addIndices adds a column for each index of an array.
func (m *tableMaker) addIndices(a *Array, rows int, key func(row int) []Value) {
	for _, name := range indexNames(a) {
		m.newColumn(name)
	}
	for i := range rows {
		for j, part := range key(i) {
			m.fillCell(m.stmt, i, j, part)
		}
	}
}

// indexNames names the indices of an array as its declaration does: by their own names, or else by their sets'.
func indexNames(a *Array) (names []string) {
	if a.domain != nil {
		for _, b := range a.domain.Bindings {
			for _, name := range b.Names {
				names = append(names, name.Name)
			}
			if b.Names == nil {
				names = append(names, nameOr(b.Set, "index"))
			}
		}
	}
	if len(names) != a.arity() {
		return slices.Repeat([]string{"index"}, a.arity())
	}
	return names
}

func nameOr(x lang.Expr, otherwise string) string {
	if name, isName := x.(*lang.Name); isName {
		return name.Name
	}
	return otherwise
}

// columnTitle names the column of an array: x for x and value(x), and dual for dual(c).
func columnTitle(x lang.Expr) string {
	call, isCall := x.(*lang.Call)
	switch {
	case isCall && call.Func.Name == "value":
		return nameOr(call.Args[0], "value")
	case isCall:
		return call.Func.Name
	}
	return nameOr(x, "value")
}

// Table returns an expression as `table` would.
func (e *Evaluator) Table(ctx context.Context, x lang.Expr) (t *datafile.Table, err error) {
	err = e.question(ctx, func() {
		e.stmt = &lang.ExprStmt{Span: x.Where(), X: x}
		v, solved := e.reported(x)
		t, _ = e.makeTable([]lang.Expr{x}, []Value{v}, solved).AsTable()
	})
	return t, err
}

// Document returns a map or a single value as JSON has it, and nil for what is better written as a table.
func (e *Evaluator) Document(ctx context.Context, x lang.Expr) (document datafile.Value, err error) {
	err = e.question(ctx, func() {
		if v, _ := e.reported(x); v.kind == mapping || v.isConstant() || v.kind == text {
			document = e.document(x, v)
		}
	})
	return document, err
}

func (e *Evaluator) document(at lang.Node, v Value) datafile.Value {
	list := []datafile.Value{}
	switch v.kind {
	case array, mapping:
		a, object := v.array(), &datafile.Object{}
		for i, row := range a.rows() {
			list = append(list, e.document(at, row))
			object.Names = append(object.Names, string(appendKey(nil, a.axes[0].member(nil, i))))
		}
		if axis := a.axes[0]; axis.first != 1 || axis.step != 1 {
			object.Values = list
			return object
		}
	case set:
		for i := range v.set().n {
			list = append(list, e.document(at, v.set().at(i)))
		}
	case tuple:
		return e.document(at, vector(v.items()))
	case dataTable:
		t, _ := v.AsTable()
		rows, err := t.Values()
		if err != nil {
			e.fail(at, "%v", err)
		}
		for _, row := range rows {
			list = append(list, &datafile.Object{Names: t.Columns(), Values: row})
		}
	default:
		return e.cell(at, v)
	}
	return list
}
