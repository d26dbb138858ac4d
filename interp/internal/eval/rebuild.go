package eval

import (
	"slices"

	"github.com/conic-gdp/gdp/lang"
)

// Rebuild empties the evaluator and calls fill, which runs statements or reuses their parts. The params
// take the given assignments. If fill fails, all stays as it was.
//
// It may be called while a statement is open. What that has added so far then goes on top of the new model.
func (e *Evaluator) Rebuild(assigned *Assignments, fill func() error) (err error) {
	if e.asking {
		e.swapStreams()
		defer e.swapStreams()
	}
	var open *Part
	if e.origin != nil {
		open = e.openPart()
	}
	old, oldTop, done := *e, *e.top, false
	defer func() {
		if !done {
			old.serial = e.serial
			*e, *e.top = old, oldTop
		}
	}()
	e.empty(assigned)
	if err := fill(); err != nil {
		return err
	}
	e.opened, e.place, e.stmt, e.asked, e.ctx = old.opened, old.place, old.stmt, old.asked, old.ctx
	if open != nil {
		e.begun = e.Checkpoint()
		if err := e.resume(open); err != nil {
			return err
		}
	}
	done = true
	return nil
}

// empty starts a model afresh, with room for as much as the last one held.
func (e *Evaluator) empty(assigned *Assignments) {
	vars, constraints := len(e.model.Vars), len(e.model.Constraints)
	names, labels := len(e.top.names.entries), len(e.top.labels.entries)
	e.state, *e.top = state{}, scope{}
	e.model.Vars, e.model.Constraints = slices.Grow(e.model.Vars, vars), slices.Grow(e.model.Constraints, constraints)
	e.top.names.reserve(names)
	e.top.labels.reserve(labels)
	e.opened, e.place = opened{}, place{scope: e.top, block: &e.model.Block}
	e.assigned, e.behind, e.point = assigned, false, nil
	e.epoch = e.nextSerial()
	e.Seed(0)
}

// resume adds the part of the open statement again, and moves the rounds that are under way with it.
func (e *Evaluator) resume(open *Part) error {
	r := e.renumbering(open)
	if r != nil {
		if slices.ContainsFunc(e.locals, func(l local) bool { return r.moves(l.value) }) {
			return lang.Errorf(e.origin, "this loop runs over variables, so it cannot add or remove any").
				WithHint("let it run over their indices")
		}
		if err := r.part(open, e.origin); err != nil {
			return err
		}
		for s := e.scope; s != e.top; s = s.parent {
			s.names.entries, s.labels.entries = r.entries(s.names.entries), r.entries(s.labels.entries)
		}
	}
	e.graft(open)
	return nil
}

// Reuse adds a statement's part, which may be nil, in place of running the statement. It declines if the
// statement might now give another part.
func (e *Evaluator) Reuse(p *Part) bool {
	if p == nil || !e.isCurrent(p) || !e.fits(p) {
		return false
	}
	e.graft(p)
	return true
}

// Keep adds the final part of a statement. It returns the params and other definitions that have changed since
// the part's constraints were made from them, each only once.
func (e *Evaluator) Keep(p *Part, stmt lang.Stmt) (ignored []string, err error) {
	if r := e.renumbering(p); r != nil {
		if err := r.part(p, stmt); err != nil {
			return nil, err
		}
		moved := e.nextSerial()
		for _, entries := range [][]entry{p.names, p.labels} {
			for i := range entries {
				entries[i].version.declared = moved
			}
		}
	}
	p.found = slices.DeleteFunc(slices.Clone(p.found), func(d dependency) bool {
		changed := p.constrains() && !e.unchanged(d)
		if changed {
			ignored = append(ignored, d.name)
		}
		return changed
	})
	e.graft(p)
	return ignored, nil
}

func (e *Evaluator) entryOf(d dependency) *entry {
	if d.isLabel {
		return e.top.labels.find(d.name)
	}
	return e.top.names.find(d.name)
}

func (e *Evaluator) unchanged(d dependency) bool {
	en := e.entryOf(d)
	return en != nil && en.version == d.version && !en.outdated
}

