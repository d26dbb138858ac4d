package detect

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// maxEigenOrder is the most variables of an indefinite form whose eigenvalues are sought.
	maxEigenOrder = 400
	// eigenTolerance is the size, relative to the largest, below which an eigenvalue is zero.
	eigenTolerance = 1e-12
	// nappeTolerance is the rounding error allowed in the test that a bound picks one half of a double cone.
	nappeTolerance = 1e-9
)

// hyperbolic is the quadratic Σ roots² − u·v, with u and v nonnegative wherever it is at most zero.
type hyperbolic struct {
	roots []model.Expr
	u, v  model.Expr
}

// asHyperbolic recognises a quadratic with one negative eigenvalue, once it is made
// homogeneous. Where it is at most zero is a double cone, of which a sign must pick one half.
func (p *prover) asHyperbolic(e model.Expr) (hyperbolic, bool) {
	if e.IsAffine() || !isQuadratic(e) {
		return hyperbolic{}, false
	}
	if h, ok := p.writtenHyperbolic(e); ok {
		return h, true
	}
	return p.diagonalised(e)
}

// writtenHyperbolic takes one product, or one negative square, as it was written.
func (p *prover) writtenHyperbolic(e model.Expr) (hyperbolic, bool) {
	for k, t := range e.Calls {
		pairs := pairsOf(exprOf(t))
		if len(pairs) != 1 || pairs[0].isPositiveSquare() {
			continue
		}
		rest := e
		rest.Calls = slices.Delete(slices.Clone(e.Calls), k, k+1)
		roots, ok := p.rootsOf(rest)
		if !ok {
			break
		}
		odd := pairs[0]
		u := odd.u.Scale(math.Sqrt(math.Abs(odd.coef)))
		v := u
		if odd.v != nil {
			v = odd.v.Scale(-odd.coef / math.Sqrt(math.Abs(odd.coef)))
		}
		// Where u·v is positive, or one of them is, the sign of one gives that of the other.
		apart := slices.ContainsFunc(roots, func(r model.Expr) bool { return r.IsConstant() && r.Const != 0 })
		for _, side := range []float64{1, -1} {
			a, b := p.rangeOf(u).Scale(side).Lo, p.rangeOf(v).Scale(side).Lo
			if min(a, b) >= 0 || max(a, b) > 0 || apart && max(a, b) >= 0 {
				return hyperbolic{roots, u.Scale(side), v.Scale(side)}, true
			}
		}
		break
	}
	return hyperbolic{}, false
}

// spectrum is a homogeneous quadratic form in vars and a last coordinate that is 1, in
// its eigenvectors after each coordinate has been multiplied by its scale.
type spectrum struct {
	vars          []model.Var
	scale, values []float64
	vectors       mat.Dense
	// zero is the size below which an eigenvalue counts as zero.
	zero float64
}

func spectrumOf(e model.Expr) (*spectrum, bool) {
	s := &spectrum{vars: variablesOf(e)}
	n := len(s.vars)
	if n > maxEigenOrder {
		return nil, false
	}
	entries, rest, ok := multiplyOut(pairsOf(e), affinePart(e))
	if !ok {
		return nil, false
	}
	place := func(v model.Var) int { i, _ := slices.BinarySearch(s.vars, v); return i }
	form := mat.NewSymDense(n+1, nil)
	for _, t := range entries {
		if t.i != t.j {
			t.coef /= 2
		}
		form.SetSym(place(t.i), place(t.j), t.coef)
	}
	for _, t := range rest.Linear {
		form.SetSym(place(t.Var), n, t.Coef/2)
	}
	form.SetSym(n, n, rest.Const)
	s.scale = equilibrate(form)
	var eigen mat.EigenSym
	if !isFinite(mat.Sum(form)) || !eigen.Factorize(form, true) {
		return nil, false
	}
	eigen.VectorsTo(&s.vectors)
	s.values = eigen.Values(nil)
	s.zero = eigenTolerance * floats.Norm(s.values, math.Inf(1))
	return s, true
}

// equilibrate scales a form by Ruiz's method until each row's largest entry is near 1, so
// that a small eigenvalue is not a matter of units. It returns the scale of each coordinate.
func equilibrate(form *mat.SymDense) []float64 {
	const passes = 8
	n := form.SymmetricDim()
	scale, step := slices.Repeat([]float64{1}, n), make([]float64, n)
	for range passes {
		for i := range n {
			step[i] = math.Sqrt(floats.Norm(mat.Row(nil, i, form), math.Inf(1)))
			if step[i] == 0 {
				step[i] = 1
			}
		}
		for i := range n {
			for j := range i + 1 {
				form.SetSym(j, i, form.At(j, i)/(step[i]*step[j]))
			}
		}
		floats.Mul(scale, step)
	}
	return scale
}

