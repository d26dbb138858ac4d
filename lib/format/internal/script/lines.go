package script

import (
	"bytes"
	"strings"
)

// width is the length of line that a slide or a terminal can show.
const width = 100

func (w *writer) indent() string { return strings.Repeat("  ", w.depth) }

// gap leaves an empty line between groups of statements, outside any block.
func (w *writer) gap() {
	if text := w.out.Text; w.depth == 0 && len(text) > 0 && !bytes.HasSuffix(text, []byte("\n\n")) {
		w.out.Put("\n")
		w.note = ""
	}
}

// line writes a statement, broken where the language lets it go on over a line's end.
func (w *writer) line(text string) {
	indent := w.indent()
	more := indent + "    "
	for len(indent)+len(text) > width {
		at := breakPoint(text, width-len(indent))
		if at < 0 {
			break
		}
		w.out.Put(indent, text[:at], "\n")
		text, indent = text[at+1:], more
	}
	w.out.Put(indent, text, "\n")
}

// breakPoint returns the space at which to break a line: between the rows of a matrix,
// or else after the last comma or operator within room, or else after the first beyond it.
func breakPoint(text string, room int) int {
	best, quoted := -1, false
	for i := 1; i < len(text) && (i <= room || best < 0); i++ {
		if text[i-1] == '"' {
			quoted = !quoted
		}
		if quoted || text[i] != ' ' {
			continue
		}
		switch before := text[:i]; {
		case strings.HasSuffix(before, "],") && strings.HasPrefix(text[i:], " ["):
			return i
		case text[i-1] == ',', i > 1 && text[i-2] == ' ' && (text[i-1] == '+' || text[i-1] == '-'),
			strings.HasSuffix(before, " or"), strings.HasSuffix(before, " and"), strings.HasSuffix(before, " union"):
			best = i
		}
	}
	return best
}
