package eval

import (
	"slices"

	"github.com/conic-gdp/gdp/lang"
)

// each calls visit for every round of a domain, with its indices on the stack of locals.
// A nil domain has one round.
func (e *Evaluator) each(d *lang.Domain, visit func()) {
	if d == nil {
		visit()
		return
	}
	e.rounds(d.Bindings, nil, visit)
}

// rounds is each for the bindings that remain. Their sets are taken from known, if it is given.
func (e *Evaluator) rounds(bindings []lang.Binding, known []*Set, visit func()) {
	b := &bindings[0]
	var source Value
	if known != nil {
		source, known = setValue(known[0]), known[1:]
	} else {
		source = e.eval(b.Set)
	}
	n, base := 0, e.push(b)
	switch source.kind {
	case array:
		n = source.array().Len()
		if len(b.Names) > 1 {
			n = source.array().axes[0].n
		}
	case tuple:
		source = vector(source.items())
		n = source.array().Len()
	default:
		source = setValue(e.toSet(b.Set, source))
		n = source.set().n
	}
	positions, narrowed := e.narrow(b, source)
	if narrowed {
		n = len(positions)
	}
	for i := range n {
		e.work(1)
		if narrowed {
			i = positions[i]
		}
		e.bind(b, base, source, i)
		switch {
		case b.If != nil && !e.condition(b.If):
		case len(bindings) > 1:
			e.rounds(bindings[1:], known, visit)
		default:
			visit()
		}
	}
	e.locals = e.locals[:base]
}

// push makes room for a binding's indices, and returns where they start.
func (e *Evaluator) push(b *lang.Binding) int {
	base := len(e.locals)
	for _, name := range b.Names {
		e.locals = append(e.locals, local{name: name.Name})
	}
	if len(b.Names) == 0 {
		e.locals = append(e.locals, local{})
	}
	return base
}

// bind gives a binding's indices the member at position i of a set or an array.
func (e *Evaluator) bind(b *lang.Binding, base int, source Value, i int) {
	if len(b.Names) <= 1 {
		if source.kind == set {
			e.locals[base].value = source.set().at(i)
		} else {
			e.locals[base].value = source.array().At(i)
		}
		return
	}
	mark := len(e.keys)
	if source.kind == set {
		e.keys = source.set().member(e.keys, i)
	} else if row := source.array().row(i); row.kind == tuple {
		e.keys = append(e.keys, row.items()...)
	} else {
		e.keys = flatten(e.keys, row)
	}
	parts := e.keys[mark:]
	if len(parts) != len(b.Names) {
		e.locals = e.locals[:base]
		e.fail(b.Set, "there are %d names here, but the members of %s have %s",
			len(b.Names), quote(b.Set), plural(len(parts), "component", "components"))
	}
	for k, part := range parts {
		e.locals[base+k].value = part
	}
	e.keys = e.keys[:mark]
}

// narrow finds the candidates for `(i, j) in Arcs if j == k` without a pass over all the arcs,
// which makes the balance rows of a network linear in its size.
func (e *Evaluator) narrow(b *lang.Binding, source Value) (positions []int, narrowed bool) {
	if b.If == nil || len(b.Names) < 2 || source.kind != set || source.set().arity != len(b.Names) {
		return nil, false
	}
	first := b.If
	if all, ok := first.(*lang.Logic); ok && all.Ops[0] == lang.And {
		first = all.Operands[0]
	}
	test, ok := first.(*lang.Compare)
	if !ok || len(test.Ops) != 1 || test.Ops[0] != lang.Equal {
		return nil, false
	}
	component := func(x lang.Expr) int {
		name, _ := x.(*lang.Name)
		return slices.IndexFunc(b.Names, func(n *lang.Name) bool { return name != nil && n.Name == name.Name })
	}
	for side, x := range test.Operands {
		other, isName := test.Operands[1-side].(*lang.Name)
		if k := component(x); k >= 0 && isName && component(other) < 0 {
			if v, _ := e.lookup(other.Name); v.kind == number || v.kind == text {
				return source.set().matching(1<<k, []Value{v}), true
			}
		}
	}
	return nil, false
}

// eachItem calls visit with the value of every item of a list, and of every round of its generator.
func (e *Evaluator) eachItem(items []lang.Expr, visit func(lang.Expr, Value)) {
	for _, item := range items {
		if g, ok := item.(*lang.Generator); ok {
			if len(g.Domain.Bindings) > 1 {
				e.limit(g, e.foreseeItems(g), MaxRounds, "rounds in a generator")
			}
			e.each(g.Domain, func() { visit(g.Body, e.eval(g.Body)) })
		} else {
			visit(item, e.eval(item))
		}
	}
}

// axes returns the sets of a domain that is their plain product, and nil for any other.
func (e *Evaluator) axes(d *lang.Domain) []*Set {
	if slices.ContainsFunc(d.Bindings, func(b lang.Binding) bool { return b.If != nil }) {
		return nil
	}
	base := len(e.locals)
	defer func() { e.locals = e.locals[:base] }()
	axes := make([]*Set, len(d.Bindings))
	for i := range d.Bindings {
		b := &d.Bindings[i]
		axes[i] = e.toSet(b.Set, e.eval(b.Set))
		switch {
		case e.usedFrom(base), axes[i].n == 0 && len(b.Names) > 0 && i+1 < len(axes):
			return nil
		case axes[i].n > 0:
			e.bind(b, e.push(b), setValue(axes[i]), 0)
		}
	}
	return axes
}

// usedFrom reports whether any local from base on has been read.
func (e *Evaluator) usedFrom(base int) bool {
	return slices.ContainsFunc(e.locals[base:], func(l local) bool { return l.used })
}

// filling is the state of an array while its declaration is evaluated.
type filling struct {
	*Array
	base  int     // where the indices start among the locals
	key   []Value // the indices of the element in hand
	whole bool    // whether the axes are known in advance
}

// start prepares to fill an array over a domain, and refuses one that is too large.
func (e *Evaluator) start(d *lang.Domain, most int, what string) *filling {
	f := &filling{Array: &Array{axes: e.axes(d), domain: d}}
	f.whole = f.axes != nil
	if !f.whole {
		f.axes = []*Set{{}}
	}
	e.limit(d, f.size(), most, what)
	f.room = int(f.size())
	return f
}

func (f *filling) size() float64 {
	n := 1.0
	for _, axis := range f.axes {
		n *= float64(axis.n)
	}
	return n
}

// fill gives each element of an array the value that element returns.
func (e *Evaluator) fill(f *filling, element func() Value) Value {
	f.base, f.unfinished, f.growing = len(e.locals), true, !f.whole
	var known []*Set
	if f.whole {
		known = f.axes
	}
	e.rounds(f.domain.Bindings, known, func() {
		f.key = f.key[:0]
		for _, l := range e.locals[f.base:] {
			if !l.value.isKey() {
				e.fail(f.domain, "an index is a number or a string, not %s", e.describe(l.value))
			}
			f.key = flatten(f.key, l.value)
		}
		if f.whole || e.insertKey(f.domain, f.axes[0], f.key) {
			f.push(element())
		}
	})
	f.unfinished, f.growing = false, false
	return arrayValue(f.Array)
}

// over returns the array of element's values over a domain, or its one value if there is no domain.
func (e *Evaluator) over(d *lang.Domain, most int, what string, element func(key []Value) Value) Value {
	if d == nil {
		return element(nil)
	}
	f := e.start(d, most, what)
	return e.fill(f, func() Value { return element(f.key) })
}
