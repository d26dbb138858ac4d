package ipm

import (
	"math"
	"slices"
)

// costWeight is the say of a column's cost in its factor, beside that of an entry.
const costWeight = 0.1

// equilibrate scales the rows and columns so that the entries of A, the data b and the
// costs are all near 1. The rows of a cone share one factor. Bounds have no say in the
// columns' factors, since a row with one entry can always be scaled to fit.
func (f *form) equilibrate(s strategy) {
	f.colScale, f.rowScale = slices.Repeat([]float64{1}, f.n), slices.Repeat([]float64{1}, len(f.b))
	f.costScale = 1
	col, row := make([]float64, f.n), make([]float64, len(f.b))
	if s.geometricPasses > 0 {
		f.geometricFactors(col, row, s.geometricPasses)
		f.rescale(col, row)
	}
	for range s.ruizPasses {
		f.ruizFactors(col, row)
		f.rescale(col, row)
	}
	f.sizeFactors(col, row)
	f.rescale(col, row)
	f.normaliseCost()
}

// eachGroup calls visit with each run of rows that shares a factor, but for the bounds.
func (f *form) eachGroup(visit func(from, to int)) {
	for i := f.bounds; i < len(f.sides); i++ {
		visit(i, i+1)
	}
	for _, b := range f.blocks[2:] {
		visit(b.from, b.to)
	}
}

func fill(x []float64, v float64) {
	for i := range x {
		x[i] = v
	}
}

// mean is a weighted mean in the making.
type mean struct{ sum, weight float64 }

func (m *mean) add(v, weight float64) { m.sum, m.weight = m.sum+weight*v, m.weight+weight }

func (m mean) value() float64 {
	if m.weight == 0 {
		return 0
	}
	return m.sum / m.weight
}

// logs returns the logarithm of the size of each entry, and NaN for a zero.
func logs(x []float64) []float64 {
	result := make([]float64, len(x))
	for i, v := range x {
		if result[i] = math.NaN(); v != 0 {
			result[i] = math.Log(math.Abs(v))
		}
	}
	return result
}

// geometricFactors brings the logarithms of the entries near zero in the least-squares
// sense (Curtis and Reid), by alternating between rows and columns. The costs and the roots
// of P's diagonal count as two more rows.
func (f *form) geometricFactors(col, row []float64, passes int) {
	a := &f.a
	entries, costs, curvature := logs(a.value), logs(f.q), logs(f.pDiag)
	scale(curvature, 0.5)
	f.dropSpecks(entries)
	columns := make([]mean, f.n)
	denseRow := func(entries []float64, weight float64) {
		var centre mean
		for j, v := range entries {
			if !math.IsNaN(v) {
				centre.add(v+col[j], 1)
			}
		}
		for j, v := range entries {
			if !math.IsNaN(v) {
				columns[j].add(centre.value()-v, weight)
			}
		}
	}
	clear(col)
	clear(row)
	for range passes {
		clear(columns)
		f.eachGroup(func(from, to int) {
			var centre mean
			first, last := a.start[from], a.start[to]
			for p := first; p < last; p++ {
				if !math.IsNaN(entries[p]) {
					centre.add(entries[p]+col[a.index[p]], 1)
				}
			}
			factor := -centre.value()
			for p := first; p < last; p++ {
				if !math.IsNaN(entries[p]) {
					columns[a.index[p]].add(-factor-entries[p], 1)
				}
			}
			fill(row[from:to], factor)
		})
		denseRow(costs, costWeight)
		denseRow(curvature, 1)
		for j, m := range columns {
			col[j] = m.value()
		}
	}
	for _, x := range [...][]float64{col, row} {
		for i, v := range x {
			x[i] = math.Exp(v)
		}
	}
}

