package lib_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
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

// The models of this file are drawn as text, each part together with a plain Go function that says what it means,
// so that brute force shares nothing with the code under test. They have whole a, b and c in [-1, 3] and a Boolean p.

type lattice struct{ a, b, c, p float64 }

// drawnTerm gives the values that a term may take at a point: two at a jump, and none outside its domain.
type drawnTerm struct {
	text   string
	values func(lattice) []float64
}

type drawnProp struct {
	text  string
	holds func(lattice) bool
}

type drawer struct{ *rand.Rand }

func (d drawer) between(low, high int) float64 { return float64(low + d.IntN(high-low+1)) }

func (d drawer) affine() (string, func(lattice) float64) {
	i := d.IntN(3)
	j := (i + 1 + d.IntN(2)) % 3
	u, v, w := d.between(1, 2), d.between(-1, 1), d.between(-1, 1)
	if d.IntN(2) == 0 {
		u, v, w = 1, 0, 0
	}
	return fmt.Sprintf("(%v * %c + %v * %c + %v)", u, 'a'+i, v, 'a'+j, w), func(x lattice) float64 {
		whole := [...]float64{x.a, x.b, x.c}
		return u*whole[i] + v*whole[j] + w
	}
}

func (d drawer) piecewise() drawnTerm {
	text, arg := d.affine()
	xs, ys := []float64{d.between(-3, 0)}, []float64{d.between(-4, 4)}
	for range 1 + d.IntN(6) {
		xs, ys = append(xs, xs[len(xs)-1]+d.between(0, 3)), append(ys, d.between(-4, 4))
	}
	list := func(v []float64) string { return strings.ReplaceAll(fmt.Sprint(v), " ", ", ") }
	return drawnTerm{fmt.Sprintf("piecewise(%s, %s, %s)", text, list(xs), list(ys)), func(x lattice) (values []float64) {
		at := arg(x)
		for j := range xs {
			if xs[j] == at {
				values = append(values, ys[j])
			} else if j > 0 && xs[j-1] < at && at < xs[j] {
				values = append(values, ys[j-1]+(ys[j]-ys[j-1])*(at-xs[j-1])/(xs[j]-xs[j-1]))
			}
		}
		return values
	}}
}

func (d drawer) term(depth int) drawnTerm {
	text, arg := d.affine()
	divisor := []float64{2, 3, 1.5, math.Pi}[d.IntN(4)]
	switch d.IntN(4 + depth) {
	case 0:
		return drawnTerm{fmt.Sprintf("floor(%s / %v)", text, divisor), func(x lattice) []float64 { return []float64{math.Floor(arg(x) / divisor)} }}
	case 1:
		return drawnTerm{fmt.Sprintf("ceil(%s / %v)", text, divisor), func(x lattice) []float64 { return []float64{math.Ceil(arg(x) / divisor)} }}
	case 2:
		return d.piecewise()
	case 3:
		return drawnTerm{text, func(x lattice) []float64 { return []float64{arg(x)} }}
	}
	condition := []drawnProp{
		{"p", func(x lattice) bool { return x.p == 1 }},
		{text + " >= 1 and not p", func(x lattice) bool { return arg(x) >= 1 && x.p == 0 }},
		{"floor(" + text + " / 2) == 0", func(x lattice) bool { return math.Floor(arg(x)/2) == 0 }},
	}[d.IntN(3)]
	yes, no := d.term(depth-1), d.term(depth-1)
	return drawnTerm{fmt.Sprintf("(if %s then %s else %s)", condition.text, yes.text, no.text), func(x lattice) []float64 {
		if condition.holds(x) {
			return yes.values(x)
		}
		return no.values(x)
	}}
}

