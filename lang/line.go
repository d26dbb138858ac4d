package lang

import "slices"

// line is the tokens of one statement up to its end, or up to the `{` of its block. The `}` of a block is a
// line by itself. The last token is always a tEnd.
type line struct {
	tokens     []token
	runs       [][]float64 // the values of each tNumbers
	open       []int       // the brackets that the line leaves open, as indices of tokens
	opensBlock bool
	labelled   bool // it has a `:` outside all brackets
	unfinished bool // the text ended where the statement could not
}

// lineScanner finds where statements end. It is all that the prompt needs to tell whether an entry is finished.
type lineScanner struct {
	scanner
	line
	everyToken bool // do not take lists of numerals in one step
	scratch    []float64
}

// nextLine reads the next line, or keeps the last one and reports false at the end of the text.
func (s *lineScanner) nextLine() bool {
	t := s.next()
	for t.kind == tNewline || t.kind == tSemicolon || t.kind == tComment {
		t = s.next()
	}
	if t.kind == tEnd {
		return false
	}
	s.line = line{tokens: s.tokens[:0], runs: s.runs[:0], open: s.open[:0]}
	s.add(t)
	if t.kind != tRBrace && !s.takeTopic(t) {
		s.takeRest()
	}
	end := s.tokens[len(s.tokens)-1].to
	s.tokens = append(s.tokens, token{kind: tEnd, from: end, to: end})
	return true
}

func (s *lineScanner) takeRest() {
	for first := false; ; {
		t := s.next()
		last := s.tokens[len(s.tokens)-1].kind
		switch {
		case t.kind == tComment:
			continue
		case t.kind == tNewline:
			if first = true; s.goesOn(last) {
				continue
			}
			return
		case t.kind == tEnd:
			s.unfinished = s.goesOn(last)
			return
		case t.kind == tSemicolon && len(s.open) == 0,
			t.kind == tRBrace && !s.inBraces(),
			t.kind.beginsStatement() && first:
			s.at = int(t.from)
			return
		case t.kind == tLBrace && len(s.open) == 0 && s.awaitsBlock(last):
			t.kind, s.opensBlock = tBlock, true
			s.tokens = append(s.tokens, t)
			return
		case t.kind == tLBracket && !s.everyToken && !last.endsOperand() && last != tIn:
			t = s.takeNumbers(t)
		case t.kind.reserved() && last == tDot:
			t.kind = tWord // a column of a data file may have any name
		}
		t.first, first = first, false
		if s.add(t); t.kind == tComma {
			s.takeFigures()
		}
	}
}

// takeFigures takes a run of numerals and their punctuation, which is most of a table of data.
// None of these can end a line, so they are spared the tests for that.
func (s *lineScanner) takeFigures() {
	for len(s.tokens) < cap(s.tokens) {
		s.skipSpace()
		from, n := s.at, len(s.tokens)
		k := s.scan()
		switch {
		case k == tNumber || k == tComma || k == tColon && len(s.open) > 0:
		case k == tLParen:
			s.open = append(s.open, n)
		case k == tRParen && len(s.open) > 0:
			s.open = s.open[:len(s.open)-1]
		default:
			s.at = from
			return
		}
		s.tokens = s.tokens[:n+1]
		s.tokens[n] = token{kind: k, from: int32(from), to: int32(s.at)}
	}
}

func (s *lineScanner) add(t token) {
	switch {
	case t.kind.opens():
		s.open = append(s.open, len(s.tokens))
	case t.kind.closes() && len(s.open) > 0:
		s.open = s.open[:len(s.open)-1]
	case t.kind == tColon && len(s.open) == 0:
		s.labelled = true
	}
	s.tokens = push(s.tokens, t)
}

// inBraces reports whether a `}` would close a set or a map, rather than a block.
func (s *lineScanner) inBraces() bool {
	const slip = 3 // how many brackets inside the braces may have been left open by mistake
	return slices.ContainsFunc(s.open[max(0, len(s.open)-slip):], func(i int) bool { return s.tokens[i].kind == tLBrace })
}

// goesOn reports whether the statement goes on over a line end that follows a token of the given kind.
func (s *lineScanner) goesOn(last kind) bool {
	switch {
	case last == tOpenString:
		return false
	case len(s.open) > 0:
		return true
	case last == tColon && s.headsBlock():
		return false // as in Python; the error is better made at once
	case last.continues():
		return true
	case !s.awaitsBlock(last) || !s.headsBlock():
		return false
	}
	ahead := s.scanner
	next := ahead.nextSolid().kind
	return next == tLBrace || next == tEnd && !s.has(tThen)
}

func (l *line) has(k kind) bool {
	return slices.ContainsFunc(l.tokens, func(t token) bool { return t.kind == k })
}

// nextSolid returns the next token that is neither a comment nor a line end.
func (s *scanner) nextSolid() token {
	for {
		if t := s.next(); t.kind != tNewline && t.kind != tComment {
			return t
		}
	}
}

func (s *lineScanner) headsBlock() bool {
	switch s.tokens[0].kind {
	case tFor, tIf, tWhen, tElse, tCase, tDisjunction:
		return true
	}
	return s.startsWithWhile() && len(s.tokens) > 1 && s.beginsOperand(1)
}

// beginsOperand reports whether the token at an index begins an operand, and cannot continue the one before it.
func (s *lineScanner) beginsOperand(i int) bool {
	switch s.tokens[i].kind {
	case tWord, tNumber, tImaginary, tString, tTrue, tFalse, tInf:
		return true
	case tNot:
		return i+1 == len(s.tokens) || s.tokens[i+1].kind != tIn
	}
	return false
}

func (s *lineScanner) startsWithWhile() bool {
	first := s.tokens[0]
	return first.kind == tWord && s.text[first.from:first.to] == "while"
}

// awaitsBlock reports whether a `{` after a token of the given kind opens a block, rather than a set or a map.
func (s *lineScanner) awaitsBlock(last kind) bool {
	if len(s.tokens) == 1 {
		return s.headsBlock() && last != tFor && last != tIf
	}
	return (s.headsBlock() || s.startsWithWhile()) && (last.endsOperand() || last.beginsStatement())
}

func (s *lineScanner) takeNumbers(bracket token) token {
	var ok bool
	if s.scratch, ok = s.scanNumbers(s.scratch); !ok {
		return bracket
	}
	s.runs = append(s.runs, slices.Clone(s.scratch))
	return token{kind: tNumbers, from: bracket.from, to: int32(s.at), run: int32(len(s.runs) - 1)}
}

// takeTopic takes what follows `help` or `tutorial` as one token, since it need not be an expression.
func (s *lineScanner) takeTopic(word token) bool {
	if text := s.text[word.from:word.to]; text != "help" && text != "tutorial" {
		return false
	}
	ahead := s.scanner
	var topic []token
	for t := ahead.next(); !slices.Contains([]kind{tEnd, tNewline, tComment, tSemicolon, tRBrace}, t.kind); t = ahead.next() {
		topic = append(topic, t)
	}
	if len(topic) == 0 || len(topic) > 1 && followsName(topic[0].kind) {
		return false
	}
	rest := token{kind: tRest, from: topic[0].from, to: topic[len(topic)-1].to}
	s.at = int(rest.to)
	s.add(rest)
	return true
}

// followsName reports whether a token of this kind shows that the command word before it is a user's name.
func followsName(k kind) bool {
	switch k {
	case tColon, tLBracket, tDot, tQuote, tSuperscript, tAssign:
		return true
	}
	return infix[k].level != 0
}
