package plan

import (
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// fixing builds the continuous model of the constraints that are in force at a point.
type fixing struct {
	model.Model
	source *model.Model
	x      []float64
	duals  []run.Dual
	// owners gives the place in duals of each constraint of the model.
	owners []int
}

func inForce(m *model.Model, x []float64) *fixing {
	f := &fixing{x: x, source: m, Model: model.Model{Vars: slices.Clone(m.Vars), Objective: m.Objective}}
	for i := range f.Vars {
		if v := &f.Vars[i]; v.Discrete() {
			v.Kind, v.Lower, v.Upper = model.Continuous, x[i], x[i]
		}
	}
	f.block(&m.Block)
	return f
}

func (f *fixing) block(b *model.Block) {
	for i := range b.Constraints {
		f.parts(&b.Constraints[i], b.Constraints[i].Prop)
	}
	for _, d := range b.Disjunctions {
		for _, c := range d.Cases {
			if c.Indicator.True(f.x) {
				f.block(&c.Block)
			}
		}
	}
	for _, c := range b.Conditionals {
		if model.Shortfall(c.Condition, f.x) <= model.Tolerance {
			f.block(&c.Then)
		} else {
			f.block(&c.Else)
		}
	}
}

func (f *fixing) parts(c *model.Constraint, prop model.Prop) {
	switch p := prop.(type) {
	case model.Compare:
		f.add(c, p, 1, p.Left, p.Right)
	case model.Member:
		f.add(c, p, len(p.Entries), p.Entries...)
	case model.And:
		for _, q := range p {
			f.parts(c, q)
		}
	case model.Or:
		f.someOf(c, p, 1)
	case model.Count:
		if p.Rel == model.AtLeast {
			f.someOf(c, p.Of, p.K)
		}
	}
}

// someOf keeps as many of the operands that hold as are needed, taking first those that the
// fixed variables settle, since they bind nothing.
func (f *fixing) someOf(c *model.Constraint, operands []model.Prop, needed int) {
	var binding []model.Prop
	for _, q := range operands {
		if model.Shortfall(q, f.x) > model.Tolerance {
			continue
		}
		probe := fixing{source: f.source, x: f.x}
		probe.parts(c, q)
		if len(probe.Constraints) == 0 {
			needed--
		} else {
			binding = append(binding, q)
		}
	}
	for _, q := range binding[:min(len(binding), max(needed, 0))] {
		f.parts(c, q)
	}
}

// add records a part. One on discrete variables alone has rates of zero and stays out of the model.
func (f *fixing) add(c *model.Constraint, part model.Prop, rates int, sides ...model.Expr) {
	moves := false
	for _, e := range sides {
		e.EachVar(func(v model.Var) { moves = moves || !f.source.Vars[v].Discrete() })
	}
	if moves {
		f.Constraints = append(f.Constraints, model.Constraint{Name: c.Name, Prop: part, Pos: c.Pos})
		f.owners = append(f.owners, len(f.duals))
	}
	f.duals = append(f.duals, run.Dual{Constraint: c, Part: part, Rates: make([]float64, rates)})
}
