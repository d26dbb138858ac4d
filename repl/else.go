package repl

import (
	"context"
	"strings"

	"github.com/conic-gdp/gdp/lang"
)

// runElse runs an entry that begins with `else`. The prompt cannot know that one will follow, so the block
// before it has run already, and the two are put together here. It leaves in source what they make.
func (l *loop) runElse(ctx context.Context, source *lang.Source) error {
	earlier := &lang.Source{Name: source.Name, Text: l.previous}
	earlier.LinesBefore = max(0, source.LinesBefore-strings.Count(l.previous, "\n"))
	file, err := lang.Parse(earlier)
	if err != nil || len(file.Stmts) == 0 {
		return l.session.Run(ctx, source)
	}
	last := file.Stmts[len(file.Stmts)-1]
	if heads, ok := emptied(last); ok {
		source.Text, source.LinesBefore = heads+"\n"+source.Text, max(0, source.LinesBefore-1-strings.Count(heads, "\n"))
		return l.session.Run(ctx, source)
	}
	if _, ok := last.(*lang.When); !ok || len(file.Stmts) > 1 { // of several, it is not known which an undo would take back
		return l.session.Run(ctx, source)
	}
	source.Text, source.LinesBefore = earlier.Text+source.Text, earlier.LinesBefore
	if !l.grew {
		return l.session.Run(ctx, source)
	}
	// A `when` and its `else` are one disjunction, so the first half is taken back.
	l.quietly(&lang.Source{Text: "undo"})
	if err = l.session.Run(ctx, source); err != nil {
		l.quietly(earlier)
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

func (l *loop) quietly(source *lang.Source) {
	l.out.muted, l.err.muted = true, true
	_ = l.session.Run(context.Background(), source) // it undoes or repeats what has just succeeded
	l.out.muted, l.err.muted = false, false
}
