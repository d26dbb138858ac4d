package eval

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

const many = math.MaxInt

// builtins is the table of functions.
var builtins = map[string]builtin{
	"sum":           {0, many, (*Evaluator).sumOf, true},
	"prod":          {0, many, func(e *Evaluator, c *invocation) Value { return e.multiplyAll(c, c.flat()) }, false},
	"max":           {1, many, extreme(model.Max, math.Inf(-1)), false},
	"min":           {1, many, extreme(model.Min, math.Inf(1)), false},
	"len":           {1, 1, (*Evaluator).length, false},
	"sum_squares":   {0, many, (*Evaluator).sumSquares, false},
	"logsumexp":     {1, many, ofList(model.LogSumExp), false},
	"harmonic_mean": {1, many, ofList(model.HarmonicMean), false},
	"geomean":       {1, 2, (*Evaluator).geoMean, false},
	"sum_largest":   {2, 2, (*Evaluator).sumLargest, false},

	"abs":         primitive(model.Abs),
	"exp":         primitive(model.Exp),
	"log":         primitive(model.Log),
	"entropy":     primitive(model.Entropy),
	"softplus":    primitive(model.Softplus),
	"sqrt":        elementwise(func(e *Evaluator, at lang.Node, x Value) Value { return e.raise(at, x, numberValue(0.5)) }),
	"log1p":       elementwise((*Evaluator).log1p),
	"log2":        logarithm(math.Log2),
	"log10":       logarithm(math.Log10),
	"pos":         elementwise(func(e *Evaluator, at lang.Node, x Value) Value { return e.positivePart(at, x) }),
	"neg":         elementwise(func(e *Evaluator, at lang.Node, x Value) Value { return e.positivePart(at, e.scale(at, -1, x)) }),
	"huber":       {1, 2, (*Evaluator).huber, false},
	"rel_entropy": {2, 2, (*Evaluator).relEntropy, false},

	"norm":          {1, 2, (*Evaluator).norm, false},
	"quad_over_lin": {2, 2, (*Evaluator).quadOverLin, false},

	"trace":         {1, 1, (*Evaluator).trace, false},
	"diag":          {1, 1, (*Evaluator).diag, false},
	"eye":           {1, 1, (*Evaluator).eye, false},
	"lambda_max":    {1, 1, ofSymmetric(model.LambdaMax), false},
	"lambda_min":    {1, 1, ofSymmetric(model.LambdaMin), false},
	"logdet":        {1, 1, ofSymmetric(model.LogDet), false},
	"nuclear_norm":  {1, 1, ofMatrix(model.NuclearNorm), false},
	"spectral_norm": {1, 1, ofMatrix(model.SpectralNorm), false},
	"matrix_frac":   {2, 2, (*Evaluator).matrixFrac, false},

	"any":     {0, many, func(e *Evaluator, c *invocation) Value { return e.connect(c.subject(), lang.Or, c.flat()) }, false},
	"all":     {0, many, func(e *Evaluator, c *invocation) Value { return e.connect(c.subject(), lang.And, c.flat()) }, false},
	"exactly": {1, many, counting(model.Equal), false},
	"atmost":  {1, many, counting(model.AtMost), false},
	"atleast": {1, many, counting(model.AtLeast), false},

	"floor":   onConstants(math.Floor),
	"ceil":    onConstants(math.Ceil),
	"round":   onConstants(func(x float64) float64 { return math.Floor(x + 0.5) }),
	"sign":    onConstants(sign),
	"sin":     onConstants(math.Sin),
	"cos":     onConstants(math.Cos),
	"tan":     onConstants(math.Tan),
	"zip":     {1, many, (*Evaluator).zip, false},
	"matrix":  {1, 1, (*Evaluator).matrixOf, false},
	"read":    {1, 2, (*Evaluator).readFile, false},
	"uniform": random(func(r *rand.Rand, low, high float64) float64 { return low + float64((high-low)*r.Float64()) }),
	"normal":  random(func(r *rand.Rand, mean, deviation float64) float64 { return mean + float64(deviation*r.NormFloat64()) }),

	"value":    {1, 1, readsSolution((*Evaluator).valueOf), true},
	"dual":     {1, 1, readsSolution((*Evaluator).dualOf), true},
	"slack":    {1, 1, readsSolution((*Evaluator).slackOf), true},
	"near":     {2, 3, (*Evaluator).nearOf, false},
	"variable": {1, 1, (*Evaluator).variableNamed, false},
}

// Functions lists the names of the predefined functions.
func Functions() []string { return slices.Sorted(maps.Keys(builtins)) }

// subject returns what a message about one of the listed values should point at.
func (c *invocation) subject() lang.Node {
	if len(c.Args) == 1 {
		return body(c.Args[0])
	}
	return c.Call
}

func elementwise(f func(*Evaluator, lang.Node, Value) Value) builtin {
	return builtin{least: 1, most: 1, call: func(e *Evaluator, c *invocation) Value {
		return e.mapEach(c.values[0], func(v Value) Value { return f(e, c.Call, e.scalar(c.Args[0], v)) })
	}}
}

func primitive(f model.Func) builtin {
	return elementwise(func(e *Evaluator, at lang.Node, x Value) Value { return e.apply(at, f, []Value{x}) })
}

func logarithm(f func(float64) float64) builtin {
	return elementwise(func(e *Evaluator, at lang.Node, x Value) Value {
		if x.kind == number && x.num > 0 {
			return numberValue(f(x.num))
		}
		return e.scale(at, f(math.E), e.apply(at, model.Log, []Value{x}))
	})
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

func (e *Evaluator) log1p(at lang.Node, x Value) Value {
	if x.kind == number {
		return e.number(at, math.Log1p(x.num))
	}
	return e.apply(at, model.Log, []Value{e.plus(at, x, 1, numberValue(1))})
}

func (e *Evaluator) positivePart(at lang.Node, x Value) Value {
	return e.apply(at, model.Max, []Value{x, numberValue(0)})
}

func (e *Evaluator) huber(c *invocation) Value {
	width, at := numberValue(1), c.Args[len(c.Args)-1]
	if len(c.values) > 1 {
		width = c.values[1]
	}
	return e.zipEach(c, c.values[0], width, func(x, m Value) Value {
		if e.toNumber(at, m) <= 0 || math.IsInf(m.num, 0) {
			e.fail(at, "the width of `huber` must be positive and finite")
		}
		return e.apply(c, model.Huber, []Value{x}, m.num)
	})
}

func (e *Evaluator) relEntropy(c *invocation) Value {
	return e.zipEach(c, c.values[0], c.values[1], func(x, y Value) Value { return e.apply(c, model.RelEntropy, []Value{x, y}) })
}
