package disjunctive_test

import (
	"fmt"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/disjunctive"
)

func TestMixedProblemsAgreeWithBruteForce(t *testing.T) {
	verdicts, trials := map[conic.Status]int{}, corpus.Trials(150, 2000)
	for seed := range uint64(trials) {
		p := mixed(seed)
		optimum, known := bruteForce(t, p)
		if !known {
			continue
		}
		for i, q := range []*conic.Problem{p, shuffled(p, seed)} {
			r := disjunctive.Solve(t.Context(), q, conic.Options{})
			judge(t, fmt.Sprintf("seed %d, order %d", seed, i), q, r, optimum)
			verdicts[r.Status]++
		}
	}
	t.Log(verdicts)
	if verdicts[conic.Optimal] < trials || verdicts[conic.Infeasible] == 0 || verdicts[conic.Unbounded] == 0 {
		t.Errorf("too few of some verdict were tried: %v", verdicts)
	}
}

func TestSymmetricProblemsAgreeWithBruteForce(t *testing.T) {
	for seed := range uint64(corpus.Trials(3, 30)) {
		for flaw := range flaws {
			p := twins(seed, flaw)
			if optimum, known := bruteForce(t, p); known {
				q := shuffled(p, seed)
				judge(t, fmt.Sprintf("seed %d, flaw %d", seed, flaw), q, disjunctive.Solve(t.Context(), q, conic.Options{}), optimum)
			}
		}
	}
}
