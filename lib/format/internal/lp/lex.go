package lp

import (
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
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

// lexer cuts the text into tokens, one ahead of the reader.
type lexer struct {
	*scan.Source
	line, rest string // the current line, and what is left of it
	// token is the next for the reader, and before the one that it follows.
	token, before token
	inComment     bool // between \* and *\
	heading       heading
	varOf         map[string]model.Var
	// afterCoefficient is set where only a variable, a sign or a comparison can follow,
	// and digitNames once a name has started with a digit.
	afterCoefficient, digitNames bool
}

// advance returns the current token and reads the next.
func (l *lexer) advance() token {
	next := l.scan()
	l.before, l.token = l.token, next
	l.afterCoefficient = l.afterCoefficient && next.kind == number
	return l.before
}

func (l *lexer) scan() token {
	for fresh := false; ; fresh = true {
		length := len(l.rest)
		l.skipBlanks()
		if l.rest != "" {
			text, kind := l.next(fresh, length-len(l.rest))
			return token{text, l.Line, kind}
		}
		var ok bool
		if l.line, ok = l.NextLine(); !ok {
			return token{line: l.Line}
		}
		l.rest = l.line
	}
}

// next takes a token that stands after some blanks, and is the first of its line if fresh is set.
func (l *lexer) next(fresh bool, blanks int) (string, kind) {
	if fresh {
		if section := l.keyword(blanks); section != "" {
			return section, keyword
		}
		if text, ok := l.looseLabel(); ok {
			return text, label
		}
	}
	if c := l.rest[0]; c-'0' <= 9 || c == '.' && len(l.rest) > 1 && l.rest[1]-'0' <= 9 {
		if !l.isDigitName() {
			l.noteNumber(!fresh && blanks == 0 && l.token.kind == symbol && (l.token.text == "+" || l.token.text == "-"))
			return l.take(numberLength(l.rest)), number
		}
		l.digitNames = true
	}
	return l.word()
}

// skipBlanks passes blanks and comments. A comment runs from \ to the end of its line, even past a *\.
// One that starts with \* runs on to a *\ in a later line, which could otherwise only be a fault.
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

// commentCloses reports whether the next backslash is that of a *\ in a later line.
func (l *lexer) commentCloses() bool {
	below := l.Text[l.Offset:]
	if strings.Contains(l.rest[2:], `\`) {
		return false
	}
	at := strings.IndexByte(below, '\\')
	return at > 0 && below[at-1] == '*'
}

func (l *lexer) take(length int) string {
	text := l.rest[:length]
	l.rest = l.rest[length:]
	return text
}

func (l *lexer) word() (string, kind) {
	switch c := l.rest[0]; {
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
