package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"time"

	"github.com/conic-gdp/gdp/internal/textfile"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// ReadSource reads a script, which may be gzipped. The path "-" is standard input.
func ReadSource(path string) (*lang.Source, error) {
	var text string
	var err error
	if path == "-" {
		path = "<stdin>"
		text, err = textfile.Load(os.Stdin)
	} else if text, err = textfile.LoadFile(path); err != nil {
		return nil, err
	}
	if err == nil {
		text, err = textfile.Decode([]byte(text))
	}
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
		fmt.Fprintln(s.config.Out)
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

// SolveFile solves the model in a file and prints the result. Its time limit covers the reading.
func (s *Session) SolveFile(ctx context.Context, path string, relax, asJSON bool) (err error) {
	defer s.finish(&err)
	start, reader := time.Now(), s.apart()
	s = s.apart()
	o, err := s.options(ctx, nil, nil)
	if err != nil {
		return err
	}
	if o.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, o.TimeLimit)
		defer cancel()
	}
	var out *outcome
	m, err := reader.ReadFile(ctx, path)
	switch {
	case errors.Is(err, context.Canceled):
		out = unread(conic.Interrupted)
	case errors.Is(err, context.DeadlineExceeded):
		out = unread(conic.TimeLimit)
	case err != nil:
		return err
	default:
		s = reader
		if o, err = s.options(ctx, nil, nil); err != nil {
			return err
		}
		if o.Using = cmp.Or(o.Using, s.firstUsing); o.TimeLimit > 0 {
			o.TimeLimit = max(o.TimeLimit-time.Since(start), 1)
		}
		s.clear() // lets the names go
		if out, err = s.compute(ctx, m, o, relax, false); err != nil {
			return s.placeIn(path, err)
		}
	}
	out.result.Elapsed = time.Since(start)
	if asJSON {
		s.warnAll(out.result.Warnings)
		err = report.JSON(s.config.Out, out.model, out.result)
		return cmp.Or(s.output.Check(), err)
	}
	s.showOutcome(out, "--json")
	return nil
}

// unread is the outcome of a solve that was stopped before it had a model.
func unread(status conic.Status) *outcome {
	unknown := math.NaN()
	return &outcome{model: &model.Model{}, result: &run.Result{
		Status: status, Objective: unknown, Bound: unknown, Gap: unknown, Reason: "stopped while the model was being read",
	}}
}

// placeIn is place for an error about a whole file.
func (s *Session) placeIn(path string, err error) error {
	if inModel, ok := errors.AsType[*model.Error](err); err == nil || ok && inModel.Pos.File != "" {
		return s.place(nil, err)
	}
	return s.place(nil, fmt.Errorf("%s: %w", path, err))
}

// CheckFile reads and classifies the model in a file.
func (s *Session) CheckFile(ctx context.Context, path string) (err error) {
	defer s.finish(&err)
	s = s.apart()
	m, err := s.ReadFile(ctx, path)
	if err != nil {
		return err
	}
	o, err := s.options(ctx, nil, nil)
	if err != nil {
		return err
	}
	summary, err := lib.Classify(ctx, m, o)
	if err != nil {
		return s.placeIn(path, err)
	}
	s.warnAll(summary.Warnings)
	p := s.page()
	fmt.Fprintf(p, "%s: %s\n", path, p.Paint(report.Bold, summary.Class))
	if summary.Nonconvex != nil {
		p.Table(nil, [][]string{{"model", report.Written(m)}, {"solved by", "a search for the global optimum, because of this:"}}, 2)
		fmt.Fprintln(p, s.place(nil, summary.Nonconvex))
		return nil
	}
	p.Table(nil, [][]string{{"model", report.Written(m)}, {"conic form", report.Size(summary.Size)}, {"cones", report.Cones(summary.Size)}}, 2)
	return nil
}

// ConvertFile writes the model of one file to another, in the format that its ending names.
func (s *Session) ConvertFile(ctx context.Context, from, to string) (err error) {
	defer s.finish(&err)
	if s.config.Files != nil && s.config.Store == nil {
		return errConfined
	}
	if f, known := format.Of(to); !known || !f.CanWrite() {
		return fmt.Errorf("%.0w%s: the ending must be one of %s", ErrUsage, to, WritableEndings())
	}
	s = s.apart()
	m, err := s.ReadFile(ctx, from)
	if err != nil {
		return err
	}
	o, err := s.options(ctx, nil, nil)
	if err != nil {
		return err
	}
	return s.placeIn(from, s.writeModel(ctx, to, m, o))
}
