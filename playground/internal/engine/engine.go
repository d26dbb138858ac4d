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
	"github.com/conic-gdp/gdp/interp/bridge/course"
	"github.com/conic-gdp/gdp/interp/bridge/session"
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
	session *session.Session
}

// New returns an engine that reports to send.
func New(send func(Event)) *Engine {
	e := &Engine{out: &output{send: send}}
	e.startAfresh()
	return e
}

func (e *Engine) startAfresh() {
	e.session = session.New(session.Config{
		Out: e.out, Err: e.out, Prompt: true, Live: true, Color: true, Files: examples.Files(), Draw: e.out.draw,
		Echo:    func(command string) { e.out.show(Event{Kind: "command", Text: command}) },
		Options: []session.Setting{{Name: "threads", Value: "1"}},
	})
}

// Handle serves a request to its end, or until the context ends.
func (e *Engine) Handle(ctx context.Context, r Request) {
	e.out.events = 0
	script := &lang.Source{Name: "model.gdp", Text: r.Text}
	err := e.serve(ctx, r, script)
	if err != nil && r.Kind != "parse" {
		e.out.send(Event{Kind: "fault", Text: err.Error()})
	}
	if marks := marksIn(script, err); len(marks) > 0 {
		e.out.send(Event{Kind: "marks", Marks: marks})
	}
}

func (e *Engine) serve(ctx context.Context, r Request, script *lang.Source) (err error) {
	defer session.Recover(&err)
	switch r.Kind {
	case "parse":
		_, err = lang.Parse(script)
		return err
	case "run":
		e.startAfresh()
		return e.session.RunThenPrompt(ctx, script)
	case "check":
		return e.check(ctx, r.Exercise, script)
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
	if text == "" && e.session.Reading() {
		text = "tutorial next"
	}
	return e.session.Run(ctx, e.session.Entry(text))
}

// form reports what `show` prints. Why there is no such form is told in its place, as a comment.
func (e *Engine) form(ctx context.Context, method string) error {
	var text strings.Builder
	e.out.capture = &text
	defer func() { e.out.capture = nil }()
	if len(e.session.Model().Vars) == 0 {
		text.WriteString("# Run a model, and what the method makes of it is shown here.")
	} else if err := e.session.Run(ctx, e.session.Entry("show "+method+" all")); err != nil {
		text.WriteString("# " + strings.ReplaceAll(err.Error(), "\n", "\n# "))
	}
	e.out.send(Event{Kind: "form", Text: text.String()})
	return nil
}

func (e *Engine) check(ctx context.Context, number string, script *lang.Source) error {
	lessons, err := course.Lessons()
	if err != nil {
		return err
	}
	step := course.Find(lessons, number)
	if step == nil {
		return fmt.Errorf("there is no exercise %q", number)
	}
	e.startAfresh()
	if err := e.session.RunThenPrompt(ctx, script); err != nil {
		return err
	}
	err = e.session.Judge(ctx, step)
	if objection, wrong := errors.AsType[*course.Objection](err); wrong {
		e.out.send(Event{Kind: "wrong", Text: objection.Reason})
		return nil
	}
	if err == nil {
		e.out.send(Event{Kind: "right"})
	}
	return err
}

// Mark is an error in the editor's text. Its offsets count UTF-16 units, as JavaScript does.
type Mark struct {
	From    int    `json:"from"`
	To      int    `json:"to"`
	Message string `json:"message"`
}

func marksIn(script *lang.Source, err error) (marks []Mark) {
	faults, many := errors.AsType[lang.Errors](err)
	if one, ok := errors.AsType[*lang.Error](err); ok && !many {
		faults = lang.Errors{one}
	}
	units := func(offset int32) int { return len(utf16.Encode([]rune(script.Text[:offset]))) }
	for _, f := range faults {
		if f.Span.Source == script {
			marks = append(marks, Mark{units(f.Span.From), units(f.Span.To), strings.TrimSpace(f.Message + "\n" + f.Hint)})
		}
	}
	return marks
}
