package build

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// Curve is a piecewise-linear function through points, which goes on with a slope before and after them.
type Curve struct {
	Xs, Ys        []float64
	Before, After float64
}

// Graph returns y = curve(x). Points are added at the bounds of x, and a side that has no bound is an alternative.
func (c Curve) Graph(m *model.Model, y, x model.Var) model.Prop {
	var sides model.Or
	first, last := 0, len(c.Xs)-1
	lower, upper := m.Vars[x].Lower, m.Vars[x].Upper
	xs, ys := slices.Clone(c.Xs), slices.Clone(c.Ys)
	line := func(j int, slope float64) model.Expr { return x.Expr().Shift(-c.Xs[j]).Scale(slope).Shift(c.Ys[j]) }
	if math.IsInf(lower, 0) {
		sides = append(sides, model.And{x.Expr().NoMoreThan(c.Xs[first]), y.Expr().Equals(line(first, c.Before))})
	} else if lower < c.Xs[first] {
		xs, ys = slices.Insert(xs, 0, lower), slices.Insert(ys, 0, c.Ys[first]+c.Before*(lower-c.Xs[first]))
	}
	if math.IsInf(upper, 0) {
		sides = append(sides, model.And{x.Expr().NoLessThan(c.Xs[last]), y.Expr().Equals(line(last, c.After))})
	} else if upper > c.Xs[last] {
		xs, ys = append(xs, upper), append(ys, c.Ys[last]+c.After*(upper-c.Xs[last]))
	}
	args := []model.Expr{x.Expr()}
	if len(slices.Compact(slices.Clone(xs))) < len(xs) {
		args = append(args, y.Expr()) // which tells the side of a jump
	}
	within := y.Expr().Equals(model.Piecewise.With(slices.Concat(xs, ys)...).Of(args...))
	if sides == nil {
		return within
	}
	return append(sides, within)
}

// Extreme returns y = max(args) or y = min(args) as a disjunction, which is linear.
func Extreme(f model.Func, y model.Expr, args []model.Expr) model.Prop {
	var all model.And
	var attained model.Or
	for _, arg := range args {
		low, high := arg, y
		if f == model.Min {
			low, high = y, arg
		}
		all, attained = append(all, low.AtMost(high)), append(attained, high.AtMost(low))
	}
	return append(all, attained)
}

// Count returns the number of the propositions that hold.
func Count(props ...model.Prop) model.Expr {
	var count model.Sum
	for _, p := range props {
		if literal, ok := p.(model.Literal); ok {
			count.Add(1, literal.Expr())
		} else {
			count.Add(1, model.IfElse(p, model.Constant(1), model.Constant(0)))
		}
	}
	return count.Expr()
}

// Truncated returns e rounded toward zero.
func Truncated(e model.Expr) model.Expr {
	return model.IfElse(e.NoLessThan(0), model.Floor.Of(e), model.Ceil.Of(e))
}
