package lang

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// scanner cuts a text into tokens. It never fails: what it cannot read is a tInvalid.
type scanner struct {
	text string
	at   int
}

// punctuation holds the kind of each character that is a token whatever follows it.
var punctuation = [utf8.RuneSelf]kind{
	'(': tLParen, ')': tRParen, '[': tLBracket, ']': tRBracket, '{': tLBrace, '}': tRBrace, ',': tComma,
	';': tSemicolon, '\'': tQuote, '+': tPlus, '%': tPercent, '@': tAt, '^': tCaret, '\n': tNewline,
}

// operators lists the other operators, each before any that it begins with. Those of other languages are
// kept whole so that a hint can name them.
var operators = [utf8.RuneSelf][]struct {
	text string
	kind kind
}{
	'<': {{"<=>", tIff}, {"<=", tLessEq}, {"<>", tInvalid}, {"<", tLess}},
	'>': {{">=", tGreaterEq}, {">>", tInvalid}, {">", tGreater}},
	'=': {{"==>", tInvalid}, {"==", tEqual}, {"=>", tImplies}, {"=<", tInvalid}, {"=", tAssign}},
	'!': {{"!=", tNotEqual}},
	'-': {{"->", tInvalid}, {"-", tMinus}},
	'*': {{"**", tCaret}, {"*", tStar}},
	'/': {{"//", tInvalid}, {"/*", tInvalid}, {"/", tSlash}},
	':': {{":=", tInvalid}, {":", tColon}},
	'.': {{"...", tInvalid}, {"..", tDots}, {".*", tInvalid}, {".", tDot}},
	'&': {{"&&", tInvalid}},
	'|': {{"||", tInvalid}},
	'~': {{"~=", tInvalid}},
}

const (
	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
	doubleQuotes = "\"“”„‟"
)

func (s *scanner) next() token {
	s.skipSpace()
	from := s.at
	k := s.scan()
	return token{kind: k, from: int32(from), to: int32(s.at)}
}

func (s *scanner) skipSpace() {
	for s.at < len(s.text) {
		switch c := s.text[s.at]; {
		case c == ' ' || c == '\t' || c == '\r' || c == '\f':
			s.at++
		case c < utf8.RuneSelf:
			return
		default:
			r, size := utf8.DecodeRuneInString(s.text[s.at:])
			if !unicode.IsSpace(r) && !strings.ContainsRune("\u200b\u2060\ufeff", r) { // spaces of no width
				return
			}
			s.at += size
		}
	}
}

func (s *scanner) scan() kind {
	if s.at == len(s.text) {
		return tEnd
	}
	c := s.text[s.at]
	switch {
	case c >= utf8.RuneSelf:
		return s.scanUnicode()
	case punctuation[c] != tEnd:
		s.at++
		return punctuation[c]
	case isLetter(c):
		return s.scanWord()
	case c == '"':
		return s.scanString()
	case c == '#':
		s.at += len(s.restOfLine())
		return tComment
	}
	if end := numeralEnd(s.text, s.at); end > s.at {
		s.at = end
		return s.scanImaginaryUnit()
	}
	for _, op := range operators[c] {
		if strings.HasPrefix(s.text[s.at:], op.text) {
			s.at += len(op.text)
			return op.kind
		}
	}
	s.at++
	return tInvalid
}

// scanImaginaryUnit takes the `i` of `2i`, but not that of `2in S`, and returns the kind of the numeral before it.
func (s *scanner) scanImaginaryUnit() kind {
	if s.at == len(s.text) || s.text[s.at] != 'i' {
		return tNumber
	}
	ahead := *s
	ahead.scanWord()
	if ahead.at > s.at+1 {
		return tNumber
	}
	s.at++
	return tImaginary
}

func (s *scanner) scanUnicode() kind {
	r, size := utf8.DecodeRuneInString(s.text[s.at:])
	switch {
	case strings.ContainsRune(doubleQuotes, r):
		return s.scanString()
	case strings.ContainsRune(superscripts, r):
		s.at = len(s.text) - len(strings.TrimLeft(s.text[s.at:], superscripts))
		return tSuperscript
	case unicode.IsLetter(r) && inName(r):
		return s.scanWord()
	}
	s.at += size
	return symbolKind(r)
}

func (s *scanner) scanWord() kind {
	from, at := s.at, s.at
	for at < len(s.text) {
		if c := s.text[at]; isLetter(c) || isDigit(c) {
			at++
		} else if c < utf8.RuneSelf {
			break
		} else if r, size := utf8.DecodeRuneInString(s.text[at:]); inName(r) {
			at += size
		} else {
			break
		}
	}
	s.at = at
	return wordKind(s.text[from:at])
}

// scanString takes a string. Curly quotes are text inside straight ones, and any quote closes a curly one.
func (s *scanner) scanString() kind {
	opening, size := utf8.DecodeRuneInString(s.text[s.at:])
	curlyEnd := 0
	for s.at += size; s.at < len(s.text) && s.text[s.at] != '\n'; {
		r, size := utf8.DecodeRuneInString(s.text[s.at:])
		s.at += size
		switch {
		case r == '"':
			return tString
		case r == '\\' && s.at < len(s.text) && (s.text[s.at] == '"' || s.text[s.at] == '\\'):
			s.at++
		case r >= utf8.RuneSelf && strings.ContainsRune(doubleQuotes, r):
			if opening != '"' {
				return tString
			}
			if curlyEnd == 0 {
				curlyEnd = s.at
			}
		}
	}
	if curlyEnd == 0 {
		return tOpenString
	}
	s.at = curlyEnd
	return tString
}

func (s *scanner) restOfLine() string {
	rest, _, _ := strings.Cut(s.text[s.at:], "\n")
	return rest
}

func isLetter(c byte) bool { return (c|0x20)-'a' < 26 || c == '_' }

func isDigit(c byte) bool { return c-'0' < 10 }

// inName reports whether a character beyond ASCII may continue a name.
func inName(r rune) bool {
	return r != 'ᵀ' && (unicode.In(r, unicode.L, unicode.Nd, unicode.M) || r >= '₀' && r <= '₉')
}

// IsName reports whether a text can be declared as a name.
func IsName(text string) bool {
	s := scanner{text: text}
	return s.scan() == tWord && s.at == len(text)
}
