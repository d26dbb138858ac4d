package eval

import (
	"fmt"
	"slices"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// renumbering moves what was made for one model into another, whose variables stand in other places.
// A variable is known by its name.
type renumbering struct {
	from []model.Variable
	to   []model.Var // by the old place; negative for a variable that is gone
	// lost names the last such variable that was met, and moved is set once one has changed its place.
	lost  string
	moved bool
	calls map[*model.Call]*model.Call // shared calls stay shared
	// hermitian is the evaluator's, whose keys must move too.
	hermitian map[*model.Expr]bool
}

// renumbering returns the way from a part's variables to the model's, or nil if they are the same.
func (e *Evaluator) renumbering(p *Part) *renumbering {
	older, now := p.vars[:p.firstVar], e.model.Vars
	if slices.EqualFunc(older, now, func(a, b model.Variable) bool { return a.Name == b.Name }) {
		return nil
	}
	places := make(map[string]model.Var, len(now))
	for i := range now {
		places[now[i].Name] = model.Var(i)
	}
	r := &renumbering{from: p.vars, to: make([]model.Var, len(p.vars)), calls: map[*model.Call]*model.Call{}, hermitian: e.hermitian}
	for i := range p.vars {
		place, found := places[p.vars[i].Name]
		switch {
		case i >= p.firstVar:
			place = model.Var(len(now) + i - p.firstVar)
		case !found:
			place = -1
		}
		r.to[i] = place
	}
	return r
}

// part renumbers the part that a statement made. It fails, and changes nothing, if a constraint or the
// objective holds a variable that is gone.
func (r *renumbering) part(p *Part, stmt lang.Stmt) error {
	block, objective := r.block(p.block), p.objective
	if objective != nil {
		objective = new(r.objective(*objective))
	}
	if r.lost != "" {
		return lang.Errorf(stmt, "%s is no longer in the model, but what this loop has added holds it", r.lost)
	}
	p.block, p.objective = block, objective
	p.names, p.labels = r.entries(p.names), r.entries(p.labels)
	p.edits = slices.DeleteFunc(slices.Clone(p.edits), func(change edit) bool { return change.name == "" && r.to[change.variable] < 0 })
	for i, change := range p.edits {
		if change.name == "" {
			p.edits[i].variable = r.to[change.variable]
		}
	}
	return nil
}

func (r *renumbering) objective(goal model.Objective) model.Objective {
	goal.Expr, goal.Then = r.expr(goal.Expr), mapped(goal.Then, r.expr)
	return goal
}

func (r *renumbering) variable(v model.Var) model.Var {
	r.moved = r.moved || r.to[v] != v
	if r.to[v] < 0 {
		r.lost = r.from[v].Name
		return 0
	}
	return r.to[v]
}

func mapped[T any](items []T, f func(T) T) []T {
	result := slices.Clone(items)
	for i, item := range items {
		result[i] = f(item)
	}
	return result
}

func (r *renumbering) expr(x model.Expr) model.Expr {
	x.Linear = linear(mapped(x.Linear, func(t model.Term) model.Term { return model.Term{Coef: t.Coef, Var: r.variable(t.Var)} }))
	x.Calls = mapped(x.Calls, func(t model.CallTerm) model.CallTerm {
		if r.calls[t.Call] == nil {
			call := *t.Call
			call.Args = mapped(call.Args, r.expr)
			if call.Condition != nil {
				call.Condition = r.prop(call.Condition)
			}
			r.calls[t.Call] = &call
		}
		return model.CallTerm{Coef: t.Coef, Call: r.calls[t.Call]}
	})
	return x
}

func (r *renumbering) prop(p model.Prop) model.Prop {
	switch q := p.(type) {
	case model.Compare:
		q.Left, q.Right = r.expr(q.Left), r.expr(q.Right)
		return q
	case model.Member:
		entries := mapped(q.Entries, r.expr)
		if len(entries) > 0 && r.hermitian[&q.Entries[0]] {
			r.hermitian[&entries[0]] = true
		}
		q.Entries = entries
		return q
	case model.Pattern:
		q.Entries = mapped(q.Entries, r.expr)
		return q
	case model.Literal:
		q.Var = r.variable(q.Var)
		return q
	case model.Not:
		return model.Not{Of: r.prop(q.Of)}
	case model.And:
		return model.And(mapped(q, r.prop))
	case model.Or:
		return model.Or(mapped(q, r.prop))
	case model.Count:
		q.Of = mapped(q.Of, r.prop)
		return q
	}
	panic(fmt.Sprintf("eval: a %T cannot be renumbered", p))
}

func (r *renumbering) block(b model.Block) model.Block {
	b.Constraints = mapped(b.Constraints, func(c model.Constraint) model.Constraint {
		c.Prop = r.prop(c.Prop)
		return c
	})
	b.Disjunctions = mapped(b.Disjunctions, func(d *model.Disjunction) *model.Disjunction {
		moved := *d
		moved.Cases = mapped(d.Cases, func(c *model.Case) *model.Case {
			moved := *c
			moved.Indicator.Var, moved.Block, moved.Locals = r.variable(c.Indicator.Var), r.block(c.Block), mapped(c.Locals, r.variable)
			return &moved
		})
		return &moved
	})
	b.Conditionals = mapped(b.Conditionals, func(c *model.Conditional) *model.Conditional {
		return &model.Conditional{Condition: r.prop(c.Condition), Then: r.block(c.Then), Else: r.block(c.Else), Pos: c.Pos}
	})
	return b
}

// entries renumbers the values of names. One that holds a variable that is gone becomes an error to use.
func (r *renumbering) entries(entries []entry) []entry {
	return mapped(entries, func(en entry) entry {
		r.lost = ""
		en.value = r.value(en.value)
		if r.lost != "" {
			en.value, en.family = Value{kind: gap, ref: fmt.Errorf("`%s` holds %s, which is no longer in the model", en.name.Name, r.lost)}, false
		}
		return en
	})
}

// moves reports whether a value holds a variable whose place changes.
func (r *renumbering) moves(v Value) bool {
	r.moved = false
	r.value(v)
	r.lost = ""
	return r.moved
}

func (r *renumbering) value(v Value) Value {
	if v.kind == term {
		v.id = int32(r.variable(model.Var(v.id)))
	}
	switch inner := v.ref.(type) {
	case *model.Expr:
		v.ref = new(r.expr(*inner))
	case model.Prop:
		v.ref = r.prop(inner)
	case []Value:
		v.ref = mapped(inner, r.value)
	case *Array:
		v.ref = r.array(inner)
	case *labelled:
		v.ref = &labelled{name: inner.name, value: r.value(inner.value), objective: inner.objective}
	case *complexParts:
		v.ref = &complexParts{r.value(inner.re), r.value(inner.im)}
	case *inverted:
		v.ref = &inverted{r.value(inner.left), r.value(inner.right), r.array(inner.of)}
	case *scope:
		moved := *inner
		moved.names.entries, moved.labels.entries = r.entries(inner.names.entries), r.entries(inner.labels.entries)
		v.ref = &moved
	}
	return v
}

func (r *renumbering) array(a *Array) *Array {
	if a.variables == nil && a.values == nil {
		return a
	}
	moved := *a
	moved.variables, moved.values = mapped(a.variables, r.variable), mapped(a.values, r.value)
	return &moved
}
