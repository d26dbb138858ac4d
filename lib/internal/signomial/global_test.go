package signomial_test

import (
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
