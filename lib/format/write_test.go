package format_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
)

// awkwardNames are illegal, reserved or alike in one format or another.
var awkwardNames = []string{
	"x[1,2]", "x(1,2)", "x_1_2", "X_1_2", "end", "st", "free", "inf", "e1", "2x", "a b", "a\nb", "*", "$%x%", "'MARKER'",
	`"\input{x}#&~^_`, "é", "λ[max]", "日本", "", "var", "log", "solve", "constant", "objective", "RHS", "x[1].d[2].c",
	strings.Repeat("long", 80), strings.Repeat("long", 80) + "er",
}

// knapsack has a variable for each awkward name, every kind of bound and row, and the optimum 60.5.
func knapsack() *model.Model {
	m := &model.Model{}
	var all model.Sum
	for _, name := range awkwardNames {
		x := m.AddVar(model.Variable{Name: name, Upper: 2}).Expr()
		m.Require(name, x.AtMost(model.Constant(1)))
		all.Add(1, x)
	}
	inf, c := math.Inf(1), model.Constant
	whole := m.AddVar(model.Variable{Name: "whole", Upper: inf, Kind: model.Integer}).Expr()
	signed := m.AddVar(model.Variable{Name: "signed", Lower: -inf, Upper: inf, Kind: model.Integer}).Expr()
	negative := m.AddVar(model.Variable{Name: "negative", Lower: -inf, Upper: -2}).Expr()
	rounded := m.AddVar(model.Variable{Name: "rounded", Lower: -3.5, Upper: 4.5, Kind: model.Integer}).Expr()
	flag, unbound := m.AddVar(model.Bool("flag")), m.AddVar(model.Free("unbound")).Expr()
	m.AddVar(model.Free("unused"))
	m.Require("range", model.And{c(1).AtMost(whole.Scale(2)), whole.Scale(2).AtMost(c(15))})
	m.Require("range", model.And{signed.AtLeast(c(-6.5)), signed.AtMost(c(3))})
	m.Require("", unbound.Plus(c(1)).Equals(negative))
	m.Require("", model.Or{model.Literal{Var: flag, Negated: true}})
	m.Require("empty", c(0).AtMost(c(1)))
	m.Require("open", whole.AtMost(c(inf)))
	total := all.Expr().Plus(whole).Minus(signed).Plus(unbound).Minus(rounded).Plus(flag.Expr()).Plus(c(18.5))
	m.Objective = model.Objective{Name: "end", Expr: total, Maximize: true}
	return m
}

const knapsackOptimum = 29 + 7 + 6 - 3 + 3 + 18.5

func TestNamesLeadBack(t *testing.T) {
	m := knapsack()
	for _, ending := range []string{".mps", ".lp", ".nl", ".mof.json"} {
		path := filepath.Join(t.TempDir(), "m"+ending+".gz")
		written, err := format.WriteFile(path, m)
		if err != nil {
			t.Fatal(err)
		}
		back, err := format.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		checkNames(t, back)
		origin := map[string]model.Var{}
		for _, c := range written.Columns {
			origin[c.Name] = c.Var
		}
		kept := 0
		for _, v := range back.Vars {
			j, ok := origin[v.Name]
			if !ok || j >= 0 && (math.Floor(m.Vars[j].Upper) != v.Upper || m.Vars[j].Discrete() != v.Discrete()) {
				t.Errorf("%s: %q leads to variable %d (%v)", ending, v.Name, j, ok)
			}
			if j >= 0 {
				kept++
			}
		}
		if kept != len(m.Vars) || !back.Objective.Maximize {
			t.Errorf("%s: %d of %d variables, maximize %v", ending, kept, len(m.Vars), back.Objective.Maximize)
		}
	}
}

// carry returns the point x in the variables of a model that was written and read back.
func carry(x []float64, written *format.Written) []float64 {
	y := make([]float64, len(written.Columns))
	for k, c := range written.Columns {
		y[k] = x[c.Var]
	}
	return y
}

func variables(m *model.Model, count int, lower float64) []model.Expr {
	x := make([]model.Expr, count)
	for i := range x {
		x[i] = m.AddVar(model.Variable{Name: string(rune('a' + i)), Lower: lower, Upper: math.Inf(1)}).Expr()
	}
	return x
}

