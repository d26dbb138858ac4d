package lang

import (
	"github.com/conic-gdp/gdp/internal/scan"
	"github.com/conic-gdp/gdp/internal/spell"
)

// These stand here until their last callers use internal/scan and internal/spell.
type (
	// Entry is scan.Entry.
	Entry = scan.Entry
	// Lexeme is scan.Lexeme.
	Lexeme = scan.Lexeme
)

// The classes of scan.
const (
	ClassSymbol  = scan.ClassSymbol
	ClassWord    = scan.ClassWord
	ClassKeyword = scan.ClassKeyword
	ClassNumber  = scan.ClassNumber
	ClassString  = scan.ClassString
	ClassComment = scan.ClassComment
	ClassLineEnd = scan.ClassLineEnd
	ClassOpen    = scan.ClassOpen
	ClassClose   = scan.ClassClose
	ClassInvalid = scan.ClassInvalid
)

// Scan is scan.Lexemes.
func Scan(text string) []Lexeme { return scan.Lexemes(text) }

// Flatten is scan.Flatten.
func Flatten(text string) []string { return scan.Flatten(text) }

// Nearest is spell.Nearest.
func Nearest(word string, candidates []string) string { return spell.Nearest(word, candidates) }
