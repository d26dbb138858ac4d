package format_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/google/go-cmp/cmp"
)

// addDisjunction adds a disjunction with indicators of its own, and a constraint in each case.
func addDisjunction(m *model.Model, b *model.Block, name string, cases []string, props ...model.Prop) *model.Disjunction {
	d := &model.Disjunction{Name: name}
	for i, label := range cases {
		c := &model.Case{Name: label, Indicator: model.Literal{Var: m.AddVar(model.Bool(name + "." + label))}}
		if i < len(props) {
			c.Require("", props[i])
		}
		d.Cases = append(d.Cases, c)
	}
	b.Disjunctions = append(b.Disjunctions, d)
	return d
}

// choices has every way in which a disjunction can stand in a model. Its optimum is 8.5:
// route.road with lane.slow, x[1] = 3, x[2] = 4 and y[old] = 1, and ½ for the road.
func choices() *model.Model {
	m, c := &model.Model{}, model.Constant
	add := func(name string, upper float64) model.Expr {
		return m.AddVar(model.Variable{Name: name, Upper: upper}).Expr()
	}
	x1, x2, old, fresh := add("x[1]", 10), add("x[2]", 12), add("y[old]", 5), add("y[brand new]", 5)
	route := addDisjunction(m, &m.Block, "route", []string{"road", "rail", "if"}, x1.AtLeast(c(1)), x1.AtLeast(c(9)))
	road := route.Cases[0]
	road.Constraints[0].Name, road.Constraints[0].Note = "route.road.least", "a note\nof two lines"
	lane := addDisjunction(m, &road.Block, "route.road.lane", []string{"fast", "slow"}, x1.AtLeast(c(5)), x1.AtLeast(c(3)))
	m.Vars[route.Cases[2].Indicator.Var].Upper = 0

	// The first of these uses an indicator of the second, which a `disjunction` would declare too late.
	early := addDisjunction(m, &m.Block, "site[1]", []string{"area[1]", "area[2]"}, x2.AtLeast(c(2)), x2.AtLeast(c(11)))
	late := addDisjunction(m, &m.Block, "site[2]", []string{"area[1]", "area[2]"}, x2.AtLeast(c(4)), x2.AtLeast(c(1)))
	early.Cases[0].Require("", late.Cases[0].Indicator)
	late.Inclusive = true

	// A nested disjunction on a user's Booleans must leave them false while its case is not chosen.
	p, q := model.Literal{Var: m.AddVar(model.Bool("P"))}, model.Literal{Var: m.AddVar(model.Bool("Q"))}
	route.Cases[1].Disjunctions = []*model.Disjunction{{Cases: []*model.Case{{Indicator: p}, {Indicator: q}}}}
	when := &model.Conditional{Condition: model.Or{p, lane.Cases[0].Indicator}}
	when.Else.Require("", old.Plus(fresh.Scale(0.5)).AtLeast(c(1)))
	m.Conditionals = append(m.Conditionals, when)
	m.Require("tie", model.Or{lane.Cases[1].Indicator.Not(), early.Cases[0].Indicator})
	m.Require("", fresh.AtMost(old))
	m.Objective.Expr = x1.Plus(x2).Plus(old).Plus(fresh).Plus(road.Indicator.Expr().Scale(0.5))
	return m
}

const choicesOptimum = 8.5

