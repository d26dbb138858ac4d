package session

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/conic-gdp/gdp/internal/textfile"
	"github.com/conic-gdp/gdp/lang"
)

// errConfined refuses a command that needs the file system in a session that has Config.Files.
var errConfined = errors.New("there are no files here; this command needs gdp on your own computer")

func (s *Session) readBytes(path string) ([]byte, error) {
	if s.config.Files == nil {
		return textfile.ReadBytes(path)
	}
	data, err := fs.ReadFile(s.config.Files, filepath.ToSlash(path))
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: only the examples and their data can be read here", path)
	}
	return data, nil
}

func (s *Session) readSource(path string) (*lang.Source, error) {
	if s.config.Files == nil {
		return ReadSource(path)
	}
	data, err := s.readBytes(path)
	return &lang.Source{Name: path, Text: string(data)}, err
}

// RunThenPrompt runs a script and leaves the session at the prompt, with the script's model
// and results. A script that does nothing with its model is solved as if `solve` were typed.
func (s *Session) RunThenPrompt(ctx context.Context, source *lang.Source) error {
	s.config.Prompt = false
	err := s.Run(ctx, source)
	if s.config.Prompt = true; err != nil || s.acted || len(s.Model().Vars) == 0 {
		return err
	}
	return s.Run(ctx, s.Entry("solve"))
}
