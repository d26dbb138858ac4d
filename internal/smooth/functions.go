package smooth

import (
	"math"

	"github.com/conic-gdp/gdp/internal/interval"
)

var sin = Function{
	Name:    "sin",
	Formula: math.Sin,
	Derivatives: func(x float64) (first, second float64) {
		s, c := math.Sincos(x)
		return c, -s
	},
	Domain: interval.Reals(), Values: interval.Of(-1, 1),
	First: Signs{math.Pi / 2, math.Pi, -1}, Second: Signs{0, math.Pi, -1},
	NL: 41, GAMS: [2]string{"sin(", ")"},
}

var cos = Function{
	Name:    "cos",
	Formula: math.Cos,
	Derivatives: func(x float64) (first, second float64) {
		s, c := math.Sincos(x)
		return -s, -c
	},
	Domain: interval.Reals(), Values: interval.Of(-1, 1),
	First: Signs{0, math.Pi, -1}, Second: Signs{math.Pi / 2, math.Pi, 1},
	NL: 46, GAMS: [2]string{"cos(", ")"},
}

var tan = Function{
	Name:    "tan",
	Formula: math.Tan,
	Derivatives: func(x float64) (first, second float64) {
		t := math.Tan(x)
		return 1 + t*t, 2 * t * (1 + t*t)
	},
	Domain: interval.Reals(), Values: interval.Reals(),
	First: always(1), Second: Signs{0, math.Pi / 2, 1}, Poles: Signs{At: math.Pi / 2, Period: math.Pi},
	NL: 38, GAMS: [2]string{"tan(", ")"},
}

// otherLeg is √(1 − x²), in a form that keeps its digits near ±1.
func otherLeg(x float64) float64 { return math.Sqrt((1 - x) * (1 + x)) }

// asinDerivatives stays finite on the edge of the domain.
func asinDerivatives(x float64) (first, second float64) {
	const offEdge = 1e-15
	first = 1 / max(otherLeg(x), offEdge)
	return first, x * first * first * first
}

var asin = Function{
	Name:        "asin",
	Formula:     func(x float64) float64 { return math.Atan2(x, otherLeg(x)) },
	Derivatives: asinDerivatives,
	Domain:      interval.Of(-1, 1), Values: interval.Between(-math.Pi/2, math.Pi/2),
	First: always(1), Second: Signs{After: 1},
	NL: 51, GAMS: [2]string{"arcsin(", ")"},
}

var acos = Function{
	Name:    "acos",
	Formula: func(x float64) float64 { return math.Atan2(otherLeg(x), x) },
	Derivatives: func(x float64) (first, second float64) {
		first, second = asinDerivatives(x)
		return -first, -second
	},
	Domain: interval.Of(-1, 1), Values: interval.Between(0, math.Pi),
	First: always(-1), Second: Signs{After: -1},
	NL: 53, GAMS: [2]string{"arccos(", ")"},
}

var atan = Function{
	Name:    "atan",
	Formula: math.Atan,
	Derivatives: func(x float64) (first, second float64) {
		first = 1 / (1 + x*x)
		return first, -2 * x * first * first
	},
	Domain: interval.Reals(), Values: interval.Between(-math.Pi/2, math.Pi/2),
	First: always(1), Second: Signs{After: -1},
	NL: 49, GAMS: [2]string{"arctan(", ")"},
}

var sinh = Function{
	Name:        "sinh",
	Formula:     math.Sinh,
	Derivatives: func(x float64) (first, second float64) { return math.Cosh(x), math.Sinh(x) },
	Domain:      interval.Reals(), Values: interval.Reals(),
	First: always(1), Second: Signs{After: 1},
	NL: 40, GAMS: [2]string{"sinh(", ")"},
}

var cosh = Function{
	Name:        "cosh",
	Formula:     math.Cosh,
	Derivatives: func(x float64) (first, second float64) { return math.Sinh(x), math.Cosh(x) },
	Domain:      interval.Reals(), Values: interval.AtLeast(1),
	First: Signs{After: 1}, Second: always(1),
	NL: 45, GAMS: [2]string{"cosh(", ")"},
}

var tanh = Function{
	Name:    "tanh",
	Formula: math.Tanh,
	Derivatives: func(x float64) (first, second float64) {
		sech := 1 / math.Cosh(x)
		return sech * sech, -2 * math.Tanh(x) * sech * sech
	},
	Domain: interval.Reals(), Values: interval.Of(-1, 1),
	First: always(1), Second: Signs{After: -1},
	NL: 37, GAMS: [2]string{"tanh(", ")"},
}

var erf = Function{
	Name:    "erf",
	Formula: math.Erf,
	Derivatives: func(x float64) (first, second float64) {
		first = 2 / math.SqrtPi * math.Exp(-x*x)
		return first, -2 * x * first
	},
	Domain: interval.Reals(), Values: interval.Of(-1, 1),
	First: always(1), Second: Signs{After: -1},
	// What GAMS calls the error function is the normal distribution function.
	GAMS: [2]string{"(2*errorf(sqrt(2)*(", ")) - 1)"},
}
