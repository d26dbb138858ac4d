package ipm_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm"
	"github.com/conic-gdp/gdp/solver/internal/planted"
)

var inf = math.Inf(1)

type builder struct{ *conic.Problem }

func problem(vars ...conic.Variable) builder { return builder{&conic.Problem{Vars: vars}} }

func between(lower, upper, cost float64) conic.Variable {
	return conic.Variable{Lower: lower, Upper: upper, Cost: cost}
}

func free(cost float64) conic.Variable { return between(-inf, inf, cost) }

// e is a constant plus the given multiples of the first variables.
func e(constant float64, coefs ...float64) conic.Affine {
	a := conic.Affine{Const: constant}
	for j, c := range coefs {
		if c != 0 {
			a.Terms = append(a.Terms, conic.Term{Coef: c, Var: int32(j)})
		}
	}
	return a
}

// The first three variables.
var x, y, z = e(0, 1), e(0, 0, 1), e(0, 0, 0, 1)

func (b builder) row(lower, upper float64, coefs ...float64) builder {
	b.Rows = append(b.Rows, conic.Row{Terms: e(0, coefs...).Terms, Lower: lower, Upper: upper})
	return b
}

func (b builder) cone(kind conic.Kind, entries ...conic.Affine) builder {
	b.Cones = append(b.Cones, conic.Cone{Kind: kind, Entries: entries, Alpha: 0.25})
	return b
}

// expect solves a problem whose optimum is known: +Inf if it has no point, −Inf if it has
// no least cost. If the problem may be left unsettled, only false claims fail.
func expect(t *testing.T, name string, b builder, optimum float64, mustSettle bool) {
	t.Run(name, func(t *testing.T) {
		instance := planted.Instance{Problem: b.Problem, Status: conic.Optimal, Objective: optimum}
		if math.IsInf(optimum, 1) {
			instance.Status = conic.Infeasible
		} else if math.IsInf(optimum, -1) {
			instance.Status = conic.Unbounded
		}
		var log strings.Builder
		result := ipm.Solve(t.Context(), b.Problem, conic.Options{Log: &log})
		result.Duals = nil
		if solved, err := instance.Judge(result); err != nil || mustSettle && !solved {
			t.Errorf("%v: %v\n%s", result.Status, err, &log)
		}
	})
}

func TestDegenerateShapes(t *testing.T) {
	expect(t, "nothing", problem(), 0, true)
	expect(t, "all fixed", problem(between(2, 2, 3)).row(1, 2, 1).cone(conic.SOC, e(2), x), 6, true)
	expect(t, "fixed outside a row", problem(between(2, 2, 3)).row(0, 1, 1), inf, true)
	expect(t, "fixed outside a cone", problem(between(2, 2, 3)).cone(conic.Exp, e(7), e(1), x), inf, true)
	expect(t, "crossed bounds", problem(between(2, 1, 0)), inf, true)
	expect(t, "no constraint", problem(free(1), free(0)), -inf, true)
	expect(t, "no constraint or cost", problem(free(0)), 0, true)
	expect(t, "repeated equalities", problem(free(1), free(1)).row(1, 1, 1, 1).row(2, 2, 2, 2), 1, true)
	expect(t, "clashing equalities", problem(free(1), free(1)).row(1, 1, 1, 1).row(3, 3, 2, 2), inf, true)
	expect(t, "ray but no point", problem(free(-1), free(0), free(0)).
		cone(conic.SOC, e(1), y, z).row(1.5, inf, 0, 1, 1).row(0, inf, 1, -1), inf, true)
	expect(t, "cones of one entry", problem(free(1), free(1)).cone(conic.SOC, e(-1, 1)).cone(conic.PSD, e(-2, 0, 1)), 3, true)
	expect(t, "rotated cone with no tail", problem(free(1), free(1)).cone(conic.RSOC, e(-1, 1), e(-2, 0, 1)), 3, true)
}

