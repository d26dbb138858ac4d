package cone

// Zero is the cone {0} of the given dimension, whose dual is the whole space: equalities.
type Zero int

// Dim implements Cone.
func (c Zero) Dim() int { return int(c) }

// Degree implements Cone.
func (Zero) Degree() int { return 0 }

// Start implements Cone.
func (Zero) Start(s, z []float64) { clear(s); clear(z) }

// Scale implements Cone.
func (Zero) Scale(_, _ []float64) bool { return true }

// Diagonal implements Cone.
func (Zero) Diagonal(d []float64) { clear(d) }

// Forward implements Cone.
func (Zero) Forward(dst, v []float64) { copy(dst, v) }

// Backward implements Cone.
func (Zero) Backward(dz, hdz, y []float64) { copy(dz, y); clear(hdz) }

// Target implements Cone.
func (Zero) Target(r, _, _, _, _ []float64, _, _ float64) { clear(r) }

// Step implements Cone.
func (Zero) Step(_, _, _, _ []float64, limit float64) float64 { return limit }

// Central implements Cone.
func (Zero) Central(_, _ []float64, _ float64) bool { return true }

// Orthant is the cone of nonnegative vectors: inequalities. Its T is the identity.
type Orthant struct {
	ratio []float64 // s/z
}

// NewOrthant returns the orthant of the given dimension.
func NewOrthant(dim int) *Orthant { return &Orthant{make([]float64, dim)} }

// Dim implements Cone.
func (c *Orthant) Dim() int { return len(c.ratio) }

// Degree implements Cone.
func (c *Orthant) Degree() int { return len(c.ratio) }

// Start implements Cone.
func (*Orthant) Start(s, z []float64) {
	for i := range s {
		s[i], z[i] = 1, 1
	}
}

// Scale implements Cone.
func (c *Orthant) Scale(s, z []float64) bool {
	for i := range c.ratio {
		if !(s[i] > 0 && z[i] > 0) {
			return false
		}
		c.ratio[i] = s[i] / z[i]
	}
	return true
}

// Diagonal implements Cone.
func (c *Orthant) Diagonal(d []float64) { copy(d, c.ratio) }

// Forward implements Cone.
func (*Orthant) Forward(dst, v []float64) { copy(dst, v) }

// Backward implements Cone.
func (c *Orthant) Backward(dz, hdz, y []float64) {
	for i, h := range c.ratio {
		dz[i], hdz[i] = y[i], h*y[i]
	}
}

// Target implements Cone with Mehrotra's corrector.
func (*Orthant) Target(r, s, z, ds, dz []float64, mu, weight float64) {
	for i := range r {
		r[i] = s[i] + (weight*ds[i]*dz[i]-mu)/z[i]
	}
}

// Step implements Cone.
func (*Orthant) Step(s, z, ds, dz []float64, limit float64) float64 {
	for i := range s {
		if s[i]+limit*ds[i] < 0 {
			limit = -s[i] / ds[i]
		}
		if z[i]+limit*dz[i] < 0 {
			limit = -z[i] / dz[i]
		}
	}
	return limit
}

// Central implements Cone.
func (*Orthant) Central(s, z []float64, least float64) bool {
	for i := range s {
		if !(s[i] > 0 && s[i]*z[i] > least) {
			return false
		}
	}
	return true
}
