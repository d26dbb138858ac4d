package interp

import (
	"context"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/interp/internal/session"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// ErrUsage marks an error in what a caller asked for, as opposed to one in a file:
// a value for a param that the model lacks, or a file's ending that names no format.
var ErrUsage = session.ErrUsage

// Session is a model under construction, with the results of its last solve. It serves one
// goroutine at a time. When a context ends, a solve stops with the best point so far; other work
// stops with an error that is context.Canceled to errors.Is. Either way the session can go on.
type Session struct{ inner *session.Session }

// NewSession returns an empty session. It fails if an option or the method is unknown or has a wrong value.
func NewSession(c Config) (*Session, error) {
	config := c.internal()
	if err := config.Check(); err != nil {
		return nil, err
	}
	return &Session{session.New(config)}, nil
}

// Run runs a script, as the function Run does, and keeps its model and results for what follows.
// The name stands in errors, and the files that the text names are found relative to it.
func (s *Session) Run(ctx context.Context, name, text string) error {
	source, err := source(name, text)
	if err != nil {
		return err
	}
	return s.inner.RunScript(ctx, source)
}

// Check is Run without the commands: it declares the model and reports errors and warnings,
// but solves, prints and writes nothing.
func (s *Session) Check(ctx context.Context, name, text string) error {
	source, err := source(name, text)
	if err != nil {
		return err
	}
	return s.inner.Check(ctx, source)
}

// Enter runs whole statements as the prompt does: a bare expression prints, a declaration replaces
// an older one of its name, and a statement that fails changes nothing and ends the entry. Lines
// count on from the last entry's. An empty text is the Enter key alone, which moves the tutorial on.
func (s *Session) Enter(ctx context.Context, name, text string) error {
	return s.inner.Enter(ctx, name, text)
}

// RunCell is Enter for a notebook's cell, whose lines count from 1. What the last text with the
// same id declared leaves the model, unless another cell needs it. An empty id is like no other.
func (s *Session) RunCell(ctx context.Context, id, name, text string) error {
	source, err := source(name, text)
	if err != nil {
		return err
	}
	return s.inner.RunCell(ctx, id, source)
}

// Model returns the model as it stands. Later statements leave it as it is.
func (s *Session) Model() *model.Model { return s.inner.Model() }

// Names lists the names that the user has declared.
func (s *Session) Names() []string { return s.inner.Names() }

// Complete returns the unfinished word that ends a line, and in order the words that it may become.
func (s *Session) Complete(line string) (stem string, words []string) { return s.inner.Complete(line) }

// RunFile is `gdp run`: it runs a script, or solves a model in another format. The path "-" is standard input.
func (s *Session) RunFile(ctx context.Context, path string) error { return s.inner.RunFile(ctx, path) }

// SolveOptions are the flags that only `gdp solve` has.
type SolveOptions struct {
	// Relax solves only the continuous convex relaxation.
	Relax bool
	// JSON prints the result as one JSON object.
	JSON bool
}

// SolveFile is `gdp solve`: it solves the model in a file of any format and prints the result.
// Like CheckFile and ConvertFile, it leaves the session's own model alone.
func (s *Session) SolveFile(ctx context.Context, path string, o SolveOptions) error {
	return s.inner.SolveFile(ctx, path, o.Relax, o.JSON)
}

// CheckFile is `gdp check`: it prints the class and the size of the model in a file.
func (s *Session) CheckFile(ctx context.Context, path string) error {
	return s.inner.CheckFile(ctx, path)
}

// ConvertFile is `gdp convert`: it writes the model of one file to another, in the format that its ending names.
func (s *Session) ConvertFile(ctx context.Context, from, to string) error {
	return s.inner.ConvertFile(ctx, from, to)
}

// Summary returns the lines that `solve` prints for a result.
func Summary(m *model.Model, result *run.Result) string {
	var text strings.Builder
	report.Page{Writer: &text}.Summary(m, result, false)
	return text.String()
}

// Vocabulary is the built-in names. Package lang lists the keywords and the commands.
type Vocabulary struct {
	Functions, Cones, Options []string
	// Topics are the words that `help` explains.
	Topics []string
}

// Words returns the built-in names.
func Words() Vocabulary {
	w := session.Words()
	return Vocabulary{Functions: w.Functions, Cones: w.Cones, Options: w.Options, Topics: w.Topics}
}
