package eval

import (
	"context"
	"maps"
	"reflect"
	"slices"

	"github.com/conic-gdp/gdp/lang"
)

// Assignments are the values that top-level params and sets have been given since they were declared: by
// `update`, or by a second declaration in a loop. Once its statement has ended, a set of them never changes.
// The nil pointer holds none.
type Assignments struct {
	owner  int // the number of the statement that may still change it
	byName map[*lang.Name]*assignment
}

// assignment is a new value for a name, and then for some of its elements. The other elements go on
// following the declaration, so an array can grow with its set.
type assignment struct {
	owner, serial int
	whole         Value // broken unless the whole was given
	keys          Set
	elements      []Value
	solved        bool // as in entry
}

// of returns the assignment to the name of a declaration, or nil.
func (all *Assignments) of(name *lang.Name) *assignment {
	if all == nil {
		return nil
	}
	return all.byName[name]
}

func (a *assignment) version() int {
	if a == nil {
		return 0
	}
	return a.serial
}

// Assignments returns those in force.
func (e *Evaluator) Assignments() *Assignments { return e.assigned }

func (e *Evaluator) isOverwritten(name *lang.Name) bool {
	a := e.assigned.of(name)
	return a != nil && a.whole.kind != broken
}

// applyAssignment gives an entry the value that its declaration and its assignment make together.
func (e *Evaluator) applyAssignment(en *entry) {
	a := e.assigned.of(en.name)
	if en.version.assigned == a.version() {
		return
	}
	en.value, en.version.assigned = en.declared, a.version()
	if a == nil {
		return
	}
	en.solved = a.solved
	if a.whole.kind != broken {
		en.value = a.whole
	}
	if en.value.kind != array || a.keys.n == 0 {
		return
	}
	changed := en.value.array().copied()
	for i, element := range a.elements {
		if at := changed.find(a.keys.member(nil, i)); at >= 0 {
			changed.set(at, element)
		}
	}
	en.value = arrayValue(changed)
}

func (a *Array) copied() *Array {
	return &Array{axes: a.axes, numbers: slices.Clone(a.numbers), values: slices.Clone(a.values), domain: a.domain}
}

// set changes an element of an array of constants.
func (a *Array) set(at int, v Value) {
	a.distinct = nil
	if a.values == nil && v.kind == number {
		a.numbers[at] = v.num
		return
	}
	for _, x := range a.numbers {
		a.values = append(a.values, numberValue(x))
	}
	a.numbers, a.values[at] = nil, v
}

// DefinedName returns the name that a `param`, `set`, `data` or `let` statement declares, and nil for any other.
func DefinedName(s lang.Stmt) *lang.Name {
	switch s := s.(type) {
	case *lang.ParamDecl:
		return s.Name
	case *lang.SetDecl:
		return s.Name
	case *lang.DataDecl:
		return s.Name
	case *lang.LetDecl:
		return s.Name
	}
	return nil
}

// DataName is DefinedName for the statements that cannot hold variables: all but `let`.
func DataName(s lang.Stmt) *lang.Name {
	if _, isLet := s.(*lang.LetDecl); isLet {
		return nil
	}
	return DefinedName(s)
}

// isData reports whether an entry is a param, a set, data, or a `let` that is one constant.
func (en *entry) isData() bool {
	return DataName(en.decl) != nil || DefinedName(en.decl) != nil && (en.value.isConstant() || en.value.kind == text)
}

// Redeclares reports whether a statement declares data that is already visible here, with the same word.
func (e *Evaluator) Redeclares(s lang.Stmt) bool {
	name := DefinedName(s)
	if name == nil || e.local(name.Name) != nil {
		return false
	}
	en, _ := e.holder(name.Name)
	return en != nil && en.isData() && reflect.TypeOf(en.decl) == reflect.TypeOf(s)
}

// holder returns the innermost entry of a name and its scope. That does not count as reading it.
func (e *Evaluator) holder(name string) (*entry, *scope) {
	for s := e.scope; s != nil; s = s.parent {
		if en := s.names.find(name); en != nil {
			return en, s
		}
	}
	return nil, nil
}

