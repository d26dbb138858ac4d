package cone

import "math"

type vec3 [3]float64

func (a vec3) dot(b vec3) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

func (a vec3) times(k float64) vec3 { return vec3{k * a[0], k * a[1], k * a[2]} }

// plus returns a + k·b.
func (a vec3) plus(k float64, b vec3) vec3 { return vec3{a[0] + k*b[0], a[1] + k*b[1], a[2] + k*b[2]} }

func (a vec3) cross(b vec3) vec3 {
	return vec3{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

// triangle is a 3×3 positive definite matrix as Tᵀ diag(1/d) T. With its columns in the
// order i, j, k, T is unit upper triangular and has no entry above 1 in size.
type triangle struct {
	i, j, k       uint8
	t01, t02, t12 float64
	d             vec3
}

// factor sets the matrix to Σ vvᵀ over terms, which it overwrites. Gram–Schmidt with
// pivoting never forms the sum, and so keeps eigenvalues as small as ε² of the largest.
func (t *triangle) factor(terms []vec3) bool {
	var squares vec3
	for n := range terms {
		v := &terms[n]
		squares[0] += v[0] * v[0]
		squares[1] += v[1] * v[1]
		squares[2] += v[2] * v[2]
	}
	var i, j, k uint8 = 0, 1, 2
	if squares[j] > squares[i] {
		i, j = j, i
	}
	if squares[k] > squares[i] {
		i, k = k, i
	}
	var t01, t02, jj, kk, jk, last float64
	for n := range terms {
		v := &terms[n]
		t01 += v[i] * v[j]
		t02 += v[i] * v[k]
	}
	t01, t02 = t01/squares[i], t02/squares[i]
	for n := range terms {
		v := &terms[n]
		v[j] -= t01 * v[i]
		v[k] -= t02 * v[i]
		jj, kk, jk = jj+v[j]*v[j], kk+v[k]*v[k], jk+v[j]*v[k]
	}
	if kk > jj {
		j, k, t01, t02, jj = k, j, t02, t01, kk
	}
	t12 := jk / jj
	for n := range terms {
		rest := terms[n][k] - t12*terms[n][j]
		last += rest * rest
	}
	*t = triangle{i, j, k, t01, t02, t12, vec3{1 / squares[i], 1 / jj, 1 / last}}
	return t.d[0] > 0 && t.d[2] > 0 && t.d[2] < math.MaxFloat64
}

// forward returns T v.
func (t *triangle) forward(v []float64) vec3 {
	return vec3{v[t.i] + t.t01*v[t.j] + t.t02*v[t.k], v[t.j] + t.t12*v[t.k], v[t.k]}
}

// transposed writes Tᵀy.
func (t *triangle) transposed(dst, y []float64) {
	dst[t.i], dst[t.j], dst[t.k] = y[0], y[1]+t.t01*y[0], y[2]+t.t02*y[0]+t.t12*y[1]
}

// backward writes T⁻¹ diag(d) y.
func (t *triangle) backward(dst, y []float64) {
	c := t.d[2] * y[2]
	b := t.d[1]*y[1] - t.t12*c
	dst[t.i], dst[t.j], dst[t.k] = t.d[0]*y[0]-t.t01*b-t.t02*c, b, c
}

// lower returns T⁻ᵀv.
func (t *triangle) lower(v vec3) vec3 {
	a := v[t.i]
	b := v[t.j] - t.t01*a
	return vec3{a, b, v[t.k] - t.t02*a - t.t12*b}
}

// solve returns the matrix's inverse times v.
func (t *triangle) solve(v vec3) (x vec3) {
	y := t.lower(v)
	t.backward(x[:], y[:])
	return x
}

// inverseForm returns vᵀ times the matrix's inverse times v.
func (t *triangle) inverseForm(v vec3) float64 {
	y := t.lower(v)
	return t.d[0]*y[0]*y[0] + t.d[1]*y[1]*y[1] + t.d[2]*y[2]*y[2]
}
