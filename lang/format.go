package lang

import (
	"iter"
	"strings"
	"unicode/utf8"

	"github.com/conic-gdp/gdp/internal/scan"
)

// indentStep is the indent of a block, and of a line that continues a statement.
const indentStep = 2

// Format returns a source in the standard layout, or its syntax errors. It changes only white space: the
// author's line breaks, spellings and comments stay.
func Format(source *Source) (string, error) {
	lexemes, err := parsedLexemes(source)
	if err != nil {
		return "", err
	}
	f := formatter{text: source.Text, nests: []nest{{}}}
	for from, at := 0, 0; at <= len(lexemes); at++ {
		if at == len(lexemes) || lexemes[at].Class == scan.ClassLineEnd {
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

// nest is an open block or bracket, or the file itself.
type nest struct {
	bracket bool
	index   bool // a bracket that indexes
	list    bool // a bracket that holds data
	ranged  bool // a `..` has been seen in the current item
	inner   int  // the indent of the lines inside
	outer   int  // the indent of a line that starts by closing it
}

type formatter struct {
	text  string
	lines []line
	nests []nest
}

func (f *formatter) top() *nest { return &f.nests[len(f.nests)-1] }

func (f *formatter) textOf(l lexeme) string { return f.text[l.From:l.To] }

// addLine lays out the lexemes of one line. Those of the later lines place a comment that stands alone.
func (f *formatter) addLine(code, later []lexeme) {
	var out line
	if last := len(code) - 1; last >= 0 && code[last].Class == scan.ClassComment {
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

func (f *formatter) commentIndent(later []lexeme) int {
	const reach = 200 // lexemes; a longer comment than this stands at the indent of its block
	for _, l := range later[:min(len(later), reach)] {
		if l.Class == scan.ClassClose {
			break
		}
		if l.Class != scan.ClassLineEnd && l.Class != scan.ClassComment {
			return f.indentBefore(l)
		}
	}
	return f.top().inner
}

// indentBefore returns the indent of a line that starts with the given lexeme.
func (f *formatter) indentBefore(first lexeme) int {
	switch top := f.top(); {
	case first.Class == scan.ClassClose:
		return top.outer
	case top.bracket || first.is(begins) || first.is(opensBlock) || first.Plain == ";":
		return top.inner
	default:
		return top.inner + indentStep
	}
}

func (f *formatter) layOut(out *line, code []lexeme) {
	out.indent = f.indentBefore(code[0])
	var text strings.Builder
	column, depth := out.indent, len(f.nests)
	for i, l := range code {
		if i > 0 {
			gap := f.gap(code, i)
			text.WriteString(strings.Repeat(" ", gap))
			column += gap
		}
		if l.is(opensBlock) && out.brace == 0 && code[0].Plain == "case" {
			out.brace = text.Len()
		}
		text.WriteString(f.textOf(l))
		column += utf8.RuneCountInString(f.textOf(l))
		f.pass(l, out.indent, column, i == len(code)-1)
	}
	out.code = text.String()
	if len(f.nests) != depth {
		out.brace = 0
	}
}

// pass updates the open nests for a lexeme that ends at the given column.
func (f *formatter) pass(l lexeme, indent, column int, endsLine bool) {
	top := f.top()
	switch {
	case l.is(opensBlock):
		f.nests = append(f.nests, nest{inner: top.inner + indentStep, outer: top.inner})
	case l.Class == scan.ClassOpen:
		opened := nest{bracket: true, inner: column, outer: indent}
		opened.index, opened.list = l.is(tight) && l.Plain == "[", !l.is(tight) && l.Plain != "("
		if endsLine {
			opened.inner = indent + indentStep
		}
		f.nests = append(f.nests, opened)
	case l.Class == scan.ClassClose:
		f.nests = f.nests[:len(f.nests)-1]
	case l.Plain == "..":
		top.ranged = true
	case l.is(begins) || l.Plain != "" && !isArithmetic(l):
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
func runs(lines []line, test func(line) bool) iter.Seq[[]line] {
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
