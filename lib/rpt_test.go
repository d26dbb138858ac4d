package lib_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

func rptModel(t *testing.T, text string) *model.Model {
	t.Helper()
	m, err := interp.Load(t.Context(), "model.gdp", text, interp.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func rptFile(t *testing.T, path string) *model.Model {
	t.Helper()
	m, err := interp.LoadFile(t.Context(), path, interp.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func rptBound(t *testing.T, m *model.Model, products string) float64 {
	t.Helper()
	result, err := lib.Relax(t.Context(), m, run.Options{Using: "rpt", Products: products, SDP: new(bool), Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	return result.Bound
}

func rptOptimum(t *testing.T, m *model.Model, o run.Options) *run.Result {
	t.Helper()
	o.Threads = 1
	result, err := lib.Solve(t.Context(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	if result.Status != conic.Optimal {
		t.Fatalf("%s ends with %v at %g, bound %g: %s", o.Using, result.Status, result.Objective, result.Bound, result.Reason)
	}
	return result
}

func TestRPTGivesThePapersFiguresForItsToyProblem(t *testing.T) {
	m := rptFile(t, "../examples/rpt_toy.gdp")
	for products, want := range map[string]float64{"linear": 3, "convex": 19.778} {
		if got := rptBound(t, m, products); math.Abs(got-want) > 5e-4 {
			t.Errorf("%s products give %g, want %g", products, got, want)
		}
	}
	for _, using := range []string{"rpt", "rpt + linear", "rpt + convex + hyperplanes", "rpt + all + sdp"} {
		if got := rptOptimum(t, m, run.Options{Using: using}).Objective; math.Abs(got-19.787) > 5e-4 {
			t.Errorf("%s gives %g", using, got)
		}
	}
}

// The bounds are those of the papers, as corrected, and the optima are the best of local solves.
func TestRPTReachesThePapersBounds(t *testing.T) {
	for _, c := range []struct {
		file, products string
		bound, optimum float64
	}{
		{"rpt/problem15", "convex", -4.47, -1.4830}, {"rpt/problem18", "convex", 0, 0}, {"rpt/problem8", "convex", 3, 3},
		{"cone-products/example02", "linear", 2, 1.25}, {"cone-products/example01", "linear", 1.7548, 2.2341},
		{"cone-products/example01", "all", 2.2341, 2.2341}, {"cone-products/example06", "all", 0, 0},
		{"cone-products/example07", "all", 9.56, 9.5622}, {"cone-products/example08", "all", -5.52, -4.9786},
		{"cone-products/example09", "all", -1.84, -1.8394}, {"cone-products/example10", "all", -1.30, -1.2446},
		{"cone-products/example11", "all", -10.41, -10.4052}, {"cone-products/example12", "all", 1.06, 1.0607},
		{"cone-products/example13", "all", -2.52, -1.3772}, {"cone-products/example14", "all", -8.21, -3.0488},
		{"cone-products/example15", "all", 29.56, 293.2067}, {"cone-products/example16", "all", 13.65, 13.8935},
		{"cone-products/example17", "all", -0.65, -0.5002}, {"cone-products/example18", "all", 0.27, 0.5152},
		{"cone-products/example19", "all", -8.43, -2.6798}, {"cone-products/example20", "all", 13.59, 13.5914},
		{"cone-products/example21", "all", 2.72, 2.7183}, {"cone-products/example23", "all", 1, 1},
		{"cone-products/expqp_c1", "all", -101.96, -101.9619}, {"cone-products/expqp_c2", "all", -175.82, -175.8248},
	} {
		t.Run(c.file+"/"+c.products, func(t *testing.T) {
			m, sign := rptFile(t, corpus.Path(t, c.file+".gdp")), 1.0
			if m.Objective.Maximize {
				sign = -1
			}
			if got := rptBound(t, m, c.products); !(sign*(c.bound-got) <= 0.01 && sign*(got-c.optimum) <= 2e-4) {
				t.Errorf("the bound is %g, and should lie between %g and %g", got, c.bound, c.optimum)
			}
		})
	}
}

func TestRPTReachesThePapersOptima(t *testing.T) {
	for file, want := range map[string]float64{
		"problem15": -1.4830, "problem18": 0, "problem8": 3, "lsemax_c1": 10.01, "lsemax_c2": 40, "qp_c1": -394.75, "qp_c2": -884.75,
	} {
		t.Run(file, func(t *testing.T) {
			m := rptFile(t, corpus.Path(t, "rpt/"+file+".gdp"))
			if got := rptOptimum(t, m, run.Options{Using: "rpt"}).Objective; math.Abs(got-want) > 0.005 {
				t.Errorf("the optimum is %g, want %g", got, want)
			}
		})
	}
}

func TestDikesCloseAtTheRootWithTheSemidefiniteConstraint(t *testing.T) {
	for ring, optima := range map[int][]float64{10: {61.98, 61.31, 55.50}, 15: {608.74, 609.92, 545.23}, 16: {1268.11, 1269.63, 1100.07}} {
		for i, times := range []string{"tir", "t25", "t50"} {
			name := fmt.Sprintf("rpt/dike%d_%s.gdp", ring, times)
			t.Run(name, func(t *testing.T) {
				result := rptOptimum(t, rptFile(t, corpus.Path(t, name)), run.Options{Using: "rpt + sdp", Gap: 1e-4, NodeLimit: 1})
				if math.Abs(result.Objective-optima[i]) > 0.01 {
					t.Errorf("the optimum is %g, want %g", result.Objective, optima[i])
				}
			})
		}
	}
}

// Each model multiplies a form that one cone keeps nonnegative by a form that the other does.
// Only the product of those two cones can tell that the optimum is 0.
func TestEachOfTheFifteenCasesRaisesABound(t *testing.T) {
	const letters = "LQPES"
	cones := []struct{ constraint, side, inner string }{
		{"v[1] + v[2] >= 0", "v[1] + v[2]", "v[1] + v[2]"},
		{"(v[1], v[2], v[3]) in SOC", "v[1]", "v[1] - 0.6 * v[2] - 0.8 * v[3]"},
		{"(v[1], v[2], v[3]) in POW(0.3)", "v[1]", "0.3 * v[1] + 0.7 * v[2] - v[3]"},
		{"(v[1], v[2], v[3]) in EXP", "v[2]", "v[1] - 2 * v[3] - (2 - 2 * log(2)) * v[2]"},
		{"[[v[1], v[2]], [v[2], v[3]]] in PSD", "v[1]", "v[1] - 2 * v[2] + v[3]"},
	}
	var names []string
	for a := range cones {
		for b := a; b < len(cones); b++ {
			names = append(names, string([]byte{letters[a], letters[b]}))
		}
	}
	for i, name := range names {
		t.Run(name, func(t *testing.T) {
			first, second, inU := cones[strings.IndexByte(letters, name[0])], cones[strings.IndexByte(letters, name[1])], strings.NewReplacer("v", "u")
			m := rptModel(t, fmt.Sprintf("var u[1..3] in [-1, 1]\nvar v[1..3] in [-1, 1]\n%s\n%s\nminimize (%s) * (%s)",
				inU.Replace(first.constraint), second.constraint, inU.Replace(first.side), second.inner))
			with := rptBound(t, m, "LL, "+name)
			without := rptBound(t, m, strings.Join(slices.Delete(slices.Clone(names), i, i+1), ","))
			if !(math.Abs(with) < 1e-6 && without < -0.01) {
				t.Errorf("the bound is %g with the case and %g with the fourteen others", with, without)
			}
		})
	}
}

func TestShownRPTNamesParentsAndSolvesToTheBound(t *testing.T) {
	m := rptFile(t, "../examples/rpt_toy.gdp")
	relaxed, _, err := lib.Reformulate(t.Context(), m, run.Options{Using: "rpt + convex"})
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	if _, err := format.Write(&text, "model.gdp", relaxed); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(text.String(), "(x1 <= 10) times (floor)") {
		t.Errorf("no row names its two parents:\n%s", &text)
	}
	if got := optimum(t, rptModel(t, text.String()), "auto"); math.Abs(got-19.778) > 5e-4 {
		t.Errorf("the printed relaxation solves to %g", got)
	}
}

func TestRPTExplainsItsClasses(t *testing.T) {
	for objective, class := range map[string]string{
		"x * y": "quadratic", "x * exp(y)": "linear times convex", "exp(x) * (1 + y^2)": "convex times convex",
		"x - logsumexp(x, y)": "a difference of convex functions", "(x + 1) / (y + 1) - x": "a ratio", "sqrt(x) - y": "a root",
	} {
		m := rptModel(t, "var x, y in [1, 2]\nx + y <= 3\nminimize x - y + "+objective)
		text, err := lib.Explain(t.Context(), m, run.Options{Using: "rpt"})
		if err != nil || !strings.Contains(text, class) || !strings.Contains(text, " LL") {
			t.Errorf("%s is explained, with the error %v, as\n%s", objective, err, text)
		}
	}
}

func TestLargeLiftingIsThinnedOrRefused(t *testing.T) {
	const chain = "var x[1..%d] in [0, 1]\nsum(x) <= 1000\nminimize -sum(x[i] * x[i + 1] for i in 1..len(x) - 1)"
	result, err := lib.Relax(t.Context(), rptModel(t, fmt.Sprintf(chain, 150)), run.Options{Using: "rpt + all", Threads: 1})
	if err != nil || math.Abs(result.Bound+149) > 1e-5 || result.Size.Variables > 1000 || len(result.Warnings) == 0 {
		t.Errorf("a chain of 150 gives %+v and the error %v", result, err)
	}
	for using, count := range map[string]int{"rpt + sdp": 150, "rpt": 6000} {
		_, err := lib.Relax(t.Context(), rptModel(t, fmt.Sprintf(chain, count)), run.Options{Using: using})
		if err == nil || !strings.Contains(err.Error(), "limit") {
			t.Errorf("%s on a chain of %d gives the error %v", using, count, err)
		}
	}
}

func TestRPTMixesWithIntegersAndDisjunctions(t *testing.T) {
	m := rptModel(t, `var x, y in [0, 4]
var k integer in [0, 3]
minimize k * x - x * y + 1.5 * k
x + y <= 5
y <= 1.5 + k
disjunction d {
  case low { x * exp(y) <= 2 }
  case high { x * y >= 5 }
}`)
	// The second case with k = 0 has its best at x = 3.5 and y = 1.5.
	for _, using := range []string{"rpt", "hull + rpt", "branch + rpt", "rpt + hyperplanes"} {
		if got := rptOptimum(t, m, run.Options{Using: using}).Objective; math.Abs(got+5.25) > 1e-4 {
			t.Errorf("%s gives %g", using, got)
		}
	}
}

func TestRPTNamesTheVariableThatLacksABound(t *testing.T) {
	m := rptModel(t, "var x in [1, 2]\nvar y\nminimize x * y")
	result, err := lib.Solve(t.Context(), m, run.Options{Using: "rpt", Threads: 1})
	if err != nil || result.Status != conic.Feasible || !strings.Contains(result.Reason, "no bound on y") {
		t.Errorf("the result is %+v and the error %v", result, err)
	}
}

func TestAutoTurnsToRPTWhereItPaysAndRepeatsItself(t *testing.T) {
	for text, method := range map[string]string{
		"var x, y in [0, 2]\nx + y <= 3\nminimize x - 2 * x * y":                      "factorable",
		"var x, y, z\n2 * y >= norm([x, y])\nz * exp(y) <= 4\nz >= 0\nminimize x * z": "rpt",
	} {
		m := rptModel(t, text)
		first, second := rptOptimum(t, m, run.Options{}), rptOptimum(t, m, run.Options{})
		if first.Method != method || first.Nodes != second.Nodes || !slices.Equal(first.X, second.X) {
			t.Errorf("two runs give %+v and %+v, and should both be by %s, on\n%s", first, second, method, text)
		}
	}
}

func TestRPTOnSeveralThreadsAndUnderLimits(t *testing.T) {
	m := rptFile(t, "../examples/palatable_diet.gdp")
	want := rptOptimum(t, m, run.Options{Using: "rpt"}).Objective
	traced := int64(0)
	result, err := lib.Solve(t.Context(), m, run.Options{Using: "rpt + linear", Threads: 3, Trace: func(run.Node) { traced++ }})
	if err != nil || result.Status != conic.Optimal || math.Abs(result.Objective-want) > 1e-3 || traced < result.Nodes {
		t.Errorf("three threads give %+v, %d traced nodes and the error %v", result, traced, err)
	}
	result, err = lib.Solve(t.Context(), m, run.Options{Using: "rpt + linear", Threads: 1, NodeLimit: 2})
	if err != nil || result.Status != conic.NodeLimit || result.Bound < want {
		t.Errorf("two nodes give %+v and the error %v", result, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result, err = lib.Solve(ctx, m, run.Options{Using: "rpt + linear", Threads: 1, Progress: func(run.Progress) { cancel() }})
	if err != nil || result.Status != conic.Interrupted || result.X == nil {
		t.Errorf("an interruption at the first point gives %+v and the error %v", result, err)
	}
}
