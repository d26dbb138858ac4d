package cone

import "math"

// SOC is the second-order cone with Nesterov–Todd scaling H = W². W has the eigenvalues
// ηρ along u = (1, axis)/√2 and η/ρ along v = (1, −axis)/√2, and η on the rest.
// T is the orthogonal matrix with rows u, v and a Householder basis of the rest.
type SOC struct {
	eta, rho     float64
	axis         []float64
	sign, mirror float64   // of the reflection: the sign of axis[0], and 1/(1 + |axis[0]|)
	lambda       []float64 // W z
	detLambda    float64
	detZ         float64
	a, b         []float64 // scratch
}

// NewSOC returns the second-order cone of the given dimension, at least 2.
func NewSOC(dim int) *SOC {
	store := make([]float64, 4*dim)
	return &SOC{axis: store[:dim-1], lambda: store[dim : 2*dim], a: store[2*dim : 3*dim], b: store[3*dim:]}
}

// Dim implements Cone.
func (c *SOC) Dim() int { return len(c.lambda) }

// Degree implements Cone.
func (*SOC) Degree() int { return 1 }

// Start implements Cone.
func (*SOC) Start(s, z []float64) {
	clear(s)
	clear(z)
	s[0], z[0] = 1, 1
}

// socDet is v₀² − ‖v₁…‖², or zero outside the cone.
func socDet(v []float64) float64 {
	tail := math.Sqrt(dot(v[1:], v[1:]))
	if !(v[0] > tail) {
		return 0
	}
	return (v[0] - tail) * (v[0] + tail)
}

// Scale implements Cone.
func (c *SOC) Scale(s, z []float64) bool {
	c.detZ = socDet(z)
	ns, nz := math.Sqrt(socDet(s)), math.Sqrt(c.detZ)
	if !(ns > 0 && nz > 0) {
		return false
	}
	c.eta, c.detLambda = math.Sqrt(ns/nz), ns*nz
	is, iz := 1/ns, 1/nz
	gamma := math.Sqrt((1 + max(1, dot(s, z)*is*iz)) / 2)
	s0, z0, size := s[0]*is, z[0]*iz, math.Sqrt(c.detLambda)
	c.lambda[0] = gamma * size
	mix := size / (s0 + z0 + 2*gamma)
	for i := range c.axis {
		si, zi := s[i+1]*is, z[i+1]*iz
		c.axis[i] = si - zi
		c.lambda[i+1] = mix * ((gamma+z0)*si + (gamma+s0)*zi)
	}
	length := math.Sqrt(dot(c.axis, c.axis))
	if length < 1e-100 {
		clear(c.axis)
		c.axis[0], length = 1e-100, 1e-100
	}
	for i := range c.axis {
		c.axis[i] /= length
	}
	length /= 2 * gamma
	c.rho = length + math.Sqrt(1+length*length)
	c.sign, c.mirror = math.Copysign(1, c.axis[0]), 1/(1+math.Abs(c.axis[0]))
	return true
}

// Diagonal implements Cone.
func (c *SOC) Diagonal(d []float64) {
	e, r := c.eta*c.eta, c.rho*c.rho
	for i := range d {
		d[i] = e
	}
	d[0], d[1] = e*r, e/r
}

// Forward implements Cone. The reflection swaps axis with −sign·e₁.
func (c *SOC) Forward(dst, v []float64) {
	axis := c.axis
	head, tail := v[0], v[1:][:len(axis)]
	along := dot(axis, tail)
	k := (along + c.sign*tail[0]) * c.mirror
	for i := 1; i < len(axis); i++ {
		dst[i+1] = tail[i] - k*axis[i]
	}
	dst[0], dst[1] = (head+along)*(1/math.Sqrt2), (head-along)*(1/math.Sqrt2)
}

