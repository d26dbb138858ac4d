package lang

// File is a parsed source.
type File struct {
	Source *Source
	Stmts  []Stmt
}

// Stmt is a statement or a command. Its span is its whole text, so parsing that text gives it again.
type Stmt interface {
	Node
	stmt()
}

// Declared is a name being declared, with its index list if it has one.
type Declared struct {
	Name   *Name
	Domain *Domain // nil for a scalar
}

type (
	// SetDecl is `set Name[Domain] = Value`.
	SetDecl struct {
		Span
		Declared
		Value Expr
	}
	// ParamDecl is `param Name[Domain] = Value default Default`. Either of the two may be nil, not both.
	ParamDecl struct {
		Span
		Declared
		Value, Default Expr
	}
	// LetDecl is `let Name[Domain] = Value`.
	LetDecl struct {
		Span
		Declared
		Value Expr
	}
	// DataDecl is `data Name = Value`.
	DataDecl struct {
		Span
		Name  *Name
		Value Expr
	}
	// ConeDecl is `cone Name = Value`.
	ConeDecl struct {
		Span
		Name  *Name
		Value Expr
	}
	// FuncDecl is `func Name(Params) = Body`.
	FuncDecl struct {
		Span
		Name   *Name
		Params []*Name
		Body   Expr
	}
	// VarDecl is `var` or `bool`. The attributes apply to every name; those not given are nil or false.
	VarDecl struct {
		Span
		Bool                       bool // declared with `bool`
		Vars                       []Declared
		Lower, Upper, Start        Expr // `in [a, b]` gives both Lower and Upper
		Integer, Binary, Symmetric bool
		Complex, Hermitian         bool
	}
	// Objective is `minimize Name: Value` or `maximize Name: Value`. Name may be nil.
	Objective struct {
		Span
		Maximize bool
		Name     *Name
		Value    Expr
		Then     []Expr // `then b then c`: each is optimised among the points that are best for those before it
	}
	// Constraint is `constraint Name[Domain]: Body`. Name is nil in `constraint x <= 1`.
	Constraint struct {
		Span
		Declared
		Body Expr
	}
	// ExprStmt is a bare expression: an unnamed constraint or proposition, or something to print at the prompt.
	ExprStmt struct {
		Span
		X Expr
	}
	// For is `for Domain { Body }`.
	For struct {
		Span
		Domain *Domain
		Body   []Stmt
	}
	// While is `while Cond { Body }`.
	While struct {
		Span
		Cond Expr
		Body []Stmt
	}
	// Break is `break`. The parser does not check that it stands in a loop.
	Break struct{ Span }
	// Continue is `continue`. The parser does not check that it stands in a loop.
	Continue struct{ Span }
	// If is `if Cond { Then } else { Else }`. `else if` is an Else of one statement.
	If struct {
		Span
		Cond       Expr
		Then, Else []Stmt
	}
	// When is `when Cond { Then } else { Else }`. `else when` is an Else of one statement.
	When struct {
		Span
		Cond       Expr
		Then, Else []Stmt
	}
	// Disjunction is `disjunction Name[Domain] inclusive using R { Cases }`. Name and Using may be nil.
	Disjunction struct {
		Span
		Declared
		Inclusive bool
		Using     *Method
		Cases     []*Case
	}
	// Case is `case Name[Domain] { Body }`. Name may be nil.
	Case struct {
		Span
		Declared
		Body []Stmt
	}
)

// Method is a reformulation, or several joined by `+`. The parser does not check the words.
type Method struct {
	Span
	Parts []*Name
}

// Setting is `Name = Value` after `with` or `option`.
type Setting struct {
	Name  *Name
	Value Expr
}

// Where makes a Setting a Node.
func (s *Setting) Where() Span { return s.Name.Through(s.Value) }

