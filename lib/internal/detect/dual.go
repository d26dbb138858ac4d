package detect

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lib/model"
)

// Dual returns the Lagrangian dual of a continuous conic model with an affine objective. For
//
//	minimise cᵀx + c₀   subject to   Aₖx + bₖ ∈ Kₖ
//
// it is: maximise c₀ − Σ ⟨yₖ, bₖ⟩ subject to Σ Aₖᵀyₖ = c and yₖ ∈ Kₖ*. A row or a bound is a cone of one
// entry. Where the model maximises, so that the dual minimises, each yₖ lies in −Kₖ*.
//
// Each constraint of the dual has the name of a variable. The variable that has the name of a
// constraint of the source is that constraint's dual, as Duals gives it.
func (r *Result) Dual() *model.Model {
	primal := r.Model
	d := &dualiser{sign: sideOf(wantedOfObjective(primal.Objective)), columns: make([]model.Sum, len(primal.Vars))}
	d.objective.AddConstant(primal.Objective.Expr.Const)
	first := mapped(primal.Constraints, d.constraint)
	costs := make([]float64, len(primal.Vars))
	for _, t := range primal.Objective.Expr.Linear {
		costs[t.Var] = t.Coef
	}
	for j, v := range primal.Vars {
		d.column(model.Var(j), v, costs[j])
	}
	d.Objective = model.Objective{Expr: d.objective.Expr(), Maximize: !primal.Objective.Maximize}
	r.nameDuals(&d.Model, first)
	return &d.Model
}

// dualiser gathers a dual model.
type dualiser struct {
	model.Model
	// sign is 1 if the primal minimises and −1 if it maximises.
	sign      float64
	objective model.Sum
	columns   []model.Sum
}

// multiplier adds a variable that has the given sign, or any if that is 0, and pairs it with an affine expression.
func (d *dualiser) multiplier(sign, weight float64, e model.Expr, pos model.Pos) model.Var {
	v := model.Free("")
	v.Pos = pos
	if sign*d.sign > 0 {
		v.Lower = 0
	} else if sign != 0 {
		v.Upper = 0
	}
	y := d.AddVar(v)
	d.objective.AddTerm(-weight*e.Const, y)
	for _, t := range e.Linear {
		d.columns[t.Var].AddTerm(weight*t.Coef, y)
	}
	return y
}

// constraint adds the multipliers of a row or a cone, and returns the first.
func (d *dualiser) constraint(c model.Constraint) model.Var {
	if row, ok := c.Prop.(model.Compare); ok {
		return d.multiplier([...]float64{model.AtMost: -1, model.AtLeast: 1, model.Equal: 0}[row.Rel], 1, row.Left.Minus(row.Right), c.Pos)
	}
	m, first := c.Prop.(model.Member), model.Var(len(d.Vars))
	weights := slices.Repeat([]float64{1}, len(m.Entries))
	switch m.Cone.Kind {
	case model.ExpCone:
		m.Cone.Kind = model.DualExpCone
	case model.PowCone:
		m.Cone.Kind = model.DualPowCone
	case model.PSDCone:
		eachEntry(triangleOrder(len(weights)), func(at, i, j int) {
			if i != j {
				weights[at] = 2
			}
		})
	}
	entries := make([]model.Expr, len(m.Entries))
	for i, e := range m.Entries {
		entries[i] = d.multiplier(0, weights[i], e, c.Pos).Expr().Scale(d.sign)
	}
	d.Require("", model.Member{Entries: entries, Cone: m.Cone})
	return first
}

// column adds the constraint of one variable. A bound of zero needs no multiplier: it makes the equation an inequality.
func (d *dualiser) column(j model.Var, v model.Variable, cost float64) {
	rel := model.Equal
	for _, bound := range []struct{ value, side float64 }{{v.Lower, 1}, {v.Upper, -1}} {
		switch {
		case math.IsInf(bound.value, 0):
		case bound.value != 0 || rel != model.Equal:
			d.multiplier(bound.side, 1, j.Expr().Shift(-bound.value), v.Pos)
		case bound.side == d.sign:
			rel = model.AtMost
		default:
			rel = model.AtLeast
		}
	}
	row := model.Compare{Left: d.columns[j].Expr(), Rel: rel, Right: model.Constant(cost)}
	if !row.Left.IsConstant() || cost != 0 {
		d.Require(v.Name, row)
	}
}

// nameDuals names the multipliers after the constraints of the source. A dual that is not one
// multiplier, as that of abs(x) <= 1 is the sum of two, gets a variable and an equation of its own.
func (r *Result) nameDuals(dual *model.Model, first []model.Var) {
	sums := map[[2]int32]*model.Sum{}
	for _, l := range r.links {
		rate, restated := r.rates[l.constraint]
		if !restated {
			rate = model.Constant(1)
		}
		if key := [2]int32{l.constraint, l.slot}; rate.IsConstant() && !r.Transformed() {
			if sums[key] == nil {
				sums[key] = &model.Sum{}
			}
			sums[key].AddTerm(l.coef*rate.Const, first[l.from]+model.Var(l.entry))
		}
	}
	unnamed := "y"
	for i, names := range slotNames(r.source.Constraints) {
		for slot, name := range names {
			for strings.HasPrefix(name, unnamed) {
				unnamed += "_"
			}
			sum := sums[[2]int32{int32(i), int32(slot)}]
			if sum == nil {
				continue
			}
			if e := sum.Expr(); len(e.Linear) == 1 && e.Linear[0].Coef == 1 && dual.Vars[e.Linear[0].Var].Name == "" {
				dual.Vars[e.Linear[0].Var].Name = name
			} else {
				dual.Require("", dual.AddVar(model.Free(name)).Expr().Equals(e))
			}
		}
	}
	count := 0
	for j := range dual.Vars {
		if dual.Vars[j].Name == "" {
			count++
			dual.Vars[j].Name = fmt.Sprintf("%s[%d]", unnamed, count)
		}
	}
}

// slotNames names each entry of the dual of each named constraint. The entries of a cone, and the
// parts of a chain, add an index to the name; those of a matrix add two.
func slotNames(constraints []model.Constraint) [][]string {
	parts, next := map[string]int{}, map[string]int{}
	for _, c := range constraints {
		parts[c.Name]++
	}
	return mapped(constraints, func(c model.Constraint) (names []string) {
		stem := c.Name + "["
		if base, indexed := strings.CutSuffix(c.Name, "]"); indexed {
			stem = base + ","
		}
		m, isMember := c.Prop.(model.Member)
		switch {
		case c.Name == "":
		case !isMember && parts[c.Name] == 1:
			names = []string{c.Name}
		case m.Cone.Kind == model.PSDCone && parts[c.Name] == 1:
			eachEntry(triangleOrder(len(m.Entries)), func(_, i, j int) { names = append(names, fmt.Sprintf("%s%d,%d]", stem, j+1, i+1)) })
		default:
			for range max(1, len(m.Entries)) {
				next[c.Name]++
				names = append(names, fmt.Sprintf("%s%d]", stem, next[c.Name]))
			}
		}
		return names
	})
}
