// Package cone holds the geometry of each cone: membership of the cone and of its dual,
// and the scaling, corrector and step length that an interior-point method asks for.
//
// Membership (member.go) speaks the conventions of package conic. The Cone interface
// speaks those of the method: a matrix has its off-diagonal entries multiplied by √2.
package cone

// Cone is one cone's share of a primal-dual interior-point method, for a slack s inside
// the cone and a multiplier z inside its dual. The method's step satisfies
//
//	ds + H dz = −r
//
// where the scaling H is positive definite with H z = s. Near a solution H has
// eigenvalues of order μ and 1/μ, and writing it out would lose the small ones. So it is
// only ever held as H⁻¹ = Tᵀ D⁻¹ T with T well conditioned and D diagonal: in the
// coordinates T, every cone looks like a set of linear inequalities.
//
// A Cone allocates nothing once it is made. It keeps the scaling of one pair (s, z) and is
// not safe for concurrent use.
type Cone interface {
	// Dim is the length of s and z.
	Dim() int
	// Degree is the barrier parameter: ⟨s, z⟩ = Degree·μ on the central path.
	Degree() int
	// Start sets s and z to the central pair with μ = 1.
	Start(s, z []float64)
	// Scale computes T and D. It reports false if s or z is not in the interior.
	Scale(s, z []float64) bool
	// Diagonal writes D.
	Diagonal(d []float64)
	// Forward writes T v.
	Forward(dst, v []float64)
	// Backward writes dz = Tᵀy and hdz = H dz = T⁻¹ D y.
	Backward(dz, hdz, y []float64)
	// Target writes the r that aims at the central point of parameter mu, with weight
	// times the higher-order correction for the predictor step (ds, dz).
	Target(r, s, z, ds, dz []float64, mu, weight float64)
	// Step returns the longest step, up to limit, that keeps s and z in their cones.
	Step(s, z, ds, dz []float64, limit float64) float64
	// Central reports whether s and z are in the interior with their complementary
	// products, which on the central path are all μ, above the positive number least.
	Central(s, z []float64, least float64) bool
}

func dot(a, b []float64) float64 {
	sum := 0.0
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}
