package lang

// Expr is an expression. Brackets that only group leave no node.
type Expr interface {
	Node
	expr()
}

// Op is an operator.
type Op uint8

// The operators, loosest first.
const (
	Iff Op = iota + 1
	Implies
	Or
	Xor
	And
	Not
	LessEq
	GreaterEq
	Equal
	Less
	Greater
	NotEqual
	In
	NotIn
	Union
	Inter
	Diff
	Add
	Sub
	Mul
	Div
	Mod
	MatMul
	Neg
	Plus
	Pow
)

// Chain is a run of operators of one precedence: Ops[i] stands between Operands[i] and Operands[i+1].
type Chain struct {
	Span
	Operands []Expr // two or more
	Ops      []Op
}

type (
	// Number is a numeral or `inf`. A sign before it is a Unary.
	Number struct {
		Span
		Value float64
	}
	// Imaginary is a numeral with an `i` against it: `2i` has the Value 2.
	Imaginary struct {
		Span
		Value float64
	}
	// String is a quoted text, without its quotes and with its escapes resolved.
	String struct {
		Span
		Value string
	}
	// Bool is `true` or `false`.
	Bool struct {
		Span
		Value bool
	}
	// Name is a word: a user's name or a predefined one.
	Name struct {
		Span
		Name string
	}

	// Sum is a run of Add and Sub.
	Sum struct{ Chain }
	// Product is a run of Mul, Div, Mod and MatMul, grouped to the left.
	Product struct{ Chain }
	// SetOp is a run of Union, Inter and Diff, grouped to the left.
	SetOp struct{ Chain }
	// Compare is a run of LessEq to NotIn; each neighbouring pair must hold, as in `0 <= x <= 1`.
	Compare struct{ Chain }
	// Logic is a run of And, a run of Or and Xor, or a run of Iff, grouped to the left.
	Logic struct{ Chain }
	// Binary is Pow or Implies, the operators that group to the right.
	Binary struct {
		Span
		Op   Op
		X, Y Expr
	}
	// Unary is Neg, Plus or Not.
	Unary struct {
		Span
		Op Op
		X  Expr
	}
	// Range is `First..Last by Step`. Step may be nil.
	Range struct {
		Span
		First, Last, Step Expr
	}
	// Conditional is `if Cond then Then else Else`.
	Conditional struct {
		Span
		Cond, Then, Else Expr
	}

	// Index is `X[Args]`. An argument may be a Colon.
	Index struct {
		Span
		X    Expr
		Args []Expr
	}
	// Colon is the `:` of a slice.
	Colon struct{ Span }
	// Call is `Func(Args)`. The last argument may be a Generator.
	Call struct {
		Span
		Func *Name
		Args []Expr
	}
	// Member is `X.Name`.
	Member struct {
		Span
		X    Expr
		Name *Name
	}
	// Transpose is `X'`.
	Transpose struct {
		Span
		X Expr
	}

	// Tuple is `(a, b, ...)`. The last item may be a Generator, which may then be the only one.
	Tuple struct {
		Span
		Items []Expr
	}
	// List is `[a, b, ...]`. The last item may be a Generator.
	List struct {
		Span
		Items []Expr
	}
	// Numbers is a list of one or more signed numerals and nothing else, such as `[1, -2.5, 3]`.
	Numbers struct {
		Span
		Values []float64
	}
	// Set is `{a, b, ...}` or `{}`. The last item may be a Generator.
	Set struct {
		Span
		Items []Expr
	}
	// Map is `{key: value, ...}`. With a Domain it has one pair: `{i: 2 * i for i in I}`.
	Map struct {
		Span
		Keys, Values []Expr
		Domain       *Domain
	}
	// Generator is `Body for Domain`. It stands only last in a Call, Tuple, List or Set.
	Generator struct {
		Span
		Body   Expr
		Domain *Domain
	}
)

// Domain is what a generator, a loop or a declaration ranges over: `i in I, (j, k) in A if j < k`.
type Domain struct {
	Span
	Bindings []Binding // one or more
}

// Binding is one set of a Domain.
type Binding struct {
	Span
	Names []*Name // none in `[I]`, one in `i in I`, several in `(i, j) in A`
	Set   Expr
	If    Expr // the condition that follows this set, or nil
}

func (*Number) expr()      {}
func (*Imaginary) expr()   {}
func (*String) expr()      {}
func (*Bool) expr()        {}
func (*Name) expr()        {}
func (*Sum) expr()         {}
func (*Product) expr()     {}
func (*SetOp) expr()       {}
func (*Compare) expr()     {}
func (*Logic) expr()       {}
func (*Binary) expr()      {}
func (*Unary) expr()       {}
func (*Range) expr()       {}
func (*Conditional) expr() {}
func (*Index) expr()       {}
func (*Colon) expr()       {}
func (*Call) expr()        {}
func (*Member) expr()      {}
func (*Transpose) expr()   {}
func (*Tuple) expr()       {}
func (*List) expr()        {}
func (*Numbers) expr()     {}
func (*Set) expr()         {}
func (*Map) expr()         {}
func (*Generator) expr()   {}
