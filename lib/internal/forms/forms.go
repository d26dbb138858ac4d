// Package forms expands the modelling forms that hide a choice: the functions floor, ceil, if and
// piecewise, and the patterns sos1, sos2, alldifferent and complements. Each becomes helper
// variables, rows and logic, which are in force exactly where the form is. A solve expands them
// all, and a file's writer those that its format lacks.
package forms

import (
	"math"
	"slices"
	"strconv"

	"github.com/conic-gdp/gdp/lib/model"
)

// Keep chooses the forms that stay as they are. The zero value keeps none.
type Keep struct {
	Call    func(*model.Call) bool
	Pattern func(model.Pattern) bool
}

// Expansion is a model without forms, and the way back to its source.
type Expansion struct {
	// Model starts with the source's variables, and each of its blocks with the source's constraints.
	// It is the source itself if that has nothing to expand.
	Model  *model.Model
	source *model.Model
	// fills set the helpers of a point from the variables before them.
	fills []func(x []float64)
}

type expander struct {
	Expansion
	keep Keep
	root *scope
	// origin is the statement in hand.
	origin model.Constraint
	counts map[string]int
	// budgets and choices serve the patterns.
	budgets map[model.Var][]budget
	choices map[model.Var][]model.Var
}

// Expand returns m without the forms that are not kept.
func Expand(m *model.Model, keep Keep) *Expansion {
	if m == nil || !keep.expandsIn(m) {
		return &Expansion{Model: m, source: m}
	}
	out := &model.Model{Vars: slices.Clone(m.Vars), Objective: m.Objective}
	x := &expander{Expansion: Expansion{Model: out, source: m}, keep: keep, counts: map[string]int{}, choices: map[model.Var][]model.Var{}}
	x.root = newScope(nil, &m.Block, &out.Block)
	x.origin = model.Constraint{Pos: m.Objective.Pos}
	way := down
	if m.Objective.Maximize {
		way = up
	}
	out.Objective.Expr = x.expr(x.root, m.Objective.Expr, way)
	x.block(x.root, &m.Block)
	x.startHelpers()
	return &x.Expansion
}

// scope is where the definitions of helpers go: a block, or else an operand of an `or`.
type scope struct {
	parent *scope
	block  *model.Block
	props  model.And
	made   map[use]model.Expr
}

type use struct {
	call *model.Call
	way  push
}

// push is the way in which its place presses on an expression. What is only pressed down may be
// replaced by anything that is no smaller, which often spares a choice or a margin.
type push int8

const (
	up push = iota - 1
	both
	down
)

func (p push) times(coef float64) push {
	if coef < 0 {
		return -p
	}
	return p
}

// newScope keeps the first places of a block for the constraints that it is made from.
func newScope(parent *scope, from, to *model.Block) *scope {
	to.Constraints = slices.Clone(from.Constraints)
	return &scope{parent: parent, block: to}
}

func (x *expander) define(s *scope, note string, props ...model.Prop) {
	if s.block == nil {
		s.props = append(s.props, props...)
		return
	}
	for _, p := range props {
		s.block.Constraints = append(s.block.Constraints, model.Constraint{Prop: p, Note: note, Pos: x.origin.Pos})
	}
}

// name returns the next of floor[1], floor[2] and so on.
func (x *expander) name(stem string) string {
	x.counts[stem]++
	return indexed(stem, x.counts[stem])
}

func indexed(stem string, i int) string { return stem + "[" + strconv.Itoa(i) + "]" }

func (x *expander) helper(v model.Variable) model.Var {
	v.Helper, v.Pos = true, x.origin.Pos
	return x.Model.AddVar(v)
}

// equalTo adds a helper that stands for an expression, with bounds that hold wherever that has a value.
func (x *expander) equalTo(e model.Expr, name string, kind model.Kind) model.Expr {
	span := x.rangeOf(e)
	v := x.helper(model.Variable{Name: name, Lower: span.Lo, Upper: span.Hi, Kind: kind})
	x.fills = append(x.fills, func(point []float64) {
		point[v] = e.Value(point)
		if math.IsNaN(point[v]) {
			point[v] = span.Clamp(0)
		}
	})
	return v.Expr()
}

func (x *expander) block(s *scope, from *model.Block) {
	for i, c := range from.Constraints {
		x.origin = c
		expanded := x.prop(s, c.Prop, true) // which may move the block's constraints
		s.block.Constraints[i].Prop = expanded
	}
	for _, d := range from.Disjunctions {
		copied := *d
		copied.Cases = make([]*model.Case, len(d.Cases))
		for i, c := range d.Cases {
			copied.Cases[i] = &model.Case{Name: c.Name, Indicator: c.Indicator, Locals: c.Locals, Pos: c.Pos}
			x.block(newScope(s, &c.Block, &copied.Cases[i].Block), &c.Block)
		}
		s.block.Disjunctions = append(s.block.Disjunctions, &copied)
	}
	conditionals := make([]*model.Conditional, len(from.Conditionals))
	for i, c := range from.Conditionals {
		x.origin = model.Constraint{Pos: c.Pos}
		conditionals[i] = &model.Conditional{Condition: x.prop(s, c.Condition, false), Pos: c.Pos}
		x.block(newScope(s, &c.Then, &conditionals[i].Then), &c.Then)
		x.block(newScope(s, &c.Else, &conditionals[i].Else), &c.Else)
	}
	s.block.Conditionals = append(conditionals, s.block.Conditionals...)
}

