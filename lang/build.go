package lang

import (
	"slices"

	"github.com/alecthomas/participle/v2/lexer"
)

// form is a statement as Participle has read it.
type form interface {
	// node makes the statement's node, which is to have the given span.
	node(r *reader, at Span) Node
}

func (f *declaredForm) declared(r *reader) Declared {
	if f == nil {
		return Declared{}
	}
	domain, _ := f.Indices.(*Domain)
	return Declared{Name: r.declare(f.Name), Domain: domain}
}

func (f setForm) node(r *reader, at Span) Node  { return &SetDecl{at, f.Name.declared(r), f.Value} }
func (f letForm) node(r *reader, at Span) Node  { return &LetDecl{at, f.Name.declared(r), f.Value} }
func (f dataForm) node(r *reader, at Span) Node { return &DataDecl{at, r.declare(f.Name), f.Value} }
func (f coneForm) node(r *reader, at Span) Node { return &ConeDecl{at, r.declare(f.Name), f.Value} }

func (f paramForm) node(r *reader, at Span) Node {
	d := f.Name.declared(r)
	if f.Value == nil && f.Default == nil {
		panic(Errorf(d.Name, "param `%s` has no value", d.Name.Name).
			WithHint("write `param %s = ...`; for something to be decided, use `var`", d.Name.Name))
	}
	return &ParamDecl{at, d, f.Value, f.Default}
}

func (f funcForm) node(r *reader, at Span) Node {
	parenthesis := r.Tokens[f.Name.Pos.Offset+1]
	r.roles.mark(parenthesis, tight)
	return &FuncDecl{at, r.declare(f.Name), r.namesOf(f.Params), f.Body}
}

func (r *reader) namesOf(forms []nameForm) []*Name {
	var names []*Name
	for _, f := range forms {
		names = append(names, r.captured(f.Name))
	}
	return names
}

func (f varForm) node(r *reader, at Span) Node {
	d := &VarDecl{Span: at, Bool: f.Bool}
	for _, v := range f.Vars {
		d.Vars = append(d.Vars, v.declared(r))
	}
	for _, a := range f.Attributes {
		a.addTo(r, d)
	}
	return d
}

func (f attributeForm) addTo(r *reader, d *VarDecl) {
	once := func(what string, field *Expr, value Expr) {
		if value == nil {
			return
		}
		if *field != nil {
			panic(Errorf(r.spanOf(r.Tokens[f.Pos.Offset]), "the %s is given twice", what))
		}
		*field = value
	}
	once("lower bound", &d.Lower, f.Lower)
	once("lower bound", &d.Lower, f.From)
	once("upper bound", &d.Upper, f.Upper)
	once("upper bound", &d.Upper, f.To)
	once("start value", &d.Start, f.Start)
	switch f.Kind {
	case "integer":
		d.Integer = true
	case "binary":
		d.Binary = true
	case "symmetric":
		d.Symmetric = true
	case "complex":
		d.Complex = true
	case "hermitian":
		d.Hermitian = true
	}
}

func (f objectiveForm) node(r *reader, at Span) Node {
	return &Objective{at, f.Maximize, r.captured(f.Name), f.Value, f.Then}
}

func (f constraintForm) node(r *reader, at Span) Node {
	domain, _ := f.Indices.(*Domain)
	return &Constraint{at, Declared{r.captured(f.Name), domain}, f.Body}
}

func (f disjunctionForm) node(r *reader, at Span) Node {
	d := &Disjunction{Span: at, Declared: f.Name.declared(r), Inclusive: f.Inclusive, Using: f.Using.method(r)}
	for _, c := range f.Cases {
		d.Cases = append(d.Cases, c.(*Case))
	}
	return d
}

func (f caseForm) node(r *reader, at Span) Node {
	c := &Case{Span: at, Body: f.Body.statements()}
	if f.Name != nil {
		c.Name = r.captured(f.Name.Name)
		c.Domain, _ = f.Name.Indices.(*Domain)
	}
	return c
}

func (f blockForm) statements() []Stmt {
	var list []Stmt
	for _, s := range f.Statements {
		list = append(list, s)
	}
	return list
}

func (f *elseForm) statements() []Stmt {
	switch {
	case f == nil:
		return nil
	case f.If != nil:
		return []Stmt{f.If}
	case f.When != nil:
		return []Stmt{f.When}
	}
	return f.Block.statements()
}

func (f whenForm) node(_ *reader, at Span) Node {
	return &When{at, f.Cond, f.Then.statements(), f.Else.statements()}
}

func (f ifForm) node(_ *reader, at Span) Node {
	return &If{at, f.Cond, f.Then.statements(), f.Else.statements()}
}

func (f forForm) node(_ *reader, at Span) Node {
	return &For{at, f.Domain.(*Domain), f.Body.statements()}
}

func (f whileForm) node(_ *reader, at Span) Node { return &While{at, f.Cond, f.Body.statements()} }

func (f jumpForm) node(_ *reader, at Span) Node {
	if f.Break {
		return &Break{at}
	}
	return &Continue{at}
}

// propositionForm is one level of the grammar of propositions.
type propositionForm interface{ expr(r *reader) Expr }

func (f exprForm) expr(r *reader) Expr {
	return connect(r, r.between(f.Pos, f.EndPos), f.Sides, slices.Repeat([]Op{Iff}, len(f.Sides)-1))
}

func (f implicationForm) expr(r *reader) Expr {
	premise := f.Premise.expr(r)
	if f.Conclusion == nil {
		return premise
	}
	return &Binary{r.between(f.Pos, f.EndPos), Implies, premise, f.Conclusion.expr(r)}
}

