package blocks_test

import (
	"math"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
)

// leaf returns the continuous problem that whole values of the integers select, or nil if they
// do not choose exactly one case of each choice that binds.
func leaf(p *conic.Problem, x []float64) *conic.Problem {
	q := &conic.Problem{Vars: slices.Clone(p.Vars), Offset: p.Offset, Rows: slices.Clone(p.Rows), Cones: slices.Clone(p.Cones)}
	for v := range q.Vars {
		if variable := &q.Vars[v]; variable.Integer {
			if x[v] != math.Round(x[v]) || x[v] < variable.Lower || x[v] > variable.Upper {
				return nil
			}
			variable.Lower, variable.Upper = x[v], x[v]
		}
	}
	var choose func(choices []conic.Choice, want int) bool
	choose = func(choices []conic.Choice, want int) bool {
		for _, choice := range choices {
			count := 0
			for _, c := range choice.Cases {
				chosen := 0
				if (x[c.Indicator.Var] == 1) != c.Indicator.Negated {
					chosen, q.Rows, q.Cones = 1, append(q.Rows, c.Rows...), append(q.Cones, c.Cones...)
				}
				if count += chosen; !choose(c.Choices, chosen) {
					return false
				}
			}
			if count != want {
				return false
			}
		}
		return true
	}
	if !choose(p.Choices, 1) {
		return nil
	}
	return q
}

// bruteForce solves every leaf with the sparse solver. The optimum is +Inf if there is no point
// and −Inf if there is no least one. It is not known if a leaf defeats that solver.
func bruteForce(t *testing.T, p *conic.Problem) (optimum float64, known bool) {
	optimum, known = inf, true
	x, rivals := make([]float64, len(p.Vars)), rivalsOf(p.Choices, map[int][]int32{})
	var visit func(v int)
	visit = func(v int) {
		if v < len(x) {
			for x[v] = p.Vars[v].Lower; p.Vars[v].Integer && x[v] <= p.Vars[v].Upper; x[v]++ {
				if x[v] == 0 || !slices.ContainsFunc(rivals[v], func(u int32) bool { return int(u) < v && x[u] == 1 }) {
					visit(v + 1)
				}
			}
			if !p.Vars[v].Integer {
				visit(v + 1)
			}
		} else if q := leaf(p, x); q != nil && known {
			switch r := ipm.Solve(t.Context(), q, conic.Options{}); r.Status {
			case conic.Optimal:
				optimum = min(optimum, r.Objective)
			case conic.Unbounded:
				optimum = -inf
			default:
				known = r.Status == conic.Infeasible
			}
		}
	}
	visit(0)
	return optimum, known
}

// rivalsOf lists, for each indicator, those that cannot be 1 with it.
func rivalsOf(choices []conic.Choice, rivals map[int][]int32) map[int][]int32 {
	for _, choice := range choices {
		for _, c := range choice.Cases {
			rivalsOf(c.Choices, rivals)
			for _, other := range choice.Cases {
				if v := int(c.Indicator.Var); !c.Indicator.Negated && !other.Indicator.Negated {
					rivals[v] = append(rivals[v], other.Indicator.Var)
				}
			}
		}
	}
	return rivals
}

// judge checks a result against the optimum, and its point and ray against the problem.
func judge(t *testing.T, name string, p *conic.Problem, r conic.Result, optimum float64) {
	t.Helper()
	want := map[float64]conic.Status{inf: conic.Infeasible, -inf: conic.Unbounded}[optimum]
	if !math.IsInf(optimum, 0) {
		want = conic.Optimal
	}
	if r.Status != want || want == conic.Optimal && (!near(r.Objective, optimum) || r.Bound > optimum+1e-6*max(1, math.Abs(optimum))) {
		t.Errorf("%s: %v at %.9g with bound %.9g, but the optimum is %.9g", name, r.Status, r.Objective, r.Bound, optimum)
		return
	}
	if want == conic.Infeasible {
		return
	}
	q := leaf(p, r.X)
	if q == nil {
		t.Errorf("%s: the point chooses no leaf", name)
		return
	}
	check := proof.New(q)
	if miss := check.Violation(r.X); miss > 1e-6 || !near(check.Objective(r.X), r.Objective) {
		t.Errorf("%s: the point misses by %g and costs %g, not %g", name, miss, check.Objective(r.X), r.Objective)
	}
	if want == conic.Unbounded && !check.Ray(r.Ray) {
		t.Errorf("%s: the ray proves nothing", name)
	}
}
