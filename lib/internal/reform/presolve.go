package reform

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// draft is a conic model under rewriting, with a box around its feasible points.
type draft struct {
	model.Model
	box
}

// newDraft copies a conic model, lifting out the rows that are common to all the cases of a disjunction.
func newDraft(m *model.Model) *draft {
	return &draft{Model: model.Model{Vars: slices.Clone(m.Vars), Objective: m.Objective, Block: lifted(m.Block)}}
}

func (d *draft) addVar(v model.Variable) model.Var {
	v.Helper = true
	added := d.AddVar(v)
	d.grow(d.Vars)
	return added
}

// prune tightens the box and drops the cases that it shows to be impossible.
func (d *draft) prune(ctx context.Context) {
	d.grow(d.Vars)
	d.settle(&d.Block, func() bool { return ctx.Err() != nil })
	if !d.empty && ctx.Err() == nil {
		d.dropImpossible(&d.Block)
	}
	if d.empty {
		d.Block = model.Block{Constraints: []model.Constraint{{
			Prop: model.Constant(0).AtLeast(model.Constant(1)), Note: "the bounds that follow from the constraints leave no point",
		}}}
	}
}

func (d *draft) dropImpossible(b *model.Block) {
	for _, disjunction := range b.Disjunctions {
		disjunction.Cases = slices.DeleteFunc(disjunction.Cases, func(c *model.Case) bool {
			possible := d.try(c, func() { d.dropImpossible(&c.Block) })
			if !possible {
				d.ruleOut(c)
			}
			return !possible
		})
	}
}

// ruleOut fixes to false the indicator of a case and those of the cases within it.
func (d *draft) ruleOut(c *model.Case) {
	if v := &d.Vars[c.Indicator.Var]; c.Indicator.Negated {
		v.Lower = 1
	} else {
		v.Upper = 0
	}
	for _, local := range c.Locals {
		d.Vars[local].Lower, d.Vars[local].Upper = 0, 0
	}
	for _, inner := range c.Disjunctions {
		for _, innerCase := range inner.Cases {
			d.ruleOut(innerCase)
		}
	}
}

// lifted returns a copy of the block, with its own disjunctions and cases, in which a row that
// stands in every case of a disjunction stands once beside it instead.
func lifted(b model.Block) model.Block {
	out := model.Block{Constraints: slices.Clip(b.Constraints)}
	for _, d := range b.Disjunctions {
		own := *d
		own.Cases = make([]*model.Case, len(d.Cases))
		for i, c := range d.Cases {
			ownCase := *c
			ownCase.Block = lifted(c.Block)
			own.Cases[i] = &ownCase
		}
		if common := commonRows(own.Cases); len(common) > 0 {
			for i, c := range own.Cases {
				var kept []model.Constraint
				for _, constraint := range c.Constraints {
					if !common.has(constraint) {
						kept = append(kept, constraint)
					} else if i == 0 {
						out.Constraints = append(out.Constraints, constraint)
					}
				}
				c.Constraints = kept
			}
		}
		out.Disjunctions = append(out.Disjunctions, &own)
	}
	return out
}

// commonRows finds the rows of every case. With a single case they might hold its local variables.
func commonRows(cases []*model.Case) rowSet {
	if len(cases) < 2 {
		return nil
	}
	var common rowSet
	for i, c := range cases {
		shared := rowSet{}
		for _, constraint := range c.Constraints {
			if row, ok := constraint.Prop.(model.Compare); ok && (i == 0 || common.has(constraint)) {
				shared[hash(row.Left)] = append(shared[hash(row.Left)], row)
			}
		}
		common = shared
		if len(common) == 0 {
			break
		}
	}
	return common
}

// rowSet holds rows by the hash of their left sides.
type rowSet map[uint64][]model.Compare

func (s rowSet) has(c model.Constraint) bool {
	row, ok := c.Prop.(model.Compare)
	return ok && slices.ContainsFunc(s[hash(row.Left)], func(other model.Compare) bool {
		return other.Rel == row.Rel && other.Right.Const == row.Right.Const && sameAffine(other.Left, row.Left)
	})
}

func sameAffine(a, b model.Expr) bool { return a.Const == b.Const && slices.Equal(a.Linear, b.Linear) }

// hash mixes the terms of affine expressions in the manner of FNV-1a, a word at a time.
func hash(exprs ...model.Expr) uint64 {
	const prime = 1099511628211
	var h uint64
	for _, e := range exprs {
		h = (h ^ math.Float64bits(e.Const+0)) * prime
		for _, t := range e.Linear {
			h = ((h^uint64(t.Var))*prime ^ math.Float64bits(t.Coef)) * prime
			h ^= h >> 32
		}
	}
	return h
}
