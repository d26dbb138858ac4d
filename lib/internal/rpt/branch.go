package rpt

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// narrowest is the relative width below which a range is not split.
	narrowest = 1e-9
	// middleShare draws a split from the relaxation's point toward the middle of the range.
	middleShare = 0.15
	// unpricedShare of the largest price is given to every product, so that one with no multiplier still counts.
	unpricedShare = 1e-4
)

// branch splits a region: on a case that the point chooses, on a fractional integer, or else where the relaxation gains most by U ≠ xx'.
func (t *tree) branch(ctx context.Context, n nonlinear.Node, r *region, at *point) {
	for _, c := range t.cases {
		if v := c.Indicator.Var; !r.fixes(v) && len(c.Constraints) > 0 && (at == nil || c.Indicator.Expr().Value(at.x) > 0.5) {
			t.split(n, r, v, 0.5)
			return
		}
	}
	if at == nil {
		t.branchBlindly(n, r)
		return
	}
	if v := t.mostFractional(at); v >= 0 && t.splittable(r, v) {
		t.split(n, r, v, at.x[v])
		return
	}
	if t.Hyperplanes && t.splitByHyperplane(ctx, n, r, at) {
		return
	}
	v, best := model.Var(-1), 0.0
	for i, blame := range t.blame(at) {
		if blame > best && t.splittable(r, model.Var(i)) {
			v, best = model.Var(i), blame
		}
	}
	if v < 0 {
		t.branchBlindly(n, r)
		return
	}
	t.split(n, r, v, r.splitPoint(v, at.x[v]))
}

func (t *tree) mostFractional(at *point) model.Var {
	v, most := model.Var(-1), model.Tolerance
	for i, x := range at.x {
		if distance := math.Abs(x - math.Round(x)); distance > most && t.flat.Vars[i].Discrete() {
			v, most = model.Var(i), distance
		}
	}
	return v
}

// blame shares out among the variables what the Lagrangian gains from the errors in the products.
func (t *tree) blame(at *point) []float64 {
	floor := 0.0
	for _, p := range t.Products {
		floor = max(floor, unpricedShare*math.Abs(at.prices[p.W]))
	}
	if floor == 0 {
		floor = 1
	}
	blame := make([]float64, len(at.x))
	for _, p := range t.Products {
		price := math.Abs(at.prices[p.W]) + floor
		share := func(a, b model.Expr) {
			for _, s := range a.Linear {
				blame[s.Var] += price * math.Abs(s.Coef*at.excessWith(s.Var, b.Linear))
			}
		}
		share(p.A, p.B)
		share(p.B, p.A)
	}
	return blame
}

func (t *tree) splittable(r *region, v model.Var) bool {
	least, most := r.lower[v], r.upper[v]
	switch {
	case t.whole(v):
		return least < most
	case t.roles[v] != primal || least >= farthest || most <= -farthest:
		return false
	}
	return most-least > narrowest*max(1, min(math.Abs(least), math.Abs(most)))
}

// splitPoint moves a value far enough inside a variable's range for both parts to be smaller.
func (r *region) splitPoint(v model.Var, x float64) float64 {
	least, most := r.lower[v], r.upper[v]
	if x = min(max(x, least), most); most-least < farthest {
		return x + middleShare*((least+most)/2-x)
	}
	// An open range is cut so that the closed part is of a size with its end.
	if math.Abs(least) < math.Abs(most) {
		return min(max(x, least+max(1, math.Abs(least))/2), least+10*max(1, math.Abs(least)))
	}
	if finite(most) {
		return max(min(x, most-max(1, math.Abs(most))/2), most-10*max(1, math.Abs(most)))
	}
	return min(max(x, -10), 10)
}

// branchBlindly halves the widest range, for want of a point that says better.
func (t *tree) branchBlindly(n nonlinear.Node, r *region) {
	v, widest := model.Var(-1), 0.0
	for i := range r.lower {
		// Open ranges take turns.
		width := min(r.upper[i]-r.lower[i], farthest/(1+min(math.Abs(r.lower[i]), math.Abs(r.upper[i]), farthest)*narrowest))
		if !finite(r.lower[i]) && !finite(r.upper[i]) {
			width = 2 * farthest
		}
		if width > widest && t.splittable(r, model.Var(i)) {
			v, widest = model.Var(i), width
		}
	}
	if v >= 0 && (finite(n.Bound()) && finite(r.upper[v]-r.lower[v]) || t.blind.Add(1) <= mostBlindNodes) {
		middle := (r.lower[v] + r.upper[v]) / 2
		if !finite(middle) {
			middle = 0
		}
		t.split(n, r, v, r.splitPoint(v, middle))
		return
	}
	for _, v := range t.lifted {
		if !finite(r.upper[v]-r.lower[v]) && t.roles[v] == primal {
			t.culprit.CompareAndSwap(nil, &t.flat.Vars[v].Name)
		}
	}
}

func (t *tree) split(n nonlinear.Node, r *region, v model.Var, at float64) {
	below, above := *r, *r
	below.upper, above.lower = slices.Clone(r.upper), slices.Clone(r.lower)
	below.upper[v], above.lower[v] = at, at
	if t.whole(v) {
		below.upper[v] = max(min(math.Floor(at), r.upper[v]-1), r.lower[v])
		above.lower[v] = below.upper[v] + 1
	}
	below.wire = r.wire.Branch(int32(v), math.Inf(-1), below.upper[v])
	above.wire = r.wire.Branch(int32(v), above.lower[v], math.Inf(1))
	for _, child := range []region{above, below} {
		n.Split(child, int32(v), child.lower[v], child.upper[v])
	}
}
