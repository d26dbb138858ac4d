package session

import (
	"cmp"
	"context"
	"errors"
	"reflect"
	"strings"
	"unicode/utf8"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// role says when a command runs.
type role uint8

const (
	shapes  role = iota // changes the session, so it always runs
	checks              // runs while a file is read for its model, but not in a replay
	solves              // ends a file's model
	exports             // writes or draws the model, so a script that has one is not solved at its end
	tells               // only prints
)

// command is one line of the table of commands.
type command struct {
	kind reflect.Type
	role role
	run  func(*Session, context.Context, lang.Stmt) error
}

func on[T lang.Stmt](r role, run func(*Session, context.Context, T) error) command {
	return command{reflect.TypeFor[T](), r, func(s *Session, ctx context.Context, stmt lang.Stmt) error { return run(s, ctx, stmt.(T)) }}
}

// commands is the table of commands. The evaluator runs fix, unfix, drop and restore itself.
// A command is documented, and so offered for completion, by its section in help/.
func commands() []command {
	return []command{
		on(solves, (*Session).solve),
		on(solves, (*Session).compare),
		on(tells, (*Session).explain),
		on(tells, (*Session).show),
		on(tells, (*Session).print),
		on(checks, (*Session).assert),
		on(shapes, (*Session).option),
		on(shapes, (*Session).includeInBlock),
		on(shapes, (*Session).load),
		on(exports, (*Session).write),
		on(exports, (*Session).plot),
		on(tells, (*Session).save),
		on(tells, (*Session).help),
	}
}

// errModelEnds stops the reading of a file for its model.
var errModelEnds = errors.New("the model ends here")

// command runs a command for the evaluator.
func (s *Session) command(ctx context.Context, stmt lang.Stmt) error {
	for _, c := range commands() {
		if c.kind != reflect.TypeOf(stmt) {
			continue
		}
		switch {
		case c.role == shapes:
		case s.replaying:
			s.replaySolve(stmt)
			return nil
		case s.modelOnly && c.role == solves:
			return s.endModel(ctx, stmt)
		case s.failed, s.checking:
			return s.rehearse(ctx, stmt)
		case s.modelOnly && c.role != checks:
			return nil
		}
		if s.echoes(stmt) && c.role != shapes && c.role != checks {
			s.config.Echo(stmt.Where().Text())
		}
		s.acted = s.acted || c.role == solves || c.role == exports
		if err := c.run(s, ctx, stmt); err != nil {
			return s.place(stmt, cmp.Or(s.output.Check(), err))
		}
		return s.output.Check()
	}
	word, _, _ := strings.Cut(stmt.Where().Text(), " ")
	switch stmt.(type) {
	case *lang.Undo, *lang.Reset:
		return lang.Errorf(stmt, "`%s` cannot stand inside a block, nor `undo` in an included file", word)
	case *lang.Tutorial:
		return lang.Errorf(stmt, "`tutorial` works only at the prompt")
	}
	return lang.Errorf(stmt, "`%s` cannot be used here", word)
}

func (s *Session) echoes(stmt lang.Stmt) bool {
	return s.config.Echo != nil && !s.atPrompt && s.entry != nil && s.entry.stmt == stmt
}

// rehearse looks for the errors in a command of a script that has already failed.
func (s *Session) rehearse(ctx context.Context, stmt lang.Stmt) error {
	var asked []lang.Expr
	switch c := stmt.(type) {
	case *lang.Solve:
		s.solvedLog, s.skippedSolve = len(s.log), true
		s.setOutcome(s.last)
		_, err := s.options(ctx, c.Using, c.With)
		return err
	case *lang.Print:
		asked = c.Args
	case *lang.Assert:
		asked = []lang.Expr{c.Cond}
	}
	for _, x := range asked {
		if _, err := s.ev.Query(ctx, x); err != nil && !errors.Is(err, eval.ErrDependent) {
			return err
		}
	}
	return nil
}

// place gives an error a place in a source: its own if it has one, or else the command's.
func (s *Session) place(at lang.Node, err error) error {
	switch {
	case err == nil, faultsOf(err) != nil, errors.Is(err, eval.ErrDependent), errors.Is(err, errModelEnds),
		errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return err
	}
	fault := &lang.Error{Message: err.Error(), Cause: err}
	if inModel, ok := errors.AsType[*model.Error](err); ok {
		fault.Hint = inModel.Hint
		if fault.Span = s.span(inModel.Pos); fault.Span.Source != nil {
			fault.Message = inModel.Message
			return fault
		}
	}
	if at != nil {
		fault.Span = at.Where()
	}
	return fault
}

// span finds a position in the sources that the session has read. It is empty if there is none.
func (s *Session) span(pos model.Pos) lang.Span {
	for i := len(s.sources) - 1; i >= 0 && pos.Line > 0; i-- {
		source := s.sources[i]
		line, offset := source.LinesBefore+1, 0
		if source.Name != pos.File || line > int(pos.Line) {
			continue
		}
		for text := range strings.Lines(source.Text) {
			if line == int(pos.Line) {
				for range pos.Col - 1 {
					_, size := utf8.DecodeRuneInString(source.Text[offset:])
					offset += size
				}
				return lang.Span{Source: source, From: int32(offset), To: int32(offset)}
			}
			line, offset = line+1, offset+len(text)
		}
	}
	return lang.Span{}
}

// warnAll prints the warnings of a solve or a rewrite.
func (s *Session) warnAll(warnings []*model.Error) {
	for i, w := range warnings {
		if i == mostErrors {
			s.warn(&lang.Error{Message: "... and " + report.Count(len(warnings)-i, "more warning")})
			return
		}
		marked := *w
		marked.Message = "warning: " + w.Message
		s.warn(faultsOf(s.place(nil, &marked))[0])
	}
}

// text returns the value of an expression that must be a string.
func (s *Session) text(ctx context.Context, x lang.Expr) (string, error) {
	v, err := s.ev.Query(ctx, x)
	if err != nil {
		return "", err
	}
	text, ok := v.AsString()
	if !ok {
		return "", lang.Errorf(x, "expected a string in quotes, not %s", s.ev.Text(v))
	}
	return text, nil
}