// scalarCalls calls each function of scalars on three positive expressions.
func scalarCalls(x []model.Expr) []model.Expr {
	call := func(f model.Func, args []model.Expr, params ...float64) model.Expr {
		return model.Call{Func: f, Args: args, Params: params}.Expr()
	}
	a, signed := x[0], []model.Expr{x[0].Minus(x[1]), x[2].Scale(-2), x[1].Plus(model.Constant(1))}
	return []model.Expr{
		signed[0].Times(signed[2]), signed[0].Power(2), signed[0].Power(3), a.Power(-1.5), a.Times(x[1].Power(-1)),
		model.Exp.Of(a), model.Log.Of(a), model.Abs.Of(signed[0]), model.Entropy.Of(a), model.Softplus.Of(signed[0]),
		call(model.Huber, signed[:1], 0.5), model.RelEntropy.Of(a, x[1]), model.Max.Of(x...), model.Min.Of(signed...),
		call(model.Norm, signed, 1), call(model.Norm, signed, 2), call(model.Norm, signed, 2.5),
		call(model.Norm, signed, math.Inf(1)), model.LogSumExp.Of(signed...), call(model.GeoMean, x, 0.2, 0.3, 0.5),
		model.HarmonicMean.Of(x...), model.QuadOverLin.Of(signed...),
		model.Sin.Of(a), model.Cos.Of(a), model.Tan.Of(a), model.Asin.Of(model.Cos.Of(a)), model.Acos.Of(model.Sin.Of(a)),
		model.Atan.Of(a), model.Sinh.Of(a), model.Cosh.Of(a), model.Tanh.Of(a),
	}
}

func TestFunctionsKeepTheirValues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	m := &model.Model{}
	x := variables(m, 3, 0)
	for i, e := range scalarCalls(x) {
		endings := []string{".nl", ".mof.json"}
		if i < 2 { // the quadratic ones
			endings = append(endings, ".mps", ".lp")
		} else {
			e = e.Times(x[1])
		}
		m.Objective.Expr = x[0].Scale(2).Minus(e.Scale(3))
		for _, ending := range endings {
			text, written := write(t, "m"+ending, m)
			back := read(t, "m"+ending, text)
			for range 20 {
				point := []float64{2 * random.Float64(), 2 * random.Float64(), 2 * random.Float64()}
				y := make([]float64, len(back.Vars))
				for k, v := range back.Vars { // by name, since LP files number variables by first use
					if y[k] = 1; ending == ".nl" {
						y[k] = point[written.Columns[k].Var]
					} else if v.Name != "constant" {
						y[k] = point[v.Name[0]-'a']
					}
				}
				want, got := m.Objective.Expr.Value(point), back.Objective.Expr.Value(y)
				if !(math.Abs(got-want) <= 1e-10*max(1, math.Abs(want))) {
					t.Fatalf("%s in %s: got %v, want %v", m.Text(e), ending, got, want)
				}
			}
		}
	}
}

// everyCone returns a member of each cone on the six expressions of x, the first three of which are not negative.
func everyCone(x []model.Expr) []model.Member {
	in := func(kind model.ConeKind, weights []float64, entries ...model.Expr) model.Member {
		return model.Member{Entries: entries, Cone: model.Cone{Kind: kind, Weights: weights}}
	}
	return []model.Member{
		in(model.NonnegCone, nil, x[3], x[0].Minus(x[1])),
		in(model.SOCone, nil, x[0], x[3], x[4].Plus(model.Constant(0.5))),
		in(model.RSOCone, nil, x[0], x[1], x[3], x[4]),
		in(model.PSDCone, nil, x[0], x[3], x[1], x[4].Scale(0.5), model.Constant(0.1), x[2]),
		in(model.ExpCone, nil, x[0], x[1], x[3]),
		in(model.DualExpCone, nil, x[0], x[3], x[1].Scale(-1)),
		in(model.PowCone, []float64{0.3, 0.7}, x[0], x[1], x[3]),
		in(model.DualPowCone, []float64{0.3, 0.7}, x[0].Scale(0.3), x[1].Scale(0.7), x[3]),
		in(model.PowCone, []float64{0.2, 0.3, 0.5}, x[0], x[1], x[2], x[3], x[4]),
	}
}

