package lu

import "math"

// smallestPivot is the size under which an entry is never a pivot.
const smallestPivot = 1e-10

// Builder is the workspace of factorisations. Its zero value is ready.
type Builder struct {
	// vars are the basic columns; a column's place in it is its number in the workspace.
	vars []int32
	// slot is each column's slot, or zero while it has none.
	slot []int32
	// cols and rows hold the part of the basis that is still to be eliminated.
	cols               lists[Entry]
	rows               lists[int32]
	colCount, rowCount []int32
	stack              []int32
	kernel
}

// Factorise makes f the factorisation of the given basic variables, for a matrix A of m
// rows with the given columns. A pivot is at least threshold times the largest entry left
// in its column. The variables need not form a basis: dependent and surplus columns are
// left out and logicals fill the gaps, and the result reports whether that was needless.
func (b *Builder) Factorise(f *Factor, columns [][]Entry, m int, basic []int32, threshold float64) bool {
	n := int32(len(columns))
	f.reset(m)
	b.vars = b.vars[:0]
	for _, v := range basic {
		if v >= n {
			f.pivot(v-n, v, -1)
		} else {
			b.vars = append(b.vars, v)
		}
	}
	f.firstColumn = f.built
	b.load(f, columns, m)
	b.columnSingletons(f)
	b.rowSingletons(f, threshold)
	kernelStart := f.built
	b.eliminate(f, threshold)
	rank := int(f.built - f.first)
	for i := int32(0); int(f.built-f.first) < m; i++ {
		if f.open(i) {
			f.pivot(i, n+i, -1)
		}
	}
	b.assemble(f, columns, kernelStart)
	return rank == m && len(basic) == m
}

// load copies the basic columns, without the rows that logicals cover.
func (b *Builder) load(f *Factor, columns [][]Entry, m int) {
	b.cols.reset(len(b.vars))
	b.rows.reset(m)
	b.slot, b.colCount = zeroed(b.slot, len(b.vars)), resized(b.colCount, len(b.vars))
	b.rowCount = resized(b.rowCount, m)
	for c, v := range b.vars {
		start := len(b.cols.data)
		b.cols.data = roomy(b.cols.data, len(columns[v]))
		for _, e := range columns[v] {
			if f.open(e.Var) {
				b.cols.data = append(b.cols.data, e)
				b.rows.spans[e.Var].limit++
			}
		}
		b.cols.seal(int32(c), start)
		b.colCount[c] = int32(len(b.cols.data) - start)
	}
	for i := range b.rowCount {
		b.rowCount[i] = b.rows.spans[i].limit
	}
	b.rows.layOut()
	for c := range int32(len(b.vars)) {
		for _, e := range b.cols.at(c) {
			b.rows.put(e.Var, c)
		}
	}
}

// singles returns a stack of the places where counts is 1.
func (b *Builder) singles(counts []int32) []int32 {
	b.stack = resized(b.stack, len(counts))[:0]
	for k, count := range counts {
		if count == 1 {
			b.stack = append(b.stack, int32(k))
		}
	}
	return b.stack
}

// columnSingletons pivots on columns with one entry left, which adds nothing to L.
func (b *Builder) columnSingletons(f *Factor) {
	queue := b.singles(b.colCount)
	for k := 0; k < len(queue); k++ {
		c := queue[k]
		for _, e := range b.cols.at(c) {
			if !f.open(e.Var) || math.Abs(e.Coef) < smallestPivot {
				continue
			}
			b.slot[c] = f.pivot(e.Var, b.vars[c], e.Coef)
			b.rowCount[e.Var] = 0
			for _, other := range b.rows.at(e.Var) {
				if b.colCount[other]--; b.colCount[other] == 1 {
					queue = append(queue, other)
				}
			}
			break
		}
	}
}

// rowSingletons pivots on rows with one entry left, which changes no other column.
func (b *Builder) rowSingletons(f *Factor, threshold float64) {
	queue := b.singles(b.rowCount)
	for k := 0; k < len(queue); k++ {
		i := queue[k]
		for _, c := range b.rows.at(i) {
			if b.slot[c] == 0 {
				queue = b.rowSingleton(f, i, c, threshold, queue)
				break
			}
		}
	}
}

func (b *Builder) rowSingleton(f *Factor, i, c int32, threshold float64, queue []int32) []int32 {
	// With no other column to update, a small pivot causes no growth; only extremes are refused.
	const leniency = 1e-3
	var pivot, largest float64
	for _, e := range b.cols.at(c) {
		if e.Var == i {
			pivot = e.Coef
		} else if size := math.Abs(e.Coef); size > largest && f.open(e.Var) {
			largest = size
		}
	}
	if size := math.Abs(pivot); size < smallestPivot || size < leniency*threshold*largest {
		return queue
	}
	b.slot[c] = f.pivot(i, b.vars[c], pivot)
	start := len(f.lCols.data)
	for _, e := range b.cols.at(c) {
		if f.open(e.Var) {
			f.lCols.data = append(f.lCols.data, Entry{Coef: e.Coef / pivot, Var: e.Var})
			if b.rowCount[e.Var]--; b.rowCount[e.Var] == 1 {
				queue = append(queue, e.Var)
			}
		}
	}
	f.sealL(b.slot[c], start)
	return queue
}

// assemble renumbers L by slot, gathers U, and makes the row-wise copies of both.
func (b *Builder) assemble(f *Factor, columns [][]Entry, kernelStart int32) {
	f.next = f.built
	for k := range f.lCols.data {
		e := &f.lCols.data[k]
		e.Var = f.RowSlot[e.Var]
	}
	for c, slot := range b.slot {
		if slot == 0 {
			continue
		}
		start, untouched := len(f.uCols.data), min(slot, kernelStart)
		f.uCols.data = roomy(f.uCols.data, len(columns[b.vars[c]]))
		for _, e := range columns[b.vars[c]] {
			if s := f.RowSlot[e.Var]; s < untouched {
				f.uCols.data = append(f.uCols.data, Entry{Coef: e.Coef, Var: s})
			}
		}
		if slot >= kernelStart {
			f.uCols.data = append(f.uCols.data, b.upper.at(int32(c))...)
		}
		f.uCols.seal(slot, start)
	}
	transpose(&f.uRows, &f.uCols, f.firstColumn, f.built)
	transpose(&f.lRows, &f.lCols, f.firstColumn, f.built)
	f.lRowSlots = f.lRowSlots[:0]
	for s := f.built - 1; s >= f.firstColumn; s-- {
		if f.lRows.size(s) > 0 {
			f.lRowSlots = append(f.lRowSlots, s)
		}
	}
	f.size = len(f.uCols.data) + len(f.lCols.data) + len(f.RowSlot)
}