func (d drawer) pattern() drawnProp {
	var texts []string
	var entries []func(lattice) float64
	for range 3 + d.IntN(2) {
		text, entry := d.affine()
		texts, entries = append(texts, text), append(entries, entry)
	}
	each := func(x lattice) (values []float64, nonzero []int) {
		for i, entry := range entries {
			if values = append(values, entry(x)); values[i] != 0 {
				nonzero = append(nonzero, i)
			}
		}
		return values, nonzero
	}
	different := func(x lattice) bool {
		values, _ := each(x)
		slices.Sort(values)
		return len(slices.Compact(values)) == len(entries)
	}
	list, u, v := "("+strings.Join(texts, ", ")+")", entries[0], entries[1]
	return []drawnProp{
		{"sos1" + list, func(x lattice) bool { _, at := each(x); return len(at) <= 1 }},
		{"sos2" + list, func(x lattice) bool { _, at := each(x); return len(at) == 0 || at[len(at)-1]-at[0] <= 1 }},
		{"alldifferent" + list, different},
		{"not alldifferent" + list, func(x lattice) bool { return !different(x) }},
		{fmt.Sprintf("complements(%s >= 1, %s <= 2)", texts[0], texts[1]), func(x lattice) bool { return min(u(x)-1, 2-v(x)) == 0 }},
		{fmt.Sprintf("complements(0 <= %s <= 2, %s - 1)", texts[0], texts[1]), func(x lattice) bool { return min(max(u(x)-v(x)+1, 0), 2) == u(x) }},
		{fmt.Sprintf("no_overlap([%s, %s], [2, 1])", texts[0], texts[1]), func(x lattice) bool { return u(x)+2 <= v(x) || v(x)+1 <= u(x) }},
	}[d.IntN(7)]
}

func (d drawer) prop() drawnProp {
	if d.IntN(2) == 0 {
		return d.pattern()
	}
	term, side, rel := d.term(1), d.between(-1, 2), d.IntN(3)
	return drawnProp{fmt.Sprint(term.text, []string{" <= ", " >= ", " == "}[rel], side), func(x lattice) bool {
		return slices.ContainsFunc(term.values(x), func(v float64) bool {
			return [...]bool{v <= side+1e-9, v >= side-1e-9, math.Abs(v-side) <= 1e-9}[rel]
		})
	}}
}

func (d drawer) statement() drawnProp {
	p, q := d.prop(), d.prop()
	return []drawnProp{
		p, p,
		{"(" + p.text + ") or (" + q.text + ")", func(x lattice) bool { return p.holds(x) || q.holds(x) }},
		{"when p { " + p.text + " } else { " + q.text + " }", func(x lattice) bool { return x.p == 1 && p.holds(x) || x.p == 0 && q.holds(x) }},
	}[d.IntN(4)]
}

// drawnModel returns a script, and the costs of each of its feasible points in order of rank, the best first.
func drawnModel(seed uint64) (script string, ranked [][]float64) {
	d := drawer{rand.New(rand.NewPCG(seed, 22))}
	statements := []drawnProp{d.statement(), d.statement()}
	goal, sign := d.term(1), d.between(0, 1)*2-1
	text, second := d.affine()
	script = fmt.Sprintf("var a, b, c integer in [-1, 3]\nbool p\n%s\n%s\nminimize %v * %s + 0.5 * p then %s\n",
		statements[0].text, statements[1].text, sign, goal.text, text)
	for k := range 250 {
		x := lattice{float64(k%5 - 1), float64(k/5%5 - 1), float64(k/25%5 - 1), float64(k / 125)}
		values := goal.values(x)
		if len(values) > 0 && statements[0].holds(x) && statements[1].holds(x) {
			cost := min(sign*slices.Min(values), sign*slices.Max(values)) + 0.5*x.p
			ranked = append(ranked, []float64{math.Round(cost*6e6) / 6e6, second(x)})
		}
	}
	slices.SortFunc(ranked, slices.Compare)
	return script, ranked
}

func loadScript(t *testing.T, script string) *model.Model {
	t.Helper()
	m, err := interp.Load(t.Context(), "drawn.gdp", script, interp.Options{})
	if err != nil {
		t.Fatalf("%v\n%s", err, script)
	}
	return m
}

