package sdp

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

// batchRows is how many dense products meet the dense coefficients in one matrix product.
const batchRows = 24

// assembler is one thread's share of the Schur complement: the rows whose index leaves the
// remainder share when divided by shares. No sum depends on the number of threads.
type assembler struct {
	team
	matrix        linalg.Matrix
	share, shares int32

	spread                   []float64
	sides, whole, batch, out []float64
	waiting                  []int // the coefficients in the batch
}

func (w *assembler) owns(variable int32) bool { return w.shares == 1 || variable%w.shares == w.share }

// room returns a matrix over a buffer, which grows if it must.
func room(buffer *[]float64, rows, cols int) linalg.Matrix {
	if len(*buffer) < rows*cols {
		*buffer = make([]float64, rows*cols)
	}
	return linalg.Over(*buffer, rows, cols)
}

// addOuter adds weight·aaᵀ.
func (w *assembler) addOuter(a []conic.Term, weight float64) {
	var spread []float64
	if len(a) > 8 && float64(len(a)) > denseShare*float64(a[len(a)-1].Var-a[0].Var) {
		if w.stopped() {
			return
		}
		spread = room(&w.spread, 1, w.matrix.Cols).Data[:a[len(a)-1].Var+1]
		clear(spread[a[0].Var:])
		addTerms(spread, 1, a)
	}
	for k, t := range a {
		switch row := w.matrix.Row(int(t.Var)); {
		case !w.owns(t.Var):
		case spread != nil:
			linalg.Axpy(row[t.Var:], weight*t.Coef, spread[t.Var:])
		default:
			addTerms(row, weight*t.Coef, a[k:])
		}
	}
}

// addSchur adds ⟨Aₗ, Z Aₖ S⁻¹⟩ for each pair of coefficients.
func (b *psd) addSchur(w *assembler) {
	for k := range b.coefficients {
		c := &b.coefficients[k]
		if !w.owns(c.variable) {
			continue
		}
		if w.stopped() {
			break
		}
		left, right := b.sides(w, c)
		row, later := w.matrix.Row(int(c.variable)), b.coefficients[max(k, b.packed.Cols):]
		if !c.whole {
			addByEntries(row, later, left, right)
			continue
		}
		g := room(&w.whole, b.order, b.order)
		linalg.MulUpper(g, 1, left.T(), right)
		if k < b.packed.Cols {
			b.enqueue(w, k, g)
		}
		for l := range later {
			if other := &later[l]; other.sign != 0 {
				row[other.variable] += other.rankOneDot(left)
			} else {
				row[other.variable] += other.upperDot(g.Data, b.order)
			}
		}
	}
	b.flush(w)
}

// appendTwoSided appends the variables whose coefficient meets that of an earlier variable.
func (p *pencil) appendTwoSided(variables []int) []int {
	earliest := int32(math.MaxInt32)
	for _, c := range slices.Backward(p.coefficients) {
		if earliest = min(earliest, c.variable); earliest < c.variable {
			variables = append(variables, int(c.variable))
		}
	}
	return variables
}

// sides returns [P; Q] and [Q; P] for Z Aₖ S⁻¹ = PᵀQ, so that leftᵀ·right is that product
// plus its transpose.
func (b *psd) sides(w *assembler, c *coefficient) (left, right linalg.Matrix) {
	n, rank := b.order, c.rank(b.order)
	all := room(&w.sides, 3*rank, n)
	if c.factors == nil {
		a := room(&w.whole, n, n)
		clear(a.Data)
		c.addTo(a.Data, n, 1)
		copy(all.Data, b.z.Data)
		linalg.Mul(all.View(n, 0, n, n), 1, a, b.inverse)
	}
	for r, f := range c.factors {
		combine(all.Row(r), f.u, b.z)
		combine(all.Row(rank+r), f.v, b.inverse)
	}
	copy(all.Data[2*rank*n:], all.Data)
	return linalg.Over(all.Data, 2*rank, n), linalg.Over(all.Data[rank*n:], 2*rank, n)
}

// combine writes a combination of the rows of m.
func combine(dst []float64, terms []conic.Term, m linalg.Matrix) {
	linalg.Scale(dst, terms[0].Coef, m.Row(int(terms[0].Var)))
	for _, t := range terms[1:] {
		linalg.Axpy(dst, t.Coef, m.Row(int(t.Var)))
	}
}

// addByEntries computes only those entries of leftᵀ·right that the later coefficients need.
func addByEntries(row []float64, later []coefficient, left, right linalg.Matrix) {
	n, p, q := left.Cols, left.Data, right.Data
	for l := range later {
		c, sum := &later[l], 0.0
		if c.sign != 0 {
			row[c.variable] += c.rankOneDot(left)
			continue
		}
		for _, e := range c.elements {
			entry := 0.0
			for i, j := int(e.i), int(e.j); i < len(p); i, j = i+n, j+n {
				entry += p[i] * q[j]
			}
			sum += e.value * entry
		}
		row[c.variable] += sum
	}
}

// rankOneDot returns the inner product of a matrix of rank one with PᵀQ, given [P; Q].
func (c *coefficient) rankOneDot(sides linalg.Matrix) float64 {
	u, rank, sum := conic.Affine{Terms: c.factors[0].u}, sides.Rows/2, 0.0
	for r := range rank {
		sum += u.Value(sides.Row(r)) * u.Value(sides.Row(rank+r))
	}
	return c.sign * sum
}

// enqueue keeps the upper triangle of g for a product with the packed coefficients.
func (b *psd) enqueue(w *assembler, k int, g linalg.Matrix) {
	triangle := room(&w.batch, batchRows, b.packed.Rows).Row(len(w.waiting))
	for i := range b.order {
		triangle = triangle[copy(triangle, g.Row(i)[i:]):]
	}
	if w.waiting = append(w.waiting, k); len(w.waiting) == batchRows {
		b.flush(w)
	}
}

func (b *psd) flush(w *assembler) {
	if len(w.waiting) == 0 {
		return
	}
	first, size := w.waiting[0], b.packed.Rows
	out := room(&w.out, len(w.waiting), b.packed.Cols-first)
	linalg.Mul(out, 1, linalg.Over(w.batch, out.Rows, size), b.packed.View(0, first, size, out.Cols))
	for r, k := range w.waiting {
		row := w.matrix.Row(int(b.coefficients[k].variable))
		for l, v := range out.Row(r)[k-first:] {
			row[b.coefficients[k+l].variable] += v
		}
	}
	w.waiting = w.waiting[:0]
}
