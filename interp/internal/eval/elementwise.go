package eval

import (
	"math"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// elementwiseFunctions apply to each scalar of an array.
var elementwiseFunctions = family{
	"log":         withLogDet(primitive(model.Log), 1),
	"entropy":     primitive(model.Entropy),
	"softplus":    primitive(model.Softplus),
	"sqrt":        overComplex(func(e *Evaluator, at lang.Node, x Value) Value { return e.raise(at, x, numberValue(0.5)) }),
	"log1p":       elementwise((*Evaluator).log1p),
	"log2":        withLogDet(logarithm(math.Log2), math.Log2E),
	"log10":       withLogDet(logarithm(math.Log10), math.Log10E),
	"pos":         elementwise(func(e *Evaluator, at lang.Node, x Value) Value { return e.positivePart(at, x) }),
	"neg":         elementwise(func(e *Evaluator, at lang.Node, x Value) Value { return e.positivePart(at, e.scale(at, -1, x)) }),
	"huber":       {1, 2, (*Evaluator).huber, false},
	"rel_entropy": {2, 2, (*Evaluator).relEntropy, false},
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
