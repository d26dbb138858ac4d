package eval

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/spell"
	"github.com/conic-gdp/gdp/lang"
)

// local is a loop index or a function's parameter.
type local struct {
	name  string
	value Value
	// used is set when the value is read, which shows that a result depends on it.
	used bool
}

// entry is a declared name.
type entry struct {
	name  *lang.Name
	value Value
	by    lang.Stmt // the top-level statement that declared it
	hides int       // the earlier entry of this name, counted from 1
	// family is set if the value gathers the declarations of a loop.
	family bool
	// solved is set if the value was worked out from a solution, so that its last digits mean nothing.
	solved bool

	// What follows matters for the names of the top level, and is described in part.go and assign.go.
	decl     lang.Stmt // the declaration itself, which may stand in a block
	version  version
	declared Value // the value before any assignment
	outdated bool
	readIn   [2]int // the last statement that has noted it as read, and as asked about
}

// table holds names in the order of their declaration.
type table struct {
	entries []entry
	index   map[string]int // counted from 1; kept once there are more than a few
}

const fewNames = 8

// reserve makes room for n names in an empty table.
func (t *table) reserve(n int) {
	if n > fewNames {
		t.entries, t.index = make([]entry, 0, n), make(map[string]int, n)
	}
}

func (t *table) position(name string) int {
	if t.index != nil {
		return t.index[name]
	}
	for i := len(t.entries); i > 0; i-- {
		if t.entries[i-1].name.Name == name {
			return i
		}
	}
	return 0
}

func (t *table) find(name string) *entry {
	if i := t.position(name); i > 0 {
		return &t.entries[i-1]
	}
	return nil
}

func (t *table) add(en entry) {
	en.hides = t.position(en.name.Name)
	t.entries = extend(t.entries, en)
	if t.index != nil {
		t.index[en.name.Name] = len(t.entries)
	} else if len(t.entries) > fewNames {
		t.index = map[string]int{}
		for i, en := range t.entries {
			t.index[en.name.Name] = i + 1
		}
	}
}

func (t *table) truncate(n int) {
	for i := len(t.entries) - 1; i >= n && t.index != nil; i-- {
		t.index[t.entries[i].name.Name] = t.entries[i].hides
	}
	t.entries = t.entries[:n]
}

func (t *table) appendNames(dst []string) []string {
	for _, en := range t.entries {
		if en.hides == 0 {
			dst = append(dst, en.name.Name)
		}
	}
	return dst
}

// scope holds the names of the top level, of a disjunction, of a case or of one round of a loop.
type scope struct {
	parent *scope
	// Constraints and objectives have names apart, so `demand` may name both a figure and its constraint.
	names, labels table
	// path is the full name of a disjunction or case.
	path string
	// open is set for a case while its statements are evaluated.
	open *openCase
	// owner is set for a round of a loop: the scope that its declarations belong to, under key.
	owner *scope
	key   []Value
}

// space picks one of a scope's tables.
type space func(*scope) *table

func names(s *scope) *table  { return &s.names }
func labels(s *scope) *table { return &s.labels }

// fullName returns the name in results of what is declared here under a name and indices.
func (s *scope) fullName(name string, key []Value) string {
	if s.path == "" && len(s.key)+len(key) == 0 {
		return name
	}
	full := make([]byte, 0, 64)
	if s.path != "" {
		full = append(append(full, s.path...), '.')
	}
	full = append(full, name...)
	if len(s.key)+len(key) > 0 {
		full = appendKey(append(full, '['), s.key)
		if len(s.key) > 0 && len(key) > 0 {
			full = append(full, ',')
		}
		full = append(appendKey(full, key), ']')
	}
	return string(full)
}

// declared returns the innermost entry of a name, and the scope that holds it.
func (e *Evaluator) declared(in space, name string) (*entry, *scope) {
	for s := e.scope; s != nil; s = s.parent {
		if en := e.find(s, in(s), name); en != nil {
			return en, s
		}
	}
	return nil, nil
}

func (e *Evaluator) local(name string) *local {
	for i := len(e.locals) - 1; i >= e.frame; i-- {
		if l := &e.locals[i]; l.name == name {
			return l
		}
	}
	return nil
}

// lookup returns the meaning of a name that the user gave.
func (e *Evaluator) lookup(name string) (Value, bool) {
	if l := e.local(name); l != nil {
		l.used = true
		return l.value, true
	}
	for s := e.scope; s != nil; s = s.parent {
		if en := e.find(s, &s.names, name); en != nil {
			return en.value, true
		}
	}
	if en, _ := e.declared(labels, name); en != nil {
		return en.value, true
	}
	return Value{}, false
}

func (e *Evaluator) name(x *lang.Name) Value {
	v, found := e.lookup(x.Name)
	switch {
	case found && v.kind == broken:
		panic(dependent{})
	case found:
		return v
	case x.Name == "pi":
		return numberValue(math.Pi)
	case slices.Contains(resultNames, x.Name):
		return e.reading(x.Span, func() Value { return e.result(x) })
	}
	if k, isCone := coneKinds[x.Name]; isCone {
		return e.namedCone(x, k)
	}
	if own, found := e.ownName(x.Name); found {
		return own
	}
	panic(e.unknown(x))
}

