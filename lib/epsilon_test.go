package lib_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

func reformulated(t *testing.T, m *model.Model, o run.Options) *model.Model {
	t.Helper()
	form, _, err := lib.Reformulate(t.Context(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	return form
}

func TestEpsilonPerspectivesAreThePapersFormulas(t *testing.T) {
	m := load(t, `var x in [-9, 9]
		disjunction d { case a { exp(x / 2) + (x - 1)^2 - 3 * x <= 1.5 }; case b { x <= -1 } }`)
	h := func(x float64) float64 { return math.Exp(x/2) + (x-1)*(x-1) - 3*x - 1.5 }
	const ε, v, y = 0.01, 0.7, 0.4
	λ := (1-ε)*y + ε
	for kind, want := range map[string]float64{"lee": (y + ε) * h(v/(y+ε)), "furman": λ*h(v/λ) - ε*h(0)*(1-y)} {
		form, warnings, err := lib.Reformulate(t.Context(), m, run.Options{Using: "hull", Perspective: kind, Epsilon: ε})
		if err != nil || (len(warnings) > 0) != (kind == "lee") {
			t.Fatal(kind, err, warnings)
		}
		x := make([]float64, len(form.Vars))
		copied, _ := form.Lookup("x.d.a")
		chosen, _ := form.Lookup("d.a")
		x[copied], x[chosen] = v, y
		at := slices.IndexFunc(form.Constraints, func(c model.Constraint) bool { return !c.Prop.(model.Compare).Left.IsAffine() })
		row := form.Constraints[at].Prop.(model.Compare)
		if got := row.Left.Minus(row.Right).Value(x); math.Abs(got-want) > 1e-12 {
			t.Errorf("%s gives %v, want %v", kind, got, want)
		}
	}
}

// withChoices returns a model with its discrete variables replaced by their values in x.
func withChoices(m *model.Model, x []float64) *model.Model {
	var fix func(model.Expr) model.Expr
	fix = func(e model.Expr) model.Expr {
		terms := []model.Expr{model.Constant(e.Const)}
		for _, t := range e.Linear {
			if terms = append(terms, t.Var.Expr().Scale(t.Coef)); m.Vars[t.Var].Discrete() {
				terms[len(terms)-1] = model.Constant(t.Coef * x[t.Var])
			}
		}
		for _, t := range e.Calls {
			terms = append(terms, t.Call.Of(each(t.Call.Args, fix)...).Scale(t.Coef))
		}
		return model.Total(terms...)
	}
	fixed := &model.Model{Vars: slices.Clone(m.Vars), Objective: m.Objective}
	for i, v := range m.Vars {
		if v.Discrete() {
			fixed.Require("", model.Var(i).Expr().Is(x[i]))
		}
	}
	for _, c := range m.Constraints {
		switch p := c.Prop.(type) {
		case model.Compare:
			fixed.Require("", model.Compare{Left: fix(p.Left), Right: fix(p.Right), Rel: p.Rel})
		case model.Member:
			fixed.Require("", p.Cone.Contains(each(p.Entries, fix)...))
		}
	}
	return fixed
}

func each(list []model.Expr, change func(model.Expr) model.Expr) (changed []model.Expr) {
	for _, e := range list {
		changed = append(changed, change(e))
	}
	return changed
}

// checkExactAtWholeChoices compares Furman's hull with the conic one, at the best choices for several objectives.
func checkExactAtWholeChoices(t *testing.T, m *model.Model, seed int) {
	conic, algebra := reformulated(t, m, run.Options{Using: "hull"}), reformulated(t, m, run.Options{Perspective: "furman", Epsilon: 0.1})
	random, tilted := rand.New(rand.NewPCG(uint64(seed), 2)), *conic
	for range 3 {
		result, err := lib.Solve(t.Context(), &tilted, run.Options{Threads: 1})
		if err != nil {
			t.Fatal(err)
		} else if result.X == nil {
			return
		}
		want, got := optimum(t, withChoices(conic, result.X), "auto"), optimum(t, withChoices(algebra, result.X), "auto")
		if exceeds(got, want+1e-4) || exceeds(want, got+1e-4) {
			t.Errorf("with the choices fixed the algebra solves to %g, the cones to %g", got, want)
		}
		for i := range m.Vars {
			if m.Vars[i].Discrete() {
				tilted.Objective.Expr = tilted.Objective.Expr.Plus(model.Var(i).Expr().Scale(5 * random.NormFloat64()))
			}
		}
	}
}

func TestFurmansPerspectiveIsExactAtWholeChoices(t *testing.T) {
	eachSeed(t, corpus.Trials(25, 400), func(t *testing.T, seed int) {
		checkExactAtWholeChoices(t, randomModel(seed, false), seed)
	})
	// Neither log nor entropy has a value at the origin, x has bounds only through a disc, and d has no upper bound.
	checkExactAtWholeChoices(t, load(t, `var x, d
		var z in [0, 5]
		minimize d + z
		disjunction p {
		  case a { (x - 3)^2 <= 1; log(z) >= x - 2; d >= (x - 5)^2 }
		  case b { x^2 <= 1; entropy(z) >= 0.3; d >= (x - 4)^2 - 5 }
		}`), 0)
}

func TestAnEpsilonHullNeedsBoundsAndThePlainHull(t *testing.T) {
	m := load(t, "var x >= 0\nvar y in [0, 1]\nx * y == 1 or x <= y")
	for using, want := range map[string]string{"hull": "an upper bound on x", "hull + basic": "plain hull"} {
		if _, _, err := lib.Reformulate(t.Context(), m, run.Options{Using: using, Perspective: "furman"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", using, err)
		}
	}
}
