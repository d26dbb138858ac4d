package session

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// entry is a top-level statement, with what it needs to give the same result again.
type entry struct {
	stmt lang.Stmt
	// read is the earlier solve whose results it used, and solves are those that it ran itself.
	read   *outcome
	solves []*outcome
	// readings are the figures that it took from them, of readCount in all.
	readings  []eval.Reading
	readCount int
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
	case *lang.If:
		return slices.ContainsFunc(s.Then, builds) || slices.ContainsFunc(s.Else, builds)
	}
	return eval.Declares(stmt)
}

// rebuild evaluates a log afresh. If that fails, the session stays as it was.
func (s *Session) rebuild(ctx context.Context, log []*entry) error {
	old, done := s.state, false
	s.clear()
	s.ev.Reserve(old.ev)
	s.log = make([]*entry, 0, len(log))
	s.replaying = true
	defer func() {
		if s.replaying, s.entry = false, nil; !done {
			s.state = old
		}
		s.setOutcome(s.last)
	}()
	// A statement that uses a name which is now declared further down waits for it.
	r := replay{Session: s, waiting: map[string][]stalled{}}
	for _, en := range log {
		if err := r.run(ctx, en); err != nil {
			return err
		}
	}
	var first *stalled
	for _, name := range slices.Sorted(maps.Keys(r.waiting)) {
		if w := &r.waiting[name][0]; first == nil || w.order < first.order {
			first = w
		}
	}
	if first != nil {
		return first.err
	}
	done = true
	s.revise()
	return nil
}

// replay is one pass over a log.
type replay struct {
	*Session
	waiting map[string][]stalled // by the name that each lacks
	stalls  int
}

type stalled struct {
	*entry
	err   error
	order int
}

