package solver_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Minimise t subject to t ≥ ‖(x − 3, y − 4)‖ and x + y ≤ 1: the distance from a point to a half-plane.
func ExampleSolve() {
	const t, x, y = 0, 1, 2
	inf := math.Inf(1)
	problem := &conic.Problem{
		Vars: []conic.Variable{t: {Lower: 0, Upper: inf, Cost: 1}, x: {Lower: -inf, Upper: inf}, y: {Lower: -inf, Upper: inf}},
		Rows: []conic.Row{{Terms: []conic.Term{{Coef: 1, Var: x}, {Coef: 1, Var: y}}, Lower: -inf, Upper: 1}},
		Cones: []conic.Cone{{Kind: conic.SOC, Entries: []conic.Affine{
			{Terms: []conic.Term{{Coef: 1, Var: t}}},
			{Terms: []conic.Term{{Coef: 1, Var: x}}, Const: -3},
			{Terms: []conic.Term{{Coef: 1, Var: y}}, Const: -4},
		}}},
	}
	result, err := solver.Solve(context.Background(), problem, conic.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: distance %.4f, y = %.2f, dual of the row %.3f\n", result.Status, result.Objective, result.X[y], result.Duals.Rows[0])
	// Output: optimal: distance 4.2426, y = 1.00, dual of the row -0.707
}
