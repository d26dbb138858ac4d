package eval_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// evaluate runs every statement of a source, and returns the errors and warnings.
func evaluate(t testing.TB, source *lang.Source) (*eval.Evaluator, lang.Errors) {
	t.Helper()
	file, err := lang.Parse(source)
	if err != nil {
		t.Fatal(err)
	}
	var faults lang.Errors
	e := eval.New(eval.Host{Warn: func(w *lang.Error) { faults = append(faults, w) }})
	for _, stmt := range file.Stmts {
		err := e.Run(t.Context(), stmt)
		if list, ok := errors.AsType[lang.Errors](err); ok {
			faults = append(faults, list...)
		} else if err != nil && (len(faults) == 0 || !errors.Is(err, eval.ErrDependent)) {
			t.Fatal(err)
		}
	}
	return e, faults
}

func build(t testing.TB, text string) *eval.Evaluator {
	t.Helper()
	e, faults := evaluate(t, &lang.Source{Name: "test.gdp", Text: text})
	if len(faults) > 0 {
		t.Fatal(faults)
	}
	return e
}

// chunks calls test for each part of a file; a line of --- ends one.
func chunks(t *testing.T, path string, test func(*testing.T, *lang.Source)) {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	line := 0
	for text := range strings.SplitSeq(strings.ReplaceAll(string(data), "\r", ""), "---\n") {
		source := &lang.Source{Name: path, Text: text, LinesBefore: line}
		t.Run(fmt.Sprint("line ", line+1), func(t *testing.T) { test(t, source) })
		line += strings.Count(text, "\n") + 1
	}
}

// TestErrors reads comments of the form `### marked text ### part of the message or hint`:
// the line must have that error at that text, and no other line may have any.
func TestErrors(t *testing.T) { checkErrors(t, "testdata/errors.gdp") }

func TestNotation(t *testing.T) { checkErrors(t, "testdata/notation.gdp") }

func checkErrors(t *testing.T, path string) {
	chunks(t, path, func(t *testing.T, source *lang.Source) {
		_, faults := evaluate(t, source)
		for i, line := range strings.Split(source.Text, "\n") {
			parts := strings.Split(line, " ### ")
			if len(parts) != 3 {
				continue
			}
			at := slices.IndexFunc(faults, func(f *lang.Error) bool { return f.Span.Line() == source.LinesBefore+i+1 })
			if at < 0 {
				t.Errorf("no error in %s", line)
				continue
			}
			if f := faults[at]; f.Span.Text() != parts[1] || !strings.Contains(f.Message+" | "+f.Hint, parts[2]) {
				t.Errorf("want %q at %q, got\n%v", parts[2], parts[1], f)
			}
			faults = slices.Delete(faults, at, at+1)
		}
		if len(faults) > 0 {
			t.Errorf("unexpected:\n%v", faults)
		}
	})
}

// TestValues reads comments of the form `#= expression is text`.
func TestValues(t *testing.T) {
	chunks(t, "testdata/values.gdp", func(t *testing.T, source *lang.Source) {
		e, faults := evaluate(t, source)
		if len(faults) > 0 {
			t.Fatal(faults)
		}
		for _, match := range regexp.MustCompile(`(?m)^#= (.*) is (.*)$`).FindAllStringSubmatch(source.Text, -1) {
			x, err := lang.ParseExpr(&lang.Source{Name: source.Name, Text: match[1]})
			if err != nil {
				t.Fatal(err)
			}
			if v, err := e.Eval(t.Context(), x); err != nil {
				t.Error(err)
			} else if got := e.Format(v, 100); got != match[2] {
				t.Errorf("%s is %s, want %s", match[1], got, match[2])
			}
		}
	})
}

// TestModels compares each model with the listing in its `#:` comments.
func TestModels(t *testing.T) {
	chunks(t, "testdata/models.gdp", func(t *testing.T, source *lang.Source) {
		e, _ := evaluate(t, source)
		var want []string
		for line := range strings.Lines(source.Text) {
			if rest, ok := strings.CutPrefix(line, "#: "); ok {
				want = append(want, strings.TrimRight(rest, "\n"))
			}
		}
		if diff := cmp.Diff(want, listing(e.Model())); diff != "" {
			t.Error(diff)
		}
	})
}

