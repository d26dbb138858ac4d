// Package face replaces a cone that has no interior point by the face on which all its points lie
// (facial reduction; Borwein and Wolkowicz, 1981).
//
// ‖(a, b)‖ ≤ a forces b = 0, yet b = 3 misses it by less than 1e-6 once a passes 5e6. No tolerance
// can tell the two apart, so such a cone must become the equations that it stands for.
package face

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/conic-gdp/gdp/lib/internal/rpt/product"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// mostEntries is the size up to which a second-order cone is tried along each axis, and
	// mostCombined that up to which its head is tried as a combination of its other entries.
	mostEntries, mostCombined = 50, 12
	// rounding is the relative size of what is left when numbers of the model cancel.
	rounding = 1e-13
)

// Reduced returns the conic model m with the faces that its bounds and short rows expose. It has the
// same variables and the same points. If no cone is confined to a face, it is m itself. Constraints
// that are not conic stay as they are.
func Reduced(m *model.Model) *model.Model {
	block, changed := reduceBlock(&m.Block, &scope{vars: m.Vars, block: &m.Block})
	if !changed {
		return m
	}
	out := *m
	out.Block = block
	return &out
}

func reduceBlock(b *model.Block, s *scope) (out model.Block, changed bool) {
	out = *b
	var replaced []model.Constraint
	for i, c := range b.Constraints {
		var face []model.Prop
		if cone, isCone := c.Prop.(model.Member); isCone && !slices.ContainsFunc(cone.Entries, isCurved) {
			face = s.faceOf(cone)
		}
		if face != nil && !changed {
			replaced, changed = slices.Clone(b.Constraints[:i]), true
		}
		if face == nil && changed {
			replaced = append(replaced, c)
		}
		for _, c.Prop = range face {
			replaced = append(replaced, c)
		}
	}
	if changed {
		out.Constraints = replaced
	}
	for i, d := range b.Disjunctions {
		if reduced := reduceDisjunction(d, s); reduced != d {
			out.Disjunctions = slices.Clone(out.Disjunctions)
			changed = true
			out.Disjunctions[i] = reduced
		}
	}
	return out, changed
}

func reduceDisjunction(d *model.Disjunction, around *scope) *model.Disjunction {
	out := d
	for k, c := range d.Cases {
		block, changed := reduceBlock(&c.Block, &scope{vars: around.vars, block: &c.Block, parent: around})
		if changed {
			whole, reduced := *out, *c
			reduced.Block, whole.Cases = block, slices.Clone(out.Cases)
			whole.Cases[k] = &reduced
			out = &whole
		}
	}
	return out
}

// faceOf returns the constraints that describe the face to which a cone is confined, or nil.
func (s *scope) faceOf(cone model.Member) []model.Prop {
	z := cone.Entries
	switch cone.Cone.Kind {
	case model.SOCone:
		return s.rayOf(z[0], z[1:])
	case model.RSOCone:
		for head := range 2 {
			if s.isNonpositive(z[head]) {
				return append(zeros(z[2:]...), isZero(z[head]), product.Row(z[1-head], model.AtLeast))
			}
		}
	case model.PSDCone:
		return s.minorOf(z)
	}
	return nil
}

// rayOf looks for a λ with ‖λ‖ ≤ 1 and t ≤ λ·v. Then t ≤ λ·v ≤ ‖v‖ ≤ t, which leaves the ray v = λ·t
// if ‖λ‖ is 1, and otherwise only the tip.
func (s *scope) rayOf(t model.Expr, v []model.Expr) []model.Prop {
	if len(v) < 2 || len(v) > mostEntries || !s.mayBeCapped(t, v) {
		return nil
	}
	for _, λ := range directions(t, v) {
		if !s.isNonpositive(withoutNoise(t.Minus(model.Dot(λ, v)), t)) {
			continue
		}
		if mat.Norm(mat.NewVecDense(len(λ), λ), 2) < 1-rounding {
			return append(zeros(v...), isZero(t))
		}
		face := []model.Prop{product.Row(t, model.AtLeast)}
		for i, entry := range v {
			face = append(face, isZero(withoutNoise(entry.Minus(t.Scale(λ[i])), entry)))
		}
		return face
	}
	return nil
}

