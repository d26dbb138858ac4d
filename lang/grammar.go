package lang

import "github.com/alecthomas/participle/v2/lexer"

// This file is the grammar, as Participle's structs. A form's tags, read from top to bottom, are its production:
// 'x' is that text, @@ is the production of the field's type, and (?! x) says that x does not come next.
// The manual's grammar is printed from them.
//
// rules.go picks a statement's form by its first word, and build.go turns each form into a node of the tree.

// The productions that are written by hand, for speed, in arithmetic.go and operand.go.
type (
	arithmetic interface{ Expr } // an expression with no comparison, as in `var x >= 0 <= 1`
	path       interface{ Expr } // an expression that a value may follow
	indexList  interface{ Node } // a *Domain whose names are optional
	loopDomain interface{ Node } // a *Domain with a name for each set
)

// The parts that are parsed before the form that holds them, and reach it as one token each. An error in a
// statement then spoils neither its block nor its neighbours.
type (
	statementToken  interface{ Stmt }
	caseToken       interface{ Node }
	ifToken         interface{ Stmt }
	whenToken       interface{ Stmt }
	comparisonToken interface{ Expr }
)

// Declarations.
type (
	declaredForm struct {
		Name    lexer.Token `parser:"@Name"`
		Indices indexList   `parser:"('[' @@ ']')?"`
	}
	setForm struct {
		Name  declaredForm `parser:"'set' @@"`
		Value Expr         `parser:"'=' @@"`
	}
	paramForm struct {
		Name    declaredForm `parser:"'param' @@"`
		Value   Expr         `parser:"('=' @@)?"`
		Default Expr         `parser:"('default' @@)?"`
	}
	letForm struct {
		Name  declaredForm `parser:"'let' @@"`
		Value Expr         `parser:"'=' @@"`
	}
	dataForm struct {
		Name  lexer.Token `parser:"'data' @Name"`
		Value Expr        `parser:"'=' @@"`
	}
	coneForm struct {
		Name  lexer.Token `parser:"'cone' @Name"`
		Value Expr        `parser:"'=' @@"`
	}
	funcForm struct {
		Name   lexer.Token `parser:"'func' @Name"`
		Params []nameForm  `parser:"'(' (@@ (',' @@)*)? ')'"`
		Body   Expr        `parser:"'=' @@"`
	}
	nameForm struct {
		Name lexer.Token `parser:"@Name"`
	}
	varForm struct {
		Bool       bool            `parser:"('var' | @'bool')"`
		Vars       []declaredForm  `parser:"@@ (',' @@)*"`
		Attributes []attributeForm `parser:"((?! EOF) ','? @@)*"`
	}
	attributeForm struct {
		Pos   lexer.Position
		From  Expr       `parser:"  'in' '[' @@"`
		To    Expr       `parser:"  ',' @@ ']'"`
		Lower arithmetic `parser:"| '>=' @@"`
		Upper arithmetic `parser:"| '<=' @@"`
		Start arithmetic `parser:"| 'start' @@"`
		Kind  string     `parser:"| @'integer' | @'binary' | @'symmetric' | @'complex' | @'hermitian'"`
	}
)

// Objectives, constraints and disjunctions.
type (
	objectiveForm struct {
		Maximize bool        `parser:"('minimize' | @'maximize')"`
		Name     lexer.Token `parser:"(@Name ':')?"`
		Value    Expr        `parser:"@@"`
		Then     []Expr      `parser:"('then' @@)*"`
	}
	constraintForm struct {
		Name    lexer.Token `parser:"'constraint' (@Name"`
		Indices indexList   `parser:"('[' @@ ']')? ':')?"`
		Body    Expr        `parser:"@@"`
	}
	disjunctionForm struct {
		Name      *declaredForm `parser:"'disjunction' ((?! 'inclusive' '{' | 'using' Name) @@)?"`
		Inclusive bool          `parser:"(  @'inclusive'"`
		Using     *methodForm   `parser:" | 'using' @@ )*"`
		Cases     []caseToken   `parser:"'{' @@* '}'"`
	}
	caseForm struct {
		Name *declaredForm `parser:"'case' @@?"`
		Body blockForm     `parser:"@@"`
	}
	whenForm struct {
		Cond Expr      `parser:"'when' @@"`
		Then blockForm `parser:"@@"`
		Else *elseForm `parser:"@@?"`
	}
)

// Blocks.
type (
	blockForm struct {
		Statements []statementToken `parser:"'{' @@* '}'"`
	}
	elseForm struct {
		Block blockForm `parser:"'else' ( @@"`
		If    ifToken   `parser:"       | @@"`
		When  whenToken `parser:"       | @@ )"`
	}
	ifForm struct {
		Cond Expr      `parser:"'if' @@"`
		Then blockForm `parser:"@@"`
		Else *elseForm `parser:"@@?"`
	}
	forForm struct {
		Domain loopDomain `parser:"'for' @@"`
		Body   blockForm  `parser:"@@"`
	}
	whileForm struct {
		Cond Expr      `parser:"'while' @@"`
		Body blockForm `parser:"@@"`
	}
	jumpForm struct {
		Break bool `parser:"@'break' | 'continue'"`
	}
)

