package engine

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// page is an engine with the events of its last request.
type page struct {
	*Engine
	t      testing.TB
	events []Event
}

func newPage(t testing.TB) *page {
	p := &page{t: t}
	p.Engine = New(func(e Event) {
		if _, err := json.Marshal(e); err != nil {
			t.Error(err)
		}
		p.events = append(p.events, e)
	}, func(name string) ([]byte, bool) { return []byte("a\n7\n"), name == "own.csv" })
	return p
}

// ask returns the events of one kind that a request gives.
func (p *page) ask(r Request, kind string) []Event {
	p.events = nil
	p.Handle(p.t.Context(), r)
	return slices.DeleteFunc(slices.Clone(p.events), func(e Event) bool { return e.Kind != kind })
}

func TestNoFileIsReached(t *testing.T) {
	folder := t.TempDir()
	t.Chdir(folder)
	for name, text := range map[string]string{"mine.gdp": "var z", "mine.csv": "a\n1\n", "mine.lp": "min\n x\nst\n x >= 1\nend\n"} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	p := newPage(t)
	for _, command := range []string{
		`include "mine.gdp"`, fmt.Sprintf("include %q", filepath.Join(folder, "mine.gdp")), `data t = read("mine.csv")`,
		`load "mine.lp"`, `solve with solver = "no_such_program"`,
	} {
		if faults := p.ask(Request{Kind: "run", Text: "var x, y in [0, 1]\n" + command}, "fault"); len(faults) != 1 || !strings.Contains(faults[0].Text, " here") {
			t.Errorf("%s gave %v", command, faults)
		}
	}
	script := `data t = read("data/own.csv"); var x, y in [0, t.a[1]]; maximize x; solve; write "new.csv"; write "new.lp"
		plot x, y to "new.svg"; load "new.lp"`
	if files := p.ask(Request{Kind: "run", Text: script}, "file"); len(files) != 3 || !strings.Contains(string(files[0].Data), "x,7") {
		t.Errorf("what is written should go to the page: %v", p.events)
	}
	if last := p.events[len(p.events)-1]; last.Kind == "fault" || last.Kind == "marks" {
		t.Errorf("what is written should be there to read: %v", p.events)
	}
	if files, _ := os.ReadDir("."); len(files) != 3 {
		t.Errorf("the folder now holds %v", files)
	}
	if faults := p.ask(Request{Kind: "run", Text: `include "diet.gdp"`}, "fault"); len(faults) > 0 {
		t.Errorf("an example should find its data: %v", faults)
	}
}

func TestMarksCountAsJavaScriptDoes(t *testing.T) {
	events := newPage(t).ask(Request{Kind: "run", Text: "var x # 𝄞≤\nx <= one\nx >= two"}, "marks")
	var got [][2]int
	for _, mark := range events[0].Marks {
		got = append(got, [2]int{mark.From, mark.To})
	}
	if diff := cmp.Diff([][2]int{{17, 20}, {26, 29}}, got); diff != "" {
		t.Error(diff)
	}
}

func TestThePromptGoesOnFromARun(t *testing.T) {
	p := newPage(t)
	p.ask(Request{Kind: "run", Text: "var x in [0, 9]\nx <= 1 or x >= 7\nminimize (x - 5)^2"}, "")
	if texts := p.ask(Request{Kind: "enter", Text: "print round(6 * x)"}, "text"); len(texts) != 1 || texts[0].Text != "42\n" {
		t.Errorf("got %v", p.events)
	}
	if len(p.ask(Request{Kind: "enter", Text: "for i in 1..2 {"}, "unfinished")) != 1 {
		t.Errorf("got %v", p.events)
	}
	if forms := p.ask(Request{Kind: "form", Text: "hull"}, "form"); len(p.events) != 1 || !strings.Contains(forms[0].Text, "sum of its parts") {
		t.Errorf("got %v", p.events)
	}
	if texts := p.ask(Request{Kind: "enter", Text: "for i in 1..5000 { print i }"}, "text"); len(texts) != mostEvents {
		t.Errorf("a flood of output gave %d events", len(texts))
	}
}

func TestAModelThatIsNotConvexShowsItsRelaxation(t *testing.T) {
	p := newPage(t)
	for _, script := range []string{"x * y <= 3", "x * y <= 3; x <= 2 or y <= 1", "x^2 + y^2 >= 4; solve using secp", "x * y <= 3 or x <= 1; solve using rpt"} {
		p.ask(Request{Kind: "run", Text: "var x, y in [0.5, 6]; minimize x - 2 * y; " + script}, "")
		form := p.ask(Request{Kind: "form", Text: "hull"}, "form")[0].Text
		p.ask(Request{Kind: "run", Text: regexp.MustCompile("\x1b[^m]*m").ReplaceAllString(form, "")}, "")
		if m := p.session.Model(); !strings.Contains(form, "# Relaxed by") || len(m.Vars) <= 2 {
			t.Errorf("%s gives\n%s", script, form)
		}
	}
}

func TestAStoppedCheckIsNoFault(t *testing.T) {
	p := newPage(t)
	ctx, stop := context.WithCancel(t.Context())
	p.out.send = func(e Event) {
		p.events = append(p.events, e)
		stop() // at the first output, which is the solve's
	}
	p.Handle(ctx, Request{Kind: "check", Text: "var bread, cake in [0, 1]", Exercise: "1.1"})
	if last := p.events[len(p.events)-1]; last.Kind != "stopped" {
		t.Errorf("got %v", p.events)
	}
}

// BenchmarkLessons gives the native times that `npm run measure` sets beside the browser's.
func BenchmarkLessons(b *testing.B) {
	contents, err := Contents()
	if err != nil {
		b.Fatal(err)
	}
	for _, l := range contents.Lessons {
		b.Run(fmt.Sprint(l.Number), func(b *testing.B) {
			for p := newPage(b); b.Loop(); {
				if faults := p.ask(Request{Kind: "run", Text: l.Script}, "fault"); len(faults) > 0 {
					b.Fatal(faults)
				}
			}
		})
	}
}
