package lang

import (
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/scan"
)

// FuzzParse checks that any text gives a tree or errors that can be shown, that a statement's span parses by
// itself, and that the prompt never waits for more after a text that parses.
func FuzzParse(f *testing.F) {
	for _, c := range trees {
		f.Add(c[0])
	}
	for _, paragraph := range slips(f) {
		statement, _, _ := strings.Cut(paragraph, "\n")
		f.Add(statement)
	}
	f.Fuzz(func(t *testing.T, text string) {
		waits := unfinished(text)
		scan.Flatten(text)
		_, _ = ParseExpr(&Source{Text: text})
		file, err := parseText(text)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "m.gdp:") {
				t.Fatalf("an error without a position: %v", err)
			}
			return
		}
		if waits {
			t.Fatal("it parses, but is called unfinished")
		}
		for _, stmt := range file.Stmts {
			if _, bare := stmt.(*ExprStmt); bare {
				continue // alone, its first word may be a command
			}
			if again, err := parseText(stmt.Where().Text()); err != nil || len(again.Stmts) != 1 {
				t.Fatalf("%q alone: %v", stmt.Where().Text(), err)
			}
		}
	})
}
