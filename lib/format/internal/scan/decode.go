package scan

import (
	"strings"

	"github.com/conic-gdp/gdp/internal/textfile"
)

// Decode turns a text file, however it was saved, into UTF-8 with plain line ends.
func (s *Source) Decode() {
	if isPlain(s.Text) {
		return
	}
	text, err := textfile.Decode([]byte(s.Text))
	if err != nil {
		s.Failf("%v", err)
	}
	// Text copied from a page has no-break spaces, which would otherwise become part of a name.
	s.Text = strings.ReplaceAll(text, "\u00a0", " ")
}

// isPlain reports whether text is ASCII with lines that NextLine can cut, which saves copying it.
func isPlain(text string) bool {
	for i := range len(text) {
		if c := text[i]; c-' ' > '~'-' ' && c != '\n' && c != '\t' && (c != '\r' || i+1 == len(text) || text[i+1] != '\n') {
			return false
		}
	}
	return true
}
