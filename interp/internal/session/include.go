package session

import (
	"context"
	"os"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
)

// maxIncludeDepth is how deeply files may include one another.
const maxIncludeDepth = 32

// path returns the file that a command reads: relative to the script that names it.
func (s *Session) path(ctx context.Context, x lang.Expr) (string, error) {
	name, err := s.text(ctx, x)
	if err != nil {
		return "", err
	}
	path := eval.Beside(x, name)
	s.noteRead(x, path)
	return path, nil
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// open parses an included file, and notes that it is being included until the caller calls leave.
func (s *Session) open(ctx context.Context, stmt *lang.Include) (*lang.File, error) {
	path, err := s.path(ctx, stmt.Path)
	if err != nil {
		return nil, err
	}
	chain := append([]string{s.running}, s.including...)
	switch at := slices.IndexFunc(chain, func(other string) bool { return sameFile(other, path) }); {
	case at >= 0:
		return nil, lang.Errorf(stmt.Path, "%s includes itself: %s", path, strings.Join(append(chain[at:], path), " -> "))
	case len(s.including) >= maxIncludeDepth:
		return nil, lang.Errorf(stmt.Path, "files include one another more than %d deep", maxIncludeDepth)
	case !IsScript(path):
		return nil, lang.Errorf(stmt.Path, "`include` takes a .gdp script").WithHint("for a model in another format, write `load`")
	}
	source, err := s.readSource(path)
	if err != nil {
		return nil, s.place(stmt.Path, err)
	}
	file, err := s.parse(ctx, source)
	if err == nil {
		s.including = append(s.including, path)
	}
	return file, err
}

func (s *Session) leave() { s.including = s.including[:len(s.including)-1] }

// abandoned wraps the failure to read a file. It ends a script, since what follows it would miss its names.
type abandoned struct{ error }

func (a abandoned) Unwrap() error { return a.error }

// includeAtTop logs a file's statements one by one, so that each can be replaced. At the
// prompt, a file that is included again takes the place of its earlier version.
func (s *Session) includeAtTop(ctx context.Context, stmt *lang.Include) error {
	typed, before, last := s.interactive(), s.moment, s.last
	file, err := s.open(ctx, stmt)
	if err != nil {
		if typed {
			s.noteRefusal(err)
		}
		return abandoned{err}
	}
	defer s.leave()
	if !typed {
		return s.statements(ctx, file.Stmts)
	}
	s.refused = nil
	err = s.includeAfresh(ctx, file)
	if err != nil {
		s.last = last
		s.noteRefusal(err)
		_ = s.returnTo(context.WithoutCancel(ctx), before) // that model was built before
	}
	return err
}

func (s *Session) includeAfresh(ctx context.Context, file *lang.File) error {
	fromFile := func(en *entry) bool { return en.file != "" && sameFile(en.file, file.Source.Name) }
	var later []*entry
	if first := slices.IndexFunc(s.log, fromFile); first >= 0 {
		later = slices.DeleteFunc(slices.Clone(s.log[first:]), fromFile)
		if err := s.rebuild(ctx, s.log[:first]); err != nil {
			return err
		}
	}
	if err := s.statements(ctx, file.Stmts); err != nil || len(later) == 0 {
		return err
	}
	// What was typed since follows, except where the file now declares the same name.
	later = slices.DeleteFunc(later, func(en *entry) bool {
		_, isObjective := en.stmt.(*lang.Objective)
		return s.ev.Declaration(declaredName(en.stmt)) != nil || isObjective && s.Model().Objective.Pos != model.Pos{}
	})
	if len(later) == 0 {
		return nil
	}
	return s.rebuild(ctx, slices.Concat(s.log, later))
}

// includeInCase gives the evaluator the statements of a file that is included in a case or a `when`.
func (s *Session) includeInCase(ctx context.Context, stmt *lang.Include, run func([]lang.Stmt)) error {
	file, err := s.open(ctx, stmt)
	if err != nil {
		return err
	}
	defer s.leave()
	run(file.Stmts)
	return nil
}

// loadAtTop starts afresh with the model in a file.
func (s *Session) loadAtTop(ctx context.Context, stmt *lang.Load) error {
	path, err := s.path(ctx, stmt.Path)
	if err != nil {
		return abandoned{err}
	}
	en := &entry{stmt: stmt, loadedFrom: path}
	if IsScript(path) {
		return abandoned{lang.Errorf(stmt.Path, "`load` takes a model in one of the formats %s", ReadableEndings()).
			WithHint("for a .gdp script, write `include`")}
	}
	en.loaded, err = Await(ctx, func() (*model.Model, error) { return s.readModelFile(path) })
	if err != nil {
		return abandoned{s.place(stmt.Path, err)}
	}
	options := slices.DeleteFunc(slices.Clone(s.log), func(en *entry) bool {
		_, isOption := en.stmt.(*lang.Option)
		return !isOption
	})
	if s.rebuild(ctx, append(options, en)) != nil { // an option may have used a param that is now gone
		if err := s.rebuild(ctx, []*entry{en}); err != nil {
			return err
		}
	}
	s.solvedLog, s.missing, s.refused = 0, nil, nil
	s.setOutcome(nil)
	if s.interactive() {
		s.page().Note("  loaded %s", report.Written(en.loaded))
	}
	return nil
}

// load is the replay of a load.
func (s *Session) load(_ context.Context, stmt *lang.Load) error {
	if s.entry.stmt != stmt {
		return lang.Errorf(stmt, "`load` cannot stand inside a block")
	}
	s.ev.Adopt(stmt, s.entry.loaded)
	return nil
}

func endings(able func(format.Format) bool) string {
	var list []string
	for _, f := range format.All() {
		if able(f) {
			list = append(list, f.Ending)
		}
	}
	return strings.Join(list, " ")
}

// ReadableEndings lists the endings of the model files that can be read, other than scripts.
func ReadableEndings() string { return endings(format.Format.CanRead) }

// WritableEndings lists the endings of the model files that can be written.
func WritableEndings() string { return endings(format.Format.CanWrite) }
