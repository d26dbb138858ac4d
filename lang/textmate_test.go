package lang

import (
	"encoding/json"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestEditorGrammarHasTheLexersWords(t *testing.T) {
	text, err := os.ReadFile("../editors/vscode/gdp.tmLanguage.json")
	if err != nil {
		t.Fatal(err)
	}
	var grammar struct {
		Patterns []struct{ Name, Match string }
	}
	if err := json.Unmarshal(text, &grammar); err != nil {
		t.Fatal(err)
	}
	wordList := regexp.MustCompile(`\\b\(([a-z|]+)\)\\b`)
	for scopes, want := range map[string][]string{
		`^(storage\.type|keyword\.control|keyword\.operator\.word|constant\.language)`: Keywords(),
		`^keyword\.other\.command`: Commands(),
		`^storage\.modifier`:       Modifiers(),
	} {
		var got []string
		for _, pattern := range grammar.Patterns {
			if regexp.MustCompile(scopes).MatchString(pattern.Name) {
				got = append(got, strings.Split(wordList.FindStringSubmatch(pattern.Match)[1], "|")...)
			}
		}
		slices.Sort(got)
		if slices.Sort(want); !slices.Equal(got, want) {
			t.Errorf("%s\n got %v\nwant %v", scopes, got, want)
		}
	}
}
