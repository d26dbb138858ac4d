package detect

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

// solveAt solves a conic model with its first variables fixed.
func solveAt(t *testing.T, m *model.Model, x []float64) conic.Result {
	t.Helper()
	problem := lower.Problem(m)
	for i, v := range x {
		problem.Vars[i].Lower, problem.Vars[i].Upper = v, v
	}
	result, err := solver.Solve(t.Context(), problem, conic.Options{})
	if err != nil {
		t.Fatal(err, describeModel(m))
	}
	return result
}

// checkForm compares the tightest bound that the cones of e allow at x with the value of e.
// It reports whether the solver gave a verdict.
func checkForm(t *testing.T, vars []model.Variable, e model.Expr, shape atom.Curvature, x []float64, options Options, inObjective bool) bool {
	t.Helper()
	m := &model.Model{Vars: slices.Clone(vars)}
	bound, side := m.AddVar(model.Free("t")).Expr(), sideOf(shape)
	if m.Objective.Expr = bound.Scale(side); inObjective {
		m.Objective.Expr = e.Scale(side)
	} else {
		m.Require("", e.Scale(side).AtMost(bound.Scale(side)))
	}
	found, err := Conic(t.Context(), m, options)
	if err != nil {
		t.Fatalf("%s: %v", m.Text(e), err)
	}
	if options.SOCPowers && countCones(&found.Model.Block)[model.PowCone] > 0 {
		t.Errorf("%s keeps a power cone", m.Text(e))
	}
	want, result := newProver(t.Context(), m).valueOf(e, x), solveAt(t, found.Model, x)
	got := math.NaN()
	switch result.Status {
	case conic.Optimal:
		got = side * found.Value(result.Objective)
	case conic.Infeasible:
	case conic.Unbounded:
		got = math.Inf(-1)
	default:
		return false
	}
	if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-4*(1+math.Abs(want)) {
		t.Errorf("%s is %v at %v, but its cones give %v (%+v, %v)", m.Text(e), want, x, got, options, vars)
	}
	return true
}

func TestConesOfRandomExpressionsHaveTheirValue(t *testing.T) {
	checked, trials := 0, corpus.Trials(1200, 20000)
	for seed := range trials {
		g := newGenerator(seed)
		e, x := g.expr(1+seed%3), g.point()
		p := newProver(t.Context(), g.m)
		if !isWellMade(e) || !p.isTame(e, x) || math.Abs(p.valueOf(e, x)) > 1e3 {
			continue
		}
		if _, shape := p.curvature(p.tidy(e)); shape != atom.Unknown &&
			checkForm(t, g.m.Vars, e, shape, x, Options{SOCPowers: seed%5 == 0}, seed%2 == 0) {
			checked++
		}
	}
	if checked < trials/5 {
		t.Errorf("only %d of %d forms were checked", checked, trials)
	}
}

// TestConeOfEachFunctionAndOfItsPerspective covers the functions that random expressions lack.
func TestConeOfEachFunctionAndOfItsPerspective(t *testing.T) {
	vars := append(slices.Repeat([]model.Variable{model.Free("x")}, 6), model.Variable{Name: "y", Upper: math.Inf(1)})
	y := model.Var(6).Expr()
	for _, c := range []struct {
		f      model.Func
		args   int
		params []float64
	}{
		{model.Exp, 1, nil}, {model.Log, 1, nil}, {model.Abs, 1, nil}, {model.Entropy, 1, nil}, {model.Softplus, 1, nil},
		{model.Pow, 1, []float64{4}}, {model.Pow, 1, []float64{0.3}}, {model.Pow, 1, []float64{-0.7}}, {model.Pow, 1, []float64{2.5}},
		{model.Huber, 1, []float64{1}}, {model.RelEntropy, 2, nil}, {model.Max, 3, nil}, {model.Min, 3, nil},
		{model.Norm, 3, []float64{1}}, {model.Norm, 3, []float64{2}}, {model.Norm, 3, []float64{2.5}}, {model.Norm, 3, []float64{math.Inf(1)}},
		{model.LogSumExp, 3, nil}, {model.GeoMean, 4, []float64{0.1, 0.2, 0.3, 0.4}}, {model.HarmonicMean, 3, nil},
		{model.SumLargest, 4, []float64{2}}, {model.QuadOverLin, 3, nil},
		{model.LambdaMax, 6, []float64{3}}, {model.LambdaMin, 6, []float64{3}}, {model.LogDet, 6, []float64{3}},
		{model.NuclearNorm, 6, []float64{2, 3}}, {model.SpectralNorm, 6, []float64{3, 2}}, {model.MatrixFrac, 5, []float64{2}},
	} {
		var plain, ratios []model.Expr
		for v := range model.Var(c.args) {
			plain, ratios = append(plain, v.Expr()), append(ratios, v.Expr().Times(y.Power(-1)))
		}
		shape := atom.Lookup(string(c.f)).Curvature(slices.Repeat([]atom.Interval{atom.Reals()}, c.args), c.params)
		g := newGenerator(0)
		for trial := range 4 {
			x := mapped([]float64{2, 0.2, 1.5, 0.3, 0.4, 3, 0.7}, func(v float64) float64 { return v * (0.5 + g.Float64()) })
			e := call(c.f, plain, c.params...)
			if trial >= 2 {
				e = y.Times(call(c.f, ratios, c.params...))
			}
			if !checkForm(t, vars, e, shape, x, Options{SOCPowers: trial == 1}, trial%2 == 0) {
				t.Errorf("%s%v was not solved in trial %d", c.f, c.params, trial)
			}
		}
	}
}