func (f alternativesForm) expr(r *reader) Expr {
	ops := make([]Op, len(f.Connectives))
	for i, word := range f.Connectives {
		ops[i] = Or
		if word == "xor" {
			ops[i] = Xor
		}
	}
	return connect(r, r.between(f.Pos, f.EndPos), slices.Insert(f.Rest, 0, f.First), ops)
}

func (f conjunctionForm) expr(r *reader) Expr {
	return connect(r, r.between(f.Pos, f.EndPos), f.Parts, slices.Repeat([]Op{And}, len(f.Parts)-1))
}

func (f negationForm) expr(r *reader) Expr {
	if f.Negated == nil {
		return f.Atom
	}
	return &Unary{r.between(f.Pos, f.EndPos), Not, f.Negated.expr(r)}
}

// connect makes the chain of some parts and the connectives between them. A single part stands for itself.
func connect[F propositionForm](r *reader, at Span, parts []F, ops []Op) Expr {
	if len(parts) == 1 {
		return parts[0].expr(r)
	}
	operands := make([]Expr, len(parts))
	for i, part := range parts {
		operands[i] = part.expr(r)
	}
	return &Logic{Chain{at, operands, ops}}
}

// between returns the span of the tokens from one of Participle's positions up to, but without, another.
func (r *reader) between(start, end lexer.Position) Span {
	return Span{r.source, r.Tokens[start.Offset].From, r.Tokens[end.Offset-1].To}
}

func (f *methodForm) method(r *reader) *Method {
	if f == nil {
		return nil
	}
	parts := r.namesOf(f.Parts)
	return &Method{parts[0].Through(parts[len(parts)-1]), parts}
}

func (r *reader) methods(forms []*methodForm) []*Method {
	var methods []*Method
	for _, f := range forms {
		methods = append(methods, f.method(r))
	}
	return methods
}

func (r *reader) settings(forms []settingForm) []Setting {
	var settings []Setting
	for _, f := range forms {
		settings = append(settings, Setting{r.captured(f.Name), f.Value})
	}
	return settings
}

func (f solveForm) node(r *reader, at Span) Node {
	return &Solve{at, f.Relax, f.Using.method(r), r.settings(f.With)}
}

func (f compareForm) node(r *reader, at Span) Node {
	return &CompareCmd{at, r.methods(f.Methods), r.settings(f.With)}
}

func (f showForm) node(r *reader, at Span) Node {
	show := &Show{Span: at, With: r.settings(f.With)}
	for _, w := range f.Words {
		show.Words = append(show.Words, r.captured(w.Word))
	}
	return show
}

func (f plotForm) node(r *reader, at Span) Node {
	return &Plot{at, r.arguments(f.Axes), r.methods(f.Using), r.settings(f.With), f.To}
}

// arguments reads `print(a, b)` as `print a, b`.
func (r *reader) arguments(list []Expr) []Expr {
	if len(list) != 1 {
		return list
	}
	tuple, ok := list[0].(*Tuple)
	if !ok || tuple.From != r.Tokens[0].To {
		return list
	}
	if _, generated := tuple.Items[len(tuple.Items)-1].(*Generator); generated {
		return list
	}
	return tuple.Items
}

func (f assertForm) node(r *reader, at Span) Node {
	if args := r.arguments(f.Args); len(args) == 2 {
		return &Assert{at, args[0], args[1]}
	}
	return &Assert{Span: at, Cond: f.Args[0]}
}

func (f printForm) node(r *reader, at Span) Node   { return &Print{at, r.arguments(f.Args)} }
func (f explainForm) node(_ *reader, at Span) Node { return &Explain{at, f.X} }
func (f fixForm) node(_ *reader, at Span) Node     { return &Fix{at, f.Target, f.Value} }
func (f unfixForm) node(_ *reader, at Span) Node   { return &Unfix{at, f.Targets} }
func (f dropForm) node(_ *reader, at Span) Node    { return &Drop{at, f.Restore, f.Targets} }
func (f useForm) node(_ *reader, at Span) Node     { return &Use{at, f.Solution} }
func (f includeForm) node(_ *reader, at Span) Node { return &Include{at, f.Path} }
func (f loadForm) node(_ *reader, at Span) Node    { return &Load{at, f.Path} }
func (f optionForm) node(r *reader, at Span) Node  { return &Option{at, r.settings(f.Settings)} }

func (f updateForm) node(r *reader, at Span) Node {
	if !isReference(f.Target) {
		panic(Errorf(f.Target, "expected a param, or a part of one").WithHint("for example: %s", r.usage))
	}
	return &Update{at, f.Target, f.Value}
}

// isReference reports whether an expression is a name, or an element or a member of one.
func isReference(x Expr) bool {
	switch x := x.(type) {
	case *Index:
		return isReference(x.X)
	case *Member:
		return isReference(x.X)
	}
	_, isName := x.(*Name)
	return isName
}

func (f commandForm) node(r *reader, at Span) Node {
	return &Command{at, f.Word, r.arguments(f.Args), r.settings(f.With)}
}

func (f writeForm) node(r *reader, at Span) Node {
	return &Write{at, f.Path, f.Value, f.Using.method(r), r.settings(f.With)}
}

func (f helpForm) node(_ *reader, at Span) Node {
	if f.Help {
		return &Help{at, f.Topic}
	}
	return &Tutorial{at, f.Topic}
}

func (f undoForm) node(_ *reader, at Span) Node {
	if f.Undo {
		return &Undo{at}
	}
	return &Reset{at}
}
