package eval

import (
	"errors"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/internal/spell"
	"github.com/conic-gdp/gdp/lang"
)

// index returns an element or a slice. In the key, a colon is a broken value.
func (e *Evaluator) index(x *lang.Index, in space) Value {
	base := e.reference(x.X, in)
	mark, sliced := len(e.keys), false
	for k, arg := range x.Args {
		var v Value
		switch arg := arg.(type) {
		case *lang.Colon:
		case *lang.Name:
			if l := e.local(arg.Name); l != nil && l.value.kind == number {
				l.used, v = true, l.value
			} else {
				v = e.indexName(x, base, k)
			}
		default:
			v = e.eval(arg)
		}
		switch {
		case v.kind == number || v.kind == text:
			e.keys = append(e.keys, v)
		case v.isKey():
			e.keys = flatten(e.keys, v)
		case v.kind == broken:
			e.keys, sliced = append(e.keys, v), true
		case v.kind == set || v.kind == array:
			e.keys, sliced = append(e.keys, v), true
		case v.isComplex():
			panic(e.fault(arg, "an index cannot be complex").WithHint("`2i` is an imaginary number; to multiply, write 2 * i"))
		default:
			e.expected(arg, "a constant index", v)
		}
	}
	v := e.element(x, base, e.keys[mark:], sliced, in)
	e.keys = e.keys[:mark]
	return v
}

// indexName evaluates an index that is a name. If it is unknown, a loop was most likely left out.
func (e *Evaluator) indexName(x *lang.Index, base Value, k int) Value {
	name := x.Args[k].(*lang.Name)
	if v, found := e.lookup(name.Name); found && v.kind != broken {
		return e.read(name, v)
	}
	var v Value
	err := e.guard(func() { v = e.eval(name) })
	var fault *lang.Error
	if err == nil {
		return v
	} else if !errors.As(err, &fault) {
		panic(dependent{})
	}
	over := "..."
	if a, ok := base.AsArray(); ok {
		if a.domain != nil && len(a.domain.Bindings) == len(x.Args) {
			over = brief(a.domain.Bindings[k].Set)
		}
		if slices.ContainsFunc(a.axes, func(s *Set) bool { return s.find([]Value{textValue(name.Name)}) >= 0 }) {
			panic(fault.WithHint("a string needs its quotes: \"%s\"", name.Name))
		}
	}
	if !strings.HasPrefix(fault.Hint, "did you mean") {
		fault.Hint = "to add the terms up, write sum(... for " + name.Name + " in " + over + ");\n" +
			"for one constraint each, write constraint name[" + name.Name + " in " + over + "]: ..."
	}
	panic(fault)
}

func (e *Evaluator) element(x *lang.Index, base Value, key []Value, sliced bool, in space) Value {
	a, isArray := base.AsArray()
	if isArray && !sliced {
		if i := a.find(key); i >= 0 && i < a.Len() {
			return a.At(i)
		}
	}
	if all := e.family(x.X, in); all != nil && len(key) == all.arity() && (!isArray || len(key) != a.arity()) {
		return e.pick(x, arrayValue(all), key, sliced)
	}
	return e.pick(x, base, key, sliced)
}

// pick indexes anything that can be indexed. Indices that are left over go on to the element.
func (e *Evaluator) pick(x *lang.Index, base Value, key []Value, sliced bool) Value {
	switch base.kind {
	case array, mapping:
	case set:
		if s := base.set(); !sliced && len(key) == 1 && upTo(s.n).find(key) >= 0 {
			return s.at(int(key[0].num) - 1)
		}
		panic(e.fault(x, "a set is indexed by position, and %s has %s", quote(x.X), plural(base.set().n, "member", "members")))
	case inverse:
		return e.inverseEntry(x, base.inverted(), key)
	case tuple:
		base = vector(base.items())
	case dataTable:
		if len(key) == 1 && key[0].kind == text {
			return e.column(x, base, key[0].text())
		}
		e.fail(x, "a table is indexed by the name of a column")
	default:
		e.fail(x, "%s is %s and takes no index", quote(x.X), e.describe(base))
	}
	a := base.array()
	arity := a.arity()
	switch {
	case a.Len() == 0 && !sliced:
		e.checkFinished(x, base)
		e.fail(x, "%s has no elements", quote(x.X))
	case a.Len() == 0 && len(key) != arity:
		return vector(nil)
	case len(key) > arity && !sliced && a.At(0).kind >= tuple && a.At(0).kind <= mapping:
		return e.pick(x, e.pick(x, base, key[:arity], false), key[arity:], false)
	case len(key) != arity:
		fault := e.fault(x, "%s takes %s, not %d", quote(x.X), plural(arity, "index", "indices"), len(key))
		if len(key) < arity {
			fault.Hint = "for all the elements along an axis, write `:` as its index"
		}
		panic(fault)
	case sliced:
		return e.slice(x, a, key)
	}
	i := a.find(key)
	if i < 0 {
		e.missing(x, a, key)
	} else if i >= a.Len() {
		e.checkFinished(x, base)
	}
	return a.At(i)
}

// missing reports the index that is not in its set.
func (e *Evaluator) missing(x *lang.Index, a *Array, key []Value) {
	rest := key
	for k, axis := range a.axes {
		if part := rest[:axis.arity]; axis.find(part) < 0 {
			e.outside(x, a, k, part)
		}
		rest = rest[axis.arity:]
	}
}

