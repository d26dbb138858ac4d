package reform

import (
	"fmt"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	mostHullCuts = 12
	// A point nearer to the hull than leastDepth, relative to its size, is not cut off.
	leastDepth = 1e-4
	// A cut's coefficients below smallestCoef of the largest are dropped before its side is found.
	smallestCoef = 1e-6
)

// addHullCuts strengthens the draft, a reformulation of m, by the cutting planes of Sawaya and
// Grossmann (2005). The optimum of its relaxation is projected on the hull relaxation, and the
// direction of that step is the cut's normal. The cut's side is the proved least value of the
// normal over the hull, so an inexact projection cannot make it invalid.
func (f *flattener) addHullCuts(m *model.Model) error {
	if len(f.Disjunctions) > 0 {
		return nil // a disjunction kept whole has no relaxation to cut
	}
	hull, err := Apply(f.ctx, m, Options{Method: Hull, SolveForBounds: f.SolveForBounds})
	if err != nil {
		return err
	}
	shared := sharedVars(m)
	for round := 1; round <= mostHullCuts; round++ {
		relaxed, ok := f.optimum(&f.Model)
		if !ok {
			break
		}
		nearest, ok := f.optimum(projection(hull, shared, relaxed.X))
		if !ok {
			break
		}
		normal, deep := direction(shared, relaxed.X, nearest.X)
		if !deep {
			break
		}
		support := *hull
		support.Objective = model.Objective{Expr: normal}
		least, ok := f.optimum(&support)
		side := least.Bound - solveMargin*max(1, math.Abs(least.Bound))
		if !ok || normal.Value(relaxed.X) >= side {
			break
		}
		f.add(normal.AtLeast(model.Constant(side)), model.Constraint{}, func() string { return fmt.Sprintf("cut %d from the hull", round) })
	}
	return nil
}

func (f *flattener) optimum(m *model.Model) (conic.Result, bool) {
	result, err := solver.Solve(f.ctx, lower.Relaxed(m), conic.Options{})
	return result, err == nil && result.Status == conic.Optimal
}

// sharedVars returns the variables that stand in a disjunction or indicate one of its cases.
func sharedVars(m *model.Model) varSet {
	var vars []model.Var
	m.Walk(func(b *model.Block) {
		for _, d := range b.Disjunctions {
			vars = append(vars, usedBy(d.Cases...)...)
			for _, c := range d.Cases {
				vars = append(vars, c.Indicator.Var)
			}
		}
	})
	return newVarSet(vars)
}

// projection is the problem of finding the point of m whose vars are nearest to those of x.
func projection(m *model.Model, vars varSet, x []float64) *model.Model {
	near := &model.Model{Vars: slices.Clip(m.Vars), Block: model.Block{Constraints: slices.Clip(m.Constraints)}}
	near.Objective.Expr = near.AddVar(model.Free("distance")).Expr()
	entries := []model.Expr{near.Objective.Expr}
	for _, v := range vars {
		entries = append(entries, v.Expr().Minus(model.Constant(x[v])))
	}
	near.Require("", model.Member{Entries: entries, Cone: model.Cone{Kind: model.SOCone}})
	return near
}

// direction returns the step between two points, scaled to a largest coefficient of 1, and
// whether it is long enough to cut along.
func direction(vars varSet, from, to []float64) (normal model.Expr, deep bool) {
	largest := 0.0
	for _, v := range vars {
		step := math.Abs(to[v] - from[v])
		largest = max(largest, step)
		deep = deep || step > leastDepth*max(1, math.Abs(from[v]))
	}
	for _, v := range vars {
		if coef := (to[v] - from[v]) / largest; math.Abs(coef) > smallestCoef {
			normal.Linear = append(normal.Linear, model.Term{Coef: coef, Var: v})
		}
	}
	return normal, deep
}
