package detect

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// pivotTolerance is the size below which what is left of a form, scaled to a unit
	// diagonal, counts as the rounding error of a singular one.
	pivotTolerance = 1e-10
	// safePivot is the least pivot that is taken for its sparsity rather than for its size.
	safePivot = 1e-3
	// Elimination turns dense at denseOrder variables, or once the sparsest row holds
	// one in denseShare of them.
	denseOrder, denseShare = 32, 12
	// maxDenseOrder bounds the memory of the dense part.
	maxDenseOrder = 6000
)

const noPivot model.Var = -1

// root is one term of a sum of squares. No later root of a factorisation holds its pivot.
type root struct {
	expr  model.Expr
	pivot model.Var
}

// block is a connected part of a quadratic form. Its entries index vars.
type block struct {
	vars    []model.Var
	entries []entry
}

// factorise writes a semidefinite form as a sum of squares by Cholesky's method, block by
// block: in minimum-degree order while the block is sparse, and then on the largest pivot.
// It reports false if the form is indefinite. Unless wantRoots is set they may be left out.
func factorise(ctx context.Context, form []entry, wantRoots bool) (roots []root, ok bool) {
	for _, b := range blocksOf(form) {
		if !wantRoots && b.isDiagonallyDominant() {
			continue
		}
		f := elimination{ctx: ctx, block: b, wantRoots: wantRoots, roots: roots}
		if !f.run() {
			return nil, false
		}
		roots = f.roots
	}
	return roots, true
}

// blocksOf splits a form into its connected parts.
func blocksOf(form []entry) []block {
	index := map[model.Var]int{}
	var vars []model.Var
	var sets partition
	place := func(v model.Var) int {
		i, seen := index[v]
		if !seen {
			i = len(vars)
			index[v], vars, sets = i, append(vars, v), append(sets, i)
		}
		return i
	}
	first := 0 // the entries of a row stand together, so its variable is looked up once
	for k, e := range form {
		if k == 0 || e.i != form[k-1].i {
			first = place(e.i)
		}
		sets.join(first, place(e.j))
	}

	var blocks []block
	owner, local := make([]int, len(vars)), make([]model.Var, len(vars))
	for i, v := range vars {
		if first := sets.find(i); first == i {
			owner[i], blocks = len(blocks), append(blocks, block{})
		} else {
			owner[i] = owner[first]
		}
		b := &blocks[owner[i]]
		local[i], b.vars = model.Var(len(b.vars)), append(b.vars, v)
	}
	if len(blocks) == 1 {
		blocks[0].entries = make([]entry, 0, len(form))
	}
	for k, e := range form {
		if k == 0 || e.i != form[k-1].i {
			first = index[e.i]
		}
		b := &blocks[owner[first]]
		b.entries = append(grown(b.entries), entry{e.coef, local[first], local[index[e.j]]})
	}
	return blocks
}

// partition is a union-find structure in which each set is known by its least member.
type partition []int

func (p partition) find(i int) int {
	for p[i] != i {
		p[i] = p[p[i]]
		i = p[i]
	}
	return i
}

func (p partition) join(i, j int) {
	i, j = p.find(i), p.find(j)
	p[max(i, j)] = min(i, j)
}

func (b block) isDiagonallyDominant() bool {
	diagonal, others := make([]float64, len(b.vars)), make([]float64, len(b.vars))
	for _, e := range b.entries {
		if e.i == e.j {
			diagonal[e.i] = e.coef
		} else {
			others[e.i] += math.Abs(e.coef) / 2
			others[e.j] += math.Abs(e.coef) / 2
		}
	}
	for i, d := range diagonal {
		if !(add(d, -others[i]) >= 0) {
			return false
		}
	}
	return true
}

// elimination factorises one block, scaled to a unit diagonal.
type elimination struct {
	ctx context.Context
	block
	wantRoots bool
	roots     []root

	scale, diagonal []float64
}

func (f *elimination) run() bool {
	n := len(f.vars)
	f.scale, f.diagonal = make([]float64, n), make([]float64, n)
	for _, e := range f.entries {
		if e.i == e.j {
			f.scale[e.i], f.diagonal[e.i] = math.Sqrt(e.coef), 1
		}
	}
	if slices.ContainsFunc(f.scale, func(s float64) bool { return !(s > 0) }) {
		return false
	}
	left := make([]int, n)
	for i := range left {
		left[i] = i
	}
	if n > denseOrder && len(f.entries) < n*n/(2*denseShare) {
		return f.sparse(left)
	}
	return f.dense(left, f.eachOffDiagonal)
}

