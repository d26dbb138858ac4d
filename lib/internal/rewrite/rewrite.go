// Package rewrite copies a model through a change of variables, with hooks for its expressions
// and propositions. Names, positions and the sharing of calls are kept.
package rewrite

import (
	"github.com/conic-gdp/gdp/lib/model"
)

// Image says that an old variable equals Shift + Scale·Var in the new model.
type Image struct {
	Var          model.Var
	Scale, Shift float64
}

// Rewriter copies models. The hooks see each part after its own parts, and may be nil.
type Rewriter struct {
	// Images has an entry for each variable, and no two with the same Var. Scales are positive,
	// and a discrete variable may only be moved.
	Images []Image
	Expr   func(model.Expr) model.Expr
	// Prop is told whether the proposition is only ever required, and never denied or counted.
	Prop func(p model.Prop, required bool) model.Prop

	calls map[*model.Call]*model.Call
}

// Identity returns the images that leave n variables as they are.
func Identity(n int) []Image {
	images := make([]Image, n)
	for i := range images {
		images[i] = Image{Var: model.Var(i), Scale: 1}
	}
	return images
}

// Old returns the point of the old model that x is in the new one.
func Old(images []Image, x []float64) []float64 {
	old := make([]float64, len(images))
	for i, to := range images {
		old[i] = to.Shift + to.Scale*x[to.Var]
	}
	return old
}

// New returns the point of the new model that x is in the old one.
func New(images []Image, x []float64) []float64 {
	point := make([]float64, len(images))
	for i, to := range images {
		point[to.Var] = (x[i] - to.Shift) / to.Scale
	}
	return point
}

// Model returns the copy of m.
func (r *Rewriter) Model(m *model.Model) *model.Model {
	r.calls = map[*model.Call]*model.Call{}
	out := &model.Model{Vars: make([]model.Variable, len(m.Vars)), Objective: m.Objective}
	for i, v := range m.Vars {
		to := r.Images[i]
		v.Lower = (v.Lower - to.Shift) / to.Scale
		v.Upper = (v.Upper - to.Shift) / to.Scale
		v.Start = (v.Start - to.Shift) / to.Scale
		out.Vars[to.Var] = v
	}
	out.Objective.Expr, out.Block = r.expr(m.Objective.Expr), r.block(m.Block)
	return out
}

func each[T any](items []T, change func(T) T) []T {
	if items == nil {
		return nil
	}
	out := make([]T, len(items))
	for i, item := range items {
		out[i] = change(item)
	}
	return out
}

func (r *Rewriter) block(b model.Block) model.Block {
	return model.Block{
		Constraints: each(b.Constraints, func(c model.Constraint) model.Constraint {
			c.Prop = r.prop(c.Prop, true)
			return c
		}),
		Disjunctions: each(b.Disjunctions, func(old *model.Disjunction) *model.Disjunction {
			d := *old
			d.Cases = each(d.Cases, r.alternative)
			return &d
		}),
		Conditionals: each(b.Conditionals, func(c *model.Conditional) *model.Conditional {
			return &model.Conditional{Condition: r.prop(c.Condition, false), Then: r.block(c.Then), Else: r.block(c.Else), Pos: c.Pos}
		}),
	}
}

func (r *Rewriter) alternative(old *model.Case) *model.Case {
	c := *old
	c.Indicator.Var, c.Block, c.Locals = r.moved(c.Indicator.Var), r.block(c.Block), each(c.Locals, r.moved)
	return &c
}

func (r *Rewriter) moved(v model.Var) model.Var { return r.Images[v].Var }

func (r *Rewriter) prop(prop model.Prop, required bool) model.Prop {
	operands := func(of []model.Prop, required bool) []model.Prop {
		return each(of, func(p model.Prop) model.Prop { return r.prop(p, required) })
	}
	switch p := prop.(type) {
	case model.Compare:
		prop = model.Compare{Left: r.expr(p.Left), Rel: p.Rel, Right: r.expr(p.Right)}
	case model.Member:
		prop = model.Member{Entries: each(p.Entries, r.expr), Cone: p.Cone}
	case model.Literal:
		prop = model.Literal{Var: r.moved(p.Var), Negated: p.Negated}
	case model.Not:
		prop = model.Not{Of: r.prop(p.Of, false)}
	case model.And:
		prop = model.And(operands(p, required))
	case model.Or:
		prop = model.Or(operands(p, required))
	case model.Count:
		prop = model.Count{Of: operands(p.Of, required && p.Rel == model.AtLeast), K: p.K, Rel: p.Rel}
	}
	if r.Prop != nil {
		return r.Prop(prop, required)
	}
	return prop
}

func (r *Rewriter) expr(e model.Expr) model.Expr {
	var sum model.Sum
	sum.AddConstant(e.Const)
	for _, t := range e.Linear {
		to := r.Images[t.Var]
		sum.AddTerm(t.Coef*to.Scale, to.Var)
		sum.AddConstant(t.Coef * to.Shift)
	}
	out := sum.Expr()
	out.Calls = each(e.Calls, func(t model.CallTerm) model.CallTerm { return model.CallTerm{Coef: t.Coef, Call: r.call(t.Call)} })
	if r.Expr != nil {
		return r.Expr(out)
	}
	return out
}

func (r *Rewriter) call(old *model.Call) *model.Call {
	if r.calls[old] == nil {
		c := *old
		c.Args = each(c.Args, r.expr)
		r.calls[old] = &c
	}
	return r.calls[old]
}

// Scaled multiplies a comparison or a cone's entries by a positive factor, which keeps its meaning.
// It leaves other propositions as they are.
func Scaled(prop model.Prop, factor float64) model.Prop {
	switch p := prop.(type) {
	case model.Compare:
		return model.Compare{Left: p.Left.Scale(factor), Rel: p.Rel, Right: p.Right.Scale(factor)}
	case model.Member:
		return model.Member{Entries: each(p.Entries, func(e model.Expr) model.Expr { return e.Scale(factor) }), Cone: p.Cone}
	}
	return prop
}
