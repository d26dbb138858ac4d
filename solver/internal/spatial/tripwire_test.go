package spatial

import (
	"math"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/internal/tripwire"
	"github.com/conic-gdp/gdp/solver/conic"
)

// The problem is to maximise x·y on x + y ≤ 4, at (2, 2). A faulty outer row x ≤ 1 loses that point.
func TestTheTripwireNamesTheStepThatAFaultyRowMisleads(t *testing.T) {
	for limit, want := range map[float64]string{3: "", 1: "interval propagation"} {
		side := nonlinear.Variable{Interval: interval.Of(0, 3)}
		cost := conic.Affine{Terms: []conic.Term{{Coef: -1, Var: 2}}}
		p := &nonlinear.Problem{
			Vars: []nonlinear.Variable{side, side, {Interval: interval.Reals()}}, Decisions: 2,
			Defs: []nonlinear.Def{{Op: nonlinear.Mul, Var: 2, A: 0, B: 1}},
			Rows: []nonlinear.Row{
				{Row: conic.Row{Terms: []conic.Term{{Coef: 1, Var: 0}, {Coef: 1, Var: 1}}, Lower: math.Inf(-1), Upper: 4}, Exact: true, Outer: true},
				{Row: conic.Row{Terms: []conic.Term{{Coef: 1, Var: 0}}, Lower: math.Inf(-1), Upper: limit}, Outer: true},
			},
			Cost: cost, OuterCost: cost, Cases: make([]conic.Literal, 1),
		}
		wire := tripwire.New([]float64{2, 2}, -4)
		Solve(t.Context(), nonlinear.Request{Problem: p, Options: conic.Options{Threads: 1, Tripwire: wire}})
		if err := wire.Err(); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("with x ≤ %g: %v", limit, err)
		}
	}
}
