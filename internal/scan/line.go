package scan

import "slices"

// Line is the tokens of one statement up to its end, or up to the `{` of its block. The `}` of a block is a
// line by itself. The last token is always an End.
type Line struct {
	Tokens     []Token
	Runs       [][]float64 // the values of each Numbers
	Open       []int       // the brackets that the line leaves open, as indices of Tokens
	OpensBlock bool
	Labelled   bool // it has a `:` outside all brackets
	Unfinished bool // the text ended where the statement could not
}

// LineScanner finds where statements end. It is all that the prompt needs to tell whether an entry is finished.
type LineScanner struct {
	Scanner
	Line
	EveryToken bool // do not take lists of numerals in one step
	scratch    []float64
}

// NextLine reads the next line, or keeps the last one and reports false at the end of the text.
func (s *LineScanner) NextLine() bool {
	t := s.next()
	for t.Kind == Newline || t.Kind == Semicolon || t.Kind == Comment {
		t = s.next()
	}
	if t.Kind == End {
		return false
	}
	s.Line = Line{Tokens: s.Tokens[:0], Runs: s.Runs[:0], Open: s.Open[:0]}
	s.add(t)
	if t.Kind != RBrace && !s.takeTopic(t) {
		s.takeRest()
	}
	end := s.Tokens[len(s.Tokens)-1].To
	s.Tokens = append(s.Tokens, Token{Kind: End, From: end, To: end})
	return true
}

// takeRest takes the tokens after the first, up to the end of the line.
func (s *LineScanner) takeRest() {
	first := false // whether a line end has been passed since the last token
	for {
		t := s.next()
		last := s.Tokens[len(s.Tokens)-1].Kind
		switch {
		case t.Kind == Comment:
			continue
		case t.Kind == Newline:
			if !s.goesOn(last) {
				return
			}
			first = true
			continue
		case t.Kind == End:
			s.Unfinished = s.goesOn(last)
			return
		case t.Kind == Semicolon && len(s.Open) == 0,
			t.Kind == RBrace && !s.inBraces(),
			t.Kind.BeginsStatement() && first:
			s.At = int(t.From)
			return
		case t.Kind == LBrace && len(s.Open) == 0 && s.awaitsBlock(last):
			t.Kind, s.OpensBlock = Block, true
			s.Tokens = append(s.Tokens, t)
			return
		case t.Kind == LBracket && !s.EveryToken && !last.EndsOperand() && last != In:
			t = s.takeNumbers(t)
		case t.Kind.Reserved() && last == Dot:
			t.Kind = Word // a column of a data file may have any name
		}
		t.First = first
		first = false
		s.add(t)
		if t.Kind == Comma {
			s.takeFigures()
		}
	}
}

// takeFigures takes a run of numerals and their punctuation, which is most of a table of data.
// None of these can end a line, so they are spared the tests for that.
func (s *LineScanner) takeFigures() {
	for len(s.Tokens) < cap(s.Tokens) {
		s.skipSpace()
		from, n := s.At, len(s.Tokens)
		k := s.scan()
		switch {
		case k == Number || k == Comma || k == Colon && len(s.Open) > 0:
		case k == LParen:
			s.Open = append(s.Open, n)
		case k == RParen && len(s.Open) > 0:
			s.Open = s.Open[:len(s.Open)-1]
		default:
			s.At = from
			return
		}
		s.Tokens = s.Tokens[:n+1]
		s.Tokens[n] = Token{Kind: k, From: int32(from), To: int32(s.At)}
	}
}

func (s *LineScanner) add(t Token) {
	switch {
	case t.Kind.Opens():
		s.Open = append(s.Open, len(s.Tokens))
	case t.Kind.Closes() && len(s.Open) > 0:
		s.Open = s.Open[:len(s.Open)-1]
	case t.Kind == Colon && len(s.Open) == 0:
		s.Labelled = true
	}
	if n := len(s.Tokens); n == cap(s.Tokens) {
		s.Tokens = slices.Grow(s.Tokens, 2*n+4) // append's growth by a quarter would copy a table of data five times over
	}
	s.Tokens = append(s.Tokens, t)
}

