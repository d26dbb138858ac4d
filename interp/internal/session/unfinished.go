package session

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/conic-gdp/gdp/lang"
)

// A script that fails leaves a part of its model for the prompt. This file keeps that part from being
// solved as if it were the whole, and lets the user complete it.

// missed is a statement of a script that is not in the model.
type missed struct {
	stmt lang.Stmt
	// blameless is set if it has no known error of its own.
	blameless bool
}

func shapesModel(stmt lang.Stmt) bool {
	_, isUpdate := stmt.(*lang.Update)
	return isUpdate || builds(stmt)
}

// noteFailure records that a top-level statement of a script has failed.
func (s *Session) noteFailure(stmt lang.Stmt, err error) {
	if errors.Is(err, errModelEnds) {
		return
	}
	s.failed = true
	_, isInclude := stmt.(*lang.Include)
	_, unread := errors.AsType[abandoned](err)
	// The statements of an included file, and of an `if` that was opened, have been noted one by one.
	if last := len(s.missing) - 1; last >= 0 && encloses(stmt, s.missing[last].stmt.Where()) {
		return
	}
	if shapesModel(stmt) && (!isInclude || unread) {
		s.missing = append(slices.Clip(s.missing), missed{stmt, faultsOf(err) == nil})
	}
}

// noteUnreached records the statements that a script did not get to.
func (s *Session) noteUnreached(list []lang.Stmt) {
	if s.atPrompt || s.modelOnly {
		return
	}
	s.missing = slices.Clip(s.missing)
	for _, stmt := range list {
		if shapesModel(stmt) {
			s.missing = append(s.missing, missed{stmt, true})
		}
	}
}

// noteRefusal records the failure of a file of which nothing was taken.
func (s *Session) noteRefusal(err error) {
	if faults := faultsOf(err); faults != nil {
		s.refused = faults[0]
	}
}

// forgetBroken takes away what the failed statements of a script have left, so that their names are free again.
func (s *Session) forgetBroken(ctx context.Context) {
	revision := s.revision
	if s.follow(ctx) == nil {
		s.failed, s.revision = false, revision
	}
}

// checkWhole refuses to go on with a model that lacks statements of the last script. If the last file was
// refused as a whole it says so, once.
func (s *Session) checkWhole(empty bool) error {
	if refused := s.refused; refused != nil {
		fault := lang.Errorf(refused.Span, "the last file stopped at line %d, and nothing of it is in the model", refused.Span.Line())
		if empty {
			return fault.WithHint("mend it and run it again")
		}
		fault.Message, s.refused = "warning: "+fault.Message, nil
		s.warn(fault)
	}
	if len(s.missing) == 0 {
		return nil
	}
	first := s.missing[0].stmt
	fault := lang.Errorf(first, "the last run stopped at line %d, so the model lacks this statement", first.Where().Line())
	if len(s.missing) > 1 {
		fault.Message += fmt.Sprintf(" and %d more", len(s.missing)-1)
	}
	return fault.WithHint("mend it and run again, or type the mended statement here")
}

// mend lets a statement that was typed take the place of a missing one. Those that waited for it then follow.
func (s *Session) mend(ctx context.Context, typed lang.Stmt) {
	at := slices.IndexFunc(s.missing, func(m missed) bool { return standsFor(typed, m.stmt) })
	if at < 0 || position(s.log, typed) < 0 {
		return
	}
	file, line, _ := s.missing[at].stmt.Where().Position()
	s.page().Note("  this takes the place of %s:%d", file, line)
	defer s.mute()()
	s.missing = slices.DeleteFunc(slices.Delete(slices.Clone(s.missing), at, at+1), func(m missed) bool {
		return m.blameless && !s.holdsCommands(m.stmt) && s.admit(ctx, &entry{stmt: m.stmt}) == nil
	})
}

// standsFor reports whether two statements declare the same name, or are of one kind and declare none.
func standsFor(typed, missing lang.Stmt) bool {
	name, isLabel := declaredName(typed)
	otherName, otherIsLabel := declaredName(missing)
	_, isObjective := typed.(*lang.Objective)
	if isObjective || name == "" && otherName == "" {
		return reflect.TypeOf(typed) == reflect.TypeOf(missing) || onlyConstrains(typed) && onlyConstrains(missing)
	}
	return name == otherName && isLabel == otherIsLabel
}
