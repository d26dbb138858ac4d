package lib_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/internal/disguise"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// wireAt writes a point to a file for the option tripwire.
func wireAt(t *testing.T, m *model.Model, x []float64) string {
	values := map[string]float64{}
	for i, v := range m.Vars {
		values[v.Name] = x[i]
	}
	text, err := json.Marshal(map[string]any{"variables": values})
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "point.json")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFlattenedModelsKeepTheirOptimumWhenRecovered(t *testing.T) {
	eachSeed(t, corpus.Trials(40, 600), func(t *testing.T, seed int) {
		m := randomModel(seed, seed%2 == 0)
		want := optimum(t, m, "auto")
		flat, _, err := lib.Reformulate(t.Context(), m, run.Options{Using: []string{"bigm", "bigm", "mbigm", "hull"}[seed%4], Threads: 1})
		if err != nil {
			t.Fatal(err)
		}
		flat = disguise.Ways{Shuffle: true, RowDecades: 1, Repeat: seed%3 == 0}.Apply(flat, uint64(seed))
		given, err := lib.Solve(t.Context(), flat, run.Options{Threads: 1, Recover: new(false)})
		if err != nil {
			t.Fatal(err)
		}
		o := run.Options{Threads: 1, Recover: new(true), Using: []string{"auto", "hull", "branch"}[seed%3]}
		if given.X != nil {
			o.Tripwire = wireAt(t, flat, given.X)
		}
		result, err := lib.Solve(t.Context(), flat, o)
		if err != nil {
			t.Fatal(err)
		}
		if got := cost(t, flat, result, result.Objective); exceeds(got, want) || exceeds(want, got) {
			t.Errorf("recovered, it solves to %g and not %g", got, want)
		}
		written, err := lib.Recover(flat)
		if err != nil {
			t.Fatal(err)
		}
		if got := optimum(t, reread(t, written), "auto"); exceeds(got, want) || exceeds(want, got) {
			t.Errorf("written with disjunctions, it solves to %g and not %g", got, want)
		}
	})
}

func TestExplainListsWhatWasRecovered(t *testing.T) {
	m := load(t, `var x[1..2] in [0, 10]
var first[1..2] binary
minimize (x[1] - 5)^2 + (x[2] - 5)^2
x[1] + 3 <= x[2] + 13 * (1 - first[1])
x[2] + 3 <= x[1] + 13 * (1 - first[2])
sum(first) == 1`)
	for _, wanted := range []bool{true, false} {
		var o run.Options
		if !wanted {
			o.Recover = &wanted
		}
		text, err := lib.Explain(t.Context(), m, o)
		if err != nil || strings.Contains(text, "1 disjunction whose binaries sum to one") != wanted {
			t.Errorf("with recovery %t: %v\n%s", wanted, err, text)
		}
	}
}
