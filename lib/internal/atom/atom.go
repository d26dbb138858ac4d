// Package atom states what is known of each function that a model can call. An atom
// holds facts about numbers and nothing else; the rules that use them live elsewhere.
//
// Throughout, x holds a call's arguments and p its constant parameters.
package atom

// Atom is one function.
type Atom struct {
	// Value evaluates the function: NaN outside its domain, and its limit on the edge.
	Value func(x, p []float64) float64
	// Gradient writes the partial derivatives to dst; at a kink, those of one of the
	// pieces that meet there or of a plane between them.
	Gradient func(dst, x, p []float64)
	// Range encloses the values taken where the box x meets the domain.
	Range func(x []Interval, p []float64) Interval
	// Domain tells what argument i of n must satisfy.
	Domain func(i, n int, p []float64) Domain
	// Curvature is the shape that Cone describes, if the function has it on the box x,
	// and otherwise Unknown. It is never Unknown on one box and known on a larger one.
	Curvature func(x []Interval, p []float64) Curvature
	// Slope tells how the function moves with argument i on the box x. Outside its domain
	// a convex function counts as +∞ and a concave one as −∞, so that a slope is all that
	// the composition rule needs.
	Slope func(i int, x []Interval, p []float64) Slope
	// Inverse, where it is not nil, undoes a function of one argument that is strictly
	// monotone, on the nonnegatives at least. It is NaN or infinite for a value never taken.
	Inverse func(y float64, p []float64) float64
	// Cone states f(x) ≤ t for a convex function and t ≤ f(x) for a concave one, domain included.
	Cone func(b Builder, t Handle, x []Handle, p []float64)
}

// Curvature is what is known of a function's shape.
type Curvature int8

// The curvatures.
const (
	Unknown Curvature = iota
	Affine
	Convex
	Concave
)

func (c Curvature) String() string {
	return [...]string{"neither convex nor concave", "affine", "convex", "concave"}[c]
}

// Times returns the curvature of k times a function that has curvature c.
func (c Curvature) Times(k float64) Curvature {
	if k < 0 && c >= Convex {
		return Convex + Concave - c
	}
	return c
}

// Slope is the direction in which a function moves as one argument grows.
type Slope int8

// The slopes. Neither is strict.
const (
	Falling Slope = iota - 1
	Mixed
	Rising
)

// Domain is a condition on an argument.
type Domain uint8

// The domains. Nonnegative includes the edge, where a function may be infinite.
const (
	Anything Domain = iota
	Nonnegative
	Nonzero
	// Joint marks arguments that share one condition, such as the entries of a semidefinite matrix,
	// and the argument of a smooth function that has a domain of its own.
	Joint
)

// Lookup returns the function with this name, or nil.
func Lookup(name string) *Atom { return table[name] }

var table = withSmooth(map[string]*Atom{
	"mul":           &mul,
	"pow":           &pow,
	"exp":           &exp,
	"log":           &log,
	"abs":           &abs,
	"entropy":       &entropy,
	"softplus":      &softplus,
	"cosh":          cosh(),
	"huber":         &huber,
	"rel_entropy":   &relEntropy,
	"max":           &maximum,
	"min":           &minimum,
	"norm":          &norm,
	"logsumexp":     &logSumExp,
	"geomean":       &powers,
	"harmonic_mean": &harmonicMean,
	"sum_largest":   &sumLargest,
	"quad_over_lin": &quadOverLin,
	"lambda_max":    &lambdaMax,
	"lambda_min":    &lambdaMin,
	"logdet":        &logDet,
	"nuclear_norm":  &nuclearNorm,
	"spectral_norm": &spectralNorm,
	"matrix_frac":   &matrixFrac,

	// The language has no name for these: cone detection finds them in plain algebra.
	"powers":    &powers,
	"power_sum": &powerSum,
	"x_exp":     &xExp,
	"leg":       &leg,
	"guard":     &guard,
})

func anywhere(int, int, []float64) Domain       { return Anything }
func onNonnegatives(int, int, []float64) Domain { return Nonnegative }

func convex([]Interval, []float64) Curvature  { return Convex }
func concave([]Interval, []float64) Curvature { return Concave }

func rising(int, []Interval, []float64) Slope { return Rising }
func mixed(int, []Interval, []float64) Slope  { return Mixed }

// withMagnitude is the slope of a function that rises with the size of each argument.
func withMagnitude(i int, x []Interval, _ []float64) Slope { return Slope(x[i].Sign()) }