func TestNoInterior(t *testing.T) {
	expect(t, "touching discs", problem(free(3), free(4)).
		cone(conic.SOC, e(1), x, y).cone(conic.SOC, e(4), e(-3, 1), e(-4, 0, 1)), 5, true)
	for _, kind := range []conic.Kind{conic.RSOC, conic.Pow} {
		expect(t, fmt.Sprint("head fixed at zero ", kind), problem(between(0, 10, 0), between(0, 0, 0), free(-1)).cone(kind, x, y, z), 0, true)
		expect(t, fmt.Sprint("free head beside a zero ", kind), problem(free(0), between(0, 0, 0), free(-1)).cone(kind, x, y, z), 0, false)
		expect(t, fmt.Sprint("zero head and a tail ", kind), problem(free(1), between(0, 0, 0), between(1, 2, 0)).cone(kind, x, y, z), inf, false)
	}
	expect(t, "apex", problem(between(0, 0, 0), free(1), free(1)).cone(conic.SOC, x, y, z), 0, true)
	expect(t, "perspective at zero", problem(free(1), between(0, 0, 0), free(-1)).cone(conic.Exp, x, y, z), 0, true)
	expect(t, "perspective at zero, costless", problem(free(0), between(0, 0, 0), free(-1)).cone(conic.Exp, x, y, z), 0, true)
	expect(t, "logarithm of zero", problem(between(0, 0, 0), free(-1), free(-1)).cone(conic.Exp, x, y, z), 0, true)
	expect(t, "matrix with a zero corner", problem(between(0, 5, 0), free(1)).cone(conic.PSD, x, y, e(0)), 0, true)
}

func TestCertificatesOnAFace(t *testing.T) {
	// The proof that y ≥ 3 is outside the disc gives the first cone no multiplier, since x is free.
	for _, kind := range []conic.Kind{conic.RSOC, conic.Exp, conic.Pow} {
		expect(t, fmt.Sprint("idle cone ", kind), problem(free(1), between(3, inf, 0), between(0, inf, 0)).
			cone(kind, x, z, y).cone(conic.SOC, e(2), y, z), inf, true)
	}
	// Every ray has x = y.
	expect(t, "ray in a face of the exponential cone", problem(free(-1), free(0), free(0)).
		cone(conic.Exp, e(1), e(1, 1, -1), e(0, 0, -1, 1)), -inf, true)
}

func TestLargeAndSmallSolutions(t *testing.T) {
	for _, k := range []float64{1e-6, 1e-3, 1e3, 1e5, 1e7} {
		name := func(s string) string { return fmt.Sprint(s, " ", k) }
		expect(t, name("square"), problem(free(1), between(k, inf, 0)).cone(conic.RSOC, x, e(0.5), y), k*k, true)
		expect(t, name("square with a slope"), problem(free(1), free(-2*k)).cone(conic.RSOC, x, e(0.5), y), -k*k, true)
		expect(t, name("reciprocal"), problem(free(1), between(0, k, 0)).cone(conic.RSOC, x, y, e(math.Sqrt2)), 1/k, true)
		expect(t, name("root less a slope"), problem(free(1/k), free(-2)).cone(conic.RSOC, x, e(0.5), y), -k, true)
		expect(t, name("logarithm"), problem(between(0, k*k, 0), free(-1)).cone(conic.Exp, x, e(1), y), -2*math.Log(k), k < 1e7)
		expect(t, name("logarithm less a slope"), problem(free(1/k), free(-1)).cone(conic.Exp, x, e(1), y), 1-math.Log(k), true)
		expect(t, name("fourth root"), problem(between(0, k*k, 0), free(-1)).cone(conic.Pow, x, e(1), y), -math.Sqrt(k), true)
		expect(t, name("far disc"), problem(free(1), free(0)).cone(conic.SOC, e(1), e(-k, 1), e(-k, 0, 1)), k-1, true)
	}
	for _, k := range []float64{10, 20, 30, 50} {
		expect(t, fmt.Sprint("exponential ", k), problem(free(1), between(k, inf, 0)).cone(conic.Exp, x, e(1), y), math.Exp(k), true)
	}
	for _, k := range []float64{1e1, 1e2, 1e3} {
		expect(t, fmt.Sprint("fourth power ", k), problem(free(1), between(k, inf, 0)).cone(conic.Pow, x, e(1), y), k*k*k*k, true)
	}
}

