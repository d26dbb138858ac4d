// Package engine is the playground's side of a session. It answers the page's requests with
// events, which src/protocol.ts describes for the page. It reads only the built-in examples and
// the files that the user gave the page, and what it writes goes to the page.
package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/conic-gdp/gdp/internal/scan"
	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lang"
)

// Request is one thing that the page asks for.
type Request struct {
	// Kind is "run", "check" or "parse" for the editor's text, "enter" for an entry at the prompt,
	// "form" for the reformulation that Text names, and "lesson" for the reading of a teacher's file.
	Kind string `json:"kind"`
	Text string `json:"text"`
	// Exercise is the number of the exercise that "check" judges: one of the course, or of Lesson if that holds a teacher's file.
	Exercise string `json:"exercise"`
	Lesson   string `json:"lesson"`
	// Width is the room for a picture, in pixels.
	Width int `json:"width"`
}

// Engine holds the session of the last run, in which the prompt goes on.
type Engine struct {
	out     *output
	own     Own
	session *interp.Session
}

// New returns an engine that reports to send.
func New(send func(Event), own Own) *Engine {
	e := &Engine{out: &output{send: send}, own: own}
	e.startAfresh()
	return e
}

// The names that the editor's text, the prompt's entries and a teacher's file have in errors.
const scriptName, entryName, lessonName = "model.gdp", "<input>", "lesson"

func (e *Engine) startAfresh() {
	disk := &files{own: e.own, written: map[string][]byte{}, offer: e.out.file}
	e.session, _ = interp.NewSession(interp.Config{ // the one option is valid
		Output: e.out, Warnings: e.out, Live: true, Color: true, Display: e.out.display(),
		Files: disk, Store: disk.store, Options: map[string]string{"threads": "1"},
	})
}

// Handle serves a request to its end, or until the context ends.
func (e *Engine) Handle(ctx context.Context, r Request) {
	e.out.events, e.out.width = 0, r.Width
	err := e.serve(ctx, r)
	switch {
	case err == nil || r.Kind == "parse":
	case errors.Is(err, context.Canceled):
		e.out.send(Event{Kind: "stopped"})
	default:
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
		return e.check(ctx, r)
	case "enter":
		return e.enter(ctx, r.Text)
	case "form":
		return e.form(ctx, r.Text)
	case "lesson":
		lesson, err := interp.ParseLesson(lessonName, r.Text)
		if err == nil {
			e.out.send(Event{Kind: "lesson", Lesson: &lesson})
		}
		return err
	}
	return fmt.Errorf("unknown request %q", r.Kind)
}

func (e *Engine) enter(ctx context.Context, text string) error {
	var entry scan.Entry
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
	} else if err := e.show(ctx, method); errors.Is(err, context.Canceled) {
		text.WriteString("# Stopped.")
	} else if err != nil {
		text.WriteString(comment(err.Error()))
	}
	e.out.send(Event{Kind: "form", Text: text.String()})
	return nil
}

// show completes a method that knows only convex models with the relaxation that the solver uses.
func (e *Engine) show(ctx context.Context, method string) error {
	if method == "conic" || slices.Contains(forDisjunctions, method) {
		relaxation, err := e.session.Relaxation(ctx)
		if err != nil {
			return err
		}
		m := e.session.Model()
		switch {
		case relaxation == "":
		case method == "conic" || len(m.Disjunctions)+len(m.Conditionals) == 0:
			method = relaxation
		default:
			method += " + " + relaxation
		}
		if relaxation != "" {
			fmt.Fprintf(e.out, "# Relaxed by %s.\n", method)
		}
	}
	return e.session.Enter(ctx, entryName, "show "+method+" all")
}

func comment(text string) string { return "# " + strings.ReplaceAll(text, "\n", "\n# ") + "\n" }

func (e *Engine) check(ctx context.Context, r Request) error {
	exercise, err := findExercise(r.Lesson, r.Exercise)
	if err != nil {
		return err
	}
	e.startAfresh()
	if err := e.session.Run(ctx, scriptName, r.Text); err != nil {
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

func findExercise(source, number string) (*interp.Exercise, error) {
	lessons, err := interp.Lessons()
	if source != "" {
		lessons = make([]interp.Lesson, 1)
		lessons[0], err = interp.ParseLesson(lessonName, source)
	}
	for _, l := range lessons {
		for _, step := range l.Steps {
			if step.Exercise != nil && step.Exercise.Number == number {
				return step.Exercise, nil
			}
		}
	}
	return nil, errors.Join(err, fmt.Errorf("there is no exercise %q", number))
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
