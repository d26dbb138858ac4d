package detect

import (
	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// lower returns an affine stand-in for a proved expression: each convex call is replaced
// by a helper above it, and each concave call by one below it.
func (b *builder) lower(e model.Expr) atom.Handle {
	if e.IsAffine() {
		return b.affine(e)
	}
	var sum model.Sum
	sum.Add(1, b.lowered(affinePart(e)))
	for _, t := range e.Calls {
		if t.Call.Func == guard {
			b.require(t.Call.Args[0])
		} else {
			sum.AddTerm(t.Coef, b.helperFor(t.Call))
		}
	}
	return b.hold(operand{Expr: sum.Expr()})
}

// lowered is lower for a caller that wants the expression.
func (b *builder) lowered(e model.Expr) model.Expr {
	h := b.lower(e)
	return b.operands[h].Expr
}

// affine holds an affine expression, multiplied by the divisor inside a perspective.
func (b *builder) affine(e model.Expr) atom.Handle {
	if b.frame.ratios == nil {
		return b.hold(operand{Expr: e})
	}
	terms := []atom.Handle{b.Scale(e.Const, b.One())}
	for _, t := range e.Linear {
		terms = append(terms, b.Scale(t.Coef, b.frame.ratios[t.Var]))
	}
	return b.Sum(terms...)
}

// helperFor returns the helper that stands for a call in this block, stating it on first use.
func (b *builder) helperFor(c *model.Call) model.Var {
	v, known := b.shared[c]
	if !known {
		v = b.newHelper(c)
		put(&b.shared, c, v)
		mark := len(b.operands)
		b.state(c, b.hold(operand{Expr: v.Expr(), fresh: true}))
		b.operands = b.operands[:mark]
	}
	return v
}

// require states that a proved concave expression is nonnegative.
func (b *builder) require(e model.Expr) { b.atMost(e.Scale(-1), b.Sum()) }

// atMost states e ≤ t for a proved convex e. Where e has no more than two calls, the rest
// of the constraint stands in the cone of one of them, which then needs no helper.
func (b *builder) atMost(e model.Expr, t atom.Handle) {
	e, guards := splitGuards(e)
	if isCurved(guards) {
		b.lower(guards)
	}
	direct := b.directCall(e)
	if direct < 0 {
		b.AtMost(b.lower(e), t)
		return
	}
	term, rest := e.Calls[direct], affinePart(e)
	if len(e.Calls) == 2 {
		rest.Calls = []model.CallTerm{e.Calls[1-direct]}
	}
	room := b.Sum(b.Scale(1/term.Coef, t), b.lower(rest.Scale(-1/term.Coef)))
	b.state(term.Call, room)
}

// directCall picks the call that needs no helper, or −1. Of a convex and a concave call
// it is the concave one, whose cone can then often take the other's helper as it is.
func (b *builder) directCall(e model.Expr) int {
	direct := -1
	for i := 0; i < len(e.Calls) && len(e.Calls) <= 2; i++ {
		c := e.Calls[i].Call
		if _, helped := b.shared[c]; !helped && !b.stated[c] && (direct < 0 || e.Calls[i].Coef < 0) {
			direct = i
		}
	}
	// A nested call that comes again gets a helper, or a chain of them would double at each link.
	if direct >= 0 && isNested(e.Calls[direct].Call) {
		put(&b.stated, e.Calls[direct].Call, true)
	}
	return direct
}

// state bounds a call by t, from above if it is convex and from below if it is concave.
func (b *builder) state(c *model.Call, t atom.Handle) {
	outer := b.function
	b.function = c.Func
	switch c.Func {
	case perspective:
		b.statePerspective(c, t)
	case model.Max, model.Min:
		// Each piece is bounded by itself, which saves the helpers of curved pieces.
		side := 1.0
		if c.Func == model.Min {
			side = -1
		}
		for _, arg := range c.Args {
			b.atMost(arg.Scale(side), b.Scale(side, t))
		}
	default:
		atomOf(c).Cone(b, t, mapped(c.Args, b.lower), c.Params)
	}
	b.function = outer
}

func (b *builder) statePerspective(c *model.Call, t atom.Handle) {
	inner := frame{one: b.lower(c.Args[1]), ratios: map[model.Var]atom.Handle{}}
	for i, v := range c.Params[1:] {
		inner.ratios[model.Var(v)] = b.lower(c.Args[2+i])
	}
	outer, side := b.frame, c.Params[0]
	b.frame = inner
	b.atMost(c.Args[0].Scale(side), b.Scale(side, t))
	b.frame = outer
}
