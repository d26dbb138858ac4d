package nl

import (
	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

// The logical operators.
const (
	opOr        = 20
	opAnd       = 21
	opBelow     = 22
	opAtMost    = 23
	opEqual     = 24
	opAtLeast   = 28
	opAbove     = 29
	opUnequal   = 30
	opNot       = 34
	opForall    = 70
	opExists    = 71
	opImplies   = 72
	opSameTruth = 73

	opAllDifferent = 74
	opSomeSame     = 75
)

// counting gives, for atleast, atmost, exactly and their opposites, the comparison of k with the count.
var counting = map[int]int{62: opAtMost, 63: opAtLeast, 66: opEqual, 67: opAbove, 68: opBelow, 69: opUnequal}

// claim is a proposition, and whether it is on whole numbers alone and so may be negated.
type claim struct {
	model.Prop
	discrete bool
}

func (r *reader) logicalConstraint() {
	index, pos := r.index(r.logical, "logical constraint"), r.Pos()
	if _, known := r.logic[index]; known {
		r.Failf("this logical constraint is given twice")
	}
	r.logic[index] = model.Constraint{Prop: r.claim().Prop, Pos: pos}
}

func (r *reader) claim() claim {
	r.in.record()
	r.work++
	letter := r.in.letter()
	if letter == 'o' {
		r.descend()
		c := r.connect(r.in.integer())
		r.depth--
		return c
	}
	value, ok := r.constant(letter)
	if !ok {
		r.Failf("expected a logical operator, found %s", scan.Quote(string(letter)))
	}
	if value == 0 {
		return claim{model.Or{}, true}
	}
	return claim{model.And{}, true}
}

func (r *reader) claims(count int) (props []model.Prop, discrete bool) {
	discrete = true
	for range count {
		c := r.claim()
		props, discrete = append(props, c.Prop), discrete && c.discrete
	}
	return props, discrete
}

func (r *reader) connect(op int) claim {
	count := 2
	if op == opForall || op == opExists {
		count = r.operands()
	}
	switch op {
	case opAnd, opForall:
		props, discrete := r.claims(count)
		return claim{model.And(props), discrete}
	case opOr, opExists:
		props, discrete := r.claims(count)
		return claim{model.Or(props), discrete}
	case opNot:
		return claim{r.not(r.claim()), true}
	case opImplies:
		return r.implication()
	case opSameTruth:
		a, b := r.claim(), r.claim()
		r.requireDiscrete(a.discrete)
		return claim{model.Count{Of: []model.Prop{a.Prop, r.not(b)}, K: 1, Rel: model.Equal}, true}
	case opBelow, opAtMost, opEqual, opAtLeast, opAbove, opUnequal:
		return r.comparison(op)
	case opAllDifferent:
		return r.allDifferent()
	case opSomeSame:
		return claim{r.not(r.allDifferent()), true}
	}
	if comparison, ok := counting[op]; ok {
		return r.comparison(comparison)
	}
	r.refuse(op)
	return claim{}
}

func (r *reader) allDifferent() claim {
	p := model.Pattern{Kind: model.AllDifferent}
	for range r.operands() {
		e := r.expr()
		if !model.Whole(r.model.Vars, e) {
			r.Failf("alldiff needs operands that are always whole numbers")
		}
		p.Entries = append(p.Entries, e)
	}
	return claim{p, true}
}

func (r *reader) requireDiscrete(discrete bool) {
	if !discrete && r.conditional == 0 {
		r.Failf("a comparison of continuous values cannot be strict or negated: the feasible set would not be closed")
	}
}

func (r *reader) not(c claim) model.Prop {
	r.requireDiscrete(c.discrete)
	if literal, ok := c.Prop.(model.Literal); ok {
		return literal.Not()
	}
	return model.Not{Of: c.Prop}
}

func (r *reader) implication() claim {
	before := r.work
	condition := r.claim()
	r.work = r.Imply(2*r.work-before, "terms") // the condition may stand twice
	unless := r.not(condition)
	branches, discrete := r.claims(2)
	then := model.Or{unless, branches[0]}
	if always, ok := branches[1].(model.And); ok && len(always) == 0 {
		return claim{then, discrete}
	}
	return claim{model.And{then, model.Or{condition.Prop, branches[1]}}, discrete}
}

func (r *reader) comparison(op int) claim {
	left, right := r.expr(), r.expr()
	gap := left.Minus(right)
	whole := model.Whole(r.model.Vars, gap)
	equal := claim{left.Equals(right), whole}
	if whole && gap.IsAffine() && len(gap.Linear) == 1 && r.isBinary(gap.Linear[0].Var) && (gap.Const == 0 || gap.Const == -gap.Linear[0].Coef) {
		equal.Prop = model.Literal{Var: gap.Linear[0].Var, Negated: gap.Const == 0}
	}
	switch op {
	case opEqual:
		return equal
	case opUnequal:
		return claim{r.not(equal), true}
	case opAtMost:
		return claim{left.AtMost(right), whole}
	case opAtLeast:
		return claim{left.AtLeast(right), whole}
	case opAbove:
		left, right = right, left
	}
	r.requireDiscrete(whole)
	if !whole {
		return claim{model.Not{Of: left.AtLeast(right)}, false}
	}
	return claim{left.Plus(model.Constant(1)).AtMost(right), true}
}
