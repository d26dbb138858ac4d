package dense

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

// basis is the factorisation behind the active-set method: n directions, for a positive
// definite Hessian H and the active rows a₁ … a_q. The first q are dual to the rows
// (wᵢ·aⱼ = δᵢⱼ). The others span the rows' null space and are orthonormal under H, and
// H-orthogonal to the first. Updates skip zeros, so sparse rows cost little.
type basis struct {
	n, q int
	// hessian is stored in full; only its lower triangle counts until factor has run.
	hessian []float64
	// diagonal is set while the Hessian has no entry off its diagonal.
	diagonal bool
	w        []float64
	// reach is the squared length of the longest direction before any row was added.
	reach float64

	chol    []float64
	image   []float64 // wᵢ·a for the row last projected
	descent []float64 // that row's steepest direction within the null space
	product []float64
}

// pivotShare of a diagonal entry is the least that its Cholesky pivot may be.
const pivotShare = 1e-11

func (b *basis) resize(n int) {
	b.n = n
	b.hessian, b.w, b.chol = sized(b.hessian, n*n), sized(b.w, n*n), sized(b.chol, n*n)
	b.image, b.descent, b.product = sized(b.image, n), sized(b.descent, n), sized(b.product, n)
}

func sized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, 2*n)
	}
	return s[:n]
}

func (b *basis) direction(i int) []float64 { return b.w[i*b.n : (i+1)*b.n] }

// factor empties the active set. Where a Cholesky pivot falls below floor, the Hessian's
// diagonal is raised to meet it; factor reports whether that happened.
func (b *basis) factor(floor float64) (raised bool) {
	n := b.n
	b.q, b.reach = 0, 0
	clear(b.w)
	for i := range n {
		h, l, w := b.hessian[i*n:i*n+i+1], b.chol[i*n:i*n+i+1], b.w[i*n:i*n+i+1]
		pivot, first := h[i], i
		if !b.diagonal {
			for first = 0; first < i && h[first] == 0; first++ {
				l[first] = 0
			}
		}
		for j := first; j < i; j++ {
			b.hessian[j*n+i] = h[j]
			l[j] = (h[j] - dot(l[first:j], b.chol[j*n+first:])) * b.w[j*n+j]
			if l[j] != 0 {
				pivot -= l[j] * l[j]
				axpy(w, -l[j], b.w[j*n:j*n+j+1])
			}
		}
		if least := max(floor, pivotShare*h[i]); !(pivot >= least) {
			h[i] += least - pivot
			pivot, raised = least, true
		}
		w[i] = 1 / math.Sqrt(pivot)
		length := 0.0
		for j := 0; j < i && first < i; j++ {
			w[j] *= w[i]
			length += w[j] * w[j]
		}
		b.reach = max(b.reach, length+w[i]*w[i])
	}
	return raised
}

// times returns H·v, in storage that the next call reuses.
func (b *basis) times(v []float64) []float64 {
	for i := range b.product {
		if b.diagonal {
			b.product[i] = b.hessian[i*b.n+i] * v[i]
		} else {
			b.product[i] = dot(v, b.hessian[i*b.n:])
		}
	}
	return b.product
}

// project prepares to add a row, and returns the squared length of its part in the null space.
func (b *basis) project(terms []conic.Term) float64 {
	n, image := b.n, b.image
	if len(terms) > 3 {
		for i := range image {
			image[i] = sparseDot(terms, b.w[i*n:(i+1)*n])
		}
	} else {
		clear(image)
		for _, t := range terms {
			for i, at := 0, int(t.Var); i < len(image); i, at = i+1, at+n {
				image[i] += t.Coef * b.w[at]
			}
		}
	}
	clear(b.descent)
	length := 0.0
	for i := b.q; i < n; i++ {
		if t := image[i]; t != 0 {
			length += t * t
			axpy(b.descent, t, b.direction(i))
		}
	}
	return length
}

// add makes the projected row the last active one, by a Householder reflection of the null space.
func (b *basis) add(length float64) {
	q, image := b.q, b.image
	pivot := q
	for i := q + 1; i < b.n; i++ {
		if math.Abs(image[i]) > math.Abs(image[pivot]) {
			pivot = i
		}
	}
	b.swap(q, pivot)
	image[q], image[pivot] = image[pivot], image[q]
	alpha := -math.Copysign(math.Sqrt(length), image[q])
	own, inverse := b.direction(q), 1/length
	for j, z := range b.descent {
		b.product[j], own[j] = z-alpha*own[j], z*inverse
	}
	reflect := -1 / (length - alpha*image[q])
	for i, t := range image {
		switch {
		case t == 0:
		case i < q:
			axpy(b.direction(i), -t, own)
		case i > q:
			axpy(b.direction(i), t*reflect, b.product)
		}
	}
	b.q++
}

// drop frees the k-th active row; the last one takes its place.
func (b *basis) drop(k int) {
	b.q--
	b.swap(k, b.q)
	freed := b.direction(b.q)
	h := b.times(freed)
	length := dot(h, freed)
	for i := range b.q {
		if overlap := dot(h, b.direction(i)); overlap != 0 {
			axpy(b.direction(i), -overlap/length, freed)
		}
	}
	scale(freed, 1/math.Sqrt(length))
}

func (b *basis) swap(i, k int) {
	if i == k {
		return
	}
	u, v := b.direction(i), b.direction(k)
	for j := range u {
		u[j], v[j] = v[j], u[j]
	}
}
