package eval

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// listFunctions take many scalars at once.
var listFunctions = family{
	"sum":           {0, many, (*Evaluator).sumOf, true},
	"prod":          {0, many, func(e *Evaluator, c *invocation) Value { return e.multiplyAll(c, c.flat()) }, false},
	"max":           {1, many, overAll(extreme(model.Max, math.Inf(-1)), "maximum"), false},
	"min":           {1, many, overAll(extreme(model.Min, math.Inf(1)), "minimum"), false},
	"len":           {1, 1, (*Evaluator).length, false},
	"sum_squares":   {0, many, (*Evaluator).sumSquares, false},
	"logsumexp":     {1, many, ofList(model.LogSumExp), false},
	"harmonic_mean": {1, many, ofList(model.HarmonicMean), false},
	"geomean":       {1, 2, (*Evaluator).geoMean, false},
	"sum_largest":   {2, 2, (*Evaluator).sumLargest, false},
	"zip":           {1, many, (*Evaluator).zip, false},

	"norm":          {1, 2, (*Evaluator).norm, false},
	"quad_over_lin": {2, 2, (*Evaluator).quadOverLin, false},
}

// sumOf adds each term as it is made, so a generator is never listed.
func (e *Evaluator) sumOf(c *invocation) Value {
	const long = 1000
	sum, foreseen := e.adder(), false
	e.eachItem(c.Args, func(at lang.Expr, v Value) {
		if v.kind == array {
			e.doubtSum(c, at, v.array())
		}
		e.addAll(at, &sum, v)
		if !foreseen && len(e.pending)-sum.base+len(sum.calls) > long {
			foreseen = true
			e.limit(c, e.foreseeTerms(c.Call), MaxTerms, "terms")
		}
	})
	return e.total(c, &sum)
}

func (e *Evaluator) addAll(at lang.Expr, sum *adder, v Value) {
	switch v.kind {
	case number, term, formula, complexPair:
		sum.add(1, v)
	case array, mapping:
		for a, i := v.array(), 0; i < a.Len(); i++ {
			e.addAll(at, sum, a.At(i))
		}
		e.work(v.array().Len())
	case tuple:
		e.addAll(at, sum, vector(v.items()))
	case set:
		for s, i := v.set(), 0; i < s.n; i++ {
			e.addAll(at, sum, s.at(i))
		}
		e.work(v.set().n)
	default:
		sum.add(1, e.scalar(at, v))
	}
	if sum.size > MaxTerms {
		e.charge(at, 0, sum.bulk)
	}
}

func (e *Evaluator) addUp(at lang.Node, values []Value) Value {
	sum := e.adder()
	for _, v := range values {
		sum.add(1, e.numeric(at, v))
	}
	return e.total(at, &sum)
}

// multiplyAll halves a long list, which keeps the product shallow.
func (e *Evaluator) multiplyAll(c *invocation, values []Value) Value {
	const longestRun = 16
	if half := len(values) / 2; len(values) > longestRun {
		return e.times(c, e.multiplyAll(c, values[:half]), e.multiplyAll(c, values[half:]))
	}
	product := numberValue(1)
	for _, v := range values {
		product = e.times(c, product, e.numeric(c.subject(), v))
	}
	return product
}

func (e *Evaluator) sumSquares(c *invocation) Value {
	if v := c.values; len(v) == 1 && v[0].kind == array && v[0].array().numbers != nil {
		numbers := v[0].array().numbers
		return numberValue(floats.Dot(numbers, numbers))
	}
	values := realParts(c.flat())
	for i, v := range values {
		values[i] = e.raise(c, e.scalar(c.subject(), v), numberValue(2))
	}
	return e.addUp(c, values)
}

// scalars returns the scalars of the argument v, of which there must be some.
func (e *Evaluator) scalars(c *invocation, values []Value) []Value {
	if len(values) == 0 {
		e.fail(c, "`%s` of an empty list has no value", c.Func.Name)
	}
	for i, v := range values {
		values[i] = e.scalar(c.subject(), v)
	}
	return values
}

// overAll returns max or min, with a warning where its elementwise namesake may be meant.
func overAll(pick func(*Evaluator, *invocation) Value, namesake string) func(*Evaluator, *invocation) Value {
	return func(e *Evaluator, c *invocation) Value {
		e.doubtExtreme(c, namesake)
		return pick(e, c)
	}
}

// extreme returns max or min, which ignore the infinity that cannot win.
func extreme(f model.Func, neutral float64) func(*Evaluator, *invocation) Value {
	return func(e *Evaluator, c *invocation) Value {
		best := neutral
		values := slices.DeleteFunc(e.scalars(c, c.flat()), func(v Value) bool {
			if v.kind == number && (v.num > best) == (f == model.Max) {
				best = v.num
			}
			return v.kind == number && v.num == neutral
		})
		switch {
		case !slices.ContainsFunc(values, func(v Value) bool { return v.kind != number }):
			return numberValue(best)
		case len(values) == 1:
			return values[0]
		}
		return e.apply(c, f, values)
	}
}

