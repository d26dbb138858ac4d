package linalg

// kernels names a set of leaf routines.
type kernels uint8

const (
	plain kernels = iota
	avx2
	avx512
)

// best is the fastest set that this processor runs.
var best = detect()

// tileShape returns the most rows and columns that tile takes.
func (k kernels) tileShape() (rows, cols int) {
	switch k {
	case avx512:
		return 8, widestTile
	case avx2:
		return 6, 8
	}
	return 4, widestTile
}

const (
	widestTile = 24
	// shortVector is the length below which a call into assembly costs more than it saves.
	shortVector = 16
)

// tile is one call of the product kernel: c = alpha·a·b, or c += alpha·a·b. The rows of b
// and c are contiguous, and no size is zero.
type tile struct {
	cStride, aRowStride, aColStride, bStride int
	rows, cols, depth                        int
	alpha                                    float64
	add                                      bool
}

// Dot returns the inner product of x with the start of y.
func Dot(x, y []float64) float64 { return best.dot(x, y[:len(x)]) }

// Axpy adds alpha·x to the start of y.
func Axpy(y []float64, alpha float64, x []float64) { best.axpy(y[:len(x)], alpha, x) }

// Scale sets the start of y to alpha·x. y may be x itself.
func Scale(y []float64, alpha float64, x []float64) { best.scale(y[:len(x)], alpha, x) }

func dotPlain(x, y []float64) float64 {
	y = y[:len(x)]
	sum := 0.0
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

func axpyPlain(y []float64, alpha float64, x []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

func scalePlain(y []float64, alpha float64, x []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] = alpha * v
	}
}

// spreadPlain subtracts from y the multiples x of four rows of a.
func spreadPlain(x *[4]float64, a []float64, stride int, y []float64) {
	a0, a1, a2, a3 := a[:len(y)], a[stride:][:len(y)], a[2*stride:][:len(y)], a[3*stride:][:len(y)]
	for i := range y {
		y[i] -= x[0]*a0[i] + x[1]*a1[i] + x[2]*a2[i] + x[3]*a3[i]
	}
}

// collectPlain subtracts from x the products of four rows of a with y.
func collectPlain(x *[4]float64, a []float64, stride int, y []float64) {
	a0, a1, a2, a3 := a[:len(y)], a[stride:][:len(y)], a[2*stride:][:len(y)], a[3*stride:][:len(y)]
	s0, s1, s2, s3 := x[0], x[1], x[2], x[3]
	for i, v := range y {
		s0, s1, s2, s3 = s0-v*a0[i], s1-v*a1[i], s2-v*a2[i], s3-v*a3[i]
	}
	*x = [4]float64{s0, s1, s2, s3}
}

// tilePlain sums four rows by two columns at a time, which fits any register file. As in
// the assembly, rows and columns past the last repeat it and are not stored.
func tilePlain(c, a, b []float64, t *tile) {
	last := t.rows - 1
	r1, r2, r3 := min(1, last)*t.aRowStride, min(2, last)*t.aRowStride, min(3, last)*t.aRowStride
	for j := 0; j < t.cols; j += 2 {
		var s00, s01, s10, s11, s20, s21, s30, s31 float64
		next := min(1, t.cols-1-j)
		for k, p, q := t.depth, 0, j; k > 0; k, p, q = k-1, p+t.aColStride, q+t.bStride {
			b0, b1 := b[q], b[q+next]
			s00, s01 = s00+a[p]*b0, s01+a[p]*b1
			s10, s11 = s10+a[p+r1]*b0, s11+a[p+r1]*b1
			s20, s21 = s20+a[p+r2]*b0, s21+a[p+r2]*b1
			s30, s31 = s30+a[p+r3]*b0, s31+a[p+r3]*b1
		}
		sums := [4][2]float64{{s00, s01}, {s10, s11}, {s20, s21}, {s30, s31}}
		for i := range t.rows {
			out := c[i*t.cStride+j:][:1+next]
			if !t.add {
				clear(out)
			}
			for e := range out {
				out[e] += t.alpha * sums[i][e]
			}
		}
	}
}
