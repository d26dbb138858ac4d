// Package session runs statements and commands, from a script or from the prompt.
//
// A text goes through it like this:
//
//	Run        parses it, and takes its top-level statements in turn (this file)
//	admit      runs one, and adds it to the log if it builds the model (log.go)
//	walk       gives a declaration to package eval, steers a block that holds commands (flow.go),
//	           and looks a command up in the table (commands.go)
//	rebuild    makes the model afresh from the log, when a name is replaced or assigned, and for undo (rebuild.go)
//
// Each family of commands has a file, and package report prints what they find.
package session

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/conic-gdp/gdp/internal/sink"
	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// Session is a model under construction, with the results of its last solve.
type Session struct {
	config Config
	output *sink.Writer // what config.Out writes to
	ev     *eval.Evaluator

	moment
	past      []moment // for undo
	revisions int      // how many versions of the model there have been
	settings  []Setting
	following following

	last *outcome
	// solvedLog is the length that the log had at the last solve.
	solvedLog int

	sources   []*lang.Source
	overrides map[string]*override
	prompt    promptState
	student   *student // nil until the first `tutorial`
	// refused is the first error of the last file, if none of that was taken.
	refused *lang.Error

	mode
	cursor
}

// moment is a version of the model.
type moment struct {
	log      []*entry
	assigned *eval.Assignments
	// missing are the statements of a script that failed or were never reached.
	missing  []missed
	revision int
}

// mode is how the text in hand is run.
type mode struct {
	running string // the name of its source
	// atPrompt is set for an entry. A bare expression then prints, a new declaration
	// replaces the old one, and a failed statement changes nothing.
	atPrompt bool
	// failed is set once a script has had an error, and checking if it is only searched for errors.
	// Its commands are then rehearsed, and skippedSolve says that one of them was a solve.
	failed, checking, skippedSolve bool
	// modelOnly is set while a file is read for its model, which ends at its first solve.
	modelOnly bool
	// firstUsing is the method of that solve.
	firstUsing string
	// acted is set once a command has solved, drawn or written the model.
	acted bool
}

// cursor is where in the text the session stands.
type cursor struct {
	entry     *entry   // the top-level statement being run
	replaying bool     // whether it has been run before
	including []string // the files being included, outermost first
	// loop shows the progress of the outermost loop, if there is a terminal to show it on.
	loop *report.LoopMeter
}

// New returns an empty session.
func New(config Config) *Session {
	if config.Out == nil {
		config.Out = io.Discard
	}
	if config.Err == nil {
		config.Err = io.Discard
	}
	s := &Session{config: config, output: &sink.Writer{To: config.Out}}
	s.config.Out = s.output
	s.clear()
	return s
}

// clear starts an empty model.
func (s *Session) clear() {
	s.moment, s.settings, s.following = moment{}, nil, following{}
	s.ev = eval.New(eval.Host{
		Include: s.includeInCase, Rebuild: s.catchUp, Warn: s.warn, Override: s.override,
		ReadBytes: s.readBytes, Read: s.noteRead, Reading: s.noteReading, Watch: s.config.watch,
	})
	s.seed(s.config.Options)
	s.limitMemory()
}

// Model returns the model as it stands.
func (s *Session) Model() *model.Model { return s.ev.Model() }

// Run runs the statements of a source. At the prompt it stops at the first that fails;
// in a script it goes on to find the other independent errors.
func (s *Session) Run(ctx context.Context, source *lang.Source) (err error) {
	defer s.finish(&err)
	if s.failed {
		s.forgetBroken(ctx)
	}
	file, err := s.parse(ctx, source)
	if err == nil {
		err = s.runFile(ctx, file)
	} else if !s.atPrompt {
		s.noteRefusal(err)
	}
	if errors.Is(err, context.Canceled) {
		return ErrInterrupted
	}
	return err
}

func (s *Session) runFile(ctx context.Context, file *lang.File) error {
	s.running = file.Source.Name
	s.expectOverrides(file)
	err := s.statements(ctx, file.Stmts)
	if err == nil {
		err = s.settle(ctx)
	}
	s.skippedSolve = false
	s.setOutcome(s.last)
	return err
}

// ErrInterrupted reports that the user stopped a statement.
var ErrInterrupted = fmt.Errorf("interrupted%.0w", context.Canceled)