func listing(m *model.Model) []string {
	p := m.Printer()
	var names []string
	for _, v := range m.Vars {
		if v.Kind != model.Boolean && (v.Lower != model.Free("").Lower || v.Upper != model.Free("").Upper) {
			v.Name += fmt.Sprintf("(%s:%s)", p.Number(v.Lower), p.Number(v.Upper))
		}
		names = append(names, v.Name)
	}
	lines := []string{strings.Join(names, " ")}
	if !m.Objective.Expr.IsConstant() {
		lines = append(lines, "objective "+p.Expr(m.Objective.Expr))
	}
	var list func(b *model.Block, indent string)
	list = func(b *model.Block, indent string) {
		for _, c := range b.Constraints {
			lines = append(lines, indent+strings.TrimPrefix(c.Name+": ", ": ")+p.Prop(c.Prop))
		}
		for _, d := range b.Disjunctions {
			lines = append(lines, indent+strings.TrimSpace(d.Name+map[bool]string{true: " inclusive"}[d.Inclusive]+" "+d.Using))
			for _, c := range d.Cases {
				lines = append(lines, indent+"  case "+c.Name)
				list(&c.Block, indent+"    ")
			}
		}
		for _, c := range b.Conditionals {
			lines = append(lines, indent+"when "+p.Prop(c.Condition))
			list(&c.Then, indent+"  ")
			list(&c.Else, indent+"  else ")
		}
	}
	list(&m.Block, "")
	return lines
}

func TestEverythingCarriesItsPosition(t *testing.T) {
	m := build(t, "var é, y\n  constraint c: exp(é) + abs(é - log(y)) ≤ y^2").Model()
	row := m.Constraints[0].Prop.(model.Compare)
	var got []string
	for _, pos := range []model.Pos{
		m.Vars[0].Pos, m.Vars[1].Pos, m.Constraints[0].Pos, row.Left.Calls[0].Call.Pos, row.Left.Calls[1].Call.Pos,
		row.Left.Calls[1].Call.Args[0].Calls[0].Call.Pos, row.Right.Calls[0].Call.Pos,
	} {
		got = append(got, strings.TrimPrefix(pos.String(), "test.gdp:"))
	}
	if want := []string{"1:5", "1:8", "2:3", "2:17", "2:26", "2:34", "2:44"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEndlessWorkObeysTheContext(t *testing.T) {
	for _, text := range []string{
		"param n = sum(1 for i in 1..1e7, j in 1..1e7 if i > 1e8)",
		"for i in 1..1e7, j in 1..1e7 { }",
		"func f(n) = if n == 0 then 1 else f(n - 1) + f(n - 1); param p = f(100)",
		"param A = eye(900) @ eye(900)",
	} {
		file, err := lang.Parse(&lang.Source{Text: text})
		if err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		e := eval.New(eval.Host{})
		for _, stmt := range file.Stmts {
			err = e.Run(ctx, stmt)
		}
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestWorkGrowsInProportion(t *testing.T) {
	small, large := shapes(3_000), shapes(30_000)
	for i, shape := range small {
		cost := func(text string) float64 { return testing.AllocsPerRun(1, func() { build(t, text) }) }
		if ratio := cost(large[i][1]) / cost(shape[1]); ratio > 13 {
			t.Errorf("%s: ten times the size takes %.1f times the allocations", shape[0], ratio)
		}
	}
}

func TestRestoreTakesBackNamesAndModel(t *testing.T) {
	e := build(t, "var a, b, c, d, e, f, g, h, x; x >= 1")
	before, checkpoint := listing(e.Model()), e.Checkpoint()
	file, _ := lang.Parse(&lang.Source{Text: "var y; constraint k: y <= x; minimize y; fix x = 2"})
	for range 2 {
		for _, stmt := range file.Stmts {
			if err := e.Run(t.Context(), stmt); err != nil {
				t.Fatal(err)
			}
		}
		e.Restore(checkpoint)
		if after := listing(e.Model()); !slices.Equal(before, after) || e.Known("y") || e.Known("k") {
			t.Fatalf("the model is now %v", after)
		}
	}
}

// FuzzEvaluate checks that no text makes the evaluator panic.
func FuzzEvaluate(f *testing.F) {
	for _, name := range []string{"errors", "values", "models"} {
		data, _ := os.ReadFile("testdata/" + name + ".gdp")
		for text := range strings.SplitSeq(string(data), "---\n") {
			f.Add(regexp.MustCompile(`#[#:].*`).ReplaceAllString(strings.ReplaceAll(text, "#= ", "let _ = "), ""))
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(text, "read") {
			t.Skip("it could name any file")
		}
		ctx, cancel := context.WithTimeout(t.Context(), 50e6)
		defer cancel()
		e := eval.New(eval.Host{})
		for line := range strings.SplitSeq(text+"\n\n"+strings.ReplaceAll(text, "\n", "\n\n"), "\n\n") {
			file, err := lang.Parse(&lang.Source{Text: strings.Split(line, " is ")[0]})
			for i := 0; err == nil && i < len(file.Stmts); i++ {
				_ = e.Run(ctx, file.Stmts[i])
			}
		}
		listing(e.Model())
	})
}