func (f *elimination) eachOffDiagonal(visit func(i, j int, value float64)) {
	for _, e := range f.entries {
		if e.i != e.j {
			visit(int(e.i), int(e.j), e.coef/(2*f.scale[e.i]*f.scale[e.j]))
		}
	}
}

// keep records the root that has these values on these variables, the first being its pivot.
func (f *elimination) keep(vars []int, values []float64) {
	if !f.wantRoots {
		return
	}
	var sum model.Sum
	for k, i := range vars {
		if math.Abs(values[k]) > 0x1p-52 {
			sum.AddTerm(values[k]*f.scale[i], f.vars[i])
		}
	}
	f.roots = append(f.roots, root{sum.Expr(), f.vars[vars[0]]})
}

// sparse eliminates in rounds, each taking the variables of about the least degree.
func (f *elimination) sparse(left []int) bool {
	rows := mapped(left, func(int) map[int]float64 { return map[int]float64{} })
	f.eachOffDiagonal(func(i, j int, value float64) { rows[i][j], rows[j][i] = value, value })
	for progress := true; progress && len(left) > denseOrder; {
		progress = false
		slices.SortStableFunc(left, func(i, j int) int { return cmp.Compare(len(rows[i]), len(rows[j])) })
		limit := len(left) / denseShare
		for _, i := range left {
			switch degree := len(rows[i]); {
			case f.diagonal[i] < -pivotTolerance || f.ctx.Err() != nil:
				return false
			case f.diagonal[i] <= pivotTolerance && isNegligible(rows[i]):
				for j := range rows[i] {
					delete(rows[j], i)
				}
				rows[i] = nil
			case f.diagonal[i] >= safePivot && degree <= limit:
				limit, progress = min(limit, degree+degree/4+1), true
				f.eliminate(rows, i)
			}
		}
		left = slices.DeleteFunc(left, func(i int) bool { return rows[i] == nil })
	}
	return f.dense(left, func(visit func(i, j int, value float64)) {
		for _, i := range left {
			for j, value := range rows[i] {
				visit(i, j, value)
			}
		}
	})
}

func isNegligible(row map[int]float64) bool {
	for _, value := range row {
		if math.Abs(value) > pivotTolerance {
			return false
		}
	}
	return true
}

func (f *elimination) eliminate(rows []map[int]float64, pivot int) {
	vars := append([]int{pivot}, slices.Sorted(maps.Keys(rows[pivot]))...)
	values := mapped(vars, func(i int) float64 { return rows[pivot][i] })
	values[0] = f.diagonal[pivot]
	floats.Scale(1/math.Sqrt(values[0]), values)
	for a := 1; a < len(vars); a++ {
		row := rows[vars[a]]
		delete(row, pivot)
		f.diagonal[vars[a]] -= values[a] * values[a]
		for b := 1; b < len(vars); b++ {
			if b != a {
				row[vars[b]] -= values[a] * values[b]
			}
		}
	}
	rows[pivot] = nil
	f.keep(vars, values)
}

// dense is the left-looking Cholesky factorisation with diagonal pivoting. It stops at the
// rank and then checks that nothing is left.
func (f *elimination) dense(left []int, eachOffDiagonal func(func(i, j int, value float64))) bool {
	n := len(left)
	if n > maxDenseOrder {
		return false
	}
	place := make([]int, len(f.vars))
	for k, i := range left {
		place[i] = k
	}
	matrix, lower := make([]float64, n*n), make([][]float64, n)
	eachOffDiagonal(func(i, j int, value float64) {
		matrix[place[i]*n+place[j]], matrix[place[j]*n+place[i]] = value, value
	})
	remaining := func(i, j int) float64 {
		return matrix[place[i]*n+place[j]] - floats.Dot(lower[place[i]], lower[place[j]])
	}
	for ; len(left) > 0; left = left[1:] {
		diagonal := mapped(left, func(i int) float64 { return f.diagonal[i] })
		best := floats.MaxIdx(diagonal)
		if floats.HasNaN(diagonal) || floats.Min(diagonal) < -pivotTolerance || f.ctx.Err() != nil {
			return false
		}
		if diagonal[best] <= pivotTolerance {
			break
		}
		left[0], left[best] = left[best], left[0]
		values := diagonal
		values[0] = math.Sqrt(diagonal[best])
		for k := 1; k < len(left); k++ {
			i := left[k]
			values[k] = remaining(left[0], i) / values[0]
			f.diagonal[i] -= values[k] * values[k]
			lower[place[i]] = append(lower[place[i]], values[k])
		}
		f.keep(left, values)
	}
	for k, i := range left {
		if slices.ContainsFunc(left[:k], func(j int) bool { return !(math.Abs(remaining(i, j)) <= 2*pivotTolerance) }) {
			return false
		}
	}
	return true
}
