package forms

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// rangeOf encloses the values that e takes within the variables' bounds.
func (x *expander) rangeOf(e model.Expr) interval.Interval {
	// The first term stands alone, since even adding 0 rounds outward.
	span, started := interval.Point(e.Const), e.Const != 0
	add := func(coef float64, term interval.Interval) {
		if coef != 1 {
			term = term.Scale(coef)
		}
		if started {
			term = span.Plus(term)
		}
		span, started = term, true
	}
	for _, t := range e.Linear {
		add(t.Coef, x.bounds(t.Var))
	}
	for _, t := range e.Calls {
		add(t.Coef, x.rangeOfCall(t.Call))
	}
	if model.Whole(x.Model.Vars, e) {
		span = span.Whole(model.Tolerance)
	}
	if span.Empty() {
		return interval.Reals() // its place finds that it has no value
	}
	return span
}

func (x *expander) bounds(v model.Var) interval.Interval {
	return interval.Of(x.Model.Vars[v].Lower, x.Model.Vars[v].Upper)
}

func (x *expander) rangeOfCall(c *model.Call) interval.Interval {
	args := make([]interval.Interval, len(c.Args))
	for i, arg := range c.Args {
		args[i] = x.rangeOf(arg)
	}
	const reach = model.Margin / 2
	switch c.Func {
	case model.Floor:
		return interval.Of(math.Floor(args[0].Lo+reach), math.Floor(args[0].Hi+reach))
	case model.Ceil:
		return interval.Of(math.Ceil(args[0].Lo-reach), math.Ceil(args[0].Hi-reach))
	case model.If:
		return args[0].Join(args[1])
	case model.Piecewise:
		_, ys := c.Points()
		return interval.Of(slices.Min(ys), slices.Max(ys))
	default:
		return atom.Lookup(string(c.Func)).Range(args, c.Params)
	}
}
