package ipm

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

const (
	// mostRefinements limits the steps of refinement for one right-hand side.
	mostRefinements = 8
	// slowRefinement is the share of the residual that, left by two steps, ends refinement.
	slowRefinement = 0.8
)

// bordered is the Newton system of the homogeneous model: the KKT matrix K with one more
// row and column for the step in τ,
//
//	⎡ K     column ⎤ ⎡ d ⎤
//	⎣ rowᵀ  corner ⎦ ⎣ σ ⎦.
//
// It is regular even where K is not, so refinement works on the whole of it. Its vectors
// have k.size + 1 entries.
type bordered struct {
	k           *kkt
	row, column []float64 // long vectors
	corner      float64
	solved      []float64 // K⁻¹ column, by the regularised factors
	pivot       float64
	// weight is one over the error that each equation may have.
	weight         []float64
	rhs, x, miss   []float64
	steps, effects [][]float64
	solves         int
}

func newBordered(k *kkt) *bordered {
	short := func() []float64 { return make([]float64, k.size+1) }
	return &bordered{
		k: k, row: k.vector(), column: k.vector(),
		solved: short()[:k.size], weight: short(), rhs: short(), x: short(), miss: short(),
	}
}

// prepare follows a factorisation and the setting of row, column and corner.
func (b *bordered) prepare() {
	k := b.k
	b.corner -= k.fold(b.column, b.row)
	k.fold(b.row, b.row)
	copy(b.solved, b.column)
	k.factor.Solve(b.solved)
	b.solves++
	b.pivot = b.corner - linalg.Dot(b.solved, b.row)
}

// precondition replaces v with the solution by the regularised factors.
func (b *bordered) precondition(v []float64) {
	n := b.k.size
	b.k.factor.Solve(v[:n])
	b.solves++
	v[n] = (v[n] - linalg.Dot(v[:n], b.row)) / b.pivot
	linalg.Axpy(v[:n], -v[n], b.solved)
}

// multiply writes the weighted product of the true matrix with v.
func (b *bordered) multiply(dst, v []float64) {
	n := b.k.size
	b.k.multiply(dst, v)
	last := b.corner * v[n]
	for i, vi := range v[:n] {
		dst[i] = (dst[i] + v[n]*b.column[i]) * b.weight[i]
		last += b.row[i] * vi
	}
	dst[n] = last * b.weight[n]
}

// solve replaces the long vector v, whose last equation has the right-hand side last,
// with the solution. It returns σ and the weighted error, which it tries to bring under goal.
func (b *bordered) solve(v []float64, last, goal float64) (sigma, miss float64) {
	k, n := b.k, b.k.size
	b.rhs[n] = last - k.fold(v, b.row)
	copy(b.rhs[:n], v)
	copy(b.x, b.rhs)
	b.precondition(b.x)
	miss = b.refine(goal)
	copy(v[:n], b.x)
	linalg.Axpy(v[n:], -b.x[n], b.column[n:])
	k.unfold(v)
	return b.x[n], miss
}

// refine improves b.x by the generalised conjugate residual method. Where plain iterative
// refinement would crawl, on the few directions that the regularisation swamps, this
// takes about a step for each.
func (b *bordered) refine(goal float64) float64 {
	b.multiply(b.miss, b.x)
	for i, r := range b.rhs {
		b.miss[i] = r*b.weight[i] - b.miss[i]
	}
	norm, before := math.Sqrt(linalg.Dot(b.miss, b.miss)), math.Inf(1)
	for i := 0; i < mostRefinements && norm > goal; i++ {
		if i == len(b.steps) {
			b.steps, b.effects = append(b.steps, make([]float64, len(b.x))), append(b.effects, make([]float64, len(b.x)))
		}
		step, effect := b.steps[i], b.effects[i]
		for e, r := range b.miss {
			step[e] = r / b.weight[e]
		}
		b.precondition(step)
		b.multiply(effect, step)
		for j := range i {
			overlap := linalg.Dot(effect, b.effects[j])
			linalg.Axpy(effect, -overlap, b.effects[j])
			linalg.Axpy(step, -overlap, b.steps[j])
		}
		length := math.Sqrt(linalg.Dot(effect, effect))
		if !(length > 1e-10*norm && length < math.MaxFloat64) {
			break
		}
		scale(effect, 1/length)
		scale(step, 1/length)
		gain := linalg.Dot(effect, b.miss)
		linalg.Axpy(b.x, gain, step)
		linalg.Axpy(b.miss, -gain, effect)
		now := math.Sqrt(linalg.Dot(b.miss, b.miss))
		if now > slowRefinement*before {
			return now
		}
		norm, before = now, norm
	}
	return norm
}
