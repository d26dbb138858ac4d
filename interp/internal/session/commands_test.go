package session

import (
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/lang"
)

func TestEveryCommandOfTheParserHasHelp(t *testing.T) {
	explained := topicWords(topics())
	for _, word := range lang.Commands() {
		if !slices.Contains(explained, word) {
			t.Errorf("there is no `help %s`", word)
		}
	}
}
