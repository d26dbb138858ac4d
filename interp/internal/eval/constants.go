package eval

import (
	"math"
	"math/rand/v2"

	"github.com/conic-gdp/gdp/lang"
)

// constantFunctions take constants only.
var constantFunctions = family{
	"round":   onConstants(func(x float64) float64 { return math.Floor(x + 0.5) }),
	"sign":    onConstants(sign),
	"uniform": random(func(r *rand.Rand, low, high float64) float64 { return low + float64((high-low)*r.Float64()) }),
	"normal":  random(func(r *rand.Rand, mean, deviation float64) float64 { return mean + float64(deviation*r.NormFloat64()) }),
}

func onConstants(f func(float64) float64) builtin {
	return elementwise(func(e *Evaluator, at lang.Node, x Value) Value {
		if x.kind != number {
			panic(e.fault(at, "%s holds variables, but this function takes constants only", quote(at)).
				WithHint("for its value in the last solution, write value(...) round it"))
		}
		return e.number(at, f(x.num))
	})
}

func random(draw func(r *rand.Rand, a, b float64) float64) builtin {
	return builtin{least: 2, most: 2, call: func(e *Evaluator, c *invocation) Value {
		return e.zipEach(c, c.values[0], c.values[1], func(a, b Value) Value {
			e.draws++
			return e.number(c, draw(e.generator, e.toNumber(c.Args[0], a), e.toNumber(c.Args[1], b)))
		})
	}}
}

func sign(x float64) float64 {
	if x == 0 {
		return 0
	}
	return math.Copysign(1, x)
}