// Propositions, from the loosest connective to the tightest. Participle fills in Pos and EndPos.
type (
	exprForm struct {
		Pos, EndPos lexer.Position
		Sides       []implicationForm `parser:"@@ ('<=>' @@)*"`
	}
	implicationForm struct {
		Pos, EndPos lexer.Position
		Premise     alternativesForm `parser:"@@"`
		Conclusion  *implicationForm `parser:"('=>' @@)?"`
	}
	alternativesForm struct {
		Pos, EndPos lexer.Position
		First       conjunctionForm   `parser:"@@"`
		Connectives []string          `parser:"( @('or' | 'xor')"`
		Rest        []conjunctionForm `parser:"  @@ )*"`
	}
	conjunctionForm struct {
		Pos, EndPos lexer.Position
		Parts       []negationForm `parser:"@@ ('and' @@)*"`
	}
	negationForm struct {
		Pos, EndPos lexer.Position
		Atom        comparisonToken `parser:"  @@"`
		Negated     *negationForm   `parser:"| 'not' @@"`
	}
)

// Commands.
type (
	methodForm struct {
		Parts []nameForm `parser:"(?! 'with') @@ ('+' @@)*"`
	}
	settingForm struct {
		Name  lexer.Token `parser:"@Name"`
		Value Expr        `parser:"'=' @@"`
	}
	solveForm struct {
		Relax bool          `parser:"('solve' | @'relax')"`
		Using *methodForm   `parser:"('using' @@)?"`
		With  []settingForm `parser:"('with' @@ (',' @@)*)?"`
	}
	compareForm struct {
		Methods []*methodForm `parser:"'compare' 'using'? ('[' @@ (',' @@)* ']' | @@ (',' @@)*)?"`
		With    []settingForm `parser:"('with' @@ (',' @@)*)?"`
	}
	explainForm struct {
		X Expr `parser:"'explain' ((?! EOF) @@)?"`
	}
	showForm struct {
		Words []viewForm    `parser:"'show' (('+' | ',')? @@)*"`
		With  []settingForm `parser:"('with' @@ (',' @@)*)?"`
	}
	viewForm struct {
		Word lexer.Token `parser:"(?! 'with') @(Name | Number)"`
	}
	plotForm struct {
		Axes  []Expr        `parser:"'plot' @@ (',' @@)*"`
		Using []*methodForm `parser:"(  'using' @@ (',' @@)*"`
		With  []settingForm `parser:" | 'with' @@ (',' @@)*"`
		To    Expr          `parser:" | 'to' @@ )*"`
	}
	printForm struct {
		Args []Expr `parser:"'print' ((?! EOF) @@ (',' @@)*)?"`
	}
	assertForm struct {
		Args []Expr `parser:"'assert' @@ (',' @@)?"`
	}
	fixForm struct {
		Target arithmetic `parser:"'fix' @@"`
		Value  Expr       `parser:"('=' @@)?"`
	}
	unfixForm struct {
		Targets []Expr `parser:"'unfix' @@ (',' @@)*"`
	}
	dropForm struct {
		Restore bool   `parser:"('drop' | @'restore')"`
		Targets []Expr `parser:"@@ (',' @@)*"`
	}
	updateForm struct {
		Target arithmetic `parser:"'update' @@"`
		Value  Expr       `parser:"'=' @@"`
	}
	useForm struct {
		Solution Expr `parser:"'use' 'solution' @@"`
	}
	optionForm struct {
		Settings []settingForm `parser:"'option' (@@ (',' @@)*)?"`
	}
	includeForm struct {
		Path Expr `parser:"'include' @@"`
	}
	loadForm struct {
		Path Expr `parser:"'load' @@"`
	}
	writeForm struct {
		Path  path          `parser:"'write' @@"`
		Value Expr          `parser:"((?! EOF | 'using' | 'with') @@)?"`
		Using *methodForm   `parser:"('using' @@)?"`
		With  []settingForm `parser:"('with' @@ (',' @@)*)?"`
	}
	helpForm struct {
		Help  bool   `parser:"(@'help' | 'tutorial')"`
		Topic string `parser:"@Topic?"`
	}
	// commandForm serves every command that needs no syntax of its own. Its rule has checked the word.
	commandForm struct {
		Word string        `parser:"@Name"`
		Args []Expr        `parser:"((?! EOF | 'with' Name '=') @@ (',' @@)*)?"`
		With []settingForm `parser:"('with' @@ (',' @@)*)?"`
	}
	undoForm struct {
		Undo bool `parser:"@'undo' | 'reset'"`
	}
)
