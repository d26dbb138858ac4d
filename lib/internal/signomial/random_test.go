package signomial_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// sketch draws a small signomial program around a point that is to be feasible.
type sketch struct {
	*rand.Rand
	*model.Model
	numbers int
	planted []float64
}

func randomProgram(seed int) sketch {
	s := sketch{Rand: rand.New(rand.NewPCG(uint64(seed), 9)), Model: new(model.Model)}
	s.numbers = 2 + s.IntN(3)
	for i := range s.numbers {
		lower := math.Exp(2*s.Float64() - 1.5)
		s.AddVar(model.Variable{Name: fmt.Sprint("x", i), Lower: lower, Upper: lower * math.Exp(0.5+2.5*s.Float64())})
	}
	if seed%5 == 1 {
		s.Vars[0] = model.Variable{Name: "k", Lower: 1, Upper: 6, Kind: model.Integer}
	}
	var d *model.Disjunction
	if seed%4 == 2 {
		d = &model.Disjunction{Name: "d"}
		for _, name := range []string{"a", "b"} {
			d.Cases = append(d.Cases, &model.Case{Name: name, Indicator: model.Literal{Var: s.AddVar(model.Bool("d." + name))}})
		}
		s.Disjunctions = append(s.Disjunctions, d)
	}
	s.planted = sample(s.Rand, s.Model)
	s.Objective = model.Objective{Expr: s.signomial(), Maximize: seed%3 == 0}
	for range 1 + s.IntN(3) {
		s.Require("", s.inequality(s.planted))
	}
	if seed%7 == 3 {
		e := s.signomial()
		s.Require("", e.Equals(model.Constant(e.Value(s.planted))))
	}
	for i := 0; d != nil && i < len(d.Cases); i++ {
		c, inside := d.Cases[i], s.planted
		if !c.Indicator.True(inside) {
			inside = sample(s.Rand, s.Model)
		}
		c.Require("", s.inequality(inside))
		s.Objective.Expr = s.Objective.Expr.Plus(c.Indicator.Expr().Scale(s.Float64()))
	}
	return s
}

func (s *sketch) monomial() model.Expr {
	product := model.Constant(0.2 + 2*s.Float64())
	for _, v := range s.Perm(s.numbers)[:1+s.IntN(min(3, s.numbers))] {
		power := []float64{-2, -1, 1, 1, 2, 4*s.Float64() - 2, 2*s.Float64() - 1}[s.IntN(7)]
		product = product.Times(model.Var(v).Expr().Power(power))
	}
	return product
}

func (s *sketch) signomial() model.Expr {
	var sum model.Sum
	for range 2 + s.IntN(3) {
		term := s.monomial()
		if s.IntN(12) == 0 {
			term = term.Plus(s.monomial()).Power([]float64{-1, 0.5, -0.3}[s.IntN(3)]).Times(s.monomial())
		}
		sum.Add(float64(1-2*s.IntN(2)), term)
	}
	return sum.Expr()
}

// inequality returns one that holds at x with a little room.
func (s *sketch) inequality(x []float64) model.Prop {
	e := s.signomial()
	value := e.Value(x)
	return e.AtMost(model.Constant(value + 0.01 + 0.3*s.Float64()*math.Abs(value)))
}

// sample draws a point of the box, often on its faces, that chooses one case of each disjunction.
func sample(random *rand.Rand, m *model.Model) []float64 {
	x := make([]float64, len(m.Vars))
	for i, v := range m.Vars {
		if x[i] = v.Lower + (v.Upper-v.Lower)*min(max(1.2*random.Float64()-0.1, 0), 1); v.Discrete() {
			x[i] = math.Round(x[i])
		}
	}
	for _, d := range m.Disjunctions {
		x[d.Cases[1].Indicator.Var] = 1 - x[d.Cases[0].Indicator.Var]
	}
	return x
}

// feasiblePoints returns the planted point and a few others.
func (s *sketch) feasiblePoints() [][]float64 {
	points := [][]float64{s.planted}
	for try := 0; try < 200 && len(points) < 5; try++ {
		if x := sample(s.Rand, s.Model); s.Check(x).Amount == 0 {
			points = append(points, x)
		}
	}
	return points
}

func eachSeed(t *testing.T, quick int, check func(t *testing.T, s sketch)) {
	for seed := range corpus.Trials(quick, 300) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { check(t, randomProgram(seed)) })
	}
}

// leastCostAt solves a relaxation with the model's own variables held within rounding of x.
func leastCostAt(t *testing.T, relaxed *model.Model, x []float64) float64 {
	held := *relaxed
	held.Vars = slices.Clone(relaxed.Vars)
	for i, value := range x {
		v := &held.Vars[i]
		if strings.HasPrefix(v.Name, "log_") {
			value = math.Log(value)
		}
		if value < v.Lower-1e-9 || value > v.Upper+1e-9 {
			return math.Inf(1)
		}
		v.Lower, v.Upper = value, value
	}
	return cost(&held, solve(t, &held, "auto").Bound)
}

func TestNoRelaxationCutsOffAFeasiblePoint(t *testing.T) {
	eachSeed(t, 25, func(t *testing.T, s sketch) {
		points := s.feasiblePoints()
		for _, using := range []string{"ecp + branch", "secp + branch"} {
			relaxed, _, err := lib.Reformulate(t.Context(), s.Model, run.Options{Using: using, Threads: 1})
			if err != nil {
				t.Fatal(err)
			}
			for _, x := range points {
				if got, own := leastCostAt(t, relaxed, x), cost(s.Model, s.Objective.Expr.Value(x)); exceeds(got, own) {
					t.Errorf("%v costs %g, but %g in %s", x, own, got, using)
				}
			}
		}
	})
}

func TestPrintedRelaxationsSolveToTheirBounds(t *testing.T) {
	eachSeed(t, 8, func(t *testing.T, s sketch) {
		for _, using := range []string{"ecp", "secp"} {
			relaxed, _, err := lib.Reformulate(t.Context(), s.Model, run.Options{Using: using, Threads: 1})
			if err != nil {
				t.Fatal(err)
			}
			var text strings.Builder
			if _, err := format.Write(&text, "relaxed.gdp", relaxed); err != nil {
				t.Fatal(err)
			}
			if got, want := bound(t, load(t, text.String()), "auto"), bound(t, s.Model, using); differ(got, want) {
				t.Errorf("what %s prints has a bound of %g, not %g", using, got, want)
			}
		}
	})
}
