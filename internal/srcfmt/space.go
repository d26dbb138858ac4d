package srcfmt

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/conic-gdp/gdp/lang"
)

// gap returns the number of spaces between code[i-1] and code[i].
func (f *formatter) gap(code []lang.Lexeme, i int) int {
	left, right := code[i-1], code[i]
	written := utf8.RuneCountInString(f.text[left.To:right.From])
	switch {
	case left.Begins && f.hangsOnSpace(left, right):
		return min(written, 1)
	case f.top().list && written > 1 && (left.Plain == "," || left.Plain == ":") && right.Class != lang.ClassClose,
		f.top().list && left.Plain == "[" && right.Class == lang.ClassNumber:
		return written // the columns of a table
	case !f.touch(code, i):
		return 1
	case written > 0 && lang.Scan(f.text[left.From:left.To] + f.textOf(right))[0].To != left.To-left.From:
		return 1 // together they would be another token
	}
	return 0
}

// hangsOnSpace reports whether a space after a statement's first word decides if it is a command, as in `print -x`.
func (f *formatter) hangsOnSpace(first, next lang.Lexeme) bool {
	return len(next.Plain) == 1 && strings.Contains("([+-", next.Plain) && slices.Contains(lang.Commands(), f.textOf(first))
}

// touch reports whether code[i-1] and code[i] are written with no space between them.
func (f *formatter) touch(code []lang.Lexeme, i int) bool {
	left, right := code[i-1], code[i]
	switch {
	case left.Block || right.Block || right.Begins:
		return false
	case left.Class == lang.ClassOpen, right.Class == lang.ClassClose, right.Class == lang.ClassSuffix,
		right.Plain == ",", right.Plain == ";", right.Plain == ":" && left.Plain != ",",
		right.Tight && right.Class == lang.ClassOpen,
		left.Tight && f.textOf(left) != "not":
		return true
	}
	return f.isClose(code, i-1) || f.isClose(code, i)
}

// isClose reports whether code[i] is an operator that has no space on either side. Arithmetic is left so where
// the author wrote it so in an index, a range or a fraction: `x[i-1]`, `1..n+1`, `1/3`.
func (f *formatter) isClose(code []lang.Lexeme, i int) bool {
	op := code[i]
	if op.Plain == "^" || op.Plain == ".." || op.Plain == "." {
		return true
	}
	if !isArithmetic(op) || op.Tight || i == 0 || i == len(code)-1 {
		return false
	}
	before, after := code[i-1], code[i+1]
	fraction := op.Plain == "/" && before.Class == lang.ClassNumber && after.Class == lang.ClassNumber
	startsRange := i+2 < len(code) && code[i+2].Plain == ".."
	return before.To == op.From && op.To == after.From && (f.top().index || f.top().ranged || startsRange || fraction)
}

func isArithmetic(l lang.Lexeme) bool {
	return len(l.Plain) == 1 && strings.Contains("+-*/%^.", l.Plain)
}
