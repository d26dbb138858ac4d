package eval

import (
	"context"

	"github.com/conic-gdp/gdp/lang"
)

// These methods let the host steer a block that holds commands. They stand between Begin and End,
// and what the host runs or asks in the meantime sees the names of the block.

// For calls body in each round of a loop, until it returns an error.
func (e *Evaluator) For(ctx context.Context, s *lang.For, body func() error) error {
	return e.attempt(ctx, func() {
		e.eachRound(s, func() {
			if err := body(); err != nil {
				panic(stopped{err})
			}
		})
	})
}

// Round calls body in the round of a `while` that has this number.
func (e *Evaluator) Round(number int, body func() error) error {
	outer := e.scope
	defer func() { e.scope = outer }()
	e.scope = outer.round([]Value{numberValue(float64(number))})
	return body()
}

// Holds returns the truth of the condition of an `if` or a `while`. If solved is set, variables
// stand for their values in the last solution.
func (e *Evaluator) Holds(ctx context.Context, x lang.Expr, solved bool) (holds bool, err error) {
	err = e.attempt(ctx, func() {
		e.valued = solved && e.hasPoint()
		holds = e.condition(x)
	})
	return holds, err
}

// SetObjective runs an objective that takes the place of any earlier one.
func (e *Evaluator) SetObjective(ctx context.Context, s *lang.Objective) (replaced bool, err error) {
	replaced = e.objectiveBy != nil
	return replaced, e.attempt(ctx, func() {
		nameless := *s
		nameless.Name, e.objectiveBy = nil, nil
		e.objective(&nameless)
		if replaced {
			e.edits = append(e.edits, edit{name: objectiveName, undone: true})
		}
		if s.Name != nil {
			e.nameObjective(s.Name)
		}
	})
}

func (e *Evaluator) nameObjective(name *lang.Name) {
	e.model.Objective.Name = name.Name
	goal := e.model.Objective.Expr
	value := Value{kind: label, ref: &labelled{name: name.Name, value: e.formula(name, goal, bulk{size: 1}), objective: true}}
	switch en := e.top.labels.find(name.Name); {
	case en != nil && (en.value.kind != label || !en.value.ref.(*labelled).objective):
		e.fail(name, "`%s` is already declared, at %s", name.Name, e.pos(en.name))
	case en != nil && en.by == e.origin:
		en.value = value
	default:
		e.top.labels.add(entry{name: name, value: value, by: e.origin})
	}
}
