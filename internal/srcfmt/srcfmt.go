// Package srcfmt lays out .gdp text in the standard way. It changes only white space: the author's line
// breaks, spellings and comments stay.
package srcfmt

import (
	"strings"
	"unicode/utf8"

	"github.com/conic-gdp/gdp/lang"
)

// step is the indent of a block, and of a line that continues a statement.
const step = 2

// Format returns a source in the standard layout, or its syntax errors.
func Format(source *lang.Source) (string, error) {
	lexemes, err := lang.Lexemes(source)
	if err != nil {
		return "", err
	}
	f := formatter{text: source.Text, levels: []level{{}}}
	for from, at := 0, 0; at <= len(lexemes); at++ {
		if at == len(lexemes) || lexemes[at].Class == lang.ClassLineEnd {
			f.addLine(lexemes[from:at], lexemes[at:])
			from = at + 1
		}
	}
	alignCases(f.lines)
	return join(f.lines), nil
}

// line is a line of output.
type line struct {
	indent  int
	code    string
	comment string
	brace   int // in a case that is all on this line, the offset in code of its `{`; otherwise 0
}

func (l line) blank() bool { return l.code == "" && l.comment == "" }

// level is an open block or bracket, or the file itself.
type level struct {
	bracket bool
	index   bool // a bracket that indexes
	list    bool // a bracket that holds data
	ranged  bool // a `..` has been seen in the current item
	inner   int  // the indent of the lines inside
	outer   int  // the indent of a line that starts by closing it
}

type formatter struct {
	text   string
	lines  []line
	levels []level
}

func (f *formatter) top() *level { return &f.levels[len(f.levels)-1] }

func (f *formatter) textOf(l lang.Lexeme) string { return f.text[l.From:l.To] }

// addLine lays out the lexemes of one line. Those of the later lines place a comment that stands alone.
func (f *formatter) addLine(code, later []lang.Lexeme) {
	var out line
	if last := len(code) - 1; last >= 0 && code[last].Class == lang.ClassComment {
		out.comment, code = strings.TrimRight(f.textOf(code[last]), " \t\r"), code[:last]
	}
	switch {
	case len(code) > 0:
		f.layOut(&out, code)
	case out.comment != "":
		out.indent = f.commentIndent(later)
	case len(f.lines) == 0 || f.lines[len(f.lines)-1].blank():
		return
	}
	f.lines = append(f.lines, out)
}

func (f *formatter) commentIndent(later []lang.Lexeme) int {
	const reach = 200 // lexemes; a longer comment than this stands at the indent of its block
	for _, l := range later[:min(len(later), reach)] {
		if l.Class == lang.ClassClose {
			break
		} else if l.Class != lang.ClassLineEnd && l.Class != lang.ClassComment {
			return f.indentBefore(l)
		}
	}
	return f.top().inner
}

// indentBefore returns the indent of a line that starts with the given lexeme.
func (f *formatter) indentBefore(first lang.Lexeme) int {
	switch top := f.top(); {
	case first.Class == lang.ClassClose:
		return top.outer
	case top.bracket || first.Begins || first.Block || first.Plain == ";":
		return top.inner
	default:
		return top.inner + step
	}
}

func (f *formatter) layOut(out *line, code []lang.Lexeme) {
	out.indent = f.indentBefore(code[0])
	var text strings.Builder
	column, depth := out.indent, len(f.levels)
	for i, l := range code {
		if i > 0 {
			gap := f.gap(code, i)
			text.WriteString(strings.Repeat(" ", gap))
			column += gap
		}
		if l.Block && out.brace == 0 && code[0].Plain == "case" {
			out.brace = text.Len()
		}
		text.WriteString(f.textOf(l))
		column += utf8.RuneCountInString(f.textOf(l))
		f.pass(l, out.indent, column, i == len(code)-1)
	}
	if out.code = text.String(); len(f.levels) != depth {
		out.brace = 0
	}
}

// pass updates the open levels for a lexeme that ends at the given column.
func (f *formatter) pass(l lang.Lexeme, indent, column int, endsLine bool) {
	top := f.top()
	switch {
	case l.Block:
		f.levels = append(f.levels, level{inner: top.inner + step, outer: top.inner})
	case l.Class == lang.ClassOpen:
		opened := level{bracket: true, inner: column, outer: indent}
		opened.index, opened.list = l.Tight && l.Plain == "[", !l.Tight && l.Plain != "("
		if endsLine {
			opened.inner = indent + step
		}
		f.levels = append(f.levels, opened)
	case l.Class == lang.ClassClose:
		f.levels = f.levels[:len(f.levels)-1]
	case l.Plain == "..":
		top.ranged = true
	case l.Begins || l.Plain != "" && !isArithmetic(l):
		top.ranged = false
	}
}

// alignCases puts the braces of neighbouring one-line cases in a column.
func alignCases(lines []line) {
	head := func(l line) int { return utf8.RuneCountInString(l.code[:l.brace]) }
	for group := range runs(lines, func(l line) bool { return l.brace > 0 }) {
		widest := 0
		for _, l := range group {
			widest = max(widest, head(l))
		}
		for i, l := range group {
			group[i].code = l.code[:l.brace] + strings.Repeat(" ", widest-head(l)) + l.code[l.brace:]
		}
	}
}

// runs yields each longest run of lines that pass a test and have one indent.
func runs(lines []line, test func(line) bool) func(yield func([]line) bool) {
	return func(yield func([]line) bool) {
		for from := 0; from < len(lines); {
			to := from
			for to < len(lines) && test(lines[to]) && lines[to].indent == lines[from].indent {
				to++
			}
			if to > from && !yield(lines[from:to]) {
				return
			}
			from = max(to, from+1)
		}
	}
}

// join writes the lines, with the comments that end neighbouring lines in a column.
func join(lines []line) string {
	const margin = 3 // spaces before a comment
	for group := range runs(lines, func(l line) bool { return l.code != "" && l.comment != "" }) {
		widest := 0
		for _, l := range group {
			widest = max(widest, utf8.RuneCountInString(l.code))
		}
		for i, l := range group {
			group[i].code += strings.Repeat(" ", widest+margin-utf8.RuneCountInString(l.code))
		}
	}
	var text strings.Builder
	for i, l := range lines {
		if !l.blank() || i < len(lines)-1 {
			text.WriteString(strings.Repeat(" ", l.indent) + l.code + l.comment + "\n")
		}
	}
	return text.String()
}
