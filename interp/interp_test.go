package interp_test

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/examples"
	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/run"
)

func ExampleLoad() {
	const text = `
		param target = 3
		var x in [0, 10]
		x <= 1 or x >= 4
		minimize (x - target)^2`
	ctx := context.Background()
	m, err := interp.Load(ctx, "gap.gdp", text, interp.Options{Set: map[string]string{"target": "1.5"}})
	if err != nil {
		fmt.Println(err)
		return
	}
	result, err := lib.Solve(ctx, m, run.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%s: %s = %.3f\n", result.Status, m.Vars[0].Name, result.X[0])
	// Output: optimal: x = 1.000
}

// runBesideExamples runs a script in a scratch folder that holds the examples and their data.
func runBesideExamples(t *testing.T, name, text string) {
	folder := t.TempDir()
	if err := os.CopyFS(folder, examples.Files()); err != nil {
		t.Fatal(err)
	}
	var output strings.Builder
	if err := interp.Run(t.Context(), filepath.Join(folder, name), text, interp.Options{Output: &output}); err != nil {
		t.Errorf("%s%v", &output, err)
	} else if strings.Contains("\n"+output.String(), "\nnumerical_error") {
		t.Error(&output)
	}
}

// An example is run with the assertions of the same name in testdata/examples after it.
func TestEveryExamplePassesItsChecks(t *testing.T) {
	names, err := fs.Glob(examples.Files(), "*.gdp")
	if err != nil || len(names) == 0 {
		t.Fatal("no examples", err)
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			text, err := fs.ReadFile(examples.Files(), name)
			checks, _ := os.ReadFile(filepath.Join("testdata", "examples", name)) // if there are none, the next test fails
			text = append(text, checks...)
			if err != nil || !strings.HasPrefix(string(text), "# ") || !regexp.MustCompile(`(?m)^\s*assert `).Match(text) {
				t.Fatal("an example opens with a comment, and has assertions in testdata/examples", err)
			}
			runBesideExamples(t, name, string(text))
		})
	}
}

func TestEveryScriptInTheManualRuns(t *testing.T) {
	pages, err := filepath.Glob("../docs/*.md")
	if err != nil || len(pages) == 0 {
		t.Fatal("no manual", err)
	}
	top, _ := filepath.Glob("../*.md") // the pattern is valid
	block := regexp.MustCompile("(?ms)^ *```gdp\r?\n(.*?)^ *```")
	for _, page := range append(pages, top...) {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, at := range block.FindAllSubmatchIndex(text, -1) {
			// Blank lines in front make an error's line number that of the page.
			before := strings.Count(string(text[:at[2]]), "\n")
			t.Run(fmt.Sprint(filepath.Base(page), ":", before), func(t *testing.T) {
				t.Parallel()
				runBesideExamples(t, filepath.Base(page), strings.Repeat("\n", before)+string(text[at[2]:at[3]]))
			})
		}
	}
}
