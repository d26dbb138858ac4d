package format_test

import (
	"testing"

	"github.com/conic-gdp/gdp/lib/model"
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
	checkOptimum(t, "choices", choices(), choicesOptimum)
	if diff := cmp.Diff(sample(t, "choices.want"), script(t, choices())); diff != "" {
		t.Error(diff)
	}
}