func TestFormsAgreeWithBruteForce(t *testing.T) {
	feasible, trials := 0, corpus.Trials(40, 400)
	for seed := range uint64(trials) {
		script, ranked := drawnModel(seed)
		m := loadScript(t, script)
		feasible += min(len(ranked), 1)
		for _, using := range []string{"bigm", "hull", "branch"} {
			// The sides of an `or` are choices too, which brute force over the points does not count.
			wanted := 3
			if strings.Contains(script, ") or (") || strings.Contains(script, "no_overlap") {
				wanted = 1
			}
			r, err := lib.Solve(t.Context(), m, run.Options{Using: using, Threads: 1, Solutions: wanted, NodeLimit: 100_000})
			if err != nil {
				t.Fatalf("seed %d, %s: %v\n%s", seed, using, err, script)
			}
			var got [][]float64
			for _, s := range append([]*run.Result{r}, r.RunnersUp...) {
				if s.Status != conic.Infeasible {
					got = append(got, []float64{s.Objective, s.Value(m.Objective.Then[0])})
				}
			}
			want := ranked[:min(len(ranked), wanted)]
			same := func(a, b []float64) bool { return math.Abs(a[0]-b[0]) < 1e-5 && a[1] == b[1] }
			if !slices.EqualFunc(got, want, same) || len(want) > 0 && r.Status != conic.Optimal {
				t.Errorf("seed %d, %s: %s %s: got %v, want %v\n%s", seed, using, r.Status, r.Reason, got, want, script)
			}
		}
	}
	if 2*feasible < trials {
		t.Errorf("only %d of %d models are feasible", feasible, trials)
	}
}

// throughFile writes a model and reads it back. It returns nil if the format refuses it.
func throughFile(t *testing.T, m *model.Model, name string) *model.Model {
	t.Helper()
	var file bytes.Buffer
	if _, err := format.Write(&file, name, m); err != nil {
		return nil
	}
	text := file.String()
	if name == "m.gdp" {
		return loadScript(t, text)
	}
	back, err := format.Read(&file, name)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return back
}

func TestFormsSurviveFiles(t *testing.T) {
	written := map[string]int{}
	for seed := range uint64(corpus.Trials(60, 400)) {
		script, ranked := drawnModel(seed)
		m := loadScript(t, script)
		for _, name := range []string{"m.gdp", "m.lp", "m.mps", "m.nl", "m.mof.json"} {
			back := throughFile(t, m, name)
			if back == nil {
				continue
			}
			written[name]++
			r, err := lib.Solve(t.Context(), back, run.Options{Threads: 1})
			if err != nil || len(ranked) == 0 && r.Status != conic.Infeasible || len(ranked) > 0 && !(math.Abs(r.Objective-ranked[0][0]) < 1e-5) {
				t.Errorf("seed %d, %s: %v, %+v, want %v\n%s", seed, name, err, r, ranked[:min(len(ranked), 1)], script)
			}
		}
	}
	if len(written) < 5 {
		t.Errorf("some format took no model: %v", written)
	}
}

func TestFilesKeepTheirForms(t *testing.T) {
	const head = "var x[1..3] in [0, 4]\nvar k[1..2] integer in [0, 4]\nbool b\n"
	all := []string{"m.lp", "m.mps", "m.nl", "m.mof.json"}
	for _, c := range []struct {
		script, want string
		files        []string
	}{
		{"sos1(x)", "sos1(", all},
		{"sos2(x)", "sos2(", all},
		{"minimize piecewise(x[1], [0, 1, 2, 4], [0, 3, 4, 5])", "sos2(", all},
		{"complements(x[1] >= 0, x[2] - 1 >= 0)", "sos1(", all[:2]},
		{"complements(x[1] >= 0, x[2] - 1 >= 0)", "complements(", all[2:]},
		{"alldifferent(k)", "alldifferent(", all[2:]},
		{"minimize floor(x[1]) + ceil(x[2])", "floor(", all[2:]},
		{"minimize if b then x[1] else x[2]", "when ", all[:2]},
		{"b => x[1] <= 1", "when b", []string{"m.lp", "m.mps", "m.mof.json"}},
		{"minimize if b then x[1] else x[2]", "(if ", all[2:]},
	} {
		for _, name := range c.files {
			var text strings.Builder
			back := throughFile(t, loadScript(t, head+c.script), name)
			if back == nil {
				t.Fatalf("%s refuses %s", name, c.script)
			}
			if _, err := format.Write(&text, "m.gdp", back); err != nil || !strings.Contains(text.String(), c.want) {
				t.Errorf("%s through %s: %v\n%s", c.script, name, err, &text)
			}
		}
	}
}

