package plan

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/tripwire"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// workshop is: minimise 3x + 2k with x + k ≥ 4.5 and 2k ≤ 7 for an integer k. Its optimum is 10.5, at (1.5, 3).
func workshop() *model.Model {
	m := new(model.Model)
	x, k := m.NewReal("x", 0, 10), m.NewInteger("k", 0, 10)
	m.Require("demand", x.Plus(k).NoLessThan(4.5))
	m.Require("room", k.Scale(2).NoMoreThan(7))
	m.Minimize(x.Scale(3).Plus(k.Scale(2)))
	return m
}

func analysed(t *testing.T, m *model.Model) (context.Context, *job) {
	t.Helper()
	ctx, j, stop, err := begin(t.Context(), m, run.Options{Threads: 1})
	t.Cleanup(stop)
	if err == nil {
		err = j.findCones(ctx, false)
	}
	if err != nil {
		t.Fatal(err)
	}
	return ctx, j
}

func TestTheGateWithdrawsWhatAFaultySolverClaims(t *testing.T) {
	optimal := func(x, k, bound float64) conic.Result {
		return conic.Result{Status: conic.Optimal, X: []float64{x, k}, Objective: 3*x + 2*k, Bound: bound}
	}
	for name, c := range map[string]struct {
		answer   conic.Result
		status   conic.Status
		reason   string
		hasPoint bool
	}{
		"a true answer":                      {optimal(1.5, 3, 10.5), conic.Optimal, "", true},
		"an integer that is all but whole":   {optimal(1.5, 3+1e-7, 10.5), conic.Optimal, "", true},
		"a point that breaks a row":          {optimal(1, 3, 9), conic.NumericalError, "breaks demand", false},
		"a point that holds until rounded":   {optimal(1.1, 3.4, 10.1), conic.NumericalError, "breaks demand", false},
		"a point that is not a number":       {optimal(math.NaN(), 3, 10.5), conic.NumericalError, "breaks", false},
		"no point at all":                    {conic.Result{Status: conic.Optimal, Bound: 10.5}, conic.NumericalError, "no point", false},
		"a gap that is open":                 {optimal(2.5, 2, 10.5), conic.NumericalError, "the gap is", true},
		"a bound that its own point passes":  {optimal(1.5, 3, 11.5), conic.NumericalError, "passes the solver's bound", true},
		"a ray from a point that is not one": {conic.Result{Status: conic.Unbounded, X: []float64{0, 0}, Bound: math.Inf(-1)}, conic.NumericalError, "breaks demand", false},
		"a bad point at a limit":             {conic.Result{Status: conic.TimeLimit, X: []float64{0, 5}, Bound: 9}, conic.TimeLimit, "", false},
		"a closed gap at a limit":            {conic.Result{Status: conic.NodeLimit, X: []float64{1.5, 3}, Bound: 10.5}, conic.Optimal, "", true},
		"a fault in the search":              {conic.Result{Bound: 9, Fault: errors.New("search: boom\nstack")}, conic.NumericalError, "internal fault in the search: boom", false},
	} {
		_, j := analysed(t, workshop())
		result := j.judge(c.answer)
		if result.Status != c.status || !strings.Contains(result.Reason, c.reason) || (result.X != nil) != c.hasPoint {
			t.Errorf("%s: %v (%q) with the point %v", name, result.Status, result.Reason, result.X)
		}
		if result.X != nil && (j.source.Check(result.X).Amount > model.Tolerance || result.Bound > result.Objective) {
			t.Errorf("%s: the point %v, of cost %g, has come out with the bound %g", name, result.X, result.Objective, result.Bound)
		}
	}
}

// followFaulty solves the workshop through a conic form that has been damaged.
func followFaulty(t *testing.T, known []float64, damage func(form *model.Model)) (*run.Result, error) {
	t.Helper()
	ctx, j := analysed(t, workshop())
	form := *j.found.Model
	form.Constraints = slices.Clone(form.Constraints)
	damage(&form)
	j.found.Model = &form
	if known != nil {
		j.wire = tripwire.New(known, j.cost(known))
	}
	result, err := j.follow(ctx, j.ownRoute(reform.Hull), j.solverOptions())
	if err != nil {
		t.Fatal(err)
	}
	return result, j.wire.Err()
}

