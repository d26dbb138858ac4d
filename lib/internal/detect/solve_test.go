package detect_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/internal/detect"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

func optimum(t *testing.T, text string, m *model.Model, options run.Options) *run.Result {
	t.Helper()
	options.Threads = 1
	result, err := lib.Solve(t.Context(), m, options)
	if err != nil {
		t.Errorf("%s: %v", text, err)
		return &run.Result{Objective: math.NaN()}
	}
	if result.Status != conic.Optimal {
		t.Errorf("%s (%s): %v %s", text, options.Using, result.Status, result.Reason)
	}
	return result
}

func differ(a, b, tolerance float64) bool { return math.Abs(a-b) > tolerance*(1+math.Abs(b)) }

func TestConvexFormsReachTheirOptima(t *testing.T) {
	for _, f := range slices.Concat(composed, rewritten) {
		m := load(t, f.text)
		if _, err := detect.Conic(t.Context(), m, detect.Options{}); err != nil {
			t.Errorf("%s: %v", f.text, err)
			continue
		}
		for _, towers := range []bool{false, true} {
			if got := optimum(t, f.text, m, run.Options{SOCPowers: towers}).Objective; differ(got, f.optimum, 1e-5) {
				t.Errorf("%s: got %v, want %v (towers %v)", f.text, got, f.optimum, towers)
			}
		}
	}
}

