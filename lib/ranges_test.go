package lib_test

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/internal/bounds"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

var (
	wideFirst = flag.Int("wide.first", 0, "the first seed of TestWideRangesGiveNoFalseProof")
	wideCount = flag.Int("wide.count", 100, "the number of its models")
	wideLimit = flag.Duration("wide.limit", 0, "a time limit for each, in a long run")
)

// wideForms has every function, with poles and domains that may cut into the box.
var wideForms = []string{
	"(A * B)", "(A * B)", "(A * B * C)", "(A + B)", "(A - B)", "(A^2)", "(-A^2)", "(A^3)", "(A^4)", "(A / B)", "(1 / A)", "(A^-2)",
	"sqrt(A)", "(A^2.5)", "(A^-0.4)", "exp(A)", "exp(-A)", "exp(-A^2)", "(A * exp(-B))", "log(A)", "log(1 + A^2)", "log(1 + exp(A))",
	"(A * log(A))", "(A / (1 + B^2))", "abs(A)", "entropy(A)", "softplus(A)", "huber(A, 1)", "max(A, B)", "min(A, B)",
	"norm([A, B])", "norm([A, B], 3)", "norm([A, B], inf)", "logsumexp(A, B)", "geomean([A, B])", "harmonic_mean(A, B)",
	"sum_largest([A, B, C], 2)", "quad_over_lin([A], B)", "rel_entropy(A, B)", "(A^0.6 * B^-1.2)",
	"lambda_max([[A, B], [B, C]])", "lambda_min([[A, B], [B, C]])", "spectral_norm([[A, B], [1, C]])", "nuclear_norm([[A, B], [1, C]])",
	"sin(A)", "cos(A)", "tan(A)", "asin(A)", "acos(A)", "atan(A)", "sinh(A)", "cosh(A)", "tanh(A)", "erf(A)",
	"((exp(A) - 1) / A)", "((A - B) / log(A / B))",
	"logdet([[A, 0.1], [0.1, B]])", "matrix_frac([A, 1], [[B, 0], [0, 2]])",
}

// wideVariable is a variable with the origin and the unit in which its values are ordinary.
type wideVariable struct {
	name         string
	origin, unit float64
}

// wideModel writes models in one to three variables whose ranges are from 1e-9 to 1e9 in size.
type wideModel struct {
	*rand.Rand
	vars []wideVariable
	text strings.Builder
}

func (w *wideModel) declare(name string) {
	v := wideVariable{name: name, unit: 1}
	if w.IntN(2) == 0 {
		v.unit = math.Pow(10, float64(w.IntN(19)-9))
	}
	kind := ""
	if v.unit >= 1 && w.IntN(5) == 0 {
		kind = "integer"
	}
	if v.unit >= 1 && w.IntN(5) == 0 {
		v.origin = math.Pow(10, float64(2+w.IntN(8)))
		// The oracle sees the model after its constants are folded, which is exact only for such a unit.
		v.unit = math.Exp2(math.Round(math.Log2(v.unit)))
	}
	lo := []float64{0, 0, 0, 1, 0.5, -1, -3, -9}[w.IntN(8)]
	hi := lo + float64(1+w.IntN(9))
	fmt.Fprintf(&w.text, "var %s in [%v, %v] %s\n", name, v.origin+lo*v.unit, v.origin+hi*v.unit, kind)
	w.vars = append(w.vars, v)
}

// leaf is a variable, as a rule in its own unit and otherwise raw, so that functions overflow and underflow.
func (w *wideModel) leaf() string {
	v := w.vars[w.IntN(len(w.vars))]
	switch w.IntN(8) {
	case 0:
		return v.name
	case 1:
		return fmt.Sprintf("(%d * (%s - %v) / %v)", 10*(1+w.IntN(30)), v.name, v.origin, v.unit)
	case 2, 3:
		return fmt.Sprintf("((%s - %v) / %v + %d)", v.name, v.origin, v.unit, w.IntN(7)-2)
	}
	return fmt.Sprintf("((%s - %v) / %v)", v.name, v.origin, v.unit)
}

