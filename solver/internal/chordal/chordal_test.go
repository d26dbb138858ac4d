package chordal_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/chordal"
	"github.com/conic-gdp/gdp/solver/internal/ipm"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
)

// maxCut returns the relaxation of a cut in a random sparse graph: with a matrix variable if free is
// set, and otherwise its dual, in which the matrix is zero off the graph.
func maxCut(r *rand.Rand, free bool) *conic.Problem {
	p := &conic.Problem{Cones: []conic.Cone{{Kind: conic.PSD}}}
	variable := func(cost float64) []conic.Term {
		p.Vars = append(p.Vars, conic.Variable{Lower: math.Inf(-1), Upper: math.Inf(1), Cost: cost})
		return []conic.Term{{Coef: 1, Var: int32(len(p.Vars) - 1)}}
	}
	n, density := 20+r.IntN(15), 1+2*r.Float64()
	for i := range n {
		for j := range i + 1 {
			var e conic.Affine
			weight := 0.0
			if r.Float64()*float64(n) < density {
				weight = r.NormFloat64()
			}
			switch {
			case free && i == j:
				e.Const = 1
			case free:
				e.Terms = variable(weight)
			case i == j:
				e.Terms = variable(1)
			default:
				e.Const = weight
			}
			p.Cones[0].Entries = append(p.Cones[0].Entries, e)
		}
	}
	return p
}

func TestThePointAndTheDualsProveTheOriginal(t *testing.T) {
	for seed := range corpus.Trials(30, 500) {
		p := maxCut(rand.New(rand.NewPCG(uint64(seed), 1)), seed%2 == 0)
		d := chordal.Decompose(t.Context(), p, math.Inf(1))
		if d == nil || len(d.Problem.Cones) < 2 {
			t.Fatalf("seed %d: no cliques", seed)
		}
		r := ipm.Solve(t.Context(), d.Problem, conic.Options{})
		if r.Status != conic.Optimal {
			t.Fatalf("seed %d: %v", seed, r.Status)
		}
		x, duals, check := d.Point(r.X), d.Duals(r.Duals), proof.New(p)
		if x == nil || duals == nil {
			t.Fatalf("seed %d: no completion", seed)
		}
		if violation := check.Violation(x); violation > 1e-6 {
			t.Errorf("seed %d: the point misses by %g", seed, violation)
		}
		if bound := check.Bound(x, duals, proof.Units{}); !(conic.RelativeGap(check.Objective(x), bound) <= conic.DefaultGap) {
			t.Errorf("seed %d: the cost is %g and the duals prove %g", seed, check.Objective(x), bound)
		}
	}
}
