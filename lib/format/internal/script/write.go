// Package script writes any model as a script in the .gdp language.
package script

import (
	"strings"
	"unicode"

	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/internal/forms"
	"github.com/conic-gdp/gdp/lib/model"
)

const reservedWords = `set param let func var bool cone minimize maximize constraint disjunction case when
	if then else for in and or xor not true false inf union inter diff`

type writer struct {
	out     *emit.Output
	model   *model.Model
	printer model.Printer
	names   emit.Names
	// refs is how the script refers to each variable.
	refs []string
	layout

	depth int
	note  string // the last one written
	// closing holds the constraints that end the script.
	closing []model.Constraint
}

// Write writes the declarations, the objective and the statements of m.
func Write(out *emit.Output, source *model.Model) {
	// The language lacks only an `if` whose condition is on continuous values.
	m := forms.Expand(source, forms.Keep{
		Call:    func(c *model.Call) bool { return forms.Negatable(source.Vars, c.Condition) },
		Pattern: func(model.Pattern) bool { return true },
	}).Model
	w := &writer{out: out, model: m, names: newNames(), refs: make([]string, len(m.Vars)), layout: layOut(m)}
	w.printer.Name = func(v model.Var) string { return w.refs[v] }
	w.reserveFunctions()
	arrays := w.gather()
	w.nameDisjunctions(&m.Block, scope{})
	w.declare(arrays)
	w.gap()
	objectiveWaits := w.mentionsIndicator(w.goals())
	if !objectiveWaits {
		w.objective()
	}
	w.block(&m.Block, nil, "")
	w.gap()
	for i := range w.closing {
		w.constraint(&w.closing[i], "")
	}
	if objectiveWaits {
		w.objective()
	}
	for n := len(out.Text); n > 1 && string(out.Text[n-2:]) == "\n\n"; n-- {
		out.Text = out.Text[:n-1]
	}
	out.Keep(source, w.refs)
}

func newNames() emit.Names {
	names := emit.Names{Legal: func(text string) string {
		return emit.Identifier(text, func(c rune) bool { return c == '_' || unicode.IsLetter(c) || unicode.IsDigit(c) })
	}}
	names.Reserve(strings.Fields(reservedWords)...)
	return names
}

// reserveFunctions keeps the model's names from hiding a function or a cone that it uses.
func (w *writer) reserveFunctions() {
	reserve := func(c *model.Call) {
		if c.Func == model.Pow && c.Params[0] == 0.5 {
			w.names.Reserve("sqrt")
		} else if c.Func != model.Pow && c.Func != model.Mul {
			w.names.Reserve(string(c.Func))
		}
	}
	reserveIn := func(p model.Prop) {
		emit.EachExpr(p, func(e model.Expr) { emit.EachCall(e, reserve) })
		emit.EachProp(p, func(p model.Prop) {
			switch q := p.(type) {
			case model.Member:
				w.names.Reserve(strings.FieldsFunc(q.Cone.Kind.String(), unicode.IsPunct)...)
			case model.Pattern:
				w.names.Reserve(q.Kind.String())
			}
		})
	}
	w.names.Reserve("exactly", "atmost", "atleast")
	reserveIn(w.goals())
	emit.EachStatement(w.model, reserveIn)
}

// goals returns a proposition that holds all the objectives, so that they can be searched like constraints.
func (w *writer) goals() model.Prop {
	all := model.And{w.model.Objective.Expr.Is(0)}
	for _, e := range w.model.Objective.Then {
		all = append(all, e.Is(0))
	}
	return all
}

func (w *writer) objective() {
	o := &w.model.Objective
	if o.Name == "" && !o.Maximize && o.Expr.IsConstant() && o.Expr.Const == 0 && len(o.Then) == 0 {
		return
	}
	head := "minimize "
	if o.Maximize {
		head = "maximize "
	}
	if o.Name != "" {
		head += w.names.Take(o.Name) + ": "
	}
	head += w.printer.Expr(o.Expr)
	for _, next := range o.Then {
		head += " then " + w.printer.Expr(next)
	}
	w.line(head)
	w.gap()
}

// block writes a block that is in force while all of guard holds. The names in it start with prefix.
func (w *writer) block(b *model.Block, guard model.And, prefix string) {
	w.inOrder(b, func(c *model.Constraint) { w.constraint(c, prefix) }, func() {
		for _, d := range b.Disjunctions {
			w.gap()
			if w.whole[d] {
				w.disjunction(d, guard)
			} else {
				w.whenEach(d, guard)
			}
		}
		for _, c := range b.Conditionals {
			w.gap()
			w.conditional(c, guard, prefix)
		}
		w.gap()
	})
}

