package lib_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

func solvedBy(t *testing.T, text, method string) *run.Result {
	t.Helper()
	result, err := lib.Solve(t.Context(), load(t, text), run.Options{Threads: 1, NodeLimit: 2000})
	if err != nil || result.Status != conic.Optimal || !strings.Contains(result.Method, method) {
		t.Fatalf("%s\ngives %+v (%v), want an optimum by %s", text, result, err, method)
	}
	return result
}

func TestTextbookFormsNeedNoSearch(t *testing.T) {
	const assets = "param S = [[4, 1], [1, 2]]; param mu = [2, 1]; var w[1..2] >= 0; sum(w) == 1\n"
	const coin = "var z; let p = 1 / (1 + exp(-z))\n"
	const change, bisection, convex = "change of variables", "bisection", "convex"
	for _, c := range []struct {
		text, method string
		want         float64
	}{
		{"var x, y >= 0; x + y <= 4; x - y <= 2; maximize (2*x + y + 1) / (x + 3*y + 2)", change, 1.25},
		{"var x, y >= 0; y <= 1; maximize (2*x + y) / (x + y + 3)", change, 2},
		{"var x, y; x + y <= -1; x - y <= -1; x >= -2; minimize (y + 3) / x + 1", change, -2},
		{assets + "maximize mu @ w / sqrt(w' @ S @ w)", change, math.Sqrt(8. / 7)},
		{assets + "minimize norm(chol(S)' @ w) / (mu @ w)", change, math.Sqrt(7. / 8)},
		{assets + "maximize (mu @ w)^2 / (w' @ S @ w)", bisection, 8. / 7},
		{assets + "var t; t * sqrt(w' @ S @ w) <= mu @ w; maximize t", bisection, math.Sqrt(8. / 7)},
		{assets + "let M = S + diag(w); minimize lambda_max(M) / lambda_min(M)", change, (7 + math.Sqrt(5)) / (7 - math.Sqrt(5))},
		{"var p in [0, 9]; maximize log(1 + p) / (1 + p)", change, 1 / math.E},
		{"var p, q in [0, 1]; maximize min(p / (1 + q), 4 * q / (1 + p))", bisection, math.Sqrt(3) - 1},
		{"var p, q in [0, 1]; maximize min(log(1 + p / (1 + q)), log(1 + 4 * q / (1 + p)))", bisection, math.Log(3) / 2},
		{"var x[1..2] >= 0; var g >= 0; sum(x) == 1; [[1, 2], [2, 1]] @ x >= g * x; maximize g", bisection, 3},
		{"param A = [[-1, 4], [0, -3]]; var P[1..2, 1..2] symmetric; var a; P - eye(2) in PSD; -(A' @ P + P @ A + 2*a*P) in PSD; maximize a", bisection, 1},
		{"param A = [[0.5, 1], [0, 0.8]]; var P[1..2, 1..2] symmetric; var r >= 0; P - eye(2) in PSD; r^2 * P - A' @ P @ A in PSD; minimize r", bisection, 0.8},
		{"param A = [[0.5, 1], [0, 0.8]]; var P[1..2, 1..2] symmetric; var r >= 0; lambda_min(P) >= 1; block([[r * P, A' @ P], [P @ A, r * P]]) in PSD; minimize r", bisection, 0.8},
		{"var x, y; norm([x, y]) <= 1; maximize min(1 / (2 + x), (2 + y) / (3 + x + y))", bisection, 1},
		{"var P[1..2, 1..2] hermitian; trace(P) == 4; maximize log2(det(P))", convex, 2},
		{"var P[1..2, 1..2] symmetric; trace(P) == 1; let C = inv(P) / 2; minimize max(C[i, i] for i in 1..2)", convex, 1},
		{coin + "maximize 3 * log(p) + log(1 - p)", convex, math.Log(27. / 256)},
		{coin + "maximize log(p^3 * (1 - p))", convex, math.Log(27. / 256)},
		{coin + "maximize p^3 * (1 - p)", convex, 27. / 256},
		{"var x[1..2], t; t * eye(2) - outer(x, x) in PSD; sum(x) == 2; minimize t", convex, 2},
		{"var x[1..2], t; let r = [[1, 1], [1, -1]] @ x - 1; t * eye(2) - outer(r, r) in PSD; x[1] == 0; minimize t", convex, 2},
		{"var P[1..2, 1..2] symmetric; [[5, 4], [4, 5]] - P @ P in PSD; maximize trace(P)", convex, 4},
		{"var P[1..2, 1..2], X[1..2, 1..2] symmetric; trace(P) == 1; X - inv(P) in PSD; minimize trace(X)", convex, 4},
		{"var P[1..2, 1..2] symmetric; trace(P) == 1; minimize trace(diag([1, 4]) @ inv(P))", convex, 9},
		{"var P[1..2, 1..2] symmetric; trace(P) == 1; minimize lambda_max(inv(P))", convex, 2},
		{"var P[1..2, 1..2] symmetric; trace(P) == 2 * exp(1); maximize log(det(P))", convex, 2},
	} {
		if result := solvedBy(t, c.text, c.method); conic.RelativeGap(result.Objective, c.want) > 2e-5 {
			t.Errorf("%s\ngives %v, want %v", c.text, result.Objective, c.want)
		}
	}
}

