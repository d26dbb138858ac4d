package eval

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// roundingSlack is the relative error forgiven in a constraint that reduces to constants,
// so that 0.1 + 0.2 <= 0.3 does not make a model infeasible.
const roundingSlack = 1e-9

// labelled is a named constraint or objective.
type labelled struct {
	name      string
	value     Value
	objective bool
}

func (e *Evaluator) objective(s *lang.Objective) {
	if e.block != &e.model.Block {
		panic(e.fault(s, "an objective cannot stand inside a case or a `when`").
			WithHint("give the cost a variable, bound it in each case, and minimize that"))
	}
	if earlier := e.objectiveBy; earlier != nil {
		fault := lang.Errorf(s, "the model already has an objective, at %s", e.model.Objective.Pos).WithHint("a model has one objective: add the two up, with weights, or rank them: `minimize a then b`")
		if earlier != e.origin {
			fault.Cause = &Redeclared{Name: TheObjective, By: earlier, Again: e.origin}
		}
		panic(fault)
	}
	set := func() Value {
		v := e.goal(s.Value)
		goal := model.Objective{Expr: v.expr(), Maximize: s.Maximize, Pos: e.pos(s)}
		for _, next := range s.Then {
			goal.Then = append(goal.Then, e.goal(next).expr())
		}
		e.model.Objective, e.objectiveBy = goal, e.origin
		e.objectives++
		if s.Name != nil {
			e.model.Objective.Name = s.Name.Name
		}
		return Value{kind: label, ref: &labelled{name: e.model.Objective.Name, value: v, objective: true}}
	}
	if s.Name == nil {
		set()
		return
	}
	e.declare(declaration{Declared: lang.Declared{Name: s.Name}, in: labels}, set)
}

// goal returns the value of an objective.
func (e *Evaluator) goal(x lang.Expr) Value {
	v := e.eval(x)
	if v.kind == array || v.kind == tuple {
		panic(e.fault(x, "an objective is one number, but %s is %s", quote(x), e.describe(v)).
			WithHint("to add the elements up, write sum(%s)", brief(x)))
	}
	v = e.scalar(x, v)
	if math.IsInf(v.expr().Const, 0) {
		e.fail(x, "the objective is infinite")
	}
	return v
}

func (e *Evaluator) constraint(s *lang.Constraint) {
	state := func() Value {
		return e.over(s.Domain, MaxConstraints, "constraints", func(key []Value) Value {
			e.slack = roundingSlack
			v := e.eval(s.Body)
			e.slack = 0
			return e.require(s, key, v)
		})
	}
	if s.Name == nil {
		state()
		return
	}
	e.declare(declaration{Declared: s.Declared, in: labels}, state)
}

// require adds v to the block: one constraint, or one for each element of an array.
func (e *Evaluator) require(s *lang.Constraint, key []Value, v Value) Value {
	if v.kind == array {
		a, inner := v.array(), slices.Clone(key)
		return build(a.axes, a.Len(), func(i int) Value {
			inner = a.key(inner[:len(key)], i)
			return e.require(s, inner, a.At(i))
		})
	}
	if v.kind != boolean && v.kind != proposition {
		v = e.stated(s, v)
	}
	c := model.Constraint{Pos: e.pos(s)}
	if s.Name != nil {
		c.Name = e.scope.fullName(s.Name.Name, key)
	}
	if v.kind == proposition {
		c.Prop = v.prop()
	} else if v.num == 0 {
		c.Prop = model.Or{}
		e.warn(s.Body, "this can never hold, so %s", e.consequence())
	}
	if c.Prop != nil {
		e.constraints++
		e.limit(s, float64(e.constraints), MaxConstraints, "constraints")
		e.block.Constraints = extend(e.block.Constraints, c)
	}
	if s.Name == nil {
		return numberValue(0)
	}
	return Value{kind: label, ref: &labelled{name: c.Name, value: v}}
}

// stated returns the truth of a bare value, of which only a Boolean makes a constraint.
func (e *Evaluator) stated(s *lang.Constraint, v Value) Value {
	if _, isLiteral := e.literalOf(v.expr()); isLiteral {
		return e.truth(s.Body, v)
	}
	fault := e.fault(s.Body, "%s is %s, not a constraint", quote(s.Body), e.describe(v))
	if continued(s) {
		panic(fault.WithHint("a line end closes a statement: to go on, put the operator at the end of the upper line"))
	}
	panic(fault.WithHint("to see it, write `print %s`; to constrain it, compare it with something", brief(s.Body)))
}

// continued reports whether a statement, or the line after it, starts with a sign.
func continued(s *lang.Constraint) bool {
	_, below, _ := strings.Cut(s.Source.Text[s.To:], "\n")
	signed := func(text string) bool { return strings.IndexAny(strings.TrimLeft(text, " \t"), "+-") == 0 }
	return signed(s.Text()) || signed(below)
}