func (e *Evaluator) outside(x *lang.Index, a *Array, k int, part []Value) {
	axis := a.axes[k]
	fault := e.fault(x, "%s has no index %s", quote(x.X), e.Text(keyValue(part)))
	fault.Hint = "the indices are " + e.Text(setValue(axis))
	if d := a.domain; d != nil && len(d.Bindings) == len(a.axes) && d.Bindings[k].If == nil {
		if name, ok := d.Bindings[k].Set.(*lang.Name); ok {
			fault.Hint = name.Name + " is " + e.Text(setValue(axis))
		}
	}
	if len(part) == 1 && part[0].kind == text {
		if near := spell.Nearest(part[0].text(), axis.strings()); near != "" {
			fault.Hint = "did you mean \"" + near + "\"?"
		}
	}
	panic(fault)
}

// strings lists the members that are strings.
func (s *Set) strings() []string {
	var all []string
	for i := 0; i < len(s.texts) && s.arity == 1; i++ {
		all = append(all, s.texts[i].(string))
	}
	return all
}

func (e *Evaluator) slice(x *lang.Index, a *Array, key []Value) Value {
	if len(key) == 2 && len(a.axes) == 2 && key[1].kind == broken && key[0].isKey() && a.numbers != nil && !a.unfinished && !a.growing {
		// A row of constants shares their memory.
		if i, width := a.axes[0].find(key[:1]), a.axes[1].n; i >= 0 {
			return arrayValue(&Array{axes: a.axes[1:], numbers: a.numbers[i*width : (i+1)*width : (i+1)*width]})
		}
	}
	positions := []int{0}
	var axes []*Set
	for k, axis := range a.axes {
		kept, along := e.sliceAxis(x, a, k, key[:axis.arity])
		key = key[axis.arity:]
		if kept != nil {
			axes = append(axes, kept)
		}
		e.limit(x, float64(len(positions))*float64(len(along)), MaxElements, "elements in an array")
		next := make([]int, 0, len(positions)*len(along))
		for _, outer := range positions {
			for _, i := range along {
				next = append(next, outer*axis.n+i)
			}
		}
		positions = next
	}
	if len(positions) > 0 && slices.Max(positions) >= a.Len() {
		e.checkFinished(x, arrayValue(a))
	}
	e.work(len(positions))
	return build(axes, len(positions), func(i int) Value { return a.At(positions[i]) })
}

// sliceAxis returns what is left of an axis, nil if one member is picked, and the positions taken.
func (e *Evaluator) sliceAxis(x *lang.Index, a *Array, k int, key []Value) (kept *Set, positions []int) {
	axis := a.axes[k]
	take := func(member []Value) {
		i := axis.find(member)
		if i < 0 {
			e.outside(x, a, k, member)
		}
		positions = append(positions, i)
	}
	var given uint64
	for c, part := range key {
		if part.isKey() {
			given |= 1 << c
		} else if part.kind != broken && len(key) > 1 {
			e.fail(x, "%s is indexed by tuples, so each index must be one value or `:`", quote(x.X))
		}
	}
	switch {
	case given == 1<<len(key)-1:
		take(key)
		return nil, positions
	case given != 0:
		member := make([]Value, 0, len(key))
		positions = axis.matching(given, masked(member, key, given))
		kept = &Set{parts: make([]uint64, 0, len(positions))}
		for _, i := range positions {
			kept.add(masked(member, axis.member(member, i), ^given))
		}
		return kept, positions
	case key[0].kind == broken:
		positions = make([]int, axis.n)
		for i := range positions {
			positions[i] = i
		}
		if a.growing {
			return &Set{n: axis.n, arity: axis.arity, parts: slices.Clip(axis.parts), texts: slices.Clip(axis.texts), slots: slices.Clone(axis.slots)}, positions
		}
		return axis, positions
	}
	for _, member := range flatten(nil, key[0]) {
		take([]Value{member})
	}
	if key[0].kind == set && key[0].set().arity == 1 {
		return key[0].set(), positions
	}
	return upTo(len(positions)), positions
}

func (e *Evaluator) member(x *lang.Member, in space) Value {
	return e.memberOf(x, e.reference(x.X, names), in)
}

func (e *Evaluator) memberOf(x *lang.Member, owner Value, in space) Value {
	name := x.Name.Name
	if s, ok := owner.ref.(*scope); ok {
		for _, in := range []space{in, names, labels} {
			if en := in(s).find(name); en != nil && en.value.kind == broken {
				panic(dependent{})
			} else if en != nil {
				return en.value
			}
		}
	}
	switch owner.kind {
	case dataTable:
		return e.column(x.Name, owner, name)
	case array, mapping:
		a := owner.array()
		if i := a.find([]Value{textValue(name)}); i >= 0 && i < a.Len() {
			return a.At(i)
		}
		e.checkFinished(x, owner)
		if owner.kind == array && len(a.numbers)+len(a.variables) == 0 {
			return e.stack(x, build(a.axes, a.Len(), func(i int) Value { return e.memberOf(x, a.At(i), in) }).array())
		}
	}
	fault := e.fault(x.Name, "%s has no member `%s`", quote(x.X), name)
	known := owner.Members()
	if near := spell.Nearest(name, known); near != "" {
		fault.Hint = "did you mean `" + near + "`?"
	} else if len(known) > 0 {
		fault.Hint = "it has " + strings.Join(known[:min(len(known), shownMembers)], ", ")
	}
	panic(fault)
}

// Members lists what may follow v and a dot.
func (v Value) Members() []string {
	if s, ok := v.ref.(*scope); ok {
		return s.labels.appendNames(s.names.appendNames(nil))
	}
	switch {
	case v.kind == dataTable:
		return v.columns()
	case v.kind == array && len(v.array().values) > 0:
		return v.array().values[0].Members()
	case v.kind == mapping:
		return v.array().axes[0].strings()
	}
	return nil
}
