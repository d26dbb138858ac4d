package local

import (
	"context"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/linalg"
	"github.com/conic-gdp/gdp/solver/internal/linalg/ldl"
)

// denseUnknowns is the most unknowns for which the Newton matrix is held dense.
const denseUnknowns = 150

// matrix accumulates a symmetric matrix.
type matrix interface {
	// add adds the part of weight·u·vᵀ that lies on or above the diagonal.
	add(weight float64, u, v vector)
}

// system is the Newton matrix: the Hessian plus a multiple of each constraint's gradient times itself.
type system interface {
	matrix
	reset()
	// constrain adds weight·u·uᵀ for a positive weight.
	constrain(weight float64, u vector)
	// factorise reports whether the matrix plus a diagonal is positive definite.
	factorise(ctx context.Context, diagonal []float64) bool
	solve(x []float64)
	// work is about the operations of one assembly and factorisation.
	work() float64
}

type denseSystem struct {
	sum, factor linalg.Matrix
	added       int
}

func newDenseSystem(n int) *denseSystem {
	return &denseSystem{sum: linalg.New(n, n), factor: linalg.New(n, n)}
}

func (s *denseSystem) reset() {
	clear(s.sum.Data)
	s.added = 0
}

func (s *denseSystem) add(weight float64, u, v vector) {
	from, n := 0, len(v.index)
	for k, i := range u.index {
		for from < n && v.index[from] < i {
			from++
		}
		if from == n {
			return
		}
		row, multiple := s.sum.Row(int(i)), weight*u.value[k]
		if s.added += n - from; n-from >= 8 && int(v.index[n-1]-v.index[from]) == n-1-from {
			linalg.Axpy(row[v.index[from]:], multiple, v.value[from:])
		} else {
			vector{v.index[from:], v.value[from:]}.addTo(row, multiple)
		}
	}
}

func (s *denseSystem) constrain(weight float64, u vector) { s.add(weight, u, u) }

func (s *denseSystem) factorise(_ context.Context, diagonal []float64) bool {
	copy(s.factor.Data, s.sum.Data)
	for i, d := range diagonal {
		s.factor.Row(i)[i] += d
	}
	return linalg.Cholesky(s.factor)
}

func (s *denseSystem) solve(x []float64) { linalg.SolveCholesky(s.factor, x) }

func (s *denseSystem) work() float64 {
	n := float64(s.sum.Rows)
	return float64(s.added) + n*n*(2+n/20)
}

// sparseSystem learns its pattern from the first assembly and replays the places afterwards.
// A long constraint borders the matrix instead of filling it.
type sparseSystem struct {
	n, size int
	// entries are those of the first assembly, and places says where each goes: into the
	// matrix's values or, as −1−i, onto the diagonal.
	entries  [][2]int32
	values   []float64
	places   []int32
	offside  ldl.Matrix
	factor   *ldl.Factor
	diagonal []float64
	least    []float64
	padded   []float64
}

func (s *sparseSystem) reset() { s.size, s.values = s.n, s.values[:0] }

func (s *sparseSystem) put(i, j int32, value float64) {
	if s.values = append(s.values, value); s.places == nil {
		s.entries = append(s.entries, [2]int32{i, j})
	}
}

func (s *sparseSystem) add(weight float64, u, v vector) {
	for k, i := range u.index {
		for l, j := range v.index {
			if i <= j {
				s.put(i, j, weight*u.value[k]*v.value[l])
			}
		}
	}
}

func (s *sparseSystem) constrain(weight float64, u vector) {
	if len(u.index) <= longest {
		s.add(weight, u, u)
		return
	}
	border := int32(s.size)
	s.size++
	for k, i := range u.index {
		s.put(i, border, u.value[k])
	}
	s.put(border, border, -1/weight)
}

func (s *sparseSystem) analyse(ctx context.Context) {
	rows := make([][]int32, s.size)
	for _, e := range s.entries {
		if e[0] != e[1] {
			rows[e[0]] = append(rows[e[0]], e[1])
		}
	}
	m := &s.offside
	for i := range rows {
		slices.Sort(rows[i])
		rows[i] = slices.Compact(rows[i])
		m.Start, m.Index = append(m.Start, int32(len(m.Index))), append(m.Index, rows[i]...)
	}
	m.Start, m.Value = append(m.Start, int32(len(m.Index))), make([]float64, len(m.Index))
	s.places = make([]int32, len(s.entries))
	for k, e := range s.entries {
		at, _ := slices.BinarySearch(rows[e[0]], e[1])
		if s.places[k] = m.Start[e[0]] + int32(at); e[0] == e[1] {
			s.places[k] = -1 - e[0]
		}
	}
	s.diagonal, s.padded, s.least = make([]float64, s.size), make([]float64, s.size), make([]float64, s.size)
	for i := range s.least {
		if s.least[i] = 1e-200; i >= s.n {
			s.least[i] = -1e-200
		}
	}
	if factor, err := ldl.Analyse(ctx, m); err == nil {
		s.factor = factor
	}
}

func (s *sparseSystem) factorise(ctx context.Context, diagonal []float64) bool {
	if s.places == nil {
		s.analyse(ctx)
	}
	if s.factor == nil {
		return false
	}
	clear(s.offside.Value)
	clear(s.diagonal[copy(s.diagonal, diagonal):])
	for k, place := range s.places {
		if place < 0 {
			s.diagonal[-1-place] += s.values[k]
		} else {
			s.offside.Value[place] += s.values[k]
		}
	}
	repaired, err := s.factor.Factorise(ctx, &s.offside, s.diagonal, s.least, 1)
	return repaired == 0 && err == nil
}

func (s *sparseSystem) solve(x []float64) {
	clear(s.padded[copy(s.padded, x):])
	s.factor.Solve(s.padded)
	copy(x, s.padded)
}

func (s *sparseSystem) work() float64 {
	if s.factor == nil {
		return 0
	}
	nonzeros, flops := s.factor.Size()
	return float64(4*len(s.values)+10*nonzeros) + flops/10
}
