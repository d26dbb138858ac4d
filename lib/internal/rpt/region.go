package rpt

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/tripwire"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/internal/rpt/bilinear"
	"github.com/conic-gdp/gdp/lib/internal/rpt/product"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// farthest is the size beyond which a bound is of no use as a factor.
	farthest = 1e8
	// solveMargin widens, relative to its size, a bound that came from a solve.
	solveMargin = 1e-8
	// mostBoundSolves limits the solves that look for bounds at the root.
	mostBoundSolves = 400
)

// region is the part of the feasible set that a node covers, and how it is relaxed.
// Its slices are shared with other regions, so they are replaced and never changed.
type region struct {
	lower, upper []float64
	// planes are the hyperplanes branched on.
	planes []*product.Factor
	// cuts are the products beyond those that the breadth brings.
	cuts    []*product.Product
	breadth breadth
	// anchor is the best point so far, in the program's variables, or nil. Underestimates are exact there.
	anchor []float64
	// semidefinite adds U ⪰ xx', and separating says that violated products are worth a solve of their own.
	semidefinite, separating bool
	// wire is the tripwire, if the region holds its point.
	wire *tripwire.Wire
}

// rootRegion returns the whole feasible set, or false if that is found to be empty.
// With derive set it gives the variables in products the bounds that the convex constraints imply (Section 5.1).
func (s *space) rootRegion(ctx context.Context, derive bool) (region, bool) {
	r := region{lower: s.lower, upper: s.upper}
	if !derive {
		return r, true
	}
	if !s.propagate(&r) {
		return r, false
	}
	set, solves := s.convexSet(&r), 0
	for _, v := range s.lifted {
		if s.roles[v] != primal || solves > mostBoundSolves {
			continue
		}
		// Propagation says little of a direction, which is a long sum.
		direction := s.Sparse && s.flat.Vars[v].Helper
		if s.Assisted && !direction {
			continue
		}
		if direction || !finite(r.lower[v]) {
			r.lower[v] = max(r.lower[v], widened(bilinear.Least(ctx, set, v.Expr())))
			solves++
		}
		if direction || !finite(r.upper[v]) {
			r.upper[v] = min(r.upper[v], -widened(bilinear.Least(ctx, set, v.Expr().Scale(-1))))
			solves++
		}
	}
	return r, true
}

// widened makes room for rounding in a lower bound that was solved for, and drops one that is of no use.
func widened(least float64) float64 {
	if !(math.Abs(least) < farthest) {
		return math.Inf(-1)
	}
	return least - solveMargin*max(1, math.Abs(least))
}

// propagate narrows the bounds of the variables that are branched on, and reports whether a point may be left.
func (s *space) propagate(r *region) bool {
	low, high := slices.Clone(r.lower), slices.Clone(r.upper)
	if !reform.Propagate(s.flat, low, high) {
		return false
	}
	for v, role := range s.roles {
		if role == corner {
			low[v] = math.Ceil(low[v] - model.Tolerance)
			high[v] = math.Floor(high[v] + model.Tolerance)
		}
		if role == bystander && !s.flat.Vars[v].Discrete() {
			low[v], high[v] = r.lower[v], r.upper[v]
		}
		if low[v] > high[v] {
			return false
		}
		// A range as thin as rounding would be magnified into rows that are made of noise.
		if margin := solveMargin * math.Abs(low[v]); role != bystander && low[v] < high[v] && high[v]-low[v] < margin/10 && !s.whole(model.Var(v)) {
			low[v] -= margin / 20
			high[v] += margin / 20
		}
	}
	r.lower, r.upper = low, high
	return true
}

// convexSet returns a region's constraints with the products left free.
func (s *space) convexSet(r *region) *conic.Problem {
	m := &model.Model{Vars: slices.Clone(s.flat.Vars), Block: model.Block{Constraints: slices.Clone(s.rest)}}
	for v := range m.Vars {
		m.Vars[v].Lower, m.Vars[v].Upper = r.lower[v], r.upper[v]
	}
	for _, f := range r.planes {
		m.Require("", product.Row(f.Entries[0], model.AtLeast))
	}
	return lower.Relaxed(m)
}

func (r *region) fixes(v model.Var) bool { return r.lower[v] == r.upper[v] }

// span encloses an affine form by the region's bounds.
func (r *region) span(e model.Expr) (least, most float64) {
	total := interval.Point(e.Const)
	for _, t := range e.Linear {
		total = total.Plus(interval.Of(r.lower[t.Var], r.upper[t.Var]).Scale(t.Coef))
	}
	return total.Lo, total.Hi
}

// ownRows returns the inequalities that hold in this region alone, bounds aside: its hyperplanes and its secants.
func (s *space) ownRows(r *region) []*product.Factor {
	rows := slices.Clone(r.planes)
	for _, c := range s.Curves {
		a, b := r.span(c.X)
		left, right := c.F(a), c.F(b)
		if rise := (right - left) / (b - a); s.strengthened() && finite(a) && finite(b) && math.Abs(rise) < farthest {
			secant := c.X.Minus(model.Constant(a)).Scale(rise).Plus(model.Constant(left))
			rows = append(rows, product.Nonnegative("a secant", c.T.Minus(secant)))
		}
	}
	return rows
}

// factors lists the inequalities of a region that can be multiplied.
func (s *space) factors(r *region) []item {
	var items []item
	implied := s.impliedUppers(r)
	for i := range s.flat.Vars {
		v := model.Var(i)
		if s.partners[s.component[v]] == nil || r.lower[v] == r.upper[v] {
			continue
		}
		add := func(relation string, limit, sign float64) {
			if math.Abs(limit) < farthest {
				name := s.flat.Vars[v].Name + relation + strconv.FormatFloat(limit, 'g', 6, 64)
				f := product.Nonnegative(name, v.Expr().Minus(model.Constant(limit)).Scale(sign))
				items = append(items, item{Factor: f, component: s.component[v], direct: s.roles[v] != bystander, bound: s.roles[v] != bystander})
			}
		}
		add(" >= ", r.lower[v], 1)
		if !implied[v] {
			add(" <= ", r.upper[v], -1)
		}
	}
	for _, f := range s.ownRows(r) {
		items = append(items, s.itemOf(f))
	}
	return append(items, s.items...)
}

// impliedUppers marks the upper bounds that follow from one row and the lower bounds.
// By Theorem 1 their products would add nothing.
func (s *space) impliedUppers(r *region) []bool {
	implied := make([]bool, len(r.upper))
	if r.breadth == envelopes {
		return implied
	}
	mark := func(e model.Expr) {
		if slices.ContainsFunc(e.Linear, func(t model.Term) bool { return t.Coef > 0 || s.roles[t.Var] == bystander }) {
			return
		}
		_, room := r.span(e)
		for _, t := range e.Linear {
			if reach := r.lower[t.Var] - room/t.Coef; reach <= r.upper[t.Var]+1e-9*math.Abs(reach) {
				implied[t.Var] = true
			}
		}
	}
	for _, f := range s.items {
		if f.Kind == product.Linear {
			mark(f.Entries[0])
		}
	}
	for _, f := range s.equations {
		mark(f.Entries[0])
		mark(f.Entries[0].Scale(-1))
	}
	return implied
}
