package emit

import (
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// EachProp calls visit for p and every proposition within it.
func EachProp(p model.Prop, visit func(model.Prop)) {
	visit(p)
	var operands []model.Prop
	switch q := p.(type) {
	case model.Not:
		EachProp(q.Of, visit)
	case model.And:
		operands = q
	case model.Or:
		operands = q
	case model.Count:
		operands = q.Of
	}
	for _, q := range operands {
		EachProp(q, visit)
	}
}

// EachExpr calls visit for every side, entry and literal within p.
func EachExpr(p model.Prop, visit func(model.Expr)) {
	EachProp(p, func(p model.Prop) {
		switch q := p.(type) {
		case model.Compare:
			visit(q.Left)
			visit(q.Right)
		case model.Member:
			for _, e := range q.Entries {
				visit(e)
			}
		case model.Pattern:
			for _, e := range q.Entries {
				visit(e)
			}
		case model.Literal:
			visit(q.Var.Expr())
		}
	})
}

// EachCall calls visit for every call within e, those in conditions too.
func EachCall(e model.Expr, visit func(*model.Call)) {
	for _, t := range e.Calls {
		visit(t.Call)
		for _, arg := range t.Call.Args {
			EachCall(arg, visit)
		}
		EachExpr(t.Call.Condition, func(side model.Expr) { EachCall(side, visit) })
	}
}

// EachStatement calls visit for the proposition of every constraint and the condition of
// every conditional, however deeply nested.
func EachStatement(m *model.Model, visit func(model.Prop)) {
	m.Walk(func(b *model.Block) {
		for i := range b.Constraints {
			visit(b.Constraints[i].Prop)
		}
		for _, c := range b.Conditionals {
			visit(c.Condition)
		}
	})
}

// implication recognises `y => p`, for a literal y and a p that is a comparison or a chain of them.
func implication(p model.Prop) (when model.Literal, then model.Prop, ok bool) {
	either, _ := p.(model.Or)
	if len(either) != 2 {
		return when, nil, false
	}
	unless, isLiteral := either[0].(model.Literal)
	_, isRow := either[1].(model.Compare)
	_, _, _, isRange := Range(either[1])
	return unless.Not(), either[1], isLiteral && (isRow || isRange)
}

// Range reports whether p is a chain, lower <= middle <= upper, and returns its three parts.
func Range(p model.Prop) (lower, middle, upper model.Expr, ok bool) {
	both, _ := p.(model.And)
	if len(both) != 2 {
		return lower, middle, upper, false
	}
	first, isFirst := both[0].(model.Compare)
	second, isSecond := both[1].(model.Compare)
	if first.Rel == model.AtLeast {
		first = first.Right.AtMost(first.Left)
	}
	a, b := first.Right, second.Left
	ok = isFirst && isSecond && first.Rel == model.AtMost && second.Rel == model.AtMost &&
		a.Const == b.Const && slices.Equal(a.Linear, b.Linear) && slices.Equal(a.Calls, b.Calls)
	return first.Left, a, second.Right, ok
}
