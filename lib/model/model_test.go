package model_test

import (
	"math"
	"testing"

	"github.com/conic-gdp/gdp/lib/model"
)

func xyz() (m *model.Model, x, y, z model.Expr) {
	m = new(model.Model)
	return m, m.AddVar(model.Free("x")).Expr(), m.AddVar(model.Free("y")).Expr(), m.AddVar(model.Free("z")).Expr()
}

func TestText(t *testing.T) {
	m, x, y, z := xyz()
	one := model.Constant(1)
	for want, e := range map[string]model.Expr{
		"0":               x.Minus(x),
		"1 - y":           one.Minus(y),
		"x - 2.5 * z + 1": x.Minus(z.Scale(2.5)).Plus(one),
		"-(x + 1)^2":      x.Plus(one).Power(2).Scale(-1),
		"(x^2)^1.5":       x.Power(2).Power(1.5),
		"x^2 / (y * z)":   x.Power(2).Times(y.Times(z).Power(-1)),
		"x * y * z":       x.Times(y).Times(z),
		"3 / x":           x.Power(-1).Scale(3),
		"1e-7 * sqrt(x)":  x.Power(0.5).Scale(1e-7),
		"x * (1 / y + 1)": x.Times(y.Power(-1).Plus(one)),
	} {
		if got := m.Text(e); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestValueOnTheEdgeOfTheDomain(t *testing.T) {
	_, x, y, _ := xyz()
	origin := []float64{0, 0, 0}
	if got := x.Times(model.Log.Of(x)).Value(origin); got != 0 {
		t.Errorf("x·log(x) at 0 is %g", got)
	}
	if got := x.Power(2).Times(y.Power(-1)).Value(origin); got != 0 {
		t.Errorf("x²/y at the origin is %g", got)
	}
	if got := x.Times(y.Power(-1)).Value(origin); !math.IsNaN(got) {
		t.Errorf("x/y has no limit at the origin, yet is %g", got)
	}
	if got := x.Power(0.5).Value([]float64{-1e-3, 0, 0}); !math.IsNaN(got) {
		t.Errorf("the root of a negative number is %g", got)
	}
	mean := model.Call{Func: model.GeoMean, Args: []model.Expr{y, x.Power(0.5)}, Params: []float64{0.5, 0.5}}
	if got := mean.Expr().Value([]float64{-1, 0, 0}); !math.IsNaN(got) {
		t.Errorf("the mean of zero and the root of a negative number is %g", got)
	}
}

func TestConeMembership(t *testing.T) {
	_, x, y, z := xyz()
	half := []float64{0.5, 0.5}
	for _, c := range []struct {
		cone    model.Cone
		in, out []float64
	}{
		{model.Cone{Kind: model.ZeroCone}, []float64{0, 1e-7, 0}, []float64{0, 1e-5, 0}},
		{model.Cone{Kind: model.NonnegCone}, []float64{1, 0, 2}, []float64{1e9, -1e-5, 2}},
		{model.Cone{Kind: model.SOCone}, []float64{5, 3, -4}, []float64{4.999, 3, -4}},
		{model.Cone{Kind: model.RSOCone}, []float64{1, 2, -2}, []float64{1e9, -1e-3, 0}},
		{model.Cone{Kind: model.ExpCone}, []float64{math.E, 1, 1}, []float64{2.718, 1, 1}},
		{model.Cone{Kind: model.ExpCone}, []float64{0, 1e-12, 1e-9}, []float64{1, 0, 1e-3}},
		{model.Cone{Kind: model.DualExpCone}, []float64{1, -1, -1}, []float64{0.999, -1, -1}},
		{model.Cone{Kind: model.PowCone, Weights: half}, []float64{1, 4, -2}, []float64{-1, -4, 0}},
		{model.Cone{Kind: model.DualPowCone, Weights: half}, []float64{1, 4, 4}, []float64{1, 4, 4.001}},
		{model.Cone{Kind: model.PSDCone}, []float64{1, 2, 4}, []float64{1, 2, 3.99}},
	} {
		member := model.Member{Entries: []model.Expr{x, y, z}, Cone: c.cone}
		if got := model.Shortfall(member, c.in); got > model.Tolerance {
			t.Errorf("%v is in %v, yet falls short by %g", c.in, c.cone, got)
		}
		if got := model.Shortfall(member, c.out); got <= model.Tolerance {
			t.Errorf("%v is not in %v, yet falls short by only %g", c.out, c.cone, got)
		}
	}
}

func TestCheckFollowsTheChosenCases(t *testing.T) {
	m := new(model.Model)
	x := m.AddVar(model.Free("x")).Expr()
	newCase := func(name string, p model.Prop) *model.Case {
		c := &model.Case{Name: name, Indicator: model.Literal{Var: m.AddVar(model.Bool(name))}}
		c.Require(name+" row", p)
		return c
	}
	run, idle := newCase("run", model.Log.Of(x).AtLeast(model.Constant(0))), newCase("idle", x.Equals(model.Constant(0)))
	run.Disjunctions = []*model.Disjunction{{Name: "lane", Cases: []*model.Case{newCase("fast", model.And{})}}}
	m.Disjunctions = []*model.Disjunction{{Name: "unit", Cases: []*model.Case{run, idle}}}
	for _, c := range []struct {
		point []float64
		fault string
	}{
		{[]float64{0, 0, 1, 0}, ""},
		{[]float64{2, 1, 0, 1}, ""},
		{[]float64{0, 1, 0, 1}, "run row"},
		{[]float64{2, 1, 0, 0}, "lane"},
		{[]float64{0, 0, 1, 1}, "lane"},
		{[]float64{0, 0, 0, 0}, "unit"},
		{[]float64{0, 1e-9, 1, 0}, "run"},
	} {
		if got := m.Check(c.point); got.Name != c.fault {
			t.Errorf("at %v the fault is %+v, want %q", c.point, got, c.fault)
		}
	}
}
