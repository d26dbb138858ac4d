package product

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib/model"
)

const dimension = 4

func normals(random *rand.Rand, n int) []float64 {
	z := make([]float64, n)
	for i := range z {
		z[i] = random.NormFloat64()
	}
	return z
}

// pointIn returns a cone of some kind and a point of it, which is on the boundary half of the time.
func pointIn(random *rand.Rand, kind Kind) (model.Cone, []float64) {
	slack := float64(random.IntN(2)) * random.Float64()
	tail := normals(random, 1+random.IntN(3))
	norm := 0.0
	for _, v := range tail {
		norm = math.Hypot(norm, v)
	}
	switch kind {
	case Linear:
		return model.Cone{Kind: model.NonnegCone}, []float64{slack}
	case Quadratic:
		if a := 0.1 + random.Float64(); random.IntN(2) == 0 {
			return model.Cone{Kind: model.RSOCone}, append([]float64{a, norm*norm/(2*a) + slack}, tail...)
		}
		return model.Cone{Kind: model.SOCone}, append([]float64{norm + slack}, tail...)
	case Power:
		bases, weights, left, mean := normals(random, 2+random.IntN(3)), []float64(nil), 1.0, 1.0
		for i := range bases {
			weight := left
			if i < len(bases)-1 {
				weight *= 0.1 + 0.8*random.Float64()
			}
			bases[i] = math.Exp(bases[i])
			weights, left, mean = append(weights, weight), left-weight, mean*math.Pow(bases[i], weight)
		}
		for i := range bases {
			bases[i] *= (norm + slack) / mean
		}
		return model.Cone{Kind: model.PowCone, Weights: weights}, append(bases, tail...)
	case Exponential:
		y := 0.5 + random.Float64()
		return model.Cone{Kind: model.ExpCone}, []float64{y*math.Exp(tail[0]/y) + slack, y, tail[0]}
	}
	var triangle []float64
	root := normals(random, 2+random.IntN(2))
	for i := range root {
		for j := range i + 1 {
			triangle = append(triangle, root[i]*root[j])
		}
		triangle[len(triangle)-1] += slack
	}
	return model.Cone{Kind: model.PSDCone}, triangle
}

// factorAt returns a factor with random affine entries that holds at x.
func factorAt(random *rand.Rand, kind Kind, x []float64) *Factor {
	cone, z := pointIn(random, kind)
	member := model.Member{Cone: cone}
	for _, value := range z {
		var sum model.Sum
		for v, coef := range normals(random, dimension) {
			sum.AddTerm(coef, model.Var(v))
		}
		e := sum.Expr()
		member.Entries = append(member.Entries, e.Plus(model.Constant(value-e.Value(x))))
	}
	if kind == Linear {
		return Nonnegative("row", member.Entries[0])
	}
	return Conic("cone", member, func(e model.Expr) bool { return e.Value(x) >= 0 })
}

func exactly(x []float64) Moments {
	return func(a, b *model.Expr) float64 { return a.Value(x) * b.Value(x) }
}

// disturbed returns the moments of x with a random matrix added to xx'.
func disturbed(random *rand.Rand, x []float64) Moments {
	noise := normals(random, dimension*dimension)
	return func(a, b *model.Expr) float64 {
		value := a.Value(x) * b.Value(x)
		for _, s := range a.Linear {
			for _, t := range b.Linear {
				value += s.Coef * t.Coef * noise[min(s.Var, t.Var)*dimension+max(s.Var, t.Var)] / 5
			}
		}
		return value
	}
}

func TestEveryProductHoldsAtPointsOfItsTwoCones(t *testing.T) {
	if len(Pairs()) != 15 {
		t.Fatalf("there are %d cases", len(Pairs()))
	}
	for i, pair := range Pairs() {
		t.Run(pair.String(), func(t *testing.T) {
			random, cutting, adversarial := rand.New(rand.NewPCG(1, uint64(i))), 0, 0
			for range corpus.Trials(60, 2000) {
				x := normals(random, dimension)
				a, b, other := factorAt(random, pair[0], x), factorAt(random, pair[1], x), disturbed(random, x)
				check := func(p Product) {
					if v := p.Violation(exactly(x)); v > 1e-9 {
						t.Fatalf("%s is violated by %g at U = xx'", p.Note(), v)
					}
					if p.Violation(other) > 1e-6 {
						cutting++
					}
				}
				m := Multiplier{Emit: check, At: other, Best: func(p Product) { adversarial++; check(p) }}
				m.Multiply(a, b)
				m.Multiply(b, b)
				if m.Alone(b); b.Kind == Quadratic {
					m.Square(b)
				}
			}
			if cutting == 0 {
				t.Error("no product ever cuts off a matrix other than xx'")
			}
			if pair[1] == Power && adversarial == 0 {
				t.Error("the adversary never finds a violated product")
			}
		})
	}
}

func TestParabolaStaysBelowTheExponentialAndTouchesIt(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	z, v := model.Var(0).Expr(), model.Var(1).Expr()
	member := model.Member{Entries: []model.Expr{z, model.Constant(2), v}, Cone: model.Cone{Kind: model.ExpCone}}
	f := Conic("cone", member, func(model.Expr) bool { return false })
	for range 200 {
		least := 2 * random.NormFloat64()
		touch := least + math.Pow(10, -5*random.Float64())*4
		var parabola Product
		(&Multiplier{Emit: func(p Product) { parabola = p }}).Parabola(f, least, touch)
		slack := func(at float64) float64 {
			return parabola.Entries[0].Value(exactly([]float64{2 * math.Exp(at), 2 * at})) / math.Exp(touch)
		}
		if at := least + 6*random.Float64(); slack(at) < -1e-12 || math.Abs(slack(touch)) > 1e-12 || math.Abs(slack(least)) > 1e-9 {
			t.Fatalf("from %g, touching at %g: slacks %g at %g, %g and %g", least, touch, slack(at), at, slack(least), slack(touch))
		}
	}
}

func TestSetsByName(t *testing.T) {
	for text, want := range map[string]int{"linear": 1, "convex": 5, "all": 15, "LL, EQ,QE": 2, "LX": 0, "LLL": 0, "": 0} {
		set, err := ParseSet(text)
		got := len(slices.DeleteFunc(Pairs(), func(p Pair) bool { return !set.Has(p) }))
		if got != want || (err != nil) != (want == 0) {
			t.Errorf("%q gives %d cases and the error %v", text, got, err)
		}
	}
}
