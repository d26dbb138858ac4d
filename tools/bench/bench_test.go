package main

import (
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

func TestEachFamilyDrawsDistinctSolvableInstances(t *testing.T) {
	for family, sizes := range map[string]map[string]string{
		"socp": {"K": "4", "D": "4", "n": "3"}, "exp": {"K": "4", "D": "4", "n": "3"},
		"kmeans": {"K": "3", "N": "8", "n": "2"}, "logistic": {"N": "8", "n": "2"},
	} {
		instances, err := (&bench{seeds: 2, sizes: sizes}).instances(family)
		if err != nil {
			t.Fatal(err)
		}
		var optima []float64
		for _, instance := range instances {
			m, err := instance.load(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			plain, err := lib.Solve(t.Context(), m, run.Options{Threads: 1})
			if err != nil || plain.Status != conic.Optimal {
				t.Fatalf("%s: %+v, %v", instance.name, plain, err)
			}
			optima = append(optima, plain.Objective)
		}
		if optima[0] == optima[1] {
			t.Errorf("two seeds of %s give one instance", family)
		}
	}
}

func TestReport(t *testing.T) {
	var out strings.Builder
	if err := benchmark(t.Context(), strings.Fields("-seeds 2 -set K=2 -set n=2 socp"), &out); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(out.String(), "socp: 2 of 2 solved") {
		t.Errorf("the report is:\n%s", out.String())
	}
}
