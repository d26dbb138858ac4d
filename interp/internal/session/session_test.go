package session

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// prompt is a session at the prompt, whose files lie in a folder of its own.
type prompt struct {
	*Session
	t      testing.TB
	out    strings.Builder
	folder string
}

func newPrompt(t testing.TB) *prompt {
	p := &prompt{t: t, folder: t.TempDir()}
	p.Session = New(Config{Out: &p.out, Err: &p.out, Options: []Setting{{"threads", "1"}}})
	p.atPrompt = true
	return p
}

func (p *prompt) try(text string) (output string, err error) {
	p.out.Reset()
	err = p.Run(p.t.Context(), &lang.Source{Name: filepath.Join(p.folder, "prompt"), Text: text})
	return p.out.String(), err
}

func (p *prompt) enter(lines ...string) (output string) {
	p.t.Helper()
	for _, line := range lines {
		var err error
		if output, err = p.try(line); err != nil {
			p.t.Fatal(err)
		}
	}
	return output
}

func (p *prompt) create(name, text string) {
	path := filepath.Join(p.folder, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)); err != nil {
		p.t.Fatal(err)
	}
}

func squeezed(text string) string { return strings.Join(strings.Fields(text), " ") }

// TestPrompt follows a transcript: `>` enters a line, `!` enters one that must fail, `~`
// gives what its output must lack, and other lines what it must hold, in order.
func TestPrompt(t *testing.T) {
	transcripts, _ := filepath.Glob("testdata/*.txt")
	for _, path := range transcripts {
		followTranscripts(t, path)
	}
}

func followTranscripts(t *testing.T, path string) {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for chunk := range strings.SplitSeq(strings.ReplaceAll(string(data), "\r", ""), "---\n") {
		lines := strings.Split(strings.TrimSpace(chunk), "\n")
		t.Run(lines[0], func(t *testing.T) {
			p := newPrompt(t)
			var typed, output, rest string
			for _, line := range lines[1:] {
				switch line[0] {
				case '>', '!':
					typed = line[2:]
					output, err = p.try(typed)
					if (err != nil) != (line[0] == '!') {
						t.Fatalf("%s: error %v", typed, err)
					} else if err != nil {
						output += err.Error()
					}
					rest = squeezed(output)
				case '~':
					if strings.Contains(output, line[2:]) {
						t.Fatalf("%s: did not want %q in\n%s", typed, line[2:], output)
					}
				default:
					var found bool
					if _, rest, found = strings.Cut(rest, line); !found {
						t.Fatalf("%s: want %q in\n%s", typed, line, output)
					}
				}
			}
		})
	}
}

func differences(a, b *model.Model) string {
	return cmp.Diff(a, b, cmpopts.IgnoreTypes(model.Pos{}), cmpopts.EquateEmpty())
}

func TestSavedSessionReloadsToTheSameModel(t *testing.T) {
	p := newPrompt(t)
	p.create("data/t.csv", "name,cost\na,2\nb,3\n")
	p.create("data/part.gdp", "data t = read(\"t.csv\")\nset I = t.name\nparam cost[I] = t.cost\n")
	p.create("saved/keep", "")
	p.enter(`include "data/part.gdp"`, "option seed = 5", "param noise[I] = uniform(0, 1)", "print uniform(0, 1)",
		"var u, x[I], v[i in I if cost[i] > 2] in [0, 8]", "bool b", "minimize cost @ x + u", "constraint need[i in I]: x[i] >= noise[i]",
		"when b { u >= 1 } else { sum(v) >= 2 }", "solve", "u >= value(u) + 1", "var x[I] >= -1", "param low = 4",
		"var u >= low", "fix b = 1", `drop need["b"]`, "u <= 2", "undo", "for k in 1..2 { solve; u >= objective + k }",
		"solve", "param old = value(x)", `constraint stay[i in I]: x[i] >= value(x[i]) - old["a"]^2`, "fix v", "fix x = (0.5 * (x))", "param least = 3 * dual(need[\"a\"])",
		"u >= least", "param low = 5", `save "saved/s.gdp"`)
	again := New(Config{})
	source, err := ReadSource(filepath.Join(p.folder, "saved", "s.gdp"))
	if err == nil {
		err = again.Run(t.Context(), source)
	}
	if err != nil {
		t.Fatal(err)
	}
	if diff := differences(p.Model(), again.Model()); diff != "" {
		t.Errorf("%s\n%s", source.Text, diff)
	}
}

