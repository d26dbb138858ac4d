package cone

import "math"

const (
	// offCentre is the least μ·μ̃ − 1 at which the second secant equation rises above rounding.
	offCentre = 1e-6
	// stepBisections finds a step to about 2⁻¹² of its length.
	stepBisections = 12
)

// shape is what differs between the exponential and the power cone. Both have a barrier
//
//	F(s) = −Σ log(h(s₁, s₂) ∓ s₃) − w₁ log s₁ − w₂ log s₂
//
// of degree 3, with h concave and homogeneous and one or two faces in the sum.
type shape interface {
	centre() vec3
	inside(s vec3) bool
	insideDual(z vec3) bool
	// expand describes the barrier at an interior s.
	expand(s vec3) barrier
	// shadow returns the s̃ with −F′(s̃) = z, for z inside the dual cone.
	shadow(z vec3) vec3
}

// barrier is F at one point. There h″ = −curve·vvᵀ with v = (1/s₁, −1/s₂, 0).
type barrier struct {
	faces   int
	normal  [2]vec3    // each face's gradient over its value
	pull    [2]float64 // curve over each face's value
	bend    [2]float64 // the gradient of log(curve)
	weight  [2]float64
	inverse [2]float64 // 1/s₁ and 1/s₂
}

// shadow returns z̃ = −F′(s).
func (b *barrier) shadow() vec3 {
	sum := b.normal[0].plus(1, b.normal[1])
	return vec3{sum[0] + b.weight[0]*b.inverse[0], sum[1] + b.weight[1]*b.inverse[1], sum[2]}
}

// hessian returns vectors whose outer products sum to F″(s).
func (b *barrier) hessian() [5]vec3 {
	k := math.Sqrt(b.pull[0] + b.pull[1])
	return [5]vec3{
		b.normal[0], b.normal[1],
		{k * b.inverse[0], -k * b.inverse[1], 0},
		{math.Sqrt(b.weight[0]) * b.inverse[0], 0, 0},
		{0, math.Sqrt(b.weight[1]) * b.inverse[1], 0},
	}
}

// third returns F‴(s)[u, w].
func (b *barrier) third(u, w vec3) (sum vec3) {
	i0, i1 := b.inverse[0], b.inverse[1]
	v := vec3{i0, -i1, 0}
	vu, vw := v.dot(u), v.dot(w)
	twist := vec3{
		b.bend[0]*vu*vw - (u[0]*vw+w[0]*vu)*i0*i0,
		b.bend[1]*vu*vw + (u[1]*vw+w[1]*vu)*i1*i1,
	}
	for f := range b.faces {
		n, pull := b.normal[f], b.pull[f]
		nu, nw := n.dot(u), n.dot(w)
		sum = sum.plus(-2*nu*nw-pull*vu*vw, n).plus(-pull*(nu*vw+nw*vu), v).plus(pull, twist)
	}
	sum[0] -= 2 * b.weight[0] * u[0] * w[0] * i0 * i0 * i0
	sum[1] -= 2 * b.weight[1] * u[1] * w[1] * i1 * i1 * i1
	return sum
}

// Nonsymmetric is an exponential or a power cone, with the primal-dual scaling and the
// third-order corrector of Dahl and Andersen (Mathematical Programming 194, 2022).
type Nonsymmetric struct {
	shape   shape
	barrier barrier
	hessian triangle // F″(s)
	scaling triangle // H⁻¹
	centre  vec3     // s̃
}

// Dim implements Cone.
func (*Nonsymmetric) Dim() int { return 3 }

// Degree implements Cone.
func (*Nonsymmetric) Degree() int { return 3 }

// Start implements Cone.
func (c *Nonsymmetric) Start(s, z []float64) {
	centre := c.shape.centre()
	copy(s, centre[:])
	copy(z, centre[:])
}

// Scale implements Cone. H⁻¹ is the BFGS update of μF″(s) that maps s to z and s̃ to z̃.
func (c *Nonsymmetric) Scale(slack, multiplier []float64) bool {
	s, z := vec3(slack), vec3(multiplier)
	if !c.shape.inside(s) || !c.shape.insideDual(z) {
		return false
	}
	c.barrier = c.shape.expand(s)
	hessian := c.barrier.hessian()
	scratch := hessian
	mu := s.dot(z) / 3
	if !c.hessian.factor(scratch[:]) || !(mu > 0) {
		return false
	}
	sShadow, zShadow := c.shape.shadow(z), c.barrier.shadow()
	ds, dz := s.plus(-mu, sShadow), z.plus(-mu, zShadow)
	terms := [6]vec3{z.times(1 / math.Sqrt(3*mu))}
	noise := 1e-14 * (math.Abs(s[0]*z[0]) + math.Abs(s[1]*z[1]) + math.Abs(s[2]*z[2]))
	if product := ds.dot(dz); product > 3*mu*offCentre+noise {
		axis := s.cross(ds)
		terms[1] = dz.times(1 / math.Sqrt(product))
		terms[2] = axis.times(math.Sqrt(mu / c.hessian.inverseForm(axis)))
		if c.centre = sShadow; c.scaling.factor(terms[:3]) {
			return true
		}
		terms[0] = z.times(1 / math.Sqrt(3*mu))
	}
	for i, v := range hessian {
		terms[i+1] = v.plus(-v.dot(s)/3, zShadow).times(math.Sqrt(mu))
	}
	ok := c.scaling.factor(terms[:])
	c.centre = sShadow
	return ok
}

// Diagonal implements Cone.
func (c *Nonsymmetric) Diagonal(d []float64) { copy(d, c.scaling.d[:]) }

// Forward implements Cone.
func (c *Nonsymmetric) Forward(dst, v []float64) { *(*vec3)(dst) = c.scaling.forward(v) }

// Backward implements Cone.
func (c *Nonsymmetric) Backward(dz, hdz, y []float64) {
	c.scaling.transposed(dz, y)
	c.scaling.backward(hdz, y)
}

// Target implements Cone: r = s − mu·s̃ − weight·H F‴[ds, F″⁻¹dz]/2.
func (c *Nonsymmetric) Target(r, s, _, ds, dz []float64, mu, weight float64) {
	correction := c.scaling.solve(c.barrier.third(vec3(ds), c.hessian.solve(vec3(dz))))
	*(*vec3)(r) = vec3(s).plus(-mu, c.centre).plus(-weight/2, correction)
}

// Step implements Cone by bisection.
func (c *Nonsymmetric) Step(s, z, ds, dz []float64, limit float64) float64 {
	inside := func(step float64) bool {
		return c.shape.inside(vec3(s).plus(step, vec3(ds))) && c.shape.insideDual(vec3(z).plus(step, vec3(dz)))
	}
	if inside(limit) {
		return limit
	}
	low := limit / 2
	for !inside(low) {
		if limit, low = low, low/2; !(low > 1e-12) {
			return 0
		}
	}
	for range stepBisections {
		if middle := (low + limit) / 2; inside(middle) {
			low = middle
		} else {
			limit = middle
		}
	}
	return low
}

// Central implements Cone: the measure is 1/μ̃ = 3/⟨s̃, z̃⟩.
func (c *Nonsymmetric) Central(slack, multiplier []float64, least float64) bool {
	s, z := vec3(slack), vec3(multiplier)
	if !c.shape.inside(s) || !c.shape.insideDual(z) {
		return false
	}
	b := c.shape.expand(s)
	return least*c.shape.shadow(z).dot(b.shadow()) < 3
}
