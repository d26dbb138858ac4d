package lang

import "github.com/alecthomas/participle/v2/lexer"

func commandRule(word string) (rule, bool) {
	switch word {
	case "data":
		return rule{parserOf[valueForm], `data foods = read("foods.csv")`}, true
	case "solve", "relax":
		return rule{parserOf[solveForm], word + " using hull with time_limit = 10"}, true
	case "compare":
		return rule{parserOf[compareForm], "compare bigm, hull"}, true
	case "explain":
		return rule{parserOf[explainForm], "explain x^2 + y^2 <= 1"}, true
	case "show":
		return rule{parserOf[showForm], "show solution"}, true
	case "plot":
		return rule{parserOf[plotForm], `plot x, y using bigm, hull to "set.svg"`}, true
	case "print":
		return rule{parserOf[printForm], "print x, y[1]"}, true
	case "assert":
		return rule{parserOf[assertForm], `assert x <= 1, "x is too large"`}, true
	case "fix":
		return rule{parserOf[fixForm], "fix x = 1"}, true
	case "unfix", "drop", "restore":
		return rule{parserOf[targetsForm], word + " name"}, true
	case "option":
		return rule{parserOf[optionForm], "option time_limit = 10"}, true
	case "include", "save":
		return rule{parserOf[pathForm], word + ` "model.gdp"`}, true
	case "load":
		return rule{parserOf[pathForm], `load "model.mps"`}, true
	case "write":
		return rule{parserOf[writeForm], `write "model.cbf" using hull`}, true
	case "help", "tutorial":
		return rule{parserOf[topicForm], word}, true
	case "while":
		return rule{parserOf[whileForm], "while condition { ... }"}, true
	case "update":
		return rule{parserOf[updateForm], "update cost[t] = objective"}, true
	case "use":
		return rule{parserOf[useForm], "use solution 2"}, true
	case "undo", "reset", "break", "continue":
		return rule{parserOf[bareForm], word}, true
	}
	return rule{}, false
}

// isCommand reports whether the line's first word is a command, rather than a name that begins an expression.
func (r *reader) isCommand(word string) bool {
	if _, ok := commandRule(word); !ok {
		return false
	}
	next := r.tokens[1]
	switch word {
	case "while":
		return r.opensBlock || r.beginsOperand(1)
	case "update", "use":
		return r.beginsOperand(1)
	case "break", "continue":
		return next.kind == tEnd && !r.isDeclared(word)
	}
	attached := next.from == r.tokens[0].to
	takesExpr := word == "print" || word == "assert" || word == "explain" || word == "plot"
	switch next.kind {
	case tEnd:
		return !r.isDeclared(word) || word == "solve" && r.blocks == 0
	case tLParen:
		return !r.isDeclared(word) || takesExpr && !attached
	case tLBracket, tMinus, tPlus:
		// `print -x` could only be an error if there is nothing called print.
		return !attached && (takesExpr || word == "compare") && !r.isDeclared(word)
	case tQuote:
		return !attached && !r.isDeclared(word) // a string in the wrong quotes
	case tNot:
		return r.tokens[2].kind != tIn
	}
	return !followsName(next.kind)
}

type methodForm struct {
	Parts []wordForm `parser:"(?! 'with') @@ ('+' @@)*"`
}

func (f *methodForm) method(r *reader) *Method {
	if f == nil {
		return nil
	}
	parts := r.words(f.Parts)
	return &Method{parts[0].Through(parts[len(parts)-1]), parts}
}

func (r *reader) methods(forms []*methodForm) []*Method {
	var methods []*Method
	for _, f := range forms {
		methods = append(methods, f.method(r))
	}
	return methods
}

type settingForm struct {
	Name  lexer.Token `parser:"@Word"`
	Value Expr        `parser:"'=' @@"`
}

func (r *reader) settings(forms []settingForm) []Setting {
	var settings []Setting
	for _, f := range forms {
		settings = append(settings, Setting{r.captured(f.Name), f.Value})
	}
	return settings
}

type solveForm struct {
	Relax bool          `parser:"(@'relax' | 'solve')"`
	Using *methodForm   `parser:"('using' @@)?"`
	With  []settingForm `parser:"('with' @@ (',' @@)*)?"`
}

func (f solveForm) node(r *reader, at Span) Node {
	return &Solve{at, f.Relax, f.Using.method(r), r.settings(f.With)}
}

type compareForm struct {
	Methods []*methodForm `parser:"'compare' 'using'? ('[' @@ (',' @@)* ']' | @@ (',' @@)*)?"`
	With    []settingForm `parser:"('with' @@ (',' @@)*)?"`
}

func (f compareForm) node(r *reader, at Span) Node {
	return &CompareCmd{at, r.methods(f.Methods), r.settings(f.With)}
}

type explainForm struct {
	X Expr `parser:"'explain' ((?! EOF) @@)?"`
}

func (f explainForm) node(_ *reader, at Span) Node { return &Explain{at, f.X} }

