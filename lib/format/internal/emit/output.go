// Package emit holds what the writers share: the output, legal names, and the model
// seen as rows and cones.
package emit

import (
	"fmt"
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
}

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
		if o.Columns[j].Var = model.Var(j); names != nil {
			o.Columns[j].Name = names[j]
		}
	}
}
