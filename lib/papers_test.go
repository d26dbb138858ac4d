package lib_test

import (
	"math"
	"testing"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// Each of the five papers behind gdp has a small example here, so that its figures are checked
// with no collection of models at hand.

// published is a model with a relaxation's bound and the optimum, to the digits that the paper prints.
type published struct {
	text, using             string
	bound, optimum, rounded float64
}

func (p published) check(t *testing.T) {
	t.Helper()
	m, o := load(t, p.text), run.Options{Using: p.using, Threads: 1}
	relaxed, err := lib.Relax(t.Context(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	if !math.IsNaN(p.bound) && !(math.Abs(relaxed.Bound-p.bound) <= p.rounded) {
		t.Errorf("%s\nthe bound of %s is %g, want %g", p.text, p.using, relaxed.Bound, p.bound)
	}
	if got := rptOptimum(t, m, o).Objective; math.Abs(got-p.optimum) > p.rounded {
		t.Errorf("%s\nthe optimum by %s is %g, want %g", p.text, p.using, got, p.optimum)
	}
}

// Bernal and Grossmann, Table 1: the hull of a cone is its perspective, in the same cone. Two
// units share a load of 3. A unit that is on to the degree y costs y·f(x/y), which is least at x/y = 2.
func TestPaperOnConicDisjunctions(t *testing.T) {
	units := func(curve, fixed string) string {
		return `var x[1..2] in [0, 3]; var cost[1..2] in [0, 30]; bool on[1..2]; sum(x) == 3
			for i in 1..2 { when on[i] { cost[i] >= ` + curve + ` } else { x[i] == 0; cost[i] == 0 } }
			minimize sum(cost) + ` + fixed + ` * sum(on)`
	}
	e2 := math.Exp(2)
	published{units("x[i]^2", "4"), "hull", 12, 12.5, 1e-3}.check(t)
	published{units("exp(x[i])", "exp(2)"), "hull", 3 * e2, 2 * (math.Exp(1.5) + e2), 1e-3}.check(t)
}

// Bertsimas, de Moor, den Hertog, Koukouvinos and Zhen, "A novel algorithm…": problem (8), and the toy problem.
func TestPaperOnReformulationPerspectification(t *testing.T) {
	published{"var a in [0, 1]; var b; maximize a * b - (b - 2)^2 / 4", "rpt + convex", 3, 3, 1e-3}.check(t)
	if got := rptBound(t, rptFile(t, "../examples/rpt_toy.gdp"), "convex"); math.Abs(got-19.778) > 5e-4 {
		t.Errorf("the toy problem has the bound %g, want 19.778", got)
	}
}

// The same authors, "Cone product reformulation…": Examples 1 and 7.
func TestPaperOnConeProducts(t *testing.T) {
	const overAPowerCone = "var a, b >= 0; a^0.25 * b^0.75 >= 1; minimize a * b + a + b"
	published{overAPowerCone, "rpt + linear", 1.7548, 2.2341, 1e-4}.check(t)
	published{overAPowerCone, "rpt + all", 2.2341, 2.2341, 1e-4}.check(t)
	published{"var a >= 4; var b, c; exp(-c) <= b; b * exp(a) <= 5; minimize a * c", "rpt + all", 9.56, 9.56, 5e-3}.check(t)
}

// Dehghani Filabadi and Chen, Table 2: the optima of P1 and P8. The bounds printed there are not all valid.
func TestPaperOnSignomials(t *testing.T) {
	published{"var a, b in [1, 10]; a * b >= 8; minimize 6*a^2 - 2.5*a*b + 4*b^2", "secp", math.NaN(), 58.385, 2e-3}.check(t)
	published{"var a, b, c in [0.5, 10]; a * (b + c) >= 1; minimize a + b + c", "secp", math.NaN(), 2, 1e-4}.check(t)
}

// Kian, Berk and Gürler, Example 2: a product with the exponents 2, 3 and 3 takes three cones.
func TestPaperOnMinimalConicReformulations(t *testing.T) {
	m := load(t, "var a, b, c in [0, 2]; var t >= 0; t^8 <= a^2 * b^3 * c^3; maximize t")
	o := run.Options{SOCPowers: true, Threads: 1}
	summary, err := lib.Classify(t.Context(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	if cones := summary.Size.Cones; len(cones) != 1 || cones[model.RSOCone] != 3 {
		t.Errorf("the cones are %v, want 3 RSOC", cones)
	}
	if got := rptOptimum(t, m, o).Objective; math.Abs(got-2) > 1e-5 {
		t.Errorf("the optimum is %g, want 2", got)
	}
}
