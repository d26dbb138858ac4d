package ldl

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// saddle returns the pairs and values of a sparse matrix with an indefinite block and a zero block.
func saddle(random *rand.Rand, n, m, perRow int) (pairs [][2]int32, values []float64) {
	put := func(i, j int) {
		pairs, values = append(pairs, [2]int32{int32(i), int32(j)}), append(values, random.NormFloat64())
	}
	for i := range n + m {
		put(i, i%n)
		for range random.IntN(perRow) {
			put(i, random.IntN(n))
		}
	}
	return pairs, values
}

func TestIndefiniteGivesInertiaAndSolutions(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		n := 1 + random.IntN(2+2*int(seed))
		m := random.IntN(n + 1)
		pairs, entries := saddle(random, n, m, 2+int(seed%7))
		f, places, err := AnalyseIndefinite(t.Context(), n+m, pairs)
		if err != nil {
			t.Fatal(err)
		}
		values, dense := make([]float64, f.Entries()), mat.NewSymDense(n+m, nil)
		for k, pair := range pairs {
			values[places[k]] += entries[k]
			dense.SetSym(int(pair[0]), int(pair[1]), values[places[k]])
		}
		for range seed % 4 {
			f.Tighten()
		}
		var eigen mat.EigenSym
		eigen.Factorize(dense, false)
		var want Inertia
		for _, v := range eigen.Values(nil) {
			if v < 0 {
				want.Negative++
			}
		}
		if got, _ := f.Factorise(t.Context(), values, make([]float64, n+m)); got != want {
			t.Errorf("seed %d: the inertia is %v, want %v", seed, got, want)
		}
		x, b := mat.NewVecDense(n+m, nil), mat.NewVecDense(n+m, nil)
		for i := range n + m {
			x.SetVec(i, random.NormFloat64())
		}
		b.MulVec(dense, x)
		x.CopyVec(b)
		f.Solve(x.RawVector().Data)
		var product mat.VecDense
		product.MulVec(dense, x)
		if !mat.EqualApprox(&product, b, 1e-8) {
			t.Errorf("seed %d: the solution is wrong", seed)
		}
	}
}

func TestIndefiniteFindsARepeatedRow(t *testing.T) {
	f, places, _ := AnalyseIndefinite(t.Context(), 4, [][2]int32{{2, 0}, {2, 1}, {3, 0}, {3, 1}})
	values := make([]float64, f.Entries())
	for _, place := range places {
		values[place] = math.Pi
	}
	if got, _ := f.Factorise(t.Context(), values, []float64{1, 3, 0, 0}); got != (Inertia{Negative: 1, Zero: 1}) {
		t.Errorf("the inertia is %v", got)
	}
}
