package lib_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// randomConvexModel draws a continuous model whose constraints are of every kind.
func randomConvexModel(seed, constraints int) *model.Model {
	s := sketch{Rand: rand.New(rand.NewPCG(uint64(seed), 2)), Model: new(model.Model)}
	var cost model.Sum
	for _, name := range []string{"x", "y", "z", "w"} {
		s.numbers = append(s.numbers, s.AddVar(model.Variable{Name: name, Lower: -6, Upper: 6}))
		cost.AddTerm(s.coefficient(), s.numbers[len(s.numbers)-1])
	}
	s.flags = append(s.flags, s.AddVar(model.Variable{Name: "share", Upper: 1}))
	for range constraints {
		s.Require("", s.algebra())
	}
	s.Objective = model.Objective{Expr: cost.Expr(), Maximize: seed%2 == 1}
	return s.Model
}

// moved returns the model with δ added to one entry of a constraint's right side.
func moved(m *model.Model, index, entry int, δ float64) *model.Model {
	out := *m
	out.Constraints = slices.Clone(m.Constraints)
	switch p := out.Constraints[index].Prop.(type) {
	case model.Compare:
		p.Right = p.Right.Plus(model.Constant(δ))
		out.Constraints[index].Prop = p
	case model.Member:
		p.Entries = slices.Clone(p.Entries)
		if p.Cone.Kind == model.PSDCone && entry == 1 {
			δ /= 2 // the entry stands on both sides of the diagonal
		}
		p.Entries[entry] = p.Entries[entry].Minus(model.Constant(δ))
		out.Constraints[index].Prop = p
	}
	return &out
}

func TestDualsAgreeWithFiniteDifferences(t *testing.T) {
	const step = 1e-3
	options, binding := run.Options{Threads: 1}, map[string]int{}
	eachSeed(t, corpus.Trials(120, 1000), func(t *testing.T, seed int) {
		m := randomConvexModel(seed, 3)
		base, err := lib.Solve(t.Context(), m, options)
		if err != nil || base.Status != conic.Optimal {
			return
		}
		duals, err := lib.Duals(t.Context(), m, base.X, options)
		if err != nil || len(duals) != len(m.Constraints) {
			t.Fatalf("%d duals, %v", len(duals), err)
		}
		for i, dual := range duals {
			for entry, rate := range dual.Rates {
				// The optimum is convex or concave in δ, so the rate lies between the two one-sided slopes.
				var slopes []float64
				for _, δ := range []float64{-step, step} {
					if r, err := lib.Solve(t.Context(), moved(m, i, entry, δ), options); err == nil && r.Status == conic.Optimal {
						slopes = append(slopes, (r.Objective-base.Objective)/δ)
					}
				}
				slack := 2e-3 * max(1, math.Abs(rate))
				if len(slopes) == 2 && (rate < slices.Min(slopes)-slack || rate > slices.Max(slopes)+slack) {
					t.Errorf("%s, entry %d: the dual is %g, the slopes are %v", m.Printer().Prop(dual.Part), entry, rate, slopes)
				}
				if cone, isCone := dual.Part.(model.Member); isCone && math.Abs(rate) > 0.01 {
					binding[cone.Cone.Kind.String()]++
				} else if math.Abs(rate) > 0.01 {
					binding["algebra"]++
				}
			}
		}
	})
	for _, kind := range []string{"algebra", "SOC", "RSOC", "EXP", "POW", "PSD"} {
		if binding[kind] == 0 {
			t.Errorf("no %s constraint was ever binding", kind)
		}
	}
}

func TestDualsAreTakenAtTheChoicesMade(t *testing.T) {
	m := new(model.Model)
	x, far := m.AddVar(model.Free("x")).Expr(), model.Literal{Var: m.AddVar(model.Bool("far"))}
	when := &model.Conditional{Condition: far}
	when.Then.Require("beyond", x.AtLeast(model.Constant(5)))
	when.Else.Require("short", x.AtMost(model.Constant(1)))
	m.Conditionals = append(m.Conditionals, when)
	m.Objective.Expr = x.Minus(model.Constant(2)).Power(2)
	for name, c := range map[string]struct {
		point []float64
		rate  float64
	}{"beyond": {[]float64{5, 1}, 6}, "short": {[]float64{1, 0}, -2}} {
		duals, err := lib.Duals(t.Context(), m, c.point, run.Options{})
		if err != nil || len(duals) != 1 || duals[0].Constraint.Name != name || math.Abs(duals[0].Rates[0]-c.rate) > 1e-5 {
			t.Errorf("%s: got %+v, %v; want a rate of %g", name, duals, err, c.rate)
		}
	}
}