// The commands. Every part that the grammar makes optional is nil when it is left out.
type (
	// Solve is `solve using R with a = 1`, or the same after `relax`.
	Solve struct {
		Span
		Relax bool
		Using *Method
		With  []Setting
	}
	// CompareCmd is `compare R, R with a = 1`.
	CompareCmd struct {
		Span
		Methods []*Method
		With    []Setting
	}
	// Explain is `explain X`.
	Explain struct {
		Span
		X Expr
	}
	// Show is `show` and any words: `show hull + rpt` and `show solution all` both have two.
	Show struct {
		Span
		Words []*Name
		With  []Setting
	}
	// Plot is `plot x, y using R, R with a = 1 to "f.svg"`. `plot progress` has one axis, a Name,
	// and in `plot line(xs, ys), points(us, vs)` each series is an axis that is a Call.
	Plot struct {
		Span
		Axes  []Expr
		Using []*Method
		With  []Setting
		To    Expr
	}
	// Print is `print a, b`.
	Print struct {
		Span
		Args []Expr
	}
	// Assert is `assert Cond, Message`.
	Assert struct {
		Span
		Cond, Message Expr
	}
	// Fix is `fix Target = Value`. Without a Value it means the value in the last solution.
	Fix struct {
		Span
		Target, Value Expr
	}
	// Update is `update Target = Value`. Target is a Name, or an Index or Member that starts from one.
	Update struct {
		Span
		Target, Value Expr
	}
	// Use is `use solution Solution`.
	Use struct {
		Span
		Solution Expr
	}
	// Unfix is `unfix x, y[1]`.
	Unfix struct {
		Span
		Targets []Expr
	}
	// Drop is `drop a, b[1]`, or the same after `restore`.
	Drop struct {
		Span
		Restore bool
		Targets []Expr
	}
	// Option is `option a = 1, b = 2`; `option` alone has no settings.
	Option struct {
		Span
		Settings []Setting
	}
	// Include is `include Path`.
	Include struct {
		Span
		Path Expr
	}
	// Load is `load Path`.
	Load struct {
		Span
		Path Expr
	}
	// Command is `Word Args with a = 1`: a command that needs no syntax of its own, such as `save "f.gdp"`.
	// The parser does not check how many arguments it has.
	Command struct {
		Span
		Word string
		Args []Expr
		With []Setting
	}
	// Write is `write Path Value using R with a = 1`. Without a Value it writes the model or its solution.
	Write struct {
		Span
		Path  Expr
		Value Expr
		Using *Method
		With  []Setting
	}
	// Help is `help` and the rest of its line, which may be a reserved word or an operator.
	Help struct {
		Span
		Topic string
	}
	// Tutorial is `tutorial` and the rest of its line.
	Tutorial struct {
		Span
		Step string
	}
	// Undo is `undo`.
	Undo struct{ Span }
	// Reset is `reset`.
	Reset struct{ Span }
)

func (*SetDecl) stmt()     {}
func (*ParamDecl) stmt()   {}
func (*LetDecl) stmt()     {}
func (*DataDecl) stmt()    {}
func (*ConeDecl) stmt()    {}
func (*FuncDecl) stmt()    {}
func (*VarDecl) stmt()     {}
func (*Objective) stmt()   {}
func (*Constraint) stmt()  {}
func (*ExprStmt) stmt()    {}
func (*For) stmt()         {}
func (*While) stmt()       {}
func (*Break) stmt()       {}
func (*Continue) stmt()    {}
func (*Update) stmt()      {}
func (*Use) stmt()         {}
func (*If) stmt()          {}
func (*When) stmt()        {}
func (*Disjunction) stmt() {}
func (*Solve) stmt()       {}
func (*CompareCmd) stmt()  {}
func (*Explain) stmt()     {}
func (*Show) stmt()        {}
func (*Plot) stmt()        {}
func (*Print) stmt()       {}
func (*Assert) stmt()      {}
func (*Fix) stmt()         {}
func (*Unfix) stmt()       {}
func (*Drop) stmt()        {}
func (*Option) stmt()      {}
func (*Include) stmt()     {}
func (*Load) stmt()        {}
func (*Command) stmt()     {}
func (*Write) stmt()       {}
func (*Help) stmt()        {}
func (*Tutorial) stmt()    {}
func (*Undo) stmt()        {}
func (*Reset) stmt()       {}
