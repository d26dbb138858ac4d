package session

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/lang"
)

func (p *prompt) runScript(text string) error {
	defer func() { p.atPrompt = true }()
	return p.RunScript(p.t.Context(), &lang.Source{Name: "model.gdp", Text: text})
}

func (p *prompt) refuses(entry, words string) {
	p.t.Helper()
	if output, err := p.try(entry); err == nil || !strings.Contains(err.Error(), words) {
		p.t.Fatalf("%s: want an error with %q, got %v\n%s", entry, words, err, output)
	}
}

func TestAPartOfAScriptIsNotSolvedAsTheWhole(t *testing.T) {
	const script = "var x, y in [0, 10]\nmaximize x + y\n%s\nconstraint other: x <= top - 3\nsolve"
	for slip, mended := range map[string]string{
		"param top = 13 + z\nx + y <= top":              "param top = 13",
		"param top = 13; constraint cap: x + yy <= top": "constraint cap: x + y <= top",
		"param top = 13; x + yy <= top":                 "x + y <= top",
	} {
		p := newPrompt(t)
		if p.runScript(fmt.Sprintf(script, slip)) == nil {
			t.Fatal("no error in", slip)
		}
		p.refuses("solve", "stopped at line 3")
		p.refuses(`write "m.lp"`, "stopped at line 3")
		p.enter(mended, "solve", "assert near(objective, 13)", "undo")
		p.refuses("solve", "stopped at line 3")
	}
}

func TestAFileThatWasRefusedIsNamedAtTheNextSolve(t *testing.T) {
	p := newPrompt(t)
	if p.runScript("var x\nx <= <= 1") == nil {
		t.Fatal("no error")
	}
	p.refuses("solve", "stopped at line 2")
	p.create("m.gdp", "var x >= 1\nminimize x")
	p.enter(`include "m.gdp"`)
	p.create("m.gdp", "var x >= 1\nminimize x\nx >= five")
	p.refuses(`include "m.gdp"`, "five")
	if output := p.enter("solve"); !strings.Contains(output, "stopped at line 3, and nothing of it is in the model") {
		t.Error(output)
	}
}

func TestAnInterruptedLoopKeepsItsRounds(t *testing.T) {
	p := newPrompt(t)
	p.enter("var x >= 0", "minimize x", "param rounds = 0", "option quiet = true")
	ctx, cancel := context.WithCancel(t.Context())
	p.config.Out = canceller(cancel)
	err := p.Run(ctx, &lang.Source{Text: "while true { param rounds = rounds + 1; x >= rounds; solve; if rounds == 3 { print 1 } }"})
	if !errors.Is(err, ErrInterrupted) {
		t.Fatal(err)
	}
	p.config.Out = &p.out
	p.enter("assert rounds == 3 and near(x, 3)", "undo", "solve", "assert rounds == 0 and near(x, 0)")
}
