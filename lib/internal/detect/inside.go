package detect

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// An argument within edgeWidth of zero counts as on the edge of its domain, and is moved to insideBy.
const edgeWidth, insideBy = 1e-7, 1e-9

// Inside moves a point of m just off the places where a logarithm's argument or a divisor is
// zero. Cones are closed, so an optimum that m only approaches is found at such a place.
// The point that comes back has to be checked again.
func Inside(m *model.Model, point []float64) []float64 {
	moved := slices.Clone(point)
	visit := func(e model.Expr) {
		eachCall(e, func(c *model.Call) {
			if c.Func != model.Log && (c.Func != model.Pow || c.Params[0] >= 0) {
				return
			}
			// A curved argument, such as a product, is moved through its own arguments.
			edges := []model.Expr{c.Args[0]}
			eachCall(c.Args[0], func(inner *model.Call) { edges = append(edges, inner.Args...) })
			for _, edge := range edges {
				if math.Abs(c.Args[0].Value(moved)) <= edgeWidth && edge.IsAffine() && !stepInside(m, moved, edge) {
					stepInside(m, moved, edge.Scale(-1))
				}
			}
		})
	}
	visit(m.Objective.Expr)
	m.Walk(func(b *model.Block) {
		for _, c := range b.Constraints {
			leaves, _ := leavesOf(c.Prop)
			for _, leaf := range leaves {
				for _, side := range sidesOf(leaf) {
					visit(side)
				}
			}
		}
	})
	return moved
}

// stepInside makes an affine e positive, if it is on the edge, by moving one variable within its
// bounds. It reports false if none can be moved.
func stepInside(m *model.Model, x []float64, e model.Expr) bool {
	value := e.Value(x)
	if math.Abs(value) > edgeWidth || value >= insideBy/2 {
		return true
	}
	for _, t := range e.Linear {
		to, v := x[t.Var]+(insideBy-value)/t.Coef, &m.Vars[t.Var]
		if !v.Discrete() && v.Lower <= to && to <= v.Upper {
			x[t.Var] = to
			return true
		}
	}
	return false
}
