package rpt

import (
	"cmp"
	"context"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/rpt/product"
	"github.com/conic-gdp/gdp/lib/model"
)

// breadth says which products a relaxation has without being asked.
type breadth uint8

const (
	// envelopes multiplies the bounds of two variables where the model has their product (McCormick).
	envelopes breadth = iota
	// columns multiplies each bound by the constraints, which puts the columns of U in the feasible set.
	columns
)

const (
	// leastViolation is what a product must be violated by to be added.
	leastViolation = 1e-7
	// mostPairs is the most pairs of constraints that one round of separation looks at.
	mostPairs = 300_000
)

// eachPair visits the pairs of items whose components are partners, until visit returns false.
func (s *space) eachPair(items []item, visit func(a, b *item) bool) {
	within := map[model.Var][]int{}
	for i := range items {
		within[items[i].component] = append(within[items[i].component], i)
	}
	for i := range items {
		for _, partner := range s.partners[items[i].component] {
			for _, j := range within[partner] {
				if j > i {
					break
				}
				if s.Pairs.Has(product.PairOf(items[i].Kind, items[j].Kind)) && !visit(&items[j], &items[i]) {
					return
				}
			}
		}
	}
}

// standard reports whether a breadth brings the product of two items.
func (w breadth) standard(a, b *item) bool {
	return w == columns && (a.bound && !b.loose || b.bound && !a.loose)
}

// collector gathers products up to a total size.
type collector struct {
	products []*product.Product
	room     int
}

func (c *collector) add(p product.Product) {
	c.room -= p.Size()
	if c.room >= 0 {
		c.products = append(c.products, &p)
	}
}

// standardProducts returns the products that come with the region's breadth, or false if their size passes room.
func (s *space) standardProducts(r *region, items []item, room int) ([]*product.Product, bool) {
	c := collector{room: room}
	m := product.Multiplier{Emit: c.add}
	if r.breadth == envelopes {
		s.envelopes(&m, items)
	} else {
		s.eachPair(items, func(a, b *item) bool {
			if r.breadth.standard(a, b) {
				m.Multiply(a.Factor, b.Factor)
			}
			return c.room >= 0
		})
		s.equationProducts(&m, r, func(v model.Var) bool { return s.roles[v] != bystander && c.room >= 0 })
	}
	for _, f := range items {
		if f.Kind == product.Quadratic && s.squared(f.component) && r.breadth == columns {
			m.Square(f.Factor)
		}
		if t, least, ok := s.exponent(r, f); ok && r.anchor != nil {
			_, most := r.span(t)
			m.Parabola(f.Factor, least, min(t.Value(r.anchor), most))
		}
	}
	for _, v := range s.lifted {
		if s.flat.Vars[v].Discrete() && r.upper[v]-r.lower[v] == 1 && s.squared(s.component[v]) {
			ends := [2]model.Expr{v.Expr().Minus(model.Constant(r.lower[v])), v.Expr().Minus(model.Constant(r.upper[v]))}
			c.add(product.Product{
				Cone: model.Cone{Kind: model.ZeroCone}, Entries: []product.Entry{{{Coef: 1, A: &ends[0], B: &ends[1]}}},
				Variant: s.flat.Vars[v].Name + " has two values",
			})
		}
	}
	return c.products, c.room >= 0
}

// exponent returns t and its least value if the item says z ≥ exp(t), and t² is in the lifting.
func (s *space) exponent(r *region, f item) (t model.Expr, least float64, ok bool) {
	t, ok = f.Exponent()
	if !ok || !s.strengthened() || !s.squared(f.component) || t.IsConstant() || len(s.bystanders(t)) > 0 {
		return t, 0, false
	}
	least, _ = r.span(t)
	return t, least, finite(least) && (r.breadth == columns || len(t.Linear) == 1)
}

func (s *space) envelopes(m *product.Multiplier, items []item) {
	bounds := map[model.Var][]*product.Factor{}
	for _, f := range items {
		if f.bound {
			v := f.Entries[0].Linear[0].Var
			bounds[v] = append(bounds[v], f.Factor)
		}
	}
	for _, pair := range s.pairs() {
		for i, a := range bounds[pair[0]] {
			for j, b := range bounds[pair[1]] {
				if pair[0] != pair[1] || i <= j {
					m.Multiply(a, b)
				}
			}
		}
		if pair[0] == pair[1] && s.strengthened() {
			m.Emit(product.Semidefiniteness([]model.Expr{pair[0].Expr()}))
		}
	}
}

