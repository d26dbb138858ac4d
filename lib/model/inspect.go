package model

import (
	"math"
	"slices"
)

// Operands returns the propositions that an and, an or or a count joins. A negation has none.
func Operands(prop Prop) []Prop {
	switch p := prop.(type) {
	case And:
		return p
	case Or:
		return p
	case Count:
		return p.Of
	}
	return nil
}

// Whole reports whether e is a whole number at every point of a model with these variables.
func Whole(vars []Variable, e Expr) bool {
	return e.isWhole(func(v Var) bool { return vars[v].Discrete() })
}

// isWhole reports whether e is a whole number wherever some variables are.
func (e Expr) isWhole(whole func(Var) bool) bool {
	return !fractional(e.Const) &&
		!slices.ContainsFunc(e.Linear, func(t Term) bool { return fractional(t.Coef) || !whole(t.Var) }) &&
		!slices.ContainsFunc(e.Calls, func(t CallTerm) bool { return fractional(t.Coef) || !t.Call.isWhole(whole) })
}

func (c *Call) isWhole(whole func(Var) bool) bool {
	switch c.Func {
	case Pow:
		if p := c.Params[0]; p < 0 || fractional(p) {
			return false
		}
	case Floor, Ceil:
		return true
	case Mul, Abs, Max, Min, If:
	default:
		return false
	}
	return !slices.ContainsFunc(c.Args, func(arg Expr) bool { return !arg.isWhole(whole) })
}

func fractional(k float64) bool { return k != math.Trunc(k) }
