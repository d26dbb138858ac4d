package lib_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// composer writes random expressions of every function, with domains that may cut into the box.
type composer struct {
	*rand.Rand
	names []string
}

func (c composer) number() string { return fmt.Sprintf("%.2f", 4*c.Float64()-2+0.005) }

func (c composer) expr(depth int) string {
	if name := c.names[c.IntN(len(c.names))]; depth == 0 && c.IntN(2) == 0 {
		return name
	} else if depth == 0 {
		return fmt.Sprintf("(%s * %s + %s * %s + %s)", c.number(), name, c.number(), c.names[c.IntN(len(c.names))], c.number())
	}
	forms := []string{
		"(A * B)", "(A * B)", "(A * B * C)", "(A + B)", "(A - B)", "(A^2)", "(A^3)", "(A^4 / 9)", "(A^5 / 30)", "abs(A)", "exp(A / 3)",
		"sqrt(A + 2)", "((A + 3)^1.7)", "((A + 3)^-0.4)", "log(A + 3)", "(A / (1 + B^2))", "(A / (B + 9))", "entropy(A + 2)", "softplus(A)",
		"huber(A, 1)", "max(A, B, C)", "min(A, B)", "pos(A)", "norm([A, B])", "norm([A, B], 3)", "norm([A, B], inf)", "logsumexp(A, B)",
		"geomean([A + 3, B + 3])", "harmonic_mean(A + 4, B + 4)", "sum_largest([A, B, C], 2)", "quad_over_lin([A], B + 5)",
		"rel_entropy(A + 3, B + 4)", "(A * exp(B / 2))", "((A + 9)^0.6 * (B + 9)^-1.2 * (C + 9))",
	}
	text := forms[c.IntN(len(forms))]
	for _, hole := range []string{"A", "B", "C"} {
		text = strings.ReplaceAll(text, hole, c.expr(c.IntN(depth)))
	}
	return text
}

func (c composer) sum() string {
	return fmt.Sprintf("%s * %s + %s * %s + %s", c.number(), c.expr(2), c.number(), c.expr(1), c.expr(0))
}

// randomFactorable writes a model in two or three variables, of which one may be whole.
func randomFactorable(seed int) string {
	c := composer{rand.New(rand.NewPCG(uint64(seed), 7)), []string{"x", "y", "z"}[:2+seed%2]}
	var text strings.Builder
	for i, name := range c.names {
		kind := ""
		if i == 2 && c.IntN(2) == 0 {
			kind = "integer"
		}
		fmt.Fprintf(&text, "var %s %s in [%d, %d]\n", name, kind, -c.IntN(4), 1+c.IntN(3))
	}
	fmt.Fprintf(&text, "%s %s\n", []string{"minimize", "maximize"}[c.IntN(2)], c.sum())
	for range c.IntN(3) {
		switch c.IntN(6) {
		case 0:
			fmt.Fprintf(&text, "%s <= 0 or %s <= 0\n", c.sum(), c.sum())
		case 1:
			fmt.Fprintf(&text, "(%s + 4, %s + 3, %s) in %s\n", c.expr(1), c.expr(0), c.expr(1), []string{"SOC", "RSOC", "EXP", "POW(0.3)"}[c.IntN(4)])
		default:
			fmt.Fprintf(&text, "%s <= 1\n", c.sum())
		}
	}
	return text.String()
}

func asCost(m *model.Model, value float64) float64 {
	if m.Objective.Maximize {
		return -value
	}
	return value
}

// restsOnALimit reports whether e has a value at x only as 0·log 0 has. No relaxation of the factors holds such a point.
func restsOnALimit(e model.Expr, x []float64) bool {
	return math.IsInf(e.Value(x), 0) || slices.ContainsFunc(e.Calls, func(t model.CallTerm) bool {
		return slices.ContainsFunc(t.Call.Args, func(arg model.Expr) bool { return restsOnALimit(arg, x) })
	})
}

// gridPoints returns the points of a grid that are feasible without any tolerance, and their costs.
func gridPoints(m *model.Model) (points [][]float64, costs []float64) {
	steps := map[int]int{2: 72, 3: 12}[len(m.Vars)]
	all := [][]float64{nil}
	for _, v := range m.Vars {
		count := steps
		if v.Discrete() {
			count = int(v.Upper - v.Lower)
		}
		var longer [][]float64
		for _, point := range all {
			for k := range count + 1 {
				longer = append(longer, append(slices.Clip(point), v.Lower+(v.Upper-v.Lower)*float64(k)/float64(count)))
			}
		}
		all = longer
	}
	for _, point := range all {
		if m.Check(point).Amount == 0 && !restsOnALimit(m.Objective.Expr, point) {
			points = append(points, point)
			costs = append(costs, asCost(m, m.Objective.Expr.Value(point)))
		}
	}
	return points, costs
}

