package outer

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
)

// plain returns a cutter for one cone whose entries are three free variables.
func plain(kind conic.Kind, alpha float64) *Cutter {
	cone, vars := conic.Cone{Kind: kind, Alpha: alpha}, []conic.Variable(nil)
	for j := range int32(3) {
		cone.Entries = append(cone.Entries, conic.Affine{Terms: []conic.Term{{Var: j, Coef: 1}}})
		vars = append(vars, conic.Variable{Lower: math.Inf(-1), Upper: math.Inf(1)})
	}
	return NewCutter(&conic.Problem{Vars: vars, Cones: []conic.Cone{cone}}, domain.New(domain.Constraints{Vars: vars}))
}

// boundary returns a point on the edge of a cone, given two of its entries, with v > 0.
func boundary(kind conic.Kind, alpha, v, w float64) []float64 {
	switch kind {
	case conic.SOC:
		return []float64{math.Hypot(v, w), v, w}
	case conic.RSOC:
		return []float64{w * w / (2 * v), v, w}
	case conic.Exp:
		return []float64{v * math.Exp(w/v), v, w}
	case conic.Pow:
		return []float64{math.Pow(math.Abs(w)/math.Pow(v, 1-alpha), 1/alpha), v, w}
	}
	return []float64{w * w / v, w, v}
}

func TestCutsSeparateAndNeverEnterTheCone(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 7))
	sizes := []float64{0, 1e-300, 1e-12, 1e-6, 0.01, 1, 3, 50, 1e4}
	size := func() float64 { return sizes[rng.IntN(len(sizes))] * (0.5 + rng.Float64()) }
	for trial := range 5000 {
		kind, alpha := conic.Kind(trial%5), 0.1+0.8*rng.Float64()
		c, x := plain(kind, alpha), []float64{size(), size(), size() * float64(1-2*rng.IntN(2))}
		cuts := c.Separate(nil, x, 1e-8)
		for _, cut := range cuts {
			if !(conic.Affine{Terms: cut.Terms}.Value(x) > cut.Upper) {
				t.Fatalf("kind %d: %v does not cut off %v", kind, cut, x)
			}
		}
		cuts = c.FromDuals(c.Seed(cuts), [][]float64{{size(), rng.NormFloat64(), rng.NormFloat64()}})
		for range 10 {
			inside := boundary(kind, alpha, 0.1+rng.Float64(), 3*rng.NormFloat64())
			for _, cut := range cuts {
				if over := (conic.Affine{Terms: cut.Terms}).Value(inside) - cut.Upper; !(over <= 1e-9) {
					t.Fatalf("kind %d: %v, made at %v, cuts %g into %v", kind, cut, x, over, inside)
				}
			}
		}
	}
}

func TestViolationSeesTheTip(t *testing.T) {
	for _, kind := range []conic.Kind{conic.SOC, conic.RSOC, conic.Exp, conic.Pow} {
		c := plain(kind, 0.3)
		for _, x := range [][]float64{{0, 0, 0.1}, {0.05, 0, 0.1}, {0, 1, 0.1}, {0.05, 1e-200, 0.1}} {
			if miss := c.Violation(x); !(miss > 1e-4) {
				t.Errorf("kind %d misses %v by only %g", kind, x, miss)
			}
		}
		if miss := max(c.Violation([]float64{0, 0, 0}), c.Violation(boundary(kind, 0.3, 2, 1))); miss > 1e-14 {
			t.Errorf("kind %d misses its own points by %g", kind, miss)
		}
	}
}