// These look like the forms above, and a convex route would give each a wrong optimum.
func TestLookalikesKeepTheirOptimum(t *testing.T) {
	for text, want := range map[string]float64{
		// The level tightens one of its constraints, so its feasible values are not an interval.
		"var t in [0, 4]; var x in [0, 4]; x == 4 - t; t * x <= 1.75; t >= 0.6; minimize t": 3.5,
		// A convex dividend that is maximised.
		"var x in [-1, 3]; var y in [1, 2]; maximize (x^2 + 1) / (y + 1)": 5,
		// A concave dividend that is negative everywhere.
		"var x, y in [1, 2]; maximize (x - 5) / (x^2 + y^2)": -3. / 8,
		// The wrong side of a Schur complement.
		"var x in [-1, 2]; var t in [0, 9]; [[x^2 - t, 0], [0, 1]] in PSD; maximize t - x": 2,
		// A tiny negative eigenvalue on a wide range.
		"var x, y in [-1000, 1000]; minimize x^2 + 2.00002 * x * y + y^2": -20,
	} {
		if result := solvedBy(t, text, ""); conic.RelativeGap(result.Objective, want) > 1e-4 {
			t.Errorf("%s\ngives %v, want %v", text, result.Objective, want)
		}
	}
}

func TestRoundedCovariancesAreSolvedAsConvex(t *testing.T) {
	const data = `param R[1..8, 1..16] = normal(0, 0.02); param mu[1..16] = normal(0, 0.3)
		var w[1..16] >= 0; sum(w) == 1; param exact = R' @ R / 8 + 1e-4` + "\n"
	for _, goal := range []string{
		"maximize mu @ w - 500 * w' @ S @ w",
		"sqrt(w' @ S @ w) <= 0.012; maximize mu @ w",
		"mu @ w >= 0.9 * max(mu); minimize 100 * sqrt(w' @ S @ w)",
	} {
		exact := solvedBy(t, data+"param S = exact; "+goal, "convex")
		rounded := solvedBy(t, data+"param S = round(1e8 * exact) / 1e8; "+goal, "convex")
		if len(exact.Warnings) != 0 || len(rounded.Warnings) != 1 || conic.RelativeGap(rounded.Objective, exact.Objective) > 1e-4 {
			t.Errorf("%s: exact data give %+v, and rounded %+v", goal, exact, rounded)
		}
	}
}

// TestRatiosAgreeWithAGrid draws small ratios of every sign and curvature.
func TestRatiosAgreeWithAGrid(t *testing.T) {
	eachSeed(t, corpus.Trials(60, 3000), func(t *testing.T, seed int) {
		r := rand.New(rand.NewPCG(uint64(seed), 9))
		pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
		affine := func() string { return fmt.Sprintf("(%d * x + %d * y + %d)", r.IntN(7)-3, 1+r.IntN(3), r.IntN(9)-4) }
		ratio := func() string {
			top := pick(affine(), "-"+affine(), "abs"+affine(), affine()+"^2", "(sqrt(x + 2) - 1)", "(exp(y) - 2)")
			return top + " / " + pick("(x + y + 4)", "(x - 2 * y - 7)", "(1 + x^2 + y^2)", "sqrt(3 + y)", "norm([x - 3, y])")
		}
		goal := pick("minimize ", "maximize ") + pick(ratio(), "2 - 3 * "+ratio(), "max("+ratio()+", "+ratio()+")", "min("+ratio()+", "+ratio()+")", "exp("+ratio()+")")
		m := load(t, "var x, y in [-1, 2]; x + y <= 3; "+goal)
		result, err := lib.Solve(t.Context(), m, run.Options{Threads: 1, NodeLimit: 1})
		if err != nil {
			t.Fatal(goal, err)
		}
		const steps = 12
		for k := range (steps + 1) * (steps + 1) {
			point := []float64{-1 + 3*float64(k%(steps+1))/steps, -1 + 3*float64(k/(steps+1))/steps}
			if value := m.Objective.Expr.Value(point); point[0]+point[1] <= 3 && exceeds(asCost(m, result.Bound), asCost(m, value)) {
				t.Fatalf("%s: %v gives %v, but the bound by %s is %v", goal, point, value, result.Method, result.Bound)
			}
		}
	})
}
