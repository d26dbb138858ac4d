package lp

import (
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/scan"
)

type kind uint8

const (
	endOfFile kind = iota
	keyword        // text is the section's name in sections
	name
	label // a name and its colon
	number
	relation // text is "<", ">" or "="
	symbol   // one of + - * ^ [ ] / : ->
)

type token struct {
	text string
	line int32
	kind kind
}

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
	"general constraints": "General Constraints", "general constraint": "General Constraints",
	"gencons": "General Constraints", "pwl": "PWL", "pwlobj": "PWLObj", "scenario": "Scenario",
}

// lexer cuts the text into tokens, one ahead of the reader.
type lexer struct {
	*scan.Source
	rest      string // of the current line
	token     token
	inComment bool // between \* and *\
}

// advance returns the current token and reads the next.
func (l *lexer) advance() token {
	current := l.token
	l.token = l.scan()
	return current
}

func (l *lexer) scan() token {
	for fresh := false; ; fresh = true {
		l.skipBlanks()
		if l.rest != "" {
			if fresh {
				if section := l.keyword(); section != "" {
					return token{section, l.Line, keyword}
				}
			}
			text, kind := l.word()
			return token{text, l.Line, kind}
		}
		var ok bool
		if l.rest, ok = l.NextLine(); !ok {
			return token{line: l.Line}
		}
	}
}

// skipBlanks passes blanks and comments. A comment runs from \ to the end of its line;
// one that starts with \* runs to *\ if the file has one.
func (l *lexer) skipBlanks() {
	for l.rest != "" {
		switch {
		case l.inComment:
			var closed bool
			_, l.rest, closed = strings.Cut(l.rest, `*\`)
			l.inComment = !closed
		case l.rest[0] <= ' ':
			l.rest = l.rest[1:]
		case l.rest[0] != '\\':
			return
		case strings.HasPrefix(l.rest, `\*`) && l.commentCloses():
			l.rest, l.inComment = l.rest[2:], true
		default:
			l.rest = ""
		}
	}
}

// commentCloses reports whether the next backslash is that of a *\.
func (l *lexer) commentCloses() bool {
	for _, text := range [...]string{l.rest[2:], l.Text[l.Offset:]} {
		if at := strings.IndexByte(text, '\\'); at >= 0 {
			return at > 0 && text[at-1] == '*'
		}
	}
	return false
}

// keyword takes a section's keyword from the start of a line. A word that is used as a
// name there, before a colon or a comparison or after a sign, is no keyword.
func (l *lexer) keyword() string {
	if !strings.ContainsRune("mslubgiep", rune(l.rest[0]|0x20)) || l.token.kind == symbol && l.token.text != "]" {
		return ""
	}
	first, afterFirst := cutWord(l.rest)
	second, afterSecond := cutWord(afterFirst)
	section, rest := sections[strings.ToLower(first+" "+second)], afterSecond
	if section == "" {
		section, rest = sections[strings.ToLower(first)], afterFirst
		if second != "" && strings.Contains(":<>=", second[:1]) || strings.EqualFold(second, "free") {
			return ""
		}
	}
	if section != "" {
		l.rest = rest
	}
	return section
}

func cutWord(text string) (word, rest string) {
	text = strings.TrimLeft(text, " \t")
	if end := strings.IndexAny(text, " \t\\"); end >= 0 {
		return text[:end], text[end:]
	}
	return text, ""
}

func (l *lexer) take(length int) string {
	text := l.rest[:length]
	l.rest = l.rest[length:]
	return text
}

func (l *lexer) word() (string, kind) {
	switch c := l.rest[0]; {
	case c-'0' <= 9 || c == '.' && len(l.rest) > 1 && l.rest[1]-'0' <= 9:
		return l.take(numberLength(l.rest)), number
	case strings.HasPrefix(l.rest, "->"):
		return l.take(2), symbol
	case c == '<' || c == '>' || c == '=':
		return l.relation(), relation
	case endsName(c) || c == '[' || c == '/':
		return l.take(1), symbol
	}
	text := l.take(nameLength(l.rest))
	if l.skipBlanks(); strings.HasPrefix(l.rest, ":") {
		l.take(1)
		return text, label
	}
	return text, name
}

func (l *lexer) relation() string {
	if strings.HasPrefix(l.rest, "<->") {
		l.Failf("an indicator with <-> is not supported: write it with ->")
	}
	for _, pair := range [...]string{"<=", ">=", "=<", "=>"} {
		if strings.HasPrefix(l.rest, pair) {
			return strings.Trim(l.take(2), "=")
		}
	}
	if strings.HasPrefix(l.rest, "==") {
		l.take(1)
	}
	return l.take(1)
}

func numberLength(text string) int {
	digits := func(i int) int {
		for i < len(text) && (text[i]-'0' <= 9 || text[i] == '.') {
			i++
		}
		return i
	}
	end := digits(0)
	if end+1 < len(text) && text[end]|0x20 == 'e' {
		from := end + 1
		if text[from] == '+' || text[from] == '-' {
			from++
		}
		if from < len(text) && text[from]-'0' <= 9 {
			return digits(from)
		}
	}
	return end
}

func endsName(c byte) bool {
	switch c {
	case '+', '-', '*', '^', '<', '>', '=', ':', '\\', ']':
		return true
	}
	return c <= ' '
}

// nameLength measures a name, which may hold indices in square brackets as Gurobi writes them.
func nameLength(text string) int {
	depth := 0
	for i := range len(text) {
		switch c := text[i]; {
		case c == '[':
			depth++
		case c == ']' && depth > 0:
			depth--
		case c <= ' ' || depth == 0 && endsName(c):
			return i
		}
	}
	return len(text)
}
