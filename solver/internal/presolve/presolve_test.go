package presolve

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
	"github.com/conic-gdp/gdp/solver/internal/ipm"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
	"github.com/conic-gdp/gdp/solver/internal/lptest"
	"github.com/conic-gdp/gdp/solver/internal/planted"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

type method func(context.Context, *conic.Problem, conic.Options) conic.Result

// roundTrip presolves, solves and maps back, with no second chance.
func roundTrip(p *conic.Problem, solve method) (conic.Result, *Reduction) {
	reduction := Reduce(context.Background(), p, Options{DependentRows: true})
	r := conic.Result{Status: conic.Infeasible}
	if reduction.Problem != nil {
		r = solve(context.Background(), reduction.Problem, conic.Options{})
	}
	if r.X != nil {
		r.X = reduction.Point(r.X)
	}
	switch r.Status {
	case conic.Optimal:
		r.Duals = reduction.Duals(r.Duals, r.X)
	case conic.Infeasible:
		r.Duals = reduction.Farkas(r.Duals)
	case conic.Unbounded:
		r.Ray = reduction.Ray(r.Ray)
	}
	return r, reduction
}

// stationary checks that the gradient of the cost is the sum that conic.Duals promises, that
// the multipliers of the cones are in their duals, and that each rests on a tight constraint.
func stationary(p *conic.Problem, x []float64, d *conic.Duals, tolerance float64) error {
	residual, size := make([]float64, len(x)), make([]float64, len(x))
	add := func(j int32, v float64) { residual[j], size[j] = residual[j]+v, size[j]+math.Abs(v) }
	slackness, total := 0.0, 1.0
	rest := func(terms []conic.Term, y, lower, upper float64) {
		for _, t := range terms {
			add(t.Var, -y*t.Coef)
		}
		side, value := lower, conic.Affine{Terms: terms}.Value(x)
		if y < 0 {
			side = upper
		}
		if finite(side) || math.Abs(y) > tolerance {
			slackness, total = slackness+y*(value-side), total+math.Abs(y*value)
		}
	}
	for j, v := range p.Vars {
		add(int32(j), v.Cost)
		rest([]conic.Term{{Coef: 1, Var: int32(j)}}, d.Vars[j], v.Lower, v.Upper)
	}
	for _, q := range p.Quadratic {
		add(q.I, q.Coef*x[q.J])
		add(q.J, q.Coef*x[q.I])
	}
	for i, r := range p.Rows {
		rest(r.Terms, d.Rows[i], r.Lower, r.Upper)
	}
	for k, c := range p.Cones {
		if !cone.WithinDual(&c, d.Cones[k], make([]float64, len(c.Entries)), 1e-9) {
			return fmt.Errorf("%v is outside the dual of cone %d", d.Cones[k], k)
		}
		for e, entry := range c.Entries {
			rest(entry.Terms, d.Cones[k][e]*cone.Weight(c.Kind, e), -entry.Const, -entry.Const)
		}
	}
	for j, r := range residual {
		if !(math.Abs(r) <= tolerance*max(1, size[j])) {
			return fmt.Errorf("column %d is off by %g", j, r)
		}
	}
	if !(math.Abs(slackness) <= tolerance*total) {
		return fmt.Errorf("complementarity is off by %g", slackness)
	}
	return nil
}

func TestLinearAnswersComeBack(t *testing.T) {
	used := map[stepKind]bool{}
	trials, spoilt := corpus.Trials(4000, 100000), 0
	for seed := range uint64(trials) {
		in := lptest.Mixed(rand.New(rand.NewPCG(seed, 6)), 25)
		r, reduction := roundTrip(in.Problem, simplex.Solve)
		solved, err := in.Judge(r)
		if solved && r.Status == conic.Optimal {
			err = stationary(in.Problem, r.X, r.Duals, 1e-6)
		}
		if !solved && r.Status == conic.Infeasible && in.Status == conic.Infeasible {
			spoilt++ // rounding on the way back, which badly scaled data can magnify
		} else if !solved || err != nil {
			t.Errorf("seed %d: %v: %v", seed, r.Status, err)
		}
		for _, s := range reduction.steps {
			used[s.kind] = true
		}
	}
	if spoilt > trials/2000 {
		t.Errorf("%d certificates of infeasibility did not come back", spoilt)
	}
	for kind := range merging + 1 {
		if !used[kind] {
			t.Errorf("no trial made a step of kind %d", kind)
		}
	}
}

