package bilinear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/rpt/product"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// A quadratic form is split if it has from fewestSpectral to mostSpectral variables, and up to
	// mostDirections concave directions that are each dominance times as curved as any other.
	fewestSpectral, mostSpectral, mostDirections, dominance = 8, 400, 4, 5
	// eigenNoise is the share of the largest eigenvalue below which one counts as zero.
	eigenNoise = 1e-13
)

// Spectral returns the program with few products, if its only nonconvexity is a quadratic
// objective with a few dominant concave directions v. Otherwise it returns nil.
//
// The cost becomes a convex quadratic, less a multiple of each (v·x)², less δ·Σxᵢ², where δ is
// the curvature of the next direction. So it has n + 4 products at most, in place of n²/2.
func (p *Program) Spectral() *Program {
	vars, q, rest := p.quadraticCost()
	if q == nil {
		return nil
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(q, true) {
		return nil
	}
	values, count := eigen.Values(nil), 0
	for k := 1; k <= mostDirections; k++ {
		if values[k-1] < dominance*min(values[k], eigenNoise*values[0]) {
			count = k
		}
	}
	if count == 0 || values[0] >= 0 {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	direction := func(k int, scale float64) model.Expr {
		var sum model.Sum
		for i, v := range vars {
			sum.AddTerm(scale*vectors.At(i, k), v)
		}
		return sum.Expr()
	}

	out, m := *p, *p.Model
	out.Model, out.Products, out.Sparse, out.meanings = &m, nil, true, slices.Clone(p.meanings)
	m.Vars, m.Constraints = slices.Clone(m.Vars[:p.usedVars()]), slices.Clone(m.Constraints)
	newVar := func(word string) model.Var {
		v := model.Free(p.Name(word, len(m.Vars)))
		v.Helper = true
		return m.AddVar(v)
	}
	var cost model.Sum
	addSquare := func(coef float64, v model.Var) {
		w := newVar("product")
		out.Products = append(out.Products, Product{W: w, A: v.Expr(), B: v.Expr()})
		cost.AddTerm(coef, w)
	}
	shift, noise := min(values[count], 0), -eigenNoise*values[0]
	for k := range count {
		s, along := newVar("direction"), direction(k, 1)
		m.Require("", product.Row(s.Expr().Minus(along), model.Equal))
		out.meanings = append(out.meanings, func(x []float64) { x[s] = along.Value(x) })
		addSquare(values[k]-shift, s)
	}
	for i := 0; i < len(vars) && shift < -noise; i++ {
		addSquare(shift, vars[i])
	}
	var roots []model.Expr
	for k := count; k < len(vars); k++ {
		if values[k]-shift > noise {
			roots = append(roots, direction(k, math.Sqrt(values[k]-shift)))
		}
	}
	if len(roots) > 0 {
		convex := newVar("part")
		m.Require("", model.Member{Entries: append([]model.Expr{convex.Expr(), model.Constant(0.5)}, roots...), Cone: model.Cone{Kind: model.RSOCone}})
		cost.AddTerm(1, convex)
	}
	m.Objective.Expr = rest.Plus(cost.Expr()).Scale(lower.Sign(&m))
	return &out
}

// quadraticCost returns the cost as x'Qx plus an affine rest, where x holds vars. Q is nil if a
// product stands anywhere but in the objective, or if the size does not suit.
func (p *Program) quadraticCost() (vars []model.Var, q *mat.SymDense, rest model.Expr) {
	stands := make([]*Product, len(p.Model.Vars))
	for i, w := range p.Products {
		stands[w.W] = &p.Products[i]
		if w.Dual {
			return nil, nil, rest
		}
		vars = append(vars, Variables(w.A, w.B)...)
	}
	slices.Sort(vars)
	vars = slices.Compact(vars)
	suits := fewestSpectral <= len(vars) && len(vars) <= mostSpectral && len(p.Model.Disjunctions) == 0
	for _, c := range p.Model.Constraints {
		for _, e := range Sides(c.Prop) {
			e.EachVar(func(v model.Var) { suits = suits && stands[v] == nil })
		}
	}
	if !suits {
		return nil, nil, rest
	}
	place := make([]int, len(stands))
	for i, v := range vars {
		place[v] = i
	}
	var affine model.Sum
	cost := p.Model.Objective.Expr.Scale(lower.Sign(p.Model))
	affine.AddConstant(cost.Const)
	q = mat.NewSymDense(len(vars), nil)
	for _, t := range cost.Linear {
		w := stands[t.Var]
		if w == nil {
			affine.AddTerm(t.Coef, t.Var)
			continue
		}
		affine.Add(t.Coef*w.A.Const, w.B)
		affine.Add(t.Coef*w.B.Const, model.Expr{Linear: w.A.Linear})
		for _, a := range w.A.Linear {
			for _, b := range w.B.Linear {
				i, j, coef := place[a.Var], place[b.Var], t.Coef*a.Coef*b.Coef
				if i != j {
					coef /= 2
				}
				q.SetSym(i, j, q.At(i, j)+coef)
			}
		}
	}
	return vars, q, affine.Expr()
}

// usedVars counts the variables up to the last that is not a product's.
func (p *Program) usedVars() int {
	count := len(p.Model.Vars)
	for i := len(p.Products) - 1; i >= 0 && int(p.Products[i].W) == count-1; i-- {
		count--
	}
	return count
}

// Separable returns the program marked as sparse, if its products are all squares of single variables
// and it has exponential cones, whose parabolas tie those squares down. Otherwise it returns nil.
func (p *Program) Separable() *Program {
	isSquare := func(w Product) bool {
		return len(w.A.Linear) == 1 && len(w.B.Linear) == 1 && w.A.Linear[0].Var == w.B.Linear[0].Var
	}
	isExponential := func(c model.Constraint) bool {
		member, isCone := c.Prop.(model.Member)
		return isCone && member.Cone.Kind == model.ExpCone
	}
	if len(p.Products) < fewestSpectral || len(p.Model.Disjunctions) > 0 || !slices.ContainsFunc(p.Model.Constraints, isExponential) ||
		slices.ContainsFunc(p.Products, func(w Product) bool { return !isSquare(w) }) {
		return nil
	}
	out := *p
	out.Sparse = true
	return &out
}
