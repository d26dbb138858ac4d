package repl

import (
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/internal/scan"
	"github.com/conic-gdp/gdp/lang"
)

// palette is whether to use colour. It keeps to the terminal's own colours, which suit light and dark screens.
type palette bool

const (
	bold    = "1"
	faint   = "2"
	red     = "31"
	green   = "32"
	magenta = "35"
	cyan    = "36"
)

func (p palette) in(style, text string) string {
	if !p || style == "" {
		return text
	}
	return "\x1b[" + style + "m" + text + "\x1b[0m"
}

func (p palette) prompt(text string) string { return p.in(bold, text) }

func (p palette) faint(text string) string { return p.in(faint, text) }

// Paint colours the line that readline is editing.
func (p palette) Paint(line []rune, _ int) []rune { return []rune(p.code(string(line))) }

func (p palette) code(text string) string {
	if !p {
		return text
	}
	var out strings.Builder
	end := 0
	for i, l := range scan.Lexemes(text) {
		word, style := text[l.From:l.To], ""
		switch l.Class {
		case scan.ClassKeyword:
			style = magenta
		case scan.ClassNumber:
			style = cyan
		case scan.ClassString:
			style = green
		case scan.ClassComment:
			style = faint
		case scan.ClassInvalid:
			style = red
		case scan.ClassWord:
			if i == 0 && slices.Contains(lang.Commands(), word) {
				style = bold
			}
		}
		out.WriteString(text[end:l.From] + p.in(style, word))
		end = l.To
	}
	return out.String() + text[end:]
}

// fault colours the messages and the carets of rendered errors.
func (p palette) fault(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		if !strings.HasPrefix(line, " ") || strings.Trim(line, " ~") == "^" {
			lines[i] = p.in(red, line)
		}
	}
	return strings.Join(lines, "\n")
}
