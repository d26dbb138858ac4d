package scan

import "github.com/conic-gdp/gdp/internal/textfile"

// Decode turns a text file, however it was saved, into UTF-8 with plain line ends.
func (s *Source) Decode() {
	if isPlain(s.Text) {
		return
	}
	text, err := textfile.Decode([]byte(s.Text))
	if err != nil {
		s.Failf("%v", err)
	}
	s.Text = text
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
