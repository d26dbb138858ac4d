package convex

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
)

var coordinates = []conic.Affine{Single(1, 0, 0), Single(1, 1, 0), Single(1, 2, 0)}

func atoms() []Atom {
	return []Atom{
		{Shape: Squares, Args: coordinates}, {Shape: Exp, Args: coordinates[:1]}, {Shape: Softplus, Args: coordinates[:1]},
		{Shape: LogSumExp, Args: coordinates}, {Shape: Norm, Args: coordinates}, {Shape: ExpGauge, Args: coordinates},
		{Shape: ExpGauge, Args: []conic.Affine{coordinates[0], {Const: 2}, coordinates[2]}},
		{Shape: PowGauge, Param: 0.3, Args: coordinates}, {Shape: PowGauge, Param: 0.95, Args: coordinates},
	}
}

func point(rng *rand.Rand, size float64) []float64 {
	return []float64{size * rng.NormFloat64(), size * rng.NormFloat64(), size * rng.NormFloat64()}
}

// along returns the first and second derivatives of an expansion in the direction d.
func along(a *Atom, t *Taylor, d []float64) (slope, curvature float64) {
	axis := 0.0
	for i, arg := range a.Args {
		move := arg.Value(d) - arg.Const
		slope, curvature = slope+t.Slope[i]*move, curvature+t.Diagonal[i]*move*move
		axis += t.Axis[i] * move
	}
	return slope, curvature + t.Sigma*axis*axis
}

func TestExpansionsMatchDifferences(t *testing.T) {
	const h = 1e-6
	rng := rand.New(rand.NewPCG(1, 2))
	for k, a := range atoms() {
		for range 200 {
			var here, there Taylor
			x, d := point(rng, 1), point(rng, 1)
			value := a.Expand(x, &here)
			next := a.Expand([]float64{x[0] + h*d[0], x[1] + h*d[1], x[2] + h*d[2]}, &there)
			slope, curvature := along(&a, &here, d)
			nextSlope, _ := along(&a, &there, d)
			if math.Abs(value-a.Value(x)) > 1e-12 || math.Abs((next-value)/h-slope) > 1e-3*(1+curvature) ||
				math.Abs((nextSlope-slope)/h-curvature) > 1e-2*(1+curvature) {
				t.Fatalf("atom %d at %v along %v: slope %g, curvature %g", k, x, d, slope, curvature)
			}
		}
	}
}

func TestTangentsStayBelowAtAnyScale(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for k, a := range atoms() {
		for trial := range 2000 {
			var taylor Taylor
			size := math.Pow(10, float64(trial%9-6))
			x, y := point(rng, size), point(rng, 1)
			x[trial%3] *= float64(trial % 2)
			value := a.Expand(x, &taylor)
			slope, _ := along(&a, &taylor, []float64{y[0] - x[0], y[1] - x[1], y[2] - x[2]})
			if !(value+slope <= a.Value(y)+1e-9*(1+math.Abs(value))) {
				t.Fatalf("atom %d: the tangent at %v is above it at %v", k, x, y)
			}
		}
	}
}

func TestEveryFormKeepsTheCone(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for trial := range 8000 {
		c := conic.Cone{Kind: conic.Kind(trial % 5), Alpha: 0.3}
		x, z := point(rng, 1), make([]float64, 3)
		for i := range z {
			entry := Combine(Single(rng.NormFloat64(), int32(i), rng.NormFloat64()), float64(rng.IntN(2)), coordinates[2])
			if rng.IntN(3) == 0 {
				entry = conic.Affine{Const: 2 * rng.Float64()}
			}
			c.Entries, z[i] = append(c.Entries, entry), entry.Value(x)
		}
		plain := FromCone(c)
		simplified := plain.Simplified()
		inside := cone.Within(&c, z, make([]float64, 3), 0)
		for k, form := range []Constraint{plain, simplified, simplified.Sharpened()} {
			if excess, _ := form.Excess(x); math.Abs(excess) > 1e-9 && (excess < 0) != inside {
				t.Fatalf("trial %d, form %d: excess %g at %v in %+v", trial, k, excess, x, c)
			}
		}
	}
}

func TestExpandedSquaresAreCompleted(t *testing.T) {
	// (x₀ + 2x₁)² + x₁² − 2x₀ − 10x₁ + 10 is (x₀ + 2x₁ − 1)² + (x₁ − 3)².
	f := Function{
		Affine: Combine(Single(-2, 0, 10), -10, coordinates[1]),
		Atoms:  []Atom{{Shape: Squares, Weight: 1, Args: []conic.Affine{coordinates[1], Combine(coordinates[0], 2, coordinates[1])}}},
	}
	g, x := f.Simplified(), []float64{0.3, -2}
	if len(g.Terms) > 0 || g.Const != 0 || math.Abs(g.Value(x)-f.Value(x)) > 1e-12 {
		t.Errorf("got %+v", g)
	}
}