// Backward implements Cone.
func (c *SOC) Backward(dz, hdz, y []float64) {
	axis, e, r := c.axis, c.eta*c.eta, c.rho*c.rho
	up, down := y[0]*(1/math.Sqrt2), y[1]*(1/math.Sqrt2)
	along, scaledAlong := up-down, e*(r*up-down/r)
	dz[0], hdz[0] = up+down, e*(r*up+down/r)
	k := dot(axis[1:], y[2:]) * c.mirror
	for i, a := range axis {
		rest := -k * (a + c.sign)
		if i > 0 {
			rest = y[i+1] - k*a
		}
		dz[i+1], hdz[i+1] = rest+along*a, e*rest+scaledAlong*a
	}
}

// stretch writes the multiple of v by the matrix with W's eigenvectors and the
// eigenvalues eta·rho, eta/rho and eta. dst may be v.
func (c *SOC) stretch(dst, v []float64, eta, rho float64) {
	along := dot(c.axis, v[1:])
	up, down := rho*(v[0]+along)/2, (v[0]-along)/(2*rho)
	dst[0] = eta * (up + down)
	for i, a := range c.axis {
		dst[i+1] = eta * (v[i+1] + (up-down-along)*a)
	}
}

// Target implements Cone: r = s − mu·z⁻¹ + weight·W(λ \ (W⁻¹ds ∘ W dz)) in the Jordan algebra.
func (c *SOC) Target(r, s, z, ds, dz []float64, mu, weight float64) {
	a, b, lambda := c.a, c.b, c.lambda
	c.stretch(a, ds, 1/c.eta, 1/c.rho)
	c.stretch(b, dz, c.eta, c.rho)
	head := dot(a, b)
	for i := 1; i < len(a); i++ {
		a[i] = a[0]*b[i] + b[0]*a[i]
	}
	a[0] = (lambda[0]*head - dot(lambda[1:], a[1:])) / c.detLambda
	for i := 1; i < len(a); i++ {
		a[i] = (a[i] - a[0]*lambda[i]) / lambda[0]
	}
	c.stretch(a, a, weight*c.eta, c.rho)
	k := mu / c.detZ
	r[0] = s[0] - k*z[0] + a[0]
	for i := 1; i < len(a); i++ {
		r[i] = s[i] + k*z[i] + a[i]
	}
}

// Step implements Cone.
func (*SOC) Step(s, z, ds, dz []float64, limit float64) float64 {
	return socStep(z, dz, socStep(s, ds, limit))
}

// socStep maps v to the cone's axis by an automorphism, where the step is a plain ratio.
func socStep(v, dv []float64, limit float64) float64 {
	tail := 0.0
	for i := 1; i < len(v); i++ {
		end := v[i] + limit*dv[i]
		tail += end * end
	}
	if end := v[0] + limit*dv[0]; end > 0 && end*end > tail {
		return limit
	}
	size := math.Sqrt(socDet(v))
	if size == 0 {
		return 0
	}
	head := (v[0]*dv[0] - dot(v[1:], dv[1:])) / size
	k := (head + dv[0]) / (v[0] + size)
	tail = 0
	for i := 1; i < len(v); i++ {
		d := dv[i] - k*v[i]
		tail += d * d
	}
	if rate := math.Sqrt(tail) - head; rate*limit > size {
		return size / rate
	}
	return limit
}

// Central implements Cone: the eigenvalues of λ∘λ.
func (*SOC) Central(s, z []float64, least float64) bool {
	det, mean := socDet(s)*socDet(z), dot(s, z)
	return mean > 0 && det > least*(mean+math.Sqrt(max(0, mean*mean-det)))
}

// withinSOC is Within for the second-order cone.
func withinSOC(v, slack []float64, tol float64) bool {
	return v[0]+tol*slack[0] >= math.Sqrt(shrunkSquares(v[1:], slack[1:], tol))
}

// shrunkSquares is the least sum of squares within tol·slack of v.
func shrunkSquares(v, slack []float64, tol float64) float64 {
	sum := 0.0
	for i, e := range v {
		e = max(0, math.Abs(e)-tol*slack[i])
		sum += e * e
	}
	return sum
}
