package lib

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// Sensitivity is Duals together with the reduced cost of each variable: the rate at which the optimum
// moves with the bound that the variable is at. It is 0 between the bounds, and for a whole variable,
// which is held at its value. Both come from one solve, so they fit each other where they are not unique.
func Sensitivity(ctx context.Context, m *model.Model, x []float64, o run.Options) (duals run.Duals, reducedCosts []float64, err error) {
	defer contain(&err)
	if len(x) != len(m.Vars) {
		duals, err = Duals(ctx, m, x, o)
		return duals, nil, err
	}
	stated, bounded := withBoundsAsRows(m, x)
	all, err := Duals(ctx, stated, x, o)
	if err != nil {
		return nil, nil, err
	}
	places := make(map[*model.Constraint]int, len(stated.Constraints))
	for i := range stated.Constraints {
		places[&stated.Constraints[i]] = i
	}
	reducedCosts = make([]float64, len(m.Vars))
	for _, d := range all {
		i, outermost := places[d.Constraint]
		if outermost && i >= len(m.Constraints) {
			reducedCosts[bounded[i-len(m.Constraints)]] += d.Rates[0]
			continue
		}
		if outermost {
			d.Constraint = &m.Constraints[i]
		}
		duals = append(duals, d)
	}
	return duals, reducedCosts, nil
}

// withBoundsAsRows states each bound that may bind at x as a last constraint, and returns their variables.
func withBoundsAsRows(m *model.Model, x []float64) (*model.Model, []model.Var) {
	// A point that is optimal only to the gap may stand this far, relatively, from a bound that binds.
	const near = 1e-3
	stated := *m
	stated.Vars, stated.Constraints = slices.Clone(m.Vars), slices.Clip(m.Constraints)
	var bounded []model.Var
	for j := range stated.Vars {
		v, e := &stated.Vars[j], model.Var(j).Expr()
		state := func(p model.Prop) {
			stated.Constraints = append(stated.Constraints, model.Constraint{Prop: p, Pos: v.Pos})
			bounded = append(bounded, model.Var(j))
		}
		reach := near * max(1, math.Abs(x[j]))
		switch {
		case v.Discrete():
			continue
		case v.Lower == v.Upper:
			state(e.Is(v.Lower))
			v.Lower, v.Upper = loosened(v.Lower), -loosened(-v.Upper)
			continue
		}
		if x[j]-v.Lower <= reach {
			state(e.NoLessThan(v.Lower))
			v.Lower = loosened(v.Lower)
		}
		if v.Upper-x[j] <= reach {
			state(e.NoMoreThan(v.Upper))
			v.Upper = -loosened(-v.Upper)
		}
	}
	return &stated, bounded
}

// loosened moves a lower bound out of the way of its row. It keeps the sign, on which a model's convexity may rest.
func loosened(lower float64) float64 {
	if lower > 0 {
		return lower / 2
	}
	return 2*lower - 1
}
