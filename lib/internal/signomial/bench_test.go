package signomial_test

import (
	"fmt"
	"testing"

	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver/conic"
)

// In both families a row's variables lie within `band` places of each other.
const (
	neighbours = `
func neighbour(i) = x[(i + floor(uniform(0, band))) % n + 1]
`
	// geometricFamily has 10n monomials.
	geometricFamily = `var x[1..n] in [0.01, 100]` + neighbours + `
minimize sum(uniform(1, 2) / (x[2 * i] * x[2 * i - 1]^uniform(0.2, 1)) for i in 1..n/2)
for i in 1..19 * n / 10 {
  sum(uniform(0.02, 0.2) * neighbour(i)^uniform(0, 2) * neighbour(i)^uniform(-1, 1) * neighbour(i)^uniform(-1, 1) for k in 1..5) <= 1
}`
	// sparseFamily has n rows, none of them convex in the logarithms, and 7n monomials.
	sparseFamily = `var x[1..n] in [0.1, 10]` + neighbours + `
func monomial(i) = neighbour(i)^uniform(-1, 2) * neighbour(i)^uniform(-1, 1)
minimize sum(uniform(1, 2) * x[i] + uniform(0.1, 1) / x[i] - 0.1 * monomial(i) for i in 1..n)
for i in 1..n {
  1.5 + sum(uniform(0.2, 1) * monomial(i) for k in 1..2) <= sum(uniform(1, 2) * monomial(i) for k in 1..2)
}`
)

func member(t testing.TB, family string, n, band int) *model.Model {
	return load(t, fmt.Sprintf("param n = %d; param band = %d\n%s", n, band, family))
}

func benchmark(b *testing.B, m *model.Model, using string, want conic.Status) {
	for b.Loop() {
		if result := solve(b, m, using); result.Status != want {
			b.Fatalf("the status is %s", result.Status)
		}
	}
}

func BenchmarkGeometricProgramOf10000Monomials(b *testing.B) {
	for _, band := range []int{30, 1000} {
		b.Run(fmt.Sprint("band=", band), func(b *testing.B) { benchmark(b, member(b, geometricFamily, 1000, band), "auto", conic.Optimal) })
	}
}

func BenchmarkSequentialOn1000Variables(b *testing.B) {
	for _, band := range []int{30, 1000} {
		b.Run(fmt.Sprint("band=", band), func(b *testing.B) { benchmark(b, member(b, sparseFamily, 1000, band), "sequential", conic.Feasible) })
	}
}

func BenchmarkPublishedProblems(b *testing.B) {
	for _, p := range published {
		b.Run(p.name, func(b *testing.B) { benchmark(b, loadPublished(b, p.name), "auto", conic.Optimal) })
	}
}
