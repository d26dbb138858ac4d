package ipm_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm"
)

// denoising finds the square image of least total variation within a distance of a noisy
// one. It has two variables and a small cone for each pixel, and one cone over them all.
func denoising(variables int) *conic.Problem {
	r := rand.New(rand.NewPCG(1, 1))
	side := int(math.Ceil(math.Sqrt(float64(variables) / 2)))
	p := &conic.Problem{Vars: make([]conic.Variable, 2*side*side)}
	single := func(constant float64, j int) conic.Affine {
		return conic.Affine{Const: constant, Terms: []conic.Term{{Coef: 1, Var: int32(j)}}}
	}
	distance := conic.Cone{Kind: conic.SOC, Entries: []conic.Affine{{Const: 0.09 * float64(side)}}}
	for pixel := range side * side {
		i, j, height := pixel/side, pixel%side, side*side+pixel
		p.Vars[pixel], p.Vars[height] = between(0, 1, 0), free(1)
		shade := 0.2 + 0.6*float64((4*i/side+3*j/side)%2)
		distance.Entries = append(distance.Entries, single(-shade-0.1*r.NormFloat64(), pixel))
		slope := conic.Cone{Kind: conic.SOC, Entries: []conic.Affine{single(0, height)}}
		for _, next := range [...][2]int{{i, j + 1}, {i + 1, j}} {
			if max(next[0], next[1]) < side {
				change := single(0, pixel)
				change.Terms = append(change.Terms, conic.Term{Coef: -1, Var: int32(next[0]*side + next[1])})
				slope.Entries = append(slope.Entries, change)
			}
		}
		p.Cones = append(p.Cones, slope)
	}
	p.Cones = append(p.Cones, distance)
	return p
}

func TestALongConeStaysSparse(t *testing.T) {
	var log strings.Builder
	if r := ipm.Solve(t.Context(), denoising(2000), conic.Options{Log: &log}); r.Status != conic.Optimal {
		t.Fatal(&log)
	}
	var order, nonzeros int
	_, line, _ := strings.Cut(log.String(), "Factor: ")
	// A dense block for the long cone would have half a million.
	if _, err := fmt.Sscanf(line, "order %d, %d nonzeros", &order, &nonzeros); err != nil || nonzeros > 50_000 {
		t.Errorf("the factor has %d nonzeros; %v", nonzeros, err)
	}
}

func BenchmarkSparseSecondOrder(b *testing.B) {
	for _, variables := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(variables), func(b *testing.B) {
			p := denoising(variables)
			b.ReportAllocs()
			for b.Loop() {
				r := ipm.Solve(b.Context(), p, conic.Options{})
				if r.Status != conic.Optimal {
					b.Fatal(r.Status)
				}
				b.ReportMetric(float64(r.Iterations), "iterations")
			}
		})
	}
}
