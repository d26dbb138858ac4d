package units

import (
	"math"

	"github.com/conic-gdp/gdp/lib/model"
)

// looksConvex reports whether an objective is squares and products of single variables in which no product
// outweighs its two squares. Every convex quadratic does look so, and few others.
func looksConvex(m *model.Model) bool {
	const rounding = 1e-9
	sense := 1.0
	if m.Objective.Maximize {
		sense = -1
	}
	squares := make([]float64, len(m.Vars))
	for _, t := range m.Objective.Expr.Calls {
		coef, u, v, ok := plainProduct(t)
		if !ok {
			return false
		}
		if u == v {
			squares[u] += sense * coef
		}
	}
	for _, t := range m.Objective.Expr.Calls {
		coef, u, v, _ := plainProduct(t)
		if squares[u] < 0 || u != v && !(math.Abs(coef) <= (2+rounding)*math.Sqrt(squares[u]*squares[v])) {
			return false
		}
	}
	return true
}

// plainProduct recognises coef·u·v for two variables, which may be the same.
func plainProduct(t model.CallTerm) (coef float64, u, v model.Var, ok bool) {
	c := t.Call
	if c.Func != model.Mul && (c.Func != model.Pow || c.Params[0] != 2) {
		return 0, 0, 0, false
	}
	a, b := c.Args[0], c.Args[len(c.Args)-1]
	if len(a.Linear) != 1 || len(b.Linear) != 1 || !a.IsAffine() || !b.IsAffine() {
		return 0, 0, 0, false
	}
	return t.Coef * a.Linear[0].Coef * b.Linear[0].Coef, a.Linear[0].Var, b.Linear[0].Var, true
}
