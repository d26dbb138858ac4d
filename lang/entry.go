package lang

import "strings"

// Entry gathers lines at a prompt until they make whole statements. The zero value is empty.
type Entry struct {
	text      strings.Builder
	settled   int // the bytes before the statement that is still going on
	blocks    int
	brackets  int
	continued bool
}

// Text returns the lines, each with its line end.
func (e *Entry) Text() string { return e.text.String() }

// Unfinished reports whether the text stops inside a statement or a block.
func (e *Entry) Unfinished() bool { return e.continued || e.blocks > 0 }

// Depth returns how many blocks and brackets are open.
func (e *Entry) Depth() int { return e.blocks + e.brackets }

// Add appends a line.
func (e *Entry) Add(line string) {
	e.text.WriteString(line + "\n")
	if e.continued && e.stillGoesOn(line) {
		return
	}
	s := lineScanner{scanner: scanner{text: e.Text(), at: e.settled}}
	e.continued, e.brackets = false, 0
	for s.nextLine() {
		switch {
		case s.unfinished:
			e.continued, e.brackets = true, len(s.open)
			return
		case s.opensBlock:
			e.blocks++
		case s.tokens[0].kind == tRBrace && e.blocks > 0:
			e.blocks--
		}
		e.settled = s.at
	}
}

// stillGoesOn reports whether a line surely leaves the statement unfinished. It spares a table of data from
// being scanned again at each of its lines.
func (e *Entry) stillGoesOn(line string) bool {
	s, brackets, last := scanner{text: line}, e.brackets, tEnd
	for t := s.nextSolid(); t.kind != tEnd; t = s.nextSolid() {
		switch last = t.kind; {
		case last.opens() && (brackets > 0 || last != tLBrace):
			brackets++
		case last.closes() && (brackets > 1 || last != tRBrace && brackets > 0):
			brackets--
		case last.opens(), last.closes(), last.beginsStatement(), last == tOpenString, last == tSemicolon:
			return false
		}
	}
	e.brackets = brackets
	return brackets > 0 || infix[last].level != 0
}

// Flatten returns each outermost statement of a text on one line, without its comments.
func Flatten(text string) (statements []string) {
	s := lineScanner{scanner: scanner{text: text}, everyToken: true}
	var flat strings.Builder
	for blocks, afterBrace := 0, false; s.nextLine(); afterBrace = s.opensBlock {
		switch first := s.tokens[0].kind; {
		case flat.Len() == 0:
		case afterBrace || first == tRBrace || first == tElse:
			flat.WriteString(" ")
		case blocks > 0:
			flat.WriteString("; ")
		default:
			statements = append(statements, flat.String())
			flat.Reset()
		}
		for i, t := range s.tokens[:len(s.tokens)-1] {
			if i > 0 && t.from > s.tokens[i-1].to {
				flat.WriteString(" ")
			}
			flat.WriteString(text[t.from:t.to])
		}
		if s.opensBlock {
			blocks++
		} else if s.tokens[0].kind == tRBrace {
			blocks--
		}
	}
	if flat.Len() > 0 {
		statements = append(statements, flat.String())
	}
	return statements
}
