// Package emit holds what the writers share: the output, legal names, and the model
// seen as rows and cones.
package emit

import (
	"bytes"

	"github.com/conic-gdp/gdp/lib/model"
)

// Output is a file being written, in memory, and the way back from it to the model.
type Output struct {
	bytes.Buffer
	// Format is the format's name, for messages.
	Format   string
	Columns  []Column
	Rows     []int
	Warnings []string
}

// Column is a variable's name in the file, and the model's variable or −1.
type Column struct {
	Name string
	Var  model.Var
}