// prop expands a proposition. A required one is never negated or counted as false.
func (x *expander) prop(s *scope, prop model.Prop, required bool) model.Prop {
	switch p := prop.(type) {
	case model.Compare:
		way := both
		if required {
			way = [...]push{model.AtMost: down, model.AtLeast: up, model.Equal: both}[p.Rel]
		}
		return model.Compare{Left: x.expr(s, p.Left, way), Rel: p.Rel, Right: x.expr(s, p.Right, -way)}
	case model.Member:
		return model.Member{Entries: x.exprs(s, p.Entries), Cone: p.Cone}
	case model.Pattern:
		p.Entries = x.exprs(s, p.Entries)
		return x.pattern(s, p, required)
	case model.Not:
		return model.Not{Of: x.prop(s, p.Of, false)}
	case model.And:
		all := make(model.And, len(p))
		for i, q := range p {
			all[i] = x.prop(s, q, required)
		}
		return all
	case model.Or:
		return model.Or(x.operands(s, p, required))
	case model.Count:
		p.Of = x.operands(s, p.Of, required && p.Rel == model.AtLeast)
		return p
	}
	return prop
}

// operands expands alternatives. A required one takes its definitions with it, since they bind only while it does.
func (x *expander) operands(s *scope, props []model.Prop, required bool) []model.Prop {
	expanded := make([]model.Prop, len(props))
	for i, p := range props {
		if !required {
			expanded[i] = x.prop(s, p, false)
			continue
		}
		own := &scope{parent: s}
		expanded[i] = x.prop(own, p, true)
		if len(own.props) > 0 {
			expanded[i] = append(own.props, expanded[i])
		}
	}
	return expanded
}

func (x *expander) exprs(s *scope, entries []model.Expr) []model.Expr {
	expanded := make([]model.Expr, len(entries))
	for i, e := range entries {
		expanded[i] = x.expr(s, e, both)
	}
	return expanded
}

func (x *expander) expr(s *scope, e model.Expr, way push) model.Expr {
	if e.IsAffine() {
		return e
	}
	var sum model.Sum
	sum.Add(1, model.Expr{Const: e.Const, Linear: e.Linear})
	for _, t := range e.Calls {
		sum.Add(t.Coef, x.call(s, t.Call, way.times(t.Coef)))
	}
	return sum.Expr()
}

// call expands a call, once for all its uses that a scope's definitions cover.
func (x *expander) call(s *scope, c *model.Call, way push) model.Expr {
	if x.keep.inCall(c) == "" {
		return itself(c)
	}
	for outer := s; outer != nil; outer = outer.parent {
		for _, u := range [...]use{{c, way}, {c, both}} {
			if e, found := outer.made[u]; found {
				return e
			}
		}
	}
	var e model.Expr
	switch {
	case !x.keep.expands(c):
		e = x.within(s, c, way)
	case c.Func == model.If:
		e = x.ifElse(s, c, way)
	case c.Func == model.Piecewise:
		e = x.piecewise(s, c, way)
	default:
		e = x.rounded(s, c, way)
	}
	if s.made == nil {
		s.made = map[use]model.Expr{}
	}
	s.made[use{c, way}] = e
	return e
}

func itself(c *model.Call) model.Expr { return model.Expr{Calls: []model.CallTerm{{Coef: 1, Call: c}}} }

// within expands the arguments of a call that stays.
func (x *expander) within(s *scope, c *model.Call, way push) model.Expr {
	rises := []model.Func{model.Max, model.Min, model.Exp, model.Softplus, model.LogSumExp, model.SumLargest}
	// A logarithm's domain presses its argument up, whatever presses on the logarithm.
	if !slices.Contains(rises, c.Func) && (c.Func != model.Log || way != up) {
		way = both
	}
	copied := *c
	copied.Args = make([]model.Expr, len(c.Args))
	for i, arg := range c.Args {
		copied.Args[i] = x.expr(s, arg, way)
	}
	if c.Condition != nil {
		copied.Condition = x.prop(s, c.Condition, false)
	}
	return copied.Expr()
}

// bounding states that a helper stands for e, as far as its place needs that.
func bounding(helper, e model.Expr, way push) model.Prop {
	switch way {
	case down:
		return e.AtMost(helper)
	case up:
		return e.AtLeast(helper)
	default:
		return helper.Equals(e)
	}
}