// Fixing variables at their optimal values keeps the optimum and makes entries of cones constant.
func TestConicAnswersComeBack(t *testing.T) {
	kinds := []conic.Kind{conic.SOC, conic.RSOC, conic.Exp, conic.Pow, conic.PSD}
	trials, unsettled := corpus.Trials(400, 10000), 0
	for seed := range uint64(trials) {
		rng := rand.New(rand.NewPCG(seed, 7))
		in := planted.New(seed, planted.Spec{Status: conic.Optimal, Vars: 12, Rows: 4, Cones: 3, Kinds: kinds, Quadratic: seed%3 == 0})
		share := rng.Float64()
		for j, x := range in.X {
			if rng.Float64() < share {
				in.Problem.Vars[j].Lower, in.Problem.Vars[j].Upper = x, x
			}
		}
		r, reduction := roundTrip(in.Problem, ipm.Solve)
		duals := r.Duals
		r.Duals = nil
		solved, err := in.Judge(r)
		if solved && !reduction.Facial {
			err = stationary(in.Problem, r.X, duals, 1e-5)
		}
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		} else if !solved {
			unsettled++
		}
	}
	if unsettled > trials/100 {
		t.Errorf("%d of %d left unsettled", unsettled, trials)
	}
}

func variable(j int32) conic.Affine { return conic.Affine{Terms: []conic.Term{{Coef: 1, Var: j}}} }

func TestCollapsedConesBecomeLinear(t *testing.T) {
	const varies = -99
	for _, test := range []struct {
		name    string
		kind    conic.Kind
		entries [3]float64
		want    float64 // the least x₁ + 2x₂ − x₃ over [−5, 5]³
	}{
		{"second-order, zero head", conic.SOC, [3]float64{0, varies, varies}, -5},
		{"second-order, constant tail", conic.SOC, [3]float64{varies, 0.6, 0.8}, -14},
		{"second-order, one tail", conic.SOC, [3]float64{5, 3, varies}, -19},
		{"rotated, zero head", conic.RSOC, [3]float64{varies, 0, varies}, -10},
		{"rotated, zero tail", conic.RSOC, [3]float64{varies, varies, 0}, -5},
		{"rotated, one head", conic.RSOC, [3]float64{2, varies, 2}, -8},
		{"power, zero head", conic.Pow, [3]float64{0, varies, varies}, -5},
		{"power, one head", conic.Pow, [3]float64{varies, 1, 1}, -14},
		{"power, constant heads", conic.Pow, [3]float64{16, 1, varies}, -17},
		{"exponential, zero scale", conic.Exp, [3]float64{varies, 0, varies}, -10},
		{"exponential, zero head", conic.Exp, [3]float64{0, varies, varies}, -5},
		{"exponential, constant argument", conic.Exp, [3]float64{varies, 1, 1}, math.E - 15},
		{"exponential, constant head", conic.Exp, [3]float64{2, 1, varies}, -15 - math.Ln2},
	} {
		p := &conic.Problem{Cones: []conic.Cone{{Kind: test.kind, Alpha: 0.25}}}
		for j, value := range test.entries {
			p.Vars = append(p.Vars, conic.Variable{Lower: -5, Upper: 5, Cost: []float64{1, 2, -1}[j]})
			entry := conic.Affine{Const: value}
			if value == varies {
				entry = variable(int32(j))
			}
			p.Cones[0].Entries = append(p.Cones[0].Entries, entry)
		}
		r, reduction := roundTrip(p, ipm.Solve)
		check := proof.New(p)
		if len(reduction.Problem.Cones) > 0 || check.Violation(r.X) > 1e-9 || math.Abs(check.Objective(r.X)-test.want) > 1e-9 {
			t.Errorf("%s: %d cones left, x = %v", test.name, len(reduction.Problem.Cones), r.X)
		} else if err := stationary(p, r.X, r.Duals, 1e-2); err != nil {
			t.Errorf("%s: %v", test.name, err)
		}
	}
}

func TestSwitchedOffHullCaseVanishes(t *testing.T) {
	// Columns: the indicator, fixed at 0; a copy v with 0 ≤ v ≤ 4y; and t ≥ y exp(v/y).
	p := &conic.Problem{
		Vars:  []conic.Variable{{}, {Upper: inf, Cost: -1}, {Lower: -inf, Upper: inf, Cost: 1}},
		Rows:  []conic.Row{{Terms: []conic.Term{{Coef: -4, Var: 0}, {Coef: 1, Var: 1}}, Lower: -inf}},
		Cones: []conic.Cone{{Kind: conic.Exp, Entries: []conic.Affine{variable(2), variable(0), variable(1)}}},
	}
	r, reduction := roundTrip(p, ipm.Solve)
	if left := reduction.Problem; len(left.Vars)+len(left.Rows)+len(left.Cones) > 0 {
		t.Fatalf("left %+v", left)
	}
	if err := stationary(p, r.X, r.Duals, 1e-9); err != nil {
		t.Fatal(err)
	}
}

func TestMatrixWithZeroDiagonalIsZero(t *testing.T) {
	p := &conic.Problem{
		Vars:  []conic.Variable{{Lower: -1, Upper: 1, Cost: 3}, {Lower: -1, Upper: 1, Cost: -1}},
		Cones: []conic.Cone{{Kind: conic.PSD, Entries: []conic.Affine{{}, variable(0), {}, {}, variable(1), {}}}},
	}
	r, reduction := roundTrip(p, ipm.Solve)
	if err := stationary(p, r.X, r.Duals, 1e-9); err != nil || len(reduction.Problem.Cones) > 0 || r.X[0] != 0 || r.X[1] != 0 {
		t.Fatalf("x = %v, %d cones left: %v", r.X, len(reduction.Problem.Cones), err)
	}
}

