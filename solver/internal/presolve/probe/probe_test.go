package probe

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/mip/sample"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

func optimum(t *testing.T, vars []conic.Variable, rows []conic.Row) float64 {
	lp := simplex.New(vars, rows)
	lp.Solve(t.Context(), 0, math.Inf(1))
	return lp.DualBound()
}

func TestEachAssignmentKeepsItsOptimum(t *testing.T) {
	tighter := 0
	for seed := range uint64(corpus.Trials(100, 3000)) {
		p := sample.Linear(rand.New(rand.NewPCG(seed, 9)), 6, int(seed%4))
		q := Strengthen(t.Context(), p, nil).Problem
		for fixed := range sample.Assignments(p) {
			want, got := optimum(t, fixed.Vars, p.Rows), math.Inf(1)
			if q != nil {
				vars := append([]conic.Variable(nil), q.Vars...)
				for j, v := range fixed.Vars {
					vars[j].Lower, vars[j].Upper = max(vars[j].Lower, v.Lower), min(vars[j].Upper, v.Upper)
				}
				got = optimum(t, vars, q.Rows)
			}
			if got != want && !(math.Abs(got-want) < 1e-6) {
				t.Fatalf("seed %d: %v became %v at %v", seed, want, got, fixed.Vars)
			}
		}
		if q != nil && optimum(t, q.Vars, q.Rows) > optimum(t, p.Vars, p.Rows)+1e-3 {
			tighter++
		}
	}
	if tighter == 0 {
		t.Error("no relaxation became tighter")
	}
}