// TestRandomModelsAgreeWithSampling covers what only whole models reach: transformed
// objectives, geometric programs, equalities and signs that one constraint lends another.
func TestRandomModelsAgreeWithSampling(t *testing.T) {
	solved, logged, trials := 0, 0, corpus.Trials(2500, 25000)
	for seed := range trials {
		g := newGenerator(seed)
		m := g.m
		m.Objective = model.Objective{Expr: g.expr(seed % 3), Maximize: g.IntN(2) == 0}
		all := m.Objective.Expr
		for range 1 + g.IntN(2) {
			c := model.Compare{Left: g.expr(g.IntN(3)), Right: model.Constant(g.number()), Rel: model.Relation(g.IntN(9) / 4)}
			if g.IntN(2) == 0 {
				c.Right = g.expr(g.IntN(3))
			}
			m.Require("", c)
			all = all.Plus(c.Left).Plus(c.Right)
		}
		found, err := Conic(t.Context(), m, Options{KeepQuadratic: seed%2 == 0})
		if err != nil || !isWellMade(all) {
			continue
		}
		result, side, p := solveAt(t, found.Model, nil), lower.Sign(m), newProver(t.Context(), m)
		least := math.Inf(1)
		switch result.Status {
		case conic.Optimal:
			least = side * found.Value(side*result.Objective)
			x := found.Point(result.X)
			if value := side * m.Objective.Expr.Value(x); p.isTame(all, x) && isModerate(x) &&
				(m.Check(x).Amount > 1e-4 || math.Abs(value-least) > 1e-3*(1+math.Abs(least))) {
				t.Errorf("seed %d: %s: %v is infeasible or not worth %v", seed, describeModel(m), x, least)
			}
		case conic.Infeasible:
		default:
			continue
		}
		solved, logged = solved+1, logged+min(len(found.Logged), 1)
		for range 40 {
			x := g.point()
			if p.isTame(all, x) && m.Check(x).Amount == 0 && side*m.Objective.Expr.Value(x)+1e-4*(1+math.Abs(m.Objective.Expr.Value(x))) < least {
				t.Errorf("seed %d: %s: %v beats %v", seed, describeModel(m), x, least)
				break
			}
		}
	}
	if solved < trials/20 || logged == 0 {
		t.Errorf("only %d of %d models were solved, %d in logarithms", solved, trials, logged)
	}
}

func isModerate(x []float64) bool {
	return !slices.ContainsFunc(x, func(v float64) bool { return !(math.Abs(v) < 1e4) })
}

func describeModel(m *model.Model) string {
	constraints := mapped(m.Constraints, func(c model.Constraint) string { return m.Printer().Prop(c.Prop) })
	return fmt.Sprintf("%s (maximised: %v) with %q and %v", m.Text(m.Objective.Expr), m.Objective.Maximize, constraints, m.Vars)
}