func (w *wideModel) expr(depth int) string {
	if depth == 0 {
		return w.leaf()
	}
	text := wideForms[w.IntN(len(wideForms))]
	for _, hole := range []string{"A", "B", "C"} {
		text = strings.ReplaceAll(text, hole, w.expr(w.IntN(depth)))
	}
	return text
}

func (w *wideModel) sum() string {
	coefficient := func() float64 { return []float64{1, -1, 2, -3, 0.5}[w.IntN(5)] }
	return fmt.Sprintf("%v * %s + %v * %s", coefficient(), w.expr(1+w.IntN(2)), coefficient(), w.expr(w.IntN(2)))
}

// point draws a point of the box: often on a bound, at zero, or very close to one of those.
func (w *wideModel) point(m *model.Model) []float64 {
	x := make([]float64, len(m.Vars))
	for i, v := range m.Vars {
		width := v.Upper - v.Lower
		x[i] = v.Lower + width*w.Float64()
		if w.IntN(2) == 0 {
			x[i] = []float64{v.Lower, v.Upper, 0}[w.IntN(3)]
			if w.IntN(2) == 0 {
				x[i] += width * w.NormFloat64() * math.Pow(10, -30*w.Float64()*w.Float64())
			}
		}
		x[i] = min(max(x[i], v.Lower), v.Upper)
		if v.Discrete() {
			x[i] = min(max(math.Round(x[i]), math.Ceil(v.Lower)), math.Floor(v.Upper))
		}
	}
	return x
}

// draw returns a model and some points of its box. The limit of a constraint is its value at one of them.
func (w *wideModel) draw(t *testing.T) (m *model.Model, planted [][]float64) {
	for _, name := range []string{"x", "y", "z"}[:1+w.IntN(3)] {
		w.declare(name)
	}
	read := func(more string) *model.Model {
		m, err := interp.Load(t.Context(), "wide.gdp", w.text.String()+more, interp.Options{})
		if err != nil {
			return nil // such as a division by a difference that cancels
		}
		return m
	}
	for range w.IntN(3) {
		left := w.sum()
		if m = read("minimize " + left); m == nil {
			continue
		}
		x := w.point(m)
		if value, size := bigValue(m.Objective.Expr, x); value != nil && size < 1e15 {
			// The limit of an inequality leaves the point feasible in exact arithmetic, by its last few digits.
			relation := w.IntN(5) / 2
			limit := float(value) + []float64{1, -1, 0}[relation]*3*lastDigits*size
			fmt.Fprintf(&w.text, "%s %s %v\n", left, []string{"<=", ">=", "=="}[relation], limit)
			planted = append(planted, x)
		}
	}
	for m = nil; m == nil; {
		objective := fmt.Sprintf("%s %s\n", []string{"minimize", "maximize"}[w.IntN(2)], w.sum())
		if m = read(objective); m != nil {
			w.text.WriteString(objective)
		}
	}
	return m, planted
}

// lastDigits is the share of its terms that the rounding of a limit, and of the oracle's own use of floating point, can come to.
const lastDigits = 4e-16

// bigCost returns the cost of a point that misses no constraint by more than a share of its terms, and
// otherwise +Inf. The cost is raised by the rounding that its terms would have in floating point.
func bigCost(m *model.Model, x []float64, share float64) float64 {
	for _, c := range m.Constraints {
		row, isRow := c.Prop.(model.Compare)
		if !isRow {
			return math.Inf(1) // a comparison of constants that is false
		}
		excess, size := bigValue(row.Left.Minus(row.Right), x)
		if excess == nil {
			return math.Inf(1)
		}
		allowed := number(share * size)
		if allowed == nil || model.Whole(m.Vars, row.Left.Minus(row.Right)) {
			allowed = number(0)
		}
		if row.Rel != model.AtLeast && excess.Cmp(allowed) > 0 || row.Rel != model.AtMost && excess.Cmp(number(0).Neg(allowed)) < 0 {
			return math.Inf(1)
		}
	}
	value, size := bigValue(m.Objective.Expr, x)
	if value == nil || size > 1e290 {
		return math.Inf(1)
	}
	return lower.Sign(m)*float(value) + 1e-12*size
}