func TestLookAlikesAreNotCalledConvex(t *testing.T) {
	for _, text := range lookAlikes {
		var fault *detect.NotConvexError
		if _, err := detect.Conic(t.Context(), load(t, text), detect.Options{KeepQuadratic: true}); !errors.As(err, &fault) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestEachFunctionInAnObjectiveAConstraintAndACase(t *testing.T) {
	// Each has this value at x = 1, y = 2 and is undefined, if anywhere, at x = y = −1.
	for _, f := range []struct {
		text  string
		side  int
		value float64
	}{
		{"abs(x - y)", 1, 1}, {"sqrt(y)", -1, sqrt2}, {"exp(x)", 1, e}, {"log(y)", -1, ln2}, {"log1p(x)", -1, ln2},
		{"log2(y)", -1, 1}, {"log10(5 * y)", -1, 1}, {"pos(y - x)", 1, 1}, {"neg(x - y)", 1, 1}, {"entropy(y)", -1, -2 * ln2},
		{"softplus(x)", 1, math.Log(1 + e)}, {"huber(y, 1)", 1, 3}, {"rel_entropy(x, y)", 1, -ln2}, {"y^1.5", 1, 2 * sqrt2},
		{"max(x, y)", 1, 2}, {"min(x, y)", -1, 1}, {"sum_squares(x, y)", 1, 5}, {"logsumexp(x, y)", 1, math.Log(e + e*e)},
		{"harmonic_mean(x, y)", -1, 4.0 / 3}, {"geomean([x, y])", -1, sqrt2}, {"geomean([x, y], [2, 1])", -1, math.Cbrt(2)},
		{"sum_largest([x, y, x - y], 2)", 1, 3}, {"norm([x, y])", 1, math.Sqrt(5)}, {"norm([x, y], 1)", 1, 3},
		{"norm([x, y], 3)", 1, math.Cbrt(9)}, {"norm([x, y], inf)", 1, 2}, {"quad_over_lin([x, y], y)", 1, 2.5},
		{"lambda_max([[y, x], [x, y]])", 1, 3}, {"lambda_min([[y, x], [x, y]])", -1, 1}, {"logdet([[y, x], [x, y]])", -1, math.Log(3)},
		{"nuclear_norm([[x, y], [y, x]])", 1, 4}, {"spectral_norm([[x, y], [y, x]])", 1, 3},
		{"matrix_frac([x, x], [[y, x], [x, y]])", 1, 2.0 / 3},
	} {
		const head, at = "var x, y in [-1, 3]; var t in [-10, 10]\n", "x + y == 3; y - x == 1"
		term, want := fmt.Sprintf("%d * %s", f.side, f.text), float64(f.side)*f.value
		check := func(text, using string, want float64) {
			if got := optimum(t, text, load(t, text), run.Options{Using: using}).Objective; differ(got, want, 2e-5) {
				t.Errorf("%s (%s): got %v, want %v", text, using, got, want)
			}
		}
		check(head+"minimize "+term+";"+at, "", want)
		check(head+"minimize t;"+term+" <= t;"+at, "", want)
		for _, using := range []string{"bigm", "hull", "branch"} {
			for _, rival := range []float64{-8, 8} {
				check(fmt.Sprintf("%sminimize t\ndisjunction d { case a { %s <= t; %s }; case b { x + y <= -2; t >= %v } }",
					head, term, at, rival), using, min(want, rival))
			}
		}
	}
}

// shifted returns the model with δ added to one entry of a constraint's right side.
func shifted(m *model.Model, index, entry int, delta float64) *model.Model {
	moved := *m
	moved.Constraints = slices.Clone(m.Constraints)
	switch prop := m.Constraints[index].Prop.(type) {
	case model.Compare:
		prop.Right.Const += delta
		moved.Constraints[index].Prop = prop
	case model.Member:
		prop.Entries = slices.Clone(prop.Entries)
		prop.Entries[entry].Const -= delta
		moved.Constraints[index].Prop = prop
	}
	return &moved
}

func TestDualsAgreeWithFiniteDifferences(t *testing.T) {
	for _, text := range []string{
		"var x, y; maximize x + 2 * y; 3 * x^2 + 3 * y^2 <= 25",
		"var x, y; minimize x + y; 9 >= x^2 + x * y + y^2 - x",
		"var x, y; minimize y - x; 2 * x^2 + 1 <= y",
		"var x; maximize x; 3 * exp(2 * x) <= 5",
		"var x; minimize x; 3 * log(x) == 2",
		"var x in [-9, -0.1]; maximize x; 2 / x >= -1",
		"var x, y >= 0; minimize 4 * x + 9 * y; 2 * x * y >= 3",
		"var x, y >= 0; minimize x + 2 * y; x * y + x + y >= 7",
		"var x, y; var z >= 0; minimize z; x^2 + y^2 + 1 <= 2 * z^2; x + y == 3",
		"var x, y, z >= 0; minimize x + y + z; 2 * x * y^2 * z >= 5",
		"var x, y >= 0; var t in [1, 9]; maximize t; 2 * t^3 <= x * y; x + y <= 9",
		"var x, y; maximize x + 3 * y; exp(x) + 2 * exp(y) <= 7",
		"var x, y; maximize y - x; y <= 2 * log(1 + x)",
		"var x, y; minimize x + y; log(x) + 2 * log(y) >= 1",
		"var x; var y in [1, 2]; maximize x; 2 * log(x) <= log(y) + 1",
		"var x; var y in [0, 1]; maximize x; exp(x) <= 2 * exp(y)",
		"var x; var y in [1, 3]; maximize x; (2 * x + 1) / (y + 1) <= 2",
		"var x, y; maximize x + y; max(x^2, abs(y)) <= 2",
		"var x, t; maximize t - x / 4; t <= 3 * x^0.3",
		"var x, y; minimize 2 * x^2 + y^2 + 1; x + y >= 3",
		"var x, y >= 0; maximize 3 * x * y^2; x + y <= 3",
		"var w, d, h >= 0.1; minimize 2 * w * d + 3 * w * h + 6 * d * h; w * d * h >= 36; w + d <= 8",
		"var a, b; minimize a + b; (a, b, -1) in dual(EXP)",
		"var x, y; maximize x + y; (1, 2, 4, x, y) in POW(0.2, 0.3, 0.5)",
		"var x, t; maximize x - t; (sqrt(t), x) in SOC",
	} {
		m := load(t, text)
		duals, err := lib.Duals(t.Context(), m, optimum(t, text, m, run.Options{}).X, run.Options{})
		if err != nil || len(duals) != len(m.Constraints) {
			t.Errorf("%s: %d duals, %v", text, len(duals), err)
			continue
		}
		for i, dual := range duals {
			for entry, got := range dual.Rates {
				// The steps all tighten a comparison, since some of these sets are not convex when loosened.
				step := 1e-2
				if compare, ok := m.Constraints[i].Prop.(model.Compare); ok && compare.Rel == model.AtMost {
					step = -step
				}
				at := func(steps float64) float64 {
					return optimum(t, text, shifted(m, i, entry, steps*step), run.Options{}).Objective
				}
				if want := (4*at(1) - at(2) - 3*at(0)) / (2 * step); differ(got, want, 1e-3) {
					t.Errorf("%s: dual %d[%d] is %v, want %v", text, i, entry, got, want)
				}
			}
		}
	}
}

func TestFormsAreLean(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{"2 * exp(x + y) <= t + 2", "(0.5 * t + 1, 1, x + y) in EXP"},
		{"t <= 2 * log(1 + x)", "(x + 1, 1, 0.5 * t) in EXP"},
		{"(x - 1)^2 + (y + 2)^2 <= 9", "(3, x - 1, y + 2) in SOC"},
		{"x^2 - 2 * x + y^2 + 4 * y <= 4", "(3, x - 1, y + 2) in SOC"},
		{"(x - 1)^2 + y^2 <= t", "(t, 0.5, x - 1, y) in RSOC"},
		{"x * x - 2 * x + 1 + y^2 <= t", "(t, 0.5, x - 1, y) in RSOC"},
		{"exp(x + y) <= 1", "x + y <= 0"},
		{"p * q >= x^2", "(q, 0.5 * p, x) in RSOC"},
		{"p * log(p / q) <= t", "(q, p, -t) in EXP"},
		{"p * exp(x / p) <= t", "(t, p, x) in EXP"},
		{"max(exp(x), y) <= t", "(t, 1, x) in EXP; y - t <= 0"},
		{"exp(x) + exp(y) + exp(t) <= p; exp(x) + exp(y) <= q",
			"(_exp1, 1, x) in EXP; (_exp2, 1, y) in EXP; (_exp3, 1, t) in EXP; -p + _exp1 + _exp2 + _exp3 <= 0; -q + _exp1 + _exp2 <= 0"},
	} {
		found, err := detect.Conic(t.Context(), load(t, "var x, y, t; var p, q >= 0;"+c.text), detect.Options{})
		if err != nil {
			t.Errorf("%s: %v", c.text, err)
			continue
		}
		var lines []string
		for _, constraint := range found.Model.Constraints {
			lines = append(lines, found.Model.Printer().Prop(constraint.Prop))
		}
		if got := strings.Join(lines, "; "); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestAProductIsOneTower(t *testing.T) {
	for _, c := range []struct {
		exponents string
		cones     int
	}{{"1, 7", 3}, {"2, 3, 3", 3}, {"3, 14, 15", 5}, {"2, 3, 5, 6", 5}, {"1, 1, 1", 3}, {"4, 4", 1}} {
		m := load(t, "param r = ["+c.exponents+"]; var x[1..len(r)] >= 0; var t; t <= prod(x[i]^(r[i] / sum(r)) for i in 1..len(r))")
		found, err := detect.Conic(t.Context(), m, detect.Options{SOCPowers: true})
		if err != nil || found.Cones() != fmt.Sprint(c.cones, " RSOC") || len(found.Warnings) > 0 {
			t.Errorf("%s: %v, %v", c.exponents, found.Cones(), err)
		}
	}
	found, err := detect.Conic(t.Context(), load(t, "var x, t; x^pi <= t"), detect.Options{SOCPowers: true})
	if err != nil || len(found.Warnings) != 1 {
		t.Errorf("an irrational exponent gives %v, %v", found.Warnings, err)
	}
}

func TestFaultsNameTheSmallestPartAndACure(t *testing.T) {
	for _, c := range []struct{ text, message, hint string }{
		{"var x, y; minimize exp(y + x^3) + y^2", "1:28: the objective is not convex: x^3 is neither convex nor concave while x can take either sign", "stating x >= 0 would mend it"},
		{"var x, y; constraint c: x^2 + y^2 >= 1", "constraint c is not convex: x^2 + y^2 is convex, but here it has to be concave", ""},
		{"var x, y; y == exp(x)", "exp(x) is convex, but here it has to be affine", "y >= exp(x) is convex"},
		{"var x, y, z; minimize z^2 + x^2 + 3 * x * y + y^2", ": x^2 + 3 * x * y + y^2 is neither convex nor concave", ""},
		{"var x, y; x * y >= 1", "x * y is neither convex nor concave", ">= 0 would mend it"},
		{"var x; minimize 1 / log(x) + x", "1 / log(x) is neither", "stating x >= 1 would mend it"},
	} {
		var fault *model.Error
		_, err := detect.Conic(t.Context(), load(t, c.text), detect.Options{})
		if !errors.As(err, &fault) || !strings.Contains(fault.Error(), c.message) || !strings.Contains(fault.Hint, c.hint) || (c.hint == "") != (fault.Hint == "") {
			t.Errorf("%s: %v, hint %q", c.text, err, fault.Hint)
		}
	}
}

func TestPartialLeavesWhatIsNotConvex(t *testing.T) {
	m := load(t, "var x, y; minimize exp(x) + x * y; x^2 + y^2 <= 4; x^3 <= y")
	found, err := detect.Conic(t.Context(), m, detect.Options{Partial: true})
	if err != nil {
		t.Fatal(err)
	}
	printer := found.Model.Printer()
	got := fmt.Sprint(found.Nonconvex, "; ", found.Cones(), "; ", printer.Prop(found.Model.Constraints[1].Prop), "; ", printer.Expr(found.Model.Objective.Expr))
	if want := "2; 1 SOC, 1 EXP; x^3 <= y; x * y + _exp1"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestExplanations(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{"var x, y; x + 1 <= y", "linear"},
		{"var x, t; log(1 + exp(x)) <= t", "convex: 2 EXP, 1 row\n  1. log(exp(x) + 1) is softplus(x)\n"},
		{"var x, y >= 0; x * y >= 4", "one negative eigenvalue"},
		{"var x, t; x^3 <= t; 0 <= x <= 2", "x^3 is convex, as x is never negative\n  conic form:\n    (t, 1, x) in POW(0.333333, 0.666667)"},
		{"var x, t; x^3 <= t", "hint: stating x >= 0 would mend it"},
		{"var x, y >= 1; x * y <= 4", "fit for a geometric program: 1 linear row"},
		{"var x, y; exp(x) <= y or x >= 1", "logic over parts that are convex: 1 EXP"},
	} {
		m := load(t, c.text)
		if got := (detect.Explainer{Model: m}).Constraint(t.Context(), m.Constraints[0]).String(); !strings.Contains(got, c.want) {
			t.Errorf("%s:\n%s\nlacks\n%s", c.text, got, c.want)
		}
	}
	m := load(t, "var x, y, z >= 0; maximize x^(2/8) * y^(3/8) * z^(3/8)")
	explainer := detect.Explainer{Model: m, Options: detect.Options{SOCPowers: true}}
	for _, got := range []detect.Explanation{explainer.Objective(t.Context()), explainer.Expr(t.Context(), m.Objective.Expr)} {
		if text := got.String(); !strings.HasPrefix(text, "concave: 3 RSOC") || !strings.Contains(text, "2/8, 3/8, 3/8 take a tower of 3 cones, the fewest") {
			t.Error(text)
		}
	}
}

func TestATransformedObjectiveSaysSo(t *testing.T) {
	found, err := detect.Conic(t.Context(), load(t, "var x, y >= 0; maximize 3 * x * y + 1"), detect.Options{})
	if err != nil || found.Value(2) != 13 || !strings.HasSuffix(found.Caveat().Message, "3 * v^2 + 1") {
		t.Errorf("got %v, %v, %v", found.Value(2), found.Caveat(), err)
	}
}

func TestInsideLeavesTheEdgeOfADomain(t *testing.T) {
	for _, text := range []string{
		"var x, y; log(x) <= 1", "var x; var y >= 0; x / y <= 2", "var x; var y <= 0; x / y <= 2", "var x, y >= 0; log(x * y) <= 0",
	} {
		m, edge := load(t, text), []float64{0, 0}
		if before, after := m.Check(edge).Amount, m.Check(detect.Inside(m, edge)).Amount; before == 0 || after > 0 {
			t.Errorf("%s is broken by %v on the edge and by %v inside", text, before, after)
		}
	}
}

func load(t *testing.T, text string) *model.Model {
	t.Helper()
	m, err := interp.Load(t.Context(), "", text, interp.Options{})
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return m
}