// isCurrent reports whether all the names that a part read are as they were, and so are its own if it used them.
func (e *Evaluator) isCurrent(p *Part) bool {
	if p.failed || p.readsAll || slices.ContainsFunc(p.found, func(d dependency) bool { return !e.unchanged(d) }) {
		return false
	}
	return !slices.ContainsFunc(p.names, func(en entry) bool {
		reassigned := en.version.assigned != e.assigned.of(en.name).version()
		return reassigned && (p.readsOwn || en.declared.kind == broken)
	})
}

// fits reports whether a part would be the same at the end of the model as it was in its own place.
func (e *Evaluator) fits(p *Part) bool {
	taken := func(t *table, entries []entry) bool {
		return slices.ContainsFunc(entries, func(en entry) bool { return t.find(en.name.Name) != nil })
	}
	now := e.tallies()
	switch {
	case len(p.vars) > p.firstVar && p.firstVar != len(e.model.Vars),
		p.after.unnamed != p.before.unnamed && p.before.unnamed != now.unnamed,
		p.after.random != p.before.random && p.before.random != now.random,
		p.objective != nil && e.objectiveBy != nil,
		taken(&e.top.names, p.names), taken(&e.top.labels, p.labels):
		return false
	}
	return !slices.ContainsFunc(p.absent, func(d dependency) bool { return e.entryOf(d) != nil })
}

// graft appends a part to the model. The part then refers to the new model's storage, which frees the old.
func (e *Evaluator) graft(p *Part) {
	m, own := &e.model, p.vars[p.firstVar:]
	p.firstVar = len(m.Vars)
	m.Vars = append(m.Vars, own...)
	p.vars = slices.Clip(m.Vars)
	moveTo(&m.Constraints, &p.block.Constraints)
	moveTo(&m.Disjunctions, &p.block.Disjunctions)
	moveTo(&m.Conditionals, &p.block.Conditionals)
	moveTo(&e.edits, &p.edits)
	if p.objective != nil {
		m.Objective, e.objectiveBy = *p.objective, p.objectiveBy
		e.objectives++
	}
	for _, en := range p.names {
		e.applyAssignment(&en)
		e.top.names.add(en)
	}
	for _, en := range p.labels {
		e.top.labels.add(en)
	}
	e.unnamed += p.after.unnamed - p.before.unnamed
	e.constraints += p.after.constraints - p.before.constraints
	e.terms += p.after.terms - p.before.terms
	if p.after.random != p.before.random {
		e.random = p.after.random
	}
}

// moveTo appends some items to all, and leaves in some the place that they got.
func moveTo[T any](all, some *[]T) {
	start := len(*all)
	*all = append(*all, *some...)
	*some = slices.Clip((*all)[start:])
}

// Outdate marks the names of a part, if it depends on a name that has been assigned or outdated, and
// reports whether it does. The host calls it for each part in order after an assignment.
func (e *Evaluator) Outdate(p *Part) bool {
	if p.final && !p.constrains() || e.isCurrent(p) {
		return false
	}
	e.behind = true
	if p.final {
		return true
	}
	mark := func(t *table, entries []entry) {
		for _, own := range entries {
			if en := t.find(own.name.Name); en != nil && !e.isOverwritten(own.name) {
				en.outdated = true
			}
		}
	}
	mark(&e.top.names, p.names)
	mark(&e.top.labels, p.labels)
	return true
}

// Behind reports whether the model waits for a Rebuild, to follow an assignment.
func (e *Evaluator) Behind() bool { return e.behind }

// outdated unwinds an expression that has met an outdated name.
type outdated struct{}

// evalCurrent evaluates an outermost expression while the model is behind. A loop that assigns one element after
// another thus rebuilds only once, unless it reads what depends on them.
func (e *Evaluator) evalCurrent(x lang.Expr) Value {
	if v, ok := e.evalUnlessOutdated(x); ok {
		return v
	}
	e.catchUp()
	return e.eval(x)
}

func (e *Evaluator) evalUnlessOutdated(x lang.Expr) (v Value, ok bool) {
	before, keys, pending := e.place, len(e.keys), len(e.pending)
	defer func() {
		switch r := recover(); r {
		case nil:
			e.careful = false
		case outdated{}:
			e.place, e.keys, e.pending = before, e.keys[:keys], e.pending[:pending]
		default:
			panic(r)
		}
	}()
	e.careful = true
	return e.eval(x), true
}

func (e *Evaluator) catchUp() {
	if err := e.host.Rebuild(e.ctx); err != nil {
		panic(stopped{err})
	}
}
