package format

import (
	"errors"
	"io"
	"io/fs"

	"github.com/conic-gdp/gdp/internal/textfile"
	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

// ReadFile reads the model in a file. The names of an AMPL .nl model come from the
// .col and .row files beside it, where those exist.
func ReadFile(path string) (*model.Model, error) {
	f, err := find(path, "read", Format.CanRead)
	if err != nil {
		return nil, err
	}
	text, err := textfile.LoadFile(path)
	if err != nil {
		return nil, fileError(path, err)
	}
	open := func(ending string) *scan.Source {
		text, err := textfile.LoadFile(beside(path, ending))
		if err != nil {
			return nil
		}
		return &scan.Source{File: beside(path, ending), Text: text}
	}
	return f.parse(&scan.Source{File: path, Text: text, Beside: open})
}

// Read reads a model from r, gzipped or not. The name gives the format and stands in errors.
func Read(r io.Reader, name string) (*model.Model, error) {
	f, err := find(name, "read", Format.CanRead)
	if err != nil {
		return nil, err
	}
	text, err := textfile.Load(r)
	if err != nil {
		return nil, fileError(name, err)
	}
	return f.parse(&scan.Source{File: name, Text: text})
}

func (f Format) parse(source *scan.Source) (m *model.Model, err error) {
	if source.Text == "" {
		return nil, fileError(source.File, errors.New("the file is empty"))
	}
	if fault := scan.Try(func() { m = f.read(source) }); fault != nil {
		return nil, fault
	}
	return m, nil
}

func fileError(name string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return &model.Error{Pos: model.Pos{File: name}, Message: err.Error()}
}
