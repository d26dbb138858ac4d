package recover

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib/internal/disguise"
	"github.com/conic-gdp/gdp/lib/model"
)

// flatModel has a group, a switch and a code, with Ms that are ample, tight or too small.
func flatModel(r *rand.Rand) *model.Model {
	m := &model.Model{}
	var x, y []model.Expr
	for range 3 {
		x = append(x, m.NewReal("x", float64(-r.IntN(2)), 4))
	}
	for range 6 {
		y = append(y, m.NewInteger("y", 0, 1))
	}
	m.Minimize(model.Total(x...))
	m.Require("", model.Total(y[:3]...).Is(1))
	not := func(e model.Expr) model.Expr { return model.Constant(1).Minus(e) }
	offs := []model.Expr{not(y[0]), not(y[1]), not(y[2]), y[0], y[0].Plus(y[1].Scale(2)), y[3], not(y[3]), y[4].Plus(y[5]), y[4].Plus(not(y[5])), not(y[4]).Plus(y[5])}
	for _, off := range offs {
		slack := off.Scale([]float64{2, 4, 40, 1000}[r.IntN(4)])
		a, b, c := x[r.IntN(3)], x[r.IntN(3)], float64(r.IntN(5))
		switch r.IntN(8) {
		case 0:
			m.Require("", a.AtMost(slack.Shift(c)))
		case 1:
			m.Require("", a.Plus(b).AtMost(slack))
		case 2:
			m.Require("", model.SOCone.Contains(slack.Shift(3), a.Shift(-c), b))
		case 3:
			m.Require("", model.ExpCone.Contains(a.Shift(2), model.Constant(1), b.Shift(-c).Minus(slack)))
		case 4:
			m.Require("", a.Power(0.5).Plus(slack).AtLeast(b.Shift(-c)))
		default:
			m.Require("", a.Minus(b.Scale(0.5)).AtMost(slack.Shift(c-1)))
		}
	}
	return m
}

// completes reports whether some values of the added indicators make x feasible.
func completes(m *model.Model, x []float64) bool {
	for bits := range 1 << (len(m.Vars) - len(x)) {
		full := slices.Clone(x)
		for i := range len(m.Vars) - len(x) {
			full = append(full, float64(bits>>i&1))
		}
		if m.Check(full).Amount <= model.Tolerance {
			return true
		}
	}
	return false
}

func TestTheRecoveredModelHasTheSamePoints(t *testing.T) {
	var feasible, kept, codes int
	for seed := range uint64(corpus.Trials(150, 3000)) {
		r := rand.New(rand.NewPCG(seed, 1))
		m := disguise.Ways{Shuffle: true, RowDecades: 1, VarDecades: 1}.Apply(flatModel(r), seed)
		s := Find(m)
		if s == nil {
			continue
		}
		kept, codes = kept+s.Kept, codes+s.Codes
		recovered := s.Model()
		for range 400 {
			x := make([]float64, len(m.Vars))
			for i, v := range m.Vars {
				// The ends are drawn often, since that is where a variable is switched off.
				x[i] = v.Lower + (v.Upper-v.Lower)*min(max(1.6*r.Float64()-0.5, 0), 1)
				if v.Discrete() {
					x[i] = float64(r.IntN(2))
				}
			}
			amount := m.Check(x).Amount
			if amount > 1e-12 && amount < 1e-3 {
				continue
			}
			want := amount <= model.Tolerance
			if want {
				feasible++
			}
			if got := completes(recovered, x); got != want {
				t.Fatalf("seed %d: %v is feasible: %t as given, %t as recovered", seed, x, want, got)
			}
		}
	}
	if feasible < 100 || kept == 0 || codes == 0 {
		t.Errorf("too little was tried: %d feasible points, %d rows kept, %d codes", feasible, kept, codes)
	}
}

func TestVariableBoundsStayAsTheyAre(t *testing.T) {
	m := &model.Model{}
	a, b, open := m.NewReal("a", 0, math.Inf(1)), m.NewReal("b", 0, 5), m.NewInteger("open", 0, 1)
	m.Require("", a.AtMost(open.Scale(7)))
	m.Require("", a.AtLeast(open.Scale(2)))
	m.Require("", a.Plus(b).AtMost(open.Scale(9)))
	m.Require("", a.Minus(m.NewReal("back", 0, 5)).AtMost(open.Scale(3)))
	m.Minimize(a.Plus(b))
	if s := Find(m); s != nil {
		t.Errorf("found %v", s.Describe())
	}
}