// everything adds every function, cone and kind of proposition to choices.
func everything() *model.Model {
	m := choices()
	x := variables(m, 6, 0)
	matrix := func(f model.Func, args []model.Expr, params ...float64) model.Expr {
		return model.Call{Func: f, Args: args, Params: params}.Expr()
	}
	for _, e := range append(scalarCalls(x[:3]),
		matrix(model.SumLargest, x, 2), matrix(model.LambdaMax, x, 3), matrix(model.LambdaMin, x[:3], 2),
		matrix(model.LogDet, x[:3], 2), matrix(model.NuclearNorm, x, 2, 3), matrix(model.SpectralNorm, x, 3, 2),
		matrix(model.MatrixFrac, x[:5], 2)) {
		m.Require("", e.AtMost(x[5]))
	}
	for _, member := range everyCone(x) {
		m.Require("", member)
	}
	y := model.Literal{Var: m.AddVar(model.Bool("Y"))}
	z := model.Literal{Var: m.AddVar(model.Variable{Name: "z", Upper: 1, Kind: model.Integer})}
	m.Require("", model.Not{Of: model.And{y, z.Not()}})
	m.Require("", model.Count{Of: []model.Prop{y, z, x[0].AtMost(x[1])}, K: 2, Rel: model.AtLeast})
	return m
}

func TestDisjunctionsAsAScript(t *testing.T) {
	if diff := cmp.Diff(sample(t, "choices.want"), script(t, choices())); diff != "" {
		t.Error(diff)
	}
}

func load(t *testing.T, m *model.Model) *model.Model {
	t.Helper()
	text := script(t, m)
	back, err := interp.Load(t.Context(), "m.gdp", text, interp.Options{})
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return back
}

func TestScriptsLoad(t *testing.T) {
	checkOptimum(t, "choices", load(t, choices()), choicesOptimum)
	checkOptimum(t, "knapsack", load(t, knapsack()), knapsackOptimum)
	for _, name := range samples {
		load(t, read(t, name, sample(t, name)))
	}
	// The first pass moves notes and counting rows; after it a script is a fixed point.
	once := load(t, everything())
	if diff := cmp.Diff(script(t, once), script(t, load(t, once))); diff != "" {
		t.Error(diff)
	}
}

// randomChoices returns a small model of nested disjunctions and conditionals, whose
// statements use any indicator, declared before or after.
func randomChoices(random *rand.Rand) *model.Model {
	m := &model.Model{}
	x := []model.Expr{
		m.AddVar(model.Variable{Name: "left", Upper: 9}).Expr(), m.AddVar(model.Variable{Name: "d", Upper: 9}).Expr(),
	}
	literals := []model.Literal{{Var: m.AddVar(model.Bool("Y[1]"))}}
	type place struct {
		block  *model.Block
		prefix string
	}
	places := []place{{&m.Block, ""}}
	literal := func() model.Literal {
		return model.Literal{Var: literals[random.IntN(len(literals))].Var, Negated: random.IntN(2) == 0}
	}
	for k := range 4 {
		at := places[random.IntN(len(places))]
		if random.IntN(4) == 0 {
			when := &model.Conditional{Condition: literal()}
			at.block.Conditionals = append(at.block.Conditionals, when)
			places = append(places, place{&when.Then, at.prefix}, place{&when.Else, at.prefix})
			continue
		}
		d := addDisjunction(m, at.block, fmt.Sprintf("%sd[%d]", at.prefix, k), []string{"left", "d"})
		d.Inclusive = random.IntN(4) == 0
		for _, c := range d.Cases {
			literals = append(literals, c.Indicator)
			places = append(places, place{&c.Block, d.Name + "." + c.Name + "."})
		}
	}
	for _, at := range places[1:] {
		at.block.Require("", x[random.IntN(2)].AtLeast(model.Constant(float64(random.IntN(9)))))
		if random.IntN(5) == 0 {
			at.block.Require("", model.Or{literal(), literal()})
		}
	}
	m.Objective.Expr = x[0].Plus(x[1])
	for _, l := range literals {
		m.Objective.Expr = m.Objective.Expr.Plus(l.Expr().Scale(4*random.Float64() - 2))
	}
	return m
}

func TestRandomScriptsKeepTheOptimum(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range corpus.Trials(150, 3000) {
		m := randomChoices(random)
		result, err := lib.Solve(t.Context(), m, run.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if result.Status == conic.Optimal {
			checkOptimum(t, script(t, m), load(t, m), result.Objective)
		}
	}
}
