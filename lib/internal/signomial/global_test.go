package signomial_test

import (
	"math"
	"testing"

	"github.com/conic-gdp/gdp/solver/conic"
)

func TestPublishedOptimaAreProved(t *testing.T) {
	for _, p := range published {
		for _, using := range []string{"auto", "secp"} {
			result := solve(t, loadPublished(t, p.name), using)
			if result.Status != conic.Optimal || differ(result.Objective, p.optimum) || p.secant == p.optimum && result.Nodes > 1 {
				t.Errorf("%s using %s: %s at %g after %d nodes, want %g", p.name, using, result.Status, result.Objective, result.Nodes, p.optimum)
			}
		}
	}
}

func TestAllMethodsAgree(t *testing.T) {
	trials, found, reached := 0, 0, 0
	eachSeed(t, 15, func(t *testing.T, s sketch) {
		reference := solve(t, s.Model, "factorable")
		want := cost(s.Model, reference.Objective)
		if reference.Status != conic.Optimal {
			t.Fatalf("factorable ends as %s: %s", reference.Status, reference.Reason)
		}
		for _, x := range s.feasiblePoints() {
			if exceeds(want, cost(s.Model, s.Objective.Expr.Value(x))) {
				t.Errorf("%v beats the optimum %g", x, reference.Objective)
			}
		}
		for _, using := range []string{"auto", "secp"} {
			if result := solve(t, s.Model, using); result.Status != conic.Optimal || differ(result.Objective, reference.Objective) {
				t.Errorf("%s ends as %s at %g (%s), factorable at %g", using, result.Status, result.Objective, result.Reason, reference.Objective)
			}
		}
		local := solve(t, s.Model, "sequential")
		if weak, strong := bound(t, s.Model, "ecp"), bound(t, s.Model, "secp"); exceeds(weak, strong) || exceeds(strong, want) || exceeds(cost(s.Model, local.Bound), want) {
			t.Errorf("the least cost is %g, but ecp gives %g, secp %g and sequential %g", want, weak, strong, cost(s.Model, local.Bound))
		}
		if trials++; local.X != nil {
			found++
		}
		if !differ(local.Objective, reference.Objective) {
			reached++
		}
	})
	if t.Logf("of %d sequences %d found a point and %d the optimum", trials, found, reached); found < trials*9/10 || reached < trials*3/4 {
		t.Fail()
	}
}

func TestAwkwardPrograms(t *testing.T) {
	for name, c := range map[string]struct {
		text    string
		methods []string
		want    float64
	}{
		"a variable that may be zero": {
			"var x in [0, 4]; var y in [1, 2]; minimize x^1.5 * y - 3 * x", []string{"auto"}, -4},
		"a variable that is zero in one case": {
			`var x in [0, 9]; var t >= 0; var z in [1, 4]; minimize t + 3 / z; x + z >= 5
			disjunction d { case off { x == 0 }; case on { x >= 1; t >= 2 * x^0.6 * z^0.5 } }`, []string{"auto", "secp", "sequential"}, 4.75},
		"a base in a case that cannot hold": {
			`var x, y in [1, 4]; minimize x^0.5 * y - x
			disjunction d { case far { x - y >= 5; (x - y)^0.5 * y >= 1 }; case near { x <= 2 * y } }`, []string{"auto", "secp", "sequential"}, math.Sqrt2 - 2},
		"no bounds, where only products give a proof": {
			"var x, y >= 1; minimize x^2 * y^2 - 3 * x * y^0.5 + y", []string{"auto"}, -1.25},
		"a divisor that only its domain keeps positive": {
			"var x, y in [1, 5]; minimize x^2 / sqrt(x - y)", []string{"auto", "secp"}, 16 / 9.0 * math.Sqrt(3)},
		"equations that the relaxation meets and no point does": {
			"var x, y in [0.1, 10]; x^2 * y + y^2 / x == 3; x^2 * y * y^2 / x == 2.3; minimize x", []string{"auto", "secp", "sequential", "ecp"}, math.Inf(1)},
	} {
		for _, using := range c.methods {
			result, want := solve(t, load(t, c.text), using), conic.Optimal
			if math.IsInf(c.want, 1) {
				want = conic.Infeasible
			} else if using == "sequential" && result.Status == conic.Feasible {
				want = conic.Feasible
			}
			if result.Status != want || want != conic.Infeasible && differ(result.Objective, c.want) {
				t.Errorf("%s, using %s: %s at %g, want %g", name, using, result.Status, result.Objective, c.want)
			}
		}
	}
}

func TestSmallMembersOfTheBenchmarkFamilies(t *testing.T) {
	if result := solve(t, member(t, geometricFamily, 60, 10), "auto"); result.Status != conic.Optimal || result.Class != "geometric program" {
		t.Errorf("the %s ends as %s", result.Class, result.Status)
	}
	if result := solve(t, member(t, sparseFamily, 30, 10), "sequential"); result.Status != conic.Feasible || !(result.Gap < math.Inf(1)) {
		t.Errorf("the sequence ends as %s with a gap of %g", result.Status, result.Gap)
	}
}
