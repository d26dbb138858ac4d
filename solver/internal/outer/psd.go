package outer

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// negligibleComponent of a unit eigenvector is dropped, to keep its cut sparse and tame.
const negligibleComponent = 1e-7

// order is the order of a symmetric matrix with so many entries in its triangle.
func order(entries int) int { return int(math.Sqrt(float64(2 * entries))) }

// spectrum decomposes symmetric matrices given as lower triangles.
type spectrum struct {
	matrix  mat.SymDense
	eigen   mat.EigenSym
	vectors mat.Dense
	square  []float64
}

// decompose returns the eigenvalues in rising order, or nil if they cannot be had.
func (s *spectrum) decompose(triangle []float64) []float64 {
	n, k := order(len(triangle)), 0
	s.matrix.Reset()
	s.matrix.ReuseAsSym(n)
	for i := range n {
		for j := range i + 1 {
			if !(math.Abs(triangle[k]) < math.Inf(1)) {
				return nil
			}
			s.matrix.SetSym(i, j, triangle[k])
			k++
		}
	}
	if !s.eigen.Factorize(&s.matrix, true) {
		return nil
	}
	s.vectors.Reset()
	s.eigen.VectorsTo(&s.vectors)
	return s.eigen.RawValues()
}

// weights returns the multiple of each entry of a triangle S in vᵀSv, for eigenvector k.
func (s *spectrum) weights(k int) []float64 {
	component := func(i int) float64 {
		if v := s.vectors.At(i, k); math.Abs(v) > negligibleComponent {
			return v
		}
		return 0
	}
	s.square = s.square[:0]
	for i := range s.matrix.SymmetricDim() {
		vi := component(i)
		for j := range i {
			s.square = append(s.square, 2*vi*component(j))
		}
		s.square = append(s.square, vi*vi)
	}
	return s.square
}
