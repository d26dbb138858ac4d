package multilinear

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib/model"
)

const binaries = 8

func withBinaries() (m *model.Model, y []model.Expr) {
	m = &model.Model{}
	for range binaries {
		y = append(y, m.NewInteger("y", 0, 1))
	}
	return m, y
}

func randomPolynomial(r *rand.Rand, y []model.Expr, terms int) (p model.Expr) {
	for range terms {
		term := model.Constant(float64(r.IntN(19) - 9))
		for range 1 + r.IntN(4) {
			term = term.Times(y[r.IntN(len(y))].Shift(float64(-r.IntN(5) / 4)))
		}
		p = p.Plus(term)
	}
	return p
}

// eachAssignment visits every value of the first variables, the binaries, of a point.
func eachAssignment(width int, visit func(x []float64)) {
	for all := range 1 << binaries {
		x := make([]float64, width)
		for i := range binaries {
			x[i] = float64(all >> i & 1)
		}
		visit(x)
	}
}

func TestEliminationAgreesWithBruteForce(t *testing.T) {
	infeasible := 0
	for seed := range uint64(corpus.Trials(100, 2000)) {
		r := rand.New(rand.NewPCG(seed, 0))
		m, y := withBinaries()
		p := randomPolynomial(r, y, 1+r.IntN(12)).Plus(y[0].Minus(y[1].Scale(2)).Power(3))
		for range r.IntN(4) {
			m.Require("", model.Compare{Left: randomPolynomial(r, y, 3), Rel: model.Relation(r.IntN(3)), Right: model.Constant(1)})
		}
		m.Vars[0].Lower = float64(r.IntN(2))
		want := math.Inf(1)
		eachAssignment(binaries, func(x []float64) {
			if m.Check(x).Amount == 0 {
				want = min(want, p.Value(x))
			}
		})
		m.Minimize(p)
		if seed%2 == 0 {
			level := m.AddVar(model.Free("level")).Expr()
			m.Require("", level.Scale(4).AtMost(p.Scale(-2)))
			m.Maximize(level.Scale(2))
		}
		e := PlanElimination(m)
		if e == nil && math.IsInf(want, 1) {
			continue
		}
		x, bound, err := e.Solve(t.Context(), func(float64) {})
		if x == nil {
			infeasible++
		} else if m.Check(x).Amount > 0 || p.Value(x) != want {
			t.Errorf("seed %d: %v costs %g, and the optimum is %g", seed, x, p.Value(x), want)
		}
		if err != nil || bound > want || bound < want-1e-9 {
			t.Errorf("seed %d: the bound is %g and the optimum %g: %v", seed, bound, want, err)
		}
	}
	if infeasible == 0 {
		t.Error("no infeasible model was tried")
	}
}

func TestEliminationNeedsARowThatHoldsTheObjective(t *testing.T) {
	m, y := withBinaries()
	level := m.AddVar(model.Free("level")).Expr()
	m.Require("", level.AtMost(y[0].Times(y[1])))
	m.Minimize(level)
	if PlanElimination(m) != nil {
		t.Error("an unbounded model was planned")
	}
}

func TestFlowersHoldAtEveryWholePoint(t *testing.T) {
	found := 0
	for seed := range uint64(corpus.Trials(20, 400)) {
		r := rand.New(rand.NewPCG(seed, 0))
		m, y := withBinaries()
		m.Minimize(randomPolynomial(r, y, 15))
		f := Linearise(m)
		point := make([]float64, len(f.Vars))
		for i := range point {
			point[i] = r.Float64()
		}
		cuts := f.Cuts(point)
		found += len(cuts)
		for _, cut := range cuts {
			if model.Shortfall(cut, point) == 0 {
				t.Fatalf("seed %d: a cut leaves its point", seed)
			}
			f.Require("", cut)
		}
		eachAssignment(len(f.Vars), func(x []float64) {
			for _, p := range f.products {
				if !slices.ContainsFunc(p.binaries, func(v model.Var) bool { return x[v] == 0 }) {
					x[p.Var] = 1
				}
			}
			if f.Check(x).Amount > 0 || f.Objective.Expr.Value(x) != m.Objective.Expr.Value(x) {
				t.Fatalf("seed %d: the linear form loses or misprices %v", seed, x)
			}
		})
	}
	if found == 0 {
		t.Error("no cut was found")
	}
}
