package detect

import (
	"hash/maphash"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/smooth"
	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// interner makes equal calls one pointer, so that they merge, cancel and share a helper.
// Quadratic terms, which are many and are merged by other means, are left as they are.
type interner struct {
	seed   maphash.Seed
	byHash map[uint64]*model.Call
	nested map[*model.Call]model.Expr
}

// tidy returns e with its calls interned and equal ones merged.
func (n *interner) tidy(e model.Expr) model.Expr {
	if !slices.ContainsFunc(e.Calls, func(t model.CallTerm) bool { return !isPlainQuadratic(t.Call) }) {
		return e
	}
	terms := make([]model.CallTerm, 0, len(e.Calls))
	var reduced model.Sum
	for _, t := range e.Calls {
		switch {
		case isPlainQuadratic(t.Call):
			terms = append(terms, t)
		case !isNested(t.Call):
			terms = append(terms, model.CallTerm{Coef: t.Coef, Call: n.intern(t.Call)})
		default:
			inner := n.tidyNested(t.Call)
			reduced.Add(t.Coef, affinePart(inner))
			for _, u := range inner.Calls {
				terms = append(terms, model.CallTerm{Coef: t.Coef * u.Coef, Call: u.Call})
			}
		}
	}
	out := affinePart(e).Plus(reduced.Expr())
	out.Calls = n.merge(terms)
	return out
}

func (n *interner) tidyNested(c *model.Call) model.Expr {
	if known, ok := n.nested[c]; ok {
		return known
	}
	rebuilt := *c
	rebuilt.Args = mapped(c.Args, n.tidy)
	// Guards are moved out of the arguments, where they would hide patterns.
	var guards model.Sum
	for i := 0; i < len(c.Args) && c.Func != perspective; i++ {
		value, inner := splitGuards(rebuilt.Args[i])
		rebuilt.Args[i] = value
		guards.Add(1, inner)
	}
	e := rebuilt.Expr()
	if t, ok := lone(e); ok && t.Call.Func == c.Func && !isPlainQuadratic(t.Call) {
		e = exprOf(model.CallTerm{Coef: t.Coef, Call: n.intern(t.Call)})
		put(&n.nested, e.Calls[0].Call, callExpr(e.Calls[0].Call))
	}
	e = e.Plus(guards.Expr())
	put(&n.nested, c, e)
	return e
}

// merge adds up the terms of each call, in place. A call that cancels leaves its domain behind.
func (n *interner) merge(terms []model.CallTerm) []model.CallTerm {
	if len(terms) < 2 {
		return terms
	}
	place := make(map[*model.Call]int, len(terms))
	kept := terms[:0]
	for _, t := range terms {
		if i, seen := place[t.Call]; !seen {
			place[t.Call] = len(kept)
			kept = append(kept, t)
		} else if t.Call.Func != guard {
			kept[i].Coef = add(kept[i].Coef, t.Coef)
		}
	}
	for _, t := range kept {
		if t.Coef == 0 {
			kept = append(kept, n.tidy(domainOf(callExpr(t.Call))).Calls...)
		}
	}
	return slices.DeleteFunc(kept, func(t model.CallTerm) bool { return t.Coef == 0 })
}

// domainOf returns guards that are defined where e is, points where a divisor is zero apart.
func domainOf(e model.Expr) model.Expr {
	var guards model.Sum
	eachCall(e, func(c *model.Call) {
		function := atomOf(c)
		for i := 0; function != nil && i < len(c.Args); i++ {
			switch function.Domain(i, len(c.Args), c.Params) {
			case atom.Nonnegative:
				guards.Add(1, guard.Of(c.Args[i]))
			case atom.Joint:
				guards.Add(1, guard.Of(jointMargin(c, i)))
				return
			}
		}
	})
	return guards.Expr()
}

// jointMargin is nonnegative where the arguments from first on meet their joint condition.
func jointMargin(c *model.Call, first int) model.Expr {
	if f := smooth.Lookup(string(c.Func)); f != nil {
		return model.Min.Of(c.Args[0].Minus(model.Constant(f.Domain.Lo)), model.Constant(f.Domain.Hi).Minus(c.Args[0]))
	}
	if c.Func == leg {
		return c.Args[0].Minus(call(model.Norm, c.Args[1:], 2))
	}
	return call(model.LambdaMin, c.Args[first:], c.Params...)
}

func (n *interner) intern(c *model.Call) *model.Call {
	key := n.hashCall(c)
	known, taken := n.byHash[key]
	if !taken {
		put(&n.byHash, key, c)
	} else if sameCall(known, c) {
		return known
	}
	return c
}

func mix(h, v uint64) uint64 {
	h = (h ^ v) * 0x9e3779b97f4a7c15
	return h ^ h>>29
}

func (n *interner) hashCall(c *model.Call) uint64 {
	h := maphash.String(n.seed, string(c.Func))
	for _, p := range c.Params {
		h = mix(h, math.Float64bits(p))
	}
	for _, arg := range c.Args {
		h = mix(h, math.Float64bits(math.Abs(arg.Const)))
		for _, t := range arg.Linear {
			h = mix(mix(h, uint64(t.Var)), math.Float64bits(t.Coef))
		}
		for _, t := range arg.Calls {
			h = mix(h, math.Float64bits(t.Coef))
			if isPlainQuadratic(t.Call) {
				h = mix(h, n.hashCall(t.Call))
			} else {
				h = mix(h, maphash.Comparable(n.seed, t.Call))
			}
		}
	}
	return h
}

// hashSupport hashes the variables of a linear form, so that its multiples meet.
func hashSupport(terms []model.Term) uint64 {
	h := uint64(len(terms))
	for _, t := range terms {
		h = mix(h, uint64(t.Var))
	}
	return h
}

func sameCall(a, b *model.Call) bool {
	return a.Func == b.Func && slices.Equal(a.Params, b.Params) && slices.EqualFunc(a.Args, b.Args, sameExpr)
}

// sameExpr compares two tidy expressions.
func sameExpr(a, b model.Expr) bool {
	return a.Const == b.Const && slices.Equal(a.Linear, b.Linear) &&
		slices.EqualFunc(a.Calls, b.Calls, func(s, t model.CallTerm) bool {
			return s.Coef == t.Coef && (s.Call == t.Call || isPlainQuadratic(s.Call) && sameCall(s.Call, t.Call))
		})
}
