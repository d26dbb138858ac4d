package lib_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/internal/multilinear"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// integerProducts has three binaries and two small integers, with products of up to two of each.
func integerProducts(seed int) *model.Model {
	r, m := rand.New(rand.NewPCG(uint64(seed), 7)), &model.Model{}
	y := []model.Expr{m.NewInteger("a", 0, 1), m.NewInteger("b", 0, 1), m.NewInteger("c", 0, 1), model.Constant(1)}
	n := []model.Expr{m.NewInteger("m", -2, 3), m.NewInteger("n", 1, 5), m.NewInteger("k", -4, -2), model.Constant(1)}
	polynomial := func(terms int) (p model.Expr) {
		for range terms {
			term := y[r.IntN(4)].Times(y[r.IntN(4)]).Times(n[r.IntN(4)]).Times(n[r.IntN(4)])
			p = p.Plus(term.Scale(float64(r.IntN(11) - 5)))
		}
		return p
	}
	m.Objective = model.Objective{Expr: polynomial(6).Plus(n[0].Times(n[1])), Maximize: seed%2 == 0}
	m.Require("", model.Compare{Left: polynomial(3), Rel: model.Relation(seed % 3), Right: model.Constant(float64(r.IntN(3)))})
	return m
}

// leastByEnumeration tries every point of a model whose variables are all bounded integers.
func leastByEnumeration(m *model.Model, x []float64) float64 {
	least := math.Inf(1)
	switch {
	case len(x) < len(m.Vars):
		for v := m.Vars[len(x)].Lower; v <= m.Vars[len(x)].Upper; v++ {
			least = min(least, leastByEnumeration(m, append(x, v)))
		}
	case m.Check(x).Amount > 0:
	case m.Objective.Maximize:
		least = -m.Objective.Expr.Value(x)
	default:
		least = m.Objective.Expr.Value(x)
	}
	return least
}

func TestLinearisedProductsAgreeWithEnumeration(t *testing.T) {
	eachSeed(t, corpus.Trials(30, 500), func(t *testing.T, seed int) {
		m := integerProducts(seed)
		want := leastByEnumeration(m, nil)
		linear := multilinear.Linearise(m)
		if linear == nil && math.IsInf(want, 1) {
			return
		}
		for name, form := range map[string]*model.Model{"as written": m, "linearised": &linear.Model} {
			if got := optimum(t, form, "auto"); exceeds(got, want) || exceeds(want, got) {
				t.Errorf("%s it solves to %g, not %g", name, got, want)
			}
		}
	})
}

func TestANarrowPolynomialIsSolvedByElimination(t *testing.T) {
	// Each of the 57 terms can be made −1 by the last of its four binaries.
	m := load(t, `var y[1..60] binary
minimize sum((2 * y[i] - 1) * (2 * y[i + 1] - 1) * (2 * y[i + 2] - 1) * (2 * y[i + 3] - 1) for i in 1..57)`)
	result, err := lib.Solve(t.Context(), m, run.Options{Threads: 1})
	if err != nil || result.Method != "elimination" || cost(t, m, result, result.Objective) != -57 {
		t.Errorf("%+v, %v", result, err)
	}
}
