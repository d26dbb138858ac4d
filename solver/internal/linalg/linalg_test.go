package linalg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
)

// random returns a matrix inside a larger array, at a random alignment.
func random(r *rand.Rand, rows, cols int, transposed bool) (m Matrix, store []float64) {
	if transposed {
		m, store = random(r, cols, rows, false)
		return m.T(), store
	}
	stride, offset := cols+r.IntN(3), 8+r.IntN(8)
	store = make([]float64, offset+rows*stride+32)
	for i := range store {
		store[i] = r.NormFloat64()
	}
	return Matrix{store[offset:], rows, cols, stride, 1}, store
}

func entry(a, b Matrix, i, j int) (sum float64) {
	for k := range a.Cols {
		sum += a.At(i, k) * b.At(k, j)
	}
	return sum
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-11*(1+math.Abs(b)) }

func TestProductOfEveryKernelSet(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 900 {
		set := kernels(trial % int(best+1))
		rows, cols, depth := r.IntN(30), r.IntN(60), r.IntN(30)
		if trial < 6 {
			rows, depth = blockRows+r.IntN(20), blockDepth+r.IntN(20)
		}
		a, _ := random(r, rows, depth, r.IntN(2) == 0)
		b, _ := random(r, depth, cols, r.IntN(2) == 0)
		c, store := random(r, rows, cols, false)
		p := product{set, c, a, b, r.NormFloat64(), r.IntN(2) == 0, r.IntN(2) == 0}
		want := slices.Clone(store)
		p.run()
		for i := range rows {
			for j := range cols {
				at := len(store) - len(c.Data) + i*c.RowStride + j
				switch sum := p.alpha * entry(a, b, i, j); {
				case p.upper && j < i:
					want[at] = store[at]
				case p.add:
					want[at] += sum
				default:
					want[at] = sum
				}
			}
		}
		if !slices.EqualFunc(store, want, near) {
			t.Fatalf("set %d, %d×%d×%d, add %v, upper %v: wrong product or a stray write", set, rows, cols, depth, p.add, p.upper)
		}
	}
}

func TestVectorsOfEveryKernelSet(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 1))
	for set := range best + 1 {
		for n := range 100 {
			a, _ := random(r, 1, n, false)
			b, store := random(r, 1, n, false)
			x, y, want := a.Row(0), b.Row(0), slices.Clone(store)
			if got := set.dot(x, y); !near(got, entry(a, b.T(), 0, 0)) {
				t.Errorf("set %d: dot of %d is wrong", set, n)
			}
			for i, v := range x {
				want[len(store)-len(b.Data)+i] = 3 * (y[i] - 2*v)
			}
			set.axpy(y, -2, x)
			set.scale(y, 3, y)
			if !slices.EqualFunc(store, want, near) {
				t.Errorf("set %d: axpy or scale of %d is wrong", set, n)
			}
		}
	}
}

func TestPanelKernelsOfEverySet(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 1))
	for set := range best + 1 {
		for n := 1; n < 40; n++ {
			a, _ := random(r, 4, n, false)
			y, store := random(r, 1, n, false)
			x, want := [4]float64{1, -2, 3, 5}, slices.Clone(store)
			factors, collected := Over(x[:], 1, 4), x
			set.collect(&collected, a.Data, a.RowStride, y.Row(0))
			for k, got := range collected {
				if !near(got, x[k]-entry(a, y.T(), k, 0)) {
					t.Errorf("set %d: collect of %d is wrong", set, n)
				}
			}
			for j := range n {
				want[len(store)-len(y.Data)+j] -= entry(factors, a, 0, j)
			}
			if set.spread(&x, a.Data, a.RowStride, y.Row(0)); !slices.EqualFunc(store, want, near) {
				t.Errorf("set %d: spread of %d is wrong", set, n)
			}
		}
	}
}

// dominant returns a symmetric matrix whose diagonal has the given signs and outweighs the rest.
func dominant(r *rand.Rand, signs []float64) (a, copied Matrix) {
	n := len(signs)
	a = New(n, n)
	for i := range n {
		for j := range i {
			v := r.Float64() - 0.5
			a.Row(i)[j], a.Row(j)[i] = v, v
		}
		a.Row(i)[i] = signs[i] * float64(n)
	}
	return a, Over(slices.Clone(a.Data), n, n)
}

func TestCholeskyAndTriangularSolves(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 1))
	for _, n := range []int{1, 2, 8, 9, 17, 50, 131} {
		a, u := dominant(r, slices.Repeat([]float64{1}, n))
		if !Cholesky(u) {
			t.Fatalf("order %d: refused", n)
		}
		x, _ := random(r, n, 11, false)
		b, v := New(n, 11), New(1, n)
		Mul(b, 1, a, x)
		Mul(v, 1, x.T().View(0, 0, 1, n), a)
		SolveLower(u.T(), b)
		SolveUpper(u, b)
		SolveCholesky(u, v.Data)
		for i := range n {
			if !slices.EqualFunc(b.Row(i), x.Row(i), near) || !near(v.Data[i], x.At(i, 0)) {
				t.Fatalf("order %d: row %d of the solution is wrong", n, i)
			}
		}
		if a.Data[n*n-1] = -1; Cholesky(a) {
			t.Errorf("order %d: an indefinite matrix was factored", n)
		}
	}
}

func TestLDLRebuildsTheMatrix(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 1))
	for _, n := range []int{1, 7, 9, 40, 77} {
		signs, d := make([]float64, n), make([]float64, n)
		for i := range signs {
			signs[i] = 1 - 2*float64(r.IntN(2))
		}
		a, u := dominant(r, signs)
		if repaired := LDL(u, d, signs, make([]float64, n*n)); repaired != 0 {
			t.Fatalf("order %d: %d pivots repaired", n, repaired)
		}
		for i := range n {
			u.Row(i)[i] = 1
			for j := i; j < n; j++ {
				sum := 0.0
				for k := range i + 1 {
					sum += u.At(k, i) * d[k] * u.At(k, j)
				}
				if !near(sum, a.At(i, j)) {
					t.Fatalf("order %d: entry (%d, %d) is %g, not %g", n, i, j, sum, a.At(i, j))
				}
			}
		}
	}
}

func TestLDLRepairsALostPivot(t *testing.T) {
	d := make([]float64, 2)
	if repaired := LDL(Over([]float64{1e9, 1e9, 0, 1e9}, 2, 2), d, []float64{1e-9, 1e-9}, nil); repaired != 1 || d[1] < 1e-7 {
		t.Errorf("repaired %d, pivots %v", repaired, d)
	}
}

func BenchmarkProduct(b *testing.B) {
	for _, n := range []int{32, 256, 1000} {
		r := rand.New(rand.NewPCG(5, 1))
		x, y, c := New(n, n), New(n, n), New(n, n)
		for i := range x.Data {
			x.Data[i], y.Data[i] = r.Float64(), r.Float64()
		}
		run := func(name string, multiply func()) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				for b.Loop() {
					multiply()
				}
				b.ReportMetric(2*float64(n*n*n)*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
			})
		}
		run("gonum", func() {
			gonum.Implementation{}.Dgemm(blas.NoTrans, blas.NoTrans, n, n, n, 1, x.Data, n, y.Data, n, 0, c.Data, n)
		})
		for set := range best + 1 {
			run([]string{"plain", "avx2", "avx512"}[set], (&product{set, c, x, y, 1, false, false}).run)
		}
	}
}
