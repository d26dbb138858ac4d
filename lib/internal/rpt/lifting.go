package rpt

import (
	"math"
	"slices"
	"strconv"

	"github.com/conic-gdp/gdp/lib/internal/rpt/bilinear"
	"github.com/conic-gdp/gdp/lib/internal/rpt/product"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// farOrigin is the size of a bound from which it is no longer a good place to measure from.
	farOrigin = 1e4
	// wideRange is the width from which a variable is measured as a share of its range.
	wideRange = 100
	// cancelled is the share of its terms below which a coefficient is taken for an exact zero.
	cancelled = 1e-14
)

// lifting is the relaxation of a region: a conic model whose first variables are the program's.
//
// Unless it is for reading, it measures each variable x from a bound of its own, as origin + unit·x.
// That keeps the products of bounds sparse, and well conditioned however small the region gets.
type lifting struct {
	*space
	out          model.Model
	readable     bool
	origin, unit []float64
	// binding are the program's constraints that hold in the region. They come first in out.
	binding []model.Constraint
	// entry holds the variable for each entry of U that is in use.
	entry map[[2]model.Var]model.Var
	// cutRows holds the first constraint of each of the region's cuts, and the end of the last.
	cutRows []int
	// size is that of the products, as Product.Size counts, and counts their number by case.
	size   int
	counts map[product.Pair]int

	// sum and magnitude accumulate a form by variable; touched lists the variables that they hold.
	sum, magnitude []float64
	touched        []model.Var
}

// lift builds the relaxation of a region.
func (s *space) lift(r *region, readable bool) *lifting {
	l := &lifting{space: s, readable: readable, entry: map[[2]model.Var]model.Var{}, counts: map[product.Pair]int{}}
	l.placeVariables(r)
	l.out.Objective = s.flat.Objective
	l.out.Objective.Expr = l.form(s.flat.Objective.Expr)
	binding := slices.Clip(s.rest)
	for _, c := range s.cases {
		if r.fixes(c.Indicator.Var) && c.Indicator.True(r.lower) {
			binding = append(binding, c.Constraints...)
		}
	}
	for _, c := range binding {
		c.Prop = bilinear.MapForms(c.Prop, l.form)
		l.out.Constraints = append(l.out.Constraints, c)
	}
	l.binding = binding
	l.defineProducts(r)
	for _, f := range s.ownRows(r) {
		l.state(product.Row(l.form(f.Entries[0]), model.AtLeast), f.Name)
	}
	standard, _ := s.standardProducts(r, s.factors(r), math.MaxInt)
	for _, p := range standard {
		l.add(p)
	}
	for _, p := range r.cuts {
		l.cutRows = append(l.cutRows, len(l.out.Constraints))
		l.add(p)
	}
	l.cutRows = append(l.cutRows, len(l.out.Constraints))
	if r.semidefinite {
		l.addSemidefiniteness(r)
	}
	return l
}

func (l *lifting) placeVariables(r *region) {
	n := len(l.flat.Vars)
	l.out.Vars, l.origin, l.unit = slices.Clone(l.flat.Vars), make([]float64, n), make([]float64, n)
	l.sum, l.magnitude = make([]float64, n), make([]float64, n)
	for i := range l.out.Vars {
		v := &l.out.Vars[i]
		v.Lower, v.Upper, l.unit[i] = r.lower[i], r.upper[i], 1
		switch {
		case l.readable || v.Lower > v.Upper:
			continue
		case v.Lower == v.Upper || l.stands[i] != nil:
			l.origin[i], l.unit[i], v.Lower, v.Upper = v.Lower, 0, 0, 0
			continue
		case math.Abs(v.Lower) < farOrigin || v.Lower > 0:
			l.origin[i] = v.Lower
		case math.Abs(v.Upper) < farOrigin || v.Upper < 0:
			l.origin[i] = v.Upper
		}
		if width := v.Upper - v.Lower; width < 1 || wideRange < width && finite(width) {
			l.unit[i] = width
		}
		v.Lower = (v.Lower - l.origin[i]) / l.unit[i]
		v.Upper = (v.Upper - l.origin[i]) / l.unit[i]
	}
}

// defineProducts ties the variable of each product to U for a reader. Otherwise it has been
// substituted, and only its bounds are left to state.
func (l *lifting) defineProducts(r *region) {
	for i := range l.Products {
		p := &l.Products[i]
		least, most := r.lower[p.W], r.upper[p.W]
		if l.readable {
			value := l.linearise(product.Entry{{Coef: 1, A: &p.A, B: &p.B}})
			l.state(product.Row(p.W.Expr().Minus(value), model.Equal), "("+l.flat.Text(p.A)+") * ("+l.flat.Text(p.B)+")")
			continue
		}
		if finite(least) {
			l.state(product.Row(l.form(p.W.Expr().Minus(model.Constant(least))), model.AtLeast), "")
		}
		if finite(most) {
			l.state(product.Row(l.form(p.W.Expr().Minus(model.Constant(most))), model.AtMost), "")
		}
	}
}

