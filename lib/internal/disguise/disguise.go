// Package disguise rewrites a model without changing its meaning, to show whether an answer or
// a speed depends on how the model is written.
package disguise

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/conic-gdp/gdp/lib/internal/rewrite"
	"github.com/conic-gdp/gdp/lib/model"
)

// Ways says what to change.
type Ways struct {
	// Shuffle renames and reorders variables, constraints, terms, disjunctions and cases.
	Shuffle bool
	// Expand multiplies out the squares of affine expressions.
	Expand bool
	// VarDecades and RowDecades scale each continuous variable and each row by up to so many powers of ten.
	VarDecades, RowDecades float64
	// Shift moves the origin of each continuous variable by up to this much, in its old units.
	Shift float64
	// Repeat states some constraints twice.
	Repeat bool
	// FarBounds turns the bounds of continuous variables into rows, and declares bounds of ±1e9.
	FarBounds bool
	// Flip maximises the negative of what is minimised, and the other way round.
	Flip bool
}

const farBound = 1e9

type disguiser struct {
	Ways
	*rand.Rand
}

// Apply returns m in the disguise that the seed draws.
func (w Ways) Apply(m *model.Model, seed uint64) *model.Model {
	d := disguiser{w, rand.New(rand.NewPCG(seed, 0))}
	out := (&rewrite.Rewriter{Images: d.images(m), Expr: d.expr, Prop: d.prop}).Model(m)
	if d.FarBounds {
		d.loosenBounds(out)
	}
	if d.Flip {
		out.Objective.Expr = out.Objective.Expr.Scale(-1)
		out.Objective.Maximize = !out.Objective.Maximize
	}
	out.Walk(d.rearrange)
	for i := 0; w.Shuffle && i < len(out.Vars); i++ {
		out.Vars[i].Name = fmt.Sprintf("v%d", i)
	}
	return out
}

func (d disguiser) factor(decades float64) float64 { return math.Pow(10, decades*(2*d.Float64()-1)) }

func (d disguiser) images(m *model.Model) []rewrite.Image {
	images := rewrite.Identity(len(m.Vars))
	shuffle(d, images)
	for i := range images {
		if !m.Vars[i].Discrete() {
			images[i].Scale, images[i].Shift = d.factor(d.VarDecades), d.Shift*(2*d.Float64()-1)
		}
	}
	return images
}

func shuffle[T any](d disguiser, items []T) {
	if d.Ways.Shuffle {
		d.Rand.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	}
}

func (d disguiser) loosenBounds(m *model.Model) {
	for i := range m.Vars {
		v, x := &m.Vars[i], model.Var(i).Expr()
		if v.Discrete() || !(max(-v.Lower, v.Upper) < farBound) {
			continue
		}
		m.Require("", d.prop(x.AtLeast(model.Constant(v.Lower)), true))
		m.Require("", d.prop(x.AtMost(model.Constant(v.Upper)), true))
		v.Lower, v.Upper = -farBound, farBound
	}
}

func (d disguiser) rearrange(b *model.Block) {
	for _, c := range b.Constraints {
		if d.Repeat && d.IntN(3) == 0 {
			b.Constraints = append(b.Constraints, c)
		}
	}
	shuffle(d, b.Constraints)
	shuffle(d, b.Disjunctions)
	shuffle(d, b.Conditionals)
	for _, choice := range b.Disjunctions {
		shuffle(d, choice.Cases)
	}
}

func (d disguiser) prop(prop model.Prop, required bool) model.Prop {
	switch p := prop.(type) {
	case model.And:
		shuffle(d, p)
	case model.Or:
		shuffle(d, p)
	case model.Count:
		shuffle(d, p.Of)
	}
	if required {
		return rewrite.Scaled(prop, d.factor(d.RowDecades))
	}
	return prop
}

func (d disguiser) expr(e model.Expr) model.Expr {
	shuffle(d, e.Calls)
	if !d.Expand {
		return e
	}
	var sum model.Sum
	sum.Add(1, model.Expr{Const: e.Const, Linear: e.Linear})
	for _, t := range e.Calls {
		if c := t.Call; c.Func == model.Pow && c.Params[0] == 2 && c.Args[0].IsAffine() {
			sum.Add(t.Coef, expandedSquare(c.Args[0]))
		} else {
			sum.Add(1, model.Expr{Calls: []model.CallTerm{t}})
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
