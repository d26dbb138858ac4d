package format

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

// maxBytes is the most that a file may hold once it is unpacked.
const maxBytes = 1 << 30

// ReadFile reads the model in a file. The names of an AMPL .nl model come from the
// .col and .row files beside it, where those exist.
func ReadFile(path string) (*model.Model, error) {
	f, err := find(path, "read", Format.CanRead)
	if err != nil {
		return nil, err
	}
	text, err := loadFile(path)
	if err != nil {
		return nil, fileError(path, err)
	}
	open := func(ending string) *scan.Source {
		text, err := loadFile(beside(path, ending))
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
	text, err := load(r, 0, maxBytes)
	if err != nil {
		return nil, fileError(name, err)
	}
	return f.parse(&scan.Source{File: name, Text: text})
}

func (f Format) parse(source *scan.Source) (m *model.Model, err error) {
	if fault := scan.Try(func() { m = f.read(source) }); fault != nil {
		return nil, fault
	}
	return m, nil
}

func loadFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return "", err
	}
	return load(file, info.Size(), maxBytes)
}

// load returns all of r, unpacked if it starts as gzip does. size is a guess at r's length.
func load(r io.Reader, size, limit int64) (string, error) {
	const usualPacking = 6
	buffered := bufio.NewReaderSize(r, 1<<15)
	r = buffered
	start, _ := buffered.Peek(2) // a failed read fails again below
	packed := string(start) == "\x1f\x8b"
	var err error
	if packed {
		r, err = gzip.NewReader(buffered)
		size *= usualPacking
	}
	var text strings.Builder
	if err == nil {
		text.Grow(int(min(size, limit)))
		_, err = io.Copy(&text, io.LimitReader(r, limit+1))
	}
	switch {
	case err != nil && packed:
		return "", fmt.Errorf("the gzipped data is damaged or cut off (%w)", err)
	case err != nil:
		return "", err
	case int64(text.Len()) > limit:
		return "", fmt.Errorf("the file holds more than the limit of %d MiB", limit>>20)
	}
	return text.String(), nil
}

func fileError(name string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return &model.Error{Pos: model.Pos{File: name}, Message: err.Error()}
}
