package cuts

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/mip/sample"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

// Every cut of every family, chosen or not, is maximised over each assignment of the integers.
func TestCutsKeepEveryIntegerPoint(t *testing.T) {
	made := map[string]int{}
	for seed := range uint64(corpus.Trials(150, 5000)) {
		p := sample.Linear(rand.New(rand.NewPCG(seed, 2)), 7, int(seed%4))
		box, lp := domain.New(domain.Constraints{Vars: p.Vars, Rows: p.Rows}), simplex.New(p.Vars, p.Rows)
		if !box.Propagate() {
			continue
		}
		f := NewFinder(lp, box, len(p.Rows))
		var all []conic.Row
		for round := 0; round < 4 && lp.Solve(t.Context(), 0, math.Inf(1)) == simplex.Optimal; round++ {
			f.begin(t.Context())
			f.longest = math.MaxInt
			for _, s := range separators {
				before := len(f.found)
				s.find(f)
				made[s.name] += len(f.found) - before
			}
			for _, c := range f.found {
				all = append(all, c.Row)
			}
			lp.AddRows(f.choose(10)...)
		}
		for q := range sample.Assignments(p) {
			if cut, excess := deepest(t, q, all); excess > 1e-6 {
				t.Fatalf("seed %d: %v cuts %g into %v", seed, cut, excess, q.Vars)
			}
		}
	}
	for _, s := range separators {
		if made[s.name] == 0 {
			t.Errorf("no %s cut was made", s.name)
		}
	}
}

// deepest returns the cut that some point of a linear program violates most.
func deepest(t *testing.T, p *conic.Problem, cuts []conic.Row) (worst conic.Row, excess float64) {
	lp := simplex.New(p.Vars, p.Rows)
	for _, cut := range cuts {
		for j := range p.Vars {
			lp.SetCost(j, 0)
		}
		for _, term := range cut.Terms {
			lp.SetCost(int(term.Var), -term.Coef)
		}
		if lp.Solve(t.Context(), 0, math.Inf(1)) != simplex.Optimal {
			break
		}
		if over := (conic.Affine{Terms: cut.Terms}.Value(lp.X()) - cut.Upper) / max(1, math.Abs(cut.Upper)); over > excess {
			worst, excess = cut, over
		}
	}
	return worst, excess
}

// Neighbours round a pentagon exclude each other. No clique sees that at most two can be chosen.
func TestZeroHalfCutsAnOddCycle(t *testing.T) {
	vars := slices.Repeat([]conic.Variable{{Upper: 1, Cost: -1, Integer: true}}, 5)
	var rows []conic.Row
	for j := range int32(5) {
		next := (j + 1) % 5
		rows = append(rows, conic.Row{Terms: []conic.Term{{Var: min(j, next), Coef: 1}, {Var: max(j, next), Coef: 1}}, Lower: math.Inf(-1), Upper: 1})
	}
	lp := simplex.New(vars, rows)
	lp.Solve(t.Context(), 0, math.Inf(1))
	f := NewFinder(lp, domain.New(domain.Constraints{Vars: vars, Rows: rows}), len(rows))
	f.begin(t.Context())
	f.longest = math.MaxInt
	f.zeroHalves()
	lp.AddRows(f.choose(10)...)
	if status := lp.Solve(t.Context(), 0, math.Inf(1)); status != simplex.Optimal || math.Abs(lp.Objective()+2) > 1e-9 {
		t.Errorf("%v at %v, want -2", status, lp.Objective())
	}
}
