package main

import (
	"fmt"
	"math/rand/v2"

	"github.com/conic-gdp/gdp/lib/model"
)

// disguise rewrites a model without changing its meaning, to show whether speed depends on how it is written.
type disguise struct {
	// random is nil when the order is to be kept.
	random *rand.Rand
	moved  []int
	expand bool
}

func disguised(m *model.Model, seed uint64, shuffle, expand bool) *model.Model {
	if !shuffle && !expand {
		return m
	}
	d := disguise{expand: expand}
	out := &model.Model{Vars: m.Vars, Objective: m.Objective}
	if shuffle {
		d.random = rand.New(rand.NewPCG(seed, 0))
		d.moved, out.Vars = d.random.Perm(len(m.Vars)), make([]model.Variable, len(m.Vars))
		for from, to := range d.moved {
			out.Vars[to] = m.Vars[from]
			out.Vars[to].Name = fmt.Sprintf("v%d", to)
		}
	}
	out.Objective.Expr, out.Block = d.expr(m.Objective.Expr), d.block(m.Block)
	return out
}

// each applies a change to every item, and shuffles the results if random is given.
func each[T any](random *rand.Rand, items []T, change func(T) T) []T {
	out := make([]T, len(items))
	for i, item := range items {
		out[i] = change(item)
	}
	if random != nil {
		random.Shuffle(len(out), func(i, j int) { out[i], out[j] = out[j], out[i] })
	}
	return out
}

func (d disguise) block(b model.Block) model.Block {
	return model.Block{
		Constraints: each(d.random, b.Constraints, func(c model.Constraint) model.Constraint {
			return model.Constraint{Prop: d.prop(c.Prop), Pos: c.Pos}
		}),
		Disjunctions: each(d.random, b.Disjunctions, func(old *model.Disjunction) *model.Disjunction {
			cases := each(d.random, old.Cases, func(c *model.Case) *model.Case {
				return &model.Case{Indicator: d.literal(c.Indicator), Block: d.block(c.Block), Pos: c.Pos}
			})
			return &model.Disjunction{Cases: cases, Using: old.Using, Inclusive: old.Inclusive, Pos: old.Pos}
		}),
		Conditionals: each(d.random, b.Conditionals, func(c *model.Conditional) *model.Conditional {
			return &model.Conditional{Condition: d.prop(c.Condition), Then: d.block(c.Then), Else: d.block(c.Else), Pos: c.Pos}
		}),
	}
}

func (d disguise) prop(prop model.Prop) model.Prop {
	switch p := prop.(type) {
	case model.Compare:
		return model.Compare{Left: d.expr(p.Left), Rel: p.Rel, Right: d.expr(p.Right)}
	case model.Member:
		return model.Member{Entries: each(nil, p.Entries, d.expr), Cone: p.Cone}
	case model.Literal:
		return d.literal(p)
	case model.Not:
		return model.Not{Of: d.prop(p.Of)}
	case model.And:
		return model.And(each(d.random, p, d.prop))
	case model.Or:
		return model.Or(each(d.random, p, d.prop))
	case model.Count:
		return model.Count{Of: each(d.random, p.Of, d.prop), K: p.K, Rel: p.Rel}
	}
	return prop
}

func (d disguise) literal(l model.Literal) model.Literal {
	return model.Literal{Var: d.variable(l.Var), Negated: l.Negated}
}

func (d disguise) variable(v model.Var) model.Var {
	if d.moved == nil {
		return v
	}
	return model.Var(d.moved[v])
}

func (d disguise) expr(e model.Expr) model.Expr {
	var sum model.Sum
	sum.AddConstant(e.Const)
	for _, t := range e.Linear {
		sum.AddTerm(t.Coef, d.variable(t.Var))
	}
	for _, t := range each(d.random, e.Calls, func(t model.CallTerm) model.CallTerm { return t }) {
		call := *t.Call
		call.Args = each(nil, call.Args, d.expr)
		if d.expand && call.Func == model.Pow && call.Params[0] == 2 && call.Args[0].IsAffine() {
			sum.Add(t.Coef, expandedSquare(call.Args[0]))
		} else {
			sum.Add(t.Coef, call.Expr())
		}
	}
	return sum.Expr()
}

func expandedSquare(e model.Expr) model.Expr {
	var sum model.Sum
	sum.AddConstant(e.Const * e.Const)
	for i, t := range e.Linear {
		sum.AddTerm(2*e.Const*t.Coef, t.Var)
		sum.Add(t.Coef*t.Coef, t.Var.Expr().Power(2))
		for _, u := range e.Linear[:i] {
			sum.Add(2*t.Coef*u.Coef, t.Var.Expr().Times(u.Var.Expr()))
		}
	}
	return sum.Expr()
}
