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
	"io/fs"
	"slices"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/interp/internal/plot"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// Config says how a session talks to its user.
type Config struct {
	// Out receives results, and Err warnings and progress. Either may be nil.
	Out, Err io.Writer
	// Prompt is set at the prompt, where a bare expression prints, a new declaration
	// replaces the old one, and a failed statement changes nothing.
	Prompt bool
	// Live is set if Err is a terminal, which then shows the progress of a long solve.
	Live  bool
	Color bool
	// Width, if set, returns the room on a line.
	Width func() int
	// Set replaces the values of params, and Options those of options, whatever a script says.
	Set, Options []Setting
	// Using, if not empty, replaces the method of every solve.
	Using string
	// Files, if set, holds all that the session may read, and it then writes no file.
	Files fs.FS
	// Draw, if set, takes each picture in place of the terminal or a file.
	Draw func(*plot.Figure)
	// Echo, if set, is told each command of a script that has something to show, before it runs.
	// A solve then shows its values as it does at the prompt.
	Echo func(command string)
}

// Setting is a name and the text of its value.
type Setting struct{ Name, Value string }

// Session is a model under construction, with the results of its last solve.
type Session struct {
	config Config
	state
	past      []moment // for undo
	revisions int      // how many versions of the model there have been
	last      *outcome
	sources   []*lang.Source
	// entered counts the lines of all entries.
	entered   int
	overrides map[string]*override
	student   *student // nil until the first `tutorial`

	entry     *entry // the top-level statement being run
	replaying bool   // whether it has been run before
	// marks are the moments before and after the marked entry in the last replay.
	marked    *entry
	marks     [2]eval.Checkpoint
	running   string   // the name of the source being run
	including []string // the files being included, outermost first
	// failed is set once a script has had an error. The rest is only checked.
	failed bool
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
	s := &Session{config: config}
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
	defer Recover(&err)
	file, err := s.parse(ctx, source)
	if err == nil {
		s.failed, s.running = false, source.Name
		s.expectOverrides(file)
		err = s.statements(ctx, file.Stmts)
	}
	if errors.Is(err, context.Canceled) {
		return ErrInterrupted
	}
	return err
}

// ErrInterrupted reports that the user stopped a statement.
var ErrInterrupted = fmt.Errorf("interrupted%.0w", context.Canceled)

// Recover turns a panic into an error. It must be deferred.
func Recover(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("internal error: %v\n  This is a fault in gdp, not in your model. Please report it with the input that caused it", r)
	}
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
		case s.config.Prompt:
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
func (s *Session) interactive() bool { return s.config.Prompt && len(s.including) == 0 }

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
		kept = !s.config.Prompt && s.replaceable(err) == nil
		return err
	}
	kept = true
	if builds(en.stmt) {
		if en.readCount = s.ev.Readings() - readings; en.readCount > 0 {
			en.read = last
		}
		if len(s.including) > 0 {
			en.file = s.including[0]
		}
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

func (s *Session) page() report.Page {
	const usualWidth = 100
	p := report.Page{Writer: s.config.Out, Color: s.config.Color, Width: usualWidth}
	if s.config.Width != nil && s.config.Width() > 0 {
		p.Width = s.config.Width()
	}
	return p
}

// shortPage is a page that cuts long tables, and says what shows them whole.
func (s *Session) shortPage(more string) report.Page {
	const rows = 20
	p := s.page()
	p.Rows, p.More = rows, more
	return p
}

func (s *Session) warn(warning *lang.Error) {
	if !s.replaying {
		fmt.Fprintln(s.config.Err, warning.Error())
	}
}
