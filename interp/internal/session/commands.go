package session

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/lang"
)

// role says when a command runs.
type role uint8

const (
	shapes  role = iota // changes the session, so it always runs
	checks              // runs while a file is read for its model, but not in a replay
	solves              // ends a file's model
	exports             // writes or draws the model, so a script that has one is not solved at its end
	tells               // prints something about the model
	prints              // prints expressions
)

// command is one line of the table of commands.
type command struct {
	matches func(lang.Stmt) bool
	role    role
	run     func(*Session, context.Context, lang.Stmt) error
}

// on is the line of a command that has a node of its own.
func on[T lang.Stmt](r role, run func(*Session, context.Context, T) error) command {
	matches := func(stmt lang.Stmt) bool {
		_, ok := stmt.(T)
		return ok
	}
	return command{matches, r, func(s *Session, ctx context.Context, stmt lang.Stmt) error { return run(s, ctx, stmt.(T)) }}
}

// onWord is the line of a command that the parser gives as a lang.Command.
func onWord(word string, r role, run func(*Session, context.Context, *lang.Command) error) command {
	c := on(r, run)
	c.matches = func(stmt lang.Stmt) bool {
		plain, ok := stmt.(*lang.Command)
		return ok && plain.Word == word
	}
	return c
}

// commands is the table of commands. The evaluator runs fix, unfix, drop and restore itself, and
// flow.go runs update, include and the loops.
// A command is documented, and so offered for completion, by its section in help/.
func commands() []command {
	return []command{
		on(solves, (*Session).solve),
		on(solves, (*Session).compare),
		on(checks, (*Session).use),
		on(tells, (*Session).explain),
		on(tells, (*Session).show),
		on(prints, (*Session).print),
		on(checks, (*Session).assert),
		on(shapes, (*Session).option),
		on(shapes, (*Session).load),
		on(exports, (*Session).write),
		on(exports, (*Session).plot),
		onWord("save", tells, (*Session).save),
		on(tells, (*Session).help),
	}
}

// errModelEnds stops the reading of a file for its model.
var errModelEnds = errors.New("the model ends here")

// command looks a command up in the table, and runs it if the session's mode calls for that.
func (s *Session) command(ctx context.Context, stmt lang.Stmt) error {
	table := commands()
	at := slices.IndexFunc(table, func(c command) bool { return c.matches(stmt) })
	if at < 0 {
		return misplaced(stmt)
	}
	c := table[at]
	switch {
	case c.role == shapes:
		return s.place(stmt, c.run(s, ctx, stmt))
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
	return s.carryOut(ctx, c, stmt)
}

func (s *Session) carryOut(ctx context.Context, c command, stmt lang.Stmt) error {
	if c.role != prints && c.role != checks { // an expression brings what it reads up to date by itself
		if err := s.settle(ctx); err != nil {
			return err
		}
	}
	if s.echoes(stmt) && c.role != checks {
		s.config.Echo(stmt.Where().Text())
	}
	s.acted = s.acted || c.role == solves || c.role == exports
	err := c.run(s, ctx, stmt)
	if lost := s.output.Check(); lost != nil {
		return lost
	}
	return s.place(stmt, err)
}

// misplaced explains why a statement is not in the table: top runs those that stand only at the top level.
func misplaced(stmt lang.Stmt) error {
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
	case *lang.Command:
		asked = c.Args
	case *lang.Write:
		if c.Value != nil {
			asked = []lang.Expr{c.Value}
		}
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