func TestWhatShowPrintsSolvesToTheSameOptimum(t *testing.T) {
	const model = `
		set Towns = {"Le Puy", "Oslo"}
		var x[Towns] in [0, 6]; var k integer in [0, 3]; bool b
		maximize log(1 + x["Oslo"]) + x["Le Puy"] / 2 - b - 0.3 * k
		disjunction d[t in Towns] {
			case near { x[t]^2 <= 1 + k }
			case far { when b { x[t] <= 5 } else { exp(x[t]) <= 4 } }
		}
		d["Oslo"].far => k != 1`
	p := newPrompt(t)
	p.enter(model, "solve")
	want := p.last.result.Objective
	for _, form := range []string{"model", "script", "conic", "bigm", "hull"} {
		again := newPrompt(t)
		again.enter(p.enter("show "+form), "solve", fmt.Sprintf("assert near(objective, %v)", want))
	}
}

func TestIncludingAgainReplacesTheFile(t *testing.T) {
	p := newPrompt(t)
	p.create("m.gdp", "var x\nx >= 5\nminimize x")
	p.enter(`include "m.gdp"`, "var y", "y == x + 1")
	p.create("m.gdp", "var x\nx >= 3\nminimize x")
	if got := p.enter(`include "m.gdp"`, "solve", "[x, y]"); got != "[3, 4]\n" {
		t.Errorf("got %s", got)
	}
	before := p.Model()
	p.create("m.gdp", "var x\nx >= 1\nminimize z")
	if _, err := p.try(`include "m.gdp"`); err == nil {
		t.Error("a faulty file was included")
	}
	if diff := differences(before, p.Model()); diff != "" {
		t.Error(diff)
	}
	if got := p.enter("undo", "solve", "x"); got != "5\n" {
		t.Errorf("after undo got %s", got)
	}
}

func TestIncludeDepthIsLimited(t *testing.T) {
	p := newPrompt(t)
	for i := range maxIncludeDepth + 1 {
		p.create(fmt.Sprint(i, ".gdp"), fmt.Sprintf("include \"%d.gdp\"", i+1))
	}
	if _, err := p.try(`include "0.gdp"`); err == nil || !strings.Contains(err.Error(), "deep") {
		t.Errorf("got %v", err)
	}
}

// canceller ends a context when something is printed.
type canceller context.CancelFunc

func (c canceller) Write(data []byte) (int, error) { c(); return len(data), nil }

func TestInterruptedStatementChangesNothing(t *testing.T) {
	p := newPrompt(t)
	p.enter("var x")
	before := p.Model()
	ctx, cancel := context.WithCancel(t.Context())
	p.config.Out = canceller(cancel)
	err := p.Run(ctx, &lang.Source{Text: "for i in 1..1e6 { x >= i; print i }"})
	if diff := differences(before, p.Model()); !errors.Is(err, ErrInterrupted) || diff != "" {
		t.Errorf("got %v\n%s", err, diff)
	}
}

type faultyWriter struct{}

func (faultyWriter) Write([]byte) (int, error) { panic("a fault") }

func TestPanicBecomesAMessage(t *testing.T) {
	p := newPrompt(t)
	p.enter("var x >= 2", "minimize x")
	p.config.Out = faultyWriter{}
	if _, err := p.try("for i in 1..2 { x >= 5; print i }"); err == nil || !strings.Contains(err.Error(), "internal error: a fault") {
		t.Fatalf("got %v", err)
	}
	p.config.Out = &p.out
	if got := p.enter("solve", "x"); got != "2\n" {
		t.Errorf("got %s", got)
	}
}