func TestConesKeepTheirPoints(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	m := &model.Model{}
	x := append(variables(m, 3, 0.01), m.AddVar(model.Free("u")).Expr(), m.AddVar(model.Free("v")).Expr())
	for i, member := range everyCone(x) {
		m.Constraints = []model.Constraint{{Prop: member}}
		for ending, holds := range map[string]bool{".cbf": true, ".mof.json": i < 8, ".dat-s": i < 4, ".nl": i != 3} {
			if !holds {
				continue
			}
			text, written := write(t, "m"+ending, m)
			back, inside := read(t, "m"+ending, text), 0
			const trials = 200
			for range trials {
				point := make([]float64, len(x))
				for j := range point {
					point[j] = 2*random.Float64() + []float64{0.01, 0.01, 0.01, -1, -1}[j]
				}
				moved := carry(point, written)
				if ending == ".dat-s" { // a variable that stands nowhere gets a bound
					moved[4] = math.Abs(moved[4])
					point[4] = moved[4]
				}
				want := m.Check(point).Amount <= model.Tolerance
				if got := back.Check(moved).Amount <= model.Tolerance; got != want {
					t.Fatalf("%s in %s at %v: got %v", m.Printer().Prop(member), ending, point, got)
				} else if got {
					inside++
				}
			}
			if inside == 0 || inside == trials {
				t.Errorf("%s: %d points are inside", m.Printer().Prop(member), inside)
			}
		}
	}
}

func TestRefusalsNameTheConstraintAndAFormat(t *testing.T) {
	m := &model.Model{}
	x := variables(m, 6, 0)
	cones := everyCone(x)
	eigenvalue := model.Call{Func: model.LambdaMax, Args: x[:3], Params: []float64{2}}.Expr()
	for _, c := range []struct {
		endings string
		prop    model.Prop
		hint    string
	}{
		{".mps .lp .cbf .dat-s", model.Log.Of(x[0]).AtLeast(x[1]), ".nl"},
		{".mps .lp", x[0].Power(3).AtMost(x[1]), ".nl"},
		{".mps .lp .dat-s", cones[4], ".cbf"},
		{".mps .lp .nl .gms", cones[3], ".cbf"},
		{".nl .gms .mof.json", eigenvalue.AtMost(x[4]), ".cbf"},
		{".mps .lp .cbf .dat-s .nl .gms .mof.json", model.Or{x[0].AtMost(x[1]), x[2].AtMost(x[1])}, ".gdp"},
	} {
		m.Constraints = []model.Constraint{{Name: "odd[1]", Prop: c.prop}}
		for ending := range strings.FieldsSeq(c.endings) {
			path := filepath.Join(t.TempDir(), "m"+ending)
			if err := os.WriteFile(path, []byte("kept"), 0o600); err != nil {
				t.Fatal(err)
			}
			_, err := format.WriteFile(path, m)
			fault, ok := errors.AsType[*model.Error](err)
			if !ok || !strings.Contains(fault.Message, "odd[1]") || !strings.Contains(fault.Hint, c.hint) {
				t.Errorf("%s: got %#v", ending, err)
			}
			if data, _ := os.ReadFile(path); string(data) != "kept" {
				t.Errorf("%s: the refusal changed the file", ending)
			}
		}
	}
}

func TestGAMS(t *testing.T) {
	m := &model.Model{}
	x := m.AddVar(model.Variable{Name: "sum", Lower: 1, Upper: math.Inf(1), Start: 2, HasStart: true}).Expr()
	k := m.AddVar(model.Variable{Name: `Sum["%a%"]`, Upper: math.Inf(1), Kind: model.Integer}).Expr()
	m.Require("SUM_2", model.And{k.Times(x).AtLeast(model.Constant(-1)), x.Power(-2).Minus(x.Power(1.5)).AtMost(k)})
	m.Objective = model.Objective{Expr: model.Log.Of(x).Minus(k), Maximize: true}
	if got, _ := write(t, "m.gms", m); got != sample(t, "small.gms") {
		t.Errorf("got\n%s", got)
	}
}
