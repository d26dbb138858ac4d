package eval

import (
	"math"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// logicFunctions make one proposition of many.
var logicFunctions = family{
	"any":     {0, many, func(e *Evaluator, c *invocation) Value { return e.connect(c.subject(), lang.Or, c.flat()) }, false},
	"all":     {0, many, func(e *Evaluator, c *invocation) Value { return e.connect(c.subject(), lang.And, c.flat()) }, false},
	"exactly": {1, many, counting(model.Equal), false},
	"atmost":  {1, many, counting(model.AtMost), false},
	"atleast": {1, many, counting(model.AtLeast), false},
}

// proposition wraps a proposition that is made of the given parts.
func (e *Evaluator) proposition(at lang.Node, p model.Prop, parts ...Value) Value {
	var b bulk
	for _, part := range parts {
		b.include(part)
	}
	b.depth++
	e.charge(at, len(parts), b)
	return Value{kind: proposition, id: b.depth, num: b.size + 1, ref: p}
}

// truth returns v as true, false or a proposition. An array holds if all its elements do.
func (e *Evaluator) truth(at lang.Node, v Value) Value {
	switch v.kind {
	case boolean, proposition:
		return v
	case number:
		if v.num == 0 || v.num == 1 {
			return boolValue(v.num == 1)
		}
	case array:
		return e.connect(at, lang.And, flatten(nil, v))
	case term, formula:
		if l, ok := e.literalOf(v.expr()); ok {
			return Value{kind: proposition, num: 1, ref: l}
		}
		panic(e.fault(at, "expected a constraint or a Boolean, but %s is %s", quote(at), e.describe(v)).
			WithHint("compare it with something, as in `%s <= 0`", brief(at)))
	}
	e.expected(at, "a constraint or a Boolean", v)
	return Value{}
}

// literalOf recognises y and 1 − y for a variable that is 0 or 1.
func (e *Evaluator) literalOf(x model.Expr) (model.Literal, bool) {
	if len(x.Linear) != 1 || len(x.Calls) > 0 {
		return model.Literal{}, false
	}
	t := x.Linear[0]
	v := &e.model.Vars[t.Var]
	return model.Literal{Var: t.Var, Negated: t.Coef < 0},
		v.Discrete() && v.Lower >= 0 && v.Upper <= 1 && (t.Coef == 1 && x.Const == 0 || t.Coef == -1 && x.Const == 1)
}

// IsDecision reports whether v is one Boolean or binary variable.
func (e *Evaluator) IsDecision(v Value) bool {
	_, isLiteral := e.literalOf(v.expr())
	return isLiteral && v.kind == term
}

// connect joins operands with `and` or `or`, leaving out the constants.
func (e *Evaluator) connect(at lang.Node, op lang.Op, operands []Value) Value {
	neutral := op == lang.And
	kept := make([]Value, 0, len(operands))
	for _, v := range operands {
		v = e.truth(at, v)
		if v.kind == proposition {
			kept = append(kept, v)
		} else if (v.num != 0) != neutral {
			return v
		}
	}
	switch len(kept) {
	case 0:
		return boolValue(neutral)
	case 1:
		return kept[0]
	}
	props := make([]model.Prop, 0, len(kept))
	for _, v := range kept {
		if all, ok := v.prop().(model.And); ok && op == lang.And {
			props = append(props, all...)
		} else if some, ok := v.prop().(model.Or); ok && op == lang.Or {
			props = append(props, some...)
		} else {
			props = append(props, v.prop())
		}
	}
	e.charge(at, len(props), bulk{})
	if op == lang.And {
		return e.proposition(at, model.And(props), kept...)
	}
	return e.proposition(at, model.Or(props), kept...)
}

// decidable returns v as a truth whose opposite is a closed set too. The role completes
// the sentence "a constraint on continuous variables cannot ...".
func (e *Evaluator) decidable(at lang.Node, v Value, role string) Value {
	if v.kind == array {
		panic(e.fault(at, "%s is %s, which cannot %s", quote(at), e.describe(v), role).
			WithHint("write all(...) or any(...), or state it for each index"))
	}
	v = e.truth(at, v)
	if v.kind == boolean {
		return v
	}
	what := "a cone constraint"
	switch guilty := e.continuous(v.prop()).(type) {
	case nil:
		return v
	case model.Pattern:
		what = "`" + guilty.Kind.String() + "`"
	case model.Compare:
		opposite := model.Prop(model.Compare{Left: guilty.Left, Right: guilty.Right, Rel: model.AtLeast - guilty.Rel})
		if guilty.Rel == model.Equal {
			opposite = model.Or{guilty.Left.AtMost(guilty.Right.Minus(model.Constant(margin))), guilty.Left.AtLeast(guilty.Right.Plus(model.Constant(margin)))}
		}
		p := e.model.Printer()
		panic(e.fault(at, "a constraint on continuous variables cannot %s: the points where %s fails do not form a closed set", role, quote(at)).
			WithHint("state the opposite yourself, `%s`, or let a Boolean choose the side:\nbool b; when b { %s } else { %s }",
				clip(p.Prop(opposite)), clip(p.Prop(guilty)), clip(p.Prop(opposite))))
	}
	panic(e.fault(at, "%s cannot %s: the points where %s fails do not form a closed set", what, role, quote(at)).
		WithHint("let a Boolean switch it on, `b => %s`, and use b here", brief(at)))
}

// margin is the distance that hints suggest in place of a strict inequality.
const margin = 0.001

// continuous returns the first constraint in p whose sides are not always whole, or nil.
func (e *Evaluator) continuous(p model.Prop) model.Prop {
	switch q := p.(type) {
	case model.Compare:
		if !e.whole(q.Left) || !e.whole(q.Right) {
			return p
		}
	case model.Member:
		return p
	case model.Pattern:
		if q.Kind != model.AllDifferent {
			return p
		}
	}
	for _, operand := range model.Operands(p) {
		if guilty := e.continuous(operand); guilty != nil {
			return guilty
		}
	}
	return nil
}

// whole reports whether x is a whole number at every point.
func (e *Evaluator) whole(x model.Expr) bool { return model.Whole(e.model.Vars, x) }

func (e *Evaluator) negate(at lang.Node, v Value, role string) Value {
	v = e.decidable(at, v, role)
	if v.kind == boolean {
		return boolValue(v.num == 0)
	}
	switch p := v.prop().(type) {
	case model.Literal:
		v.ref = p.Not()
	case model.Not:
		v.ref = p.Of
	default:
		v = e.proposition(at, model.Not{Of: p}, v)
	}
	return v
}

// exact evaluates x with no allowance for rounding, as is right where it is negated.
func (e *Evaluator) exact(x lang.Expr) Value {
	slack := e.slack
	e.slack = 0
	v := e.eval(x)
	e.slack = slack
	return v
}

func (e *Evaluator) implication(x *lang.Binary) Value {
	unless := e.negate(x.X, e.exact(x.X), "stand left of `=>`")
	if unless.kind == boolean && unless.num != 0 {
		return unless
	}
	return e.connect(x, lang.Or, []Value{unless, e.truth(x.Y, e.eval(x.Y))})
}

// logic evaluates a run of connectives. It stops at a constant that settles the result,
// so `i > 1 and x[i - 1] <= 3` is safe.
func (e *Evaluator) logic(x *lang.Logic) Value {
	joint := lang.Or
	if x.Ops[0] == lang.And {
		joint = lang.And
	}
	run := append(make([]Value, 0, 4), e.eval(x.Operands[0]))
	for i, op := range x.Ops {
		last, right := &run[len(run)-1], x.Operands[i+1]
		if op == joint {
			*last = e.truth(x.Operands[i], *last)
			if last.kind != boolean || (last.num != 0) == (op == lang.And) {
				run = append(run, e.truth(right, e.eval(right)))
			}
			continue
		}
		left, role := run[0], "stand in `xor`"
		if len(run) > 1 {
			left = e.connect(x, joint, run)
		}
		if op == lang.Iff {
			role = "stand in `<=>`"
		}
		pair := []Value{e.decidable(x.Operands[0].Where().Through(x.Operands[i]), left, role), e.decidable(right, e.eval(right), role)}
		if op == lang.Iff {
			pair[1] = e.negate(right, pair[1], role)
		}
		run = append(run[:0], e.count(x, model.Equal, 1, pair))
	}
	return e.connect(x, joint, run)
}

// count compares the number of true operands with k.
func (e *Evaluator) count(at lang.Node, rel model.Relation, k int, operands []Value) Value {
	var props []model.Prop
	for _, v := range operands {
		if v.kind == boolean {
			k -= int(v.num)
		} else {
			props = append(props, v.prop())
		}
	}
	switch n := len(props); {
	case rel != model.AtLeast && k < 0, rel != model.AtMost && k > n:
		return boolValue(false)
	case n == 0, rel == model.AtLeast && k <= 0, rel == model.AtMost && k >= n:
		return boolValue(true)
	}
	return e.proposition(at, model.Count{Of: props, K: k, Rel: rel}, operands...)
}

// counting returns the function exactly, atmost or atleast.
func counting(rel model.Relation) func(*Evaluator, *invocation) Value {
	return func(e *Evaluator, c *invocation) Value {
		k := e.toWhole(c.Args[0], c.values[0], math.MinInt32)
		var operands []Value
		for i, arg := range c.values[1:] {
			at := body(c.Args[i+1])
			for _, v := range flatten(nil, arg) {
				if rel == model.AtLeast {
					operands = append(operands, e.truth(at, v))
				} else {
					operands = append(operands, e.decidable(at, v, "stand in `"+c.Func.Name+"`"))
				}
			}
		}
		return e.count(c, rel, k, operands)
	}
}

// body returns the expression that yields an argument's values.
func body(x lang.Expr) lang.Expr {
	if g, ok := x.(*lang.Generator); ok {
		return g.Body
	}
	return x
}