// scan returns the points of a dense sample of the box that the oracle is to judge: the best as
// floating point ranks them, and some of those to which floating point gives no value.
func (w *wideModel) scan(m *model.Model, planted [][]float64) [][]float64 {
	const sample, judged = 600, 6
	type ranked struct {
		x    []float64
		cost float64
	}
	var feasible []ranked
	candidates := planted
	for range sample {
		x := w.point(m)
		switch amount := m.Check(x).Amount; {
		case amount == 0:
			feasible = append(feasible, ranked{x, lower.Sign(m) * m.Objective.Expr.Value(x)})
		case math.IsInf(amount, 1) && len(candidates) < judged:
			candidates = append(candidates, x)
		}
	}
	slices.SortStableFunc(feasible, func(a, b ranked) int { return cmp.Compare(a.cost, b.cost) })
	feasible = slices.CompactFunc(feasible, func(a, b ranked) bool { return a.cost == b.cost })
	for _, p := range feasible[:min(judged, len(feasible))] {
		candidates = append(candidates, p.x)
	}
	hasNoValue := func(v model.Variable) bool { return v.Discrete() && math.Ceil(v.Lower) > v.Upper }
	if slices.ContainsFunc(m.Vars, hasNoValue) {
		return nil
	}
	return candidates
}

// No scanned point may beat a reported bound, or exist where the verdict is infeasible. One that is
// feasible only but for rounding, as on an equation, disproves nothing, yet should hardly ever be lost either.
func TestWideRangesGiveNoFalseProof(t *testing.T) {
	methods := []string{"auto", "factorable", "auto", "rpt", "auto", "secp"}
	tried, settled, lostToRounding := map[string]int{}, map[string]int{}, 0
	for seed := *wideFirst; seed < *wideFirst+*wideCount; seed++ {
		w := wideModel{Rand: rand.New(rand.NewPCG(uint64(seed), 15))}
		m, planted := w.draw(t)
		solve := func(using string) (*run.Result, error) {
			nodes := map[bool]int64{true: 60, false: 1000}[using == "rpt"]
			return lib.Solve(t.Context(), m, run.Options{Using: using, Threads: 1, NodeLimit: nodes, TimeLimit: *wideLimit})
		}
		using := methods[seed%len(methods)]
		result, err := solve(using)
		if _, refused := errors.AsType[*model.Error](err); refused {
			using = "auto" // the method does not take this class of model
			result, err = solve(using)
		}
		if err != nil {
			t.Errorf("seed %d using %s: %v\n%s", seed, using, err, &w.text)
			continue
		}
		tried[using]++
		if result.Status == conic.Unbounded && bounds.Of(m).Range(m.Objective.Expr).Bounded() {
			t.Errorf("seed %d using %s is WRONG: unbounded, with an objective whose range is not\n%s", seed, using, &w.text)
		}
		if result.Status == conic.Optimal || result.Status == conic.Infeasible || result.Status == conic.Unbounded {
			settled[using]++
		} else {
			t.Logf("seed %d using %s is open: %v at %g, bound %g (%s)\n%s", seed, using, result.Status, result.Objective, result.Bound, result.Reason, &w.text)
		}
		beats := func(cost float64) bool { return lower.Sign(m)*result.Bound > cost+2e-5*max(1, math.Abs(cost)) }
		near := slices.DeleteFunc(w.scan(m, planted), func(x []float64) bool { return !beats(bigCost(m, x, lastDigits)) })
		if at := slices.IndexFunc(near, func(x []float64) bool { return beats(bigCost(m, x, -lastDigits)) }); at >= 0 {
			t.Errorf("seed %d using %s is WRONG: %v with the bound %.10g, but %v has %.10g\n%s",
				seed, using, result.Status, result.Bound, near[at], m.Objective.Expr.Value(near[at]), &w.text)
		} else if len(near) > 0 {
			lostToRounding++
		}
	}
	t.Logf("settled %v of %v; %d lose a point that is feasible but for rounding", settled, tried, lostToRounding)
	if lostToRounding > 1+*wideCount/200 {
		t.Errorf("%d models lose a point that is feasible but for rounding", lostToRounding)
	}
	if 100*settled["auto"] < 90*tried["auto"] {
		t.Errorf("auto settles only %d of %d", settled["auto"], tried["auto"])
	}
}
