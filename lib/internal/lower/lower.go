// Package lower turns a conic model into the solver's numbers, and the solver's duals back.
//
// A conic model holds comparisons of an affine left side with a constant, memberships of
// affine entries in SOC, RSOC, EXP, three-entry POW and PSD cones, and exclusive
// disjunctions of these. Its objective is affine but for squares of variables, and products of a
// variable and a linear form.
package lower

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Sign is the factor that turns the model's objective into the cost that the solver minimises.
func Sign(m *model.Model) float64 {
	if m.Objective.Maximize {
		return -1
	}
	return 1
}

// Problem returns the conic model m in numbers, with the same variables in the same order.
func Problem(m *model.Model) *conic.Problem {
	sign := Sign(m)
	p := &conic.Problem{Vars: make([]conic.Variable, len(m.Vars)), Offset: sign * m.Objective.Expr.Const}
	for i := range m.Vars {
		v := &m.Vars[i]
		p.Vars[i] = conic.Variable{Lower: v.Lower, Upper: v.Upper, Integer: v.Discrete()}
	}
	for _, t := range m.Objective.Expr.Linear {
		p.Vars[t.Var].Cost = sign * t.Coef
	}
	p.Quadratic = products(sign, m.Objective.Expr.Calls)
	p.Rows, p.Cones, p.Choices = new(arena).block(&m.Block)
	return p
}

// Relaxed returns Problem(m) with every variable continuous. m must hold no disjunction.
func Relaxed(m *model.Model) *conic.Problem {
	p := Problem(m)
	for i := range p.Vars {
		p.Vars[i].Integer = false
	}
	return p
}

func products(sign float64, calls []model.CallTerm) []conic.Product {
	count := 0
	for _, t := range calls {
		count += len(t.Call.Args[len(t.Call.Args)-1].Linear)
	}
	all := slices.Grow([]conic.Product(nil), count)
	for _, t := range calls {
		a := t.Call.Args[0].Linear[0]
		for _, b := range t.Call.Args[len(t.Call.Args)-1].Linear {
			all = append(all, conic.Product{
				Coef: sign * t.Coef * a.Coef * b.Coef, I: int32(min(a.Var, b.Var)), J: int32(max(a.Var, b.Var)),
			})
		}
	}
	slices.SortFunc(all, func(a, b conic.Product) int { return cmp.Or(cmp.Compare(a.I, b.I), cmp.Compare(a.J, b.J)) })
	merged := all[:0]
	for _, p := range all {
		if last := len(merged) - 1; last >= 0 && merged[last].I == p.I && merged[last].J == p.J {
			merged[last].Coef += p.Coef
		} else {
			merged = append(merged, p)
		}
	}
	return merged
}

// arena hands out term lists from shared slabs, so that a row costs no allocation of its own.
type arena struct{ free []conic.Term }

const slabTerms = 512

func (a *arena) terms(from []model.Term) []conic.Term {
	if len(a.free) < len(from) {
		a.free = make([]conic.Term, max(len(from), slabTerms))
	}
	terms := a.free[:len(from):len(from)]
	a.free = a.free[len(from):]
	for i, t := range from {
		terms[i] = conic.Term{Coef: t.Coef, Var: int32(t.Var)}
	}
	return terms
}

func (a *arena) block(b *model.Block) (rows []conic.Row, cones []conic.Cone, choices []conic.Choice) {
	for i := range b.Constraints {
		switch p := b.Constraints[i].Prop.(type) {
		case model.Compare:
			lower, upper := Sides(p)
			rows = append(rows, conic.Row{Terms: a.terms(p.Left.Linear), Lower: lower, Upper: upper})
		case model.Member:
			cones = append(cones, a.cone(p))
		}
	}
	for _, d := range b.Disjunctions {
		cases := make([]conic.Case, len(d.Cases))
		for i, c := range d.Cases {
			to := &cases[i]
			to.Indicator = conic.Literal{Var: int32(c.Indicator.Var), Negated: c.Indicator.Negated}
			to.Rows, to.Cones, to.Choices = a.block(&c.Block)
			for _, v := range c.Locals {
				to.Locals = append(to.Locals, int32(v))
			}
		}
		choices = append(choices, conic.Choice{Cases: cases})
	}
	return rows, cones, choices
}

// Sides returns the range that a conic model's comparison allows the terms of its left side.
func Sides(c model.Compare) (lower, upper float64) {
	lower, upper = c.Right.Const-c.Left.Const, c.Right.Const-c.Left.Const
	switch c.Rel {
	case model.AtMost:
		lower = math.Inf(-1)
	case model.AtLeast:
		upper = math.Inf(1)
	}
	return lower, upper
}

// Kind returns the solver's name for one of a conic model's cones.
func Kind(kind model.ConeKind) conic.Kind {
	return [...]conic.Kind{
		model.SOCone: conic.SOC, model.RSOCone: conic.RSOC, model.ExpCone: conic.Exp,
		model.PowCone: conic.Pow, model.PSDCone: conic.PSD,
	}[kind]
}

// Raises reports whether adding to a cone's entry at this position keeps every point inside.
func Raises(kind conic.Kind, at int) bool {
	switch kind {
	case conic.PSD:
		order := int(math.Sqrt(float64(2*at + 2)))
		return order*(order+1) == 2*at+2 // the entry ends a row
	case conic.RSOC, conic.Pow:
		return at < 2
	}
	return at == 0
}

func (a *arena) cone(m model.Member) conic.Cone {
	cone := conic.Cone{Kind: Kind(m.Cone.Kind), Entries: make([]conic.Affine, len(m.Entries))}
	if cone.Kind == conic.Pow {
		cone.Alpha = m.Cone.Weights[0]
	}
	for i, e := range m.Entries {
		cone.Entries[i] = conic.Affine{Const: e.Const, Terms: a.terms(e.Linear)}
	}
	return cone
}

// Multipliers returns the solver's multipliers for each of the constraints that it was given.
func Multipliers(constraints []model.Constraint, duals *conic.Duals) [][]float64 {
	all := make([][]float64, len(constraints))
	rows, cones := duals.Rows, duals.Cones
	for i, c := range constraints {
		if _, isRow := c.Prop.(model.Compare); isRow {
			all[i], rows = rows[:1:1], rows[1:]
		} else {
			all[i], cones = cones[0], cones[1:]
		}
	}
	return all
}

// Pairing returns the weights w for which Σ wᵢ·zᵢ is the inner product of a cone's multipliers
// with its entries z. An entry off the diagonal of a matrix stands for two.
func Pairing(kind model.ConeKind, multipliers []float64) []float64 {
	weights := slices.Clone(multipliers)
	for row, at := 0, 0; kind == model.PSDCone && at < len(weights); row, at = row+1, at+1 {
		for end := at + row; at < end; at++ {
			weights[at] *= 2
		}
	}
	return weights
}
