package ldl

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/linalg/order"
)

const (
	// A matrix of at most oneFront rows is not worth ordering.
	oneFront = 24
	// A pivot must reach a share of the largest entry in its row. The share starts at
	// laxThreshold, which keeps the factor sparse, and can be raised as far as strictThreshold.
	laxThreshold, strictThreshold = 1e-8, 1e-2
	// A solution is refined until its backward error is below refined, at most refinements times.
	refined, refinements = 1e-11, 6
)

// Indefinite factors symmetric matrices of one pattern whose pivots cannot be chosen beforehand.
// The method is multifrontal, with pivots of order one and two that pass a threshold test; a row
// that has none waits for a later front (Duff and Reid, ACM Trans. Math. Softw. 9, 1983). The
// matrix is equilibrated first, and solutions are refined. It is not safe for concurrent use.
type Indefinite struct {
	// Work is about the operations spent so far.
	Work float64

	perm []int32 // the original index of each row, in the order of elimination
	runs []run
	// The entries right of the diagonal of row k are in the columns index[start[k]:start[k+1]].
	start, index []int32
	// diagonal and values are those of the matrix times scale on both sides.
	scale, diagonal, values []float64
	threshold               float64

	pivots []pivot
	lower  []multiplier
	front  front

	rhs, x, residual []float64
}

// pivot is a column of L and a row of D⁻¹. Its multipliers start where the last pivot's end.
type pivot struct {
	row, partner   int32 // partner is the other row of a pivot of order two, or row itself
	end            int
	inverse, cross float64
}

type multiplier struct {
	row   int32
	value float64
}

// Inertia counts the negative and the zero eigenvalues.
type Inertia struct{ Negative, Zero int }

// AnalyseIndefinite orders a matrix of n rows with entries at the given pairs, which may repeat.
// It returns the place of each pair among the Entries values of a matrix; the first n values
// are the diagonal. The error is ErrTooLarge or the context's.
func AnalyseIndefinite(ctx context.Context, n int, pairs [][2]int32) (*Indefinite, []int32, error) {
	f := &Indefinite{threshold: laxThreshold, Work: float64(100*n + 20*len(pairs))}
	place := make([]int32, n)
	for i := range place {
		place[i] = int32(i)
	}
	f.perm, f.runs = place, []run{{width: int32(n)}}
	if n > oneFront {
		start, index, _ := compress(pairs, place)
		g := order.FromTriangle(start, index)
		t := newTree(g, order.MinDegree(ctx, g))
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		if t.nonzeros > mostNonzeros/8 {
			return nil, nil, ErrTooLarge
		}
		f.perm, place, f.runs = t.perm, t.place, amalgamate(t.runs(g))
		f.lower = make([]multiplier, 0, int(t.nonzeros))
		f.Work += float64(400*n + 100*len(index))
	}
	var places []int32
	f.start, f.index, places = compress(pairs, place)
	store := make([]float64, 5*n+len(f.index))
	for _, v := range []*[]float64{&f.scale, &f.diagonal, &f.rhs, &f.x, &f.residual} {
		*v, store = store[:n], store[n:]
	}
	f.values, f.pivots, f.front.position = store, make([]pivot, 0, n), make([]int32, n)
	return f, places, nil
}

// compress renumbers the pairs and lists the distinct ones by the earlier of their two rows.
func compress(pairs [][2]int32, number []int32) (start, index, places []int32) {
	n := int32(len(number))
	places = make([]int32, len(pairs))
	// Until a pair gets its place, that holds the next pair of the same row.
	head := slices.Repeat([]int32{none}, int(n))
	for k, pair := range pairs {
		if pair[0] == pair[1] {
			places[k] = pair[0]
			continue
		}
		row := min(number[pair[0]], number[pair[1]])
		places[k], head[row] = head[row], int32(k)
	}
	start, index = make([]int32, n+1), make([]int32, 0, min(len(pairs), 8*int(n)))
	latest := slices.Repeat([]int32{none}, int(n))
	for row := range n {
		for k := head[row]; k != none; {
			column := max(number[pairs[k][0]], number[pairs[k][1]])
			if latest[column] < start[row] {
				latest[column], index = int32(len(index)), append(index, column)
			}
			next := places[k]
			places[k], k = n+latest[column], next
		}
		start[row+1] = int32(len(index))
	}
	return start, index, places
}

// Entries is the number of values that describe a matrix.
func (f *Indefinite) Entries() int { return len(f.perm) + len(f.index) }

// Tighten makes later factorisations more stable and less sparse. It reports whether it could.
func (f *Indefinite) Tighten() bool {
	before := f.threshold
	f.threshold = min(100*f.threshold, strictThreshold)
	return f.threshold > before
}

