package lib_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// overEveryCone draws a bounded model that holds each cone, and the origin inside it.
func overEveryCone(seed int) string {
	r := rand.New(rand.NewPCG(uint64(seed), 7))
	pattern := `var x in [-3, 4]; var y >= -2; var z <= 5; var u in [0, 3]; var v in [-1, 0]; var w
		constraint row: # <= 1
		constraint chain: -1 <= # <= 2
		constraint level: w == #
		constraint size: norm([y, z, w], 1) <= 6
		constraint growth: exp(#) <= 3
		constraint soc: (2 + #, #, #, #) in SOC
		constraint rsoc: (1 + #, 1 + #, #) in RSOC
		constraint primal: (3 + #, 1 + #, #) in EXP
		constraint other: (2 + #, #, -1 + #) in dual(EXP)
		constraint pow: (1 + #, 2 + #, #) in POW(0.3)
		constraint pows: (1 + #, 2 + #, 1 + #, #, #) in dual(POW(0.2, 0.3, 0.5))
		constraint psd: [[1 + #, x, y], [x, 2 + #, z], [y, z, 2 + #]] in PSD
		` + []string{"minimize # + 2 + (#)^2", "maximize # - 1"}[seed%2]
	for strings.Contains(pattern, "#") {
		var terms []string
		for _, name := range []string{"x", "y", "z", "u", "v"} {
			terms = append(terms, fmt.Sprintf("%.2f * %s", r.NormFloat64(), name))
		}
		pattern = strings.Replace(pattern, "#", strings.Join(terms, " + "), 1)
	}
	return pattern
}

func TestThePrintedDualHasTheOptimumAndTheDuals(t *testing.T) {
	options := run.Options{Threads: 1}
	eachSeed(t, corpus.Trials(20, 500), func(t *testing.T, seed int) {
		m := load(t, overEveryCone(seed))
		primal, err := lib.Solve(t.Context(), m, options)
		if err != nil || primal.Status != conic.Optimal {
			t.Fatal(seed, primal, err)
		}
		duals, err := lib.Duals(t.Context(), m, primal.X, options)
		if err != nil {
			t.Fatal(seed, err)
		}
		dual, _, err := lib.DualModel(t.Context(), m, options)
		if err != nil {
			t.Fatal(seed, err)
		}
		var script strings.Builder
		if _, err := format.Write(&script, "dual.gdp", dual); err != nil {
			t.Fatal(seed, err)
		}
		dual = load(t, script.String())
		result, err := lib.Solve(t.Context(), dual, options)
		if err != nil || result.Status != conic.Optimal || conic.RelativeGap(result.Objective, primal.Objective) > 1e-6 {
			t.Fatalf("seed %d: the dual gives %v (%v), and the model %v", seed, result, err, primal.Objective)
		}
		for _, name := range strings.Fields("row chain level size growth soc rsoc primal other pow pows psd") {
			rates := duals.Of(name)
			for k, rate := range rates {
				variable := name
				if name == "psd" {
					variable += []string{"[1,1]", "[1,2]", "[2,2]", "[1,3]", "[2,3]", "[3,3]"}[k]
				} else if len(rates) > 1 {
					variable += fmt.Sprintf("[%d]", k+1)
				}
				if v, found := dual.Lookup(variable); !found || math.Abs(result.X[v]-rate) > 5e-3*max(1, math.Abs(rate)) {
					t.Errorf("seed %d: %s is not its dual, %g", seed, variable, rate)
				}
			}
		}
	})
}
