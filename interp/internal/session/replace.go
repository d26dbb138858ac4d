package session

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/lang"
)

// replaceable returns the clash that err reports, if the new declaration may replace the
// old. In a script it may only after a solve: before one, a second declaration is a slip.
func (s *Session) replaceable(err error) *eval.Redeclared {
	if s.failed {
		return nil
	}
	return s.allowedClash(err)
}

// allowedClash returns the cause of an error that only says that a name is declared again, where that is allowed.
func (s *Session) allowedClash(err error) *eval.Redeclared {
	clash, ok := errors.AsType[*eval.Redeclared](err)
	if !ok {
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
	var around [2]eval.Checkpoint
	for {
		en := &entry{stmt: list[taken], read: s.last}
		s.noteOrigin(en)
		log, replaced = substitute(log, en, clash), append(replaced, clash.Name)
		taken++
		around, err = s.rebuildWith(ctx, &log, en)
		if err == nil {
			break
		}
		clash = s.nextClash(list[taken:], log)
		if clash == nil || faultsOf(err) == nil {
			return taken, blameDependents(err, list[:taken], replaced[0])
		}
	}
	if s.interactive() {
		line := "replaced " + strings.Join(replaced, ", ")
		if cones := s.conesBetween(ctx, around[0], around[1]); cones != "" {
			line += "; " + cones
		}
		s.page().Note("  %s", line)
	}
	return taken, nil
}

// rebuildWith rebuilds from a log, from which it takes whatever else the new entry declares again.
func (s *Session) rebuildWith(ctx context.Context, log *[]*entry, en *entry) ([2]eval.Checkpoint, error) {
	for {
		around, err := s.rebuildAround(ctx, *log, en)
		clash, ok := errors.AsType[*eval.Redeclared](err)
		if !ok {
			return around, err
		}
		old := clash.By
		if old == en.stmt {
			old = clash.Again
		}
		at := position(*log, old)
		if at < 0 || old == en.stmt {
			return around, err
		}
		*log = slices.Replace(*log, at, at+1, remainder((*log)[at], clash.Name)...)
	}
}

// withdraw takes the statement that a block clashes with out of the model.
func (s *Session) withdraw(ctx context.Context, clash *eval.Redeclared) error {
	at := position(s.log, clash.By)
	var rest []*entry
	if clash.Name == eval.TheObjective || !s.log[at].final {
		rest = remainder(s.log[at], clash.Name)
	}
	return s.rebuild(ctx, slices.Replace(slices.Clone(s.log), at, at+1, rest...))
}

func substitute(log []*entry, en *entry, clash *eval.Redeclared) []*entry {
	at := position(log, clash.By)
	return slices.Replace(log, at, at+1, append([]*entry{en}, remainder(log[at], clash.Name)...)...)
}

// remainder returns what is left of `var x, y >= 0` once one of its names is declared elsewhere,
// and likewise of a loop that cannot be run again.
func remainder(en *entry, name string) []*entry {
	if en.final {
		left := *en
		left.part = en.part.Without(name)
		return []*entry{&left}
	}
	old, ok := en.stmt.(*lang.VarDecl)
	if !ok || len(old.Vars) == 1 {
		return nil
	}
	rest := *old
	rest.Vars = slices.DeleteFunc(slices.Clone(old.Vars), func(d lang.Declared) bool { return d.Name.Name == name })
	left := *en
	left.stmt, left.part = &rest, nil
	if left.names == nil {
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
	if slices.ContainsFunc(causes, func(s lang.Stmt) bool { return encloses(s, faults[0].Span) }) {
		return err
	}
	note := lang.Errorf(causes[0], "%s is left as it was, because a statement that depends on it would fail", name)
	faults[0].Hint = "to change both, declare them on one line with `;` between them; `reset` starts afresh"
	return lang.Errors{note, faults[0]}
}
