// Package ldl factors sparse symmetric quasi-definite matrices as LDLᵀ. Such a matrix can
// be factored in any order (Vanderbei, SIAM J. Optim. 5, 1995), so the order is chosen
// once, for sparsity, and each factorisation only computes. The method is left-looking
// and supernodal, and its result does not depend on the number of threads.
package ldl

import "github.com/conic-gdp/gdp/solver/internal/linalg"

// Matrix is the off-diagonal part of a symmetric matrix. Row i has the entries
// Value[Start[i]:Start[i+1]] in the columns Index[Start[i]:Start[i+1]]; each symmetric
// pair stands once, in either of its rows.
type Matrix struct {
	Start, Index []int32
	Value        []float64
}

// Factor is the factorisation of matrices with one pattern. It is not safe for concurrent use.
type Factor struct {
	perm  []int32 // the original index of each pivot
	nodes []supernode
	index []int32
	value []float64
	d     []float64
	least []float64 // the least size of each pivot, with its sign

	sources []source // by target
	entries []entry  // by supernode
	tasks   []task
	workers []*worker

	nonzeros int
	flops    float64
	x, dense []float64 // scratch for Solve
}

// supernode is a run of columns of L stored as one dense panel, a row for each column.
// Its row indices start with the columns themselves.
type supernode struct {
	first, width, height int32
	sources, entries     int32 // where its lists end; they start where the last supernode's end
	index, value         int
}

// source says that the rows from to to of a supernode are columns of the target.
type source struct{ node, from, to int32 }

// entry copies a value of the matrix to a place in a panel.
type entry struct{ value, place int32 }

func (f *Factor) rows(s *supernode) []int32 { return f.index[s.index : s.index+int(s.height)] }

func (f *Factor) panel(s *supernode) []float64 {
	return f.value[s.value : s.value+int(s.width)*int(s.height)]
}

// Size returns the nonzeros of L below its diagonal and the operations of one
// factorisation. Neither counts the zeros that pad the panels.
func (f *Factor) Size() (nonzeros int, flops float64) { return f.nonzeros, f.flops }

// Solve replaces x with the solution of LDLᵀ y = x.
func (f *Factor) Solve(x []float64) {
	y := f.x
	for k, i := range f.perm {
		y[k] = x[i]
	}
	for i := range f.nodes {
		f.forward(&f.nodes[i], y)
	}
	for k, d := range f.d {
		y[k] /= d
	}
	for i := len(f.nodes) - 1; i >= 0; i-- {
		f.backward(&f.nodes[i], y)
	}
	for k, i := range f.perm {
		x[i] = y[k]
	}
}

// isDense reports whether a panel repays gathering its rows for the vector kernels.
func isDense(width, height int) bool { return width >= 4 && height >= 12 }

func (f *Factor) forward(s *supernode, y []float64) {
	rows, panel, width := f.rows(s), f.panel(s), int(s.width)
	if isDense(width, len(rows)) {
		dense := f.gather(rows, y)
		linalg.Eliminate(panel, width, dense)
		for p, r := range rows {
			y[r] = dense[p]
		}
		return
	}
	for k := range width {
		v, below := y[rows[k]], rows[k+1:]
		column := panel[k*len(rows)+k+1:][:len(below)]
		for p, r := range below {
			y[r] -= column[p] * v
		}
	}
}

func (f *Factor) backward(s *supernode, y []float64) {
	rows, panel, width := f.rows(s), f.panel(s), int(s.width)
	if isDense(width, len(rows)) {
		dense := f.gather(rows, y)
		linalg.Substitute(panel, width, dense)
		copy(y[s.first:], dense[:width])
		return
	}
	for k := width - 1; k >= 0; k-- {
		sum, below := 0.0, rows[k+1:]
		column := panel[k*len(rows)+k+1:][:len(below)]
		for p, r := range below {
			sum += column[p] * y[r]
		}
		y[rows[k]] -= sum
	}
}

func (f *Factor) gather(rows []int32, y []float64) []float64 {
	dense := f.dense[:len(rows)]
	for p, r := range rows {
		dense[p] = y[r]
	}
	return dense
}
