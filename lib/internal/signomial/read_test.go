package signomial_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/internal/signomial"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

func read(t *testing.T, m *model.Model) *signomial.Program {
	t.Helper()
	p, err := signomial.Read(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestReadingKeepsTheValue(t *testing.T) {
	const declared = "var x, y, z in [0.5, 4]; var k integer in [1, 5]; var s in [-1, 2]; var c in [3, 3]\n"
	random := rand.New(rand.NewPCG(1, 1))
	for _, text := range []string{
		"x / y / (z * x^-2) - 3 * sqrt(x * y^3)", "((x^2 * y)^0.25 / z)^-3", "(x + y) * (y - z) * (1 + 1 / x)",
		"(x - y)^3 - (x + 2 * z)^2", "x / (y + z) - (x^2 + y / z)^0.7", "((x + y)^0.5 + z)^-1.5 * (2 * x + 2 * y)^0.3",
		"(x + y + z + 1)^7 - (x - z)^6", "(5 - x)^0.4 * y", "x / (y - 5)", "x / (2 * sqrt(y + z))^3", "(-x)^3 * y + (-2 * y)^-2",
		"k^0.6 * x - x / k + 2 * k", "(s + 2) * x + s", "(s + 1.5)^-2 - c * s + x * c^2", "exp(2 * log(x) - log(y + z) + 1)", "(x^(1/3))^3 - x + y",
		"geomean([x, y + z]) - norm([x, y - z, 1]) + norm([x, y], 3)", "harmonic_mean(x, y) * quad_over_lin([x, z], y) - abs(x * y)",
		"(x + y + z + x * y + y * z + x * z) * (1 / x + 1 / y + 1 / z + x^2 + y^2 + z^2)",
	} {
		m := load(t, declared+"maximize "+text)
		p := read(t, m)
		logs, err := p.InLogarithms(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for range 20 {
			x := sample(random, m)
			y := p.Logs(x)
			want, got := m.Objective.Expr.Value(x), logs.Objective.Expr.Value(y)
			if miss := logs.Check(y); !(math.Abs(got-want) <= 1e-9*max(1, math.Abs(want))) || miss.Amount > 1e-9 {
				t.Fatalf("%s is %g at %v, but in logarithms %g with a violation of %g", text, want, x, got, miss.Amount)
			}
		}
	}
}

func TestGeometricProgramsHaveExactRelaxations(t *testing.T) {
	for text, want := range map[string]float64{
		"var x, y >= 0; minimize x + 4 * y; x * y >= 9":                                   12,
		"var x, y >= 0; maximize x * y; x + 4 * y <= 8":                                   4,
		"var x, y; minimize x^-0.5 + y^-0.5; (x + y)^1.5 <= 8^1.5":                        1,
		"var x, y, z >= 0.1; minimize z; x * y == 16; (x + y)^2 + x * y <= z * sqrt(x*y)": 20,
		"var x, y >= 1; maximize 5 - x / y - y^2; x * y >= y^2 + y":                       2,
	} {
		m := load(t, text)
		if c := read(t, m).Census(); c.Nonconvex != 0 {
			t.Errorf("%s: %d rows are not convex in logarithms", text, c.Nonconvex)
		}
		for _, using := range []string{"ecp", "secp", "sequential"} {
			if got := cost(m, bound(t, m, using)); differ(got, want) {
				t.Errorf("%s: the bound of %s is %g, want %g", text, using, got, want)
			}
			if result := solve(t, m, using); result.Status != conic.Optimal || differ(result.Objective, want) {
				t.Errorf("%s: %s ends as %s at %g", text, using, result.Status, result.Objective)
			}
		}
	}
}

func TestPositivityIsProvedFromConstraints(t *testing.T) {
	for _, text := range []string{
		"var x, y; x >= 1; y >= x; minimize x * y - y^0.5",
		"var x, y >= 0; x * y >= 2; minimize x^3 * y - x * y^0.5",
		"var x >= 0; var y; y >= x^2 + 1; minimize y / x - x * y",
		"var x, y in [1, 9]; x - y >= 1; minimize (x - y)^0.3 * y",
		"var x, y in [1, 9]; minimize x * (x - y)^-0.5",
		"var x in [0, 9]; var t; minimize t; disjunction d { case off { x == 0; t >= 0 }; case on { x >= 1; t >= x^0.6 - x^2 } }",
	} {
		read(t, load(t, text))
	}
}

func TestFixedVariablesMeetAnEquationToRounding(t *testing.T) {
	for _, fixed := range []string{"var a in [2^(1/3) + 1e-12, 2^(1/3) + 1e-12]", "var a in [1, 2]"} {
		m := load(t, fixed+"; var x in [1, 4]; a^3 == 2; minimize a^3 * x^0.5 - x")
		for _, using := range []string{"ecp", "secp", "sequential"} {
			if result := solve(t, m, using); differ(result.Objective, 0) {
				t.Errorf("%s using %s ends as %s at %g", fixed, using, result.Status, result.Objective)
			}
		}
	}
}

func TestWhatIsNoSignomialIsNamed(t *testing.T) {
	for text, want := range map[string][2]string{
		"var x in [1, 2]; var y in [0, 3]\nminimize x^2 - x * y":           {"y may be zero,", "`y >= 1e-6`"},
		"var x in [1, 2]; var y in [-1, 3]\nminimize x - y^3":              {"y may be zero or negative", "`y >= 1e-6`"},
		"var x in [1, 2]; var n integer in [0, 3]\nminimize x - n * x^0.5": {"n may be zero", "`n >= 1`"},
		"var x, y in [1, 2]\nminimize (x - y)^0.5":                         {"x - y may be zero or negative", "`x - y >= 1e-6`"},
		"var x, y in [1, 2]\nminimize x * log(y)":                          {"log(y) is not a product of powers", "factorable"},
		"var x, y in [1, 2]; minimize x^0.5\n(x, y) in SOC":                {"a cone is not a signomial", "factorable"},
		"var x[1..9] in [1, 2]\nminimize (sum(x) - 12)^31":                 {"more than 20000 terms", "factorable"},
	} {
		for _, using := range []string{"ecp", "secp", "sequential"} {
			_, err := lib.Solve(t.Context(), load(t, text), run.Options{Using: using})
			var fault *model.Error
			if !errors.As(err, &fault) || fault.Pos.Line != 2 || !strings.HasPrefix(fault.Message, using) ||
				!strings.Contains(fault.Message, want[0]) || !strings.Contains(fault.Hint, want[1]) {
				t.Errorf("%s using %s: got %#v", text, using, err)
			}
		}
	}
}

func TestSensitivitiesInPerCent(t *testing.T) {
	// The board of a crate grows as its volume to the power 2/3, however that is written.
	for volume, want := range map[string]float64{
		"l * w * h >= 32": 2.0 / 3, "32 / (l * w * h) <= 1": -2.0 / 3, "32 <= l * w * h": -2.0 / 3, "l * w * h - 32 >= 0": 2.0 / 3,
	} {
		m := load(t, "var l, w, h >= 0.1; minimize l * w + 2 * l * h + 2 * w * h; h <= 100 * w; "+volume)
		duals, err := lib.Duals(t.Context(), m, solve(t, m, "auto").X, run.Options{})
		if err != nil || !duals[1].HasPercent || math.Abs(duals[0].Percent) > 1e-4 || math.Abs(duals[1].Percent-want) > 1e-4 {
			t.Errorf("%s: got %+v, %v; want %g", volume, duals, err, want)
		}
	}
	m := load(t, "var x, y >= 1; minimize x + y; x + 2 * y >= 8")
	if duals, err := lib.Duals(t.Context(), m, solve(t, m, "auto").X, run.Options{}); err != nil || duals[0].HasPercent {
		t.Errorf("a linear program has %+v, %v", duals, err)
	}
}
