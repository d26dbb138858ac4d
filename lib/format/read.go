package format

import (
	"compress/gzip"
	"encoding/binary"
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

var errTooLarge = errors.New("the file holds more than the limit of 1 GiB")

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
	text, err := readAll(r, size, limit)
	if err != nil || !strings.HasPrefix(text, "\x1f\x8b") {
		return text, err
	}
	unpacker, err := gzip.NewReader(strings.NewReader(text))
	if err == nil {
		// The last four bytes claim the unpacked size, which is believed only as far as it is likely.
		const likelyPacking = 32
		claimed := int64(binary.LittleEndian.Uint32([]byte(text[len(text)-4:])))
		text, err = readAll(unpacker, min(claimed, likelyPacking*int64(len(text))), limit)
	}
	if err != nil && !errors.Is(err, errTooLarge) {
		err = fmt.Errorf("the gzipped data is damaged or cut off (%w)", err)
	}
	return text, err
}

func readAll(r io.Reader, size, limit int64) (string, error) {
	var text strings.Builder
	text.Grow(int(min(size, limit)))
	if _, err := io.Copy(&text, io.LimitReader(r, limit+1)); err != nil {
		return "", err
	}
	if int64(text.Len()) > limit {
		return "", errTooLarge
	}
	return text.String(), nil
}

func fileError(name string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return &model.Error{Pos: model.Pos{File: name}, Message: err.Error()}
}
