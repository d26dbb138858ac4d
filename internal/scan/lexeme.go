package scan

// Class is the sort of a Lexeme.
type Class uint8

// The classes.
const (
	ClassSymbol Class = iota // an operator or punctuation
	ClassWord
	ClassKeyword
	ClassNumber
	ClassString
	ClassComment
	ClassLineEnd
	ClassOpen
	ClassClose
	ClassSuffix // a transpose or a superscript
	ClassInvalid
)

// Lexeme is a piece of text as a highlighter or a formatter sees it. Only spaces lie between lexemes.
type Lexeme struct {
	Class    Class
	From, To int
	Plain    string // the plain spelling of a symbol, a bracket or a keyword: "<=" for `≤`
}

// Lexemes cuts any text into lexemes, without parsing it.
func Lexemes(text string) (lexemes []Lexeme) {
	s := Scanner{Text: text}
	last := End
	for t := s.next(); t.Kind != End; t = s.next() {
		if last == Dot && t.Kind.Reserved() {
			t.Kind = Word // a column of a data file may have any name
		}
		lexemes = append(lexemes, Lexeme{Class: t.Kind.class(), From: int(t.From), To: int(t.To), Plain: t.Kind.Spelling()})
		last = t.Kind
	}
	return lexemes
}

func (k Kind) class() Class {
	switch {
	case k.Reserved():
		return ClassKeyword
	case k.Opens():
		return ClassOpen
	case k.Closes():
		return ClassClose
	}
	switch k {
	case Word:
		return ClassWord
	case Number, Imaginary:
		return ClassNumber
	case String, OpenString:
		return ClassString
	case Comment:
		return ClassComment
	case Newline:
		return ClassLineEnd
	case Quote, Superscript:
		return ClassSuffix
	case Invalid:
		return ClassInvalid
	}
	return ClassSymbol
}
