// Package ldl factors sparse symmetric quasi-definite matrices as LDLᵀ without pivoting.
package ldl

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/solver/internal/linalg/order"
)

// Matrix is a symmetric matrix. Row i has the off-diagonal entries Value[Start[i]:Start[i+1]]
// in the columns Index[Start[i]:Start[i+1]]; each symmetric pair stands once.
type Matrix struct {
	Start, Index []int32
	Value        []float64
}

// Factor is the factorisation of matrices with one pattern.
type Factor struct {
	perm, parent        []int32
	start, index, entry []int32
	lstart, lend        []int
	lindex              []int32
	lvalue, d, work     []float64
	mark, stack         []int32
	flops               float64
}

// Analyse orders the pattern of m.
func Analyse(m *Matrix) *Factor {
	n := len(m.Start) - 1
	f := &Factor{perm: order.MinDegree(order.FromTriangle(m.Start, m.Index))}
	place := make([]int32, n)
	for k, i := range f.perm {
		place[i] = int32(k)
	}
	f.start, f.index, f.entry = make([]int32, n+2), make([]int32, len(m.Index)), make([]int32, len(m.Index))
	for i := range n {
		for _, j := range m.Index[m.Start[i]:m.Start[i+1]] {
			f.start[max(place[i], place[j])+2]++
		}
	}
	for i := range n {
		f.start[i+2] += f.start[i+1]
	}
	for i := range n {
		for p := m.Start[i]; p < m.Start[i+1]; p++ {
			a, b := place[i], place[m.Index[p]]
			at := &f.start[max(a, b)+1]
			f.index[*at], f.entry[*at] = min(a, b), p
			*at++
		}
	}
	f.parent, f.mark, f.stack = make([]int32, n), make([]int32, n), make([]int32, n)
	f.lstart, f.lend = make([]int, n+1), make([]int, n)
	for k := range int32(n) {
		f.parent[k], f.mark[k] = -1, k
		for _, i := range f.index[f.start[k]:f.start[k+1]] {
			for ; f.mark[i] != k; i = f.parent[i] {
				if f.parent[i] < 0 {
					f.parent[i] = k
				}
				f.mark[i] = k
				f.lstart[i+1]++
			}
		}
	}
	for i := range n {
		f.flops += float64(f.lstart[i+1] * f.lstart[i+1])
		f.lstart[i+1] += f.lstart[i]
	}
	f.lindex, f.lvalue = make([]int32, f.lstart[n]), make([]float64, f.lstart[n])
	f.d, f.work = make([]float64, n), make([]float64, n)
	return f
}

// Size returns the entries of L and the operations of one factorisation.
func (f *Factor) Size() (entries int, flops float64) { return len(f.lvalue), f.flops }

// Factorise factors m plus the given diagonal, whose signs are those of the pivots.
func (f *Factor) Factorise(ctx context.Context, m *Matrix, diagonal []float64, _ int) (repaired int, err error) {
	y := f.work
	clear(y)
	for k := range int32(len(y)) {
		if k%256 == 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		top := len(y)
		f.mark[k], f.lend[k] = k, f.lstart[k]
		for p := f.start[k]; p < f.start[k+1]; p++ {
			y[f.index[p]] = m.Value[f.entry[p]]
			length := 0
			for i := f.index[p]; f.mark[i] != k; i = f.parent[i] {
				f.stack[length], f.mark[i] = i, k
				length++
			}
			top -= length
			copy(f.stack[top:], f.stack[:length])
		}
		own := diagonal[f.perm[k]]
		d, size := own, math.Abs(own)
		for _, i := range f.stack[top:] {
			v := y[i]
			y[i] = 0
			values := f.lvalue[f.lstart[i]:f.lend[i]]
			for p, r := range f.lindex[f.lstart[i]:f.lend[i]] {
				y[r] -= values[p] * v
			}
			l := v * f.d[i]
			d -= l * v
			size += math.Abs(l * v)
			f.lindex[f.lend[i]], f.lvalue[f.lend[i]] = k, l
			f.lend[i]++
		}
		if !(d*math.Copysign(1, own) > 1e-16*size) {
			d = math.Copysign(max(math.Abs(d), 1e-14*size), own)
			repaired++
		}
		f.d[k] = 1 / d
	}
	return repaired, nil
}

// Solve replaces x with the solution of LDLᵀ y = x.
func (f *Factor) Solve(x []float64) {
	y := f.work
	for k, i := range f.perm {
		y[k] = x[i]
	}
	for i := range y {
		v, values := y[i], f.lvalue[f.lstart[i]:f.lstart[i+1]]
		for p, r := range f.lindex[f.lstart[i]:f.lstart[i+1]] {
			y[r] -= values[p] * v
		}
	}
	for i := len(y) - 1; i >= 0; i-- {
		v, values := y[i]*f.d[i], f.lvalue[f.lstart[i]:f.lstart[i+1]]
		for p, r := range f.lindex[f.lstart[i]:f.lstart[i+1]] {
			v -= values[p] * y[r]
		}
		y[i], x[f.perm[i]] = v, v
	}
}
