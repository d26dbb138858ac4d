package lang

import (
	"slices"
	"strings"
)

// kind is what a token is, however it was spelt: `≤` and `<=` are one kind.
type kind uint8

const (
	tEnd kind = iota // of a statement, or of the text
	tInvalid
	tNewline
	tComment
	tWord
	tNumber
	tImaginary
	tNumbers // a whole list of numerals
	tString
	tOpenString // a string that its line does not close
	tSuperscript
	tRest // the rest of the line after `help`
	tExpr // an expression that is read already; only Participle sees one

	tLParen
	tRParen
	tLBracket
	tRBracket
	tLBrace
	tRBrace
	tBlock // a `{` that opens a block of statements
	tComma
	tColon
	tSemicolon
	tAssign
	tDot
	tQuote
	tIff
	tImplies
	tLessEq
	tGreaterEq
	tEqual
	tLess
	tGreater
	tNotEqual
	tNotIn
	tDots
	tPlus
	tMinus
	tStar
	tSlash
	tPercent
	tAt
	tCaret

	// The reserved words. Those up to tWhen can only begin a statement.
	tSet
	tParam
	tLet
	tFunc
	tVar
	tBool
	tCone
	tMinimize
	tMaximize
	tConstraint
	tDisjunction
	tCase
	tWhen
	tIf
	tThen
	tElse
	tFor
	tIn
	tAnd
	tOr
	tXor
	tNot
	tTrue
	tFalse
	tInf
	tUnion
	tInter
	tDiff
	kindCount
)

// spellings holds the plain spelling of each kind that has only one.
var spellings = [kindCount]string{
	tLParen: "(", tRParen: ")", tLBracket: "[", tRBracket: "]", tLBrace: "{", tRBrace: "}", tBlock: "{",
	tComma: ",", tColon: ":", tSemicolon: ";", tAssign: "=", tDot: ".", tQuote: "'",
	tIff: "<=>", tImplies: "=>", tLessEq: "<=", tGreaterEq: ">=", tEqual: "==", tLess: "<", tGreater: ">",
	tNotEqual: "!=", tNotIn: "not in", tDots: "..",
	tPlus: "+", tMinus: "-", tStar: "*", tSlash: "/", tPercent: "%", tAt: "@", tCaret: "^",
	tSet: "set", tParam: "param", tLet: "let", tFunc: "func", tVar: "var", tBool: "bool", tCone: "cone",
	tMinimize: "minimize", tMaximize: "maximize", tConstraint: "constraint", tDisjunction: "disjunction",
	tCase: "case", tWhen: "when", tIf: "if", tThen: "then", tElse: "else", tFor: "for", tIn: "in",
	tAnd: "and", tOr: "or", tXor: "xor", tNot: "not", tTrue: "true", tFalse: "false", tInf: "inf",
	tUnion: "union", tInter: "inter", tDiff: "diff",
}

// Keywords returns the reserved words.
func Keywords() []string { return slices.Clone(spellings[tSet:]) }

// Commands returns the words that begin a statement unless the user has taken them as names.
func Commands() []string {
	return strings.Fields(`assert break compare continue data drop explain fix help include load option plot print relax
		reset restore save show solve tutorial undo unfix update use while write`)
}

// Modifiers returns the words that have a meaning inside some statement and are names anywhere else.
func Modifiers() []string {
	return strings.Fields("binary by complex default hermitian inclusive integer start symmetric to using with")
}

// keywordsByInitial lists the reserved words under their first letter, which is quicker than hashing every name.
var keywordsByInitial = func() (table [256][]kind) {
	for k := tSet; k < kindCount; k++ {
		initial := spellings[k][0]
		table[initial] = append(table[initial], k)
	}
	return table
}()

func wordKind(word string) kind {
	for _, k := range keywordsByInitial[word[0]] {
		if spellings[k] == word {
			return k
		}
	}
	return tWord
}

// symbolKind gives the meaning of pasted mathematics.
func symbolKind(r rune) kind {
	switch r {
	case '≤', '⩽', '≦':
		return tLessEq
	case '≥', '⩾', '≧':
		return tGreaterEq
	case '≠':
		return tNotEqual
	case '−', '–', '‐', '‑':
		return tMinus
	case '×', '·', '⋅', '∗', '∙':
		return tStar
	case '÷', '∕':
		return tSlash
	case '∈', '∊':
		return tIn
	case '∉':
		return tNotIn
	case '∧':
		return tAnd
	case '∨':
		return tOr
	case '⊻':
		return tXor
	case '¬':
		return tNot
	case '⇒', '⟹', '→':
		return tImplies
	case '⇔', '⟺', '↔':
		return tIff
	case '∞':
		return tInf
	case '∪':
		return tUnion
	case '∩':
		return tInter
	case '’', '‘', '′', 'ᵀ':
		return tQuote
	}
	return tInvalid
}

// token is a kind and a place in the text.
type token struct {
	kind     kind
	first    bool // on its line, in a statement that began on an earlier one
	tight    bool // a sign, or a bracket that indexes or calls: it is written against its operand
	from, to int32
	run      int32 // for tNumbers, the index of its values
}

func (k kind) reserved() bool { return k >= tSet }

func (k kind) beginsStatement() bool { return k >= tSet && k <= tWhen }

func (k kind) opens() bool { return k == tLParen || k == tLBracket || k == tLBrace }

func (k kind) closes() bool { return k == tRParen || k == tRBracket || k == tRBrace }

// closer returns the partner of an opening bracket.
func (k kind) closer() kind { return k + 1 }

func (k kind) endsOperand() bool {
	switch k {
	case tWord, tNumber, tImaginary, tNumbers, tString, tSuperscript, tQuote, tTrue, tFalse, tInf:
		return true
	}
	return k.closes()
}

// continues reports whether a statement goes on when its line ends with k.
func (k kind) continues() bool {
	return infix[k].level != 0 || k == tComma || k == tColon || k == tAssign || k == tThen || k == tElse || k == tNot
}
