package eval

import (
	"slices"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// Array holds a value for each member of the product of its axes, the last axis running
// fastest. An index list with a condition makes one axis of tuples.
type Array struct {
	axes []*Set
	// One of these holds the elements: the leanest that can.
	numbers   []float64
	variables []model.Var
	values    []Value
	room      int  // how many elements are expected
	distinct  *Set // the set of the elements, once it has been asked for
	// unfinished is set while its declaration runs, and growing if its axis may gain members.
	unfinished, growing bool
	// private is set while one name alone holds the array, which `update` may then change in place.
	private bool
	// domain is the index list that declared the array, for messages. It may be nil.
	domain *lang.Domain
	provenance
}

// Len returns the number of elements.
func (a *Array) Len() int { return len(a.numbers) + len(a.variables) + len(a.values) }

// At returns the element at position i.
func (a *Array) At(i int) Value {
	switch {
	case i < len(a.numbers):
		return numberValue(a.numbers[i])
	case i < len(a.variables):
		return variableValue(a.variables[i])
	}
	return a.values[i]
}

// Index returns the indices of the element at position i, as they stand in its name.
func (a *Array) Index(i int) []string {
	key := a.key(nil, i)
	words := make([]string, len(key))
	for k := range key {
		words[k] = string(appendKey(nil, key[k:k+1]))
	}
	return words
}

// Plain reports whether the array is a vector over 1..n.
func (a *Array) Plain() bool { return len(a.axes) == 1 && a.axes[0].first == 1 && a.axes[0].step == 1 }

// extend is append that doubles a full slice, however long, which copies less.
func extend[T any](s []T, v T) []T {
	if len(s) == cap(s) {
		s = slices.Grow(s, max(len(s), 1))
	}
	return append(s, v)
}

func (a *Array) push(v Value) {
	a.distinct = nil
	switch {
	case a.values != nil:
	case v.kind == number && a.variables == nil:
		a.numbers = extend(slices.Grow(a.numbers, max(0, a.room-len(a.numbers))), v.num)
		return
	case v.kind == term && v.num == 1 && v.ref == nil && a.numbers == nil:
		a.variables = extend(slices.Grow(a.variables, max(0, a.room-len(a.variables))), model.Var(v.id))
		return
	default:
		values := make([]Value, a.Len(), max(a.room, a.Len()+1))
		for i := range values {
			values[i] = a.At(i)
		}
		a.numbers, a.variables, a.values = nil, nil, values
	}
	a.values = extend(a.values, v)
}

// arity returns how many indices pick an element.
func (a *Array) arity() int {
	n := 0
	for _, axis := range a.axes {
		n += axis.arity
	}
	return n
}

// find returns the position of the element with these indices, or −1.
func (a *Array) find(key []Value) int {
	position := 0
	for _, axis := range a.axes {
		if len(key) < axis.arity {
			return -1
		}
		i := axis.find(key[:axis.arity])
		if i < 0 {
			return -1
		}
		position, key = position*axis.n+i, key[axis.arity:]
	}
	if len(key) > 0 {
		return -1
	}
	return position
}

// key appends the indices of the element at position i.
func (a *Array) key(dst []Value, i int) []Value {
	stride := a.Len()
	for _, axis := range a.axes {
		stride /= axis.n
		dst, i = axis.member(dst, i/stride), i%stride
	}
	return dst
}

func (a *Array) sameShape(b *Array) bool {
	return slices.EqualFunc(a.axes, b.axes, func(s, t *Set) bool { return s.n == t.n })
}

// shape returns the lengths of the axes, as in "2×3".
func (a *Array) shape() string {
	lengths := make([]string, len(a.axes))
	for i, axis := range a.axes {
		lengths[i] = strconv.Itoa(axis.n)
	}
	return strings.Join(lengths, "×")
}

// row returns what lies at position i of the first axis: an element, or an array of one axis fewer.
func (a *Array) row(i int) Value {
	if len(a.axes) == 1 {
		return a.At(i)
	}
	width := a.Len() / a.axes[0].n
	return build(a.axes[1:], width, func(j int) Value { return a.At(i*width + j) })
}

func (a *Array) rows() []Value {
	rows := make([]Value, a.axes[0].n)
	for i := range rows {
		rows[i] = a.row(i)
	}
	return rows
}

// build returns an array of n elements.
func build(axes []*Set, n int, element func(i int) Value) Value {
	a := &Array{axes: axes, room: n}
	for i := range n {
		a.push(element(i))
	}
	return arrayValue(a)
}

func vector(items []Value) Value {
	return build([]*Set{upTo(len(items))}, len(items), func(i int) Value { return items[i] })
}

func numberVector(numbers []float64) Value {
	return arrayValue(&Array{axes: []*Set{upTo(len(numbers))}, numbers: slices.Clip(numbers)})
}

// stack turns a vector of arrays that have one shape into an array with more axes.
func (e *Evaluator) stack(at lang.Node, a *Array) Value {
	if len(a.values) == 0 || slices.ContainsFunc(a.values, func(v Value) bool {
		return v.kind != array || !v.array().sameShape(a.values[0].array())
	}) {
		return arrayValue(a)
	}
	first := a.values[0].array()
	width := first.Len()
	e.limit(at, float64(a.Len())*float64(width), MaxElements, "elements in an array")
	e.work(a.Len() * width)
	return build(slices.Concat(a.axes, first.axes), a.Len()*width, func(i int) Value { return a.values[i/width].array().At(i % width) })
}

// list returns the items, with any generator spelt out, as a vector.
func (e *Evaluator) list(items []lang.Expr) *Array {
	if len(items) > 0 {
		if g, generated := items[len(items)-1].(*lang.Generator); generated && len(g.Domain.Bindings) > 1 {
			e.limit(g, e.foreseeItems(g), MaxElements, "elements in an array")
		}
	}
	a, total := &Array{}, 0.0
	e.eachItem(items, func(at lang.Expr, v Value) {
		e.tally(at, &total, v)
		a.push(v)
	})
	a.axes = []*Set{upTo(a.Len())}
	return a
}

// tally adds the scalars in v to the total of a collection, which must stay within the limit.
func (e *Evaluator) tally(at lang.Node, total *float64, v Value) {
	n := extent(v)
	e.work(int(n))
	*total += n
	e.limit(at, *total, MaxElements, "elements in an array")
}

// extent returns how many scalars a value flattens to.
func extent(v Value) float64 {
	var inner []Value
	n := 0.0
	switch v.kind {
	case array, mapping:
		a := v.array()
		inner, n = a.values, float64(len(a.numbers)+len(a.variables))
	case tuple:
		inner = v.items()
	default:
		return 1
	}
	for _, item := range inner {
		n += extent(item)
	}
	return max(n, 1)
}

func (e *Evaluator) mapLiteral(x *lang.Map) Value {
	a, total := &Array{axes: []*Set{{}}}, 0.0
	pairs := func() {
		for i, key := range x.Keys {
			if k := e.eval(key); !e.insert(key, a.axes[0], k) {
				e.fail(key, "the key %s stands twice in this map", e.Text(k))
			}
			v := e.eval(x.Values[i])
			e.tally(x, &total, v)
			a.push(v)
		}
	}
	e.each(x.Domain, pairs)
	return Value{kind: mapping, ref: a}
}

// mapEach applies f to v, or to each scalar in it if it is an array.
func (e *Evaluator) mapEach(v Value, f func(Value) Value) Value {
	if e.awaitsDefault(v) {
		return v
	}
	if v.kind != array {
		return f(v)
	}
	a := v.array()
	return build(a.axes, a.Len(), func(i int) Value {
		e.work(1)
		return e.mapEach(a.At(i), f)
	})
}

// zipEach applies f to a and b, element by element where they are arrays.
func (e *Evaluator) zipEach(at lang.Node, a, b Value, f func(a, b Value) Value) Value {
	switch {
	case e.awaitsDefault(a):
		return e.mapEach(b, func(Value) Value { return a })
	case e.awaitsDefault(b):
		return e.mapEach(a, func(Value) Value { return b })
	case a.kind != array:
		return e.mapEach(b, func(b Value) Value { return f(a, b) })
	case b.kind != array:
		return e.mapEach(a, func(a Value) Value { return f(a, b) })
	}
	left, right := e.aligned(at, a.array(), b.array())
	return build(left.axes, left.Len(), func(i int) Value {
		e.work(1)
		return e.zipEach(at, left.At(i), right.At(i), f)
	})
}

// checkOrder refuses to pair elements by position where their names say otherwise.
func (e *Evaluator) checkOrder(at lang.Node, s, t *Set) {
	if s.shuffled(t) {
		panic(e.fault(at, "these are indexed by the same members in different orders: %s and %s", e.Text(setValue(s)), e.Text(setValue(t))).
			WithHint("arrays are paired by position; to pair them by name, write the indices out: a[i] * b[i] for i in I"))
	}
}
