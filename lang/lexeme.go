package lang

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

	// What only a parse can tell.
	Begins bool // it is the first of a statement, or the `}` of a block
	Block  bool // it is a `{` that opens a block
	Tight  bool // it is a sign or `not` before its operand, or a bracket that indexes or calls
}

// Scan cuts any text into lexemes, without parsing it.
func Scan(text string) (lexemes []Lexeme) {
	s := scanner{text: text}
	for t, last := s.next(), tEnd; t.kind != tEnd; t, last = s.next(), t.kind {
		if last == tDot && t.kind.reserved() {
			t.kind = tWord
		}
		lexemes = append(lexemes, t.lexeme())
	}
	return lexemes
}

// Lexemes is Scan for a source that must parse, with the part that each lexeme plays.
func Lexemes(source *Source) ([]Lexeme, error) {
	var parsed []token
	begins := map[int32]bool{}
	err := read(source, nil, func(r *reader) {
		r.everyToken = true
		r.onLine = func() {
			if len(r.tokens) > 0 && !begins[r.tokens[0].from] {
				begins[r.tokens[0].from] = true
				parsed = append(parsed, r.tokens[:len(r.tokens)-1]...)
			}
		}
		r.statements(nil)
	})
	if err != nil {
		return nil, err
	}
	scanned := Scan(source.Text)
	lexemes, end := scanned[:0], 0
	for _, l := range scanned {
		if l.From < end {
			continue // part of a help topic
		}
		if len(parsed) > 0 && int(parsed[0].from) == l.From {
			t := parsed[0]
			l = t.lexeme()
			l.Begins, parsed = begins[t.from], parsed[1:]
		}
		lexemes, end = append(lexemes, l), l.To
	}
	return lexemes, nil
}

func (t token) lexeme() Lexeme {
	return Lexeme{
		Class: t.kind.class(), From: int(t.from), To: int(t.to), Plain: spellings[t.kind],
		Block: t.kind == tBlock, Tight: t.tight,
	}
}

func (k kind) class() Class {
	switch {
	case k.reserved():
		return ClassKeyword
	case k.opens() || k == tBlock:
		return ClassOpen
	case k.closes():
		return ClassClose
	}
	return [kindCount]Class{
		tWord: ClassWord, tRest: ClassWord, tNumber: ClassNumber, tImaginary: ClassNumber,
		tString: ClassString, tOpenString: ClassString, tComment: ClassComment,
		tNewline: ClassLineEnd, tQuote: ClassSuffix, tSuperscript: ClassSuffix, tInvalid: ClassInvalid,
	}[k]
}