func (r *replay) run(ctx context.Context, en *entry) error {
	checkpoint, readings := r.ev.Checkpoint(), r.ev.Readings()
	r.entry, en.next, en.readings = en, 0, nil
	r.ev.SetSolution(en.read.values())
	if err := r.ev.Run(ctx, en.stmt); err != nil {
		unknown, ok := errors.AsType[*eval.UnknownName](err)
		if !ok {
			return err
		}
		r.ev.Restore(checkpoint)
		r.stalls++
		r.waiting[unknown.Name] = append(r.waiting[unknown.Name], stalled{en, err, r.stalls})
		return nil
	}
	if en == r.marked {
		r.marks = [2]eval.Checkpoint{checkpoint, r.ev.Checkpoint()}
	}
	if r.log, en.readCount = append(r.log, en), r.ev.Readings()-readings; en.readCount == 0 {
		en.read = nil
	}
	if len(r.waiting) == 0 {
		return nil
	}
	for _, name := range r.ev.DeclaredSince(checkpoint) {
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

// replaceable returns the clash that err reports, if the new declaration may replace the
// old. In a script it may only after a solve: before one, a second declaration is a slip.
func (s *Session) replaceable(err error) *eval.Redeclared {
	clash, ok := errors.AsType[*eval.Redeclared](err)
	if !ok || s.failed {
		return nil
	}
	if at := position(s.log, clash.By); at < 0 || !s.atPrompt && at >= s.solvedLog {
		return nil
	}
	return clash
}

func position(log []*entry, stmt lang.Stmt) int {
	return slices.IndexFunc(log, func(en *entry) bool { return en.stmt == stmt })
}

// replace puts the first statement of a list in the place of the declaration that it
// clashes with. If what depends on it then fails, the declarations that follow in the
// list may mend that, as a new `param n` needs its new data. It returns how many it took.
func (s *Session) replace(ctx context.Context, list []lang.Stmt, clash *eval.Redeclared) (taken int, err error) {
	log := slices.Clone(s.log)
	var replaced []string
	for {
		en := &entry{stmt: list[taken], read: s.last}
		s.noteOrigin(en)
		log, replaced = substitute(log, en, clash), append(replaced, clash.Name)
		taken++
		s.marked = en
		if err = s.rebuildWith(ctx, &log, en); err == nil {
			break
		}
		if clash = s.nextClash(list[taken:], log); clash == nil || faultsOf(err) == nil {
			return taken, blameDependents(err, list[:taken], replaced[0])
		}
	}
	if s.interactive() {
		line := "replaced " + strings.Join(replaced, ", ")
		if cones := s.conesBetween(ctx, s.marks[0], s.marks[1]); cones != "" {
			line += "; " + cones
		}
		s.page().Note("  %s", line)
	}
	return taken, nil
}

// rebuildWith rebuilds from a log, from which it takes whatever else the new entry declares again.
func (s *Session) rebuildWith(ctx context.Context, log *[]*entry, en *entry) error {
	for {
		err := s.rebuild(ctx, *log)
		clash, ok := errors.AsType[*eval.Redeclared](err)
		if !ok {
			return err
		}
		old := clash.By
		if old == en.stmt {
			old = clash.Again
		}
		at := position(*log, old)
		if at < 0 || old == en.stmt {
			return err
		}
		*log = slices.Replace(*log, at, at+1, remainder((*log)[at], clash.Name)...)
	}
}

func substitute(log []*entry, en *entry, clash *eval.Redeclared) []*entry {
	at := position(log, clash.By)
	return slices.Replace(log, at, at+1, append([]*entry{en}, remainder(log[at], clash.Name)...)...)
}

// remainder returns what is left of `var x, y >= 0` once one of its names is declared elsewhere.
func remainder(en *entry, name string) []*entry {
	old, ok := en.stmt.(*lang.VarDecl)
	if !ok || len(old.Vars) == 1 {
		return nil
	}
	rest := *old
	rest.Vars = slices.DeleteFunc(slices.Clone(old.Vars), func(d lang.Declared) bool { return d.Name.Name == name })
	left := *en
	if left.stmt = &rest; left.names == nil {
		left.names = &lang.Span{From: old.Vars[0].Name.From, To: declaredEnd(old.Vars[len(old.Vars)-1])}
	}
	return []*entry{&left}
}

// nextClash returns the declaration in log that the first statement of a list would replace, or nil.
func (s *Session) nextClash(list []lang.Stmt, log []*entry) *eval.Redeclared {
	if len(list) == 0 {
		return nil
	}
	name, isLabel := declaredName(list[0])
	if by := s.ev.Declaration(name, isLabel); by != nil && position(log, by) >= 0 {
		return &eval.Redeclared{Name: name, By: by}
	}
	return nil
}

// declaredName returns the first name that a statement declares, if any, and whether it is a constraint's.
func declaredName(stmt lang.Stmt) (name string, isLabel bool) {
	var n *lang.Name
	switch s := stmt.(type) {
	case *lang.SetDecl:
		n = s.Name
	case *lang.ParamDecl:
		n = s.Name
	case *lang.LetDecl:
		n = s.Name
	case *lang.DataDecl:
		n = s.Name
	case *lang.ConeDecl:
		n = s.Name
	case *lang.FuncDecl:
		n = s.Name
	case *lang.VarDecl:
		n = s.Vars[0].Name
	case *lang.Disjunction:
		n = s.Name
	case *lang.Constraint:
		n, isLabel = s.Name, true
	case *lang.Objective:
		n, isLabel = s.Name, true
	}
	if n == nil {
		return "", false
	}
	return n.Name, isLabel
}

// blameDependents explains an error that lies in an older statement than those that caused it.
func blameDependents(err error, causes []lang.Stmt, name string) error {
	faults := faultsOf(err)
	if faults == nil {
		return err
	}
	at := faults[0].Span
	if slices.ContainsFunc(causes, func(s lang.Stmt) bool {
		w := s.Where()
		return w.Source == at.Source && w.From <= at.From && at.From < w.To
	}) {
		return err
	}
	note := lang.Errorf(causes[0], "%s is left as it was, because a statement that depends on it would fail", name)
	faults[0].Hint = "to change both, declare them on one line with `;` between them; `reset` starts afresh"
	return lang.Errors{note, faults[0]}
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

func (s *Session) undo(ctx context.Context, stmt *lang.Undo) error {
	if len(s.past) == 0 {
		return lang.Errorf(stmt, "there is nothing to undo")
	}
	earlier, now := s.past[len(s.past)-1], s.log
	if err := s.rebuild(ctx, earlier.log); err != nil {
		return err
	}
	s.past, s.revision = s.past[:len(s.past)-1], earlier.revision
	if s.interactive() {
		s.page().Note("  %s", undone(earlier.log, now))
	}
	return nil
}

// undone says what going back from one log to an earlier one took away.
func undone(earlier, now []*entry) string {
	kept := make(map[*entry]bool, len(earlier))
	for _, en := range earlier {
		kept[en] = true
	}
	at := slices.IndexFunc(now, func(en *entry) bool { return !kept[en] })
	switch {
	case at < 0:
		return "the model is back"
	case now[at].file != "":
		return "took back " + now[at].file
	}
	line, _, cut := strings.Cut(now[at].stmt.Where().Text(), "\n")
	if cut {
		line += " ..."
	}
	return "took back: " + line
}

func (s *Session) reset() {
	s.clear()
	s.revise()
	s.solvedLog = 0
	s.setOutcome(nil)
	if s.interactive() {
		s.page().Note("  the model is empty; `undo` brings it back")
	}
}
