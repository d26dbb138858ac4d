package linalg

import "math"

// A pivot below lostPivot of the terms that it came from is rounding, and is replaced by
// safePivot of them.
const (
	lostPivot = 2e-16
	safePivot = 1e-13
)

// Pivot returns the pivot to use for the computed value d. The true one has the sign of
// least and is no smaller; size is the largest term that went into d.
func Pivot(d, least, size float64) (pivot float64, repaired bool) {
	if least < 0 {
		d = -d
	}
	floor := math.Abs(least)
	if repaired = !(d > floor/2 && d > lostPivot*size); repaired {
		d = max(math.Abs(d), floor, safePivot*size)
	}
	if least < 0 {
		d = -d
	}
	return d, repaired
}

// LDL replaces the upper triangle of a symmetric quasi-definite matrix A with the unit
// triangular U of A = Uᵀ diag(d) U, without exchanges. Further columns B to the right of A
// become diag(d)⁻¹U⁻ᵀB; entries on and below the diagonal are left undefined.
//
// On entry d holds the size of the terms that made each diagonal entry; with least it
// goes to Pivot. work needs a.Rows² entries. LDL returns how many pivots it repaired.
func LDL(a Matrix, d, least, work []float64) (repaired int) {
	n := a.Rows
	if n > a.Cols || a.ColStride != 1 {
		panic("linalg: shapes do not match")
	}
	if n <= leafOrder {
		return leafLDL(a, d, least)
	}
	h := half(n)
	repaired = LDL(a.View(0, 0, h, a.Cols), d, least, work)
	top, scaled, rest := a.View(0, h, h, a.Cols-h), Over(work, h, n-h), a.View(h, h, n-h, a.Cols-h)
	for k := range h {
		Scale(scaled.Row(k), d[k], top.Row(k)[:n-h])
	}
	for i := h; i < n; i++ {
		d[i] = max(d[i], math.Abs(a.At(i, i)))
	}
	MulAddUpper(rest, -1, scaled.T(), top)
	return repaired + LDL(rest, d[h:], least[h:], work)
}

func leafLDL(a Matrix, d, least []float64) (repaired int) {
	data, stride, n := a.Data, a.RowStride, a.Cols
	for i := range a.Rows {
		row, size := data[i*stride+i:i*stride+n], d[i]
		for k := range i {
			above := data[k*stride+i:][:len(row)]
			if v := math.Abs(row[0]); v > size {
				size = v
			}
			switch multiple := d[k] * above[0]; {
			case multiple == 0:
			case len(row) < shortVector:
				axpyPlain(row, -multiple, above)
			default:
				best.axpy(row, -multiple, above)
			}
		}
		var lost bool
		if d[i], lost = Pivot(row[0], least[i], size); lost {
			repaired++
		}
		if len(row) < shortVector {
			scalePlain(row, 1/d[i], row)
		} else {
			best.scale(row, 1/d[i], row)
		}
	}
	return repaired
}

// Eliminate applies a panel that LDL has left in u, of rows rows and len(y) columns: the
// first rows entries of y become U⁻ᵀ times themselves, and the rest lose their multiples.
func Eliminate(u []float64, rows int, y []float64) {
	n, k := len(y), 0
	u = u[:rows*n]
	for ; k+4 <= rows; k += 4 {
		x, a := (*[4]float64)(y[k:]), u[k*n+k:]
		x[1] -= x[0] * a[1]
		x[2] -= x[0]*a[2] + x[1]*a[n+2]
		x[3] -= x[0]*a[3] + x[1]*a[n+3] + x[2]*a[2*n+3]
		if k+4 < n {
			best.spread(x, a[4:], n, y[k+4:])
		}
	}
	for ; k < rows; k++ {
		Axpy(y[k+1:], -y[k], u[k*n+k+1:(k+1)*n])
	}
}

// Substitute is the transpose of Eliminate: it solves for the first rows entries of y, given the rest.
func Substitute(u []float64, rows int, y []float64) {
	n, k := len(y), rows
	u = u[:rows*n]
	for ; k%4 != 0; k-- {
		y[k-1] -= Dot(y[k:], u[(k-1)*n+k:])
	}
	for k -= 4; k >= 0; k -= 4 {
		x, a := (*[4]float64)(y[k:]), u[k*n+k:]
		if k+4 < n {
			best.collect(x, a[4:], n, y[k+4:])
		}
		x[2] -= x[3] * a[2*n+3]
		x[1] -= x[3]*a[n+3] + x[2]*a[n+2]
		x[0] -= x[3]*a[3] + x[2]*a[2] + x[1]*a[1]
	}
}
