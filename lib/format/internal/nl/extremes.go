package nl

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/model"
)

// mostPaired is the longest list whose maximum is written with abs, which takes the square of its length.
const mostPaired = 16

// pressure is the way in which a row or the objective pushes an expression: +1 down, −1 up, 0 both.
type pressure float64

// avoidExtremes rewrites max and min, which SCIP and the smooth solvers do not read. One
// that is pushed against its arguments becomes a variable that bounds them, and any other
// is written with abs.
func avoidExtremes(f *emit.Flat) {
	push := pressure(1)
	if f.Maximize {
		push = -1
	}
	f.Objective = withoutExtremes(f, f.Objective, push)
	for i := 0; i < len(f.Rows); i++ { // the rows that are added have their turn too
		push = 0
		if math.IsInf(f.Rows[i].Lower, 0) {
			push = 1
		} else if math.IsInf(f.Rows[i].Upper, 0) {
			push = -1
		}
		e := withoutExtremes(f, f.Rows[i].Expr, push)
		f.Rows[i].Set(e)
	}
}

func withoutExtremes(f *emit.Flat, e model.Expr, push pressure) model.Expr {
	if e.IsAffine() {
		return e
	}
	var sum model.Sum
	sum.Add(1, model.Expr{Const: e.Const, Linear: e.Linear})
	for _, t := range e.Calls {
		c := *t.Call
		side := map[model.Func]float64{model.Max: 1, model.Min: -1}[c.Func]
		if side*t.Coef*float64(push) > 0 {
			bound := f.AddVar(string(c.Func), math.Inf(-1), math.Inf(1)).Expr()
			for _, arg := range c.Args {
				f.AddRow(emit.Origin{Index: emit.Elsewhere}, math.Inf(-1), arg.Minus(bound).Scale(side), 0)
			}
			sum.Add(t.Coef, bound)
			continue
		}
		c.Args = slices.Clone(c.Args)
		for i, arg := range c.Args {
			c.Args[i] = withoutExtremes(f, arg, 0)
		}
		if side != 0 && len(c.Args) <= mostPaired && !slices.ContainsFunc(t.Call.Args, hasExtreme) {
			sum.Add(t.Coef, paired(c.Args, side))
		} else {
			sum.Add(t.Coef, c.Expr())
		}
	}
	return sum.Expr()
}

// hasExtreme reports whether e holds a max or a min. Pairing those again would double the text at each level.
func hasExtreme(e model.Expr) bool {
	return slices.ContainsFunc(e.Calls, func(t model.CallTerm) bool {
		return t.Call.Func == model.Max || t.Call.Func == model.Min || slices.ContainsFunc(t.Call.Args, hasExtreme)
	})
}

// paired uses max(a, b) = (a + b + |a − b|)/2, with side −1 for min.
func paired(args []model.Expr, side float64) model.Expr {
	if len(args) == 1 {
		return args[0]
	}
	a, b := paired(args[:len(args)/2], side), paired(args[len(args)/2:], side)
	return a.Plus(b).Plus(model.Abs.Of(a.Minus(b)).Scale(side)).Scale(0.5)
}