func with(guard model.And, p model.Prop) model.And {
	return append(guard[:len(guard):len(guard)], p)
}

func isEmpty(b *model.Block) bool {
	return len(b.Constraints)+len(b.Disjunctions)+len(b.Conditionals) == 0
}

// nested writes an opening line and the block under it; the caller closes it.
func (w *writer) nested(head string, b *model.Block, guard model.And, prefix string) {
	w.line(head + " {")
	w.depth++
	w.note = ""
	w.block(b, guard, prefix)
	w.note = ""
	w.depth--
}

func (w *writer) disjunction(d *model.Disjunction, guard model.And) {
	head := "disjunction " + w.local[d]
	if d.Inclusive {
		head += " inclusive"
	}
	if d.Using != "" {
		head += " using " + d.Using
	}
	w.line(head + " {")
	w.depth++
	for _, c := range d.Cases {
		ref := w.refs[c.Indicator.Var]
		head := "case " + ref[strings.LastIndexByte(ref, '.')+1:]
		if isEmpty(&c.Block) {
			w.line(head + " { }")
			continue
		}
		w.nested(head, &c.Block, with(guard, c.Indicator), casePrefix(d, c))
		w.line("}")
	}
	w.depth--
	w.line("}")
}

// whenEach writes a disjunction whose indicators are declared elsewhere.
func (w *writer) whenEach(d *model.Disjunction, guard model.And) {
	count := model.Count{K: 1, Rel: model.Equal}
	if d.Inclusive {
		count.Rel = model.AtLeast
	}
	for _, c := range d.Cases {
		count.Of = append(count.Of, c.Indicator)
	}
	w.constraint(&model.Constraint{Name: d.Name, Prop: count}, "")
	for _, c := range d.Cases {
		if !isEmpty(&c.Block) {
			w.nested("when "+w.printer.Prop(c.Indicator), &c.Block, with(guard, c.Indicator), casePrefix(d, c))
			w.line("}")
		}
		if len(guard) > 0 {
			w.closing = append(w.closing, model.Constraint{
				Prop: model.Or{c.Indicator.Not(), guard},
				Note: "a nested case is chosen only while the block around it is in force",
			})
		}
	}
}

func (w *writer) conditional(c *model.Conditional, guard model.And, prefix string) {
	w.nested("when "+w.printer.Prop(c.Condition), &c.Then, with(guard, c.Condition), prefix)
	if !isEmpty(&c.Else) {
		w.nested("} else", &c.Else, with(guard, model.Not{Of: c.Condition}), prefix)
	}
	w.line("}")
}

func (w *writer) constraint(c *model.Constraint, prefix string) {
	if always, ok := c.Prop.(model.And); ok && len(always) == 0 {
		return
	}
	if c.Note != w.note && c.Note != "" {
		w.out.Put(w.indent(), "# ", emit.OneLine(c.Note), "\n")
	} else if c.Note != w.note {
		w.gap()
	}
	w.note = c.Note
	text := w.statement(c.Prop)
	switch {
	case c.Name != "":
		text = "constraint " + w.names.Take(strings.TrimPrefix(c.Name, prefix)) + ": " + text
	case startsLikeCommand(text):
		text = "constraint " + text
	}
	w.line(text)
}

// statement writes a proposition, with ranges as chains and implications as arrows.
func (w *writer) statement(p model.Prop) string {
	if lower, middle, upper, ok := emit.Range(p); ok {
		return w.printer.Expr(lower) + " <= " + w.printer.Expr(middle) + " <= " + w.printer.Expr(upper)
	}
	if either, ok := p.(model.Or); ok && len(either) == 2 {
		if first, ok := either[0].(model.Literal); ok && first.Negated {
			return w.refs[first.Var] + " => " + w.printer.Prop(either[1])
		}
	}
	return w.printer.Prop(p)
}

// startsLikeCommand reports whether a statement opens with a bare word that could be a command's.
func startsLikeCommand(text string) bool {
	const shortestCommand = len("fix")
	word, _, _ := strings.Cut(text, " ")
	return len(word) >= shortestCommand && word != "not" &&
		!strings.ContainsFunc(word, func(c rune) bool { return c < 'a' || c > 'z' })
}