func (e *Evaluator) unknown(x *lang.Name) *lang.Error {
	fault := lang.Errorf(x, "unknown name `%s`", x.Name)
	fault.Cause = &UnknownName{x.Name}
	if _, isFunction := e.builtins[x.Name]; isFunction {
		return fault.WithHint("`%s` is a function: write %s(...)", x.Name, x.Name)
	}
	if near := spell.Nearest(x.Name, slices.Concat(e.Names(), Cones(), resultNames, []string{"pi"})); near != "" {
		return fault.WithHint("did you mean `%s`?", near)
	}
	return fault.WithHint("declare it first: `var %s` for a decision, `param %s = ...` for data", x.Name, x.Name)
}

// Names lists the user's names that are visible here.
func (e *Evaluator) Names() []string {
	var all []string
	for _, l := range e.locals[e.frame:] {
		if l.name != "" {
			all = append(all, l.name)
		}
	}
	for s := e.scope; s != nil; s = s.parent {
		all = s.labels.appendNames(s.names.appendNames(all))
	}
	return all
}

// Declaration returns the top-level statement that declared a name, or nil. The names
// of constraints and objectives are labels.
func (e *Evaluator) Declaration(name string, isLabel bool) lang.Stmt {
	in := names
	if isLabel {
		in = labels
	}
	if en := in(e.top).find(name); en != nil {
		return en.by
	}
	return nil
}

// DeclaredSince lists the top-level names that are newer than a checkpoint.
func (e *Evaluator) DeclaredSince(c Checkpoint) []string {
	fresh := table{entries: slices.Concat(e.top.names.entries[c.names:], e.top.labels.entries[c.labels:])}
	return fresh.appendNames(nil)
}

// declaration is a name on its way into a scope.
type declaration struct {
	lang.Declared
	in space
	// temporary marks a mere definition, whose name a later loop may use afresh.
	temporary bool
}

// declare gives a name the value that compute returns. If that fails, the name is left broken.
func (e *Evaluator) declare(d declaration, compute func() Value) {
	here := d.in(e.scope)
	e.checkFresh(d)
	en := entry{name: d.Name, by: e.origin, decl: e.stmt}
	defer func() {
		e.applyAssignment(&en)
		here.add(en)
		if owner := e.scope.owner; owner != nil && en.value.kind == broken {
			d.in(owner).add(en)
		}
	}()
	outer := e.scope
	defer func() { e.scope = outer }()
	if e.isOverwritten(d.Name) {
		return
	}
	uses := e.solvedUses
	v := compute()
	en.solved = e.solvedUses != uses
	if e.scope.owner != nil {
		e.gather(d, v, en.solved)
	}
	en.value, en.declared = v, v
}

func (e *Evaluator) checkFresh(d declaration) {
	name, holder := d.Name.Name, e.scope
	if e.local(name) != nil && d.in(holder) == &holder.names {
		e.fail(d.Name, "`%s` is already the name of an index here", name)
	}
	earlier := d.in(holder).find(name)
	if earlier == nil && holder.owner != nil {
		holder = holder.owner
		earlier = d.in(holder).find(name)
		if earlier != nil && earlier.family && (earlier.by == e.origin || d.temporary) {
			return
		}
	}
	if earlier == nil {
		return
	}
	fault := lang.Errorf(d.Name, "`%s` is already declared, at %s", name, e.pos(earlier.name)).WithHint("give one of the two another name")
	if holder == e.top && earlier.by != e.origin {
		fault.Cause = &Redeclared{Name: name, By: earlier.by, Again: e.origin}
	}
	panic(fault)
}

// gather files what a round of a loop declared under the loop's indices, for use outside it.
func (e *Evaluator) gather(d declaration, v Value, solved bool) {
	owned := d.in(e.scope.owner)
	en := owned.find(d.Name.Name)
	key := slices.Clone(e.scope.key)
	arity, elements := len(key), &Array{values: []Value{v}}
	if v.kind == array && (d.Domain != nil || !d.temporary) {
		elements = v.array()
		arity += elements.arity()
	}
	if en == nil || en.by != e.origin || d.temporary && en.name != d.Name && en.value.array().arity() != arity {
		owned.add(entry{name: d.Name, value: arrayValue(&Array{axes: []*Set{{}}, growing: true}), by: e.origin, family: true})
		en = owned.find(d.Name.Name)
	}
	en.solved = en.solved || solved
	all := en.value.array()
	for i := range elements.Len() {
		key = elements.key(key[:len(e.scope.key)], i)
		if e.insertKey(d.Name, all.axes[0], key) {
			all.push(elements.At(i))
		} else if !d.temporary {
			e.fail(d.Name, "`%s` is declared twice", e.scope.fullName(d.Name.Name, key[len(e.scope.key):]))
		}
	}
}

// family returns all that a loop has declared under a name, if x names one round's share of it.
func (e *Evaluator) family(x lang.Expr, in space) *Array {
	name, isName := x.(*lang.Name)
	if !isName || e.local(name.Name) != nil {
		return nil
	}
	if _, s := e.declared(in, name.Name); s != nil && s.owner != nil {
		if en := in(s.owner).find(name.Name); en != nil && en.family {
			return en.value.array()
		}
	}
	return nil
}
