package lib_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// statusWithOnly solves for a point with every constraint and bound removed but the culprits.
func statusWithOnly(t *testing.T, build func() *model.Model, culprits []run.Culprit) conic.Status {
	m := build()
	m.Objective = model.Objective{}
	listed := func(name, relation string) bool {
		return slices.ContainsFunc(culprits, func(c run.Culprit) bool { return c.Name == name && strings.Contains(c.Text, relation) })
	}
	for i := range m.Vars {
		v := &m.Vars[i]
		if v.Kind != model.Boolean && !listed(v.Name, ">=") {
			v.Lower = math.Inf(-1)
		}
		if v.Kind != model.Boolean && !listed(v.Name, "<=") {
			v.Upper = math.Inf(1)
		}
	}
	m.Walk(func(b *model.Block) {
		b.Constraints = slices.DeleteFunc(b.Constraints, func(c model.Constraint) bool { return !listed(c.Name, "") })
	})
	result, err := lib.Solve(t.Context(), m, run.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	return result.Status
}

func TestConflictsAreInfeasibleAndIrreducible(t *testing.T) {
	conflicts := 0
	eachSeed(t, corpus.Trials(120, 1000), func(t *testing.T, seed int) {
		build := func() *model.Model {
			m, count := randomConvexModel(seed, 8), 0
			if seed%2 == 0 {
				m = randomModel(seed, false)
			}
			m.Walk(func(b *model.Block) {
				for i := range b.Constraints {
					count++
					b.Constraints[i].Name = fmt.Sprintf("c%d", count)
				}
			})
			return m
		}
		culprits, err := lib.Conflict(t.Context(), build(), run.Options{Threads: 1})
		if feasible := !math.IsInf(optimum(t, build(), "auto"), 1); feasible != (err != nil) {
			t.Fatalf("feasible: %v, but Conflict says: %v", feasible, err)
		} else if feasible {
			return
		}
		conflicts++
		if status := statusWithOnly(t, build, culprits); status != conic.Infeasible {
			t.Errorf("the conflict %v is %s", culprits, status)
		}
		for i, c := range culprits {
			if status := statusWithOnly(t, build, slices.Delete(slices.Clone(culprits), i, i+1)); status != conic.Optimal {
				t.Errorf("without %s the conflict %v is %s", c.Text, culprits, status)
			}
		}
	})
	if conflicts < 20 {
		t.Errorf("only %d models were infeasible", conflicts)
	}
}
