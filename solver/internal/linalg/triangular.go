package linalg

import "math"

// leafOrder is the size at which a recursive routine works row by row. Above it nearly
// all the work is in matrix products.
const leafOrder = 8

// half splits n at a multiple of leafOrder.
func half(n int) int { return (n/2 + leafOrder - 1) / leafOrder * leafOrder }

func checkTriangular(t, b Matrix) {
	if t.Rows != t.Cols || t.Rows != b.Rows || b.ColStride != 1 {
		panic("linalg: shapes do not match")
	}
}

// SolveLower replaces b with L⁻¹b, where L is the lower triangle of l.
func SolveLower(l, b Matrix) {
	checkTriangular(l, b)
	n := l.Rows
	if n <= leafOrder {
		for i := range n {
			row := b.Row(i)
			for k := range i {
				Axpy(row, -l.At(i, k), b.Row(k))
			}
			Scale(row, 1/l.At(i, i), row)
		}
		return
	}
	h := half(n)
	top, bottom := b.View(0, 0, h, b.Cols), b.View(h, 0, n-h, b.Cols)
	SolveLower(l.View(0, 0, h, h), top)
	MulAdd(bottom, -1, l.View(h, 0, n-h, h), top)
	SolveLower(l.View(h, h, n-h, n-h), bottom)
}

// SolveUpper replaces b with U⁻¹b, where U is the upper triangle of u.
func SolveUpper(u, b Matrix) {
	checkTriangular(u, b)
	n := u.Rows
	if n <= leafOrder {
		for i := n - 1; i >= 0; i-- {
			row := b.Row(i)
			for k := i + 1; k < n; k++ {
				Axpy(row, -u.At(i, k), b.Row(k))
			}
			Scale(row, 1/u.At(i, i), row)
		}
		return
	}
	h := half(n)
	top, bottom := b.View(0, 0, h, b.Cols), b.View(h, 0, n-h, b.Cols)
	SolveUpper(u.View(h, h, n-h, n-h), bottom)
	MulAdd(top, -1, u.View(0, h, h, n-h), bottom)
	SolveUpper(u.View(0, 0, h, h), top)
}

// Cholesky replaces the upper triangle of a symmetric matrix A with the U of A = UᵀU, and
// reports whether A is positive definite. The entries below the diagonal are not read,
// and are left undefined. Further columns B to the right of A become U⁻ᵀB.
func Cholesky(a Matrix) bool {
	n := a.Rows
	if n > a.Cols || a.ColStride != 1 {
		panic("linalg: shapes do not match")
	}
	if n <= leafOrder {
		for i := range n {
			row := a.Row(i)[i:]
			for k := range i {
				Axpy(row, -a.At(k, i), a.Row(k)[i:])
			}
			if !(row[0] > 0 && row[0] <= math.MaxFloat64) {
				return false
			}
			Scale(row, 1/math.Sqrt(row[0]), row)
		}
		return true
	}
	h := half(n)
	if !Cholesky(a.View(0, 0, h, a.Cols)) {
		return false
	}
	rest := a.View(h, h, n-h, a.Cols-h)
	MulAddUpper(rest, -1, a.View(0, h, h, n-h).T(), a.View(0, h, h, a.Cols-h))
	return Cholesky(rest)
}

// SolveCholesky replaces x with (UᵀU)⁻¹x, for the factor that Cholesky left in u.
func SolveCholesky(u Matrix, x []float64) {
	x = x[:u.Rows]
	for i := range x {
		row := u.Row(i)[:len(x)]
		x[i] /= row[i]
		Axpy(x[i+1:], -x[i], row[i+1:])
	}
	for i := len(x) - 1; i >= 0; i-- {
		row := u.Row(i)
		x[i] = (x[i] - Dot(x[i+1:], row[i+1:])) / row[i]
	}
}