// pairs lists the entries of U that the model itself holds.
func (s *space) pairs() [][2]model.Var {
	var list [][2]model.Var
	seen := map[[2]model.Var]bool{}
	for _, p := range s.Products {
		for _, a := range p.A.Linear {
			for _, b := range p.B.Linear {
				if pair := [2]model.Var{min(a.Var, b.Var), max(a.Var, b.Var)}; !seen[pair] {
					seen[pair], list = true, append(list, pair)
				}
			}
		}
	}
	return list
}

// equationProducts multiplies the equations by variables, which implies their products with anything else (Lemma 1).
func (s *space) equationProducts(m *product.Multiplier, r *region, wanted func(model.Var) bool) {
	if len(s.equations) == 0 {
		return
	}
	within := map[model.Var][]model.Var{}
	for v, component := range s.component {
		within[component] = append(within[component], model.Var(v))
	}
	for _, e := range s.equations {
		for _, partner := range s.partners[e.component] {
			for _, v := range within[partner] {
				if wanted(v) && r.lower[v] < r.upper[v] {
					m.Multiply(product.Nonnegative(s.flat.Vars[v].Name, v.Expr()), e.Factor)
				}
			}
		}
	}
}

// otherProducts applies a multiplier to what the region's breadth leaves out, while more returns true.
// With direct set it passes over the products that need entries of U for bystanders.
func (s *space) otherProducts(m *product.Multiplier, r *region, items []item, direct bool, more func() bool) {
	for _, f := range items {
		if _, least, ok := s.exponent(r, f); ok && m.At != nil {
			m.BestParabola(f.Factor, least)
		}
	}
	if s.Sparse {
		return
	}
	best := product.Multiplier{Emit: func(product.Product) {}, At: m.At, Best: m.Best}
	s.eachPair(items, func(a, b *item) bool {
		switch {
		case direct && (!a.direct || !b.direct):
		case !r.breadth.standard(a, b):
			m.Multiply(a.Factor, b.Factor)
		case m.At != nil && max(a.Kind, b.Kind) == product.Power:
			best.Multiply(a.Factor, b.Factor)
		}
		return more()
	})
	if !direct {
		s.equationProducts(m, r, func(v model.Var) bool { return s.roles[v] == bystander && more() })
	}
	if !s.strengthened() {
		return
	}
	for _, f := range items {
		if s.squared(f.component) && (f.direct || !direct) {
			m.Alone(f.Factor)
		}
	}
	for _, v := range s.lifted {
		if !r.semidefinite && s.squared(s.component[v]) && r.lower[v] < r.upper[v] {
			m.Emit(product.Semidefiniteness([]model.Expr{v.Expr()}))
		}
	}
}

// remainingProducts returns all the products that the region's breadth leaves out, or false if their size passes room.
func (s *space) remainingProducts(r *region, room int) ([]*product.Product, bool) {
	c := collector{room: room}
	s.otherProducts(&product.Multiplier{Emit: c.add}, r, s.factors(r), false, func() bool { return c.room >= 0 })
	return c.products, c.room >= 0
}

// violatedProducts returns the products that a point violates most, up to a total size.
func (s *space) violatedProducts(ctx context.Context, r *region, at *point, direct bool, room int) []*product.Product {
	type cut struct {
		*product.Product
		violation float64
	}
	var found []cut
	try := func(p product.Product) {
		if violation := p.Violation(at.moment); violation > leastViolation {
			kept := p
			found = append(found, cut{&kept, violation})
		}
	}
	looked := 0
	m := product.Multiplier{Emit: try}
	if s.Pairs.Has(product.Pair{product.Power, product.Power}) {
		m.At, m.Best = at.moment, try
	}
	s.otherProducts(&m, r, s.factors(r), direct, func() bool {
		looked++
		return looked < mostPairs && ctx.Err() == nil
	})
	slices.SortStableFunc(found, func(a, b cut) int { return cmp.Compare(b.violation, a.violation) })
	var cuts []*product.Product
	for _, c := range found {
		if size := c.Size(); size <= room {
			cuts = append(cuts, c.Product)
			room -= size
		}
	}
	return cuts
}
