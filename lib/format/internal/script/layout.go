package script

import (
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/model"
)

// layout says which disjunctions are written with the `disjunction` statement, which
// declares their indicators. That needs indicators that are the disjunction's own and that
// nothing uses before the statement has ended.
type layout struct {
	whole map[*model.Disjunction]bool
	// owner holds the disjunction of each variable that is named as an indicator of it.
	owner map[model.Var]*model.Disjunction
	// local is the name in the `disjunction` statement.
	local map[*model.Disjunction]string
}

func casePrefix(d *model.Disjunction, c *model.Case) string { return d.Name + "." + c.Name + "." }

func layOut(m *model.Model) layout {
	l := layout{map[*model.Disjunction]bool{}, map[model.Var]*model.Disjunction{}, map[*model.Disjunction]string{}}
	uses := map[model.Var]int{}
	var all []*model.Disjunction
	m.Walk(func(b *model.Block) { all = append(all, b.Disjunctions...) })
	for _, d := range all {
		for _, c := range d.Cases {
			uses[c.Indicator.Var]++
		}
	}
	for _, d := range all {
		own := len(d.Cases) > 0
		for _, c := range d.Cases {
			v := &m.Vars[c.Indicator.Var]
			own = own && !c.Indicator.Negated && v.Kind == model.Boolean && uses[c.Indicator.Var] == 1 &&
				v.Name == d.Name+"."+c.Name
		}
		l.whole[d] = own
		if own {
			for _, c := range d.Cases {
				l.owner[c.Indicator.Var] = d
			}
		}
	}
	declared := map[*model.Disjunction]bool{}
	for _, d := range m.Disjunctions {
		l.findEarlyUses(&model.Block{Disjunctions: []*model.Disjunction{d}}, declared)
	}
	for _, c := range m.Conditionals {
		l.findEarlyUses(&model.Block{Conditionals: []*model.Conditional{c}}, declared)
	}
	return l
}

// findEarlyUses goes through one statement of the outermost block. An indicator that it
// uses must have been declared by an earlier one.
func (l layout) findEarlyUses(statement *model.Block, declared map[*model.Disjunction]bool) {
	emit.EachStatement(&model.Model{Block: *statement}, func(p model.Prop) {
		l.eachOwner(p, func(d *model.Disjunction) { l.whole[d] = l.whole[d] && declared[d] })
	})
	statement.Walk(func(b *model.Block) {
		for _, d := range b.Disjunctions {
			declared[d] = true
		}
	})
}

func (l layout) eachOwner(p model.Prop, visit func(*model.Disjunction)) {
	if len(l.owner) == 0 {
		return
	}
	emit.EachExpr(p, func(e model.Expr) {
		e.EachVar(func(v model.Var) {
			if d := l.owner[v]; d != nil {
				visit(d)
			}
		})
	})
}

func (l layout) mentionsIndicator(p model.Prop) (found bool) {
	l.eachOwner(p, func(d *model.Disjunction) { found = found || l.whole[d] })
	return found
}

// inOrder visits a block's constraints around its other statements: those that use the
// indicator of a `disjunction` come after.
func (l layout) inOrder(b *model.Block, constraint func(*model.Constraint), others func()) {
	var late []*model.Constraint
	for i := range b.Constraints {
		if c := &b.Constraints[i]; l.mentionsIndicator(c.Prop) {
			late = append(late, c)
		} else {
			constraint(c)
		}
	}
	others()
	for _, c := range late {
		constraint(c)
	}
}

// scope is the case that a block stands in: how the model's names in it start, and how the script's do.
type scope struct{ inModel, inScript string }

// nameDisjunctions names each `disjunction` statement and its indicators.
func (w *writer) nameDisjunctions(b *model.Block, in scope) {
	for _, d := range b.Disjunctions {
		if w.whole[d] {
			w.local[d] = w.names.Take(strings.TrimPrefix(d.Name, in.inModel))
		}
		cases := newNames()
		for _, c := range d.Cases {
			inner := in
			if w.whole[d] {
				w.refs[c.Indicator.Var] = in.inScript + w.local[d] + "." + cases.Take(c.Name)
				inner = scope{casePrefix(d, c), w.refs[c.Indicator.Var] + "."}
				w.fixLogical(c.Indicator.Var)
			}
			w.nameDisjunctions(&c.Block, inner)
		}
	}
	for _, c := range b.Conditionals {
		w.nameDisjunctions(&c.Then, in)
		w.nameDisjunctions(&c.Else, in)
	}
}

// fixLogical states the bounds of a 0/1 variable, which its declaration cannot hold.
func (w *writer) fixLogical(j model.Var) {
	v := &w.model.Vars[j]
	if v.Lower > 0 {
		w.closing = append(w.closing, model.Constraint{Prop: model.Literal{Var: j}})
	}
	if v.Upper < 1 {
		w.closing = append(w.closing, model.Constraint{Prop: model.Literal{Var: j, Negated: true}})
	}
}
