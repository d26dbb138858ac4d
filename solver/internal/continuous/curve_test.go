package continuous

import (
	"math"
	"testing"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
)

func TestUnboundedOnACurve(t *testing.T) {
	inf := math.Inf(1)
	one := conic.Affine{Const: 1}
	variable := func(j int32) conic.Affine { return conic.Affine{Terms: []conic.Term{{Coef: 1, Var: j}}} }
	x, y, z := variable(0), variable(1), variable(2)
	cone := func(kind conic.Kind, entries ...conic.Affine) conic.Cone {
		return conic.Cone{Kind: kind, Entries: entries, Alpha: 0.25}
	}
	logarithm, root := cone(conic.Exp, x, one, y), cone(conic.RSOC, x, one, y)
	for name, c := range map[string]struct {
		costs     [3]float64
		upper     float64 // of x
		cones     []conic.Cone
		unbounded bool
	}{
		"logarithm":               {[3]float64{0, -1, 0}, inf, []conic.Cone{logarithm}, true},
		"root":                    {[3]float64{0, -1, 0}, inf, []conic.Cone{root}, true},
		"fourth root":             {[3]float64{0, -1, 0}, inf, []conic.Cone{cone(conic.Pow, x, one, y)}, true},
		"root of a logarithm":     {[3]float64{0, 0, -1}, inf, []conic.Cone{logarithm, cone(conic.RSOC, y, one, z)}, true},
		"logarithm under a norm":  {[3]float64{0, -1, 0}, inf, []conic.Cone{logarithm, cone(conic.SOC, z, x, one)}, true},
		"logarithm less a slope":  {[3]float64{1e-12, -1, 0}, inf, []conic.Cone{logarithm}, false},
		"root less a slope":       {[3]float64{1e-9, -1, 0}, inf, []conic.Cone{root}, false},
		"logarithm with an end":   {[3]float64{0, -1, 0}, 1e40, []conic.Cone{logarithm}, false},
		"root under a cap":        {[3]float64{0, -1, 0}, inf, []conic.Cone{root, cone(conic.SOC, one, y)}, false},
		"other head held at zero": {[3]float64{0, -1, 0}, inf, []conic.Cone{cone(conic.RSOC, x, z, y), cone(conic.SOC, conic.Affine{}, z)}, false},
		"infimum not reached":     {[3]float64{0, 1, 0}, inf, []conic.Cone{cone(conic.RSOC, x, y, one)}, false},
	} {
		p := &conic.Problem{Cones: c.cones}
		for _, cost := range c.costs {
			p.Vars = append(p.Vars, conic.Variable{Lower: -inf, Upper: inf, Cost: cost})
		}
		p.Vars[0].Upper = c.upper
		if _, proved := unboundedOnACurve(t.Context(), p); proved != c.unbounded {
			t.Errorf("%s: proved is %v", name, proved)
		}
		r := Solve(t.Context(), p, conic.Options{})
		if (r.Status == conic.Unbounded) != c.unbounded || c.unbounded && proof.New(p).Violation(r.X) > tolerance {
			t.Errorf("%s: %v at %v", name, r.Status, r.X)
		}
	}
}
