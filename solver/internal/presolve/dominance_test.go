package presolve

import (
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Of the first three binaries at most one is 1, and the second is both dearer and heavier than the first.
func TestDominatedColumnGoesUnlessItIsKept(t *testing.T) {
	p := &conic.Problem{Rows: []conic.Row{
		{Terms: []conic.Term{{Var: 0, Coef: 1}, {Var: 1, Coef: 1}, {Var: 2, Coef: 1}}, Lower: -inf, Upper: 1},
		{Terms: []conic.Term{{Var: 0, Coef: 3}, {Var: 1, Coef: 4}, {Var: 2, Coef: 6}, {Var: 3, Coef: 5}, {Var: 4, Coef: 4}}, Lower: -inf, Upper: 12},
	}}
	for _, cost := range []float64{-3, -2, -5, -4, -3} {
		p.Vars = append(p.Vars, conic.Variable{Upper: 1, Cost: cost, Integer: true})
	}
	if got := Reduce(t.Context(), p, Options{Integer: true}).Columns; !slices.Equal(got, []int32{0, 2, 3, 4}) {
		t.Errorf("columns %v are left", got)
	}
	for kept := range 2 {
		keep := make([]bool, len(p.Vars))
		keep[kept] = true
		if q := Reduce(t.Context(), p, Options{Integer: true, Keep: keep}).Problem; len(q.Vars) != len(p.Vars) || q.Vars[1].Upper != 1 {
			t.Errorf("with column %d kept, %v are left", kept, q.Vars)
		}
	}
}