func TestHugeBounds(t *testing.T) {
	for _, k := range []float64{1e6, 1e9, 1e15, 1e30} {
		name := func(s string) string { return fmt.Sprint(s, " ", k) }
		expect(t, name("idle"), problem(between(-k, k, 3), between(-k, k, 4)).cone(conic.SOC, e(1), x, y), -5, true)
		expect(t, name("idle on a flat face"), problem(between(0, k, 1), between(0, k, -1)).row(1, inf, 1, -1), 1, true)
		expect(t, name("idle with no point"), problem(between(-k, k, 1), between(-k, k, 0)).
			cone(conic.SOC, e(1), x, y).row(1.5, inf, 1, 1), inf, true)
		expect(t, name("reached"), problem(between(0, k, -1), free(1)).cone(conic.SOC, y, e(1)).row(1, inf, 1, -1), 1-k, k < 1e20)
		expect(t, name("only bounds"), problem(between(-k, k, 0), between(-k, 1, -1)).row(-inf, 0, 1, 1), -1, true)
	}
	expect(t, "small cost, long way", problem(between(0, 1e9, -1e-9), between(0, 1, 1)).row(1, inf, 1, 1), -1, true)
}

func TestDriftIsNeverCalledOptimal(t *testing.T) {
	expect(t, "logarithm", problem(free(0), free(-1)).cone(conic.Exp, x, e(1), y), -inf, false)
	expect(t, "root", problem(free(0), free(-1)).cone(conic.RSOC, x, e(0.5), y), -inf, false)
	expect(t, "root and logarithm", problem(between(1, inf, 0), free(-1), free(-1)).
		cone(conic.RSOC, x, e(0.5), y).cone(conic.Exp, x, e(1), z), -inf, false)
	expect(t, "infimum not reached", problem(free(1), free(0)).cone(conic.RSOC, x, y, e(1)), 0, false)
}

// expectAtOnce solves a problem that should need no second attempt and few iterations.
func expectAtOnce(t *testing.T, b builder) {
	t.Helper()
	var log strings.Builder
	if r := ipm.Solve(t.Context(), b.Problem, conic.Options{Log: &log}); r.Status != conic.Optimal || r.Iterations > 35 {
		t.Error(&log)
	}
}

func TestTinyEntriesDoNotRuleTheScaling(t *testing.T) {
	// A polynomial with small coefficients that lies above the sine. Its rows hold powers down to 10⁻⁵⁰.
	const terms, points = 20, 400
	fit := problem()
	for j := range int32(terms) {
		fit.Vars = append(fit.Vars, free(1/float64(j+1)))
		fit.Quadratic = append(fit.Quadratic, conic.Product{Coef: 0.5 / float64(j+1), I: j, J: j})
	}
	for i := range points {
		at, powers := float64(i+1)/points, make([]float64, terms)
		for j := range powers {
			powers[j] = math.Pow(at, float64(j))
		}
		fit.row(math.Sin(at), inf, powers...)
	}
	expectAtOnce(t, fit)

	// The least density with two given moments.
	density, second, fourth := problem(), make([]float64, points), make([]float64, points)
	for j := range int32(points) {
		density.Vars = append(density.Vars, between(0, inf, 0))
		density.Quadratic = append(density.Quadratic, conic.Product{Coef: 1, I: j, J: j})
		at := math.Pow(float64(j+1)/points, 2)
		second[j], fourth[j] = at*at/points, at*at*at*at/points
	}
	expectAtOnce(t, density.row(1800, 1800, second...).row(900, 900, fourth...))
}
