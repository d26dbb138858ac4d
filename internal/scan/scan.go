// Package scan cuts .gdp text into tokens, and finds where its statements end.
//
// The parser in lang is built on it. So are the tools that must cope with text that does not parse: the
// prompt's colours, its completion, and its test of whether an entry is finished.
package scan

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Scanner cuts a text into tokens. It never fails: what it cannot read is Invalid.
type Scanner struct {
	Text string
	At   int // the offset of the next byte
}

// punctuation holds the kind of each character that is a token whatever follows it.
var punctuation = [utf8.RuneSelf]Kind{
	'(': LParen, ')': RParen, '[': LBracket, ']': RBracket, '{': LBrace, '}': RBrace, ',': Comma,
	';': Semicolon, '\'': Quote, '+': Plus, '%': Percent, '@': At, '^': Caret, '\n': Newline,
}

// operators lists the other operators, each before any that it begins with. Those of other languages are
// kept whole so that a hint can name them.
var operators = [utf8.RuneSelf][]struct {
	Text string
	Kind Kind
}{
	'<': {{"<=>", Iff}, {"<=", LessEq}, {"<>", Invalid}, {"<", Less}},
	'>': {{">=", GreaterEq}, {">>", Invalid}, {">", Greater}},
	'=': {{"==>", Invalid}, {"==", Equal}, {"=>", Implies}, {"=<", Invalid}, {"=", Assign}},
	'!': {{"!=", NotEqual}},
	'-': {{"->", Invalid}, {"-", Minus}},
	'*': {{"**", Caret}, {"*", Star}},
	'/': {{"//", Invalid}, {"/*", Invalid}, {"/", Slash}},
	':': {{":=", Invalid}, {":", Colon}},
	'.': {{"...", Invalid}, {"..", Dots}, {".*", Invalid}, {".", Dot}},
	'&': {{"&&", Invalid}},
	'|': {{"||", Invalid}},
	'~': {{"~=", Invalid}},
}

const (
	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
	doubleQuotes = "\"“”„‟"
)

func (s *Scanner) next() Token {
	s.skipSpace()
	from := s.At
	k := s.scan()
	return Token{Kind: k, From: int32(from), To: int32(s.At)}
}

func (s *Scanner) skipSpace() {
	for s.At < len(s.Text) {
		switch c := s.Text[s.At]; {
		case c == ' ' || c == '\t' || c == '\r' || c == '\f':
			s.At++
		case c < utf8.RuneSelf:
			return
		default:
			r, size := utf8.DecodeRuneInString(s.Text[s.At:])
			if !unicode.IsSpace(r) && !strings.ContainsRune("\u200b\u2060\ufeff", r) { // spaces of no width
				return
			}
			s.At += size
		}
	}
}

func (s *Scanner) scan() Kind {
	if s.At == len(s.Text) {
		return End
	}
	c := s.Text[s.At]
	switch {
	case c >= utf8.RuneSelf:
		return s.scanUnicode()
	case punctuation[c] != End:
		s.At++
		return punctuation[c]
	case isLetter(c):
		return s.scanWord()
	case c == '"':
		return s.scanString()
	case c == '#':
		s.At += len(s.restOfLine())
		return Comment
	}
	if end := numeralEnd(s.Text, s.At); end > s.At {
		s.At = end
		return s.scanImaginaryUnit()
	}
	for _, op := range operators[c] {
		if strings.HasPrefix(s.Text[s.At:], op.Text) {
			s.At += len(op.Text)
			return op.Kind
		}
	}
	s.At++
	return Invalid
}

// scanImaginaryUnit takes the `i` of `2i`, but not that of `2in S`, and returns the kind of the numeral before it.
func (s *Scanner) scanImaginaryUnit() Kind {
	if s.At == len(s.Text) || s.Text[s.At] != 'i' {
		return Number
	}
	ahead := *s
	ahead.scanWord()
	if ahead.At > s.At+1 {
		return Number
	}
	s.At++
	return Imaginary
}

func (s *Scanner) scanUnicode() Kind {
	r, size := utf8.DecodeRuneInString(s.Text[s.At:])
	switch {
	case strings.ContainsRune(doubleQuotes, r):
		return s.scanString()
	case strings.ContainsRune(superscripts, r):
		s.At = len(s.Text) - len(strings.TrimLeft(s.Text[s.At:], superscripts))
		return Superscript
	case unicode.IsLetter(r) && inName(r):
		return s.scanWord()
	}
	s.At += size
	return symbolKind(r)
}

func (s *Scanner) scanWord() Kind {
	from, at := s.At, s.At
	for at < len(s.Text) {
		c := s.Text[at]
		if isLetter(c) || isDigit(c) {
			at++
			continue
		}
		if c < utf8.RuneSelf {
			break
		}
		r, size := utf8.DecodeRuneInString(s.Text[at:])
		if !inName(r) {
			break
		}
		at += size
	}
	s.At = at
	return wordKind(s.Text[from:at])
}

// scanString takes a string. Curly quotes are text inside straight ones, and any quote closes a curly one.
func (s *Scanner) scanString() Kind {
	opening, size := utf8.DecodeRuneInString(s.Text[s.At:])
	curlyEnd := 0 // after the first curly quote, which closes the string if no straight one does
	s.At += size
	for s.At < len(s.Text) && s.Text[s.At] != '\n' {
		r, size := utf8.DecodeRuneInString(s.Text[s.At:])
		s.At += size
		switch {
		case r == '"':
			return String
		case r == '\\' && s.At < len(s.Text) && (s.Text[s.At] == '"' || s.Text[s.At] == '\\'):
			s.At++
		case r >= utf8.RuneSelf && strings.ContainsRune(doubleQuotes, r):
			if opening != '"' {
				return String
			}
			if curlyEnd == 0 {
				curlyEnd = s.At
			}
		}
	}
	if curlyEnd == 0 {
		return OpenString
	}
	s.At = curlyEnd
	return String
}

func (s *Scanner) restOfLine() string {
	rest, _, _ := strings.Cut(s.Text[s.At:], "\n")
	return rest
}

func isLetter(c byte) bool { return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || c == '_' }

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// inName reports whether a character beyond ASCII may continue a name.
func inName(r rune) bool {
	return r != 'ᵀ' && (unicode.In(r, unicode.L, unicode.Nd, unicode.M) || r >= '₀' && r <= '₉')
}

// IsName reports whether a text can be declared as a name.
func IsName(text string) bool {
	s := Scanner{Text: text}
	return s.scan() == Word && s.At == len(text)
}