func (e *Evaluator) consequence() string {
	if e.block == &e.model.Block {
		return "the model is infeasible"
	}
	return "its case cannot be chosen"
}

// within runs statements that go into a block.
func (e *Evaluator) within(block *model.Block, body []lang.Stmt) {
	outer := e.block
	e.block = block
	e.statements(body)
	e.block = outer
}

func (e *Evaluator) when(s *lang.When) {
	condition := e.decidable(s.Cond, e.eval(s.Cond), "be the condition of `when`")
	switch {
	case condition.kind == proposition:
		c := &model.Conditional{Condition: condition.prop(), Pos: e.pos(s)}
		e.within(&c.Then, s.Then)
		e.within(&c.Else, s.Else)
		e.block.Conditionals = append(e.block.Conditionals, c)
	case condition.num != 0:
		e.statements(s.Then)
	default:
		e.statements(s.Else)
	}
}

// methods are the reformulations that one disjunction may ask for.
var methods = []string{"auto", "bigm", "mbigm", "hull", "psplit", "branch"}

func (e *Evaluator) disjunction(s *lang.Disjunction) {
	declared := s.Declared
	if declared.Name == nil {
		declared.Name = e.nameFor(s)
	}
	e.declare(declaration{Declared: declared, in: names}, func() Value {
		using, failed := e.using(s.Using), e.failed
		return e.over(s.Domain, MaxVariables, "disjunctions", func(key []Value) Value {
			d := &model.Disjunction{Name: e.scope.fullName(declared.Name.Name, key), Using: using, Inclusive: s.Inclusive, Pos: e.pos(s)}
			cases := &scope{path: d.Name, names: table{entries: make([]entry, 0, len(s.Cases))}}
			d.Cases = make([]*model.Case, 0, len(s.Cases))
			for i, c := range s.Cases {
				e.cases(d, openCase{disjunction: declared.Name.Name, within: key, earlier: cases}, c, i)
			}
			e.stopAfterFault(failed)
			if len(d.Cases) > 0 {
				e.block.Disjunctions = extend(e.block.Disjunctions, d)
			} else {
				e.warn(s, "%s has no case to choose, so %s", d.Name, e.consequence())
				e.block.Constraints = append(e.block.Constraints, model.Constraint{Name: d.Name, Prop: model.Or{}, Pos: d.Pos})
			}
			return Value{kind: disjunction, ref: cases}
		})
	})
}

// nameFor names a disjunction that has no name, the same in every round of a loop.
func (e *Evaluator) nameFor(s *lang.Disjunction) *lang.Name {
	if e.given == nil {
		e.given = map[*lang.Disjunction]*lang.Name{}
	}
	for e.given[s] == nil {
		e.unnamed++
		if name := fmt.Sprint("disjunction", e.unnamed); !e.Known(name) {
			e.given[s] = &lang.Name{Span: s.Span, Name: name}
		}
	}
	return e.given[s]
}

func (e *Evaluator) using(m *lang.Method) string {
	if m == nil {
		return ""
	}
	if name := m.Parts[0].Name; len(m.Parts) > 1 || !slices.Contains(methods, name) {
		panic(e.fault(m, "a disjunction cannot be solved using %s", quote(m)).WithHint("choose one of %s", joinWords(methods)))
	} else if name != "auto" {
		return name
	}
	return ""
}

// cases adds the cases that one `case` stands for; it is the position-th of its disjunction.
func (e *Evaluator) cases(d *model.Disjunction, open openCase, s *lang.Case, position int) {
	name, owner := s.Name, open.earlier
	if name == nil {
		name = &lang.Name{Span: s.Span, Name: fmt.Sprint("case", position+1)}
	}
	if owner.names.find(name.Name) != nil {
		e.fail(name, "this disjunction already has a case `%s`", name.Name)
	}
	outer, failed := e.scope, e.failed
	v := e.over(s.Domain, MaxVariables, "cases", func(key []Value) Value {
		inner := &scope{parent: outer, path: owner.fullName(name.Name, key)}
		indicator := e.addVariable(s, model.Bool(inner.path))
		c := &model.Case{Name: inner.path[len(d.Name)+1:], Indicator: model.Literal{Var: model.Var(indicator.id)}, Pos: e.pos(s)}
		d.Cases = append(d.Cases, c)
		if e.failed == failed {
			open.name, open.key, open.indicator = name.Name, key, indicator
			open.indicator.ref = inner
			e.scope, inner.open = inner, &open
			e.within(&c.Block, s.Body)
			e.scope, inner.open = outer, nil
		}
		indicator.ref = inner
		return indicator
	})
	owner.names.add(entry{name: name, value: v})
}
