package detect

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// sublevel returns expressions that are all at most zero where e ≤ level, and nowhere else that e is
// defined. It takes maxima and monotone functions apart and multiplies by divisors of known sign.
func (q *Quasiconvex) sublevel(e model.Expr, level float64) (rows []model.Expr, ok bool) {
	if len(e.Linear) > 0 || len(e.Calls) != 1 || !hasDivisor(e) {
		return []model.Expr{e.Shift(-level)}, true
	}
	k, c := e.Calls[0].Coef, e.Calls[0].Call
	side, limit := math.Copysign(1, k), (level-e.Const)/math.Abs(k)
	var pieces []model.Expr
	switch {
	case c.Func == model.Max && k > 0, c.Func == model.Min && k < 0:
		pieces = mapped(c.Args, func(arg model.Expr) model.Expr { return arg.Scale(side) })
	case k > 0 && (c.Func == model.Abs || c.Func == model.Norm && math.IsInf(c.Params[0], 1)):
		pieces = append(mapped(c.Args, func(arg model.Expr) model.Expr { return arg.Scale(-1) }), c.Args...)
	default:
		if row, ok := q.rootOfLevel(c, side*limit); ok {
			return []model.Expr{row.Scale(side)}, true
		}
		if f, ok := q.fractionOf(e); ok {
			return []model.Expr{f.top.Minus(f.bottom.Scale(level - e.Const)).Plus(f.guards)}, true
		}
		undone := q.undoFunction(e.Shift(-level), false)
		if len(undone) == 0 {
			return []model.Expr{e.Shift(-level)}, true
		}
		value, guards := splitGuards(undone[0].g)
		pieces, limit = []model.Expr{value}, 0
		if isCurved(guards) {
			for _, t := range guards.Calls {
				if q.signOf(t.Call.Args[0]) <= 0 {
					return nil, false
				}
			}
		}
	}
	for _, piece := range pieces {
		more, ok := q.sublevel(piece, limit)
		if !ok {
			return nil, false
		}
		rows = append(rows, more...)
	}
	return rows, true
}

// rootOfLevel returns an expression that has the sign of uᵖ/vᵠ − level, for p > 1 and nonnegative u and v.
// It takes the p-th root, since the square of a ratio has no convex level sets as it stands.
func (q *Quasiconvex) rootOfLevel(c *model.Call, level float64) (model.Expr, bool) {
	m, u, v, ok := q.twoFactors(c, func(u, v factor) bool { return u.power > 1 && v.power < 0 })
	if !ok || len(m.factors) > 2 || m.coef <= 0 || level < 0 || q.signOf(u.base) <= 0 || q.signOf(v.base) <= 0 {
		return model.Expr{}, false
	}
	return u.base.Minus(v.base.Power(-v.power / u.power).Scale(math.Pow(level/m.coef, 1/u.power))), true
}

// fractionOf is quotientOf with a divisor that is known to be nonnegative.
func (q *Quasiconvex) fractionOf(e model.Expr) (fraction, bool) {
	f, ok := q.quotientOf(e)
	if !ok {
		return f, false
	}
	sign := q.signOnModel(f.bottom)
	return fraction{f.top.Scale(sign), f.bottom.Scale(sign), f.guards}, sign != 0
}

// fraction is top/bottom, where the guards hold.
type fraction struct{ top, bottom, guards model.Expr }

// quotientOf splits the one call of e into its factors above and below the line.
func (p *prover) quotientOf(e model.Expr) (fraction, bool) {
	if len(e.Linear) > 0 || len(e.Calls) != 1 || !isProduct(e.Calls[0].Call) {
		return fraction{}, false
	}
	m := p.flatten(exprOf(e.Calls...))
	var above, below []factor
	for _, f := range m.active() {
		if f.power > 0 {
			above = append(above, f)
		} else {
			below = append(below, factor{f.base, -f.power, f.guarded})
		}
	}
	return fraction{productOf(above).Scale(m.coef), productOf(below), m.lostGuards()}, len(below) > 0
}

// knownSign is the sign of an expression at every feasible point, or 0.
type knownSign struct {
	of   model.Expr
	sign float64
}

// signOnModel is signOf that also knows the least eigenvalue of a semidefinite matrix, and that solves
// for the least value of a convex expression over the convex constraints.
func (q *Quasiconvex) signOnModel(e model.Expr) float64 {
	if t, ok := loneOf(e, model.LambdaMin); ok && q.isSemidefiniteMatrix(t.Call.Args) {
		return math.Copysign(1, t.Coef)
	}
	if sign := q.signOf(e); sign != 0 {
		return sign
	}
	if at := slices.IndexFunc(q.signs, func(known knownSign) bool { return sameExpr(known.of, e) }); at >= 0 {
		return q.signs[at].sign
	}
	found := knownSign{of: e}
	m := &model.Model{Vars: q.source.Vars}
	m.Constraints = slices.DeleteFunc(slices.Clone(q.source.Constraints), func(c model.Constraint) bool { return q.holdsLevel(sidesOf(c.Prop)...) })
	for _, sign := range []float64{1, -1} {
		m.Minimize(e.Scale(sign))
		if form, ok := q.conic(m); ok && q.least(form) > 0 {
			found.sign = sign
			break
		}
	}
	q.signs = append(q.signs, found)
	return found.sign
}

// asMatrixInequality writes a bound on an extreme eigenvalue as a membership, and leaves any other constraint.
func asMatrixInequality(c model.Constraint) model.Constraint {
	row, ok := c.Prop.(model.Compare)
	if !ok || row.Rel == model.Equal || len(row.Left.Calls)+len(row.Right.Calls) != 1 {
		return c
	}
	g, _ := excess(row)
	t := g.Calls[0]
	if t.Call.Func == model.LambdaMax && t.Coef > 0 || t.Call.Func == model.LambdaMin && t.Coef < 0 {
		entries := mapped(t.Call.Args, func(e model.Expr) model.Expr { return e.Scale(-t.Coef) })
		for i := range triangleOrder(len(entries)) {
			entries[i*(i+3)/2] = entries[i*(i+3)/2].Minus(affinePart(g))
		}
		c.Prop = model.PSDCone.Contains(entries...)
	}
	return c
}
