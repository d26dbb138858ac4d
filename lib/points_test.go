package lib_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

const column = `
param N = 12
var purity[0..N] in [0, 1]; var reflux in [0.1, 9]
purity[0] == 0.3; purity[N] >= 0.97
disjunction stage[t in 1..N] {
  case tray { purity[t] * (1 + purity[t-1] * reflux / (1 + reflux)) == purity[t-1] * (1 + reflux / (1 + reflux)) }
  case none { purity[t] == purity[t-1] }
}
for t in 2..N { stage[t].tray => stage[t-1].tray }
minimize sum(stage[t].tray for t in 1..N) + 1.5 * reflux
`

func TestLocalFindsTheChoicesThatTheSearchProves(t *testing.T) {
	for _, text := range []string{
		column,
		`var size[1..4] in [0, 10]; bool built[1..4]; sum(size) >= 13
		 for i in 1..4 { when built[i] { size[i] >= 1 } else { size[i] == 0 } }
		 minimize sum(i * built[i] + (6 - i) * size[i]^0.6 for i in 1..4)`,
		`var k[1..3] integer in [0, 30]; var x in [0, 9]; k[1] * k[2] + x^2 >= 200; sum(k) <= 40
		 minimize 3 * k[1] + 5 * k[2] + (k[3] - 7.3)^2 + x^2`,
	} {
		proved, err := lib.Solve(t.Context(), load(t, text), run.Options{Threads: 1})
		if err != nil || proved.Status != conic.Optimal {
			t.Fatalf("%s: %+v, %v", text, proved, err)
		}
		found, err := lib.Solve(t.Context(), load(t, text), run.Options{Using: "local", Threads: 1})
		if err != nil || found.Status != conic.Feasible || conic.RelativeGap(proved.Objective, found.Objective) > 1e-4 {
			t.Errorf("%s: got %+v, %v; want %g", text, found, err, proved.Objective)
		}
	}
}

// From this start the local solver ends where the misses are least but not zero.
func TestLocalLeavesAnInfeasibleValley(t *testing.T) {
	m := load(t, "var x in [-9, 9] start -2; var u >= 0 start 3; minimize x; x^2 - u == 1; x + sin(3 * x) / 9 >= 0.5")
	result, err := lib.Solve(t.Context(), m, run.Options{Using: "local", Threads: 1})
	if err != nil || result.X == nil || conic.RelativeGap(1, result.Objective) > 1e-6 {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestWithNoPointLocalSaysWhereItFails(t *testing.T) {
	m := load(t, `var x, y, z in [-9, 9] start -1
		constraint ball: x^2 + y^2 + z^2 <= 3
		constraint far: (x * y + y * z + z * x) / 10 >= 0.4
		constraint root: sqrt(x + 0.5) <= 3`)
	result, err := lib.Solve(t.Context(), m, run.Options{Using: "local", Threads: 1})
	if err != nil || result.X != nil {
		t.Fatalf("got %+v, %v", result, err)
	}
	var told []string
	for _, w := range result.Warnings {
		told = append(told, w.Message)
	}
	for _, want := range []string{"root cannot be evaluated at the start: sqrt(x + 0.5)", "misses far: its sides are 0.3"} {
		if !strings.Contains(strings.Join(told, "\n"), want) {
			t.Errorf("%q is not among %q", want, told)
		}
	}
}

// A sum of products of different variables is least at a corner of the box. The bound of a sparse
// one rests on the cuts of odd cycles, and with binaries its points come from annealing.
func TestSparseProductsAgreeWithTheCorners(t *testing.T) {
	const n = 12
	for seed := range uint64(corpus.Trials(12, 300)) {
		random := rand.New(rand.NewPCG(seed, 0))
		m := &model.Model{}
		for range n {
			v := model.Free("")
			v.Lower = float64(random.IntN(7) - 4)
			v.Upper = v.Lower + float64(1+random.IntN(3))
			if seed%2 == 0 {
				v = model.Bool("")
			}
			m.AddVar(v)
		}
		var cost model.Sum
		centred := func(j int) model.Expr { return model.Var(j).Expr().Shift(-(m.Vars[j].Lower + m.Vars[j].Upper) / 2) }
		for k := range 3 * n {
			cost.Add(random.NormFloat64(), centred(k%n).Times(centred((k+1+random.IntN(n-1))%n)))
		}
		m.Objective.Expr = cost.Expr()
		least, x := math.Inf(1), make([]float64, n)
		for corner := range 1 << n {
			for j, v := range m.Vars {
				x[j] = v.Lower + float64(corner>>j&1)*(v.Upper-v.Lower)
			}
			least = min(least, m.Objective.Expr.Value(x))
		}
		for _, using := range []string{"factorable", "local"} {
			result, err := lib.Solve(t.Context(), m, run.Options{Using: using, Threads: 1})
			exact := using == "factorable" || seed%2 == 0
			if err != nil || result.Bound > least+1e-6 || exact && conic.RelativeGap(least, result.Objective) > 1e-4 {
				t.Errorf("seed %d, %s: got %+v, %v; want %g", seed, using, result, err, least)
			}
		}
	}
}
