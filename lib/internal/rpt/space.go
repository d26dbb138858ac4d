// Package rpt bounds and solves nonconvex models by reformulation-perspectification (Bertsimas,
// de Moor, den Hertog, Koukouvinos and Zhen, "A novel algorithm for a broad class of nonconvex
// optimization problems").
//
// Package bilinear leaves products of affine forms as the only nonconvexity. Here each product of
// two variables becomes an entry of a matrix U, which the pairwise products of the convex
// constraints, from package product, tie to the variables. Branching closes the gap that is left.
package rpt

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/internal/rpt/bilinear"
	"github.com/conic-gdp/gdp/lib/internal/rpt/product"
	"github.com/conic-gdp/gdp/lib/model"
)

// Options choose the relaxation.
type Options struct {
	// Pairs are the kinds of constraint that may be multiplied.
	Pairs product.Set
	// Exhaustive starts a search from every product, and not only from those that are violated.
	Exhaustive bool
	// SDP asks for U ⪰ xx', or forbids it. Nil leaves it to a trial.
	SDP *bool
	// Hyperplanes branches as the paper does, and not on single variables.
	Hyperplanes bool
	// Assisted says that another search finds the bounds of the variables, and most of the points.
	Assisted bool
}

// strengthened reports whether implied bounds and first-order conditions join the constraints.
func (o Options) strengthened() bool { return o.Pairs == product.All() }

// role is what a variable does in the products.
type role uint8

const (
	bystander role = iota // stands in no product
	primal                // stands in a product
	slope                 // stands in a product, and follows from the primal variables
	corner                // a slope that can be taken to be 0 or 1
)

// item is a constraint that can be multiplied.
type item struct {
	*product.Factor
	// component is that of its variables.
	component model.Var
	// direct says that all its variables stand in products; bound, that it is a bound on one such.
	direct, bound bool
	// loose marks the epigraph of a term in the objective, which cuts off no point.
	loose bool
}

// space is what all relaxations of one program share. It is not changed once it is made.
type space struct {
	*bilinear.Program
	Options
	// flat is the program's model without disjunctions.
	flat *model.Model
	// cases are those of the disjunctions that are kept whole. One binds once its indicator is fixed.
	cases []*model.Case
	// stands holds, for the variable of a product, that product.
	stands []*bilinear.Product
	roles  []role
	// lifted lists the variables that stand in products.
	lifted []model.Var
	// Variables that share a convex constraint are in one component, named by one of them. Two
	// components are partners if a product spans them. No other products can raise the bound
	// without the semidefinite constraint (Lemma 3).
	component partition
	partners  map[model.Var][]model.Var
	// lower and upper are the declared bounds and those of rows with one variable.
	lower, upper []float64
	// rest are the constraints other than those rows.
	rest             []model.Constraint
	items, equations []item
}

// mostMerged is the most variables whose products are all worth having for the sake of a trial of U ⪰ xx'.
const mostMerged = 12

func newSpace(p *bilinear.Program, flat *model.Model, o Options) *space {
	n := len(flat.Vars)
	s := &space{
		Program: p, Options: o, stands: make([]*bilinear.Product, n), roles: make([]role, n),
		component: newPartition(n), partners: map[model.Var][]model.Var{},
	}
	flat.Walk(func(b *model.Block) {
		for _, d := range b.Disjunctions {
			s.cases = append(s.cases, d.Cases...)
		}
	})
	flat = reform.Unchosen(flat)
	s.flat = flat
	s.assignRoles()
	for i := range flat.Vars {
		s.lower = append(s.lower, flat.Vars[i].Lower)
		s.upper = append(s.upper, flat.Vars[i].Upper)
	}
	var convex []model.Constraint
	for _, c := range flat.Constraints {
		vars := bilinear.Variables(bilinear.Sides(c.Prop)...)
		if slices.ContainsFunc(vars, func(v model.Var) bool { return s.stands[v] != nil }) {
			s.rest = append(s.rest, c)
		} else if !s.takeAsBound(c.Prop) {
			s.rest = append(s.rest, c)
			if len(vars) > 0 {
				convex = append(convex, c)
				s.component.join(vars)
			}
		}
	}
	s.tidyBounds()
	s.findPartners()
	s.listItems(convex)
	return s
}

// tidyBounds rounds those of integers, and makes one value of any that only rounding has crossed,
// as where x^2.5 ≥ 32 meets x ≤ 4.
func (s *space) tidyBounds() {
	for v := range s.lower {
		within := interval.Of(s.lower[v], s.upper[v])
		if s.flat.Vars[v].Discrete() {
			within = within.Whole(model.Tolerance)
			s.lower[v], s.upper[v] = within.Lo, within.Hi
		}
		if within.Empty() && !within.EmptyBy(emptyMargin) {
			value := interval.Of(s.flat.Vars[v].Lower, s.flat.Vars[v].Upper).Clamp(within.Lo)
			s.lower[v], s.upper[v] = value, value
		}
	}
}

func (s *space) assignRoles() {
	for i := range s.Products {
		p := &s.Products[i]
		s.stands[p.W] = p
		for _, v := range bilinear.Variables(p.A, p.B) {
			s.roles[v] = primal
		}
	}
	for _, p := range s.Products {
		if p.Dual {
			s.roles[p.B.Linear[0].Var] = slope
		}
	}
	for _, v := range slices.Concat(s.Corners...) {
		if s.roles[v] == slope {
			s.roles[v] = corner
		}
	}
	for v, r := range s.roles {
		if r != bystander {
			s.lifted = append(s.lifted, model.Var(v))
		}
	}
}

