package lang

import (
	"strings"
	"unicode/utf8"

	"github.com/conic-gdp/gdp/internal/scan"
)

// gap returns the number of spaces between code[i-1] and code[i].
func (f *formatter) gap(code []lexeme, i int) int {
	left, right := code[i-1], code[i]
	written := utf8.RuneCountInString(f.text[left.To:right.From])
	switch {
	case right.is(spacedAsWritten):
		return min(written, 1)
	case f.top().list && written > 1 && (left.Plain == "," || left.Plain == ":") && right.Class != scan.ClassClose,
		f.top().list && left.Plain == "[" && right.Class == scan.ClassNumber:
		return written // the columns of a table
	case !f.touch(code, i):
		return 1
	case written > 0 && scan.Lexemes(f.text[left.From:left.To] + f.textOf(right))[0].To != left.To-left.From:
		return 1 // together they would be another token
	}
	return 0
}

// touch reports whether code[i-1] and code[i] are written with no space between them.
func (f *formatter) touch(code []lexeme, i int) bool {
	left, right := code[i-1], code[i]
	switch {
	case left.is(opensBlock) || right.is(opensBlock) || right.is(begins):
		return false
	case left.Class == scan.ClassOpen, right.Class == scan.ClassClose, right.Class == scan.ClassSuffix,
		right.Plain == ",", right.Plain == ";", right.Plain == ":" && left.Plain != ",",
		right.is(tight) && right.Class == scan.ClassOpen,
		left.is(tight) && f.textOf(left) != "not":
		return true
	}
	return f.isClose(code, i-1) || f.isClose(code, i)
}

// isClose reports whether code[i] is an operator that has no space on either side. Arithmetic is left so where
// the author wrote it so in an index, a range or a fraction: `x[i-1]`, `1..n+1`, `1/3`.
func (f *formatter) isClose(code []lexeme, i int) bool {
	op := code[i]
	if op.Plain == "^" || op.Plain == ".." || op.Plain == "." {
		return true
	}
	if !isArithmetic(op) || op.is(tight) || i == 0 || i == len(code)-1 {
		return false
	}
	before, after := code[i-1], code[i+1]
	fraction := op.Plain == "/" && before.Class == scan.ClassNumber && after.Class == scan.ClassNumber
	startsRange := i+2 < len(code) && code[i+2].Plain == ".."
	return before.To == op.From && op.To == after.From && (f.top().index || f.top().ranged || startsRange || fraction)
}

func isArithmetic(l lexeme) bool {
	return len(l.Plain) == 1 && strings.Contains("+-*/%^.", l.Plain)
}
