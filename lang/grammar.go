package lang

import (
	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// form is the grammar of one kind of statement, up to its end or to the `{` of its block.
type form interface {
	// node makes the statement, reading its block if it has one.
	node(r *reader, at Span) Node
}

type formParser func(*lexer.PeekingLexer) (form, error)

// rule is how a statement is parsed, and how it is described when it cannot be.
type rule struct {
	build func(options []participle.Option) formParser
	usage string
}

// ruleFor finds a statement's rule by its first word. Each parser is built when its word is first met.
func ruleFor(word string) (rule, bool) {
	switch word {
	case "set":
		return rule{parserOf[namedForm], "set Units = 1..4"}, true
	case "let":
		return rule{parserOf[namedForm], "let gap[i in Units] = x[i] - 1"}, true
	case "param":
		return rule{parserOf[paramForm], "param width[Units] = [5, 7, 3, 2]"}, true
	case "cone":
		return rule{parserOf[valueForm], "cone K = POW(0.3)"}, true
	case "func":
		return rule{parserOf[funcForm], "func dist(a, b) = norm(a - b)"}, true
	case "var":
		return rule{parserOf[varForm], "var x[Units] integer in [0, 9]"}, true
	case "bool":
		return rule{parserOf[varForm], "bool open[Units], spare"}, true
	case "minimize", "maximize":
		return rule{parserOf[objectiveForm], word + " total: x + y"}, true
	case "constraint":
		return rule{parserOf[constraintForm], "constraint room[i in Units]: x[i] <= 4"}, true
	case "for":
		return rule{parserOf[forForm], "for i in Units { ... }"}, true
	case "if", "when":
		return rule{parserOf[branchForm], word + " condition { ... } else { ... }"}, true
	case "disjunction":
		return rule{parserOf[disjunctionForm], "disjunction d { case a { ... } case b { ... } }"}, true
	case "case":
		return rule{parserOf[caseForm], "case left { x <= 1 }"}, true
	}
	return commandRule(word)
}

func parserOf[G form](options []participle.Option) formParser {
	parser := participle.MustBuild[G](options...)
	return func(tokens *lexer.PeekingLexer) (form, error) {
		parsed, err := parser.ParseFromLexer(tokens)
		if err != nil {
			return nil, err
		}
		return *parsed, nil
	}
}

type declaredForm struct {
	Name    lexer.Token `parser:"@Word"`
	Indices indexList   `parser:"('[' @@ ']')?"`
}

func (f *declaredForm) declared(r *reader) Declared {
	if f == nil {
		return Declared{}
	}
	domain, _ := f.Indices.(*Domain)
	return Declared{Name: r.declare(f.Name), Domain: domain}
}

type namedForm struct {
	Set   bool         `parser:"(@'set' | 'let')"`
	Name  declaredForm `parser:"@@"`
	Value Expr         `parser:"'=' @@"`
}

func (f namedForm) node(r *reader, at Span) Node {
	if f.Set {
		return &SetDecl{at, f.Name.declared(r), f.Value}
	}
	return &LetDecl{at, f.Name.declared(r), f.Value}
}

type paramForm struct {
	Name    declaredForm `parser:"'param' @@"`
	Value   Expr         `parser:"('=' @@)?"`
	Default Expr         `parser:"('default' @@)?"`
}

func (f paramForm) node(r *reader, at Span) Node {
	d := f.Name.declared(r)
	if f.Value == nil && f.Default == nil {
		panic(Errorf(d.Name, "param `%s` has no value", d.Name.Name).
			WithHint("write `param %s = ...`; for something to be decided, use `var`", d.Name.Name))
	}
	return &ParamDecl{at, d, f.Value, f.Default}
}

type valueForm struct {
	Cone  bool        `parser:"(@'cone' | 'data')"`
	Name  lexer.Token `parser:"@Word"`
	Value Expr        `parser:"'=' @@"`
}

func (f valueForm) node(r *reader, at Span) Node {
	if f.Cone {
		return &ConeDecl{at, r.declare(f.Name), f.Value}
	}
	return &DataDecl{at, r.declare(f.Name), f.Value}
}

type wordForm struct {
	Word lexer.Token `parser:"@Word"`
}

func (r *reader) words(forms []wordForm) []*Name {
	var names []*Name
	for _, f := range forms {
		names = append(names, r.captured(f.Word))
	}
	return names
}

type funcForm struct {
	Name   lexer.Token `parser:"'func' @Word"`
	Params []wordForm  `parser:"'(' (@@ (',' @@)*)? ')'"`
	Body   Expr        `parser:"'=' @@"`
}

func (f funcForm) node(r *reader, at Span) Node {
	r.tokens[f.Name.Pos.Offset+1].tight = true
	return &FuncDecl{at, r.declare(f.Name), r.words(f.Params), f.Body}
}

type varForm struct {
	Bool       bool            `parser:"(@'bool' | 'var')"`
	Vars       []declaredForm  `parser:"@@ (',' @@)*"`
	Attributes []attributeForm `parser:"((?! EOF) ','? @@)*"`
}

type attributeForm struct {
	Pos   lexer.Position
	From  Expr       `parser:"  'in' '[' @@"`
	To    Expr       `parser:"  ',' @@ ']'"`
	Lower arithmetic `parser:"| '>=' @@"`
	Upper arithmetic `parser:"| '<=' @@"`
	Start arithmetic `parser:"| 'start' @@"`
	Kind  string     `parser:"| @('integer' | 'binary' | 'symmetric' | 'complex' | 'hermitian')"`
}

func (f varForm) node(r *reader, at Span) Node {
	d := &VarDecl{Span: at, Bool: f.Bool}
	for _, v := range f.Vars {
		d.Vars = append(d.Vars, v.declared(r))
	}
	for _, a := range f.Attributes {
		once := func(what string, field *Expr, value Expr) {
			if value == nil {
				return
			}
			if *field != nil {
				panic(Errorf(r.spanOf(r.tokens[a.Pos.Offset]), "the %s is given twice", what))
			}
			*field = value
		}
		once("lower bound", &d.Lower, a.Lower)
		once("lower bound", &d.Lower, a.From)
		once("upper bound", &d.Upper, a.Upper)
		once("upper bound", &d.Upper, a.To)
		once("start value", &d.Start, a.Start)
		d.Integer = d.Integer || a.Kind == "integer"
		d.Binary = d.Binary || a.Kind == "binary"
		d.Symmetric = d.Symmetric || a.Kind == "symmetric"
		d.Complex = d.Complex || a.Kind == "complex"
		d.Hermitian = d.Hermitian || a.Kind == "hermitian"
	}
	return d
}

type objectiveForm struct {
	Maximize bool        `parser:"(@'maximize' | 'minimize')"`
	Name     lexer.Token `parser:"(@Word ':')?"`
	Value    Expr        `parser:"@@"`
	Then     []Expr      `parser:"('then' @@)*"`
}

func (f objectiveForm) node(r *reader, at Span) Node {
	return &Objective{at, f.Maximize, r.captured(f.Name), f.Value, f.Then}
}

type constraintForm struct {
	Name    lexer.Token `parser:"'constraint' (@Word"`
	Indices indexList   `parser:"('[' @@ ']')? ':')?"`
	Body    Expr        `parser:"@@"`
}

func (f constraintForm) node(r *reader, at Span) Node {
	domain, _ := f.Indices.(*Domain)
	return &Constraint{at, Declared{r.captured(f.Name), domain}, f.Body}
}

// plainConstraintForm is a constraint with a name and no indices. Generated models hold these by the
// million, and Participle reads a form with no options in it much faster.
type plainConstraintForm struct {
	Body Expr `parser:"'constraint' Word ':' @@"`
}

func (f plainConstraintForm) node(r *reader, at Span) Node {
	return &Constraint{at, Declared{Name: r.nameOf(r.tokens[1])}, f.Body}
}

type forForm struct {
	Domain loopDomain `parser:"'for' @@ '{'"`
}

func (f forForm) node(r *reader, at Span) Node {
	body := r.block()
	return &For{r.toHere(at), f.Domain.(*Domain), body}
}

type whileForm struct {
	Cond Expr `parser:"'while' @@ '{'"`
}

func (f whileForm) node(r *reader, at Span) Node {
	body := r.block()
	return &While{r.toHere(at), f.Cond, body}
}

type branchForm struct {
	When bool `parser:"(@'when' | 'if')"`
	Cond Expr `parser:"@@ '{'"`
}

func (f branchForm) node(r *reader, at Span) Node {
	then := r.block()
	otherwise := r.elseBlock()
	if f.When {
		return &When{r.toHere(at), f.Cond, then, otherwise}
	}
	return &If{r.toHere(at), f.Cond, then, otherwise}
}

type disjunctionForm struct {
	Name      *declaredForm `parser:"'disjunction' ((?! 'inclusive' '{' | 'using' Word) @@)?"`
	Inclusive bool          `parser:"(  @'inclusive'"`
	Using     *methodForm   `parser:" | 'using' @@ )* '{'"`
}

func (f disjunctionForm) node(r *reader, at Span) Node {
	d := &Disjunction{Declared: f.Name.declared(r), Inclusive: f.Inclusive, Using: f.Using.method(r)}
	d.Cases = r.cases()
	d.Span = r.toHere(at)
	return d
}

type caseForm struct {
	Name *declaredForm `parser:"'case' @@? '{'"`
}

func (f caseForm) node(r *reader, at Span) Node {
	c := &Case{}
	if f.Name != nil {
		c.Name = r.captured(f.Name.Name)
		c.Domain, _ = f.Name.Indices.(*Domain)
	}
	c.Body = r.block()
	c.Span = r.toHere(at)
	return c
}
