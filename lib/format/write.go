package format

import (
	"compress/gzip"
	"io"

	"github.com/conic-gdp/gdp/internal/textfile"
	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

// Written is the way back from a file to the model that it was written from.
type Written struct {
	// Columns lists the file's variables, in the order by which the format numbers them.
	Columns []Column
	// Rows gives, for each row of an AMPL .nl file, its constraint's place in Model.Constraints,
	// or −1 for a row that the format made necessary.
	Rows []int
	// Warnings say what the format could not keep, such as the sense of the objective.
	Warnings []string
}

// Column is one variable of a written file.
type Column struct {
	// Name is the variable's name in the file; it is empty where the format has no names.
	Name string
	// Var is the model's variable, or −1 for one that the format made necessary.
	Var model.Var
}

// Write writes m to w in the format that name stands for, gzipped if name ends in ".gz".
// A model that the format cannot hold is refused before anything is written.
func Write(w io.Writer, name string, m *model.Model) (*Written, error) {
	out, err := render(name, m)
	if err != nil {
		return nil, err
	}
	if err := send(w, out.Text, trimGzip(name) != name); err != nil {
		return nil, fileError(name, err)
	}
	return wayBack(out), nil
}

// WriteFile is Write to a file, which is written whole or left as it was. The names of an
// AMPL .nl model go in .col and .row files beside it.
func WriteFile(path string, m *model.Model) (*Written, error) {
	out, err := render(path, m)
	if err != nil {
		return nil, err
	}
	err = textfile.Write(path, func(w io.Writer) error { return send(w, out.Text, trimGzip(path) != path) })
	for _, file := range out.Beside {
		if err == nil {
			err = textfile.WriteString(beside(path, file.Ending), file.Text)
		}
	}
	if err != nil {
		return nil, &model.Error{Message: err.Error()}
	}
	return wayBack(out), nil
}

func render(name string, m *model.Model) (*emit.Output, error) {
	f, err := find(name, "write", Format.CanWrite)
	if err != nil {
		return nil, err
	}
	out := &emit.Output{Format: f.Name}
	if fault := scan.Try(func() { f.write(out, m) }); fault != nil {
		return nil, fault
	}
	return out, nil
}

func wayBack(out *emit.Output) *Written {
	written := &Written{Rows: out.Rows, Warnings: out.Warnings, Columns: make([]Column, len(out.Columns))}
	for i, c := range out.Columns {
		written.Columns[i] = Column(c)
	}
	return written
}

func send(w io.Writer, data []byte, packed bool) error {
	if !packed {
		_, err := w.Write(data)
		return err
	}
	packer := gzip.NewWriter(w)
	if _, err := packer.Write(data); err != nil {
		return err
	}
	return packer.Close()
}
