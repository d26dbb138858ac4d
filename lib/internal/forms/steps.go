package forms

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// rounded expands floor(a) as an integer k with k ≤ a < k + 1, and ceil(a) likewise.
func (x *expander) rounded(s *scope, c *model.Call, way push) model.Expr {
	arg := x.expr(s, c.Args[0], way)
	if model.Whole(x.Model.Vars, arg) {
		return arg
	}
	k := x.equalTo(itself(c), x.name(string(c.Func)), model.Integer)
	// With a common denominator the rows are whole, and "strictly" is exact.
	scale, margin := x.denominator(arg), 1.0
	if scale == 0 {
		scale, margin = 1, model.Margin
	} else {
		arg = wholeMultiple(arg, scale)
	}
	below, above := 0.0, scale-margin
	if c.Func == model.Ceil {
		below, above = above, below
	}
	if way != down {
		x.define(s, string(c.Func), arg.AtLeast(k.Scale(scale).Shift(-below)))
	}
	if way != up {
		x.define(s, string(c.Func), arg.AtMost(k.Scale(scale).Shift(above)))
	}
	return k
}

// denominator returns a whole number whose product with e is always whole, or 0 if there is none below 1/Margin.
func (x *expander) denominator(e model.Expr) float64 {
	if !e.IsAffine() || slices.ContainsFunc(e.Linear, func(t model.Term) bool { return !x.Model.Vars[t.Var].Discrete() }) {
		return 0
	}
	common := denominatorOf(e.Const)
	for _, t := range e.Linear {
		common *= denominatorOf(common * t.Coef)
	}
	if common*model.Margin > 1 {
		return 0
	}
	return common
}

// denominatorOf expands a number as a continued fraction, until that equals it to within rounding. It returns 0 on failure.
func denominatorOf(number float64) float64 {
	const rounding = 1e-14
	earlier, q, rest := 0.0, 1.0, number-math.Floor(number)
	for q*model.Margin <= 1 {
		if multiple := q * number; math.Abs(multiple-math.Round(multiple)) <= rounding*math.Abs(multiple) {
			return q
		}
		quotient := math.Floor(1 / rest)
		earlier, q, rest = q, quotient*q+earlier, 1/rest-quotient
	}
	return 0
}

func wholeMultiple(e model.Expr, scale float64) model.Expr {
	var sum model.Sum
	sum.AddConstant(math.Round(scale * e.Const))
	for _, t := range e.Linear {
		sum.AddTerm(math.Round(scale*t.Coef), t.Var)
	}
	return sum.Expr()
}

// ifElse expands `if p then a else b` as a helper that each side of a choice ties to its branch.
func (x *expander) ifElse(s *scope, c *model.Call, way push) model.Expr {
	condition := x.prop(s, c.Condition, false)
	a, b := c.Args[0], c.Args[1]
	if literal, ok := condition.(model.Literal); ok && a.Minus(b).IsConstant() {
		return b.Plus(literal.Expr().Scale(a.Const - b.Const))
	}
	kind := model.Continuous
	if way == both && model.Whole(x.Model.Vars, itself(c)) {
		kind = model.Integer // so that a comparison of it can be negated
	}
	y := x.equalTo(itself(c), x.name("branch"), kind)
	side := func(own *scope, branch model.Expr) {
		x.define(own, "if", bounding(y, x.expr(own, branch, way), way))
	}
	if s.block != nil && Negatable(x.Model.Vars, condition) {
		when := &model.Conditional{Condition: condition, Pos: x.origin.Pos}
		side(&scope{parent: s, block: &when.Then}, a)
		side(&scope{parent: s, block: &when.Else}, b)
		s.block.Conditionals = append(s.block.Conditionals, when)
		return y
	}
	yes := &scope{parent: s, props: model.And{x.closed(condition, false)}}
	no := &scope{parent: s, props: model.And{x.closed(condition, true)}}
	side(yes, a)
	side(no, b)
	x.define(s, "if", model.Or{yes.props, no.props})
	return y
}

// Negatable reports whether a proposition is on whole numbers alone, so that its opposite is a closed set too.
func Negatable(vars []model.Variable, prop model.Prop) bool {
	switch p := prop.(type) {
	case model.Compare:
		return model.Whole(vars, p.Left.Minus(p.Right))
	case model.Member:
		return false
	case model.Pattern:
		return p.Kind == model.AllDifferent
	case model.Not:
		return Negatable(vars, p.Of)
	}
	return !slices.ContainsFunc(model.Operands(prop), func(q model.Prop) bool { return !Negatable(vars, q) })
}

// closed returns a condition or its opposite, with a margin wherever a comparison of continuous values is negated.
func (x *expander) closed(prop model.Prop, negated bool) model.Prop {
	each := func(props []model.Prop, negated bool) []model.Prop {
		closed := make([]model.Prop, len(props))
		for i, q := range props {
			closed[i] = x.closed(q, negated)
		}
		return closed
	}
	if !Negatable(x.Model.Vars, prop) {
		switch p := prop.(type) {
		case model.Not:
			return x.closed(p.Of, !negated)
		case model.And:
			return junction(!negated, each(p, negated))
		case model.Or:
			return junction(negated, each(p, negated))
		case model.Compare:
			if negated {
				return outside(p.Rel, p.Left.AtMost(p.Right.Shift(-model.Margin)), p.Left.AtLeast(p.Right.Shift(model.Margin)))
			}
		case model.Count:
			// Only "at least" is closed, so "at most k hold" is "at least n − k fail".
			atLeast := func(k int) model.Prop { return model.Count{Of: each(p.Of, false), K: k, Rel: model.AtLeast} }
			atMost := func(k int) model.Prop { return model.Count{Of: each(p.Of, true), K: len(p.Of) - k, Rel: model.AtLeast} }
			if negated {
				return outside(p.Rel, atMost(p.K-1), atLeast(p.K+1))
			}
			return [...]model.Prop{model.AtMost: atMost(p.K), model.AtLeast: atLeast(p.K), model.Equal: model.And{atMost(p.K), atLeast(p.K)}}[p.Rel]
		}
	}
	if negated {
		return model.Not{Of: prop}
	}
	return prop
}

func junction(all bool, operands []model.Prop) model.Prop {
	if all {
		return model.And(operands)
	}
	return model.Or(operands)
}

// outside returns the opposite of a comparison, given what it is to lie below and above its right side.
func outside(rel model.Relation, below, above model.Prop) model.Prop {
	return [...]model.Prop{model.AtMost: above, model.AtLeast: below, model.Equal: model.Or{below, above}}[rel]
}
