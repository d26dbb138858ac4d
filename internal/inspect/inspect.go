// Package inspect answers the questions about a model's parts that the language and the
// reformulations must answer alike.
package inspect

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// Operands returns the propositions that an and, an or or a count joins. A negation has none.
func Operands(prop model.Prop) []model.Prop {
	switch p := prop.(type) {
	case model.And:
		return p
	case model.Or:
		return p
	case model.Count:
		return p.Of
	}
	return nil
}

// Whole reports whether e is a whole number at every point of a model with these variables.
func Whole(vars []model.Variable, e model.Expr) bool {
	return !fractional(e.Const) &&
		!slices.ContainsFunc(e.Linear, func(t model.Term) bool { return fractional(t.Coef) || !vars[t.Var].Discrete() }) &&
		!slices.ContainsFunc(e.Calls, func(t model.CallTerm) bool { return fractional(t.Coef) || !wholeCall(vars, t.Call) })
}

func wholeCall(vars []model.Variable, c *model.Call) bool {
	switch c.Func {
	case model.Pow:
		if p := c.Params[0]; p < 0 || fractional(p) {
			return false
		}
	case model.Mul, model.Abs, model.Max, model.Min:
	default:
		return false
	}
	return !slices.ContainsFunc(c.Args, func(arg model.Expr) bool { return !Whole(vars, arg) })
}

func fractional(k float64) bool { return k != math.Trunc(k) }
