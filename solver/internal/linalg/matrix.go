// Package linalg holds the few dense kernels on which the solvers spend their time: the
// matrix product, the rank-k update, triangular solves, and the Cholesky and LDLᵀ
// factorisations. On amd64 they run on AVX-512 or AVX2 with FMA, as the processor allows;
// elsewhere, or with the build tag noasm, on plain Go twins.
//
// No routine allocates or starts a goroutine. A result must not overlap an operand, and
// a wrong shape panics.
package linalg

//go:generate go run -C generate . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg linalg

// Matrix is a view of numbers: entry (i, j) is Data[i·RowStride + j·ColStride].
// A matrix that is written to must have a ColStride of 1.
type Matrix struct {
	Data                 []float64
	Rows, Cols           int
	RowStride, ColStride int
}

// New returns a zero matrix.
func New(rows, cols int) Matrix { return Over(make([]float64, rows*cols), rows, cols) }

// Over returns the matrix whose rows lie one after another in data.
func Over(data []float64, rows, cols int) Matrix {
	return Matrix{data[:rows*cols], rows, cols, cols, 1}
}

// T returns the transpose, which shares m's numbers.
func (m Matrix) T() Matrix { return Matrix{m.Data, m.Cols, m.Rows, m.ColStride, m.RowStride} }

// At returns entry (i, j).
func (m Matrix) At(i, j int) float64 { return m.Data[i*m.RowStride+j*m.ColStride] }

// Row returns row i of a matrix whose ColStride is 1.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.RowStride:][:m.Cols] }

// View returns the block of the given size whose first entry is (i, j).
func (m Matrix) View(i, j, rows, cols int) Matrix {
	if i+rows > m.Rows || j+cols > m.Cols {
		panic("linalg: view outside the matrix")
	}
	return Matrix{m.Data[min(i*m.RowStride+j*m.ColStride, len(m.Data)):], rows, cols, m.RowStride, m.ColStride}
}

// fits reports whether every entry lies in Data, which the assembly takes on trust.
func (m *Matrix) fits() bool {
	return m.RowStride >= 0 && m.ColStride >= 0 && (m.Rows-1)*m.RowStride+(m.Cols-1)*m.ColStride < len(m.Data)
}
