package ipm

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

// sparse is a matrix stored by rows.
type sparse struct {
	start, index []int32
	value        []float64
}

func newSparse(rows, entries int) sparse {
	return sparse{make([]int32, 1, rows+1), make([]int32, 0, entries), make([]float64, 0, entries)}
}

func (a *sparse) rows() int { return len(a.start) - 1 }

func (a *sparse) row(i int) ([]int32, []float64) {
	from, to := a.start[i], a.start[i+1]
	return a.index[from:to], a.value[from:to]
}

// add appends an entry to the row that endRow will close.
func (a *sparse) add(j int32, v float64) { a.index, a.value = append(a.index, j), append(a.value, v) }

func (a *sparse) endRow() { a.start = append(a.start, int32(len(a.index))) }

// mulBoth adds A x to ax and Aᵀy to aty in one pass. For a strict triangle, with x as y
// and ax as aty, that is the product by the symmetric matrix.
func (a *sparse) mulBoth(ax, aty, x, y []float64) {
	allIndex, allValue, from := a.index, a.value, int32(0)
	for i, to := range a.start[1:] {
		index, value := allIndex[from:to], allValue[from:to]
		sum, yi := 0.0, y[i]
		from = to
		for p, j := range index {
			sum += value[p] * x[j]
			aty[j] += value[p] * yi
		}
		ax[i] += sum
	}
}

func scale(x []float64, k float64) { linalg.Scale(x, k, x) }

// greater and lesser are max and min without their costly care for NaN and the sign of zero.
func greater(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

func lesser(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}

func largest(x []float64) float64 {
	most := 0.0
	for _, v := range x {
		if v = math.Abs(v); v > most {
			most = v
		}
	}
	return most
}
