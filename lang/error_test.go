package lang

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
)

func slips(t testing.TB) []string {
	text, err := os.ReadFile("testdata/slips.txt")
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(text)), "\n\n")[1:]
}

func faultsOf(text string) Errors {
	_, err := parseText(text)
	faults, _ := errors.AsType[Errors](err)
	return faults
}

func TestSlips(t *testing.T) {
	for _, paragraph := range slips(t) {
		statement, want, _ := strings.Cut(paragraph, "\n")
		got := ""
		for _, e := range faultsOf(statement + "\n") {
			_, _, column := e.Span.Position()
			got += fmt.Sprintf("%d: %s\n%s", column, e.Message, e.Hint)
		}
		if strings.TrimSpace(got) != want {
			t.Errorf("%s\n got %s\nwant %s", statement, got, want)
		}
	}
}

func TestEveryIndependentErrorIsReportedOnce(t *testing.T) {
	const script = `var x
x + (y <= 3       # wrong
x = 2             # wrong
for i in I {
  2x <= 1         # wrong
  f(x             # wrong
}
when a b {        # wrong
  y = 1           # wrong
} else { z = 1 }  # wrong
param p = [1,
  2
  3]              # wrong
x <=              # wrong
var y
disjunction d {   # wrong
  case a { f(x }  # wrong
  case b { x }
`
	var got, want []int
	for i, line := range strings.Split(script, "\n") {
		if strings.HasSuffix(line, "# wrong") {
			want = append(want, i+1)
		}
	}
	for _, e := range faultsOf(script) {
		got = append(got, e.Span.Line())
	}
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("errors on lines %v, want %v", got, want)
	}
}

func TestErrorsAreCapped(t *testing.T) {
	faults := faultsOf(strings.Repeat("f(x\n", 10_000))
	if len(faults) != maxErrors+1 || !strings.Contains(faults[maxErrors].Message, "too many") {
		t.Errorf("got %d errors", len(faults))
	}
}

func TestRendering(t *testing.T) {
	for text, want := range map[string]string{
		"\n\tgröße ≤ 2 kg # \x1b[2J": "m.gdp:2:12: unexpected `kg`\n" +
			"   größe ≤ 2 kg # \ufffd[2J\n" +
			"             ^~\n" +
			"  hint: a product needs its `*`: `2 * kg`",
		"価格 $": "m.gdp:1:4: unexpected `$`\n  価格 $\n       ^",
		strings.Repeat("x+", 500) + "$" + strings.Repeat("+x", 500): "m.gdp:1:1001: unexpected `$`\n" +
			"  ..." + strings.Repeat("x+", 18) + "$" + strings.Repeat("+x", 35) + "+...\n" + strings.Repeat(" ", 41) + "^",
	} {
		if got := faultsOf(text).Error(); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}