// Assign runs an `update`, or a declaration for which Redeclares holds. It returns the name if that belongs
// to the top level. The host must then call Outdate.
func (e *Evaluator) Assign(ctx context.Context, s lang.Stmt) (topName string, err error) {
	err = e.question(ctx, func() {
		e.stmt = s
		uses := e.solvedUses
		name := DefinedName(s)
		if update, ok := s.(*lang.Update); ok {
			name = e.update(update)
		} else {
			e.assignWhole(name, e.redeclared(s))
		}
		en, in := e.holder(name.Name)
		en.solved = en.solved || e.solvedUses != uses
		if in == e.top {
			topName, e.assigned.of(en.name).solved = name.Name, en.solved
		}
	})
	return topName, err
}

// redeclared returns the value of a declaration, in which its own name stands for the old value.
func (e *Evaluator) redeclared(s lang.Stmt) Value {
	name := DefinedName(s).Name
	if en, _ := e.holder(name); en.outdated {
		old := en.value
		e.catchUp()
		// The first declaration may no longer fit its set, which is why there is a second.
		en, _ = e.holder(name)
		if en != nil && en.value.kind == broken {
			en.value = old
		}
	}
	scratch := &scope{parent: e.scope}
	e.scope = scratch
	e.dispatch(s)
	e.scope = scratch.parent
	return scratch.names.entries[0].value
}

func (e *Evaluator) assignWhole(name *lang.Name, v Value) {
	en, in := e.changeable(name)
	en.value, en.outdated = e.paramValue(name, name, v), false
	if in != e.top {
		regather(in, en)
		return
	}
	a := e.reassign(en)
	a.whole, a.keys, a.elements = v, Set{}, nil
}

// reassign gives a top-level entry a new version, and returns its assignment to be changed.
func (e *Evaluator) reassign(en *entry) *assignment {
	if old := e.assigned; old == nil || old.owner != e.ordinal {
		e.assigned = &Assignments{owner: e.ordinal, byName: map[*lang.Name]*assignment{}}
		if old != nil {
			maps.Copy(e.assigned.byName, old.byName)
		}
	}
	a := e.assigned.of(en.name)
	if a == nil || a.owner != e.ordinal {
		a = a.copied()
		a.owner, e.assigned.byName[en.name] = e.ordinal, a
		e.changed = append(e.changed, en.name.Name)
	}
	a.serial = e.nextSerial()
	en.version.assigned = a.serial
	return a
}

func (a *assignment) copied() *assignment {
	if a == nil {
		return &assignment{}
	}
	keys := Set{n: a.keys.n, arity: a.keys.arity, parts: slices.Clip(a.keys.parts), texts: slices.Clip(a.keys.texts), slots: slices.Clone(a.keys.slots)}
	return &assignment{whole: a.whole, keys: keys, elements: slices.Clone(a.elements)}
}

// regather files the new value of a round's name where the loop has filed the first.
func regather(round *scope, en *entry) {
	family := round.owner.names.find(en.name.Name)
	if family == nil || !family.family {
		return
	}
	all := family.value.array()
	if at := all.find(round.key); at >= 0 {
		all.set(at, en.value)
		return
	}
	elements, _ := en.value.AsArray()
	for i := 0; elements != nil && i < elements.Len(); i++ {
		if at := all.find(elements.key(slices.Clone(round.key), i)); at >= 0 {
			all.set(at, elements.At(i))
		}
	}
}

// changeable returns the entry of a name that may be assigned, and its scope.
func (e *Evaluator) changeable(name *lang.Name) (*entry, *scope) {
	en, in := e.holder(name.Name)
	switch {
	case e.local(name.Name) != nil:
		e.fail(name, "`%s` is the index of a loop, which cannot be changed", name.Name)
	case en == nil:
		panic(e.unknown(name))
	case en.family:
		e.fail(name, "`%s` holds what the rounds of a loop declared, which cannot be changed", name.Name)
	case !en.isData():
		panic(e.fault(name, "only a param or a set can be changed, and `%s` is neither", name.Name).
			WithHint("declare it with `param`; to hold a variable at a value, write `fix`"))
	}
	return en, in
}
