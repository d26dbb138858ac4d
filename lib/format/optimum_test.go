package format_test

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

func checkOptimum(t *testing.T, what string, m *model.Model, want float64) {
	t.Helper()
	result, err := lib.Solve(t.Context(), m, run.Options{})
	if err != nil {
		t.Fatalf("%s: %v", what, err)
	}
	if result.Status != conic.Optimal || math.Abs(result.Objective-want) > 1e-4*max(1, math.Abs(want)) {
		t.Errorf("%s: %v at %v, want %v", what, result.Status, result.Objective, want)
	}
}

// checkRoundTrips writes m in each format with one of the endings, reads it back and solves it.
func checkRoundTrips(t *testing.T, name string, m *model.Model, want float64, endings string) {
	t.Helper()
	for ending := range strings.FieldsSeq(endings) {
		text, _ := write(t, "m"+ending, m)
		checkOptimum(t, name+" as "+ending, read(t, "m"+ending, text), want)
	}
}

func TestRoundTripsKeepTheOptimum(t *testing.T) {
	checkRoundTrips(t, "knapsack", knapsack(), knapsackOptimum, ".mps .lp .cbf .nl .mof.json")
	checkRoundTrips(t, "discs", discs(), 6, ".mps .lp .cbf .dat-s .nl .mof.json")
	checkRoundTrips(t, "gated", gated(t), 2, ".mps .lp .mof.json")
	checkRoundTrips(t, "blocks", read(t, "m.dat-s", sample(t, "blocks.dat-s")), 2*math.Sqrt2, ".cbf .dat-s .mof.json")

	// The most that ‖(u, u)‖ can be under a^0.2 b^0.3 c^0.5 with a + b + c = 1 has a, b, c at the weights.
	m := &model.Model{}
	x, weights := variables(m, 4, 0), []float64{0.2, 0.3, 0.5}
	m.Require("", x[0].Plus(x[1]).Plus(x[2]).AtMost(model.Constant(1)))
	m.Require("", model.Member{Entries: append(x, x[3]), Cone: model.Cone{Kind: model.DualPowCone, Weights: weights}})
	m.Objective = model.Objective{Expr: x[3], Maximize: true}
	checkRoundTrips(t, "power cone", m, 1/math.Sqrt2, ".cbf .mof.json .nl")
}

func TestAWideRangeKeepsItsNearSide(t *testing.T) {
	var m model.Model
	x := m.NewReal("x", 0, 9)
	m.Require("", model.And{x.NoLessThan(-1e17), x.NoMoreThan(1.5)})
	m.Maximize(x)
	checkRoundTrips(t, "wide range", &m, 1.5, ".mps .lp .nl")
}

func TestMathOptFormatsSetsOfMatrices(t *testing.T) {
	// The function's first row is t, and its other rows are constants.
	for _, c := range []struct {
		set, sense, constants string
		want                  float64
	}{
		{`"Scaled", "set": {"type": "PositiveSemidefiniteConeTriangle", "side_dimension": 2}`, "min", "4, 2", 4},
		{`"ScaledPositiveSemidefiniteConeTriangle", "side_dimension": 2`, "min", "4, 2", 4},
		{`"LogDetConeTriangle", "side_dimension": 2`, "max", "2, 4, 2, 6", 2 * math.Log(5)},
		{`"LogDetConeSquare", "side_dimension": 2`, "max", "1, 4, 2, 2, 6", math.Log(20)},
		{`"NormSpectralCone", "row_dim": 2, "column_dim": 3`, "min", "3, 0, 4, 0, 0, 1", 5},
		{`"NormNuclearCone", "row_dim": 2, "column_dim": 3`, "min", "3, 0, 4, 0, 0, 1", 6},
	} {
		checkOptimum(t, c.set, read(t, "m.mof.json", fmt.Sprintf(`{"version": {"major": 1}, "variables": [{"name": "t"}],
			"objective": {"sense": %q, "function": {"type": "Variable", "name": "t"}},
			"constraints": [{"set": {"type": %s}, "function": {"type": "VectorAffineFunction", "constants": [0, %s],
				"terms": [{"output_index": 1, "scalar_term": {"coefficient": 1, "variable": "t"}}]}}]}`, c.sense, c.set, c.constants)), c.want)
	}
}

func TestPublicFilesKeepTheirOptima(t *testing.T) {
	const linear = ".mps .lp .cbf .nl .mof.json"
	for name, endings := range map[string]string{
		"netlib/boeing2.mps.gz": linear, "miplib/flugpl.mps.gz": linear, "maros/HS118.mps.gz": ".mps .lp .nl .mof.json",
		"sdplib/truss1.dat-s.gz": ".cbf .dat-s .mof.json", "cblib/example1.cbf.gz": ".cbf .dat-s .mof.json",
		"cblib/beck751.cbf.gz": ".cbf .mof.json", "nl/syn05m.nl.gz": ".nl .mof.json",
	} {
		for _, entry := range corpus.Entries(t, filepath.Dir(name)) {
			if filepath.Base(entry.Path) == filepath.Base(name) {
				m, err := format.ReadFile(entry.Path)
				if err != nil {
					t.Fatal(err)
				}
				checkRoundTrips(t, name, m, entry.Objective, endings)
			}
		}
	}
}
