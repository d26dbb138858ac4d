package report

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/conic-gdp/gdp/interp/internal/datafile"
)

// NumbersOf returns how the numbers of a table are written for a person.
func NumbersOf(t *datafile.Table) func(float64) string {
	if t.Solved {
		return Value
	}
	return Number
}

// columnsOf returns the columns of a table, each with its rows counted from 1.
func columnsOf(t *datafile.Table) (all []*Series) {
	rows := make([][]string, t.Rows())
	for i := range rows {
		rows[i] = []string{strconv.Itoa(i + 1)}
	}
	for _, name := range t.Columns() {
		column, err := t.ColumnWithGaps(name)
		cells := column.Strings
		for _, x := range column.Numbers {
			cells = append(cells, Number(x))
		}
		for _, gap := range column.Gaps {
			cells[gap.Index] = ""
		}
		if err != nil { // the column says why when it is asked for by name
			cells = slices.Repeat([]string{"?"}, len(rows))
		}
		all = append(all, &Series{Name: name, Indices: rows, Cells: cells})
	}
	return all
}

// madeTable writes a table that gdp made, whose own columns tell its rows apart.
func (p Page) madeTable(t *datafile.Table) {
	values, _ := t.Values() // they are at hand
	if len(values) == 0 {
		p.Note("  the table has no rows")
	}
	rows, firstFigure := make([][]string, len(values)), len(t.Columns())
	for i, row := range values {
		for j, v := range row {
			text := ""
			if x, isNumber := v.(float64); isNumber {
				text, firstFigure = NumbersOf(t)(x), min(firstFigure, j)
			} else if v != nil {
				text = fmt.Sprint(v)
			}
			rows[i] = append(rows[i], text)
		}
	}
	p.Table(t.Columns(), rows, firstFigure)
}
