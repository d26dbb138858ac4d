package lp

import (
	"strings"
	"unicode"

	"github.com/conic-gdp/gdp/lib/format/internal/scan"
)

// sections maps each way to write a section's keyword to its name.
var sections = map[string]string{
	"minimize": "min", "minimise": "min", "minimum": "min", "min": "min",
	"maximize": "max", "maximise": "max", "maximum": "max", "max": "max",
	"subject to": "st", "such that": "st", "st": "st", "s.t.": "st", "st.": "st",
	"lazy constraints": "st", "user cuts": "st",
	"bounds": "bounds", "bound": "bounds",
	"generals": "general", "general": "general", "gen": "general", "integers": "general", "integer": "general",
	"binaries": "binary", "binary": "binary", "bin": "binary",
	"semi-continuous": "semi", "semis": "semi", "semi": "semi",
	"sos": "sos", "end": "end",
	"general constraints": "gencons", "general constraint": "gencons", "gencons": "gencons",
	"pwl": "pwl", "pwlobj": "pwlobj", "scenario": "Scenario",
}

// heading is how the keyword of the current section was written. The format reserves no word, so a
// variable may be called gen or end, and only its place and its style tell it from a keyword.
type heading struct {
	section     string
	indent      int
	capitalised bool
	// indented is set once a line of the section has stood further in than its keyword, and flush once one has not.
	indented, flush bool
}

func (h heading) listsVariables() bool {
	return h.section == "general" || h.section == "binary" || h.section == "semi"
}

// keyword takes a section's keyword from the start of a line, or returns "".
func (l *lexer) keyword(indent int) string {
	section, rest := l.candidate(indent)
	if section == "" {
		l.heading.indented = l.heading.indented || indent > l.heading.indent
		l.heading.flush = l.heading.flush || indent <= l.heading.indent
		return ""
	}
	l.heading = heading{section: section, indent: indent, capitalised: unicode.IsUpper(rune(l.rest[0]))}
	l.rest = rest
	return section
}

func (l *lexer) candidate(indent int) (section, rest string) {
	if !strings.ContainsRune("mslubgiep", rune(l.rest[0]|0x20)) || l.token.kind == symbol && l.token.text != "]" {
		return "", ""
	}
	first, afterFirst := cutWord(l.rest)
	second, afterSecond := cutWord(afterFirst)
	if section := sections[strings.ToLower(first+" "+second)]; section != "" {
		return section, afterSecond
	}
	section = sections[strings.ToLower(first)]
	if section == "" || l.heading.section != "" && l.isName(first, second, section, indent) {
		return "", ""
	}
	return section, afterFirst
}

// isName reports whether a word that could start a section, with next after it on its line, is a name instead.
func (l *lexer) isName(word, next, section string, indent int) bool {
	_, known := l.varOf[word]
	deeper := indent > l.heading.indent
	takesSums := section == "st" || section == "bounds"
	inSum := deeper && (l.heading.section == "st" || l.token.kind == label && next != "")
	switch {
	case next != "" && strings.Contains(":<>=*^", next[:1]), strings.EqualFold(next, "free"):
		return true
	case next != "" && strings.Contains("+-", next[:1]) && (!takesSums || known || inSum):
		return true
	case section == "end" && next == "" && l.atLastLine():
		return false
	case l.token.kind == label && (!takesSums || inSum):
		return true
	case !known:
		return false
	case deeper:
		return true
	case !l.heading.listsVariables():
		return false
	}
	return l.isListed(word, section)
}

// isListed decides on a variable's name that stands in a list of variables, no further in than the list's keyword.
func (l *lexer) isListed(word, section string) bool {
	opens := heading{section: section}
	switch {
	case section == l.heading.section, section == "end", section == "min", section == "max", section == "st":
		return true
	case l.heading.indented:
		return false
	case l.heading.capitalised != unicode.IsUpper(rune(word[0])):
		return true
	case !l.heading.flush && l.heading.section == "binary" && section == "general", !l.heading.flush && section == "semi":
		return false // HiGHS heads its lists even when they are empty
	case opens.listsVariables() || section == "bounds" || section == "sos":
		l.Failf("%s may be the variable or start a section: indent the variables of a list, or rename it", scan.Quote(word))
	}
	return true
}

// atLastLine reports whether only blanks and comments follow the current line.
func (l *lexer) atLastLine() bool {
	for line := range strings.Lines(l.Text[l.Offset:]) {
		line = strings.TrimLeftFunc(line, func(c rune) bool { return c <= ' ' })
		if line != "" && line[0] != '\\' {
			return false
		}
	}
	return true
}

func cutWord(text string) (word, rest string) {
	text = strings.TrimLeft(text, " \t")
	if end := strings.IndexAny(text, " \t\\"); end >= 0 {
		return text[:end], text[end:]
	}
	return text, ""
}
