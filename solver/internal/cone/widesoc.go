package cone

import "math"

// Wide is a cone whose scaling stays sparse however long it is. T v is v followed by two
// entries: one for an extra row, which combines the cone's rows, and a zero for an extra
// free variable, which stands in them. So Diagonal, Forward and Backward's y have Dim() + 2
// entries. The variable's entry of D is negative.
type Wide interface {
	Cone
	// Border writes the extra row's weights and the extra variable's column.
	Border(row, column []float64)
}

// WideSOC is the second-order cone in the sparse form. With
// c² = 1 − 1/ρ², its inverse scaling is
//
//	H⁻¹ = (η²I + η²ρ²c² uuᵀ)⁻¹ + (ρ²c²/η²) vvᵀ.
//
// The last term is one more inequality, the combination c·vᵀ of the cone's rows. The
// first is the cone's own rows with one more free variable, whose column is c·u.
type WideSOC struct {
	SOC
}

// NewWideSOC returns the sparse form of the second-order cone of the given dimension.
func NewWideSOC(dim int) *WideSOC { return &WideSOC{*NewSOC(dim)} }

// coupling is c/√2.
func (c *WideSOC) coupling() float64 { return math.Sqrt((1 - 1/(c.rho*c.rho)) / 2) }

// Border implements Wide.
func (c *WideSOC) Border(row, column []float64) {
	k := c.coupling()
	row[0], column[0] = k, k
	for i, a := range c.axis {
		row[i+1], column[i+1] = -k*a, k*a
	}
}

// Diagonal implements Cone.
func (c *WideSOC) Diagonal(d []float64) {
	n, e, r := c.Dim(), c.eta*c.eta, c.rho*c.rho
	for i := range n {
		d[i] = e
	}
	d[n], d[n+1] = e/r, -1/(e*r)
}

// Forward implements Cone.
func (c *WideSOC) Forward(dst, v []float64) {
	n := copy(dst, v)
	dst[n], dst[n+1] = c.coupling()*(v[0]-dot(c.axis, v[1:])), 0
}

// Backward implements Cone. Each of dz and hdz takes its small component from the
// other's large one, so that hdz = H dz holds even when y is inexact.
func (c *WideSOC) Backward(dz, hdz, y []float64) {
	n, k, e, r := c.Dim(), c.coupling(), c.eta*c.eta, c.rho*c.rho
	along := dot(c.axis, y[1:n])
	hu, zv := e*(y[0]+along)/2-k*y[n+1], (y[0]-along)/2+k*y[n]
	zu, hv := hu/(e*r), zv*e/r
	dz[0], hdz[0] = zu+zv, hu+hv
	for i, a := range c.axis {
		rest := y[i+1] - along*a
		dz[i+1], hdz[i+1] = rest+(zu-zv)*a, e*rest+(hu-hv)*a
	}
}
