package eval

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// edit fixes a variable or drops something named, or takes that back.
type edit struct {
	name     string // what is dropped; empty for a variable
	variable model.Var
	value    float64
	undone   bool
	pos      model.Pos
}

// objectiveName stands for the objective among the names of what is dropped.
const objectiveName = " objective"

func (e *Evaluator) variableOf(at lang.Expr, v Value) model.Var {
	if v.kind != term || v.num != 1 {
		e.expected(at, "a variable", v)
	}
	return model.Var(v.id)
}

func (e *Evaluator) fix(s *lang.Fix) {
	target := e.eval(s.Target)
	var values Value
	at := s.Target
	if s.Value == nil {
		values = e.reading(lang.Span{Source: s.Source, From: s.To, To: s.To}, func() Value { return e.settle(at, target) })
	} else {
		at = s.Value
		values = e.tabulate(at, e.reading(at.Where(), func() Value {
			e.valued = e.hasPoint()
			return e.eval(at)
		}))
	}
	if target.kind != array && values.kind == array {
		e.expected(at, "a number", values)
	}
	var fixOne func(target, value Value) Value
	fixOne = func(target, value Value) Value {
		if target.isComplex() {
			if im := target.imag(); im.num < 0 { // the mirror of an entry of a Hermitian matrix
				target, value = e.conjugate(at, target), e.conjugate(at, value)
			}
			fixOne(target.real(), value.real())
			return fixOne(target.imag(), value.imag())
		}
		id, x := e.variableOf(s.Target, target), e.toNumber(at, value)
		switch v := &e.model.Vars[id]; {
		case math.IsInf(x, 0) || !holds(lang.LessEq, v.Lower, x, model.Tolerance) || !holds(lang.LessEq, x, v.Upper, model.Tolerance):
			e.fail(at, "%s cannot be %s: its bounds are [%s, %s]", v.Name, numberText(x), numberText(v.Lower), numberText(v.Upper))
		case v.Discrete() && x != math.Trunc(x):
			e.fail(at, "%s cannot be %s: it takes whole values", v.Name, numberText(x))
		default:
			e.edits = append(e.edits, edit{variable: id, value: min(max(x, v.Lower), v.Upper), pos: e.pos(s)})
		}
		return value
	}
	e.zipEach(s, target, values, fixOne)
}

func (e *Evaluator) unfix(s *lang.Unfix) {
	for _, target := range s.Targets {
		for _, v := range realParts(flatten(nil, e.eval(target))) {
			e.edits = append(e.edits, edit{variable: e.variableOf(target, v), undone: true})
		}
	}
}

func (e *Evaluator) drop(s *lang.Drop) {
	for _, target := range s.Targets {
		for _, v := range flatten(nil, e.reference(target, labels)) {
			change := edit{undone: s.Restore}
			switch v.kind {
			case label:
				change.name = v.ref.(*labelled).name
				if v.ref.(*labelled).objective {
					change.name = objectiveName
				}
			case disjunction:
				change.name = v.ref.(*scope).path
			default:
				e.expected(target, "the name of a constraint, a disjunction or the objective", v)
			}
			e.edits = append(e.edits, change)
		}
	}
}

// Model returns the model as it stands, with what is fixed and without what is dropped.
// Later statements leave it as it is.
func (e *Evaluator) Model() *model.Model {
	m := clipped(e.model)
	if len(e.edits) == 0 {
		return &m
	}
	dropped, fixed := map[string]bool{}, map[model.Var]int{}
	for i, change := range e.edits {
		if change.name != "" {
			dropped[change.name] = !change.undone
		} else {
			fixed[change.variable] = i
		}
	}
	m.Vars, m.Block = slices.Clone(m.Vars), without(m.Block, dropped)
	if dropped[objectiveName] {
		m.Objective = model.Objective{}
	}
	for i, change := range e.edits {
		if change.name != "" || change.undone || fixed[change.variable] != i {
			continue
		}
		if v := &m.Vars[change.variable]; v.Kind != model.Boolean {
			v.Lower, v.Upper = max(v.Lower, change.value), min(v.Upper, change.value) // they cross if a bound has since moved past it
			continue
		}
		literal := model.Literal{Var: change.variable, Negated: change.value == 0}
		m.Constraints = append(m.Constraints, model.Constraint{Prop: literal, Note: "fixed", Pos: change.pos})
	}
	return &m
}

// without returns a copy of a block that lacks the dropped constraints and disjunctions.
func without(b model.Block, dropped map[string]bool) model.Block {
	var kept model.Block
	for _, c := range b.Constraints {
		if !dropped[c.Name] {
			kept.Constraints = append(kept.Constraints, c)
		}
	}
	for _, d := range b.Disjunctions {
		if dropped[d.Name] {
			continue
		}
		copied := *d
		copied.Cases = make([]*model.Case, len(d.Cases))
		for i, c := range d.Cases {
			inner := *c
			inner.Block = without(c.Block, dropped)
			copied.Cases[i] = &inner
		}
		kept.Disjunctions = append(kept.Disjunctions, &copied)
	}
	for _, c := range b.Conditionals {
		copied := *c
		copied.Then, copied.Else = without(c.Then, dropped), without(c.Else, dropped)
		kept.Conditionals = append(kept.Conditionals, &copied)
	}
	return kept
}

// Named is a constraint, an objective, a disjunction or a case that an expression names.
type Named struct {
	Name      string
	Objective bool
}

// Referents returns what x names, or nothing if it is an ordinary expression.
func (e *Evaluator) Referents(ctx context.Context, x lang.Expr) (found []Named, err error) {
	e.ctx = ctx
	err = e.guard(func() {
		for _, v := range flatten(nil, e.reference(x, labels)) {
			switch v.kind {
			case label:
				found = append(found, Named{Name: v.ref.(*labelled).name, Objective: v.ref.(*labelled).objective})
			case disjunction:
				found = append(found, Named{Name: v.ref.(*scope).path})
			case term:
				if c, isCase := v.ref.(*scope); isCase {
					found = append(found, Named{Name: c.path})
				}
			}
		}
	})
	return found, err
}
