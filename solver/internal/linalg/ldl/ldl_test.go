package ldl

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/solver/internal/linalg/order"
)

// build makes a matrix whose row i has entries in the given earlier columns, with a
// dominant diagonal of random signs.
func build(r *rand.Rand, n int, columns func(i int) []int) (*Matrix, []float64) {
	m, diagonal := &Matrix{Start: []int32{0}}, slices.Repeat([]float64{1}, n)
	for i := range n {
		for _, j := range columns(i) {
			v := r.NormFloat64()
			m.Index, m.Value = append(m.Index, int32(j)), append(m.Value, v)
			diagonal[i] += math.Abs(v)
			diagonal[j] += math.Abs(v)
		}
		m.Start = append(m.Start, int32(len(m.Index)))
	}
	for i := range diagonal {
		diagonal[i] *= float64(1 - 2*r.IntN(2))
	}
	return m, diagonal
}

func grid(side int) (*Matrix, []float64) {
	return build(rand.New(rand.NewPCG(1, 1)), side*side*side, func(i int) (columns []int) {
		for _, step := range []int{1, side, side * side} {
			if i/step%side > 0 {
				columns = append(columns, i-step)
			}
		}
		return columns
	})
}

func scattered(r *rand.Rand, n int) (*Matrix, []float64) {
	most := 2 + r.IntN(6)
	return build(r, n, func(i int) []int {
		if r.IntN(60) == 0 {
			return r.Perm(i)
		}
		return r.Perm(i)[:min(i, r.IntN(most))]
	})
}

func analyse(t testing.TB, m *Matrix) *Factor {
	t.Helper()
	f, err := Analyse(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func least(diagonal []float64) []float64 {
	signs := make([]float64, len(diagonal))
	for i, d := range diagonal {
		signs[i] = math.Copysign(1e-9, d)
	}
	return signs
}

// solveKnown solves for the right-hand side whose solution is 1, 2, 3, ….
func solveKnown(t *testing.T, f *Factor, m *Matrix, diagonal []float64, threads int) []float64 {
	t.Helper()
	if repaired, err := f.Factorise(t.Context(), m, diagonal, least(diagonal), threads); repaired != 0 || err != nil {
		t.Fatalf("%d pivots repaired, error %v", repaired, err)
	}
	x := make([]float64, len(diagonal))
	for i, d := range diagonal {
		x[i] += d * float64(i+1)
		for p := m.Start[i]; p < m.Start[i+1]; p++ {
			x[i] += m.Value[p] * float64(m.Index[p]+1)
			x[m.Index[p]] += m.Value[p] * float64(i+1)
		}
	}
	f.Solve(x)
	for i, v := range x {
		if !(math.Abs(v-float64(i+1)) < 1e-8) {
			t.Fatalf("order %d: x[%d] = %g", len(x), i, v)
		}
	}
	return x
}

func TestSolvesRandomMatricesOnAnyNumberOfThreads(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 1))
	for trial := range 150 {
		m, diagonal := scattered(r, trial*trial/40)
		f := analyse(t, m)
		one := solveKnown(t, f, m, diagonal, 1)
		f.flops = parallelFlops
		if !slices.Equal(one, solveKnown(t, f, m, diagonal, 3)) {
			t.Fatalf("trial %d: threads change the result", trial)
		}
	}
}

func TestSolvesAGrid(t *testing.T) {
	m, diagonal := grid(20)
	f := analyse(t, m)
	if !slices.Equal(solveKnown(t, f, m, diagonal, 1), solveKnown(t, f, m, diagonal, 2)) {
		t.Error("threads change the result")
	}
	// The banded order has about side⁵ = 3.2 million.
	if nonzeros, _ := f.Size(); nonzeros > 1e6 {
		t.Errorf("the factor has %d nonzeros", nonzeros)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := f.Factorise(ctx, m, diagonal, least(diagonal), 2); err == nil {
		t.Error("a cancelled factorisation reports no error")
	}
}

func TestCountsAgreeWithElimination(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 1))
	for n := range 80 {
		m, _ := scattered(r, n)
		g := order.FromTriangle(m.Start, m.Index)
		tree := newTree(g, order.MinDegree(t.Context(), g))
		filled := make([]bool, n*n)
		for k, i := range tree.perm {
			var below []int
			for _, j := range g.Neighbours(i) {
				filled[k*n+int(tree.place[j])] = true
			}
			for row := k + 1; row < n; row++ {
				if filled[k*n+row] {
					below = append(below, row)
					filled[below[0]*n+row] = true
				}
			}
			if len(below) != int(tree.count[k]) {
				t.Fatalf("order %d: column %d has %d entries, not %d", n, k, len(below), tree.count[k])
			}
		}
	}
}

func BenchmarkGrid(b *testing.B) {
	for _, side := range []int{30, 50} {
		m, diagonal := grid(side)
		f := analyse(b, m)
		nonzeros, flops := f.Size()
		for _, threads := range []int{1, 2} {
			b.Run(fmt.Sprintf("side=%d/threads=%d", side, threads), func(b *testing.B) {
				signs := least(diagonal)
				factorise := func() {
					if _, err := f.Factorise(b.Context(), m, diagonal, signs, threads); err != nil {
						b.Fatal(err)
					}
				}
				factorise()
				for b.Loop() {
					factorise()
				}
				b.ReportMetric(flops*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
				b.ReportMetric(float64(nonzeros), "nonzeros")
			})
		}
	}
}
