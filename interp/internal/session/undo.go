package session

import (
	"context"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lang"
)

func (s *Session) undo(ctx context.Context, stmt *lang.Undo) error {
	if len(s.past) == 0 {
		return lang.Errorf(stmt, "there is nothing to undo")
	}
	earlier, now := s.past[len(s.past)-1], s.log
	if err := s.returnTo(ctx, earlier); err != nil {
		return err
	}
	s.past = s.past[:len(s.past)-1]
	if s.interactive() {
		s.page().Note("  %s", undone(earlier.log, now))
	}
	return nil
}

// returnTo makes the model what it was at an earlier moment.
func (s *Session) returnTo(ctx context.Context, earlier moment) error {
	assigned := s.assigned
	s.assigned = earlier.assigned
	if err := s.rebuild(ctx, earlier.log); err != nil {
		s.assigned = assigned
		return err
	}
	s.missing, s.revision = earlier.missing, earlier.revision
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
	_ = s.returnTo(context.Background(), moment{}) // an empty log cannot fail
	s.revise()
	s.solvedLog, s.refused = 0, nil
	s.setOutcome(nil)
	if s.interactive() {
		s.page().Note("  the model is empty; `undo` brings it back")
	}
}
