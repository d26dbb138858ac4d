package detect

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
)

func freeModel(n int) *model.Model {
	m := &model.Model{}
	for i := range n {
		m.AddVar(model.Free("x" + strconv.Itoa(i)))
	}
	return m
}

// BenchmarkConic converts models of a million nonzeros, ten to an affine expression.
func BenchmarkConic(b *testing.B) {
	const rows, width = 100000, 10
	for _, kind := range []struct {
		name string
		add  func(m *model.Model, objective *model.Sum, e model.Expr)
	}{
		{"rows", func(m *model.Model, _ *model.Sum, e model.Expr) { m.Require("", e.AtMost(model.Constant(1))) }},
		{"exp", func(m *model.Model, _ *model.Sum, e model.Expr) {
			m.Require("", model.Exp.Of(e).AtMost(model.Var(0).Expr()))
		}},
		{"balls", func(m *model.Model, _ *model.Sum, e model.Expr) {
			var squares model.Sum
			for _, t := range e.Linear {
				squares.Add(1, t.Var.Expr().Minus(model.Constant(t.Coef)).Power(2))
			}
			m.Require("", squares.Expr().AtMost(model.Constant(4)))
		}},
		{"least squares", func(_ *model.Model, objective *model.Sum, e model.Expr) { objective.Add(1, e.Power(2)) }},
		{"least deviations", func(_ *model.Model, objective *model.Sum, e model.Expr) { objective.Add(1, model.Abs.Of(e)) }},
		{"logistic", func(_ *model.Model, objective *model.Sum, e model.Expr) {
			objective.Add(1, model.Log.Of(model.Exp.Of(e).Plus(model.Constant(1))))
		}},
	} {
		b.Run(kind.name, func(b *testing.B) {
			m, random := freeModel(rows), rand.New(rand.NewPCG(1, 1))
			var objective model.Sum
			for range rows {
				var e model.Sum
				for range width {
					e.AddTerm(random.Float64(), model.Var(random.IntN(rows)))
				}
				kind.add(m, &objective, e.Expr())
			}
			m.Objective.Expr = objective.Expr()
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Conic(b.Context(), m, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkBriefExplanation names the cones of one constraint among ten thousand curved ones.
func BenchmarkBriefExplanation(b *testing.B) {
	m := freeModel(10000)
	for v := range model.Var(len(m.Vars) - 1) {
		m.Require("", model.Log.Of(v.Expr()).AtLeast((v + 1).Expr().Power(2)))
	}
	x, y := model.Var(0).Expr(), model.Var(1).Expr()
	for name, e := range map[string]model.Expr{"convex": model.Exp.Of(x), "by sign": x.Power(3), "not convex": x.Times(y)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				Explainer{Model: m, Brief: true}.Constraint(b.Context(), model.Constraint{Prop: e.AtMost(y)})
			}
		})
	}
}

func TestASharedChainGivesAFormOfLinearSize(t *testing.T) {
	const depth = 200
	m := freeModel(2)
	e := model.Var(0).Expr()
	for range depth {
		e = model.Max.Of(e.Plus(model.Constant(1)), e.Scale(2))
	}
	m.Require("", e.AtMost(model.Var(1).Expr()))
	found, err := Conic(t.Context(), m, Options{})
	if err != nil || len(found.Model.Constraints) > 5*depth {
		t.Errorf("%d rows, %v", len(found.Model.Constraints), err)
	}
}

func TestSparseSingularFormIsFactorisedExactly(t *testing.T) {
	// The form is the sum of fewer short squares than there are variables, multiplied out.
	const n = 400
	random := rand.New(rand.NewPCG(3, 4))
	var pairs []pair
	for range n - 50 {
		var sum model.Sum
		for range 3 {
			sum.AddTerm(random.NormFloat64(), model.Var(random.IntN(n)))
		}
		pairs = append(pairs, pair{coef: 1, u: new(sum.Expr())})
	}
	form, _, _ := multiplyOut(pairs, model.Expr{})
	roots, ok := factorise(t.Context(), form, true)
	x := make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	got, want := 0.0, 0.0
	for _, r := range roots {
		got += r.expr.Value(x) * r.expr.Value(x)
	}
	for _, t := range pairs {
		want += t.u.Value(x) * t.u.Value(x)
	}
	if !ok || math.Abs(got-want) > 1e-8*want {
		t.Errorf("the roots give %v, want %v (%v)", got, want, ok)
	}
	for i := range form {
		if form[i].i == form[i].j {
			form[i].coef *= 1 - 1e-7
		}
	}
	if _, ok := factorise(t.Context(), form, false); ok {
		t.Error("a form just outside the semidefinite ones was factorised")
	}
}

func TestPublishedQuadraticObjectivesAreConvex(t *testing.T) {
	entries := corpus.Entries(t, "maros")
	for _, entry := range entries[:min(len(entries), corpus.Trials(4, len(entries)))] {
		m, err := format.ReadFile(entry.Path)
		if err != nil {
			t.Fatal(err)
		}
		m.Constraints = nil
		for _, keep := range []bool{true, false} {
			if _, err := Conic(t.Context(), m, Options{KeepQuadratic: keep}); err != nil {
				t.Errorf("%s: %v", filepath.Base(entry.Path), err)
			}
		}
	}
}
