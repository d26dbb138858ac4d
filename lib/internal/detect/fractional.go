package detect

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// Fractional is a continuous convex model but for its cost, which is a constant plus one ratio n(x)/d(x).
// The change of variables y = x/d, τ = 1/d makes that a convex model (Charnes and Cooper for an affine
// ratio, Schaible for a curved one): every constant is multiplied by τ, and the divisor becomes 1.
type Fractional struct {
	// Pieces has a conic model for each sign that the divisor may take. Each minimises the cost,
	// its first variables are the y, and its last is τ.
	Pieces []*model.Model
	// Excluded, if it is not nil, is the conic model of the points where the divisor has the sign that
	// leaves the ratio with no convex form. The pieces cover the model only if it is infeasible.
	Excluded *model.Model
	// Step explains the change of variables.
	Step string
}

// FindFractional returns m as a fractional model, or nil.
func FindFractional(ctx context.Context, m *model.Model, least Least) *Fractional {
	q := newQuasiconvex(ctx, m, least)
	if q == nil || len(q.cost.Linear) > 0 || len(q.cost.Calls) != 1 {
		return nil
	}
	q.cost = q.tidy(q.cost)
	f, ok := q.quotientOf(q.cost)
	if !ok {
		return nil
	}
	signs := []float64{q.signOnModel(f.bottom)}
	switch {
	case signs[0] == 0 && isCurved(f.bottom):
		return nil
	case signs[0] == 0:
		signs = []float64{1, -1}
	}
	found := &Fractional{Step: q.sentence("the objective is one ratio, and convex in the variables divided by %s", f.bottom)}
	for _, sign := range signs {
		if piece, ok := q.piece(fraction{f.top.Scale(sign), f.bottom.Scale(sign), f.guards}); ok {
			found.Pieces = append(found.Pieces, piece)
			continue
		}
		excluded := &model.Model{Vars: m.Vars, Block: model.Block{Constraints: slices.Clone(m.Constraints)}}
		excluded.Require("", f.bottom.Scale(sign).NoLessThan(0))
		found.Excluded, ok = q.conic(excluded)
		if !ok {
			return nil
		}
	}
	if found.Pieces == nil {
		return nil
	}
	return found
}

// piece returns the model in the new variables, for a nonnegative divisor. A variable n ≥ top stands for
// the dividend. A variable d stands for the divisor: d ≤ bottom if that is concave, which is exact where
// the cost is positive, and d ≥ bottom if it is convex, which is exact where the cost is negative.
// Either way every point of the source is kept, so the piece's bound always holds.
func (q *Quasiconvex) piece(f fraction) (*model.Model, bool) {
	relations := []model.Relation{model.Equal}
	if isCurved(f.bottom) {
		relations = []model.Relation{model.AtLeast, model.AtMost}
	}
	for _, rel := range relations {
		m := &model.Model{Vars: slices.Clone(q.source.Vars), Block: model.Block{Constraints: slices.Clone(q.source.Constraints)}}
		prefix := unusedPrefix(m.Vars)
		n, d := m.AddVar(model.Free(prefix+"dividend")), m.AddVar(model.Free(prefix+"divisor"))
		m.Require("", f.top.Plus(f.guards).AtMost(n.Expr()))
		m.Require("", model.Compare{Left: d.Expr(), Rel: rel, Right: f.bottom})
		if form, ok := q.conic(m); ok {
			form = homogenised(form)
			form.Vars[d].Lower, form.Vars[d].Upper = 1, 1
			form.Minimize(n.Expr().Shift(q.cost.Const))
			return form, true
		}
	}
	return nil, false
}

// homogenised multiplies each constant and bound of a conic model by a new variable τ ≥ 0.
func homogenised(m *model.Model) *model.Model {
	out := &model.Model{Vars: slices.Clone(m.Vars)}
	τ := out.AddVar(model.Variable{Name: unusedPrefix(m.Vars) + "scale", Upper: math.Inf(1), Helper: true})
	scaled := func(e model.Expr) model.Expr { return model.Expr{Linear: e.Linear}.Plus(τ.Expr().Scale(e.Const)) }
	for j := range m.Vars {
		v, x := &out.Vars[j], model.Var(j).Expr()
		if isFinite(v.Lower) && v.Lower != 0 {
			out.Require("", scaled(x.Shift(-v.Lower)).NoLessThan(0))
			v.Lower = math.Inf(-1)
		}
		if isFinite(v.Upper) && v.Upper != 0 {
			out.Require("", scaled(x.Shift(-v.Upper)).NoMoreThan(0))
			v.Upper = math.Inf(1)
		}
	}
	for _, c := range m.Constraints {
		switch prop := c.Prop.(type) {
		case model.Compare:
			c.Prop = model.Compare{Left: scaled(prop.Left.Minus(prop.Right)), Rel: prop.Rel}
		case model.Member:
			c.Prop = model.Member{Entries: mapped(prop.Entries, scaled), Cone: prop.Cone}
		}
		out.Constraints = append(out.Constraints, c)
	}
	return out
}