// axis is the affine expression whose square, with the sign of eigenvalue k, is its term of the form.
func (s *spectrum) axis(k int) model.Expr {
	var sum model.Sum
	length := math.Sqrt(math.Abs(s.values[k]))
	for i, scale := range s.scale {
		switch component := s.vectors.At(i, k); {
		case math.Abs(component) < roundoff:
		case i < len(s.vars):
			sum.AddTerm(length*component*scale, s.vars[i])
		default:
			sum.AddConstant(length * component * scale)
		}
	}
	return sum.Expr()
}

// coordinates writes coordinate i as a combination of the axes, if the form can see all of it.
func (s *spectrum) coordinates(i int) ([]float64, bool) {
	along := make([]float64, len(s.values))
	for k, value := range s.values {
		if component := s.vectors.At(i, k); math.Abs(value) > s.zero {
			along[k] = component / (s.scale[i] * math.Sqrt(math.Abs(value)))
		} else if math.Abs(component) > nappeTolerance {
			return nil, false
		}
	}
	return along, true
}

func (p *prover) diagonalised(e model.Expr) (hyperbolic, bool) {
	s, ok := spectrumOf(e)
	if !ok || s.values[0] >= -s.zero || s.values[1] < -s.zero {
		return hyperbolic{}, false
	}
	var h hyperbolic
	for k, value := range s.values {
		if value > s.zero {
			h.roots = append(h.roots, s.axis(k))
		}
	}
	side := p.signOf(s.axis(0))
	for i := 0; side == 0 && i < len(s.vars); i++ {
		r := p.variableRange(s.vars[i])
		side = s.nappe(i, 1, r.Lo)
		if side == 0 {
			side = s.nappe(i, -1, r.Hi)
		}
	}
	h.u = s.axis(0).Scale(side)
	h.v = h.u
	return h, side != 0
}

// nappe returns the sign of the negative axis that follows from side·(x − bound) ≥ 0 for
// variable i, or 0. One follows if that expression, eased by some slack ≥ 0, lies inside
// the dual cone, or on its edge with a positive slack.
func (s *spectrum) nappe(i int, side, bound float64) float64 {
	h, seen := s.coordinates(i)
	if !seen || !isFinite(bound) {
		return 0
	}
	form := func(a, b []float64) float64 { return 2*a[0]*b[0] - floats.Dot(a, b) }
	floats.Scale(side, h)
	one, seen := s.coordinates(len(s.vars))
	if !seen {
		// Without the constant only the bound x ≥ 0 itself can be used.
		if side*bound < 0 {
			return 0
		}
		one = make([]float64, len(h))
	}
	floats.AddScaled(h, -side*bound, one)
	if form(h, h) > nappeTolerance*floats.Dot(h, h) {
		return math.Copysign(1, h[0])
	}
	slack := -form(h, one) / form(one, one)
	if form(one, one) >= 0 || !(slack > nappeTolerance*floats.Norm(h, 2)/floats.Norm(one, 2)) {
		return 0
	}
	floats.AddScaled(h, slack, one)
	if form(h, h) >= -roundoff*floats.Dot(h, h) && h[0] != 0 {
		return math.Copysign(1, h[0])
	}
	return 0
}

// hyperbolicSet states a quadratic constraint with one negative eigenvalue as a cone.
func (p *prover) hyperbolicSet(g model.Expr, equal bool) []restated {
	if equal {
		return nil
	}
	h, ok := p.asHyperbolic(g)
	const why = "the quadratic has one negative eigenvalue, and the signs pick one half of its double cone"
	switch {
	case !ok:
		return nil
	case len(h.roots) == 0:
		return []restated{{guard.Of(h.u).Minus(h.v), h.u.Power(-1), why}}
	case sameExpr(h.u, h.v):
		return []restated{{call(model.Norm, h.roots, 2).Minus(h.u), h.u.Scale(2).Power(-1), why}}
	}
	return []restated{{squaresOver(h.roots, h.u).Minus(h.v), h.u.Power(-1), why}}
}

// rootOfHyperbolic finds the concave √(u·v − Σ squares).
func (p *prover) rootOfHyperbolic(c *model.Call) (model.Expr, bool) {
	if c.Func != model.Pow || math.Abs(c.Params[0]) >= 1 {
		return model.Expr{}, false
	}
	h, ok := p.asHyperbolic(c.Args[0].Scale(-1))
	if !ok {
		return model.Expr{}, false
	}
	args := append([]model.Expr{h.u.Plus(h.v).Scale(0.5)}, h.roots...)
	if !sameExpr(h.u, h.v) {
		args = append(args, h.u.Minus(h.v).Scale(0.5))
	}
	return leg.Of(args...).Power(2 * c.Params[0]), true
}
