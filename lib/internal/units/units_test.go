package units_test

import (
	"math"
	"testing"

	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lib/internal/rewrite"
	"github.com/conic-gdp/gdp/lib/internal/units"
	"github.com/conic-gdp/gdp/lib/model"
)

func load(t *testing.T, text string) *model.Model {
	t.Helper()
	m, err := interp.Load(t.Context(), "test.gdp", text, interp.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestSizesAreReadThroughNonlinearTerms(t *testing.T) {
	m := load(t, `var pressure, bore, flow; bool on
		minimize 1000 * flow + on
		exp(pressure / 1e5) <= 2
		bore^2 <= 1e-8
		when on { pressure * bore <= 1e4 * flow }`)
	change := units.Natural(m)
	if change == nil {
		t.Fatal("the model was left in its own units")
	}
	for i, want := range []float64{1e5, 1e-4, 1e-3, 1} {
		if got := change.Images[i].Scale; math.Abs(math.Log10(got/want)) > 1 {
			t.Errorf("%s has the size %g, want about %g", m.Vars[i].Name, got, want)
		}
	}
	x := []float64{0.3, -1.7, 0.01, 1}
	old := rewrite.Old(change.Images, x)
	if a, b := change.Model.Objective.Expr.Value(x), m.Objective.Expr.Value(old); a != b {
		t.Errorf("the objective is %g in new units and %g in old", a, b)
	}
	if a, b := change.Model.Check(x).Amount, m.Check(old).Amount; a < b || a == 0 {
		t.Errorf("the violation is %g in new units and %g in old", a, b)
	}
}

func TestAFaintRowIsEnlarged(t *testing.T) {
	m := load(t, "var k integer in [0, 9]; maximize k; 1e-7 * k <= 2.5e-7")
	if change := units.Natural(m); change == nil || change.Model.Check([]float64{3}).Amount <= model.Tolerance {
		t.Error("k = 3 hides within the tolerance")
	}
}

func TestOrdinaryModelsKeepTheirUnits(t *testing.T) {
	for _, text := range []string{
		"var x, y in [0, 50]; minimize x + y; (x - 20)^2 + y^2 <= 100 or x * y >= 300",
		"var x, y >= 0; minimize x + y; 1e-6 * x + 1e5 * y >= 1e-4",
	} {
		if units.Natural(load(t, text)) != nil {
			t.Errorf("rescaled: %s", text)
		}
	}
}
