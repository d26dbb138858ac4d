package session

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/conic-gdp/gdp/internal/textfile"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
)

// errConfined refuses a command that writes, in a session that has Config.Files and no Config.Store.
var errConfined = errors.New("no file can be written here; this command needs gdp on your own computer")

func (s *Session) readBytes(path string) ([]byte, error) {
	if s.config.Files == nil {
		return textfile.ReadBytes(path)
	}
	data, err := fs.ReadFile(s.config.Files, filepath.ToSlash(path))
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: there is no such file here", path)
	}
	return data, nil
}

func (s *Session) readSource(path string) (*lang.Source, error) {
	if s.config.Files == nil {
		return ReadSource(path)
	}
	data, err := s.readBytes(path)
	if err != nil {
		return nil, err
	}
	return decoded(path, data)
}

// readModelFile reads a model in a format other than a script.
func (s *Session) readModelFile(path string) (*model.Model, error) {
	if s.config.Files == nil {
		return format.ReadFile(path)
	}
	data, err := s.readBytes(path)
	if err != nil {
		return nil, err
	}
	return format.Read(bytes.NewReader(data), path)
}

// writeFile makes a file hold what fill writes. If that fails, the old file stays.
func (s *Session) writeFile(path string, fill func(io.Writer) error) error {
	if s.config.Store == nil {
		return textfile.Write(path, fill)
	}
	var data bytes.Buffer
	if err := fill(&data); err != nil {
		return err
	}
	return s.config.Store(filepath.ToSlash(path), data.Bytes())
}

// writeModelFile writes a model as it is, in the format that the path's ending names.
func (s *Session) writeModelFile(path string, m *model.Model) (written *format.Written, err error) {
	if s.config.Store == nil {
		return format.WriteFile(path, m)
	}
	err = s.writeFile(path, func(w io.Writer) (err error) {
		written, err = format.Write(w, path, m)
		return err
	})
	if err != nil {
		return nil, err
	}
	return written, nil
}

func (s *Session) writeBytes(path string, data []byte) error {
	return s.writeFile(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// readIfThere returns the contents of a file that is about to be changed, or nothing if there is none.
func (s *Session) readIfThere(path string) ([]byte, error) {
	stat := os.Stat
	if s.config.Files != nil {
		stat = func(path string) (fs.FileInfo, error) { return fs.Stat(s.config.Files, filepath.ToSlash(path)) }
	}
	info, err := stat(path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && !info.Mode().IsRegular() {
		return nil, nil
	}
	return s.readBytes(path)
}