type showForm struct {
	Words []shownForm   `parser:"'show' (('+' | ',')? @@)*"`
	With  []settingForm `parser:"('with' @@ (',' @@)*)?"`
}

type shownForm struct {
	Word lexer.Token `parser:"(?! 'with') @(Word | Number)"`
}

func (f showForm) node(r *reader, at Span) Node {
	show := &Show{Span: at, With: r.settings(f.With)}
	for _, w := range f.Words {
		show.Words = append(show.Words, r.captured(w.Word))
	}
	return show
}

type plotForm struct {
	Axes  []Expr        `parser:"'plot' @@ (',' @@)*"`
	Using []*methodForm `parser:"(  'using' @@ (',' @@)*"`
	With  []settingForm `parser:" | 'with' @@ (',' @@)*"`
	To    Expr          `parser:" | 'to' @@ )*"`
}

func (f plotForm) node(r *reader, at Span) Node {
	return &Plot{at, r.arguments(f.Axes), r.methods(f.Using), r.settings(f.With), f.To}
}

// arguments reads `print(a, b)` as `print a, b`.
func (r *reader) arguments(list []Expr) []Expr {
	tuple, ok := list[0].(*Tuple)
	if !ok || len(list) > 1 || tuple.From != r.tokens[0].to {
		return list
	}
	if _, generated := tuple.Items[len(tuple.Items)-1].(*Generator); generated {
		return list
	}
	return tuple.Items
}

type printForm struct {
	Args []Expr `parser:"'print' ((?! EOF) @@ (',' @@)*)?"`
}

func (f printForm) node(r *reader, at Span) Node {
	if f.Args == nil {
		return &Print{Span: at}
	}
	return &Print{at, r.arguments(f.Args)}
}

type assertForm struct {
	Args []Expr `parser:"'assert' @@ (',' @@)?"`
}

func (f assertForm) node(r *reader, at Span) Node {
	if args := r.arguments(f.Args); len(args) == 2 {
		return &Assert{at, args[0], args[1]}
	}
	return &Assert{Span: at, Cond: f.Args[0]}
}

type fixForm struct {
	Target arithmetic `parser:"'fix' @@"`
	Value  Expr       `parser:"('=' @@)?"`
}

func (f fixForm) node(_ *reader, at Span) Node { return &Fix{at, f.Target, f.Value} }

type updateForm struct {
	Target arithmetic `parser:"'update' @@"`
	Value  Expr       `parser:"'=' @@"`
}

func (f updateForm) node(_ *reader, at Span) Node {
	if !isReference(f.Target) {
		panic(Errorf(f.Target, "expected a param, or a part of one").WithHint("for example: update cost[t] = objective"))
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

type useForm struct {
	Solution Expr `parser:"'use' 'solution' @@"`
}

func (f useForm) node(_ *reader, at Span) Node { return &Use{at, f.Solution} }

type targetsForm struct {
	Word    string `parser:"@('unfix' | 'drop' | 'restore')"`
	Targets []Expr `parser:"@@ (',' @@)*"`
}

func (f targetsForm) node(_ *reader, at Span) Node {
	if f.Word == "unfix" {
		return &Unfix{at, f.Targets}
	}
	return &Drop{at, f.Word == "restore", f.Targets}
}

type optionForm struct {
	Settings []settingForm `parser:"'option' (@@ (',' @@)*)?"`
}

func (f optionForm) node(r *reader, at Span) Node { return &Option{at, r.settings(f.Settings)} }

type pathForm struct {
	Word string `parser:"@('include' | 'load' | 'save')"`
	Path Expr   `parser:"@@"`
}

func (f pathForm) node(_ *reader, at Span) Node {
	switch f.Word {
	case "include":
		return &Include{at, f.Path}
	case "load":
		return &Load{at, f.Path}
	}
	return &Save{at, f.Path}
}

type writeForm struct {
	Path  filePath      `parser:"'write' @@"`
	Value Expr          `parser:"((?! EOF | 'using' | 'with') @@)?"`
	Using *methodForm   `parser:"('using' @@)?"`
	With  []settingForm `parser:"('with' @@ (',' @@)*)?"`
}

func (f writeForm) node(r *reader, at Span) Node {
	return &Write{at, f.Path, f.Value, f.Using.method(r), r.settings(f.With)}
}

type topicForm struct {
	Help  bool   `parser:"(@'help' | 'tutorial')"`
	Topic string `parser:"@Rest?"`
}

func (f topicForm) node(_ *reader, at Span) Node {
	if f.Help {
		return &Help{at, f.Topic}
	}
	return &Tutorial{at, f.Topic}
}

type bareForm struct {
	Word string `parser:"@('undo' | 'reset' | 'break' | 'continue')"`
}

func (f bareForm) node(_ *reader, at Span) Node {
	switch f.Word {
	case "undo":
		return &Undo{at}
	case "break":
		return &Break{at}
	case "continue":
		return &Continue{at}
	}
	return &Reset{at}
}