func TestEveryHelpExampleRuns(t *testing.T) {
	for _, topic := range topics() {
		t.Run(topic.name, func(t *testing.T) {
			p := newPrompt(t)
			p.create("foods.csv", "name,price\noats,0.5\n")
			if page := p.enter("help " + topic.name); len(topic.example) == 0 || !strings.Contains(page, topic.example[0]) {
				t.Fatalf("no example in\n%s", page)
			}
			p.enter(strings.Join(topic.example, "\n"))
			if len(p.Model().Vars) > 0 {
				if p.enter("solve"); p.last.result.Status.String() != "optimal" {
					t.Errorf("the example solves as %s", p.last.result.Status)
				}
			}
		})
	}
}

func TestHelpAndManualCoverEveryWord(t *testing.T) {
	all := topics()
	for group, want := range map[string][]string{"function": eval.Functions(), "cone": eval.Cones()} {
		if diff := cmp.Diff(want, slices.Sorted(slices.Values(namesIn(all, group)))); diff != "" {
			t.Errorf("%ss: %s", group, diff)
		}
	}
	manual := func(page string) string {
		data, err := os.ReadFile("../../../docs/" + page)
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	language := manual("language.md")
	_, table, _ := strings.Cut(language, "\n## Functions")
	table, _, _ = strings.Cut(table, "\n## ")
	var listed []string
	for line := range strings.Lines(table) {
		if cells := strings.Split(line, "|"); len(cells) > 2 {
			for i, code := range strings.Split(cells[1], "`") {
				if name, _, _ := strings.Cut(code, "("); i%2 == 1 {
					listed = append(listed, name)
				}
			}
		}
	}
	slices.Sort(listed)
	if diff := cmp.Diff(eval.Functions(), slices.Compact(listed)); diff != "" {
		t.Errorf("the manual's table of functions: %s", diff)
	}
	for _, limit := range []int{eval.MaxElements, eval.MaxVariables, eval.MaxConstraints, eval.MaxTerms, eval.MaxRounds, eval.MaxNesting, eval.MaxRecursion, lang.MaxDepth, maxIncludeDepth} {
		if !strings.Contains(strings.ReplaceAll(language, ",", ""), fmt.Sprintf("| %d |", limit)) {
			t.Errorf("the manual lacks the limit %d", limit)
		}
	}
	for _, word := range slices.Concat(Words().Commands, eval.Cones()) {
		if !strings.Contains(language, "`"+word) {
			t.Errorf("docs/language.md lacks %s", word)
		}
	}
	for _, option := range OptionNames() {
		if !strings.Contains(manual("command.md"), "| `"+option+"`") {
			t.Errorf("docs/command.md lacks the option %s", option)
		}
	}
}

func TestCompletionKnowsMembers(t *testing.T) {
	p := newPrompt(t)
	p.enter("var x", "disjunction d[1..2] { case left { constraint edge: x <= 0 }; case right { } }")
	for text, want := range map[string][]string{"d[1]": {"left", "right"}, "d[i]": {"left", "right"}, "d[2].left": {"edge"}, "x": nil, "(": nil} {
		if got := p.Members(text); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}

// BenchmarkStatement times one entry at a prompt that holds 10,000 constraints, each typed on its own.
func BenchmarkStatement(b *testing.B) {
	p := newPrompt(b)
	var text strings.Builder
	text.WriteString("param r = 1\nvar x[0..10000] in [0, 9]\nminimize sum(x)\n")
	for i := range 10_000 {
		fmt.Fprintf(&text, "constraint c%d: x[%d] + 2 * x[%d] >= r\n", i, i, i+1)
	}
	p.create("m.gdp", text.String())
	p.enter(`include "m.gdp"`)
	for _, entry := range [][2]string{
		{"constraint", "x[1]^2 + x[2]^2 <= %d"}, {"expression", "sum(x[1..5]) + %d"}, {"replace", "param r = %d"}, {"undo", "x[3] <= %d; undo"},
	} {
		b.Run(entry[0], func(b *testing.B) {
			for i := 1; b.Loop(); i++ {
				p.enter(fmt.Sprintf(entry[1], i))
			}
		})
	}
}
