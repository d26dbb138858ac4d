package lib_test

import (
	"math"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// awkward is a model whose answer is known in closed form, or by listing its points.
type awkward struct {
	text string
	// optimum is NaN for a model with no point, and infinite for one that is unbounded.
	optimum float64
	// unit is the objective's own scale, if that is not max(1, |optimum|).
	unit float64
	// using lists the methods to try besides auto.
	using string
}

var none = math.NaN()

func (c awkward) check(t *testing.T, mustSettle bool) {
	t.Helper()
	m, nodes := load(t, c.text), int64(200_000)
	if !mustSettle {
		nodes = 20
	}
	for _, using := range append(strings.Fields(c.using), "auto") {
		result, err := lib.Solve(t.Context(), m, run.Options{Using: using, Threads: 1, NodeLimit: nodes})
		if err != nil {
			t.Errorf("%s\nusing %s: %v", c.text, using, err)
			continue
		}
		want, unit := conic.Optimal, c.unit
		switch {
		case math.IsNaN(c.optimum):
			want = conic.Infeasible
		case math.IsInf(c.optimum, 0):
			want = conic.Unbounded
		case unit == 0:
			unit = max(1, math.Abs(c.optimum))
		}
		gaveUp := result.Status == conic.Feasible || result.Status == conic.NumericalError || result.Status == conic.NodeLimit
		valueIsOff := want == conic.Optimal && math.Abs(result.Objective-c.optimum) > 5e-5*unit
		if valueIsOff || result.Status != want && (mustSettle || !gaveUp) {
			t.Errorf("%s\nusing %s is %v at %.12g with the bound %.12g (%s), want %.12g",
				c.text, using, result.Status, result.Objective, result.Bound, result.Reason, c.optimum)
		}
	}
}

func checkAll(t *testing.T, cases ...awkward) {
	t.Helper()
	for _, c := range cases {
		c.check(t, true)
	}
}

func TestValuesThatUnderflowOrOverflow(t *testing.T) {
	checkAll(t,
		awkward{text: "var x in [35, 60]; minimize 3*exp(-x^2) + 2*x", optimum: 70, using: "factorable rpt"},
		awkward{text: "var y in [-3e6, -1e6]; maximize exp(y) + exp(y / 1e6)", optimum: 1 / math.E, using: "factorable rpt"},
		awkward{text: "var x in [-50, 70]; maximize exp(-(x + 50)^2) + 3*exp(-(x - 60)^2)", optimum: 3},
		awkward{text: "var x in [900, 990]; var y in [-2, 1]; minimize softplus(-x) * x - y^2", optimum: -4},
		awkward{text: "var x in [750, 900]; var y in [0, 2]; minimize log(exp(x) + 2*exp(-x) + 1) - y^2", optimum: 746},
		awkward{text: "var x in [-900, -800]; var y in [0, 2]; maximize log(exp(x) + exp(2*x)) + y^2", optimum: -796},
		awkward{text: "var x in [0, 2000]; maximize log(3 + exp(x))", optimum: 2000},
		awkward{text: "var x in [800, 900]; maximize exp(x) / (1 + exp(x)) - (x - 850)^2", optimum: 1},
		awkward{text: "var x in [-900, 900]; maximize 1 / (1 + exp(-x)) - x / 1000", optimum: 0.99209325},
		awkward{text: "var x in [1e-200, 1]; var y in [0, 1]; x^2 * y >= 0; minimize x + y - y^2", optimum: 0},
		awkward{text: "var x; maximize x * exp(-x^2)", optimum: math.Exp(-0.5) / math.Sqrt2},
		awkward{text: "var x >= 0; maximize x^2 * exp(-x)", optimum: 4 * math.Exp(-2)},
		awkward{text: "var x in [800, 900]; exp(-x) * x >= 1; minimize x", optimum: none},
	)
}

// Presolve takes such an exponential for zero, and the products of its cone underflow. Either leaves the lifting empty.
func TestProductsWithAMinuteExponential(t *testing.T) {
	for _, c := range []awkward{
		{text: "var x in [-3, 1]; (x - 2) * exp(-250 * x) + (x + 4) * x / 2 >= 2.4; maximize x", optimum: 1},
		{text: "var x in [0.5, 3.5]; var y in [1, 6]; var z in [-1, 5]; x * y >= 9; minimize z * exp(-240 * x) - y", optimum: -6},
		{text: "var x in [-3, 1]; (x - 2) * exp(-250 * x) + (x + 4) * x / 2 >= 2.5 - 3e-15; minimize (x - 2)^2 / x", optimum: 1},
	} {
		c.using = "rpt"
		c.check(t, false)
	}
}

// Each rewrite here is right to rounding, or to an underflow, and that is not enough.
func TestRewritesThatWouldLoseWhatMatters(t *testing.T) {
	checkAll(t,
		awkward{text: "var x in [1e8, 1e8 + 4]; var y; (x - 1e8) * (x - 1e8 - 1) <= y; minimize y - log(x)", optimum: -0.25 - math.Log(1e8)},
		awkward{text: "var x in [-9, -2]; maximize asin(log(1 + exp(30 * x))) + x", optimum: -2, using: "factorable"},
		awkward{text: "var y in [0.4, 0.5]; minimize matrix_frac([1, 1], [[sinh(70 * y), 0], [0, 2]]) - sin(y)", optimum: 0.5 - math.Sin(0.5)},
		awkward{text: "var z in [0, 3]; maximize -(z + 1000) * exp(z - 2) / 1000", optimum: -math.Exp(-2)},
		awkward{text: `var x in [-3e-9, 2e-9]; var z in [-3, 2]; maximize z
(1e9 * x - x) / log(1e9 * x / x) <= 100; cosh(1.1e11 * x) <= 600`, optimum: 2},
	)
}

// Far out along 2x = 3y the quadratic factor is all rounding, and takes either sign.
func TestAPolynomialThatCancelsFarOutIsNotUnbounded(t *testing.T) {
	m := load(t, `var x, y
minimize (1 + (x + y + 1)^2 * (3*x^2 + 6*x*y + 3*y^2 - 14*x - 14*y + 19)) *
  (30 + (2*x - 3*y)^2 * (12*x^2 - 36*x*y + 27*y^2 - 32*x + 48*y + 18))`)
	result, err := lib.Solve(t.Context(), m, run.Options{Threads: 1, NodeLimit: 400})
	if err != nil || result.Status == conic.Unbounded || math.Abs(result.Objective-3) > 1e-4 {
		t.Errorf("got %+v, %v; the function of Goldstein and Price is least at 3", result, err)
	}
}

// In units that suit its range, the power has a cost that is far below the simplex method's tolerance.
func TestAPoleInAWideRangeIsNotOverlooked(t *testing.T) {
	m := load(t, `var x in [0, 600000]; var y in [100, 105]
-3 * sin(0.0006 * x) + max(x / 1e5, y - 97) >= 3.2
maximize ((y - 100)^0.6 * x^-1.2)^4 - 3 * y`)
	result, err := lib.Solve(t.Context(), m, run.Options{Threads: 1, NodeLimit: 100})
	if err != nil || result.Status == conic.Optimal || !math.IsInf(result.Bound, 1) {
		t.Errorf("got %+v, %v, though the objective has no upper bound", result, err)
	}
}

func TestPoles(t *testing.T) {
	checkAll(t,
		awkward{text: "var x in [0, 9]; minimize log(x) - x^2", optimum: math.Inf(-1)},
		awkward{text: "var x in [0, 3]; maximize 1 / sqrt(x) + x^2", optimum: math.Inf(1)},
		awkward{text: "var x, y in [0, 2]; maximize x*y - log(x) + softplus(x)", optimum: math.Inf(1)},
		awkward{text: "var x in [0, 5]; minimize 1 / (3*x - 7) + x", optimum: math.Inf(-1)},
		awkward{text: "var x in [0, 5]; var y in [1, 2]; maximize y^2 - log(x - y)", optimum: math.Inf(1)},
		awkward{text: "var x in [1, 8]; minimize log(log(x)) + x^2", optimum: math.Inf(-1)},
		awkward{text: "var x in [-1e7, 1e7]; maximize x / 2 - log(x / 1e7)", optimum: math.Inf(1)},
		awkward{text: "var x in [0, 3]; minimize 1 / (x^2 - 2)", optimum: math.Inf(-1)},
		awkward{text: "var x in [0, 3]; x^2 >= 2.25; maximize 1 / (x^2 - 2)", optimum: 4},
		awkward{text: "var x in [0, 1]; minimize log(1 - x + 1e-9) + x^2", optimum: 1 - 9*math.Ln10},
		awkward{text: "var x in [0, 3]; maximize 1 / ((x - 2)^2 + 1e-6) + x^2", optimum: 1e6 + 4},
		awkward{text: "var x in [0, 2]; maximize tan(x) + x", optimum: math.Inf(1)},
		awkward{text: "var x in [0, 1.5]; maximize tan(x) - x^2", optimum: math.Tan(1.5) - 2.25},
		awkward{text: "var x in [0, 2e-8]; maximize (1e8 * x * log(1e8 * x))^2", optimum: 4 * math.Ln2 * math.Ln2},
		awkward{text: "var x in [1e-30, 4]; maximize 3*x^2 - log(x)", optimum: 30 * math.Ln10, using: "factorable"},
	)
	awkward{text: "var x in [1, 5]; maximize x^2 - log(x - 1)", optimum: math.Inf(1), using: "rpt"}.check(t, false)
	awkward{text: "var x in [0, 4e6]; var y in [-1, 1]; maximize (x / 1e6)^-0.4 + x / 1e4 + y^2", optimum: math.Inf(1), using: "rpt"}.check(t, false)
}

func TestAnOptimumOnABoundOrInAWideRange(t *testing.T) {
	const methods = "factorable rpt"
	checkAll(t,
		awkward{text: "var x in [0, 9]; x^1.5 >= 27; minimize x", optimum: 9, using: methods},
		awkward{text: "var x in [0, 1e6]; x^(1/3) >= 100; x^2 >= 1; minimize x", optimum: 1e6, using: methods},
		awkward{text: "var x, y in [0, 0.3]; x * y >= 0.09; minimize x + y", optimum: 0.6, using: methods},
		awkward{text: "var x in [1e6, 5e6]; x / 2000 - softplus(x / 1e6 - 7) == 500 - softplus(-6); maximize (x / 1e6)^2", optimum: 1, using: methods},
		awkward{text: "var x in [1, 7]; erf(x + 4)^-2 >= 0; x <= 1.0016; maximize erf(x + 4)^-2 + x^2", optimum: 1 + 1.0016*1.0016},
		awkward{text: "var x in [-9, -8]; var z in [0.5, 7.5]; exp(-z^2) + x == -9 + exp(-49); maximize x^2", optimum: 81},
		awkward{text: "var x, y, z >= 1e-8; x * y <= 1; x + y + 3*z == 1; x + y == 1; maximize x^2", optimum: 1},
		awkward{text: "var x in [1, 5]; var y in [0, 5e8] integer; maximize (y / 1e8)^3 - max(y / 1e8, 170 * x)", optimum: -45},
		awkward{text: "var x in [-3e7, 5e7]; var y in [10, 900]; maximize (x / 1e7)^2 * y - y", optimum: 21600, using: methods},
		awkward{text: "var x, y in [-2e8, 1e8]; minimize x * y / 1e16 + x / 1e8", optimum: -4, using: methods},
		awkward{text: "var x in [0, 2]; var y in [0, 5]; bool a, b; when a { when b { } else { sum_largest([y, x, 2*y], 2) == 40 } }; maximize -y / y", optimum: -1},
	)
}

func TestRowsOfWholeNumbersHoldExactly(t *testing.T) {
	checkAll(t,
		awkward{text: "var x, y in [2, 9000] integer; x * y == 15485863; minimize x", optimum: none},
		awkward{text: "var x, y in [2, 9000] integer; x * y == 3001 * 4001; minimize x", optimum: 3001},
		awkward{text: "bool b[1..3]; [300000001, 200000000, 250000000] @ b <= 500000000; maximize [9, 5, 3] @ b", optimum: 9},
		awkward{text: "bool b[1..4]; [700000003, 500000001, 400000009, 100000007] @ b == 1200000005", optimum: none},
		awkward{text: "var a, b in [0, 300] integer; 100000007 * a - 100000005 * b == 401; minimize a", optimum: none},
		awkward{text: "var n in [0, 90000000] integer; 3 * n == 90000001 or n <= 4; maximize n", optimum: 4, using: "branch hull bigm"},
		awkward{text: "var a, b in [1, 5000] integer; a^2 + b^2 <= 25000000 - 1; a >= 3000; b >= 4000; minimize a", optimum: none},
		awkward{text: "var n in [0, 100000] integer; n^2 >= 2500000001; minimize n", optimum: 50001, unit: 1e4},
		awkward{text: "var n in [0, 9000000] integer; not (n <= 7000000); minimize n - 7000000", optimum: 1},
		awkward{text: "var n in [0, 9000000] integer; n != 5000000; minimize abs(n - 5000000)", optimum: 1},
	)
}

func TestTheUnitOfTheObjectiveDoesNotMatter(t *testing.T) {
	checkAll(t,
		awkward{text: "bool b[1..4]; [5, 4, 3, 2] @ b <= 9; maximize 1e-11 * ([11, 8, 7, 4] @ b)", optimum: 19e-11, unit: 1e-10},
		awkward{text: "bool b[1..4]; var t; [5, 4, 3, 2] @ b <= 8; t == 1e-9 * ([11, 8, 7, 4] @ b); maximize t", optimum: 18e-9, unit: 1e-8},
		awkward{text: "var x in [-2, 3] start -1; maximize 1e-8 * x^2", optimum: 9e-8, unit: 1e-7, using: "factorable rpt"},
		awkward{text: "var x in [0, 9]; x <= 1 or x >= 5; minimize 1e-7 * (x - 3.5)^2", optimum: 2.25e-7, unit: 1e-7, using: "hull bigm"},
		awkward{text: "var x in [20, 30]; var y in [-1, 2]; maximize exp(-x) * y^2", optimum: 4 * math.Exp(-20), unit: 1e-8},
		awkward{text: "var x, y in [0, 1e-7]; x + y >= 1e-7; x <= 2e-8 or y <= 1e-8; minimize 2*x + 3*y + (x - y)^2", optimum: 2e-7, unit: 1e-7},
		awkward{text: "var x, y; x + y == 1; minimize 1e-9 * (x^2 + 3 * y^2)", optimum: 0.75e-9, unit: 1e-9},
	)
}

func TestTheOriginOfAVariableDoesNotMatter(t *testing.T) {
	const methods = "branch hull bigm"
	const apart = "; s + 45 <= t or t + 30 <= s; "
	checkAll(t,
		awkward{text: "var s, t in [1.6e9, 1.9e9]" + apart + "minimize abs(s - t)", optimum: 30, using: methods},
		awkward{text: "var s, t in [1.9e9 - 900, 1.9e9]" + apart + "maximize min(s, t)", optimum: 1.9e9 - 30, unit: 100, using: methods},
		awkward{text: "var s, t in [1.6e9, 1.9e9]" + apart + "minimize max(s + 45, t + 30)", optimum: 1.6e9 + 75, unit: 100, using: methods},
		awkward{text: "var s, t, c >= 0; s >= 1.7e9; t >= 1.7e9 + 5; c >= s + 45; c >= t + 30" + apart + "minimize c", optimum: 1.7e9 + 75, unit: 100},
		awkward{text: "var s, t in [0, 2e9]" + apart + "minimize abs(s - 1.7e9) + abs(t - 1.7e9)", optimum: 30, using: methods},
		awkward{text: "var s, t" + apart + "minimize (s - 1.7e9)^2 + (t - 1.7e9)^2", optimum: 450},
		awkward{text: "var t in [0, 2e9]; t <= 1.7e9 - 7 or t >= 1.7e9 + 9; minimize abs(t - 1.7e9)", optimum: 7, using: methods},
		awkward{text: "var s, t in [1.7e9, 1.7e9 + 100]; abs(s - t) >= 60; minimize s + t", optimum: 3.4e9 + 60, unit: 100},
		awkward{text: "var k in [1000000000, 1000000020] integer; minimize (k - 1000000007.4)^2", optimum: 0.16},
	)
}

func TestConesWithNoInterior(t *testing.T) {
	checkAll(t,
		awkward{text: "var a, b; norm([b, a]) <= -a; b <= 5; maximize b", optimum: 0},
		awkward{text: "var a, b, c; sqrt(a^2 + (b - 1)^2) <= c; c <= a; b >= -4; minimize b", optimum: 1},
		awkward{text: "var a, b, c; (c, a, b) in SOC; c == a; b >= -4; minimize b", optimum: 0},
		awkward{text: "var a, b; norm([a, b]) <= 0.6*a + 0.8*b; 4*a - 3*b >= -9; minimize 4*a - 3*b", optimum: 0},
		awkward{text: "var a, b; b >= -2; norm([a, b]) <= a or b >= 1; minimize b", optimum: 0},
		awkward{text: "var a, b; norm([a, b]) <= a; b >= 1; minimize a", optimum: none},
		awkward{text: "var X[1..2, 1..2] symmetric; X in PSD; X[1, 1] == 0; X[1, 2] <= 3; maximize X[1, 2]", optimum: 0},
		awkward{text: "var x, y, z; x >= 0; y >= 0; z^2 <= x * y; x <= 0; z <= 2; maximize z", optimum: 0},
		// This cone has an interior, though only a tiny coefficient shows it.
		awkward{text: "var x in [-3e9, -2e9] integer; var y, z in [1, 3]; (x / 1e9)^3 + z^2 / y <= -9; maximize y * z", optimum: 9},
		awkward{text: "var x, y; x^2 + y^2 <= 1; x >= 1; maximize y", optimum: 0},
	)
	for _, text := range []string{
		"var a, b, c, d, e; norm([a, b]) <= c; c <= d; d <= e; e <= a; b >= -3; minimize b",
		"var a, b; [[a, a + b], [a + b, a + 2*b]] in PSD; b >= -3; minimize b",
		"var a, b, c; a >= 0; c >= 0; a^2 + b^2 <= a * c; c <= a; b >= -3; minimize b",
		"var a, b; var y in [-1, 1]; norm([a, b]) <= a; b >= -3; minimize b - y^2 + 1",
	} {
		awkward{text: text}.check(t, false)
	}
}

func TestARootAtZero(t *testing.T) {
	checkAll(t,
		awkward{text: "var k in [0, 7] integer; minimize 3*k - 2*sqrt(k)", optimum: 0},
		awkward{text: "var k in [0, 7] integer; maximize k^0.2 - 2*k", optimum: 0},
		awkward{text: "var j, k in [0, 4] integer; maximize geomean([j, k]) - j - k", optimum: 0},
		awkward{text: "var x in [0, 4]; bool on; x <= 4 * on; maximize sqrt(x) - 3 * on", optimum: 0},
		awkward{text: "var x in [0, 4]; x == 0 or x >= 2; minimize x - sqrt(x)", optimum: 0, using: "branch hull bigm"},
		awkward{text: "var x in [0, 4]; bool on; x <= 4 * on; maximize x^0.2 - 3 * on", optimum: 0},
		awkward{text: "var x in [0, 4]; bool on; var y in [0, 1]; x <= 4 * on; maximize x^0.2 - 3 * on + y^2", optimum: 1, using: "rpt"},
		awkward{text: "var x, y >= 0; x + y <= 1; y >= 1; maximize x^0.1", optimum: 0},
		awkward{text: "var k in [0, 7] integer; maximize entropy(k)", optimum: 0},
	)
}

func TestDomains(t *testing.T) {
	checkAll(t,
		awkward{text: "var x in [0, 5]; maximize log(-x) * x / (x + 1) + x", optimum: none},
		awkward{text: "var x in [-3, 0]; bool b; minimize b * log(x) + x", optimum: none},
		awkward{text: "var x in [0, 0]; var y in [0, 2]; minimize y * (1 / x) - y^2", optimum: none},
		awkward{text: "var x in [0, 4] integer; var y in [0, 3] integer; minimize y * log(x) + x + y", optimum: 1},
		awkward{text: "var x in [0, 3] integer; var y in [-1, 1]; minimize x * log(x) + x - y^2", optimum: -1},
		awkward{text: "var x in [0, 3]; bool z; var y in [-1, 1]; minimize x^2 / z + z - y^2", optimum: -1},
		awkward{text: "var x in [-3, 1]; var k in [0, 4] integer; minimize x^k", optimum: -27},
		awkward{text: "var x in [-3, 1]; var k in [0, 4] integer; maximize x^k", optimum: 81},
		awkward{text: "var x in [0, 2] integer; var k in [-2, 2] integer; minimize x^k + k / 10", optimum: 0.05},
		awkward{text: "var k in [-3, 7] integer; maximize (-3)^k", optimum: 729},
		awkward{text: "var k in [0, 200] integer; minimize (-1)^k * k + (k - 100.2)^2", optimum: -100.36},
		awkward{text: "var k in [0, 9] integer; (-2)^k == 16; minimize k", optimum: 4},
	)
}

func TestRemovablePoles(t *testing.T) {
	checkAll(t,
		awkward{text: "var a in [1, 90]; maximize (a - 20) / log(a / 20) - a / 2", optimum: 10},
		awkward{text: "var a, b in [1, 50]; a + b <= 60; maximize (a - b) / log(a / b)", optimum: 30},
		awkward{text: "var a, b in [2, 50]; minimize (a - b) / (log(a) - log(b))", optimum: 2},
		awkward{text: "var x in [-1, 2]; minimize (exp(x) - 1) / x", optimum: 1 - 1/math.E},
		awkward{text: "var x in [-0.5, 3]; maximize log(1 + x) / x", optimum: 2 * math.Ln2},
		awkward{text: "var r in [-0.1, 0.2]; minimize (1 - (1 + r)^-5) / r", optimum: (1 - math.Pow(1.2, -5)) / 0.2},
		awkward{text: "var x in [-2, 3]; maximize sin(x) / x", optimum: 1},
	)
}

func TestFlatAndIllConditionedObjectives(t *testing.T) {
	const years = "param y[t in 1990..2020] = 3 + 0.01 * (t - 2000)^2 + (t % 2); "
	checkAll(t,
		awkward{text: "var x, y; minimize (x + 2*y)^2 + 1e-10 * (y - 3e6)^2 + 1", optimum: 1},
		awkward{text: "var x, y; minimize (x - y - 1)^2 + 1e-12 * (x + 1e7)^2", optimum: 0},
		// The residuals of the alternating part, by NumPy's fit against centred years.
		awkward{text: years + "var c[0..2]; minimize sum((sum(c[k] * t^k for k in 0..2) - y[t])^2 for t in 1990..2020)", optimum: 7.7014865},
		awkward{text: years + "var c[0..3]; minimize sum((sum(c[k] * t^k for k in 0..3) - y[t])^2 for t in 1990..2020)", optimum: 7.7014865},
		awkward{text: years + "var c[0..4]; minimize sum((sum(c[k] * t^k for k in 0..4) - y[t])^2 for t in 1990..2020)", optimum: 7.62813901},
		awkward{text: years + "var c[0..2]; c[2] >= 0; minimize sum((sum(c[k] * t^k for k in 0..2) - y[t])^2 for t in 1990..2020)", optimum: 7.7014865},
		awkward{text: years + "var c[0..2]; minimize max(abs(sum(c[k] * t^k for k in 0..2) - y[t]) for t in 1990..2020)", optimum: 0.5},
		awkward{text: "var a, b; minimize sum((a + b * (1.7e9 + 60 * i) - (i % 2))^2 for i in 1..3)", optimum: 2.0 / 3},
		awkward{text: years + "var c[0..2]; minimize norm([sum(c[k] * t^k for k in 0..2) - y[t] for t in 1990..2020])", optimum: math.Sqrt(7.7014865)},
	)
}
