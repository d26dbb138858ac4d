package spatial

import (
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/mip"
)

// relaxed returns the worker's problem for a factorable one, within a box that intervals have narrowed.
// It has the same variables first.
func relaxed(p *nonlinear.Problem, box []interval.Interval) *mip.Problem {
	t := &mip.Terms{Problem: *p, Needed: p.Sides(box)}
	t.Rows, t.Cones, t.OuterCost = nil, nil, conic.Affine{}
	q := &mip.Problem{Problem: conic.Problem{Offset: p.OuterCost.Const}, Terms: t}
	for j, v := range p.Vars {
		q.Vars = append(q.Vars, conic.Variable{Lower: box[j].Lo, Upper: box[j].Hi, Integer: v.Integer})
	}
	for _, term := range p.OuterCost.Terms {
		q.Vars[term.Var].Cost = term.Coef
	}
	if slices.Equal(p.Cost.Terms, p.OuterCost.Terms) {
		// The domain keeps that cost below the cutoff, so its variables are free to be presolved.
		t.Cost = conic.Affine{}
	}
	parts := make([]conic.Case, max(len(p.Cases), 1))
	for _, r := range p.Rows {
		switch defined := func(t conic.Term) bool { return int(t.Var) >= p.Decisions }; {
		case r.Outer:
			parts[r.When].Rows = append(parts[r.When].Rows, r.Row)
		case r.When != nonlinear.Always || slices.ContainsFunc(r.Terms, defined):
			// Any other exact row is among the outer ones too, and would only keep its variables from the presolve.
			t.Rows = append(t.Rows, r)
		}
	}
	for _, c := range p.Cones {
		parts[c.When].Cones = append(parts[c.When].Cones, c.Cone)
	}
	q.Rows, q.Cones = append(parts[nonlinear.Always].Rows, sums(p, t.Needed)...), parts[nonlinear.Always].Cones
	for c := 1; c < len(parts); c++ {
		q.AddCase(p.Cases[c], parts[c].Rows, parts[c].Cones)
	}
	added := len(q.Vars) - len(p.Vars)
	t.Vars, t.Needed = append(slices.Clip(p.Vars), make([]nonlinear.Variable, added)...), append(t.Needed, make(nonlinear.Sides, added)...)
	return q
}

// sums returns the rows of the sums that are arguments of other definitions.
func sums(p *nonlinear.Problem, needed nonlinear.Sides) (rows []conic.Row) {
	for _, d := range p.Defs {
		if v := p.Vars[d.Var]; d.Op == nonlinear.Linear && v.Owner == nonlinear.Always && needed[d.Var]&^v.Covered != 0 {
			terms := append(slices.Clone(d.Sum.Terms), conic.Term{Var: d.Var, Coef: -1})
			slices.SortFunc(terms, func(a, b conic.Term) int { return int(a.Var - b.Var) })
			rows = append(rows, conic.Row{Terms: terms, Lower: -d.Sum.Const, Upper: -d.Sum.Const})
		}
	}
	return rows
}
