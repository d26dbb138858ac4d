//go:build !noasm

package linalg

import "golang.org/x/sys/cpu"

func detect() kernels {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA:
		return plain
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL && x.HasBMI2:
		return avx512
	}
	return avx2
}

func (k kernels) tile(c, a, b []float64, t *tile) {
	pc, pa, pb := &c[0], &a[0], &b[0]
	switch {
	case k == avx512 && t.cols > 16:
		tileAVX512x3(pc, pa, pb, t.cStride, t.aRowStride, t.aColStride, t.bStride, t.rows, t.cols, t.depth, t.alpha, t.add)
	case k == avx512 && t.cols > 8:
		tileAVX512x2(pc, pa, pb, t.cStride, t.aRowStride, t.aColStride, t.bStride, t.rows, t.cols, t.depth, t.alpha, t.add)
	case k == avx512:
		tileAVX512x1(pc, pa, pb, t.cStride, t.aRowStride, t.aColStride, t.bStride, t.rows, t.cols, t.depth, t.alpha, t.add)
	case k == avx2 && t.cols > 4:
		tileAVX2x2(pc, pa, pb, t.cStride, t.aRowStride, t.aColStride, t.bStride, t.rows, t.cols, t.depth, t.alpha, t.add)
	case k == avx2:
		tileAVX2x1(pc, pa, pb, t.cStride, t.aRowStride, t.aColStride, t.bStride, t.rows, t.cols, t.depth, t.alpha, t.add)
	default:
		tilePlain(c, a, b, t)
	}
}

func (k kernels) dot(x, y []float64) float64 {
	switch {
	case k == plain || len(x) < shortVector:
		return dotPlain(x, y)
	case k == avx512:
		return dotAVX512(&x[0], &y[0], len(x))
	}
	return dotAVX2(&x[0], &y[0], len(x))
}

func (k kernels) axpy(y []float64, alpha float64, x []float64) {
	switch {
	case k == plain || len(x) < shortVector:
		axpyPlain(y, alpha, x)
	case k == avx512:
		axpyAVX512(&y[0], &x[0], len(x), alpha)
	default:
		axpyAVX2(&y[0], &x[0], len(x), alpha)
	}
}

func (k kernels) scale(y []float64, alpha float64, x []float64) {
	switch {
	case k == plain || len(x) < shortVector:
		scalePlain(y, alpha, x)
	case k == avx512:
		scaleAVX512(&y[0], &x[0], len(x), alpha)
	default:
		scaleAVX2(&y[0], &x[0], len(x), alpha)
	}
}

func (k kernels) spread(x *[4]float64, a []float64, stride int, y []float64) {
	switch k {
	case avx512:
		spreadAVX512(&x[0], &a[0], &y[0], stride, len(y))
	case avx2:
		spreadAVX2(&x[0], &a[0], &y[0], stride, len(y))
	default:
		spreadPlain(x, a, stride, y)
	}
}

func (k kernels) collect(x *[4]float64, a []float64, stride int, y []float64) {
	switch k {
	case avx512:
		collectAVX512(&x[0], &a[0], &y[0], stride, len(y))
	case avx2:
		collectAVX2(&x[0], &a[0], &y[0], stride, len(y))
	default:
		collectPlain(x, a, stride, y)
	}
}

// packWhole copies rows as wide as the widest tile, and reports whether this set can.
func (k kernels) packWhole(strip, b []float64, stride, rows int) bool {
	switch k {
	case avx512:
		packAVX512(&strip[0], &b[0], stride, rows)
	case avx2:
		packAVX2(&strip[0], &b[0], stride, rows)
	}
	return k != plain
}
