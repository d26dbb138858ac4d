// Package emit holds what the writers share: the output, legal names, and the model
// seen as rows and cones.
package emit

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"

	"github.com/conic-gdp/gdp/lib/model"
)

// Output is a file being written, in memory, and the way back from it to the model.
type Output struct {
	Text []byte
	// Format is the format's name, for messages.
	Format   string
	Columns  []Column
	Rows     []int
	Warnings []string
	// Beside holds the files that go with this one.
	Beside []Companion
}

// Companion is a file with the same stem and another ending.
type Companion struct{ Ending, Text string }

// Column is a variable's name in the file, and the model's variable or Added.
type Column struct {
	Name string
	Var  model.Var
}

// Added stands for a variable that the format made necessary.
const Added model.Var = -1

// Printf adds formatted text.
func (o *Output) Printf(format string, args ...any) { o.Text = fmt.Appendf(o.Text, format, args...) }

// Put adds pieces of text.
func (o *Output) Put(pieces ...string) {
	for _, piece := range pieces {
		if len(o.Text)+len(piece) > cap(o.Text) {
			// Doubling copies a long text far less often than append does.
			o.Text = slices.Grow(o.Text, len(o.Text)+len(piece))
		}
		o.Text = append(o.Text, piece...)
	}
}

// Number writes a number with the fewest digits that read back exactly.
func Number(value float64) string { return model.Printer{}.Number(value) }

// Entry adds a line of indices and a value, unless the value is zero, and returns the number of lines added.
func (o *Output) Entry(value float64, indices ...int) int {
	if value == 0 {
		return 0
	}
	for _, index := range indices {
		o.Text = append(strconv.AppendInt(o.Text, int64(index), 10), ' ')
	}
	o.Put(Number(value), "\n")
	return 1
}

// Keep records that the file has the model's variables in order, under names if there are any.
func (o *Output) Keep(m *model.Model, names []string) {
	o.Columns = make([]Column, len(m.Vars))
	for j := range o.Columns {
		o.Columns[j].Var = model.Var(j)
		if names != nil {
			o.Columns[j].Name = names[j]
		}
	}
}

// Cell is an entry of a matrix that is stored by columns.
type Cell struct {
	Row  int
	Coef float64
}

// ByColumn returns, for each of the variables, its coefficients in the given rows.
func ByColumn(variables int, rows []model.Expr) [][]Cell {
	columns := make([][]Cell, variables)
	for i := range rows {
		for _, t := range rows[i].Linear {
			columns[t.Var] = append(columns[t.Var], Cell{i, t.Coef})
		}
	}
	return columns
}

// Wrap adds a piece of text, on a new indented line if the current one would grow too long.
func (o *Output) Wrap(pieces ...string) {
	const width = 100
	length := len(o.Text) - 1 - bytes.LastIndexByte(o.Text, '\n')
	for _, piece := range pieces {
		length += len(piece)
	}
	if length > width {
		o.Put("\n  ")
	}
	o.Put(pieces...)
}
