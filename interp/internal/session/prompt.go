package session

import (
	"context"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/internal/scan"
	"github.com/conic-gdp/gdp/lang"
)

// promptState is what the prompt remembers from one entry to the next.
type promptState struct {
	lines    int    // of all entries so far
	previous string // the last entry, if it succeeded
	grew     bool   // whether it changed the model
	cell     string // the notebook's cell that is running
}

// Enter runs a text as an entry at the prompt. Its lines count on from the last entry's, so
// that an error found later can point back into the right one.
func (s *Session) Enter(ctx context.Context, name, text string) (err error) {
	defer s.finish(&err)
	if text == "" && s.reading() {
		text = "tutorial next"
	}
	if !strings.HasSuffix(text, "\n") {
		text += "\n"
	}
	source := &lang.Source{Name: name, Text: text, LinesBefore: s.prompt.lines}
	s.prompt.lines += strings.Count(text, "\n")
	s.atPrompt = true
	before := s.revision
	switch first, found := firstLexeme(text); {
	case !found:
		return nil
	case first.Plain == "else":
		err = s.runElse(ctx, source)
	default:
		err = s.Run(ctx, source)
	}
	s.prompt.previous, s.prompt.grew = source.Text, s.revision != before
	if err != nil {
		s.prompt.previous = ""
	}
	return err
}

func firstLexeme(text string) (scan.Lexeme, bool) {
	for line := range strings.Lines(text) {
		if first := scan.Lexemes(line)[0]; first.Class != scan.ClassLineEnd && first.Class != scan.ClassComment {
			return first, true
		}
	}
	return scan.Lexeme{}, false
}

// runElse runs an entry that begins with `else`. The prompt cannot know that one will follow, so the block
// before it has run already, and the two are put together here. It leaves in source what they make.
func (s *Session) runElse(ctx context.Context, source *lang.Source) error {
	earlier := &lang.Source{Name: source.Name, Text: s.prompt.previous}
	earlier.LinesBefore = max(0, source.LinesBefore-strings.Count(earlier.Text, "\n"))
	file, err := lang.Parse(earlier)
	if err != nil || len(file.Stmts) == 0 {
		return s.Run(ctx, source)
	}
	last := file.Stmts[len(file.Stmts)-1]
	if heads, ok := emptied(last); ok {
		source.Text = heads + "\n" + source.Text
		source.LinesBefore = max(0, source.LinesBefore-1-strings.Count(heads, "\n"))
		return s.Run(ctx, source)
	}
	if _, ok := last.(*lang.When); !ok || len(file.Stmts) > 1 { // of several, it is not known which an undo would take back
		return s.Run(ctx, source)
	}
	source.Text, source.LinesBefore = earlier.Text+source.Text, earlier.LinesBefore
	if !s.prompt.grew {
		return s.Run(ctx, source)
	}
	// A `when` and its `else` are one disjunction, so the first half is taken back.
	s.runQuietly(ctx, &lang.Source{Text: "undo"})
	err = s.Run(ctx, source)
	if err != nil {
		s.runQuietly(ctx, earlier)
	}
	return err
}

// emptied returns an `if` or a chain of them with nothing in its blocks, if it has no final `else`.
func emptied(stmt lang.Stmt) (string, bool) {
	branch, ok := stmt.(*lang.If)
	if !ok || len(branch.Else) > 1 {
		return "", false
	}
	head := "if (" + branch.Cond.Where().Text() + ") { }"
	if len(branch.Else) == 0 {
		return head, true
	}
	rest, ok := emptied(branch.Else[0])
	return head + " else " + rest, ok
}

func (s *Session) runQuietly(ctx context.Context, source *lang.Source) {
	defer s.mute()()
	_ = s.Run(context.WithoutCancel(ctx), source) // it undoes or repeats what has just succeeded
}

// RunCell runs a notebook's cell as an entry, in the place of the last text that had its id.
func (s *Session) RunCell(ctx context.Context, id string, source *lang.Source) (err error) {
	defer s.finish(&err)
	s.atPrompt, s.prompt.cell = true, id
	defer func() { s.prompt.cell = "" }()
	if file, err := lang.ParseAfter(source, s.ev.Known); err == nil && id != "" {
		s.withdrawCell(ctx, id, file.Stmts)
	}
	return s.Run(ctx, source)
}

// withdrawCell takes what a cell declared out of the model. What its new statements declare again
// stays until they replace it, and so does a name that another cell needs.
func (s *Session) withdrawCell(ctx context.Context, id string, stmts []lang.Stmt) {
	renewed := map[lang.Stmt]bool{}
	for _, stmt := range stmts {
		renewed[s.ev.Declaration(declaredName(stmt))] = true
	}
	for at := len(s.log) - 1; at >= 0; at-- {
		if at >= len(s.log) || s.log[at].cell != id || renewed[s.log[at].stmt] {
			continue
		}
		obsolete := func(en *entry) bool { return en.cell == id && !renewed[en.stmt] }
		if s.rebuild(ctx, slices.DeleteFunc(slices.Clone(s.log), obsolete)) == nil {
			return
		}
		_ = s.rebuild(ctx, slices.Delete(slices.Clone(s.log), at, at+1)) // if this fails too, the statement is needed
	}
}