// finish must be deferred by each way into the session. It turns a panic into an error, and
// reports output that was lost.
func (s *Session) finish(err *error) {
	if r := recover(); r != nil {
		*err = internalError(r)
	}
	if lost := s.output.Check(); *err == nil {
		*err = lost
	}
}

func internalError(panicked any) error {
	return fmt.Errorf("internal error: %v\n  This is a fault in gdp, not in your model. Please report it with the input that caused it", panicked)
}

func (s *Session) parse(ctx context.Context, source *lang.Source) (*lang.File, error) {
	const long = 1 << 20
	s.sources = append(s.sources, source)
	if len(source.Text) < long {
		return lang.ParseAfter(source, s.ev.Known)
	}
	names := s.ev.Names() // the parser may outlive this call, so it gets a copy
	slices.Sort(names)
	return Await(ctx, func() (*lang.File, error) {
		return lang.ParseAfter(source, func(name string) bool {
			_, found := slices.BinarySearch(names, name)
			return found
		})
	})
}

// mostErrors is how many errors one run of a script reports.
const mostErrors = 20

// statements runs top-level statements.
func (s *Session) statements(ctx context.Context, list []lang.Stmt) error {
	var faults lang.Errors
	defer func() { s.noteUnreached(list) }()
	for len(list) > 0 && len(faults) < mostErrors {
		if err := ctx.Err(); err != nil {
			return err
		}
		stmt := list[0]
		taken, err := s.undoable(ctx, list)
		list = list[taken:]
		if err == nil {
			continue
		}
		if s.atPrompt {
			return err
		}
		s.noteFailure(stmt, err)
		found := faultsOf(err)
		if found == nil && !errors.Is(err, eval.ErrDependent) {
			if len(faults) > 0 && errors.Is(err, errModelEnds) {
				return faults
			}
			return err
		}
		faults = append(faults, found...)
		if _, ends := errors.AsType[abandoned](err); ends || errors.Is(err, eval.ErrMemory) {
			return abandoned{faults}
		}
	}
	if len(faults) > 0 {
		return faults
	}
	return nil
}

// mostUndos is how far back undo is sure to reach.
const mostUndos = 1000

// undoable runs the first statement of a list as one step for undo. It returns how many it took.
func (s *Session) undoable(ctx context.Context, list []lang.Stmt) (taken int, err error) {
	if undo, ok := list[0].(*lang.Undo); ok && len(s.including) == 0 {
		return 1, s.undo(ctx, undo)
	}
	before := s.moment
	taken, err = s.top(ctx, list)
	if err == nil && s.interactive() {
		s.mend(ctx, list[0])
	}
	changed := len(s.log) != len(before.log) || s.revision != before.revision || s.assigned != before.assigned
	if changed && len(s.including) == 0 {
		if len(s.past) == 2*mostUndos {
			s.past = slices.Delete(s.past, 0, mostUndos)
		}
		s.past = append(s.past, before)
	}
	return taken, err
}

func (s *Session) top(ctx context.Context, list []lang.Stmt) (taken int, err error) {
	switch stmt := list[0].(type) {
	case *lang.Include:
		return 1, s.includeAtTop(ctx, stmt)
	case *lang.If:
		if s.isOpened(stmt) {
			return 1, s.openBranch(ctx, stmt)
		}
	case *lang.Reset:
		s.reset()
		return 1, nil
	case *lang.Load:
		return 1, s.loadAtTop(ctx, stmt)
	case *lang.Tutorial:
		if s.interactive() {
			return 1, s.place(stmt, s.tutorial(ctx, stmt))
		}
	case *lang.ExprStmt:
		if s.interactive() {
			if printed, err := s.bare(ctx, stmt); printed || err != nil {
				return 1, err
			}
		}
	}
	if s.interactive() && s.repeats(list[0]) {
		s.page().Note("  already in the model")
		return 1, nil
	}
	err = s.admit(ctx, &entry{stmt: list[0]})
	if old := s.replaceable(err); old != nil {
		if s.holdsCommands(list[0]) && s.withdraw(ctx, old) == nil {
			return s.top(ctx, list) // a replacement is only replayed, which would skip the commands
		}
		return s.replace(ctx, list, old)
	}
	if s.checking && s.allowedClash(err) != nil { // a real run, which skips no solve, would replace the name
		return 1, eval.ErrDependent
	}
	return 1, err
}

// interactive reports whether the statement in hand was typed at the prompt.
func (s *Session) interactive() bool { return s.atPrompt && len(s.including) == 0 }
