// Package atom states what is known of each function that a model can call. An atom
// holds facts about numbers and nothing else; the rules that use them live elsewhere.
package atom

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Atom is one function.
type Atom struct {
	// Value evaluates the function: NaN outside its domain, and its limit on the edge.
	Value func(args, params []float64) float64
}

// Lookup returns the function with this name, or nil.
func Lookup(name string) *Atom { return table[name] }

var table = map[string]*Atom{
	"mul":         {Value: func(x, _ []float64) float64 { return x[0] * x[1] }},
	"pow":         {Value: func(x, p []float64) float64 { return math.Pow(x[0], p[0]) }},
	"exp":         {Value: func(x, _ []float64) float64 { return math.Exp(x[0]) }},
	"log":         {Value: func(x, _ []float64) float64 { return math.Log(x[0]) }},
	"abs":         {Value: func(x, _ []float64) float64 { return math.Abs(x[0]) }},
	"entropy":     {Value: func(x, _ []float64) float64 { return 0 - relEntropy(x[0], 1) }},
	"softplus":    {Value: func(x, _ []float64) float64 { return max(x[0], 0) + math.Log1p(math.Exp(-math.Abs(x[0]))) }},
	"huber":       {Value: func(x, p []float64) float64 { a := math.Abs(x[0]); m := min(a, p[0]); return m * (2*a - m) }},
	"rel_entropy": {Value: func(x, _ []float64) float64 { return relEntropy(x[0], x[1]) }},
	"max":         {Value: func(x, _ []float64) float64 { return slices.Max(x) }},
	"min":         {Value: func(x, _ []float64) float64 { return slices.Min(x) }},
	"norm":        {Value: func(x, p []float64) float64 { return floats.Norm(x, p[0]) }},
	"logsumexp":   {Value: func(x, _ []float64) float64 { return floats.LogSumExp(x) }},
	"geomean": {Value: func(x, w []float64) float64 {
		product := 1.0
		for i, v := range x {
			if v < 0 {
				return math.NaN()
			}
			product *= math.Pow(v, w[i])
		}
		return product
	}},
	"harmonic_mean": {Value: func(x, _ []float64) float64 {
		sum := 0.0
		for _, v := range x {
			if v < 0 {
				return math.NaN()
			}
			sum += 1 / math.Abs(v)
		}
		return float64(len(x)) / sum
	}},
	"sum_largest": {Value: func(x, p []float64) float64 {
		sum, left := 0.0, p[0]
		for _, v := range slices.Backward(slices.Sorted(slices.Values(x))) {
			if left > 0 {
				sum += min(left, 1) * v
			}
			left--
		}
		return sum
	}},
	"quad_over_lin": {Value: func(x, _ []float64) float64 {
		v, y := x[:len(x)-1], x[len(x)-1]
		squares := floats.Dot(v, v)
		if y < 0 {
			return math.NaN()
		}
		if squares == 0 {
			return 0
		}
		return squares / math.Abs(y)
	}},
	"lambda_max": {Value: func(x, p []float64) float64 { return slices.Max(eigenvalues(x, int(p[0]))) }},
	"lambda_min": {Value: func(x, p []float64) float64 { return slices.Min(eigenvalues(x, int(p[0]))) }},
	"logdet": {Value: func(x, p []float64) float64 {
		sum := 0.0
		for _, v := range eigenvalues(x, int(p[0])) {
			sum += math.Log(v)
		}
		return sum
	}},
	"nuclear_norm":  {Value: func(x, p []float64) float64 { return floats.Sum(singularValues(x, p)) }},
	"spectral_norm": {Value: func(x, p []float64) float64 { return singularValues(x, p)[0] }},
	"matrix_frac": {Value: func(x, p []float64) float64 {
		n := int(p[0])
		var factor mat.Cholesky
		var solved mat.VecDense
		v := mat.NewVecDense(n, x[:n])
		if !factor.Factorize(symmetric(x[n:], n)) {
			return math.NaN()
		}
		_ = factor.SolveVecTo(&solved, v)
		return mat.Dot(v, &solved)
	}},
}

func relEntropy(x, y float64) float64 {
	switch {
	case x < 0 || y < 0:
		return math.NaN()
	case x == 0:
		return 0
	}
	return x * (math.Log(x) - math.Log(y))
}

func symmetric(lower []float64, n int) *mat.SymDense {
	s := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			s.SetSym(i, j, lower[i*(i+1)/2+j])
		}
	}
	return s
}

func finite(x []float64) bool { sum := floats.Sum(x); return sum-sum == 0 }

func eigenvalues(lower []float64, n int) []float64 {
	var e mat.EigenSym
	if !finite(lower) || !e.Factorize(symmetric(lower, n), false) {
		return []float64{math.NaN()}
	}
	return e.Values(nil)
}

func singularValues(x, shape []float64) []float64 {
	var svd mat.SVD
	if !finite(x) || !svd.Factorize(mat.NewDense(int(shape[0]), int(shape[1]), x), mat.SVDNone) {
		return []float64{math.NaN()}
	}
	return svd.Values(nil)
}
