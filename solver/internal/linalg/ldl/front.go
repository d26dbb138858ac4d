package ldl

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

const (
	// negligible is the size below which a whole row of an equilibrated matrix counts as zero.
	negligible = 1e-24
	// A front with at least blockedPivots rows to eliminate and blockedRest others updates
	// those by one matrix product.
	blockedPivots, blockedRest = 8, 24
)

// front is the dense matrix in which some rows of an Indefinite are eliminated.
type front struct {
	// rows names its rows. The first done are eliminated, and the first summed may be.
	rows         []int32
	done, summed int
	// updated is the number of rows that each pivot updates at once.
	updated int
	// a holds the upper triangle, row by row in a square.
	a        []float64
	position []int32
	// scaled holds the multipliers of the pivot in hand, and deferred those for the rows from updated on.
	scaled, deferred []float64
	places           []int32

	// What is left of the fronts whose parents are still to come lies on these stacks.
	waiting       []remainder
	waitingRows   []int32
	waitingValues []float64
	inertia       Inertia
}

// remainder tells where the rows and the packed triangle of an earlier front start on the
// stacks. Its first rows found no pivot there.
type remainder struct{ rows, values, delayed int }

func (w *front) reset() {
	w.waiting, w.waitingRows, w.waitingValues, w.inertia = w.waiting[:0], w.waitingRows[:0], w.waitingValues[:0], Inertia{}
}

func (w *front) row(i int) []float64 { return w.a[i*len(w.rows):][:len(w.rows)] }

func (w *front) at(i, j int) float64 { return w.a[min(i, j)*len(w.rows)+max(i, j)] }

func resized[T any](list []T, n int) []T { return slices.Grow(list[:0], n)[:n] }

// assemble makes the front of a run from the matrix and from what its children left.
func (f *Indefinite) assemble(r *run) {
	w, end := &f.front, r.first+r.width
	w.rows = w.rows[:0]
	for k := r.first; k < end; k++ {
		w.rows = append(w.rows, k)
	}
	children := len(w.waiting)
	for ; children > 0; children-- {
		child := w.waiting[children-1]
		if w.waitingRows[child.rows+child.delayed] >= end {
			break
		}
		w.rows = append(w.rows, w.waitingRows[child.rows:][:child.delayed]...)
	}
	w.done, w.summed = 0, len(w.rows)
	w.rows = append(w.rows, r.below...)
	height := len(w.rows)
	for p, k := range w.rows {
		w.position[k] = int32(p)
	}
	w.a, w.scaled = resized(w.a, height*height), resized(w.scaled, 2*height)
	clear(w.a)
	for k := r.first; k < end; k++ {
		row := w.row(int(k - r.first))
		row[k-r.first] = f.diagonal[k]
		for e := f.start[k]; e < f.start[k+1]; e++ {
			row[w.position[f.index[e]]] = f.values[e]
		}
	}
	for len(w.waiting) > children {
		w.absorb()
	}
	f.Work += float64(60 + 2*height*height)
}

// absorb adds the remainder on top of the stacks to the front.
func (w *front) absorb() {
	child, height := w.waiting[len(w.waiting)-1], int32(len(w.rows))
	places, values := w.places[:0], w.waitingValues[child.values:]
	for _, k := range w.waitingRows[child.rows:] {
		places = append(places, w.position[k])
	}
	for i, p := range places {
		if i < child.delayed {
			for j, q := range places[i:] {
				w.a[min(p, q)*height+max(p, q)] += values[j]
			}
		} else {
			row := w.row(int(p))
			for j, q := range places[i:] {
				row[q] += values[j]
			}
		}
		values = values[len(places)-i:]
	}
	w.places, w.waiting = places, w.waiting[:len(w.waiting)-1]
	w.waitingRows, w.waitingValues = w.waitingRows[:child.rows], w.waitingValues[:child.values]
}

// eliminate takes all the stable pivots of the front, and leaves the rest for its parent.
func (f *Indefinite) eliminate(ctx context.Context) {
	w := &f.front
	height := len(w.rows)
	w.updated, w.deferred = height, w.deferred[:0]
	if w.summed >= blockedPivots && height-w.summed >= blockedRest {
		w.updated = w.summed
	}
	for candidate, refused := 0, 0; refused < w.summed-w.done; candidate++ {
		if candidate < w.done || candidate >= w.summed {
			candidate = w.done
		}
		if height*height > pollWork/8 && ctx.Err() != nil {
			return
		}
		refused++
		if f.tryPivot(candidate) {
			refused = 0
		}
	}
	if rest := height - w.updated; rest > 0 && w.done > 0 {
		whole := linalg.Over(w.a, height, height)
		multipliers := linalg.Over(w.deferred, w.done, rest)
		linalg.MulAddUpper(whole.View(w.updated, w.updated, rest, rest), -1, multipliers.T(), whole.View(0, w.updated, w.done, rest))
		f.Work += float64(w.done * rest * rest / 8)
	}
	if w.summed == height {
		// With no parent, only a matrix that is not finite leaves rows behind.
		w.inertia.Zero += height - w.done
		return
	}
	w.waiting = append(w.waiting, remainder{len(w.waitingRows), len(w.waitingValues), w.summed - w.done})
	w.waitingRows = append(w.waitingRows, w.rows[w.done:]...)
	for i := w.done; i < height; i++ {
		w.waitingValues = append(w.waitingValues, w.row(i)[i:]...)
	}
}

