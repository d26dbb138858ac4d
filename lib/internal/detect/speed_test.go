package detect

import (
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