// inBraces reports whether a `}` would close a set or a map, rather than a block.
func (s *LineScanner) inBraces() bool {
	const slip = 3 // how many brackets inside the braces may have been left open by mistake
	return slices.ContainsFunc(s.Open[max(0, len(s.Open)-slip):], func(i int) bool { return s.Tokens[i].Kind == LBrace })
}

// goesOn reports whether the statement goes on over a line end that follows a token of the given kind.
func (s *LineScanner) goesOn(last Kind) bool {
	switch {
	case last == OpenString:
		return false
	case len(s.Open) > 0:
		return true
	case last == Colon && s.HeadsBlock():
		return false // as in Python; the error is better made at once
	case last.continues():
		return true
	case !s.awaitsBlock(last) || !s.HeadsBlock():
		return false
	}
	ahead := s.Scanner
	next := ahead.NextSolid().Kind
	return next == LBrace || next == End && !s.Has(Then)
}

// Has reports whether the line holds a token of the given kind.
func (l *Line) Has(k Kind) bool {
	return slices.ContainsFunc(l.Tokens, func(t Token) bool { return t.Kind == k })
}

// NextSolid returns the next token that is neither a comment nor a line end.
func (s *Scanner) NextSolid() Token {
	for {
		if t := s.next(); t.Kind != Newline && t.Kind != Comment {
			return t
		}
	}
}

// HeadsBlock reports whether the line so far can only be the head of a block. A user may have named something
// `while`, so that word counts only before an operand.
func (s *LineScanner) HeadsBlock() bool {
	switch s.Tokens[0].Kind {
	case For, If, When, Else, Case, Disjunction:
		return true
	}
	return s.startsWithWhile() && len(s.Tokens) > 1 && s.BeginsOperand(1)
}

// BeginsOperand reports whether the token at an index begins an operand, and cannot continue the one before it.
func (s *LineScanner) BeginsOperand(i int) bool {
	switch s.Tokens[i].Kind {
	case Word, Number, Imaginary, String, True, False, Inf:
		return true
	case Not:
		return i+1 == len(s.Tokens) || s.Tokens[i+1].Kind != In
	}
	return false
}

func (s *LineScanner) startsWithWhile() bool {
	first := s.Tokens[0]
	return first.Kind == Word && s.Text[first.From:first.To] == "while"
}

// awaitsBlock reports whether a `{` after a token of the given kind opens a block, rather than a set or a map.
func (s *LineScanner) awaitsBlock(last Kind) bool {
	if len(s.Tokens) == 1 {
		return s.HeadsBlock() && last != For && last != If
	}
	return (s.HeadsBlock() || s.startsWithWhile()) && (last.EndsOperand() || last.BeginsStatement())
}

// takeNumbers makes one token of a list of numerals. For any other list it returns the bracket.
func (s *LineScanner) takeNumbers(bracket Token) Token {
	values, ok := s.scanNumbers(s.scratch)
	s.scratch = values
	if !ok {
		return bracket
	}
	s.Runs = append(s.Runs, slices.Clone(values))
	return Token{Kind: Numbers, From: bracket.From, To: int32(s.At), Value: int32(len(s.Runs) - 1)}
}

// takeTopic takes what follows `help` or `tutorial` as one token, since it need not be an expression.
func (s *LineScanner) takeTopic(word Token) bool {
	if text := s.Text[word.From:word.To]; text != "help" && text != "tutorial" {
		return false
	}
	ahead := s.Scanner
	var topic []Token
	for t := ahead.next(); !slices.Contains([]Kind{End, Newline, Comment, Semicolon, RBrace}, t.Kind); t = ahead.next() {
		topic = append(topic, t)
	}
	if len(topic) == 0 || len(topic) > 1 && FollowsName(topic[0].Kind) {
		return false
	}
	rest := Token{Kind: Rest, From: topic[0].From, To: topic[len(topic)-1].To}
	s.At = int(rest.To)
	s.add(rest)
	return true
}

// FollowsName reports whether a token of this kind shows that the command word before it is a user's name.
func FollowsName(k Kind) bool {
	switch k {
	case Colon, LBracket, Dot, Quote, Superscript, Assign:
		return true
	}
	return k.IsInfix()
}