// checkRelaxationHolds fixes the relaxation at a feasible point, where it must cost no more than the model.
func checkRelaxationHolds(t *testing.T, m *model.Model, point []float64, itsCost float64) {
	form, _, err := lib.Reformulate(t.Context(), m, run.Options{Using: "factorable + branch"})
	if err != nil {
		t.Fatal(err)
	}
	for i, value := range point {
		form.Require("", model.Var(i).Expr().Equals(model.Constant(value)))
	}
	result, err := lib.Solve(t.Context(), form, run.Options{Threads: 1, NodeLimit: 1000})
	if err != nil {
		t.Fatal(err)
	}
	if exceeds(asCost(m, result.Bound), itsCost) {
		t.Errorf("at %v the model costs %g, and its relaxation is %s with the bound %g", point, itsCost, result.Status, result.Bound)
	}
}

func TestNoBoundPassesTheOptimumOfAGrid(t *testing.T) {
	trials, open := corpus.Trials(120, 3000), 0
	for seed := range trials {
		text := randomFactorable(seed)
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			m := load(t, text)
			points, costs := gridPoints(m)
			best := slices.Min(append(costs, math.Inf(1)))
			using := []string{"factorable", "factorable + branch"}[seed/2%2]
			result, err := lib.Solve(t.Context(), m, run.Options{Using: using, Threads: 1, NodeLimit: 3000})
			if err != nil {
				t.Fatalf("%v\n%s", err, text)
			}
			if exceeds(asCost(m, result.Bound), best) {
				t.Errorf("%s with the bound %g, but a point of the grid costs %g\n%s", result.Status, result.Bound, best, text)
			}
			// Where the box holds a pole, there may be no optimum.
			if result.Status != conic.Optimal && result.Status != conic.Infeasible && !math.IsInf(result.Bound, 0) {
				open++
				t.Logf("%s: %g, bound %g, %d nodes\n%s", result.Status, result.Objective, result.Bound, result.Nodes, text)
			}
			if len(points) > 0 {
				for _, at := range []int{slices.Index(costs, best), seed % len(points)} {
					checkRelaxationHolds(t, m, points[at], costs[at])
				}
			}
		})
	}
	if t.Logf("%d of %d have a gap left", open, trials); 50*open > trials {
		t.Error("too few were proved")
	}
}

func TestARelaxationKeepsTheBoundsThatMadeAConstraintConvex(t *testing.T) {
	// The last constraint is convex only because the one before it keeps y below 1.
	m := load(t, `var x in [-1, 1]; var y in [-1, 3]; minimize x * y
		huber((2.55 * y + 1.69) * y, 1) + norm([x, 0.22 - y], inf) + y <= 1
		1.46 * norm([y, y], 3) + y - 0.08 * ((4.63 - 2.11 * y)^1.7 + 3)^1.7 <= 1`)
	checkRelaxationHolds(t, m, []float64{0.5, 0}, 0)
}

func TestSmallNonconvexModelsHaveTheirKnownAnswers(t *testing.T) {
	table, err := os.ReadFile("testdata/nonconvex.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(table)) {
		want, text, isCase := strings.Cut(line, " | ")
		if !isCase {
			continue
		}
		result, err := lib.Solve(t.Context(), load(t, text), run.Options{Using: "factorable", Threads: 1, NodeLimit: 20000})
		if err != nil {
			t.Fatalf("%s%v", text, err)
		}
		right := result.Status.String() == want
		if value, err := strconv.ParseFloat(want, 64); err == nil {
			right = result.Status == conic.Optimal && conic.RelativeGap(value, result.Objective) < 1e-4
		}
		if !right {
			t.Errorf("%sis %s at %g, want %s", text, result.Status, result.Objective, want)
		}
	}
}

