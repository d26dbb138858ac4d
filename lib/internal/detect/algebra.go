package detect

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// roundoff is the relative difference below which two computed numbers count as equal.
const roundoff = 1e-13

// The functions that only detection builds. All but the last are atoms.
const (
	powers   model.Func = "powers"    // v…; an exponent for each
	powerSum model.Func = "power_sum" // v…; p
	xExp     model.Func = "x_exp"     // x
	leg      model.Func = "leg"       // h, v…
	guard    model.Func = "guard"     // x
	// perspective is y·f(a₁/y, a₂/y, …) for a function f of ratio variables.
	perspective model.Func = "perspective" // f, y, a…; sideOf its curvature, the ratio variable of each a
)

func atomOf(c *model.Call) *atom.Atom { return atom.Lookup(string(c.Func)) }

func call(f model.Func, args []model.Expr, params ...float64) model.Expr {
	return model.Call{Func: f, Args: args, Params: params}.Expr()
}

func exprOf(terms ...model.CallTerm) model.Expr { return model.Expr{Calls: terms} }

func callExpr(c *model.Call) model.Expr { return exprOf(model.CallTerm{Coef: 1, Call: c}) }

func affinePart(e model.Expr) model.Expr { return model.Expr{Const: e.Const, Linear: e.Linear} }

func isZero(e model.Expr) bool { return e.IsConstant() && e.Const == 0 }

func isCurved(e model.Expr) bool { return !e.IsAffine() }

// isNested reports whether a call has another among its arguments.
func isNested(c *model.Call) bool { return slices.ContainsFunc(c.Args, isCurved) }

// lone returns the one term of an expression that is a multiple of a call.
func lone(e model.Expr) (model.CallTerm, bool) {
	if e.Const != 0 || len(e.Linear) != 0 || len(e.Calls) != 1 {
		return model.CallTerm{}, false
	}
	return e.Calls[0], true
}

// loneOf is lone for one function.
func loneOf(e model.Expr, f model.Func) (model.CallTerm, bool) {
	t, ok := lone(e)
	return t, ok && t.Call.Func == f
}

// parts splits e into its affine part, unless that is zero, and its multiples of calls.
func parts(e model.Expr) []model.Expr {
	var list []model.Expr
	if a := affinePart(e); !isZero(a) {
		list = append(list, a)
	}
	for _, t := range e.Calls {
		list = append(list, exprOf(t))
	}
	return list
}

func mapped[T, U any](items []T, f func(T) U) []U {
	out := make([]U, len(items))
	for i, item := range items {
		out[i] = f(item)
	}
	return out
}

func near(a, b float64) bool { return math.Abs(a-b) <= roundoff*max(math.Abs(a), math.Abs(b)) }

// add is a + b, or zero where that is nothing but rounding error.
func add(a, b float64) float64 {
	if near(a, -b) && !math.IsInf(a+b, 0) {
		return 0
	}
	return a + b
}

// snap rounds an exponent that is whole but for rounding error.
func snap(p float64) float64 {
	if whole := math.Round(p); math.Abs(p-whole) <= roundoff*max(1, math.Abs(p)) {
		return whole
	}
	return p
}

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// hasFiniteNumbers looks at the constant and the coefficients of e, but not into its calls.
func hasFiniteNumbers(e model.Expr) bool {
	return isFinite(e.Const) && !slices.ContainsFunc(e.Linear, func(t model.Term) bool { return !isFinite(t.Coef) }) &&
		!slices.ContainsFunc(e.Calls, func(t model.CallTerm) bool { return !isFinite(t.Coef) })
}

func hasFiniteArgs(c *model.Call) bool {
	return !slices.ContainsFunc(c.Args, func(e model.Expr) bool { return !hasFiniteNumbers(e) })
}

// inTermsOf finds k and c with u = k·v + c, for affine u and v that are not constant.
func inTermsOf(u, v model.Expr) (k, c float64, ok bool) {
	if isCurved(u) || isCurved(v) || len(u.Linear) != len(v.Linear) || len(u.Linear) == 0 {
		return 0, 0, false
	}
	k = u.Linear[0].Coef / v.Linear[0].Coef
	for i, t := range u.Linear {
		if t.Var != v.Linear[i].Var || !near(t.Coef, k*v.Linear[i].Coef) {
			return 0, 0, false
		}
	}
	return k, add(u.Const, -k*v.Const), true
}

// multipleOf finds k with u = k·v.
func multipleOf(u, v model.Expr) (float64, bool) {
	if sameExpr(u, v) {
		return 1, true
	}
	k, c, ok := inTermsOf(u, v)
	return k, ok && c == 0
}

// findTerm returns the place of a variable among sorted terms.
func findTerm(terms []model.Term, v model.Var) (int, bool) {
	return slices.BinarySearchFunc(terms, v, func(t model.Term, v model.Var) int { return cmp.Compare(t.Var, v) })
}

// variablesOf lists the variables of some expressions in order, visiting a shared call once.
func variablesOf(list ...model.Expr) []model.Var {
	var vars []model.Var
	collect := func(e model.Expr) {
		for _, t := range e.Linear {
			vars = append(vars, t.Var)
		}
	}
	for _, e := range list {
		collect(e)
		eachCall(e, func(c *model.Call) {
			for _, arg := range c.Args {
				collect(arg)
			}
		})
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}

// eachCall visits the calls of e, outer ones first, and enters a shared call once.
func eachCall(e model.Expr, visit func(*model.Call)) {
	var entered map[*model.Call]bool
	var walk func(model.Expr)
	walk = func(e model.Expr) {
		for _, t := range e.Calls {
			if entered[t.Call] {
				continue
			}
			visit(t.Call)
			if !isNested(t.Call) {
				continue
			}
			if entered == nil {
				entered = map[*model.Call]bool{}
			}
			entered[t.Call] = true
			for _, arg := range t.Call.Args {
				walk(arg)
			}
		}
	}
	walk(e)
}

// put stores a value in a map that is made on first use.
func put[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}

// sidesOf lists the expressions of a comparison or a cone membership.
func sidesOf(prop model.Prop) []model.Expr {
	switch prop := prop.(type) {
	case model.Compare:
		return []model.Expr{prop.Left, prop.Right}
	case model.Member:
		return prop.Entries
	}
	return nil
}

// excess returns g such that a comparison is g ≤ 0 or g = 0, and how g moves with the right side.
func excess(c model.Compare) (g model.Expr, shift float64) {
	if c.Rel == model.AtLeast {
		return c.Right.Minus(c.Left), 1
	}
	return c.Left.Minus(c.Right), -1
}

// sideOf is the factor that makes a function of this curvature convex.
func sideOf(c atom.Curvature) float64 {
	if c == atom.Concave {
		return -1
	}
	return 1
}
