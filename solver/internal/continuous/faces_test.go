package continuous_test

import (
	"math"
	"testing"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/continuous"
)

func TestMatricesWithNoInterior(t *testing.T) {
	const u, v, w, none = 0, 1, 2, -1
	entry := func(constant float64, variable int32) conic.Affine {
		if variable == none {
			return conic.Affine{Const: constant}
		}
		return conic.Affine{Const: constant, Terms: []conic.Term{{Coef: 1, Var: variable}}}
	}
	zero := entry(0, none)
	cornerIsZero := []conic.Row{{Terms: entry(0, w).Terms, Lower: math.Inf(-1)}}
	for name, c := range map[string]struct {
		entries  []conic.Affine
		rows     []conic.Row
		want     float64
		hasDuals bool
	}{
		"a duality gap":       {[]conic.Affine{zero, entry(0, u), entry(0, v), zero, zero, entry(2, u)}, nil, 0, false},
		"a gap through a row": {[]conic.Affine{entry(0, w), entry(0, u), entry(0, v), zero, zero, entry(2, u)}, cornerIsZero, 0, false},
		"weakly infeasible":   {[]conic.Affine{entry(0, w), entry(1, none), entry(0, u)}, cornerIsZero, math.Inf(1), false},
		"a harmless zero row": {[]conic.Affine{entry(0, w), zero, entry(0, u), zero, entry(2, none), entry(1, none)}, cornerIsZero, 4, true},
	} {
		p := &conic.Problem{Rows: c.rows, Cones: []conic.Cone{{Kind: conic.PSD, Entries: c.entries}}}
		for _, cost := range []float64{1, 0, 0} {
			p.Vars = append(p.Vars, conic.Variable{Lower: math.Inf(-1), Upper: math.Inf(1), Cost: cost})
		}
		r := continuous.Solve(t.Context(), p, conic.Options{})
		proved := r.Status == conic.Optimal && math.Abs(r.Objective-c.want) < 1e-6 || r.Status == conic.Infeasible && math.IsInf(c.want, 1)
		if !proved || (r.Duals != nil) != c.hasDuals {
			t.Errorf("%s: %+v", name, r)
		}
	}
}