// directions lists the λ worth trying: both ways along each axis, and the combination of v that is nearest to t.
func directions(t model.Expr, v []model.Expr) [][]float64 {
	var list [][]float64
	for i := range v {
		for _, sign := range [2]float64{1, -1} {
			λ := make([]float64, len(v))
			λ[i] = sign
			list = append(list, λ)
		}
	}
	if λ := combination(t, v); λ != nil {
		list = append(list, λ)
	}
	return list
}

// combination returns the λ for which the terms of λ·v are nearest to those of t, if it is no longer than 1.
func combination(t model.Expr, v []model.Expr) []float64 {
	if len(v) > mostCombined || len(t.Linear) == 0 {
		return nil
	}
	rows := map[model.Var]int{}
	for _, e := range v {
		for _, term := range e.Linear {
			if _, known := rows[term.Var]; !known {
				rows[term.Var] = len(rows)
			}
		}
	}
	if slices.ContainsFunc(t.Linear, func(term model.Term) bool { _, known := rows[term.Var]; return !known }) {
		return nil
	}
	// The last row is that of the constants.
	a, b := mat.NewDense(len(rows)+1, len(v), nil), mat.NewVecDense(len(rows)+1, nil)
	for k, e := range v {
		a.Set(len(rows), k, e.Const)
		for _, term := range e.Linear {
			a.Set(rows[term.Var], k, term.Coef)
		}
	}
	b.SetVec(len(rows), t.Const)
	for _, term := range t.Linear {
		b.SetVec(rows[term.Var], term.Coef)
	}
	var λ mat.VecDense
	if λ.SolveVec(a, b) != nil || mat.Norm(&λ, 2) > 1+rounding {
		return nil
	}
	weights := λ.RawVector().Data
	for i, weight := range weights {
		if math.Abs(weight) <= rounding {
			weights[i] = 0
		}
	}
	return weights
}

// minorOf drops the rows and columns of a semidefinite matrix whose diagonal entries cannot be positive, and so are all zero.
func (s *scope) minorOf(triangle []model.Expr) []model.Prop {
	var vanishes []bool
	for row := 0; row*(row+3)/2 < len(triangle); row++ {
		vanishes = append(vanishes, s.isNonpositive(triangle[row*(row+3)/2]))
	}
	if !slices.Contains(vanishes, true) {
		return nil
	}
	var face []model.Prop
	var kept []model.Expr
	for row := range vanishes {
		for column := range row + 1 {
			entry := triangle[row*(row+1)/2+column]
			if vanishes[row] || vanishes[column] {
				face = append(face, isZero(entry))
			} else {
				kept = append(kept, entry)
			}
		}
	}
	if kept != nil {
		face = append(face, model.PSDCone.Contains(kept...))
	}
	return face
}

func isCurved(e model.Expr) bool { return !e.IsAffine() }

func isZero(e model.Expr) model.Prop { return product.Row(e, model.Equal) }

func zeros(list ...model.Expr) (props []model.Prop) {
	for _, e := range list {
		props = append(props, isZero(e))
	}
	return props
}

// withoutNoise drops the terms of a difference e that are only what rounding has left of the same terms of like.
// A coefficient that is small for any other reason stays, since its variable may be large.
func withoutNoise(e, like model.Expr) model.Expr {
	e.Linear = slices.DeleteFunc(slices.Clone(e.Linear), func(t model.Term) bool {
		return math.Abs(t.Coef) <= rounding*math.Abs(coefficient(like, t.Var))
	})
	if math.Abs(e.Const) <= rounding*math.Abs(like.Const) {
		e.Const = 0
	}
	return e
}
