//go:build !amd64 || noasm

package linalg

func detect() kernels { return plain }

func (kernels) tile(c, a, b []float64, t *tile) { tilePlain(c, a, b, t) }

func (kernels) dot(x, y []float64) float64 { return dotPlain(x, y) }

func (kernels) axpy(y []float64, alpha float64, x []float64) { axpyPlain(y, alpha, x) }

func (kernels) scale(y []float64, alpha float64, x []float64) { scalePlain(y, alpha, x) }

func (kernels) spread(x *[4]float64, a []float64, stride int, y []float64) {
	spreadPlain(x, a, stride, y)
}

func (kernels) collect(x *[4]float64, a []float64, stride int, y []float64) {
	collectPlain(x, a, stride, y)
}

func (kernels) packWhole(_, _ []float64, _, _ int) bool { return false }