// scan returns the largest size off the diagonal of row i, without the column skip, and the
// column of the largest entry that could share a pivot with it, or −1.
func (w *front) scan(i, skip int) (largest float64, partner int) {
	partner = none
	for j := w.done; j < w.summed; j++ {
		if size := math.Abs(w.at(i, j)); size > largest && j != i && j != skip {
			largest, partner = size, j
		}
	}
	for _, v := range w.row(i)[w.summed:] {
		if size := math.Abs(v); size > largest {
			largest = size
		}
	}
	return largest, partner
}

// tryPivot eliminates row i, alone or with a partner, if the multipliers stay below 1/threshold.
func (f *Indefinite) tryPivot(i int) bool {
	w := &f.front
	f.Work += float64(20 + 2*(len(w.rows)-w.done))
	largest, j := w.scan(i, i)
	a := w.at(i, i)
	switch {
	case math.Abs(a) <= negligible && largest <= negligible:
		w.inertia.Zero++
		w.swap(w.done, i)
		f.single(0)
		return true
	case math.Abs(a) >= f.threshold*largest:
		w.swap(w.done, i)
		f.single(1 / a)
		return true
	case j == none:
		return false
	}
	b, c := w.at(i, j), w.at(j, j)
	ofI, _ := w.scan(i, j)
	ofJ, _ := w.scan(j, i)
	determinant := math.Abs(a*c - b*b)
	growth := max(math.Abs(c)*ofI+math.Abs(b)*ofJ, math.Abs(b)*ofI+math.Abs(a)*ofJ)
	if !(determinant > b*b/2 && determinant >= f.threshold*growth) {
		return false
	}
	w.swap(w.done, min(i, j))
	w.swap(w.done+1, max(i, j))
	f.double()
	return true
}

// swap exchanges two rows and columns that are not yet eliminated, with i ≤ j.
func (w *front) swap(i, j int) {
	if i == j {
		return
	}
	w.rows[i], w.rows[j] = w.rows[j], w.rows[i]
	upper, lower := w.row(i), w.row(j)
	upper[i], lower[j] = lower[j], upper[i]
	for k := w.done; k < i; k++ {
		row := w.row(k)
		row[i], row[j] = row[j], row[i]
	}
	for k := i + 1; k < j; k++ {
		row := w.row(k)
		upper[k], row[j] = row[j], upper[k]
	}
	for k := j + 1; k < len(upper); k++ {
		upper[k], lower[k] = lower[k], upper[k]
	}
}

// single eliminates the next row, given the inverse of its pivot.
func (f *Indefinite) single(inverse float64) {
	w := &f.front
	k := w.done
	if inverse < 0 {
		w.inertia.Negative++
	}
	w.done++
	row := w.row(k)
	for j := w.done; j < len(row); j++ {
		w.scaled[j] = inverse * row[j]
	}
	f.apply(pivot{row: w.rows[k], partner: w.rows[k], inverse: inverse}, row, w.scaled)
}

// double eliminates the next two rows together.
func (f *Indefinite) double() {
	w := &f.front
	k := w.done
	first, second := w.row(k), w.row(k+1)
	determinant := first[k]*second[k+1] - first[k+1]*first[k+1]
	switch {
	case determinant < 0:
		w.inertia.Negative++
	case first[k] < 0:
		w.inertia.Negative += 2
	}
	p := pivot{row: w.rows[k], partner: w.rows[k+1], inverse: second[k+1] / determinant, cross: -first[k+1] / determinant}
	q := pivot{row: p.partner, partner: p.row, inverse: first[k] / determinant, cross: p.cross}
	w.done += 2
	ofFirst, ofSecond := w.scaled, w.scaled[len(first):]
	for j := w.done; j < len(first); j++ {
		ofFirst[j] = p.inverse*first[j] + p.cross*second[j]
		ofSecond[j] = q.inverse*second[j] + q.cross*first[j]
	}
	f.apply(p, first, ofFirst)
	f.apply(q, second, ofSecond)
}

// apply stores a pivot with its multipliers, and subtracts those multiples of its row from the others.
func (f *Indefinite) apply(p pivot, row, multipliers []float64) {
	const worthKernel = 12
	w, work := &f.front, 0
	for i := w.done; i < len(row); i++ {
		l := multipliers[i]
		if l == 0 {
			continue
		}
		f.lower = append(f.lower, multiplier{w.rows[i], l})
		if i >= w.updated {
			continue
		}
		from, to := row[i:], w.row(i)[i:]
		work += 12 + len(from)/2
		if len(from) >= worthKernel {
			linalg.Axpy(to, -l, from)
			continue
		}
		for j, v := range from {
			to[j] -= l * v
		}
	}
	p.end = len(f.lower)
	f.pivots, w.deferred = append(f.pivots, p), append(w.deferred, multipliers[w.updated:len(row)]...)
	f.Work += float64(work)
}
