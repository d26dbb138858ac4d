package linalg

import "unsafe"

const (
	// A strip of b, blockDepth by one tile, stays in the first cache while a block of a,
	// blockRows by blockDepth, streams past it from the second.
	blockDepth = 160
	blockRows  = 384
	// A strip of b is copied together if this many rows use it and it is this deep.
	packRows  = 48
	packDepth = 24
)

// Mul sets c to alpha·a·b.
func Mul(c Matrix, alpha float64, a, b Matrix) {
	(&product{best, c, a, b, alpha, false, false}).run()
}

// MulAdd adds alpha·a·b to c.
func MulAdd(c Matrix, alpha float64, a, b Matrix) {
	(&product{best, c, a, b, alpha, true, false}).run()
}

// MulUpper is Mul for the entries of c on and above its diagonal, at about half the
// cost. Those below it are left undefined.
func MulUpper(c Matrix, alpha float64, a, b Matrix) {
	(&product{best, c, a, b, alpha, false, true}).run()
}

// MulAddUpper is MulAdd in the manner of MulUpper. With a = bᵀ it is the rank-k update.
func MulAddUpper(c Matrix, alpha float64, a, b Matrix) {
	(&product{best, c, a, b, alpha, true, true}).run()
}

// product is a matrix product, blocked for the caches after Goto and van de Geijn. The
// kernel broadcasts single entries of a, so a needs no copying whatever its strides.
type product struct {
	kernels
	c, a, b    Matrix
	alpha      float64
	add, upper bool
}

func (p *product) run() {
	c, a, b := &p.c, &p.a, &p.b
	if c.Rows != a.Rows || c.Cols != b.Cols || a.Cols != b.Rows || c.ColStride != 1 && c.Cols > 1 {
		panic("linalg: shapes do not match")
	}
	switch {
	case c.Rows == 0 || c.Cols == 0:
	case a.Cols == 0:
		for i := 0; i < c.Rows && !p.add; i++ {
			clear(c.Row(i))
		}
	case !c.fits() || !a.fits() || !b.fits():
		panic("linalg: matrix larger than its data")
	case b.ColStride != 1 || c.Rows >= packRows && a.Cols >= packDepth:
		p.runPacked()
	default:
		p.blocks(nil)
	}
}

// runPacked keeps its large frame out of the small products.
//
//go:noinline
func (p *product) runPacked() {
	const line = 8 // numbers in a cache line
	var store [blockDepth*widestTile + line]float64
	p.blocks(store[-uintptr(unsafe.Pointer(&store))/8%line:])
}

func (p *product) blocks(strip []float64) {
	c, a, b := &p.c, &p.a, &p.b
	tileRows, tileCols := p.tileShape()
	t := tile{cStride: c.RowStride, aRowStride: a.RowStride, aColStride: a.ColStride, alpha: p.alpha}
	depth := a.Cols
	if depth > blockDepth {
		passes := (depth + blockDepth - 1) / blockDepth
		depth = (depth + passes - 1) / passes
	}
	for k := 0; k < a.Cols; k += depth {
		t.depth, t.add = min(depth, a.Cols-k), p.add || k > 0
		for top := 0; top < c.Rows; top += blockRows {
			for j := 0; j < c.Cols; j += tileCols {
				t.cols = min(tileCols, c.Cols-j)
				end := min(top+blockRows, c.Rows)
				if p.upper {
					end = min(end, j+t.cols)
				}
				source := b.Data[k*b.RowStride+j*b.ColStride:]
				if t.bStride = b.RowStride; strip != nil && top < end {
					p.pack(strip, source, t.depth, t.cols, tileCols)
					source, t.bStride = strip, tileCols
				}
				for i := top; i < end; i += tileRows {
					t.rows = min(tileRows, end-i)
					p.tile(c.Data[i*c.RowStride+j:], a.Data[i*a.RowStride+k*a.ColStride:], source, &t)
				}
			}
		}
	}
}

// pack copies a block of b into rows of the given stride.
func (p *product) pack(strip, source []float64, rows, cols, stride int) {
	rowStride, colStride := p.b.RowStride, p.b.ColStride
	if colStride == 1 && cols == stride && p.packWhole(strip, source, rowStride, rows) {
		return
	}
	for k := range rows {
		row := strip[k*stride:][:cols]
		if colStride == 1 {
			copy(row, source[k*rowStride:])
			continue
		}
		for j, at := 0, k*rowStride; j < len(row); j, at = j+1, at+colStride {
			row[j] = source[at]
		}
	}
}
