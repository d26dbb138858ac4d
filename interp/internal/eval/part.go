package eval

import (
	"math/rand/v2"
	"slices"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// Part is what one top-level statement added to the model, with the names that it read. While those
// keep their versions, a Rebuild can Reuse the part and need not run the statement again.
type Part struct {
	// vars are all the model's variables as the statement left them, of which it made those from firstVar on.
	vars     []model.Variable
	firstVar int
	block    model.Block
	// objective is nil unless the statement set one.
	objective     *model.Objective
	objectiveBy   lang.Stmt
	edits         []edit
	names, labels []entry
	before, after tallies

	reads
	failed bool
	// final is set if the statement cannot be run again, because it changed a param or was a `while`.
	final bool
}

// tallies are the counters that a statement may advance.
type tallies struct {
	unnamed, constraints, terms int
	random                      rand.PCG
}

func (s *state) tallies() tallies { return tallies{s.unnamed, s.constraints, s.terms, s.random} }

// version tells the values that a top-level name has had apart. The zero value stands for no such name.
type version struct{ declared, assigned int }

// dependency is a top-level name that a statement looked up, and what it found.
type dependency struct {
	name    string
	isLabel bool
	asked   bool // by a command, and not for the model
	version version
}

// reads is what a statement depends on.
type reads struct {
	found, absent []dependency
	// readsAll is set if it may depend on anything, and readsOwn if it used a name that it declared.
	readsAll, readsOwn bool
}

// opened describes the top-level statement that is being run.
type opened struct {
	origin  lang.Stmt
	ordinal int // its serial number
	begun   Checkpoint
	reads
	changed []string                         // the names that it has assigned
	given   map[*lang.Disjunction]*lang.Name // the names of the disjunctions that have none
	warned  map[lang.Span]bool
}

func (e *Evaluator) nextSerial() int {
	e.serial++
	return e.serial
}

// Begin starts a top-level statement. End or Abandon must follow. Unless it is watched, what it reads
// is not noted, and its part cannot be reused.
func (e *Evaluator) Begin(stmt lang.Stmt, watched bool) {
	e.opened = opened{origin: stmt, ordinal: e.nextSerial(), begun: e.Checkpoint(), reads: reads{readsAll: !watched}}
}

// Abandon ends a statement whose part is not wanted.
func (e *Evaluator) Abandon() { e.opened = opened{} }

// End returns what the statement has added. A final part is never evaluated again: it keeps the values
// that it was made with, and follows its variables by their names.
func (e *Evaluator) End(final, failed bool) *Part {
	p := e.openPart()
	p.final, p.failed = final, failed
	if final {
		p.found = e.dataRead()
	}
	e.Abandon()
	return p
}

func (e *Evaluator) openPart() *Part {
	start := &e.begun
	p := &Part{
		vars: slices.Clip(e.model.Vars), firstVar: len(start.model.Vars), edits: slices.Clip(e.edits[len(start.edits):]),
		names: e.stamped(e.top.names.entries[start.names:]), labels: e.stamped(e.top.labels.entries[start.labels:]),
		before: start.tallies(), after: e.tallies(), reads: e.reads,
	}
	var setsObjective bool
	p.block, setsObjective = e.Checkpoint().Since(*start)
	if setsObjective {
		p.objective, p.objectiveBy = new(e.model.Objective), e.objectiveBy
	}
	return p
}

// stamped gives new entries their version, and returns a copy of them.
func (e *Evaluator) stamped(entries []entry) []entry {
	for i := range entries {
		entries[i].version.declared = e.ordinal
		if a, isArray := entries[i].value.AsArray(); isArray {
			a.private = false
		}
	}
	return slices.Clone(entries)
}

// dataRead lists the definitions that the statement has built on and did not itself change, as they now stand.
func (e *Evaluator) dataRead() (data []dependency) {
	for _, d := range e.found {
		en := e.top.names.find(d.name)
		if d.asked || d.isLabel || en == nil || DefinedName(en.decl) == nil || slices.Contains(e.changed, d.name) {
			continue
		}
		d.version = en.version
		if !slices.Contains(data, d) {
			data = append(data, d)
		}
	}
	return data
}

// find looks a name up in one of a scope's tables, and notes what the statement thereby depends on.
func (e *Evaluator) find(s *scope, t *table, name string) *entry {
	en := t.find(name)
	if en != nil && en.solved {
		e.solvedUses++
	}
	if s != e.top {
		return en
	}
	if en != nil && en.outdated && e.careful {
		panic(outdated{})
	}
	if e.origin != nil && !e.readsAll {
		e.noteRead(en, name, t == &s.labels)
	}
	return en
}

func (e *Evaluator) noteRead(en *entry, name string, isLabel bool) {
	use := 0
	if e.asking {
		use = 1
	}
	switch {
	case en == nil:
		if !slices.ContainsFunc(e.absent, func(d dependency) bool { return d.name == name && d.isLabel == isLabel }) {
			e.absent = append(e.absent, dependency{name: name, isLabel: isLabel})
		}
	case en.readIn[use] == e.ordinal:
	case en.by == e.origin:
		e.readsOwn = true
	default:
		en.readIn[use] = e.ordinal
		e.found = append(e.found, dependency{name, isLabel, e.asking, en.version})
	}
}

// Empty reports whether a part adds nothing.
func (p *Part) Empty() bool { return !p.ShapesModel() && len(p.names)+len(p.labels) == 0 }

// ShapesModel reports whether a part holds more than names.
func (p *Part) ShapesModel() bool {
	return len(p.vars) > p.firstVar || p.constrains() || p.objective != nil || len(p.edits) > 0
}

func (p *Part) constrains() bool {
	return len(p.block.Constraints)+len(p.block.Disjunctions)+len(p.block.Conditionals) > 0
}

// Final reports whether the part, which may be nil, can only be kept and not evaluated again.
func (p *Part) Final() bool { return p != nil && p.final }

// Without returns a part that lacks a name, or the objective, which is declared anew elsewhere.
// What the name stood for stays in the model.
func (p *Part) Without(name string) *Part {
	rest := *p
	named := func(en entry) bool { return en.name.Name == name }
	rest.names = slices.DeleteFunc(slices.Clone(p.names), named)
	rest.labels = slices.DeleteFunc(slices.Clone(p.labels), named)
	if name == TheObjective || p.objective != nil && p.objective.Name == name {
		rest.objective = nil
		rest.labels = slices.DeleteFunc(rest.labels, func(en entry) bool { return en.value.kind == label && en.value.ref.(*labelled).objective })
	}
	return &rest
}
