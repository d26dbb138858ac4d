package proof

import (
	"math"
	"testing"

	"github.com/conic-gdp/gdp/solver/conic"
)

func variable(j int32) conic.Affine { return conic.Affine{Terms: []conic.Term{{Coef: 1, Var: j}}} }

func TestMultipliersOutsideTheirConeProveNothing(t *testing.T) {
	// The only point has x = 1, on the cone's boundary, and costs 0. Huge multipliers that
	// miss the cone by a part in 10¹³ would make that 0.1.
	p := &conic.Problem{
		Vars:  []conic.Variable{{Lower: 1, Upper: 1}},
		Cones: []conic.Cone{{Kind: conic.SOC, Entries: []conic.Affine{{Const: 1}, variable(0)}}},
	}
	d := NewDuals(p)
	copy(d.Cones[0], []float64{1e12 - 0.1, -1e12})
	if bound := New(p).Bound([]float64{1}, d, Units{}); bound > 0 {
		t.Errorf("the bound is %v", bound)
	}
}

func TestASmallReducedCostOfAFreeVariable(t *testing.T) {
	// Minimise x subject to x ≥ 1 as a row. The multiplier should be 1.
	p := &conic.Problem{
		Vars: []conic.Variable{{Lower: math.Inf(-1), Upper: math.Inf(1), Cost: 1}},
		Rows: []conic.Row{{Terms: variable(0).Terms, Lower: 1, Upper: math.Inf(1)}},
	}
	for excess, proves := range map[float64]bool{0: true, 1e-12: true, 1e-8: true, 1e-5: false} {
		d := NewDuals(p)
		d.Rows[0] = 1 + excess
		if bound := New(p).Bound([]float64{1}, d, Units{}); bound > 1 || (bound > 1-1e-7) != proves {
			t.Errorf("a multiplier %g too large gives the bound %v", excess, bound)
		}
	}
}

func TestAPointWellUnderTheBoundWithdrawsIt(t *testing.T) {
	for _, c := range [][3]float64{{1, 2, 1}, {1 + 1e-7, 1, 1}, {1.1, 1, math.Inf(-1)}, {1, math.Inf(1), 1}} {
		if got := Trusted(c[0], c[1]); got != c[2] {
			t.Errorf("a bound of %v beside a cost of %v becomes %v", c[0], c[1], got)
		}
	}
}

func TestAnUnfinishedSolveMakesNoAllowance(t *testing.T) {
	// Minimise x subject to x + y/10⁹ ≥ 1 and y − w = 0, with w ≤ 10⁹ as a row. The optimum is 0,
	// far from the point (1, 0, 0), at which the multipliers miss by a part in 10⁹.
	inf := math.Inf(1)
	p := &conic.Problem{
		Vars: []conic.Variable{{Upper: inf, Cost: 1}, {Upper: inf}, {Upper: inf}},
		Rows: []conic.Row{
			{Terms: []conic.Term{{Coef: 1, Var: 0}, {Coef: 1e-9, Var: 1}}, Lower: 1, Upper: inf},
			{Terms: []conic.Term{{Coef: 1, Var: 1}, {Coef: -1, Var: 2}}},
			{Terms: variable(2).Terms, Lower: -inf, Upper: 1e9},
		},
	}
	r := NewRecord(p)
	r.OfferBound(Units{})
	r.TrialX[0], r.TrialDuals.Rows[0] = 1, 1
	r.OfferBound(Units{})
	r.OfferPoint()
	if result := r.Result(conic.TimeLimit); result.Bound != 0 || result.Objective != 1 {
		t.Errorf("the bound is %v beside a cost of %v", result.Bound, result.Objective)
	}
}
