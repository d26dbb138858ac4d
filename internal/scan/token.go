package scan

import "slices"

// Kind is what a token is, however it was spelt: `≤` and `<=` are one kind.
type Kind uint8

// The kinds.
const (
	End Kind = iota // of a statement, or of the text
	Invalid
	Newline
	Comment
	Word
	Number
	Imaginary
	Numbers // a whole list of numerals
	String
	OpenString // a string that its line does not close
	Superscript
	Rest   // the rest of the line after `help`
	Parsed // a whole statement, which the parser puts in the place of its tokens

	LParen
	RParen
	LBracket
	RBracket
	LBrace
	RBrace
	Block // a `{` that opens a block of statements
	Comma
	Colon
	Semicolon
	Assign
	Dot
	Quote

	// The binary operators that are not words.
	Iff
	Implies
	LessEq
	GreaterEq
	Equal
	Less
	Greater
	NotEqual
	NotIn
	Dots
	Plus
	Minus
	Star
	Slash
	Percent
	At
	Caret

	// The reserved words. Those up to When can only begin a statement.
	Set
	Param
	Let
	Func
	Var
	Bool
	Cone
	Minimize
	Maximize
	Constraint
	Disjunction
	Case
	When
	If
	Then
	Else
	For
	In
	And
	Or
	Xor
	Not
	True
	False
	Inf
	Union
	Inter
	Diff
	KindCount
)

// spellings holds the plain spelling of each kind that has only one.
var spellings = [KindCount]string{
	LParen: "(", RParen: ")", LBracket: "[", RBracket: "]", LBrace: "{", RBrace: "}", Block: "{",
	Comma: ",", Colon: ":", Semicolon: ";", Assign: "=", Dot: ".", Quote: "'",
	Iff: "<=>", Implies: "=>", LessEq: "<=", GreaterEq: ">=", Equal: "==", Less: "<", Greater: ">",
	NotEqual: "!=", NotIn: "not in", Dots: "..",
	Plus: "+", Minus: "-", Star: "*", Slash: "/", Percent: "%", At: "@", Caret: "^",
	Set: "set", Param: "param", Let: "let", Func: "func", Var: "var", Bool: "bool", Cone: "cone",
	Minimize: "minimize", Maximize: "maximize", Constraint: "constraint", Disjunction: "disjunction",
	Case: "case", When: "when", If: "if", Then: "then", Else: "else", For: "for", In: "in",
	And: "and", Or: "or", Xor: "xor", Not: "not", True: "true", False: "false", Inf: "inf",
	Union: "union", Inter: "inter", Diff: "diff",
}

// Keywords returns the reserved words.
func Keywords() []string { return slices.Clone(spellings[Set:]) }

// Spelling returns the plain spelling of a symbol or a reserved word, and "" for any other kind.
func (k Kind) Spelling() string { return spellings[k] }

// keywordsByInitial lists the reserved words under their first letter, which is quicker than hashing every name.
var keywordsByInitial = func() (table [256][]Kind) {
	for k := Set; k < KindCount; k++ {
		initial := spellings[k][0]
		table[initial] = append(table[initial], k)
	}
	return table
}()

func wordKind(word string) Kind {
	for _, k := range keywordsByInitial[word[0]] {
		if spellings[k] == word {
			return k
		}
	}
	return Word
}

// symbolKind gives the meaning of pasted mathematics.
func symbolKind(r rune) Kind {
	switch r {
	case '≤', '⩽', '≦':
		return LessEq
	case '≥', '⩾', '≧':
		return GreaterEq
	case '≠':
		return NotEqual
	case '−', '–', '‐', '‑':
		return Minus
	case '×', '·', '⋅', '∗', '∙':
		return Star
	case '÷', '∕':
		return Slash
	case '∈', '∊':
		return In
	case '∉':
		return NotIn
	case '∧':
		return And
	case '∨':
		return Or
	case '⊻':
		return Xor
	case '¬':
		return Not
	case '⇒', '⟹', '→':
		return Implies
	case '⇔', '⟺', '↔':
		return Iff
	case '∞':
		return Inf
	case '∪':
		return Union
	case '∩':
		return Inter
	case '’', '‘', '′', 'ᵀ':
		return Quote
	}
	return Invalid
}

// Token is a kind and a place in the text.
type Token struct {
	Kind     Kind
	First    bool // on its line, in a statement that began on an earlier one
	From, To int32
	Value    int32 // for Numbers, an index into Line.Runs; for Parsed, the parser's own
}

// Reserved reports whether k is a reserved word.
func (k Kind) Reserved() bool { return k >= Set }

// BeginsStatement reports whether k is a reserved word that can only begin a statement.
func (k Kind) BeginsStatement() bool { return k >= Set && k <= When }

// Opens reports whether k is an opening bracket.
func (k Kind) Opens() bool { return k == LParen || k == LBracket || k == LBrace }

// Closes reports whether k is a closing bracket.
func (k Kind) Closes() bool { return k == RParen || k == RBracket || k == RBrace }

// Closer returns the partner of an opening bracket.
func (k Kind) Closer() Kind { return k + 1 }

// EndsOperand reports whether k can be the last token of an operand.
func (k Kind) EndsOperand() bool {
	switch k {
	case Word, Number, Imaginary, Numbers, String, Superscript, Quote, True, False, Inf:
		return true
	}
	return k.Closes()
}

// IsInfix reports whether k is a binary operator.
func (k Kind) IsInfix() bool {
	switch k {
	case In, And, Or, Xor, Union, Inter, Diff:
		return true
	}
	return k >= Iff && k <= Caret
}

// continues reports whether a statement goes on when its line ends with k.
func (k Kind) continues() bool {
	return k.IsInfix() || k == Comma || k == Colon || k == Assign || k == Then || k == Else || k == Not
}
