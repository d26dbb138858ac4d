package report

import (
	"fmt"
	"regexp"
	"strings"
)

// Paragraph wraps a text to a width that is easy to read, and paints its `code` and **bold** words.
func (p Page) Paragraph(text string) {
	const longestLine = 88
	var wrapped strings.Builder
	column := 0
	for _, word := range regexp.MustCompile("(?:`[^`]*`|\\S)+").FindAllString(Printable(text), -1) {
		length := columns(strings.ReplaceAll(word, "**", ""))
		if column > 0 && column+1+length >= min(p.Width, longestLine) {
			wrapped.WriteString("\n")
			column = 0
		} else if column > 0 {
			wrapped.WriteString(" ")
			column++
		}
		wrapped.WriteString(word)
		column += length
	}
	fmt.Fprintln(p, regexp.MustCompile("`[^`]*`|\\*\\*[^*]+\\*\\*").ReplaceAllStringFunc(wrapped.String(), func(marked string) string {
		switch {
		case marked[0] == '*':
			return p.Paint(Bold, strings.Trim(marked, "*"))
		case p.Color:
			return p.Paint(Code, strings.Trim(marked, "`"))
		}
		return marked
	}))
}