func TestFacingRowsBecomeAnEquation(t *testing.T) {
	m := &model.Model{}
	in, out, runs := m.NewReal("in", 0, math.Inf(1)), m.NewReal("out", 0, math.Inf(1)), m.NewInteger("runs", 0, 1)
	off := model.Constant(1).Minus(runs)
	m.Require("", out.Minus(in.Scale(0.75)).AtMost(off))
	m.Require("", in.Scale(2.25).Minus(out.Scale(3)).AtMost(off))
	m.Require("", in.AtMost(runs.Scale(40)))
	m.Require("", out.AtMost(runs.Scale(30)))
	m.Maximize(out.Minus(in))
	got := Find(m).Model()
	if len(got.Constraints) != 0 || len(got.Disjunctions) != 1 {
		t.Fatalf("%d constraints and %d disjunctions", len(got.Constraints), len(got.Disjunctions))
	}
	for k, want := range []int{1, 2} {
		rows := got.Disjunctions[0].Cases[k].Constraints
		if len(rows) != want || slices.ContainsFunc(rows, func(c model.Constraint) bool { return c.Prop.(model.Compare).Rel != model.Equal }) {
			t.Errorf("case %d has %v, not %d equations", k, rows, want)
		}
	}
}

func TestHelpersOfACaseAreLocalToIt(t *testing.T) {
	m := &model.Model{}
	x, on := m.NewReal("x", 0, 9), m.NewInteger("on", 0, 1)
	u, v := m.AddVar(model.Free("u")), m.AddVar(model.Free("v"))
	off, one := model.Constant(1).Minus(on), model.Constant(1)
	m.Require("", model.ExpCone.Contains(u.Expr().Plus(off), one, x.Scale(-1)))
	m.Require("", model.ExpCone.Contains(v.Expr().Plus(off), one, x.Shift(-9)))
	m.Require("", u.Expr().Plus(v.Expr()).NoMoreThan(0.5))
	m.Minimize(x.Minus(on))
	s := Find(m)
	home := s.Model().Disjunctions[0].Cases[0]
	if !slices.Equal(home.Locals, []model.Var{u, v}) || len(home.Constraints) != 3 {
		t.Fatalf("the case has the locals %v and %d constraints", home.Locals, len(home.Constraints))
	}
	point := []float64{0, 0, 7, -7}
	s.Rest(point)
	if violation := m.Check(point); violation.Amount > 0 {
		t.Errorf("at rest, %v breaks the model by %g", point, violation.Amount)
	}
}

func TestAHullWrittenOutIsFolded(t *testing.T) {
	m := &model.Model{}
	x, y := m.NewReal("x", -9, 9), []model.Expr{m.NewInteger("low", 0, 1), m.NewInteger("high", 0, 1)}
	var copies []model.Expr
	for k, ends := range [][2]float64{{-5, -2}, {3, 4}} {
		copies = append(copies, m.NewReal("copy", -20, 20))
		m.Require("", copies[k].AtLeast(y[k].Scale(2*ends[0])))
		m.Require("", copies[k].AtMost(y[k].Scale(2*ends[1])))
	}
	m.Require("", model.Total(copies...).Equals(x.Scale(2)))
	m.Require("", model.Total(y...).Is(1))
	m.Minimize(x)
	s := Find(m)
	if s.Hulls != 1 {
		t.Fatalf("found %v", s.Describe())
	}
	for value := -9.0; value <= 9; value++ {
		for high := range 2 {
			point := []float64{value, float64(1 - high), float64(high), 2 * value, 2 * value}
			got := s.Model().Check(point).Amount == 0
			s.Rest(point)
			if want := m.Check(point).Amount == 0; got != want {
				t.Errorf("%v is feasible: %t as given, %t as folded", point, want, got)
			}
		}
	}
	m.Minimize(copies[0])
	if s := Find(m); s != nil && s.Hulls > 0 {
		t.Error("a copy with a cost was folded")
	}
}