func (l *lifting) addSemidefiniteness(r *region) {
	var forms []model.Expr
	for _, v := range l.lifted {
		if r.lower[v] < r.upper[v] {
			forms = append(forms, v.Expr().Minus(model.Constant(l.origin[v])).Scale(1/l.unit[v]))
		}
	}
	if len(forms) > 0 {
		p := product.Semidefiniteness(forms)
		l.add(&p)
	}
}

func (l *lifting) state(prop model.Prop, note string) {
	l.out.Constraints = append(l.out.Constraints, model.Constraint{Prop: prop, Note: note})
}

// add states a product, scaled so that its largest coefficient is 1 unless it is for reading.
func (l *lifting) add(p *product.Product) {
	member, largest, note := model.Member{Cone: p.Cone, Entries: make([]model.Expr, len(p.Entries))}, 0.0, ""
	for i, e := range p.Entries {
		member.Entries[i] = l.linearise(e)
		for _, t := range member.Entries[i].Linear {
			largest = max(largest, math.Abs(t.Coef))
		}
	}
	if largest == 0 {
		return
	}
	l.size += p.Size()
	if p.Parents[0] != nil {
		l.counts[p.Case]++
	}
	if l.readable {
		largest, note = 1, p.Note()
	}
	for i := range member.Entries {
		e := &member.Entries[i]
		e.Const /= largest
		for k := range e.Linear {
			e.Linear[k].Coef /= largest
		}
	}
	helper := func() model.Expr { return l.newVar("mean").Expr() }
	product.Native(member, helper, func(prop model.Prop) { l.state(prop, note) })
}

func (l *lifting) newVar(word string) model.Var {
	v := model.Free("")
	v.Helper = true
	if l.readable {
		v.Name = l.Name(word, len(l.out.Vars))
	}
	l.sum = append(l.sum, 0)
	l.magnitude = append(l.magnitude, 0)
	return l.out.AddVar(v)
}

// entryOf returns the variable for the product of two.
func (l *lifting) entryOf(a, b model.Var) model.Var {
	pair := [2]model.Var{min(a, b), max(a, b)}
	u, known := l.entry[pair]
	if known {
		return u
	}
	u = l.newVar("U")
	l.entry[pair] = u
	if a == b {
		l.out.Vars[u].Lower = 0
	}
	if l.readable {
		l.out.Vars[u].Name = l.Prefix + "U[" + strconv.Itoa(int(pair[0])+1) + "," + strconv.Itoa(int(pair[1])+1) + "]"
	}
	return u
}

// form returns an affine form of the program in the lifting's variables.
func (l *lifting) form(e model.Expr) model.Expr {
	if l.readable {
		return e
	}
	one, plain := model.Constant(1), model.Expr{Const: e.Const}
	entry := product.Entry{{Coef: 1, A: &plain, B: &one}}
	for _, t := range e.Linear {
		if p := l.stands[t.Var]; p != nil {
			entry = append(entry, product.Term{Coef: t.Coef, A: &p.A, B: &p.B})
		} else {
			plain.Linear = append(plain.Linear, t)
		}
	}
	return l.linearise(entry)
}

// linearise multiplies out a sum of products of forms.
func (l *lifting) linearise(e product.Entry) model.Expr {
	var out model.Expr
	for _, t := range e {
		a0, b0 := l.atOrigin(t.A), l.atOrigin(t.B)
		out.Const += t.Coef * a0 * b0
		for _, b := range t.B.Linear {
			l.accumulate(b.Var, t.Coef*a0*b.Coef*l.unit[b.Var])
		}
		for _, a := range t.A.Linear {
			k := t.Coef * a.Coef * l.unit[a.Var]
			l.accumulate(a.Var, k*b0)
			for _, b := range t.B.Linear {
				if coef := k * b.Coef * l.unit[b.Var]; coef != 0 {
					l.accumulate(l.entryOf(a.Var, b.Var), coef)
				}
			}
		}
	}
	slices.Sort(l.touched)
	out.Linear = make([]model.Term, 0, len(l.touched))
	for _, v := range l.touched {
		if math.Abs(l.sum[v]) > cancelled*l.magnitude[v] {
			out.Linear = append(out.Linear, model.Term{Coef: l.sum[v], Var: v})
		}
		l.sum[v], l.magnitude[v] = 0, 0
	}
	l.touched = l.touched[:0]
	return out
}

func (l *lifting) atOrigin(e *model.Expr) float64 {
	value, size := e.Const, math.Abs(e.Const)
	for _, t := range e.Linear {
		value += t.Coef * l.origin[t.Var]
		size += math.Abs(t.Coef * l.origin[t.Var])
	}
	if math.Abs(value) <= cancelled*size {
		return 0
	}
	return value
}

func (l *lifting) accumulate(v model.Var, coef float64) {
	if coef == 0 {
		return
	}
	if l.magnitude[v] == 0 {
		l.touched = append(l.touched, v)
	}
	l.sum[v] += coef
	l.magnitude[v] += math.Abs(coef)
}
