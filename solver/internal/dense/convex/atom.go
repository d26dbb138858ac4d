package convex

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Shape names a convex function of a vector v of affine arguments.
type Shape uint8

// The shapes. Those up to LogSumExp are smooth. A gauge is the shortest move along a fixed
// interior direction that brings v into a cone; it is always the whole of its constraint.
const (
	Squares   Shape = iota // ‖v‖²
	Exp                    // exp(v₁)
	Softplus               // log(1 + exp(v₁))
	LogSumExp              // log Σ exp(vᵢ)
	Norm                   // ‖v‖
	Ball                   // ‖v‖, in a constraint that holds it below the radius Param
	ExpGauge               // for the exponential cone
	PowGauge               // for the power cone with exponent Param
	PSDGauge               // for the semidefinite cone; it has no Taylor expansion
)

// Atom is Weight times a shape.
type Atom struct {
	Args          []conic.Affine
	Weight, Param float64
	Shape         Shape
}

// Taylor is a shape's expansion in its arguments: the gradient is Slope, and the Hessian is
// diag(Diagonal) + Sigma·Axis·Axisᵀ.
type Taylor struct {
	Slope, Diagonal, Axis []float64
	Sigma                 float64
}

func (t *Taylor) reset(n int) {
	if cap(t.Slope) < n {
		t.Slope, t.Diagonal, t.Axis = make([]float64, n), make([]float64, n), make([]float64, n)
	}
	t.Slope, t.Diagonal, t.Axis, t.Sigma = t.Slope[:n], t.Diagonal[:n], t.Axis[:n], 0
}

// A norm shorter than apex is at its kink. One shorter than nearApex of its terms is given no
// curvature, which would pin a point there whether or not that is best.
const apex, nearApex = 1e-11, 1e-4

func (a *Atom) uses(v int32) bool {
	return slices.ContainsFunc(a.Args, func(arg conic.Affine) bool { return Coef(arg, v) != 0 })
}

// Value returns the shape at x, without its weight.
func (a *Atom) Value(x []float64) float64 {
	switch a.Shape {
	case Squares:
		return a.squares(x)
	case Norm, Ball:
		return math.Sqrt(a.squares(x))
	case Exp:
		return math.Exp(a.Args[0].Value(x))
	case Softplus:
		return logAddExp(0, a.Args[0].Value(x))
	case LogSumExp:
		sum := a.Args[0].Value(x)
		for _, arg := range a.Args[1:] {
			sum = logAddExp(sum, arg.Value(x))
		}
		return sum
	case PSDGauge:
		return a.psdGauge(x)
	}
	return a.tangent(x).value
}

func (a *Atom) squares(x []float64) float64 {
	sum := 0.0
	for i := range a.Args {
		v := a.Args[i].Value(x)
		sum += v * v
	}
	return sum
}

func logAddExp(a, b float64) float64 { return max(a, b) + math.Log(1+math.Exp(-math.Abs(a-b))) }

// Expand returns the shape at x, without its weight, and stores its expansion in t.
func (a *Atom) Expand(x []float64, t *Taylor) float64 {
	t.reset(len(a.Args))
	switch a.Shape {
	case Squares:
		sum := 0.0
		for i := range a.Args {
			v := a.Args[i].Value(x)
			sum += v * v
			t.Slope[i], t.Diagonal[i] = 2*v, 2
		}
		return sum
	case Norm, Ball:
		return a.expandNorm(x, t)
	case Exp:
		e := math.Exp(a.Args[0].Value(x))
		t.Slope[0], t.Diagonal[0] = e, e
		return e
	case Softplus:
		v := a.Args[0].Value(x)
		e := math.Exp(-math.Abs(v))
		p := 1 / (1 + e)
		t.Slope[0], t.Diagonal[0] = p, e*p*p
		if v < 0 {
			t.Slope[0] = e * p
		}
		return max(v, 0) + math.Log(1+e)
	case LogSumExp:
		value := a.Value(x)
		for i := range a.Args {
			p := math.Exp(a.Args[i].Value(x) - value)
			t.Slope[i], t.Diagonal[i], t.Axis[i] = p, p, p
		}
		t.Sigma = -1
		return value
	}
	g := a.tangent(x)
	copy(t.Slope, g.slope[:])
	copy(t.Axis, g.axis[:])
	clear(t.Diagonal)
	t.Sigma = g.sigma
	return g.value
}

// expandNorm gives a ball the curvature of its surface in every direction. That is the
// Hessian of the squared constraint, with which Newton's method does not overshoot from afar.
func (a *Atom) expandNorm(x []float64, t *Taylor) float64 {
	sum, size := 0.0, 0.0
	for i := range a.Args {
		t.Slope[i] = a.Args[i].Value(x)
		sum += t.Slope[i] * t.Slope[i]
		if a.Shape == Norm {
			for _, term := range a.Args[i].Terms {
				size += math.Abs(term.Coef * x[term.Var])
			}
		}
	}
	length, inverse := math.Sqrt(sum), 0.0
	if length > apex {
		inverse = 1 / length
	}
	curvature := 0.0
	if a.Shape == Ball {
		curvature = 1 / a.Param
	} else if length > nearApex*(1+size) {
		curvature, t.Sigma = inverse, -inverse
	}
	for i := range t.Slope {
		t.Slope[i] *= inverse
		t.Diagonal[i], t.Axis[i] = curvature, t.Slope[i]
	}
	return length
}

// least returns a lower bound on the shape given the variables' bounds.
func (a *Atom) least(lower, upper []float64) float64 {
	switch a.Shape {
	case Squares, Norm, Ball, Exp, Softplus:
		return 0
	case LogSumExp:
		least := math.Inf(-1)
		for _, arg := range a.Args {
			least = max(least, Least(arg, lower, upper))
		}
		return least
	}
	return math.Inf(-1)
}
