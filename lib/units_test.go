package lib_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/internal/disguise"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// randomConvex draws a continuous model with every kind of cone.
func randomConvex(seed int) *model.Model {
	s := newSketch(seed)
	for range 1 + s.IntN(4) {
		s.Require("", s.algebra())
	}
	s.objective()
	return s.Model
}

// randomNonconvex adds products, concave functions and curved equations to a model of either other class.
func randomNonconvex(seed int) *model.Model {
	s := newSketch(seed)
	if s.curved = true; s.IntN(2) == 0 {
		s.flags = append(s.flags, s.AddVar(model.Bool("b")))
		s.choice(&s.Block, "", 1)
	}
	for range s.IntN(3) {
		s.Require("", s.algebra())
	}
	s.objective()
	s.Objective.Expr = s.Objective.Expr.Plus(s.curve())
	return s.Model
}

func (s *sketch) curve() model.Expr {
	x, y := s.numbers[0].Expr(), s.numbers[1].Expr()
	return []model.Expr{
		x.Times(y), s.affine().Times(s.affine()), s.affine().Power(2), s.affine().Power(3), model.Abs.Of(s.affine()),
		model.Exp.Of(s.affine().Scale(0.3)).Times(y), model.Max.Of(s.affine(), s.affine()), x.Times(y.Plus(model.Constant(6)).Power(-1)),
	}[s.IntN(8)].Scale(0.3 * s.coefficient())
}

func randomWays(seed int) disguise.Ways {
	r := rand.New(rand.NewPCG(uint64(seed), 2))
	often := func() bool { return r.IntN(3) > 0 }
	ways := disguise.Ways{Shuffle: often(), Expand: !often(), Repeat: often(), FarBounds: !often(), Flip: often()}
	if often() {
		ways.VarDecades = 6
	}
	if often() {
		ways.RowDecades = 6
	}
	if often() {
		ways.Shift = math.Pow(10, float64(r.IntN(3)))
	}
	return ways
}

// prove returns a model's least cost, which is +Inf if it has no point and NaN if neither is proved.
func prove(t *testing.T, m *model.Model, using string, seed int) float64 {
	result, err := lib.Solve(t.Context(), m, run.Options{Using: using, Threads: 1, NodeLimit: 5000})
	if err != nil || result.Status != conic.Optimal && result.Status != conic.Infeasible && result.Status != conic.Unbounded {
		t.Logf("seed %d is not proved: %+v, %v", seed, result, err)
		return math.NaN()
	}
	return cost(t, m, result, result.Objective)
}

// A model in disguise keeps its optimum, or admits that it was not proved, which must be rare.
func TestAnswersDoNotDependOnUnits(t *testing.T) {
	classes := []struct {
		name  string
		draw  func(seed int) *model.Model
		using []string
	}{
		{"convex", randomConvex, []string{"auto"}},
		{"disjunctive", func(seed int) *model.Model { return randomModel(seed, false) }, []string{"auto", "hull", "bigm"}},
		{"nonconvex", randomNonconvex, []string{"auto"}},
	}
	for _, class := range classes {
		t.Run(class.name, func(t *testing.T) {
			t.Parallel()
			trials, unproved := corpus.Trials(80, 1700), 0
			for seed := range trials {
				m := class.draw(seed)
				plain := prove(t, m, "auto", seed)
				disguised := prove(t, randomWays(seed).Apply(m, uint64(seed)), class.using[seed%len(class.using)], seed)
				if math.IsNaN(plain) || math.IsNaN(disguised) {
					unproved++
				} else if exceeds(plain, disguised) || exceeds(disguised, plain) {
					t.Errorf("seed %d costs %g in disguise, and %g without", seed, disguised, plain)
				}
			}
			if t.Logf("%d of %d proved", trials-unproved, trials); 50*unproved > trials {
				t.Error("fewer than 98% are proved")
			}
		})
	}
}
