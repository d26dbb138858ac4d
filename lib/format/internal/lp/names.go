package lp

import (
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/scan"
)

// HiGHS and SCIP write the names of an MPS file as they are, though the format forbids 0044, 50L9 or R<1.
// This file finds such names by their places, where the line could otherwise only be a fault.

// looseLabel takes a word that ends in its only colon from the start of a row.
func (l *lexer) looseLabel() (text string, ok bool) {
	word, _ := cutWord(l.rest)
	if l.heading.section != "st" || len(word) < 2 || strings.IndexByte(word, ':') != len(word)-1 {
		return "", false
	}
	return l.take(len(word))[:len(word)-1], true
}

// isDigitName reports whether the next word, which starts like a number, is a variable's name.
func (l *lexer) isDigitName() bool {
	if l.afterCoefficient {
		return true
	}
	if !l.digitNames {
		return false
	}
	word := l.rest[:nameLength(l.rest)]
	_, known := l.varOf[word]
	switch l.heading.section {
	case "bounds":
		return l.isBounded(word)
	case "sos":
		return known && strings.HasPrefix(l.rest[len(word):], ":")
	}
	return l.heading.listsVariables()
}

// isBounded reports whether a word is the variable of its line of bounds.
func (l *lexer) isBounded(word string) bool {
	words := strings.Fields(l.line)
	at := len(words) - len(strings.Fields(l.rest))
	if len(words) != 3 {
		return len(words) == 5 && at == 2 || len(words) == 2 && at == 0
	}
	_, known := l.varOf[word]
	other := words[2-min(max(at, 0), 2)]
	if _, both := l.varOf[other]; known && both {
		l.Failf("either %s or %s may be the variable: give both of its bounds, as in 0 <= x <= 1", scan.Quote(word), scan.Quote(other))
	}
	return known
}

// noteNumber records whether the number just read is a coefficient with its own sign, as in +1, which a name must follow.
func (l *lexer) noteNumber(signed bool) {
	inSums := l.heading.section == "st" || l.heading.section == "min" || l.heading.section == "max"
	l.afterCoefficient = inSums && signed && l.before.kind != relation
}
