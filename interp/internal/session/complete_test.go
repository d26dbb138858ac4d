package session

import (
	"strings"
	"testing"
)

type fixedScope struct{}

func (fixedScope) Names() []string { return []string{"site", "größe", "speed"} }

func (fixedScope) Members(expr string) []string {
	return map[string][]string{"site[i + 1]": {"area", "nowhere"}, "site[1].area[2]": {"lane"}}[expr]
}

func TestWhatIsOffered(t *testing.T) {
	c := completer{scope: fixedScope{}, words: Words(), onDisk: true}
	c.words.Topics = []string{"logsumexp", "solve"}
	for text, want := range map[string]string{
		"disj":                           "disjunction",
		"x <= 1; sol":                    "solve",
		"2 * grö":                        "größe",
		"x <= logs":                      "logsumexp",
		"(t, x) in RS":                   "RSOC",
		"var k inte":                     "integer inter",
		"solve ":                         "using  with ",
		"solve using hu":                 "hull",
		"compare hull, bi":               "bigm",
		"relax with gap = 1, time":       "time_limit",
		"show sol":                       "solution",
		"help logs":                      "logsumexp",
		"not a and site[i + 1].":         "area nowhere",
		"print site[1].area[2].l":        "lane",
		`include "../session/complete_t`: `complete_test.go"`,
		`read("../../../exampl`:          "examples/",
		"x # si":                         "",
	} {
		if _, words := c.complete(text); strings.Join(words, " ") != want {
			t.Errorf("%q: got %q, want %q", text, words, want)
		}
	}
}
