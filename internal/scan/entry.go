package scan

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
	s := LineScanner{Scanner: Scanner{Text: e.Text(), At: e.settled}}
	e.continued, e.brackets = false, 0
	for s.NextLine() {
		switch {
		case s.Unfinished:
			e.continued, e.brackets = true, len(s.Open)
			return
		case s.OpensBlock:
			e.blocks++
		case s.Tokens[0].Kind == RBrace && e.blocks > 0:
			e.blocks--
		}
		e.settled = s.At
	}
}

// stillGoesOn reports whether a line surely leaves the statement unfinished. It spares a table of data from
// being scanned again at each of its lines.
func (e *Entry) stillGoesOn(line string) bool {
	s := Scanner{Text: line}
	brackets, last := e.brackets, End
	for t := s.NextSolid(); t.Kind != End; t = s.NextSolid() {
		last = t.Kind
		switch {
		case last.Opens() && (brackets > 0 || last != LBrace):
			brackets++
		case last.Closes() && (brackets > 1 || last != RBrace && brackets > 0):
			brackets--
		case last.Opens(), last.Closes(), last.BeginsStatement(), last == OpenString, last == Semicolon:
			return false
		}
	}
	e.brackets = brackets
	return brackets > 0 || last.IsInfix()
}

// Flatten returns each outermost statement of a text on one line, without its comments.
func Flatten(text string) (statements []string) {
	s := LineScanner{Scanner: Scanner{Text: text}, EveryToken: true}
	var flat strings.Builder
	blocks, afterBrace := 0, false
	for s.NextLine() {
		switch first := s.Tokens[0].Kind; {
		case flat.Len() == 0:
		case afterBrace || first == RBrace || first == Else:
			flat.WriteString(" ")
		case blocks > 0:
			flat.WriteString("; ")
		default:
			statements = append(statements, flat.String())
			flat.Reset()
		}
		for i, t := range s.Tokens[:len(s.Tokens)-1] {
			if i > 0 && t.From > s.Tokens[i-1].To {
				flat.WriteString(" ")
			}
			flat.WriteString(text[t.From:t.To])
		}
		afterBrace = s.OpensBlock
		if s.OpensBlock {
			blocks++
		} else if s.Tokens[0].Kind == RBrace {
			blocks--
		}
	}
	if flat.Len() > 0 {
		statements = append(statements, flat.String())
	}
	return statements
}
