package chordal

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

// complete fills in the entries of a symmetric matrix that lie in no clique, so that it is positive
// definite (Grone, Johnson, Sá and Wolkowicz, Linear Algebra Appl. 58, 1984). It first raises the
// diagonal by as little as makes each clique's block definite, and reports whether it could.
//
// From the root down, a clique's own rows U take Z[U, R] = Z[U, S]·Z[S, S]⁻¹·Z[S, R], where S are its
// shared rows and R the other rows that are done.
func complete(z []float64, n int, cliques []clique) bool {
	if !raiseDiagonal(z, n, cliques) {
		return false
	}
	done := make([]int32, 0, n)
	var scratch []float64
	for _, c := range slices.Backward(cliques) {
		s, u := len(c.shared), len(c.own)
		if s > 0 {
			shared, weights := block(z, c.shared, c.shared, nil), block(z, c.own, c.shared, nil)
			if !linalg.Cholesky(shared) {
				return false
			}
			for i := range u {
				linalg.SolveCholesky(shared, weights.Row(i))
			}
			scratch = slices.Grow(scratch[:0], (s+u)*n)[:(s+u)*n]
			known, filled := block(z, c.shared, done, scratch), linalg.Over(scratch[s*n:], u, len(done))
			given := block(z, c.own, c.shared, nil)
			linalg.Mul(filled, 1, weights, known)
			store(z, c.own, done, filled)
			store(z, c.own, c.shared, given)
		}
		done = append(done, c.own...)
	}
	return true
}

func raiseDiagonal(z []float64, n int, cliques []clique) bool {
	const leastRise, mostRise = 1e-14, 1e-6
	size := math.SmallestNonzeroFloat64 / leastRise
	for i := range n {
		size = max(size, z[place(i, i)])
	}
	rise := leastRise * size
	for _, c := range cliques {
		for rows := c.rows(); !definiteWith(rise/2, block(z, rows, rows, nil)); rise *= 4 {
			if !(rise < mostRise*size) {
				return false
			}
		}
	}
	for i := range n {
		z[place(i, i)] += rise
	}
	return true
}

// definiteWith destroys m to tell whether m + rise·I is positive definite.
func definiteWith(rise float64, m linalg.Matrix) bool {
	for i := range m.Rows {
		m.Row(i)[i] += rise
	}
	return linalg.Cholesky(m)
}

// block gathers a part of a lower triangle, into room if that is not nil.
func block(z []float64, rows, columns []int32, room []float64) linalg.Matrix {
	if room == nil {
		room = make([]float64, len(rows)*len(columns))
	}
	m := linalg.Over(room, len(rows), len(columns))
	for a, i := range rows {
		row := m.Row(a)
		for b, j := range columns {
			row[b] = z[place(i, j)]
		}
	}
	return m
}

func store(z []float64, rows, columns []int32, m linalg.Matrix) {
	for a, i := range rows {
		for b, v := range m.Row(a) {
			z[place(i, columns[b])] = v
		}
	}
}