func TestDependentEquationsGo(t *testing.T) {
	// The supplies and demands of a balanced transport problem have one equation too many.
	const n = 6
	p := &conic.Problem{Rows: make([]conic.Row, 2*n)}
	for j := range int32(n * n) {
		p.Vars = append(p.Vars, conic.Variable{Upper: 0.5, Cost: float64(j * j % 7)})
		for _, i := range []int32{j / n, n + j%n} {
			p.Rows[i] = conic.Row{Terms: append(p.Rows[i].Terms, conic.Term{Coef: 1, Var: j}), Lower: 1, Upper: 1}
		}
	}
	if left := len(Reduce(context.Background(), p, Options{DependentRows: true}).Problem.Rows); left != 2*n-1 {
		t.Errorf("%d rows left", left)
	}
	p.Rows[0].Lower, p.Rows[0].Upper = 2, 2
	if r, _ := roundTrip(p, simplex.Solve); r.Status != conic.Infeasible {
		t.Errorf("unbalanced, it is %v", r.Status)
	}
}

func TestSpecksAndHugeCoefficients(t *testing.T) {
	binary := func(cost float64) conic.Variable { return conic.Variable{Upper: 1, Cost: cost, Integer: true} }
	row := func(lower, upper float64, coefs ...float64) conic.Row {
		r := conic.Row{Lower: lower, Upper: upper}
		for j, coef := range coefs {
			r.Terms = append(r.Terms, conic.Term{Coef: coef, Var: int32(j)})
		}
		return r
	}
	for name, test := range map[string]struct {
		problem conic.Problem
		want    float64
	}{
		"a speck is not forced": {conic.Problem{
			Vars: []conic.Variable{binary(-1), binary(-1), {Lower: 1, Upper: 1}},
			Rows: []conic.Row{row(-inf, 1e4, 1e-16, 1e4, 1e4)},
		}, -1},
		"a small fraction of a huge coefficient counts": {conic.Problem{
			Vars: []conic.Variable{binary(1)}, Rows: []conic.Row{row(3000, inf, 1e11)},
		}, 1},
		"a unit beside a huge coefficient counts": {conic.Problem{
			Vars: []conic.Variable{{Upper: 1, Cost: -1}, {}}, Rows: []conic.Row{row(-inf, 0, 1, -1e14)},
		}, 0},
	} {
		left := Reduce(context.Background(), &test.problem, Options{Integer: true}).Problem
		if got := enumerate(left).Objective; got != test.want {
			t.Errorf("%s: %v, want %v", name, got, test.want)
		}
	}
}

// enumerate solves a problem with integers by trying all their values.
func enumerate(p *conic.Problem) conic.Result {
	j := slices.IndexFunc(p.Vars, func(v conic.Variable) bool { return v.Integer })
	if j < 0 {
		return simplex.Solve(context.Background(), p, conic.Options{})
	}
	best, fixed := conic.Result{Objective: inf}, *p
	fixed.Vars = slices.Clone(p.Vars)
	for value := math.Ceil(p.Vars[j].Lower); value <= p.Vars[j].Upper; value++ {
		fixed.Vars[j] = conic.Variable{Lower: value, Upper: value, Cost: p.Vars[j].Cost}
		if r := enumerate(&fixed); r.Objective < best.Objective {
			best = r
		}
	}
	return best
}

func TestIntegerModeKeepsTheOptimum(t *testing.T) {
	for seed := range uint64(corpus.Trials(400, 8000)) {
		rng := rand.New(rand.NewPCG(seed, 8))
		p, x := lptest.Shape{Rows: 1 + rng.IntN(6), Cols: 7, RowLength: 4}.Optimal(rng)
		for j := range p.Vars {
			v := &p.Vars[j]
			if j < 4 {
				v.Integer, v.Lower, v.Upper, v.Cost = true, max(v.Lower, x[j]-1.5), min(v.Upper, x[j]+2), float64(rng.IntN(7)-3)
			}
		}
		r := &p.Rows[0]
		r.Lower, r.Upper = r.Lower+float64(rng.IntN(3))/2, r.Upper+float64(rng.IntN(2))
		want, got := enumerate(p).Objective, conic.Result{Objective: inf}
		reduction := Reduce(context.Background(), p, Options{Integer: true})
		if reduction.Problem != nil {
			got = enumerate(reduction.Problem)
		}
		if got.Objective != want && !(math.Abs(got.Objective-want) <= 1e-6) {
			t.Fatalf("seed %d: %v, want %v", seed, got.Objective, want)
		}
		if got.X == nil {
			continue
		}
		point, check := reduction.Point(got.X), proof.New(p)
		if check.Violation(point) > 1e-7 || math.Abs(check.Objective(point)-want) > 1e-6 || slices.ContainsFunc(point[:4], func(v float64) bool { return !whole(v) }) {
			t.Fatalf("seed %d: the point %v is wrong", seed, point)
		}
	}
}