func ofList(f model.Func) func(*Evaluator, *invocation) Value {
	return func(e *Evaluator, c *invocation) Value { return e.apply(c, f, e.scalars(c, c.flat())) }
}

// numbers returns values that must all be constants.
func (e *Evaluator) numbers(at lang.Node, values []Value) []float64 {
	numbers := make([]float64, len(values))
	for i, v := range values {
		numbers[i] = e.toNumber(at, v)
	}
	return numbers
}

// parameter returns the second argument of a function of a list, which must be a constant.
func (e *Evaluator) parameter(c *invocation) float64 {
	if v := c.values[1]; !v.isConstant() {
		panic(e.fault(c.Args[1], "the second argument of `%s` must be a constant number, but %s is %s", c.Func.Name, quote(c.Args[1]), e.describe(v)).
			WithHint("a list of values goes in square brackets: %s([%s, %s])", c.Func.Name, brief(c.Args[0]), brief(c.Args[1])))
	}
	return c.values[1].num
}

func (e *Evaluator) geoMean(c *invocation) Value {
	values := e.scalars(c, flatten(nil, c.values[0]))
	weights := slices.Repeat([]float64{1}, len(values))
	if len(c.values) > 1 {
		if c.values[1].kind != array && c.values[1].kind != tuple {
			e.parameter(c)
		}
		weights = e.numbers(c.Args[1], flatten(nil, c.values[1]))
		if len(weights) != len(values) {
			e.fail(c, "there are %s for %s", plural(len(weights), "weight", "weights"), plural(len(values), "value", "values"))
		}
	}
	kept, total := 0, 0.0
	for i, w := range weights {
		if w < 0 || math.IsInf(w, 0) {
			e.fail(c.Args[1], "a weight must be finite and not negative, but one is %s", numberText(w))
		} else if w > 0 {
			values[kept], weights[kept] = values[i], w
			kept, total = kept+1, total+w
		}
	}
	if kept == 0 {
		e.fail(c.Args[1], "the weights are all zero")
	}
	normalise(weights, total)
	return e.apply(c, model.GeoMean, values[:kept], weights[:kept:kept]...)
}

func (e *Evaluator) sumLargest(c *invocation) Value {
	values := flatten(nil, c.values[0])
	e.parameter(c)
	switch k := e.toWhole(c.Args[1], c.values[1], 0); {
	case k == 0:
		return numberValue(0)
	case k >= len(values):
		return e.addUp(c, values)
	default:
		return e.apply(c, model.SumLargest, values, float64(k))
	}
}

func (e *Evaluator) norm(c *invocation) Value {
	p := 2.0
	if len(c.values) > 1 {
		p = e.parameter(c)
		if p < 1 {
			e.fail(c.Args[1], "a norm needs p >= 1, not %s", numberText(p))
		}
		if p == 2 {
			e.doubtNorm(c)
		}
	}
	values := flatten(nil, c.values[0])
	if len(values) == 0 {
		return numberValue(0)
	}
	for i, v := range values {
		if v.isComplex() && p != 2 {
			values[i] = e.modulus(c, v)
		}
	}
	return e.apply(c, model.Norm, e.scalars(c, realParts(values)), p)
}

func (e *Evaluator) quadOverLin(c *invocation) Value {
	values, divisor := realParts(flatten(nil, c.values[0])), e.scalar(c.Args[1], c.values[1])
	if len(values) == 0 {
		values = append(values, numberValue(0))
	}
	return e.apply(c, model.QuadOverLin, append(values, divisor))
}

func (e *Evaluator) length(c *invocation) Value {
	switch v := c.values[0]; v.kind {
	case array, mapping:
		return numberValue(float64(v.array().axes[0].n))
	case set:
		return numberValue(float64(v.set().n))
	case tuple:
		return numberValue(float64(len(v.items())))
	case dataTable:
		return numberValue(float64(v.rowCount()))
	}
	e.expected(c.Args[0], "a set, an array or a table", c.values[0])
	return Value{}
}

// zip returns the vector of tuples that take one member of each list.
func (e *Evaluator) zip(c *invocation) Value {
	lists := make([][]Value, len(c.values))
	for k, v := range c.values {
		switch v.kind {
		case array:
			lists[k] = v.array().rows()
		case set:
			for i := range v.set().n {
				lists[k] = append(lists[k], v.set().at(i))
			}
		default:
			e.expected(c.Args[k], "a set or an array", v)
		}
		if len(lists[k]) != len(lists[0]) {
			e.fail(c.Args[k], "the lengths differ: %s has %d and %s has %d", quote(c.Args[0]), len(lists[0]), quote(c.Args[k]), len(lists[k]))
		}
	}
	row := make([]Value, len(lists))
	return build([]*Set{upTo(len(lists[0]))}, len(lists[0]), func(i int) Value {
		for k, list := range lists {
			row[k] = list[i]
		}
		return keyValue(row)
	})
}
