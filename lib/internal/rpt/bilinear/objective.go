package bilinear

import "github.com/conic-gdp/gdp/lib/model"

// mostFactors stops the walk over a product whose parts are shared.
const mostFactors = 1000

func (r *rewriter) objective(o model.Objective) model.Objective {
	r.origin = model.Constraint{Note: "the objective", Pos: o.Pos}
	want := above
	if o.Maximize {
		want = below
	}
	if written := o.Expr; len(written.Calls) == 1 && len(written.Linear) == 0 {
		// The cost is size·term, up to a constant.
		term, size := written.Calls[0].Call, float64(want)*written.Calls[0].Coef
		if inner, undo := r.simpler(term, size); undo != nil {
			o.Expr = inner.Scale(float64(want))
			r.outer = func(e model.Expr) model.Expr {
				return undo(e.Scale(float64(want))).Scale(written.Calls[0].Coef).Plus(model.Constant(written.Const))
			}
		}
	}
	o.Expr = r.standIn(o.Expr, want)
	return o
}

// simpler returns something easier to minimise than size·term, and the way from that back to the term.
func (r *rewriter) simpler(term *model.Call, size float64) (inner model.Expr, undo func(model.Expr) model.Expr) {
	var sum model.Sum
	if term.Func == model.Norm && term.Params[0] == 2 && size < 0 {
		r.step(exprOf(term), "a norm to be maximised", "its square is maximised instead")
		for _, arg := range term.Args {
			sum.Add(-1, arg.Power(2))
		}
		return sum.Expr(), func(e model.Expr) model.Expr { return e.Scale(-1).Power(0.5) }
	}
	count := 0
	var gather func(model.Expr) bool
	gather = func(e model.Expr) bool {
		if e.IsAffine() {
			sum.Add(1, model.Log.Of(e))
			count++
			return r.ranger.enclose(e).Lo > 0 || r.ranger.of(e).Lo > 0
		}
		t := e.Calls[0]
		return len(e.Calls) == 1 && len(e.Linear) == 0 && e.Const == 0 && t.Coef == 1 &&
			t.Call.Func == model.Mul && count < mostFactors && gather(t.Call.Args[0]) && gather(t.Call.Args[1])
	}
	if size <= 0 || !gather(exprOf(term)) || count <= 2 {
		return model.Expr{}, nil
	}
	r.step(exprOf(term), "a product of positive forms", "the sum of their logarithms is minimised instead")
	return sum.Expr(), func(e model.Expr) model.Expr { return model.Exp.Of(e) }
}
