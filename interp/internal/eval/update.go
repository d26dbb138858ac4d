package eval

import (
	"slices"

	"github.com/conic-gdp/gdp/lang"
)

// update runs `update target = value`, and returns the name that it changed.
func (e *Evaluator) update(s *lang.Update) *lang.Name {
	target, indexed := s.Target.(*lang.Index)
	if !indexed {
		target = &lang.Index{Span: s.Target.Where(), X: s.Target}
	}
	name, ok := target.X.(*lang.Name)
	if !ok {
		panic(e.fault(s.Target, "%s cannot be changed", quote(s.Target)).WithHint("`update` takes a param, one element of it as in a[i, j], or a slice as in a[i, :]"))
	}
	e.changeable(name)
	e.valued = e.hasPoint()
	key, v := e.updatedKey(target), e.paramValue(name, s.Value, e.eval(s.Value))
	if en, _ := e.changeable(name); en.outdated {
		e.catchUp()
	}
	en, _ := e.changeable(name)
	switch old := en.value; {
	case old.kind == broken:
		panic(dependent{})
	case indexed && old.kind != array:
		e.fail(target, "%s is %s and has no elements to change", quote(name), e.describe(old))
	case indexed || old.kind == array && (old.array().domain != nil || v.kind != array && v.kind != mapping):
		e.updateElements(name, s.Value, e.positions(target, old.array(), key), v)
	default:
		e.assignWhole(name, e.inPlaceOf(old, s.Value, e.tabulate(s.Value, v)))
	}
	return name
}

// updatedKey returns the indices of a target. A colon is a broken value, as in index.
func (e *Evaluator) updatedKey(target *lang.Index) (key []Value) {
	for _, arg := range target.Args {
		if _, all := arg.(*lang.Colon); all {
			key = append(key, Value{})
			continue
		}
		switch v := e.eval(arg); {
		case v.isKey():
			key = flatten(key, v)
		case v.kind == set || v.kind == array:
			key = append(key, v)
		default:
			e.expected(arg, "a constant index", v)
		}
	}
	return key
}

// positions returns where in an array the elements of a target lie: a number, or an array of them.
func (e *Evaluator) positions(target *lang.Index, a *Array, key []Value) Value {
	sliced := slices.ContainsFunc(key, func(k Value) bool { return !k.isKey() })
	if !sliced && len(key) > 0 {
		if at := a.find(key); at >= 0 {
			return numberValue(float64(at))
		}
	}
	all := build(a.axes, a.Len(), func(i int) Value { return numberValue(float64(i)) })
	all.array().domain = a.domain
	if len(key) == 0 {
		return all
	}
	return e.pick(target, all, key, sliced)
}

// inPlaceOf returns v, which must be the same kind of thing as the old value.
func (e *Evaluator) inPlaceOf(old Value, at lang.Expr, v Value) Value {
	switch {
	case old.kind == set:
		return setValue(e.toSet(at, v))
	case old.kind != array && (v.kind == array || v.kind == set):
		e.expected(at, "one value", v)
	}
	return v
}

// updateElements deals v out over some positions of a param: a list by position, a map by key, and anything else to all.
func (e *Evaluator) updateElements(name *lang.Name, at lang.Expr, positions, v Value) {
	en, in := e.changeable(name)
	a := en.value.array()
	var places []int
	var values []Value
	deal := func(position, v Value) {
		places, values = append(places, int(position.num)), append(values, e.inPlaceOf(a.At(int(position.num)), at, v))
	}
	if positions.kind == array {
		e.dealOut(at, positions.array(), v, deal)
	} else {
		deal(positions, v)
	}
	if !a.private {
		a = a.copied()
		en.value, a.private = arrayValue(a), in == e.top
	}
	for i, place := range places {
		a.set(place, values[i])
	}
	if in != e.top {
		regather(in, en)
		return
	}
	record := e.reassign(en)
	for i, place := range places {
		if k, added := record.keys.add(a.key(nil, place)); added {
			record.elements = append(record.elements, values[i])
		} else {
			record.elements[k] = values[i]
		}
	}
}

func (e *Evaluator) dealOut(at lang.Expr, positions *Array, v Value, deal func(position, v Value)) {
	e.work(positions.Len())
	switch given, _ := v.AsArray(); v.kind {
	case mapping:
		given = e.tabulate(at, v).array()
		for i := range given.Len() {
			k := positions.find(given.key(nil, i))
			if k < 0 {
				e.fail(at, "%s is not among the indices to update", e.Text(keyValue(given.key(nil, i))))
			}
			deal(positions.At(k), given.At(i))
		}
	case array:
		if given.Len() != positions.Len() || len(given.axes) > 1 && len(positions.axes) > 1 && !given.sameShape(positions) {
			e.fail(at, "these are %s values, but the elements to update are %s", given.shape(), positions.shape())
		}
		for k := 0; k < len(given.axes) && given.sameShape(positions); k++ {
			e.checkOrder(at, positions.axes[k], given.axes[k])
		}
		for i := range given.Len() {
			deal(positions.At(i), given.At(i))
		}
	default:
		for i := range positions.Len() {
			deal(positions.At(i), v)
		}
	}
}

// AssignedText returns statements that give the top-level names of a part the values that they have been assigned.
// It fails if a value cannot be written.
func (e *Evaluator) AssignedText(p *Part) (lines []string, ok bool) {
	for _, own := range p.names {
		a, en := e.assigned.of(own.name), e.top.names.find(own.name.Name)
		if a == nil || en == nil || en.name != own.name {
			continue
		}
		if a.whole.kind != broken {
			literal, ok := e.literalText(en.value)
			if !ok || en.value.kind == array && en.value.array().domain != nil && !sameAxes(en.declared, en.value) {
				return nil, false
			}
			lines = append(lines, "update "+own.name.Name+" = "+literal)
			continue
		}
		for i, element := range a.elements {
			key := a.keys.member(nil, i)
			literal, ok := e.literalText(element)
			if !ok {
				return nil, false
			}
			if en.value.kind == array && en.value.array().find(key) >= 0 {
				lines = append(lines, "update "+own.name.Name+"["+keyText(key)+"] = "+literal)
			}
		}
	}
	return lines, true
}

// sameAxes reports whether two values are arrays with the same indices in the same order.
func sameAxes(a, b Value) bool {
	return a.kind == array && b.kind == array && slices.EqualFunc(a.array().axes, b.array().axes, func(s, t *Set) bool {
		_, inOrder := s.within(t)
		return s.n == t.n && inOrder
	})
}

// DeclaredText returns a `param` statement for each name of a final part. It fails unless all are constants.
func (e *Evaluator) DeclaredText(p *Part) (lines []string, ok bool) {
	for _, own := range p.names {
		en := e.top.names.find(own.name.Name)
		if en.name != own.name {
			continue // a later loop has used the name again
		}
		literal, ok := e.literalText(en.value)
		if !ok {
			return nil, false
		}
		lines = append(lines, "param "+own.name.Name+" = "+literal)
	}
	return lines, true
}
