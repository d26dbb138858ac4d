package outer

import (
	"math"
	"testing"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

func variable(j int32, coef float64) conic.Affine {
	return conic.Affine{Terms: []conic.Term{{Var: j, Coef: coef}}}
}

// In each problem the cuts alone reach the integer optimum, which the plain relaxation lies well below.
func TestIntegerCutsCloseTheGap(t *testing.T) {
	inf := math.Inf(1)
	height := conic.Variable{Upper: inf, Cost: 1}
	binary := func(cost float64) conic.Variable { return conic.Variable{Upper: 1, Cost: cost, Integer: true} }
	for name, c := range map[string]struct {
		p    conic.Problem
		want float64
	}{
		// x² − 4x + 3z with x ≤ 10z is least at x = 2.
		"perspective": {conic.Problem{
			Vars:  []conic.Variable{height, {Upper: 10, Cost: -4}, binary(3)},
			Rows:  []conic.Row{{Terms: []conic.Term{{Var: 1, Coef: 1}, {Var: 2, Coef: -10}}, Lower: -inf}},
			Cones: []conic.Cone{{Kind: conic.RSOC, Entries: []conic.Affine{variable(0, 1), {Const: 0.5}, variable(1, 1)}}},
		}, -1},
		// z + 2/z is least at 1 and 2.
		"secant": {conic.Problem{
			Vars:  []conic.Variable{height, {Lower: 1, Upper: 9, Cost: 1, Integer: true}},
			Cones: []conic.Cone{{Kind: conic.RSOC, Entries: []conic.Affine{variable(1, 1), variable(0, 1), {Const: 2}}}},
		}, 3},
		// ‖(3a, 4b, 12c)‖ − 2a − 3.5b − 5c is least at (1, 1, 0).
		"polymatroid": {conic.Problem{
			Vars:  []conic.Variable{height, binary(-2), binary(-3.5), binary(-5)},
			Cones: []conic.Cone{{Kind: conic.SOC, Entries: []conic.Affine{variable(0, 1), variable(1, 3), variable(2, 4), variable(3, 12)}}},
		}, -0.5},
	} {
		p := Lift(&c.p)
		cutter, lp := NewCutter(p, domain.New(domain.Constraints{Vars: p.Vars})), simplex.New(p.Vars, p.Rows)
		cuts := cutter.Seed(nil)
		for round := 0; round < 100 && len(cuts) > 0; round++ {
			lp.AddRows(cuts...)
			if status := lp.Solve(t.Context(), 0, inf); status != simplex.Optimal {
				t.Fatalf("%s: %v", name, status)
			}
			cuts = cutter.Separate(nil, lp.X(), 1e-7)
		}
		if math.Abs(lp.Objective()-c.want) > 1e-4 {
			t.Errorf("%s: the bound is %v, want %v", name, lp.Objective(), c.want)
		}
	}
}
