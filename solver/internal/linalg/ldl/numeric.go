package ldl

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

const (
	// scalarWork is the count of multiplications up to which an update skips the kernels.
	scalarWork = 100
	// chunkRows is how many rows of an update are formed at once, to stay in the cache.
	chunkRows = 384
	// longRun is the mean length of consecutive rows from which an update is added run by run.
	longRun = 12
	// pollWork is about how many multiplications pass between looks at the context.
	pollWork = 1 << 22
)

// Factorise factors m plus the given diagonal. least gives each pivot's sign and the size
// that it is known to reach, such as its regularisation. A pivot that rounding has ruined is
// replaced; repaired counts those. The only error is the context's.
func (f *Factor) Factorise(ctx context.Context, m *Matrix, diagonal, least []float64, threads int) (repaired int, err error) {
	for k, i := range f.perm {
		f.d[k], f.least[k] = diagonal[i], least[i]
	}
	if f.flops < parallelFlops {
		threads = 1
	}
	for len(f.workers) < max(1, threads) {
		f.workers = append(f.workers, newWorker(f))
	}
	for _, w := range f.workers {
		w.values, w.repaired = m.Value, 0
	}
	if threads > 1 {
		f.runParallel(ctx, f.workers[:threads])
	} else {
		f.workers[0].run(ctx, 0, len(f.nodes), nil)
	}
	for _, w := range f.workers {
		repaired += w.repaired
	}
	return repaired, ctx.Err()
}

// worker is the scratch space of one thread.
type worker struct {
	*Factor
	values          []float64
	position, place []int32 // in the target's panel: of each row of the matrix, and of the source's rows
	scaled, product []float64
	ends            []int
	repaired, work  int
}

func newWorker(f *Factor) *worker {
	width := 0
	for _, s := range f.nodes {
		width = max(width, int(s.width))
	}
	return &worker{
		Factor: f, position: make([]int32, len(f.perm)), place: make([]int32, len(f.dense)),
		ends:   make([]int, min(chunkRows, len(f.dense))),
		scaled: make([]float64, width*width), product: make([]float64, width*min(chunkRows, len(f.dense))),
	}
}

// run factors the supernodes from to to. If await is not nil, it is called before a
// supernode outside that range is read.
func (w *worker) run(ctx context.Context, from, to int, await func(node int32)) {
	var before supernode
	if from > 0 {
		before = w.nodes[from-1]
	}
	for i := from; i < to; i++ {
		s := &w.nodes[i]
		panel := w.assemble(s, w.entries[before.entries:s.entries])
		if s.sources > before.sources {
			for p, row := range w.rows(s) {
				w.position[row] = int32(p)
			}
		}
		for _, source := range w.sources[before.sources:s.sources] {
			if int(source.node) < from {
				await(source.node)
			}
			if w.update(s, panel, source); w.work > pollWork {
				if w.work = 0; ctx.Err() != nil {
					return
				}
			}
		}
		w.finish(s, panel)
		before = *s
	}
}

// assemble fills a panel from the matrix. Until the panel is finished, d holds the largest
// size that each of its diagonal entries has had.
func (w *worker) assemble(s *supernode, entries []entry) []float64 {
	panel := w.panel(s)
	clear(panel)
	for _, e := range entries {
		panel[e.place] = w.values[e.value]
	}
	d := w.d[s.first : s.first+s.width]
	for k, v := range d {
		panel[k*int(s.height+1)], d[k] = v, math.Abs(v)
	}
	return panel
}

// update subtracts one source's part of LDLᵀ from the target's panel.
func (w *worker) update(target *supernode, panel []float64, from source) {
	s := &w.nodes[from.node]
	rows := w.rows(s)[from.from:]
	place := w.place[:len(rows)]
	for p, row := range rows {
		place[p] = w.position[row]
	}
	values, stride := w.panel(s)[from.from:], int(s.height)
	d, columns, height := w.d[s.first:s.first+s.width], int(from.to-from.from), int(target.height)
	work := len(d) * columns * len(rows)
	w.work += work
	if work <= scalarWork || len(d) == 1 && columns < 8 {
		updateSparse(panel, height, values, stride, d, place, columns)
	} else {
		l := linalg.Matrix{Data: values, Rows: len(d), Cols: len(rows), RowStride: stride, ColStride: 1}
		w.updateDense(linalg.Over(panel, int(target.width), height), l, d, place, columns)
	}
	size := w.d[target.first:]
	for _, c := range place[:columns] {
		if v := math.Abs(panel[int(c)*(height+1)]); v > size[c] {
			size[c] = v
		}
	}
}

// updateSparse takes the source's columns one by one, and skips the zeros that pad them.
func updateSparse(panel []float64, height int, l []float64, stride int, d []float64, place []int32, columns int) {
	for k, pivot := range d {
		values := l[k*stride:][:len(place)]
		for j, c := range place[:columns] {
			if v := pivot * values[j]; v != 0 {
				out, rest := panel[int(c)*height:], values[j:]
				for p, at := range place[j:][:len(rest)] {
					out[at] -= v * rest[p]
				}
			}
		}
	}
}

func (w *worker) updateDense(panel, l linalg.Matrix, d []float64, place []int32, columns int) {
	scaled := linalg.Over(w.scaled, l.Rows, columns)
	for k, pivot := range d {
		linalg.Scale(scaled.Row(k), pivot, l.Row(k)[:columns])
	}
	unbroken := func(from, to int) bool { return int(place[to-1]-place[from]) == to-1-from }
	for from := 0; from < len(place); from += chunkRows {
		to := min(from+chunkRows, len(place))
		multiply, add, part := linalg.Mul, linalg.MulAdd, l.View(0, from, l.Rows, to-from)
		if from == 0 {
			multiply, add = linalg.MulUpper, linalg.MulAddUpper
		}
		if unbroken(0, columns) && unbroken(from, to) {
			add(panel.View(int(place[0]), int(place[from]), columns, to-from), -1, scaled.T(), part)
			continue
		}
		product := linalg.Over(w.product, columns, to-from)
		multiply(product, 1, scaled.T(), part)
		w.scatter(panel, product, place[:columns], place[from:to], from)
	}
}

// scatter subtracts product from the given columns and places of the panel. Row j of the
// product meets the diagonal at its entry j − below, and what comes before that is not used.
func (w *worker) scatter(panel, product linalg.Matrix, columns, place []int32, below int) {
	ends := w.ends[:0] // of the runs of consecutive places
	for p := 1; p <= len(place); p++ {
		if p == len(place) || place[p] != place[p-1]+1 {
			ends = append(ends, p)
		}
	}
	for j, c := range columns {
		out, values, from := panel.Row(int(c)), product.Row(j)[:len(place)], max(0, j-below)
		if len(place) < longRun*len(ends) {
			for p := from; p < len(place); p++ {
				out[place[p]] -= values[p]
			}
			continue
		}
		for _, to := range ends {
			if from < to {
				linalg.Axpy(out[place[from]:], -1, values[from:to])
				from = to
			}
		}
	}
}

// finish factors a panel that has had all its updates.
func (w *worker) finish(s *supernode, panel []float64) {
	if s.width > 1 {
		w.repaired += linalg.LDL(linalg.Over(panel, int(s.width), int(s.height)), w.d[s.first:], w.least[s.first:], w.scaled)
		return
	}
	pivot, repaired := linalg.Pivot(panel[0], w.least[s.first], w.d[s.first])
	if w.d[s.first] = pivot; repaired {
		w.repaired++
	}
	linalg.Scale(panel, 1/pivot, panel)
}
