package rpt

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/internal/rpt/bilinear"
	"github.com/conic-gdp/gdp/lib/internal/rpt/product"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

// adaptationDepth is how often a variable is split in place of a hyperplane, so that regions
// shrink in every direction (Adaptation A).
const adaptationDepth = 4

// splitByHyperplane splits a region by a hyperplane that separates the candidates. It reports
// false if there is none, or if a variable has its turn.
//
// The paper's problem (11) asks for the widest margin. The principal axis of the candidates
// gives the widest in the mean square, with no integer program to solve.
func (t *tree) splitByHyperplane(ctx context.Context, n nonlinear.Node, r *region, at *point) bool {
	if n.Depth()%adaptationDepth == adaptationDepth-1 {
		return false
	}
	candidates := t.columnCandidates(r, at)
	normal := t.principalAxis(at, candidates)
	if normal.IsConstant() {
		return false
	}
	// The hyperplane passes through the analytic centre if that lies among the candidates.
	set, level := t.convexSet(r), normal.Value(at.x)
	if centre := analyticCentre(ctx, set, t.factors(r)); centre != nil {
		through := normal.Value(centre)
		if slices.ContainsFunc(candidates, func(c candidate) bool { return (normal.Value(c.x)-through)*(level-through) < 0 }) {
			level = through
		}
	}
	extent := bilinear.Extent(ctx, set, normal)
	if width := extent.Hi - extent.Lo; finite(width) {
		level = min(max(level, extent.Lo+width/10), extent.Hi-width/10)
	}
	for _, sign := range []float64{1, -1} {
		child := *r
		plane := product.Nonnegative("a hyperplane", normal.Minus(model.Constant(level)).Scale(sign))
		child.planes = append(slices.Clip(r.planes), plane)
		if r.wire != nil && !(plane.Entries[0].Value(r.wire.Point()) >= 0) {
			child.wire = nil
		}
		n.Split(child, -1, 0, 0)
	}
	return true
}

// principalAxis returns the form in the primal variables along which the candidates spread most.
func (t *tree) principalAxis(at *point, candidates []candidate) model.Expr {
	vars := t.primals()
	if len(vars) == 0 || len(vars) > mostOrder {
		return model.Expr{}
	}
	spread, offset := mat.NewSymDense(len(vars), nil), mat.NewVecDense(len(vars), nil)
	for _, c := range candidates {
		for i, v := range vars {
			offset.SetVec(i, c.x[v]-at.x[v])
		}
		spread.SymRankOne(spread, c.weight, offset)
	}
	var normal model.Sum
	value, axis := largestEigenpair(spread)
	for i, share := range axis {
		if value > narrowest && math.Abs(share) > 0.02 {
			normal.AddTerm(share, vars[i])
		}
	}
	return normal.Expr()
}

func largestEigenpair(a *mat.SymDense) (float64, []float64) {
	var eigen mat.EigenSym
	if !eigen.Factorize(a, true) {
		return 0, nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	last := a.SymmetricDim() - 1
	return eigen.Values(nil)[last], mat.Col(nil, last, &vectors)
}

// analyticCentre returns the point of a set that has the largest product of the linear factors
// on variables in products, or nil if there is none.
func analyticCentre(ctx context.Context, set *conic.Problem, factors []item) []float64 {
	p := *set
	p.Vars, p.Cones = slices.Clone(set.Vars), slices.Clone(set.Cones)
	for _, f := range factors {
		if f.Kind != product.Linear || !f.direct {
			continue
		}
		slack := conic.Affine{Const: f.Entries[0].Const}
		for _, t := range f.Entries[0].Linear {
			slack.Terms = append(slack.Terms, conic.Term{Coef: t.Coef, Var: int32(t.Var)})
		}
		logarithm := conic.Affine{Terms: []conic.Term{{Coef: 1, Var: int32(len(p.Vars))}}}
		p.Vars = append(p.Vars, conic.Variable{Lower: math.Inf(-1), Upper: math.Inf(1), Cost: -1})
		p.Cones = append(p.Cones, conic.Cone{Kind: conic.Exp, Entries: []conic.Affine{slack, {Const: 1}, logarithm}})
	}
	answer, err := solver.Solve(ctx, &p, conic.Options{})
	if err != nil || answer.Status != conic.Optimal {
		return nil
	}
	return answer.X
}