func TestWithoutABoundTheStatusIsFeasibleAndNamesTheVariable(t *testing.T) {
	m := load(t, "var share in [0, 1]; var speed >= 0; maximize share + speed / (1 + speed^2)")
	result, err := lib.Solve(t.Context(), m, run.Options{Using: "factorable", Threads: 1})
	if err != nil || result.Status != conic.Feasible || !strings.Contains(result.Reason, "no bound on speed") ||
		conic.RelativeGap(result.Objective, 1.5) > 1e-6 {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestLocalKeepsToItsBasinAndClaimsNothing(t *testing.T) {
	for text, want := range map[string]float64{
		"var x in [-3, 3] start 2; minimize x^3 - 3*x":                             -2,
		"var x in [-3, 3] start -2; minimize x^3 - 3*x":                            -18,
		"var x; minimize (x - 1)^2":                                                0,
		"var k integer in [0, 5]; var x in [0, 5]; maximize k * x; k + x == 5":     6,
		"var x, y start 3; minimize 100*(y - x^2)^2 + (1 - x)^2; log(x + y) >= -1": 0,
		// A start on a saddle, and kinks in equations.
		"var x, y start 0; maximize x^2 + y^2; x^2 + 2*y^2 <= 1":                   1,
		"var x start 3; var t; minimize t; t == abs(x - 1) + sin(x) / 10":          0.0841471,
		"var x, y start 3; var t; minimize t; t == max(x - 1, 2 - x, y^2) + x / 5": 0.8,
		// Problem 71 of Hock and Schittkowski.
		"var x[1..4] in [1, 5]; minimize x[1]*x[4]*(x[1]+x[2]+x[3]) + x[3]; prod(x) >= 25; sum_squares(x) == 40": 17.0140173,
	} {
		result, err := lib.Solve(t.Context(), load(t, text), run.Options{Using: "local", Threads: 1})
		if err != nil || result.Status != conic.Feasible || !math.IsInf(result.Bound, 0) || conic.RelativeGap(want, result.Objective) > 1e-6 {
			t.Errorf("%s: got %+v, %v; want %g", text, result, err, want)
		}
	}
}

// There are many short rows, one long one, and a function of a long sum.
func TestLocalSolvesALargeSparseModel(t *testing.T) {
	m := load(t, `param n = 2000; var x[i in 1..n] start i / n; var y[1..n]
		maximize log(sum(x) / n)
		constraint circle[i in 1..n]: x[i]^2 + y[i]^2 == 1
		sum(y) == 0.6 * n`)
	result, err := lib.Solve(t.Context(), m, run.Options{Using: "local", Threads: 1})
	want := math.Log(0.8)
	if err != nil || result.X == nil || math.Abs(result.Objective-want) > 1e-5 {
		t.Errorf("got %v at %g, %v; want %g", result.Status, result.Objective, err, want)
	}
}

func TestDualsAtANonconvexOptimumAgreeWithFiniteDifferences(t *testing.T) {
	m := load(t, `var x, y, z in [-3, 3]; maximize x*y + y*z^2 - exp(x)
		x^2 + y^2 + z^2 == 6; x*z >= 0.5; (2.2 - y*z/4, x, y) in SOC; x + y + z <= 9`)
	options := run.Options{Threads: 1, Gap: 1e-7, Using: "factorable"}
	solve := func(m *model.Model) *run.Result {
		result, err := lib.Solve(t.Context(), m, options)
		if err != nil || result.X == nil {
			t.Fatal(result, err)
		}
		return result
	}
	duals, err := lib.Duals(t.Context(), m, solve(m).X, options)
	if err != nil {
		t.Fatal(err)
	}
	const δ = 1e-2
	for i, dual := range duals {
		for entry, rate := range dual.Rates {
			if want := (solve(moved(m, i, entry, δ)).Objective - solve(moved(m, i, entry, -δ)).Objective) / (2 * δ); math.Abs(rate-want) > 1e-2 {
				t.Errorf("constraint %d, entry %d: the rate is %g, want %g", i, entry, rate, want)
			}
		}
	}
}

const spreadPoints = `var x[1..7], y[1..7] in [0, 1]; var t; maximize t
	constraint far[i in 1..7, j in 1..7 if i < j]: (x[i] - x[j])^2 + (y[i] - y[j])^2 >= t
	constraint order[i in 2..7]: x[i-1] <= x[i]`

func TestTheSpatialSearchRepeatsItselfAndAgreesOnThreads(t *testing.T) {
	m, want := load(t, spreadPoints), math.Pow(4-2*math.Sqrt(3), 2)
	var results []*run.Result
	for _, threads := range []int{1, 1, 3} {
		result, err := lib.Solve(t.Context(), m, run.Options{Using: "factorable", Threads: threads, Gap: 0.05})
		if err != nil || result.Status != conic.Optimal || result.Objective > want+1e-6 || result.Bound < want-1e-6 {
			t.Fatalf("on %d threads: %+v, %v", threads, result, err)
		}
		results = append(results, result)
	}
	if results[0].Nodes != results[1].Nodes || !slices.Equal(results[0].X, results[1].X) {
		t.Errorf("two runs differ: %d and %d nodes", results[0].Nodes, results[1].Nodes)
	}
}

func TestAnInterruptedSpatialSearchKeepsItsPointAndBound(t *testing.T) {
	m := load(t, strings.Replace(spreadPoints, "maximize t", "minimize -t", 1))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result, err := lib.Solve(ctx, m, run.Options{Using: "factorable", Threads: 1, Progress: func(p run.Progress) {
		if hasBoth(p) {
			cancel()
		}
	}})
	checkPointAndBound(t, m, result, err, conic.Interrupted)
}
