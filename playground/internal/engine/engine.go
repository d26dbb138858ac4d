// Package engine is the playground's side of a session. It answers the page's requests with
// events, which src/protocol.ts describes for the page. It reads no file but the built-in
// examples, and writes none.
package engine

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"

	"github.com/conic-gdp/gdp/examples"
	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lang"
)

// Request is one thing that the page asks for.
type Request struct {
	// Kind is "run", "check" or "parse" for the editor's text, "enter" for an entry at the
	// prompt, and "form" for the reformulation that Text names.
	Kind string `json:"kind"`
	Text string `json:"text"`
	// Exercise is the number of the exercise that "check" judges.
	Exercise string `json:"exercise"`
}

// Engine holds the session of the last run, in which the prompt goes on.
type Engine struct {
	out     *output
	session *interp.Session
}

// New returns an engine that reports to send.
func New(send func(Event)) *Engine {
	e := &Engine{out: &output{send: send}}
	e.startAfresh()
	return e
}

// The names that the editor's text and the prompt's entries have in errors.
const scriptName, entryName = "model.gdp", "<input>"

func (e *Engine) startAfresh() {
	e.session, _ = interp.NewSession(interp.Config{ // the one option is valid
		Output: e.out, Warnings: e.out, Live: true, Color: true, Display: e.out.display(),
		Files: examples.Files(), Options: map[string]string{"threads": "1"},
	})
}

// Handle serves a request to its end, or until the context ends.
func (e *Engine) Handle(ctx context.Context, r Request) {
	e.out.events = 0
	err := e.serve(ctx, r)
	if err != nil && r.Kind != "parse" {
		e.out.send(Event{Kind: "fault", Text: err.Error()})
	}
	if marks := marksIn(err); len(marks) > 0 {
		e.out.send(Event{Kind: "marks", Marks: marks})
	}
}

func (e *Engine) serve(ctx context.Context, r Request) error {
	switch r.Kind {
	case "parse":
		_, err := lang.Parse(&lang.Source{Name: scriptName, Text: r.Text})
		return err
	case "run":
		e.startAfresh()
		return e.session.Run(ctx, scriptName, r.Text)
	case "check":
		return e.check(ctx, r.Exercise, r.Text)
	case "enter":
		return e.enter(ctx, r.Text)
	case "form":
		return e.form(ctx, r.Text)
	}
	return fmt.Errorf("unknown request %q", r.Kind)
}

func (e *Engine) enter(ctx context.Context, text string) error {
	var entry lang.Entry
	for line := range strings.SplitSeq(text, "\n") {
		entry.Add(line)
	}
	if entry.Unfinished() {
		e.out.send(Event{Kind: "unfinished"})
		return nil
	}
	return e.session.Enter(ctx, entryName, text)
}

// form reports what `show` prints. Why there is no such form is told in its place, as a comment.
func (e *Engine) form(ctx context.Context, method string) error {
	var text strings.Builder
	e.out.capture = &text
	defer func() { e.out.capture = nil }()
	if len(e.session.Model().Vars) == 0 {
		text.WriteString("# Run a model, and what the method makes of it is shown here.")
	} else if err := e.session.Enter(ctx, entryName, "show "+method+" all"); err != nil {
		text.WriteString("# " + strings.ReplaceAll(err.Error(), "\n", "\n# "))
	}
	e.out.send(Event{Kind: "form", Text: text.String()})
	return nil
}

func (e *Engine) check(ctx context.Context, exercise, script string) error {
	e.startAfresh()
	if err := e.session.Run(ctx, scriptName, script); err != nil {
		return err
	}
	objection, err := e.session.Judge(ctx, exercise)
	switch {
	case err != nil:
		return err
	case objection != "":
		e.out.send(Event{Kind: "wrong", Text: objection})
	default:
		e.out.send(Event{Kind: "right"})
	}
	return nil
}

// Mark is an error in the editor's text. Its offsets count UTF-16 units, as JavaScript does.
type Mark struct {
	From    int    `json:"from"`
	To      int    `json:"to"`
	Message string `json:"message"`
}

func marksIn(err error) (marks []Mark) {
	faults, many := errors.AsType[lang.Errors](err)
	if one, ok := errors.AsType[*lang.Error](err); ok && !many {
		faults = lang.Errors{one}
	}
	for _, f := range faults {
		if script := f.Span.Source; script != nil && script.Name == scriptName {
			units := func(offset int32) int { return len(utf16.Encode([]rune(script.Text[:offset]))) }
			marks = append(marks, Mark{units(f.Span.From), units(f.Span.To), strings.TrimSpace(f.Message + "\n" + f.Hint)})
		}
	}
	return marks
}