// dropSpecks blanks the logarithms of the entries that are dwarfed in their row and also in their
// column, or by its curvature. They barely touch the problem, but would rule a fit of logarithms.
func (f *form) dropSpecks(entries []float64) {
	const speck = 1e-6
	a, tallest := &f.a, make([]float64, f.n)
	for p := int(a.start[f.bounds]); p < len(a.value); p++ {
		tallest[a.index[p]] = greater(tallest[a.index[p]], math.Abs(a.value[p]))
	}
	f.eachGroup(func(from, to int) {
		least := speck * largest(a.value[a.start[from]:a.start[to]])
		for p := a.start[from]; p < a.start[to]; p++ {
			if v, j := math.Abs(a.value[p]), a.index[p]; v < least && (v < speck*tallest[j] || f.pDiag[j] > 0) {
				entries[p] = math.NaN()
			}
		}
	})
}

// ruizFactors is one pass of Ruiz's method, which brings each largest entry toward 1.
func (f *form) ruizFactors(col, row []float64) {
	a := &f.a
	inverseRoot := func(v float64) float64 {
		if v == 0 {
			return 1
		}
		return 1 / math.Sqrt(v)
	}
	clear(col)
	for p := int(a.start[f.bounds]); p < len(a.value); p++ {
		if v := math.Abs(a.value[p]); v > col[a.index[p]] {
			col[a.index[p]] = v
		}
	}
	// A column with small entries is not stretched past the usual curvature.
	var curvature mean
	for _, d := range f.pDiag {
		if d > 0 {
			curvature.add(math.Log(d), 1)
		}
	}
	usual := math.Exp(curvature.value())
	for j, v := range col {
		if f.pDiag[j] > 0 {
			v = max(v, min(1, math.Sqrt(f.pDiag[j]/usual)))
		}
		col[j] = inverseRoot(v)
	}
	fill(row[:f.bounds], 1)
	f.eachGroup(func(from, to int) {
		fill(row[from:to], inverseRoot(largest(a.value[a.start[from]:a.start[to]])))
	})
}

// sizeFactors gives each bound the coefficient ±1, and changes the unit of all variables
// so that the solution can be expected to be of size 1. The evidence is the constraints
// that push x from the origin. A loose inequality, which may be 10⁹, counts only when
// there is no other.
func (f *form) sizeFactors(col, row []float64) {
	fill(row, 1)
	for i := range f.bounds {
		row[i] = 1 / math.Abs(f.a.value[i])
	}
	var push, loose []float64
	for i, b := range f.b {
		if b *= row[i]; i < f.inequalities && b > 0 {
			loose = append(loose, b)
		} else if b != 0 {
			push = append(push, math.Abs(b))
		}
	}
	size := 1.0
	if len(push) > 0 {
		size = typical(push)
	} else if len(loose) > 0 {
		slices.Sort(loose)
		size = loose[len(loose)/4]
	}
	fill(col, size)
	scale(row, 1/size)
}

// typical is the root mean square of the nonzero entries, or zero.
func typical(x []float64) float64 {
	most, sum, count := largest(x), 0.0, 0
	for _, v := range x {
		if v != 0 {
			sum += (v / most) * (v / most)
			count++
		}
	}
	return most * math.Sqrt(sum/float64(max(1, count)))
}

func (f *form) normaliseCost() {
	size := max(typical(f.q), typical(f.pDiag))
	if size == 0 {
		return
	}
	f.costScale *= size
	for _, x := range [...][]float64{f.q, f.pDiag, f.p.value} {
		scale(x, 1/size)
	}
}

// rescale multiplies the columns and rows by the given factors.
func (f *form) rescale(col, row []float64) {
	for i, k := range row {
		index, value := f.a.row(i)
		for p, j := range index {
			value[p] *= k * col[j]
		}
		f.b[i] *= k
		f.rowScale[i] *= k
	}
	for j, k := range col {
		index, value := f.p.row(j)
		for p, i := range index {
			value[p] *= k * col[i]
		}
		f.q[j] *= k
		f.pDiag[j] *= k * k
		f.colScale[j] *= k
	}
}
