package eval

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// combiningFunctions make one array of several, element by element.
var combiningFunctions = family{
	"add":     {0, many, func(e *Evaluator, c *invocation) Value { return e.combine(c, c.listed(), e.addUp) }, false},
	"maximum": {1, many, elementwiseExtreme(model.Max, math.Inf(-1)), false},
	"minimum": {1, many, elementwiseExtreme(model.Min, math.Inf(1)), false},
}

// listed returns the items of a function that takes a list: its arguments, with a generator
// spelt out, or the members of its only argument.
func (c *invocation) listed() []Value {
	var items []Value
	for k, v := range c.values {
		_, isGenerator := c.Args[k].(*lang.Generator)
		switch {
		case v.kind == array && (isGenerator || len(c.values) == 1):
			items = append(items, v.array().rows()...)
		case v.kind == tuple && len(c.values) == 1:
			items = append(items, v.items()...)
		default:
			items = append(items, v)
		}
	}
	return items
}

func elementwiseExtreme(f model.Func, neutral float64) func(*Evaluator, *invocation) Value {
	pick := extreme(f, neutral)
	return func(e *Evaluator, c *invocation) Value {
		return e.combine(c, c.listed(), func(_ lang.Node, column []Value) Value {
			return pick(e, &invocation{Call: c.Call, values: column})
		})
	}
}

// combine applies f to the scalars that stand at one place in all the items.
func (e *Evaluator) combine(at lang.Node, items []Value, f func(lang.Node, []Value) Value) Value {
	var widest *Array
	for _, v := range items {
		if v.kind == array && (widest == nil || len(v.array().axes) > len(widest.axes)) {
			widest = v.array()
		}
	}
	if widest == nil {
		return f(at, items)
	}
	for k, v := range items {
		if v.kind == array {
			_, fitted := e.aligned(at, widest, v.array())
			items[k] = arrayValue(fitted)
		}
	}
	column := make([]Value, len(items))
	return build(widest.axes, widest.Len(), func(i int) Value {
		e.work(len(items))
		for k, v := range items {
			column[k] = v
			if v.kind == array {
				column[k] = v.array().At(i)
			}
		}
		return e.combine(at, column, f)
	})
}

// aligned returns two arrays in one shape. A vector is repeated to fit an array of more axes.
func (e *Evaluator) aligned(at lang.Node, a, b *Array) (left, right *Array) {
	left, right = a, b
	switch {
	case len(a.axes) == 1 && len(b.axes) > 1:
		e.doubtStretched(arrayValue(b))
		left = e.stretched(at, a, b)
	case len(b.axes) == 1 && len(a.axes) > 1:
		e.doubtStretched(arrayValue(a))
		right = e.stretched(at, b, a)
	}
	if !left.sameShape(right) {
		fault := e.fault(at, "the shapes differ: %s and %s", e.describe(arrayValue(a)), e.describe(arrayValue(b)))
		if _, isProduct := at.(*lang.Product); isProduct && len(a.axes)+len(b.axes) > 2 {
			fault.Hint = "`*` works element by element; the matrix product is `@`"
		}
		panic(fault)
	}
	for i, axis := range left.axes {
		e.checkOrder(at, axis, right.axes[i])
	}
	return left, right
}

// stretched repeats a vector so that it runs along the one axis of another array that has its
// set, or else along the last. It returns the vector itself if that does not fit.
func (e *Evaluator) stretched(at lang.Node, vector, like *Array) *Array {
	own := vector.axes[0]
	isOwn := func(s *Set) bool {
		if s.n != own.n {
			return false
		}
		subset, _ := own.within(s)
		return subset
	}
	along := slices.IndexFunc(like.axes, isOwn)
	if along < 0 || slices.ContainsFunc(like.axes[along+1:], isOwn) {
		along = len(like.axes) - 1
	}
	if like.axes[along].n != own.n {
		return vector
	}
	e.checkOrder(at, like.axes[along], own)
	stride := 1
	for _, axis := range like.axes[along+1:] {
		stride *= axis.n
	}
	return build(like.axes, like.Len(), func(i int) Value { return vector.At(i / stride % own.n) }).array()
}
