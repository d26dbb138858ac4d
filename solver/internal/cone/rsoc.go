package cone

import "math"

// RSOC is the rotated cone 2s₁s₂ ≥ ‖s₃…‖². It is the second-order cone in the coordinates
//
//	M s = ((βs₁ + s₂/β)/√2, (βs₁ − s₂/β)/√2, s₃, …),  M⁻ᵀz likewise with 1/β,
//
// for any β > 0. Scale takes the β that makes the two heads alike, so that a head of 10¹²
// beside one of ½ loses nothing to rounding.
type RSOC struct {
	plain        Cone
	beta         float64
	s, z, ds, dz []float64 // scratch in the plain cone's coordinates
}

// NewRSOC returns the rotated cone of the given dimension, at least 2.
func NewRSOC(dim int) *RSOC { return newRSOC(NewSOC(dim)) }

func newRSOC(plain Cone) *RSOC {
	n := plain.Dim()
	store := make([]float64, 4*n+2)
	return &RSOC{plain, 1, store[:n], store[n : 2*n], store[2*n : 3*n], store[3*n:]}
}

// turn copies v to dst in the plain cone's coordinates. k is β for a slack and 1/β for a multiplier.
func turn(dst, v []float64, k float64) []float64 {
	copy(dst, v)
	a, b := v[0]*k*(1/math.Sqrt2), v[1]/(k*math.Sqrt2)
	dst[0], dst[1] = a+b, a-b
	return dst[:len(v)]
}

// unturn undoes turn, in place.
func unturn(v []float64, k float64) {
	v[0], v[1] = (v[0]+v[1])/(k*math.Sqrt2), (v[0]-v[1])*k*(1/math.Sqrt2)
}

func (c *RSOC) pair(s, z []float64) (plainS, plainZ []float64) {
	return turn(c.s, s, c.beta), turn(c.z, z, 1/c.beta)
}

// Stretch returns the most by which an error in the coordinates T grows on the way back.
func (c *RSOC) Stretch() float64 { return max(c.beta, 1/c.beta) }

// Dim implements Cone.
func (c *RSOC) Dim() int { return len(c.s) }

// Degree implements Cone.
func (*RSOC) Degree() int { return 1 }

// Start implements Cone.
func (*RSOC) Start(s, z []float64) {
	clear(s)
	s[0], s[1] = 1/math.Sqrt2, 1/math.Sqrt2
	copy(z, s)
}

// Scale implements Cone.
func (c *RSOC) Scale(s, z []float64) bool {
	c.beta = math.Sqrt(math.Sqrt(s[1] / s[0] * (z[0] / z[1])))
	return c.plain.Scale(c.pair(s, z))
}

// Diagonal implements Cone.
func (c *RSOC) Diagonal(d []float64) { c.plain.Diagonal(d) }

// Forward implements Cone.
func (c *RSOC) Forward(dst, v []float64) { c.plain.Forward(dst, turn(c.ds, v, c.beta)) }

// Backward implements Cone.
func (c *RSOC) Backward(dz, hdz, y []float64) {
	c.plain.Backward(dz, hdz, y)
	unturn(dz, 1/c.beta)
	unturn(hdz, c.beta)
}

// Target implements Cone.
func (c *RSOC) Target(r, s, z, ds, dz []float64, mu, weight float64) {
	s, z = c.pair(s, z)
	c.plain.Target(r, s, z, turn(c.ds, ds, c.beta), turn(c.dz, dz, 1/c.beta), mu, weight)
	unturn(r, c.beta)
}

// Step implements Cone.
func (c *RSOC) Step(s, z, ds, dz []float64, limit float64) float64 {
	s, z = c.pair(s, z)
	return c.plain.Step(s, z, turn(c.ds, ds, c.beta), turn(c.dz, dz, 1/c.beta), limit)
}

// Central implements Cone.
func (c *RSOC) Central(s, z []float64, least float64) bool {
	s, z = c.pair(s, z)
	return c.plain.Central(s, z, least)
}

// WideRSOC is the rotated cone in the sparse form. Its own rows stay as they are, and β
// moves into D and the border.
type WideRSOC struct {
	*RSOC
	wide *WideSOC
}

// NewWideRSOC returns the sparse form of the rotated cone of the given dimension.
func NewWideRSOC(dim int) WideRSOC {
	wide := NewWideSOC(dim)
	return WideRSOC{newRSOC(wide), wide}
}

// Border implements Wide.
func (c WideRSOC) Border(row, column []float64) {
	c.wide.Border(row, column)
	unturn(row, 1/c.beta)
	unturn(column, c.beta)
}

// Diagonal implements Cone.
func (c WideRSOC) Diagonal(d []float64) {
	c.wide.Diagonal(d)
	d[0] /= c.beta * c.beta
	d[1] *= c.beta * c.beta
}

// Forward implements Cone.
func (c WideRSOC) Forward(dst, v []float64) {
	c.RSOC.Forward(dst, v)
	dst[0], dst[1] = v[0], v[1]
}

// Backward implements Cone.
func (c WideRSOC) Backward(dz, hdz, y []float64) { c.RSOC.Backward(dz, hdz, turn(c.dz, y, 1/c.beta)) }

// withinRSOC is Within for the rotated cone.
func withinRSOC(v, slack []float64, tol float64) bool {
	a, b := v[0]+tol*slack[0], v[1]+tol*slack[1]
	return a >= 0 && b >= 0 && 2*a*b >= shrunkSquares(v[2:], slack[2:], tol)
}