func TestChoicesGrowWithTheLogarithm(t *testing.T) {
	const points = "var x in [0, 1000]\nvar w[0..1000] >= 0\nparam xs = [i for i in 0..1000]\n"
	for script, want := range map[string]int{
		"minimize piecewise(x, xs, sin(xs))": 10,
		"minimize piecewise(x, xs, xs^2)":    0,
		"maximize piecewise(x, xs, xs^2)":    10,
		"piecewise(x, xs, sqrt(xs)) >= 3":    0,
		"sum(w) == 1; sos2(w)":               10,
	} {
		summary, err := lib.Classify(t.Context(), loadScript(t, points+script), run.Options{})
		if err != nil || summary.Size.Discrete != want {
			t.Errorf("%s: %v, %+v, want %d binaries", script, err, summary, want)
		}
	}
}

func TestFormsOnContinuousVariables(t *testing.T) {
	const x = "var x in [0, 9.5]\n"
	for script, want := range map[string]float64{
		"minimize 3 * ceil(x / 2) - 2 * x": -4,
		"x >= 2; minimize floor(x)":        2,
		"x <= 2; maximize ceil(x)":         2,
		"var k binary; var y in [0, 1]; x / 12 <= k; x >= 1 or y >= 2; minimize y": 0,
		"floor(x) == 3; maximize x":                                                                                                  4,
		"x <= 5; maximize piecewise(x, [0, 5, 5, 9], [0, 1, 7, 8])":                                                                  7,
		"x >= 5; minimize piecewise(x, [0, 5, 5, 9], [0, 1, 7, 8])":                                                                  1,
		"minimize piecewise(x, [0, 0, 9], [0, 5, 14]) - 1.5 * x":                                                                     0,
		"minimize (x - 5)^2; piecewise(x, [0, 5, 5, 9], [0, 1, 7, 8]) == 0.6":                                                        4,
		"bool b; maximize if b then log(x - 8) else -x":                                                                              math.Log(1.5),
		"var y in [0, 9]; complements(x >= 0, y >= 0); minimize (x-1)^2 + (y-2)^2":                                                   1,
		"var w[0..5] >= 0; sum(w) == 1; sos2(w); x == sum(i * w[i] for i in 0..5); x == 2.5; maximize sum(i^2 * w[i] for i in 0..5)": 6.5,
		"disjunction d[i in 1..2] { case on { x >= 3 * i * d[i].on }; case off[k in {4}] { x >= k * off[k] } }; minimize x":          4,
	} {
		for _, using := range []string{"auto", "bigm", "hull", "branch"} {
			r, err := lib.Solve(t.Context(), loadScript(t, x+script), run.Options{Using: using, Threads: 1, NodeLimit: 100_000})
			if err != nil || r.Status != conic.Optimal || math.Abs(r.Objective-want) > 5e-5 {
				t.Errorf("%s using %s: %v, %+v, want %v", script, using, err, r, want)
			}
		}
	}
}

// The rates are worked out by hand.
func TestReducedCostsAreRates(t *testing.T) {
	for script, want := range map[string][]float64{
		"var x, y, z >= 0; x + y + z >= 2; minimize x + 3 * y + 1.5 * z":                      {0, 2, 0.5},
		"var x in [0, 1]; var y >= 0; x + y <= 4; maximize 3 * x + y":                         {2, 0},
		"var x in [2, 2]; var y; y >= 3 * x; minimize y":                                      {3, 0},
		"var x >= 3; var y; minimize x^2 + (y - x)^2":                                         {6, 0},
		"var x >= 1; var y; minimize abs(x - y) + 0.5 * x":                                    {0.5, 0},
		"var x >= 2; var y >= 0.01; x * y >= 1; minimize x^2 * y":                             {1, 0},
		"var x in [1.5, 9]; minimize piecewise(x, [0, 1, 2, 9], [0, 3, 5, 12]) + ceil(x / 4)": {2},
	} {
		m := loadScript(t, script)
		r, err := lib.Solve(t.Context(), m, run.Options{Threads: 1})
		if err != nil {
			t.Fatal(err)
		}
		_, costs, err := lib.Sensitivity(t.Context(), m, r.X, run.Options{Threads: 1})
		if !slices.EqualFunc(costs, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-3 }) {
			t.Errorf("%s: got %v, %v, want %v", script, costs, err, want)
		}
	}
}
