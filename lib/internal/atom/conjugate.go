package atom

import "math"

// DualBuilder receives a conjugate, whose domain may hold equations.
type DualBuilder interface {
	Builder
	// Equal states a = b.
	Equal(a, b Handle)
}

// A Conjugate states that y lies in the domain of g*(y) = sup x·y − g(x) and returns something that
// is at least g*(y). Here g is the function if that is convex, and its negative if it is concave.
type Conjugate func(b DualBuilder, y []Handle, p []float64) Handle

// ConjugateOf returns the conjugate of the function with this name, or nil.
func ConjugateOf(name string) Conjugate { return conjugates[name] }

var conjugates = map[string]Conjugate{
	"exp": func(b DualBuilder, y []Handle, _ []float64) Handle { return minus(b, aboveXLogX(b, y[0]), y[0]) },
	"log": func(b DualBuilder, y []Handle, _ []float64) Handle {
		logarithm := b.Helper()
		b.Exp(b.Scale(-1, y[0]), b.One(), logarithm)
		return b.Scale(-1, b.Sum(logarithm, b.One()))
	},
	"entropy": func(b DualBuilder, y []Handle, _ []float64) Handle {
		t := b.Helper()
		b.Exp(t, b.One(), minus(b, y[0], b.One()))
		return t
	},
	"softplus": func(b DualBuilder, y []Handle, _ []float64) Handle {
		return b.Sum(aboveXLogX(b, y[0]), aboveXLogX(b, minus(b, b.One(), y[0])))
	},
	"logsumexp": func(b DualBuilder, y []Handle, _ []float64) Handle {
		b.Equal(b.Sum(y...), b.One())
		terms := make([]Handle, len(y))
		for i := range y {
			terms[i] = aboveXLogX(b, y[i])
		}
		return b.Sum(terms...)
	},
	"huber": func(b DualBuilder, y []Handle, p []float64) Handle {
		t := b.Helper()
		b.SOC(b.Scale(2*p[0], b.One()), y[0])
		b.RSOC(t, b.Scale(2, b.One()), y[0])
		return t
	},
	"abs":  func(b DualBuilder, y []Handle, _ []float64) Handle { return inDualBall(b, y, []float64{2}) },
	"norm": inDualBall,
	"pow":  powConjugate,
	"max":  func(b DualBuilder, y []Handle, _ []float64) Handle { return inSimplex(b, y, 1) },
	"min":  func(b DualBuilder, y []Handle, _ []float64) Handle { return inSimplex(b, scaled(b, -1, y), 1) },
	"sum_largest": func(b DualBuilder, y []Handle, p []float64) Handle {
		for _, share := range y {
			b.AtMost(share, b.One())
		}
		return inSimplex(b, y, min(max(p[0], 0), float64(len(y))))
	},
	"lambda_max": inSpectraplex,
	"lambda_min": func(b DualBuilder, y []Handle, p []float64) Handle { return inSpectraplex(b, scaled(b, -1, y), p) },
}

func scaled(b Builder, k float64, y []Handle) []Handle {
	out := make([]Handle, len(y))
	for i := range y {
		out[i] = b.Scale(k, y[i])
	}
	return out
}

func aboveXLogX(b Builder, x Handle) Handle {
	below := b.Helper()
	b.Exp(b.One(), x, below)
	return b.Scale(-1, below)
}

func inDualBall(b DualBuilder, y []Handle, p []float64) Handle {
	dual := 1.0
	if !math.IsInf(p[0], 1) {
		dual = p[0] / (p[0] - 1)
	}
	normCone(b, b.One(), y, []float64{dual})
	return b.Sum()
}

func inSimplex(b DualBuilder, y []Handle, total float64) Handle {
	for _, share := range y {
		b.Nonnegative(share)
	}
	b.Equal(b.Sum(y...), b.Scale(total, b.One()))
	return b.Sum()
}

// inSpectraplex holds a semidefinite matrix of trace 1. Off the diagonal, y counts an entry twice.
func inSpectraplex(b DualBuilder, y []Handle, p []float64) Handle {
	lower := scaled(b, 0.5, y)
	var diagonal []Handle
	for i := range int(p[0]) {
		at := i * (i + 3) / 2
		lower[at] = y[at]
		diagonal = append(diagonal, y[at])
	}
	b.PSD(lower)
	b.Equal(b.Sum(diagonal...), b.One())
	return b.Sum()
}

// powConjugate is a multiple of |y/p|^q, where 1/p + 1/q = 1.
func powConjugate(b DualBuilder, y []Handle, p []float64) Handle {
	power, q, t := p[0], p[0]/(p[0]-1), b.Helper()
	switch {
	case power > 1:
		b.Power([]Handle{t, b.One()}, []float64{1 / q, 1 - 1/q}, b.Scale(1/power, y[0]))
	case power < 0:
		b.Power([]Handle{b.Scale(1/power, y[0]), b.One()}, []float64{q, 1 - q}, t)
	default:
		b.Power([]Handle{t, b.Scale(-1/power, y[0])}, []float64{1 - power, power}, b.One())
		return b.Scale(1-power, t)
	}
	return b.Scale(power-1, t)
}
