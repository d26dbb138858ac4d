package session

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// entry is a top-level statement, with what it needs to give the same result again.
type entry struct {
	stmt lang.Stmt
	// part is what it added to the model, and settings are the options that it set.
	part     *eval.Part
	settings []Setting
	// final is set once it has assigned a name or run a `while`. It cannot be run again then, and only its part is kept.
	final bool
	// read is the earlier solve whose results it used, and solves are those that it ran itself.
	read   *outcome
	solves []*outcome
	// readings are the figures that it took from them, of readCount in all.
	readings  []eval.Reading
	readCount int
	// solved is set once it has run a solve.
	solved bool
	// next counts the solves that a replay has passed.
	next int
	// file is the included file that it came from, and cell the notebook's cell.
	file, cell string
	// loaded is the model that a `load` read, and loadedFrom its file.
	loaded     *model.Model
	loadedFrom string
	// names is where the names of a `var` stood, once some have been declared again.
	names *lang.Span
	paths map[lang.Span]string // the files that it names, by the strings that name them
}

// noteOrigin records where the statement in hand comes from.
func (s *Session) noteOrigin(en *entry) {
	en.cell = s.prompt.cell
	if len(s.including) > 0 {
		en.file = s.including[0]
	}
}

// builds reports whether a statement belongs in the log.
func builds(stmt lang.Stmt) bool {
	switch s := stmt.(type) {
	case *lang.Fix, *lang.Unfix, *lang.Drop, *lang.Load:
		return true
	case *lang.Option:
		return len(s.Settings) > 0
	case *lang.For:
		return slices.ContainsFunc(s.Body, builds)
	case *lang.While:
		return slices.ContainsFunc(s.Body, builds)
	case *lang.If:
		return slices.ContainsFunc(s.Then, builds) || slices.ContainsFunc(s.Else, builds)
	}
	return eval.Declares(stmt)
}

// admit runs a top-level statement, and logs it if it builds the model. At the prompt, and where a
// declaration is to replace an older one, a failure changes nothing.
func (s *Session) admit(ctx context.Context, en *entry) (err error) {
	if err := s.prepare(ctx, en.stmt); err != nil {
		return err
	}
	before, readings := s.mark(), s.ev.Readings()
	kept := false
	defer func() {
		s.entry = nil
		s.ev.Abandon()
		if !kept {
			s.rollBack(ctx, before)
		}
	}()
	s.entry = en
	s.ev.Begin(en.stmt, !s.following.off)
	err = s.perform(ctx, en.stmt)
	if errors.Is(err, errPaused) {
		ctx = context.WithoutCancel(ctx)
		if s.atPrompt {
			s.page().Note("  the rounds so far are kept")
		}
	} else if err != nil {
		kept = !s.atPrompt && s.replaceable(err) == nil
		return err
	}
	if failure := s.conclude(ctx, en); failure != nil {
		kept = !s.atPrompt
		return failure
	}
	kept = true
	en.readCount = s.ev.Readings() - readings
	s.record(en, before.last)
	s.noteChange(ctx, before)
	return err
}

// prepare brings the model up to date for a statement, unless that only assigns.
func (s *Session) prepare(ctx context.Context, stmt lang.Stmt) error {
	if s.following.off {
		found := (&walk{Session: s}).survey(stmt)
		if !found.assigns && !found.steers {
			return nil
		}
		s.following.off = false
		return s.follow(ctx)
	}
	if s.assigns(stmt, false) {
		return nil
	}
	return s.catchUp(ctx)
}

// conclude brings the model up to date after a statement that may have assigned names. A script's
// lone `update` may be followed by more, so it waits.
func (s *Session) conclude(ctx context.Context, en *entry) error {
	switch {
	case s.atPrompt:
		return s.settle(ctx)
	case s.assigns(en.stmt, false):
		return nil
	}
	return s.catchUp(ctx)
}

// record adds the statement that has just run to the log, if it built anything.
func (s *Session) record(en *entry, read *outcome) {
	if !en.final && !builds(en.stmt) {
		return
	}
	if !s.following.off || en.final {
		en.part = s.ev.End(en.final, false)
	}
	if en.final && en.part.Empty() && en.settings == nil {
		return
	}
	if en.readCount > 0 && !en.final {
		en.read = read
	}
	s.noteOrigin(en)
	s.log = append(s.log, en)
	s.following.marked = nil
	if en.solved {
		s.solvedLog = len(s.log)
	}
}

// mark is the state of a session between two top-level statements.
type mark struct {
	moment
	checkpoint eval.Checkpoint
	settings   []Setting
	last       *outcome
}

func (s *Session) mark() mark { return mark{s.moment, s.ev.Checkpoint(), s.settings, s.last} }

func (s *Session) rollBack(ctx context.Context, to mark) {
	if s.assigned == to.assigned && s.ev.CanRestore(to.checkpoint) {
		s.ev.Restore(to.checkpoint)
	} else {
		s.assigned = to.assigned
		_ = s.follow(context.WithoutCancel(ctx)) // only its context could stop it
		s.revision = to.revision
	}
	s.settings = to.settings
	s.setOutcome(to.last)
}

// noteChange makes the last results stale if the model has changed since they were found.
func (s *Session) noteChange(ctx context.Context, before mark) {
	if !s.ev.Changed(before.checkpoint) {
		return
	}
	// A block that ends in a solve leaves that solve's results fresh.
	fresh := s.last != before.last && s.last != nil && !s.ev.Changed(s.last.checkpoint)
	s.revise()
	if fresh {
		s.last.revision = s.revision
	}
	if s.interactive() {
		s.announce(ctx, before.checkpoint)
	}
}

// revise marks the model as changed, which makes the last results stale.
func (s *Session) revise() {
	s.revisions++
	s.revision = s.revisions
}

// repeats reports whether the model already holds this very statement, which has no name to replace it by.
func (s *Session) repeats(stmt lang.Stmt) bool {
	text := stmt.Where().Text()
	random := strings.Contains(text, "uniform") || strings.Contains(text, "normal")
	return onlyConstrains(stmt) && !random &&
		slices.ContainsFunc(s.log, func(en *entry) bool { return en.read == nil && en.stmt.Where().Text() == text })
}

func onlyConstrains(stmt lang.Stmt) bool {
	other := func(s lang.Stmt) bool { return !onlyConstrains(s) }
	switch s := stmt.(type) {
	case *lang.ExprStmt:
		return true
	case *lang.For:
		return !slices.ContainsFunc(s.Body, other)
	case *lang.When:
		return !slices.ContainsFunc(s.Then, other) && !slices.ContainsFunc(s.Else, other)
	}
	return false
}
