package lib_test

import (
	"fmt"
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

// rptTerms are written in any forms A and B, and in positive ones P and Q. With both signs they
// cover the conjugates of the paper's Table 1, the products of its Table 2, and ratios.
var rptTerms = []string{
	"A * B", "A^2", "norm([A, B])", "norm([A, B], 3)", "norm([A, B], 1)", "P * log(P)", "log(P)", "sqrt(P)", "max(A, B, 0.3)",
	"min(A, B)", "logsumexp(A, B)", "exp(A)", "abs(A)", "softplus(A)", "huber(A, 0.5)", "P^0.3", "P^1.5", "P^2.5", "P^-0.5", "A^3",
	"A^4", "P * log(Q)", "P * (A^2 + B^2)", "P * exp(A)", "A * exp(B)", "exp(A) * (1 + B^2)", "A / P", "(1 + A^2) / sqrt(P)",
	"sum_largest([A, B, P], 2)", "lambda_max([[A, B], [B, P]])", "P * Q * (P + Q)", "geomean([P, Q])", "exp(A * B)", "entropy(P)",
}

// rptRandomModel has variables in [-1, 1] and is feasible at the origin. Its first term goes by the seed.
func rptRandomModel(t *testing.T, seed int) (*model.Model, string) {
	random := rand.New(rand.NewPCG(uint64(seed), 7))
	n := 2 + random.IntN(2)
	form := func(constant float64) string {
		text := fmt.Sprintf("(%.2f", constant)
		for i := range n {
			text += fmt.Sprintf(" + %.2f * x[%d]", random.Float64()*1.2-0.6, i+1)
		}
		return text + ")"
	}
	term := func(k int, sign float64) string {
		forms := strings.NewReplacer("A", form(random.Float64()-0.5), "B", form(random.Float64()-0.5), "P", form(2), "Q", form(2))
		return fmt.Sprintf("%.2f * (%s)", sign*(0.5+random.Float64()), forms.Replace(rptTerms[k%len(rptTerms)]))
	}
	sign := func(k int) float64 { return float64(1 - 2*(k%2)) }
	text := fmt.Sprintf("var x[1..%d] in [-1, 1]\n", n)
	limited := term(random.IntN(1000), sign(random.Int()))
	atOrigin := rptModel(t, text+"minimize "+limited).Objective.Expr.Value(make([]float64, n))
	text += fmt.Sprintf("minimize %s + %s + %s\n%s <= %.4f\n%s >= 0\n", term(seed/2, sign(seed)),
		term(random.IntN(1000), sign(random.Int())), form(0), limited, atOrigin+0.1, form(0.4))
	return rptModel(t, text), text
}

// gridOptimum is the least cost among the points of a grid that are strictly feasible.
func gridOptimum(m *model.Model) float64 {
	steps, best := []int{2: 60, 3: 14}[len(m.Vars)], math.Inf(1)
	x := make([]float64, len(m.Vars))
	for index := range int(math.Pow(float64(steps+1), float64(len(x)))) {
		for i := range x {
			x[i], index = float64(2*(index%(steps+1)))/float64(steps)-1, index/(steps+1)
		}
		if cost := m.Objective.Expr.Value(x); cost < best && m.Check(x).Amount == 0 {
			best = cost
		}
	}
	return best
}

func TestRPTNeverPassesTheOptimumOfAGrid(t *testing.T) {
	eachSeed(t, corpus.Trials(2*len(rptTerms), 1000), func(t *testing.T, seed int) {
		m, text := rptRandomModel(t, seed)
		want := gridOptimum(m)
		if products := []string{"linear", "convex", "all"}[seed%3]; exceeds(rptBound(t, m, products), want) {
			t.Errorf("%s products pass the grid's %g in\n%s", products, want, text)
		}
		o := run.Options{Using: []string{"rpt", "rpt", "rpt + hyperplanes"}[seed/3%3], Threads: 1, Gap: 1e-4, NodeLimit: int64(corpus.Trials(5, 300))}
		result, err := lib.Solve(t.Context(), m, o)
		if err != nil {
			t.Fatalf("%v in\n%s", err, text)
		}
		if exceeds(result.Bound, want) || result.Status != conic.Optimal && result.Status != conic.NodeLimit {
			t.Errorf("%s ends with %v and the bound %g, and the grid has %g in\n%s", o.Using, result.Status, result.Bound, want, text)
		}
	})
}

// A concave quadratic is least at a vertex. With one cardinality row those are the 0/1 points.
func TestRPTLightFormsAgreeWithEnumeration(t *testing.T) {
	const n = 9
	eachSeed(t, corpus.Trials(4, 60), func(t *testing.T, seed int) {
		m := rptModel(t, fmt.Sprintf(`option seed = %d
param L[i in 1..%d, j in 1..%[2]d] = uniform(0, 1)
param c[i in 1..%[2]d] = uniform(10, 30)
var x[1..%[2]d] in [0, 1]
sum(x) <= 5
maximize sum_squares(L @ x - 0.1) - c @ x`, seed, n))
		want, x := math.Inf(-1), make([]float64, n)
		for corner := range 1 << n {
			for i := range x {
				x[i] = float64(corner >> i & 1)
			}
			if m.Check(x).Amount == 0 {
				want = max(want, m.Objective.Expr.Value(x))
			}
		}
		for _, using := range []string{"rpt", "rpt + linear", "auto"} {
			if got := rptOptimum(t, m, run.Options{Using: using}).Objective; exceeds(got, want) || exceeds(want, got) {
				t.Errorf("%s gives %g, enumeration %g", using, got, want)
			}
		}
	})
}

// The light form and its parabolas must not cut off what the plain products find.
func TestRPTFormsAgreeUnderExponentialCones(t *testing.T) {
	eachSeed(t, corpus.Trials(2, 20), func(t *testing.T, seed int) {
		m := rptModel(t, fmt.Sprintf(`option seed = %d
param a[i in 1..8] = uniform(0.5, 1.5)
var x[1..8] in [0, 3]
sum(exp(a * x)) <= 30
maximize %s`, seed, []string{"sum_squares(x)", "(a @ x)^2 + 0.1 * sum_squares(x)"}[seed%2]))
		got, want := rptOptimum(t, m, run.Options{Using: "rpt"}), rptOptimum(t, m, run.Options{Using: "factorable"})
		if exceeds(want.Objective, got.Bound) || exceeds(got.Objective, want.Bound) {
			t.Errorf("rpt gives %g up to %g, factorable %g up to %g", got.Objective, got.Bound, want.Objective, want.Bound)
		}
	})
}
