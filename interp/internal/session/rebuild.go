package session

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/lang"
)

// following is how far the model has followed the assignments to its params and sets.
type following struct {
	// off is set while a file is read for its model and has had nothing that might assign. No parts are kept, which saves memory.
	off bool
	// marked are the assigned names whose dependents the evaluator knows to be outdated.
	marked []string
	// cause is the last assignment, and failure the error of a statement that could not follow.
	cause   lang.Stmt
	failure error
}

// rebuild makes the model afresh from a log. Only the statements that depend on something that has changed are
// run again. If one fails, the session stays as it was.
func (s *Session) rebuild(ctx context.Context, log []*entry) error {
	_, err := s.rebuildAround(ctx, log, nil)
	return err
}

// rebuildAround is rebuild, and also returns the moments before and after one of the entries.
func (s *Session) rebuildAround(ctx context.Context, log []*entry, watched *entry) ([2]eval.Checkpoint, error) {
	r := replay{Session: s, watched: watched}
	err := r.all(ctx, log)
	if err == nil {
		s.revise()
	}
	return r.around, err
}

// follow rebuilds the model after assignments. A statement that fails leaves its names broken and its error
// for settle, since the next assignment may mend it, as new data does for a set that has grown.
func (s *Session) follow(ctx context.Context) error {
	r := replay{Session: s, tolerant: true}
	return r.all(ctx, s.log)
}

// catchUp is follow, if the model is behind.
func (s *Session) catchUp(ctx context.Context) error {
	if !s.ev.Behind() {
		return nil
	}
	return s.follow(ctx)
}

// settle is catchUp for what needs the whole model.
func (s *Session) settle(ctx context.Context) error {
	if err := s.catchUp(ctx); err != nil {
		return err
	}
	return s.takeFailure()
}

// takeFailure returns, once, why the model could not follow an assignment.
func (s *Session) takeFailure() error {
	failure := s.following.failure
	s.following.failure = nil
	if faults := faultsOf(failure); faults != nil && s.following.cause != nil {
		return lang.Errors{lang.Errorf(s.following.cause, "the model cannot follow this change"), faults[0]}
	}
	return failure
}

// assign runs an `update`, or a declaration that gives a name a new value. What depends on the name is only
// marked here, and evaluated again when it is needed.
func (s *Session) assign(ctx context.Context, stmt lang.Stmt) error {
	name, err := s.ev.Assign(ctx, stmt)
	s.assigned = s.ev.Assignments()
	if err != nil || name == "" {
		return err
	}
	s.following.cause = stmt
	if slices.Contains(s.following.marked, name) {
		return nil
	}
	s.following.marked = append(s.following.marked, name)
	for _, en := range s.log {
		s.ev.Outdate(en.part)
	}
	if s.ev.Behind() {
		s.revise()
	}
	return nil
}

// replay is one pass over a log.
type replay struct {
	*Session
	// tolerant is set if the pass goes on after a statement that fails. firstFailure is then its error.
	tolerant     bool
	firstFailure error
	done         []*entry
	// waiting holds the statements that use a name which is now declared further down, by that name.
	waiting map[string][]stalled
	stalls  int
	watched *entry
	around  [2]eval.Checkpoint
}

type stalled struct {
	*entry
	err   error
	order int
}

func (r *replay) all(ctx context.Context, log []*entry) error {
	outer, settings, done := r.cursor, r.settings, false
	defer func() {
		r.cursor = outer
		if !done {
			r.settings = settings
		}
		r.setOutcome(r.last)
		r.limitMemory()
	}()
	r.cursor, r.settings = cursor{replaying: true, loop: outer.loop}, nil
	r.done, r.waiting = make([]*entry, 0, len(log)), map[string][]stalled{}
	err := r.ev.Rebuild(r.assigned, func() error {
		r.seed(r.config.Options)
		for _, en := range log {
			if err := r.run(ctx, en); err != nil {
				return err
			}
		}
		return r.stillWaiting()
	})
	if err != nil {
		return cmp.Or(r.firstFailure, err)
	}
	done = true
	r.log, r.following.marked, r.following.failure = r.done, nil, r.firstFailure
	if outer.entry != nil {
		r.adopt(outer.entry.settings)
	}
	return nil
}

// stillWaiting returns the error of the first statement whose name never came.
func (r *replay) stillWaiting() error {
	var first *stalled
	for _, list := range r.waiting {
		if first == nil || list[0].order < first.order {
			first = &list[0]
		}
	}
	if first == nil {
		return nil
	}
	return first.err
}

func (r *replay) run(ctx context.Context, en *entry) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	checkpoint := r.ev.Checkpoint()
	err := r.add(ctx, en)
	unknown, lacksName := errors.AsType[*eval.UnknownName](err)
	switch {
	case err == nil:
	case r.tolerant && (faultsOf(err) != nil || errors.Is(err, eval.ErrDependent)):
		r.firstFailure = cmp.Or(r.firstFailure, err)
	case lacksName:
		r.ev.Restore(checkpoint)
		r.stalls++
		r.waiting[unknown.Name] = append(r.waiting[unknown.Name], stalled{en, err, r.stalls})
		return nil
	default:
		return err
	}
	if en == r.watched {
		r.around = [2]eval.Checkpoint{checkpoint, r.ev.Checkpoint()}
	}
	r.done = append(r.done, en)
	return r.release(ctx, checkpoint)
}

// release runs the statements that were waiting for a name that is newer than a checkpoint.
func (r *replay) release(ctx context.Context, since eval.Checkpoint) error {
	if len(r.waiting) == 0 {
		return nil
	}
	for _, name := range r.ev.DeclaredSince(since) {
		ready := r.waiting[name]
		delete(r.waiting, name)
		for _, w := range ready {
			if err := r.run(ctx, w.entry); err != nil {
				return err
			}
		}
	}
	return nil
}

// add puts an entry's part in the model: the one that it has, if that still holds, or else a new one.
func (r *replay) add(ctx context.Context, en *entry) error {
	switch {
	case en.final:
		return r.keepFinal(en)
	case r.ev.Reuse(en.part):
		r.adopt(en.settings)
		return nil
	}
	readings := r.ev.Readings()
	r.entry, en.next, en.readings, en.settings = en, 0, nil, nil
	r.ev.SetSolution(en.read.values())
	r.ev.Begin(en.stmt, true)
	err := r.perform(ctx, en.stmt)
	en.part = r.ev.End(false, err != nil)
	en.readCount = r.ev.Readings() - readings
	if err == nil && en.readCount == 0 {
		en.read = nil
	}
	return err
}

func (r *replay) keepFinal(en *entry) error {
	ignored, err := r.ev.Keep(en.part, en.stmt)
	r.adopt(en.settings)
	if len(ignored) > 0 {
		r.showWarning(lang.Errorf(en.stmt, "warning: what this loop added keeps the old value of %s", strings.Join(ignored, ", ")).
			WithHint("a loop that changes a param, and a `while`, are not run again"))
	}
	return err
}
