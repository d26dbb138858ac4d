package signomial

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/conic-gdp/gdp/lib/model"
)

// form is a model in the making, whose first variables are those of a program.
type form struct {
	*Program
	out *model.Model
	// to and within are the block being written and its case, or nil; origin is the constraint in hand.
	to     *model.Block
	within *model.Case
	origin model.Constraint
	counts map[string]int
}

func (p *Program) newForm() form {
	out := &model.Model{Vars: slices.Clone(p.vars), Objective: p.source.Objective}
	return form{Program: p, out: out, to: &out.Block, counts: map[string]int{}}
}

// disjunctions restates the choices of a block, and has fill write each case.
func (f *form) disjunctions(b *block, fill func(*block)) {
	to, within := f.to, f.within
	for _, c := range b.choices {
		d := *c.Disjunction
		d.Cases = mapped(d.Cases, func(c *model.Case) *model.Case {
			return &model.Case{Name: c.Name, Indicator: c.Indicator, Pos: c.Pos}
		})
		for i, inner := range c.blocks {
			f.to, f.within, f.origin = &d.Cases[i].Block, d.Cases[i], model.Constraint{Pos: d.Cases[i].Pos}
			fill(inner)
		}
		to.Disjunctions = append(to.Disjunctions, &d)
	}
	f.to, f.within = to, within
}

// inBoxes has fill write each block, given the ranges that hold in it. If tight is set, these
// are narrowed by the rows and become the bounds of the variables.
func (f *form) inBoxes(ctx context.Context, b *block, outer *box, tight bool, fill func(*block, *box)) {
	ranges := f.newBox(outer)
	if tight {
		ranges.tighten(b.rows, func() bool { return ctx.Err() != nil })
	}
	if ranges.empty {
		f.never()
	}
	for v, r := range ranges.vars {
		if outer == nil || slices.Contains(b.bases, v) {
			f.out.Vars[v].Lower, f.out.Vars[v].Upper = r.Lo, r.Hi
		}
	}
	fill(b, ranges)
	f.disjunctions(b, func(inner *block) { f.inBoxes(ctx, inner, ranges, tight, fill) })
}

// helper adds a free variable to the block in hand, and numbers it among those of its stem.
func (f *form) helper(stem string) model.Var {
	f.counts[stem]++
	variable := model.Free(stem + "[" + strconv.Itoa(f.counts[stem]) + "]")
	variable.Helper, variable.Pos = true, f.origin.Pos
	v := f.out.AddVar(variable)
	if f.within != nil {
		f.within.Locals = append(f.within.Locals, v)
	}
	return v
}

func (f *form) require(p model.Prop, note string) {
	f.to.Constraints = append(f.to.Constraints, model.Constraint{Prop: p, Pos: f.origin.Pos, Note: note})
}

// row compares e with zero.
func (f *form) row(e model.Expr, rel model.Relation, note string) {
	right := model.Constant(0 - e.Const)
	e.Const = 0
	f.require(model.Compare{Left: e, Right: right, Rel: rel}, note)
}

func (f *form) never() { f.row(model.Constant(1), model.AtMost, "no point meets these constraints") }

// above requires w ≥ exp(z).
func (f *form) above(w model.Var, z model.Expr, note string) {
	f.require(model.Member{Cone: model.Cone{Kind: model.ExpCone}, Entries: []model.Expr{w.Expr(), model.Constant(1), z}}, note)
}

// below requires a sum of positive terms to be at most exp(limit), for an affine limit.
func (f *form) below(terms []term, limit model.Expr, note string) {
	if len(terms) == 1 {
		f.row(terms[0].log().Minus(limit), model.AtMost, note)
		return
	}
	var total model.Sum
	for _, t := range terms {
		z := t.log().Minus(limit)
		if z.IsConstant() {
			total.AddConstant(math.Exp(z.Const))
			continue
		}
		share := f.helper("share")
		f.above(share, z, note)
		total.AddTerm(1, share)
	}
	total.AddConstant(-1)
	f.row(total.Expr(), model.AtMost, note)
}

// unitOf returns a power of ten that is near the typical value of a monomial, or 1 if that will do.
// A cone or a tangent whose entries are of like size keeps its digits.
func unitOf(powers model.Expr, ranges *box) float64 {
	r := ranges.of(powers)
	decades := math.Round(min(max(middle(r.Lo, r.Hi)/math.Ln10, -150), 150))
	if math.Abs(decades) <= 2 {
		return 1
	}
	return math.Pow10(int(decades))
}
