package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/conic-gdp/gdp/internal/textfile"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
)

// ReadSource reads a script, which may be gzipped. The path "-" is standard input.
func ReadSource(path string) (*lang.Source, error) {
	if path == "-" {
		text, err := textfile.Load(os.Stdin)
		if err != nil {
			return nil, fmt.Errorf("<stdin>: %w", err)
		}
		return decoded("<stdin>", []byte(text))
	}
	text, err := textfile.LoadFile(path)
	if err != nil {
		return nil, err
	}
	return decoded(path, []byte(text))
}

func decoded(path string, data []byte) (*lang.Source, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &lang.Source{Name: path, Text: text}, nil
}

// IsScript reports whether a file is read as .gdp text: whether its ending names no other format.
func IsScript(path string) bool {
	f, known := format.Of(path)
	return !known || f.Ending == ".gdp"
}

// RunScript runs a whole script. One that does nothing with its model is solved at its end.
func (s *Session) RunScript(ctx context.Context, source *lang.Source) (err error) {
	defer s.finish(&err)
	s.atPrompt, s.acted = false, false
	if err := s.Run(ctx, source); err != nil {
		return err
	}
	if err := s.checkOverrides(); err != nil || s.acted || len(s.Model().Vars) == 0 {
		return err
	}
	o, err := s.options(ctx, nil, nil)
	if err != nil {
		return err
	}
	out, err := s.compute(ctx, s.Model(), o, false, true)
	if err != nil {
		return s.place(nil, err)
	}
	s.keep(out, "solve")
	s.showOutcome(out, "`show solution all` after `solve`")
	return nil
}

// RunFile runs a script, or solves the model in a file of another format.
func (s *Session) RunFile(ctx context.Context, path string) error {
	if !IsScript(path) {
		return s.SolveFile(ctx, path, false, false)
	}
	source, err := Await(ctx, func() (*lang.Source, error) { return s.readSource(path) })
	if err != nil {
		return err
	}
	return s.RunScript(ctx, source)
}

// Check declares a script's model and looks for the errors in its commands, but carries none out.
func (s *Session) Check(ctx context.Context, source *lang.Source) error {
	s.atPrompt, s.checking = false, true
	defer func() { s.checking = false }()
	return s.Run(ctx, source)
}

// apart returns an empty session that talks to the same user. Work on a file is done in one, since
// a reader that is stopped may go on for a while.
func (s *Session) apart() *Session { return New(s.config) }

func (s *Session) showOutcome(out *outcome, more string) {
	s.warnAll(out.result.Warnings)
	s.page().Summary(out.model, out.result, out.relaxed)
	if x := report.Point(out.result); x != nil {
		s.page().Line("")
		s.shortPage(more).Solution(out.model, x)
	}
}

// ReadModel runs a script up to its first solve, without its commands that print or write.
func (s *Session) ReadModel(ctx context.Context, source *lang.Source) (*model.Model, error) {
	s.modelOnly, s.following.off = true, true
	if err := s.Run(ctx, source); err != nil && !errors.Is(err, errModelEnds) {
		return nil, err
	}
	if err := s.checkOverrides(); err != nil {
		return nil, err
	}
	m := s.Model()
	s.past, s.moment = nil, moment{} // lets the syntax tree go
	return m, nil
}

// endModel keeps the method and the options of a file's first solve.
func (s *Session) endModel(ctx context.Context, stmt lang.Stmt) error {
	if first, ok := stmt.(*lang.Solve); ok && !first.Relax {
		using, err := methodText(first.Using)
		if err == nil && len(first.With) > 0 {
			err = s.option(ctx, &lang.Option{Settings: first.With})
		}
		if err != nil {
			return err
		}
		s.firstUsing = using
	}
	return cmp.Or(s.settle(ctx), errModelEnds)
}

// ReadFile returns the model in a file of any format. It returns as soon as its context
// ends, and the session must then be left alone.
func (s *Session) ReadFile(ctx context.Context, path string) (*model.Model, error) {
	return Await(ctx, func() (*model.Model, error) {
		if !IsScript(path) {
			m, err := s.readModelFile(path)
			if err != nil {
				return nil, s.place(nil, err)
			}
			return m, s.checkOverrides()
		}
		source, err := s.readSource(path)
		if err != nil {
			return nil, err
		}
		return s.ReadModel(ctx, source)
	})
}

// Await returns what work returns, or the context's error as soon as it ends. It is for
// work that cannot be stopped, such as waiting for input.
func Await[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var value, none T
	done := make(chan error, 1)
	go func() {
		defer func() {
			if r := recover(); r != nil {
				done <- internalError(r)
			}
		}()
		var err error
		value, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
