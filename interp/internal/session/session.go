// Package session runs statements and commands, from a script or from the prompt.
//
// A session keeps the statements that built its model. Replacing a declaration and undo
// both edit that log and evaluate it afresh, and save writes it out.
package session

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/conic-gdp/gdp/internal/sink"
	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// Session is a model under construction, with the results of its last solve.
type Session struct {
	config Config
	// output is what config.Out writes to.
	output *sink.Writer
	state
	past      []moment // for undo
	revisions int      // how many versions of the model there have been
	last      *outcome
	// solvedLog is the length that the log had at the last solve.
	solvedLog int
	sources   []*lang.Source
	prompt    promptState
	overrides map[string]*override
	student   *student // nil until the first `tutorial`

	// atPrompt is set while an entry runs. A bare expression then prints, a new declaration
	// replaces the old one, and a failed statement changes nothing.
	atPrompt  bool
	entry     *entry // the top-level statement being run
	replaying bool   // whether it has been run before
	// marks are the moments before and after the marked entry in the last replay.
	marked    *entry
	marks     [2]eval.Checkpoint
	running   string   // the name of the source being run
	including []string // the files being included, outermost first
	// failed is set once a script has had an error. The rest is only checked.
	failed bool
	// checking is set while a script is only searched for errors.
	checking bool
	// skippedSolve is set once such a script has passed a solve, whose results are then unknown.
	skippedSolve bool
	// modelOnly is set while a file is read for its model, which ends at its first solve.
	modelOnly bool
	// firstUsing is the method of that solve.
	firstUsing string
	// acted is set once a command has solved, drawn or written the model.
	acted bool
}

// state is what evaluating a log gives.
type state struct {
	moment
	ev       *eval.Evaluator
	settings []Setting
}

// moment is a version of the model.
type moment struct {
	log      []*entry
	revision int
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
	s.state = state{ev: eval.New(eval.Host{
		Command: s.command, Warn: s.warn, Override: s.override, ReadBytes: s.readBytes, Read: s.noteRead, Reading: s.noteReading,
	})}
	s.seed(s.config.Options)
}

// Model returns the model as it stands.
func (s *Session) Model() *model.Model { return s.ev.Model() }

// Run runs the statements of a source. At the prompt it stops at the first that fails;
// in a script it goes on to find the other independent errors.
func (s *Session) Run(ctx context.Context, source *lang.Source) (err error) {
	defer s.finish(&err)
	file, err := s.parse(ctx, source)
	if err == nil {
		s.failed, s.running = false, source.Name
		s.expectOverrides(file)
		err = s.statements(ctx, file.Stmts)
		s.skippedSolve = false
		s.setOutcome(s.last)
	}
	if errors.Is(err, context.Canceled) {
		return ErrInterrupted
	}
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
	if s.sources = append(s.sources, source); len(source.Text) < long {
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
	for len(list) > 0 && len(faults) < mostErrors {
		if err := ctx.Err(); err != nil {
			return err
		}
		taken, err := s.undoable(ctx, list)
		list = list[taken:]
		switch found := faultsOf(err); {
		case err == nil:
		case s.atPrompt:
			return err
		case found != nil || errors.Is(err, eval.ErrDependent):
			faults, s.failed = append(faults, found...), true
			if _, ends := errors.AsType[abandoned](err); ends {
				return abandoned{faults}
			}
		case len(faults) > 0 && errors.Is(err, errModelEnds):
			return faults
		default:
			return err
		}
	}
	if len(faults) > 0 {
		return faults
	}
	return nil
}

// faultsOf returns the errors in err that have a place in a source.
func faultsOf(err error) lang.Errors {
	if list, ok := errors.AsType[lang.Errors](err); ok {
		return list
	}
	if one, ok := errors.AsType[*lang.Error](err); ok {
		return lang.Errors{one}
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
	if len(s.including) == 0 && (len(s.log) != len(before.log) || s.revision != before.revision) {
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
		return s.replace(ctx, list, old)
	}
	return 1, err
}

// interactive reports whether the statement in hand was typed at the prompt.
func (s *Session) interactive() bool { return s.atPrompt && len(s.including) == 0 }

// admit runs a top-level statement, and logs it if it builds the model.
func (s *Session) admit(ctx context.Context, en *entry) error {
	checkpoint, settings, last, readings := s.ev.Checkpoint(), s.settings, s.last, s.ev.Readings()
	kept := false
	defer func() {
		if s.entry = nil; !kept {
			s.ev.Restore(checkpoint)
			s.settings = settings
			s.setOutcome(last)
		}
	}()
	s.entry = en
	err := s.ev.Run(ctx, en.stmt)
	if err != nil {
		kept = !s.atPrompt && s.replaceable(err) == nil
		return err
	}
	kept = true
	if builds(en.stmt) {
		if en.readCount = s.ev.Readings() - readings; en.readCount > 0 {
			en.read = last
		}
		s.noteOrigin(en)
		s.log = append(s.log, en)
	}
	if s.ev.Changed(checkpoint) {
		// A block that ends in a solve leaves that solve's results fresh.
		fresh := s.last != last && s.last != nil && !s.ev.Changed(s.last.checkpoint)
		if s.revise(); fresh {
			s.last.revision = s.revision
		}
		if s.interactive() {
			s.announce(ctx, checkpoint)
		}
	}
	return nil
}

// revise marks the model as changed, which makes the last results stale.
func (s *Session) revise() {
	s.revisions++
	s.revision = s.revisions
}