// takeAsBound moves a row with one variable into the bounds.
func (s *space) takeAsBound(prop model.Prop) bool {
	row, isRow := prop.(model.Compare)
	if !isRow || len(row.Left.Linear) != 1 {
		return false
	}
	for _, e := range bilinear.Nonnegatives(row) {
		t := e.Linear[0]
		if limit := (0 - e.Const) / t.Coef; t.Coef > 0 {
			s.lower[t.Var] = max(s.lower[t.Var], limit)
		} else {
			s.upper[t.Var] = min(s.upper[t.Var], limit)
		}
	}
	return true
}

func (s *space) findPartners() {
	for _, c := range s.Curves {
		s.component.join(bilinear.Variables(c.T, c.X))
	}
	hasSlopes := slices.ContainsFunc(s.lifted, func(v model.Var) bool { return s.roles[v] != primal })
	if s.SDP != nil && *s.SDP || s.SDP == nil && len(s.lifted) <= mostMerged && !hasSlopes {
		s.component.join(s.lifted)
	}
	s.component.flatten()
	seen := map[[2]model.Var]bool{}
	for _, p := range s.Products {
		right := s.componentsOf(p.B)
		for _, a := range s.componentsOf(p.A) {
			for _, b := range right {
				if key := [2]model.Var{min(a, b), max(a, b)}; !seen[key] {
					seen[key] = true
					s.partners[a] = append(s.partners[a], b)
					if a != b {
						s.partners[b] = append(s.partners[b], a)
					}
				}
			}
		}
	}
}

func (s *space) componentsOf(e model.Expr) []model.Var {
	vars := bilinear.Variables(e)
	for i, v := range vars {
		vars[i] = s.component[v]
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}

// squared reports whether a component is its own partner.
func (s *space) squared(component model.Var) bool {
	return slices.Contains(s.partners[component], component)
}

func (s *space) listItems(convex []model.Constraint) {
	// The constraints that share bystanders make up the conic form of one function.
	groups, priced := newPartition(len(s.roles)), map[model.Var]bool{}
	for _, c := range convex {
		groups.join(s.bystanders(bilinear.Sides(c.Prop)...))
	}
	groups.flatten()
	for _, v := range s.bystanders(s.flat.Objective.Expr) {
		priced[groups[v]] = priced[groups[v]] || s.flat.Vars[v].Helper
	}
	printer := s.flat.Printer()
	for _, c := range convex {
		sides := bilinear.Sides(c.Prop)
		if s.partners[s.component[bilinear.Variables(sides...)[0]]] == nil || slices.ContainsFunc(sides, couldUnderflow) {
			continue
		}
		name := cmp.Or(c.Name, c.Note)
		if name == "" {
			name = printer.Prop(c.Prop)
		}
		list, f := &s.items, (*product.Factor)(nil)
		switch prop := c.Prop.(type) {
		case model.Compare:
			f = product.Nonnegative(name, bilinear.Nonnegatives(prop)[0])
			if prop.Rel == model.Equal {
				list, f.Cone.Kind = &s.equations, model.ZeroCone
			}
		case model.Member:
			f = product.Conic(name, prop, s.Signs.IsNonnegative)
			f.Sides = slices.DeleteFunc(f.Sides, s.followsFromBound)
		}
		own, others := s.itemOf(f), s.bystanders(sides...)
		own.loose = len(others) > 0 && priced[groups[others[0]]]
		*list = append(*list, own)
	}
}

// couldUnderflow reports whether a form has a number so large or small that a product of two factors,
// each scaled by its largest number, could lose a whole term.
func couldUnderflow(e model.Expr) bool {
	const widest = 1e50
	isExtreme := func(number float64) bool {
		return number != 0 && math.Abs(math.Log(math.Abs(number))) > math.Log(widest)
	}
	return isExtreme(e.Const) || slices.ContainsFunc(e.Linear, func(t model.Term) bool { return isExtreme(t.Coef) })
}

// followsFromBound reports whether a linear factor says no more than a bound that is a factor too.
func (s *space) followsFromBound(f *product.Factor) bool {
	e := f.Entries[0]
	t := e.Linear[0]
	return len(e.Linear) == 1 && min(t.Coef*s.lower[t.Var], t.Coef*s.upper[t.Var])+e.Const >= 0
}

func (s *space) itemOf(f *product.Factor) item {
	return item{Factor: f, component: s.component[bilinear.Variables(f.Entries...)[0]], direct: len(s.bystanders(f.Entries...)) == 0}
}

func (s *space) bystanders(list ...model.Expr) []model.Var {
	return slices.DeleteFunc(bilinear.Variables(list...), func(v model.Var) bool { return s.roles[v] != bystander })
}

// whole reports whether a variable may be taken to be an integer.
func (s *space) whole(v model.Var) bool { return s.flat.Vars[v].Discrete() || s.roles[v] == corner }

func finite(v float64) bool { return !math.IsInf(v, 0) && !math.IsNaN(v) }

// partition is a union-find structure. After flatten it holds the name of each variable's class.
type partition []model.Var

func newPartition(n int) partition {
	p := make(partition, n)
	for i := range p {
		p[i] = model.Var(i)
	}
	return p
}

func (p partition) find(v model.Var) model.Var {
	for p[v] != v {
		p[v] = p[p[v]]
		v = p[v]
	}
	return v
}

func (p partition) join(vars []model.Var) {
	for _, v := range vars {
		p[p.find(v)] = p.find(vars[0])
	}
}

func (p partition) flatten() {
	for v := range p {
		p[v] = p.find(model.Var(v))
	}
}
