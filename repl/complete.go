package repl

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/conic-gdp/gdp/interp"
)

// mostOffered keeps a list of completions within a screen.
const mostOffered = 60

// completer gives readline the completions of a session.
type completer struct{ session *interp.Session }

// Do returns the endings that readline may add at the cursor, and the length of what they complete.
func (c completer) Do(line []rune, at int) (endings [][]rune, length int) {
	if at > 0 && strings.TrimSpace(string(line[:at])) == "" {
		return [][]rune{[]rune(indent)}, 0
	}
	stem, words := c.session.Complete(string(line[:at]))
	if len(words) > mostOffered { // the first and the last keep what all have in common
		words = slices.Delete(words, mostOffered-1, len(words)-1)
	}
	for _, word := range words {
		// readline cannot lay out a choice that is wider than the screen.
		if len(words) == 1 || len(word)+2 < width() {
			endings = append(endings, []rune(word[len(stem):]))
		}
	}
	return endings, utf8.RuneCountInString(stem)
}
