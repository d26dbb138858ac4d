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
		length := Width(strings.ReplaceAll(word, "**", ""))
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

// Shorten cuts a text to so many letters.
func Shorten(text string, room int) string {
	if letters := []rune(text); len(letters) > room {
		return string(letters[:room-3]) + "..."
	}
	return text
}

// Line writes a text and a line end.
func (p Page) Line(text string) { fmt.Fprintln(p, Printable(text)) }

// Section writes a heading, and a text indented under it.
func (p Page) Section(heading, text string) {
	fmt.Fprintln(p, p.Paint(Bold, Printable(heading)))
	for line := range strings.SplitSeq(strings.TrimRight(text, "\n"), "\n") {
		p.Line("  " + line)
	}
}

// Example writes lines of a script, indented.
func (p Page) Example(lines []string) {
	for _, line := range lines {
		p.Line("    " + line)
	}
}

// Script writes a script with its comments faint. A page that cuts long tables cuts it too.
func (p Page) Script(text string) {
	const mostLines = 120
	lines := strings.Split(strings.TrimRight(Printable(text), "\n"), "\n")
	hidden := 0
	if p.Rows > 0 && len(lines) > mostLines {
		lines, hidden = lines[:mostLines], len(lines)-mostLines
	}
	for i, line := range lines {
		if at := strings.IndexByte(line, '#'); at >= 0 && strings.Count(line[:at], `"`)%2 == 0 {
			lines[i] = line[:at] + p.Paint(Faint, line[at:])
		}
	}
	fmt.Fprintln(p, strings.Join(lines, "\n"))
	if hidden > 0 {
		p.Note("# ... %d more lines; %s shows them all", hidden, p.More)
	}
}

// WordList writes a label and some words, wrapped in a column to its right.
func (p Page) WordList(label string, words []string) {
	const indent = len("  statements  ")
	fmt.Fprint(p, "  ", p.Paint(Bold, fmt.Sprintf("%-*s", indent-len("   "), label)))
	column := indent - 1
	for _, word := range words {
		column += 1 + len(word)
		if column >= p.Width {
			fmt.Fprintf(p, "\n%*s", indent-1, "")
			column = indent + len(word)
		}
		fmt.Fprint(p, " ", word)
	}
	fmt.Fprintln(p)
}
