package lib_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

func load(t testing.TB, text string) *model.Model {
	t.Helper()
	m, err := interp.Load(t.Context(), "test.gdp", text, interp.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestAwkwardModelsUnderEveryMethod(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		want float64
	}{
		"an optimum that is only approached": {"var x; minimize x; log(x) <= 1", 0},
		"a geometric program with no least point": {
			"var x, y >= 0; minimize x * y^2 + x^2 * y; x^-1 * y + x * y^-1 <= 3", 0},
		"a limit at zero":            {"var x in [0, 1]; var y in [0, 2]; minimize x * log(x) + y; x <= 0 or y >= 1", 0},
		"a logarithm of next to nil": {"var x in [0, 1]; minimize x; log(x) >= -15", math.Exp(-15)},
		"an epigraph with no bounds": {
			"var x in [-3, 3]; var t; minimize t + x / 2; t >= abs(x - 1) + 1 or t >= abs(x + 2) + 3", 1.5},
		"a bound that only a solve finds": {
			"var x, y; -4 <= x + y <= 4; -2 <= x - y <= 2; maximize x + y / 10; x <= 1 or y <= -2", 1.3},
		"cases that fix thirds": {
			"var x, y in [0, 1]; minimize x + y; (3 * x == 1 and x + y == 0.7 and 3 * y == 1.1) or x >= 0.9", 0.7},
		"a row common to all cases": {
			"var x, y in [0, 9]; maximize 2 * x + y; (x + y <= 5 and x <= 1) or (x + y <= 5 and y >= 3)", 7},
		"no possible case": {"var x in [0, 1]; x >= 2 or x <= -1", math.Inf(1)},
	} {
		t.Run(name, func(t *testing.T) {
			m := load(t, c.text)
			want := c.want
			if m.Objective.Maximize {
				want = -want
			}
			for _, using := range reformulations {
				if got := optimum(t, m, using); exceeds(got, want) || exceeds(want, got) {
					t.Errorf("%s gives a cost of %g, want %g", using, got, want)
				}
			}
		})
	}
}

func TestAMissingBoundIsNamed(t *testing.T) {
	m := load(t, "var x >= 0\nvar far >= 0\nminimize (far - 3)^2 + x\nfar <= 1 or x >= 2")
	for _, using := range []string{"bigm", "mbigm", "hull", "psplit", "loa"} {
		_, err := lib.Solve(t.Context(), m, run.Options{Using: using})
		var fault *model.Error
		if !errors.As(err, &fault) || fault.Pos.Line != 4 || !strings.Contains(fault.Message, "an upper bound on far") {
			t.Errorf("%s: %v", using, err)
		}
	}
	if got := optimum(t, m, "auto"); math.Abs(got-2) > 1e-5 {
		t.Errorf("auto gives %g", got)
	}
}

func TestACancelledSolveIsAStatus(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	result, err := lib.Solve(ctx, randomModel(3, false), run.Options{})
	if err != nil || result.Status != conic.Interrupted {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestAutoReadsTheStructure(t *testing.T) {
	for want, text := range map[string]string{
		"hull: 12 of the 12": `var make[1..12] in [0, 5]; bool on[1..12]; sum(make) >= 11
			minimize sum(i * on[i] + make[i] for i in 1..12)
			for i in 1..12 { when not on[i] { make[i] == 0 } }`,
		"branch: the 28 disjunctions constrain the same 8": `var at[1..8] in [0, 50]; minimize sum(at)
			constraint apart[i in 1..8, j in 1..8 if i < j]: at[i] + i <= at[j] or at[j] + j <= at[i]`,
		"hull: its root bound": `var q[1..30] in [0, 9]; var bill[1..30] in [0, 99]; sum(q) >= 100; minimize sum(bill)
			constraint tariff[i in 1..30]: bill[i] >= 3 * q[i] or bill[i] >= 5 + q[i] * (1 + i / 30)`,
		"branch: some variable has no bound": `var make[1..12] >= 0; bool on[1..12]; sum(make) >= 11
			minimize sum(i * on[i] + make[i] for i in 1..12)
			for i in 1..12 { when not on[i] { make[i] == 0 } }`,
	} {
		if got, err := lib.Explain(t.Context(), load(t, text), run.Options{}); err != nil || !strings.Contains(got, want) {
			t.Errorf("want %q in:\n%s%v", want, got, err)
		}
	}
}