func TestAFaultyRewriteCostsTheVerdictAndGivesNoWrongPoint(t *testing.T) {
	for name, damage := range map[string]func(*model.Model){
		"a lost row":          func(form *model.Model) { form.Constraints = form.Constraints[1:] },
		"a halved objective":  func(form *model.Model) { form.Objective.Expr = form.Objective.Expr.Scale(0.5) },
		"a doubled objective": func(form *model.Model) { form.Objective.Expr = form.Objective.Expr.Scale(2) },
		"a loosened right side": func(form *model.Model) {
			form.Constraints[0].Prop = form.Constraints[0].Prop.(model.Compare).Left.NoLessThan(4.4)
		},
	} {
		result, _ := followFaulty(t, nil, damage)
		if result.Status == conic.Optimal || result.Status == conic.Infeasible {
			t.Errorf("%s ends %v at %g", name, result.Status, result.Objective)
		}
		if result.X != nil && workshop().Check(result.X).Amount > model.Tolerance {
			t.Errorf("%s lets the point %v out", name, result.X)
		}
	}
}

// The gate cannot see a rewrite that loses points. The tripwire can.
func TestTheTripwireNamesARewriteThatLosesThePoint(t *testing.T) {
	optimum := []float64{1.5, 3}
	if _, err := followFaulty(t, optimum, func(*model.Model) {}); err != nil {
		t.Errorf("a sound rewrite trips: %v", err)
	}
	_, err := followFaulty(t, optimum, func(form *model.Model) { form.Require("", model.Var(1).Expr().NoMoreThan(2)) })
	if err == nil || !strings.Contains(err.Error(), "lost by the reformulation") {
		t.Errorf("got %v", err)
	}
}

func TestTheTripwireReadsAResultOrASolution(t *testing.T) {
	for text, complaint := range map[string]string{
		`{"status": "optimal", "variables": {"x": 1.5, "k": 3}}`: "",
		"variable,value\nx,2.5\nk,2\n":                           "",
		`{"variables": {"x": 1.5}}`:                              "no value for k",
		"variable,value\nx,0\nk,2\n":                             "breaks demand",
		`{"variables": `:                                         "JSON",
	} {
		path := filepath.Join(t.TempDir(), "known")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		result, err := Solve(t.Context(), workshop(), run.Options{Threads: 1, Tripwire: path})
		switch {
		case complaint != "" && (err == nil || !strings.Contains(err.Error(), complaint)):
			t.Errorf("%s: got %v, want %q", text, err, complaint)
		case complaint == "" && (err != nil || math.Abs(result.Objective-10.5) > 1e-6):
			t.Errorf("%s: got %+v, %v", text, result, err)
		}
	}
}

// A state starts at 9e-7 and doubles each step, unless it is damped at a cost. Starting it at zero
// misses one row by less than the tolerance, and then costs nothing.
func TestAPointThatLivesOnTheToleranceIsRetracted(t *testing.T) {
	const steps = 24
	m := new(model.Model)
	damping, state := m.NewReal("damping", 0, 1), m.NewReal("state", 0, 100)
	m.Require("", state.Is(9e-7))
	for range steps {
		next := m.NewReal("state", 0, 100)
		m.Require("", next.Equals(state.Times(damping.Scale(-1).Shift(2))))
		state = next
	}
	m.Require("", state.NoMoreThan(1))
	m.Minimize(damping.Scale(100))
	ctx, j, stop, err := begin(t.Context(), m, run.Options{Threads: 1})
	defer stop()
	if err == nil {
		_, err = j.analyse(ctx, false)
	}
	if err != nil {
		t.Fatal(err)
	}
	result := j.judge(conic.Result{Status: conic.Optimal, X: make([]float64, len(m.Vars))})
	if result.Status != conic.Optimal {
		t.Fatalf("the point should pass the gate, but is %v", result.Status)
	}
	j.retractIfOnTolerance(ctx, result)
	if want := 100 * (2 - math.Pow(9e-7, -1.0/steps)); result.Status != conic.Feasible || math.Abs(result.Objective-want) > 0.01 {
		t.Errorf("got %v at %g, want feasible at %g", result.Status, result.Objective, want)
	}
}
