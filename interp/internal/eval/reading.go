package eval

import (
	"slices"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// Reading is a use of a solution's figures in a statement, with the text that could
// stand in its place. It lets a model be written down without the solves that it grew from.
type Reading struct {
	// At is the text to replace; it is empty where Literal must be inserted.
	At lang.Span
	// Indices names the loop indices in force, as in "i, j", and Key gives their values.
	Indices, Key string
	Literal      string
	// Count is by how much it raised Readings.
	Count int
}

// reading evaluates f, and tells the host what it gave if it read the solution.
func (e *Evaluator) reading(at lang.Span, f func() Value) Value {
	if e.valued || e.asking || e.host.Reading == nil || e.calls > 0 {
		return f()
	}
	before := e.readings
	v := f()
	if e.readings == before {
		return v
	}
	literal, ok := e.literalText(v)
	if !ok {
		return v
	}
	var names []string
	var key []Value
	for i, l := range e.locals {
		hidden := slices.ContainsFunc(e.locals[i+1:], func(inner local) bool { return inner.name == l.name })
		if l.name != "" && l.value.isKey() && !hidden {
			names, key = append(names, l.name), flatten(key, l.value)
		}
	}
	e.host.Reading(Reading{At: at, Indices: strings.Join(names, ", "), Key: keyText(key), Literal: literal, Count: e.readings - before})
	return v
}

func readsSolution(f func(*Evaluator, *invocation) Value) func(*Evaluator, *invocation) Value {
	return func(e *Evaluator, c *invocation) Value { return e.reading(c.Span, func() Value { return f(e, c) }) }
}

func keyText(key []Value) string {
	words := make([]string, len(key))
	for i, k := range key {
		words[i] = (model.Printer{}).Number(k.num)
		if k.kind == text {
			words[i] = strconv.Quote(k.text())
		}
	}
	if len(words) == 1 {
		return words[0]
	}
	return "(" + strings.Join(words, ", ") + ")"
}

// literalText returns an expression that has exactly the value of a constant, or of an array of them.
func (e *Evaluator) literalText(v Value) (literal string, ok bool) {
	switch v.kind {
	case boolean:
		return e.Text(v), true
	case number, text:
		if v.num < 0 {
			return "(" + keyText([]Value{v}) + ")", true
		}
		return keyText([]Value{v}), true
	case complexPair:
		z, constant := v.asComplex()
		return "(" + keyText([]Value{numberValue(real(z))}) + " + 1i * " + keyText([]Value{numberValue(imag(z))}) + ")", constant
	case set:
		items := make([]string, v.set().n)
		for i := range items {
			items[i] = keyText(v.set().member(nil, i))
		}
		return "{" + strings.Join(items, ", ") + "}", true
	case array:
		a := v.array()
		items := make([]string, a.axes[0].n)
		for i := range items {
			literal, ok = e.literalText(a.row(i))
			if !ok {
				return "", false
			}
			items[i] = keyText(a.axes[0].member(nil, i)) + ": " + literal
		}
		return "value({" + strings.Join(items, ", ") + "})", ok
	}
	return "", false
}

// tabulate turns a map into an array over its keys.
func (e *Evaluator) tabulate(at lang.Node, v Value) Value {
	if v.kind != mapping {
		return v
	}
	a := v.array()
	return e.stack(at, build(a.axes, a.Len(), a.At).array())
}