// Factorise factors the matrix of the given values plus a diagonal. The only error is the context's.
func (f *Indefinite) Factorise(ctx context.Context, values, diagonal []float64) (Inertia, error) {
	for k, i := range f.perm {
		f.diagonal[k] = values[i] + diagonal[i]
	}
	copy(f.values, values[len(f.perm):])
	f.equilibrate()
	f.pivots, f.lower = f.pivots[:0], f.lower[:0]
	f.front.reset()
	polled := f.Work
	for i := range f.runs {
		f.assemble(&f.runs[i])
		f.eliminate(ctx)
		if f.Work > polled+pollWork {
			if err := ctx.Err(); err != nil {
				return Inertia{}, err
			}
			polled = f.Work
		}
	}
	return f.front.inertia, nil
}

// equilibrate brings the largest entry of each row near 1 (Ruiz, 2001). The factors are powers
// of two, so that rows which are equal stay equal.
func (f *Indefinite) equilibrate() {
	const passes = 2
	largest := f.residual
	for k := range f.scale {
		f.scale[k] = 1
	}
	for range passes {
		for k, d := range f.diagonal {
			largest[k] = math.Abs(d)
		}
		for k := range largest {
			top := largest[k]
			for e := f.start[k]; e < f.start[k+1]; e++ {
				size, j := math.Abs(f.values[e]), f.index[e]
				if size > top {
					top = size
				}
				if size > largest[j] {
					largest[j] = size
				}
			}
			largest[k] = inverseRoot(top)
		}
		for k, factor := range largest {
			f.scale[k] *= factor
			f.diagonal[k] *= factor * factor
			for e := f.start[k]; e < f.start[k+1]; e++ {
				f.values[e] *= factor * largest[f.index[e]]
			}
		}
	}
	f.Work += float64(passes * (8*len(f.scale) + 4*len(f.values)))
}

// inverseRoot returns a power of two near 1/√v, or 1 for zero.
func inverseRoot(v float64) float64 {
	const bias, mantissa = 1023, 52
	exponent := int64(math.Float64bits(v) >> mantissa)
	if exponent == 0 {
		return 1
	}
	return math.Float64frombits(uint64(bias-(exponent-bias)/2) << mantissa)
}

// Solve replaces b with the solution for that right side, and returns its backward error.
func (f *Indefinite) Solve(b []float64) float64 {
	size := 0.0
	for k, i := range f.perm {
		f.rhs[k] = b[i] * f.scale[k]
		size = max(size, math.Abs(f.rhs[k]))
	}
	if size == 0 {
		return 0
	}
	clear(f.x)
	copy(f.residual, f.rhs)
	backward := math.Inf(1)
	for range refinements {
		f.substitute(f.residual)
		for k, change := range f.residual {
			f.x[k] += change
		}
		before := backward
		// A vast solution must not excuse a large residual.
		backward = f.measureResidual() / (min(largestOf(f.x), 1e6*size) + size)
		f.Work += float64(4*len(f.lower) + 4*len(f.values) + 16*len(f.x))
		if !(backward > refined && backward < before/2) {
			break
		}
	}
	for k, i := range f.perm {
		b[i] = f.x[k] * f.scale[k]
	}
	return backward
}

func largestOf(x []float64) float64 {
	largest := 0.0
	for _, v := range x {
		largest = max(largest, math.Abs(v))
	}
	return largest
}

// measureResidual sets the residual of x and returns its largest entry.
func (f *Indefinite) measureResidual() float64 {
	r := f.residual
	copy(r, f.rhs)
	for k, own := range f.x {
		sum := f.diagonal[k] * own
		for e := f.start[k]; e < f.start[k+1]; e++ {
			j := f.index[e]
			sum += f.values[e] * f.x[j]
			r[j] -= f.values[e] * own
		}
		r[k] -= sum
	}
	return largestOf(r)
}

// substitute replaces y with the solution of LDLᵀ x = y.
func (f *Indefinite) substitute(y []float64) {
	from := 0
	for i := range f.pivots {
		p := &f.pivots[i]
		if own := y[p.row]; own != 0 {
			for _, l := range f.lower[from:p.end] {
				y[l.row] -= l.value * own
			}
		}
		from = p.end
	}
	for i := 0; i < len(f.pivots); i++ {
		p := &f.pivots[i]
		own, other := y[p.row], y[p.partner]
		y[p.row] = p.inverse*own + p.cross*other
		if p.partner != p.row {
			i++
			y[p.partner] = f.pivots[i].inverse*other + p.cross*own
		}
	}
	for i := len(f.pivots) - 1; i >= 0; i-- {
		from = 0
		if i > 0 {
			from = f.pivots[i-1].end
		}
		sum := 0.0
		for _, l := range f.lower[from:f.pivots[i].end] {
			sum += l.value * y[l.row]
		}
		y[f.pivots[i].row] -= sum
	}
}
