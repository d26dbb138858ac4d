// Package multilinear makes products with binaries linear, and strengthens the result with cuts. It also
// solves narrow polynomial programs in binaries outright.
//
// A product of binaries, perhaps times one bounded variable, becomes a new variable whose rows leave it
// no other value at whole points (Fortet; Glover). Of two factors that are not binary, an integer one
// is first written in binary digits.
package multilinear

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// A factor's bounds become coefficients, so they must be within largestBound.
	largestBound = 1e6
	// An integer is written in digits if its range is at most widestInteger.
	widestInteger = 255
	// mostProducts limits the new variables.
	mostProducts = 20_000
)

// Form is a model whose products with binaries are linear. Its first variables are the source's.
// Each point of the source extends to one of it with the same cost, and each of its points cuts down to one that is no worse.
type Form struct {
	model.Model
	// Digitised counts the integers that were written in binary digits.
	Digitised int

	ranges   []interval.Interval
	expanded map[*model.Call]polynomial
	digits   map[model.Var]polynomial
	products []*product
	byKey    map[string]*product
}

// product is a variable that stands for a product. A side is only enforced if the model could gain by crossing it.
type product struct {
	model.Var
	binaries []model.Var
	// other is the one factor that is not binary, or −1.
	other model.Var
	sides
}

// sides says from where a value must be held.
type sides struct{ below, above bool }

func (s sides) times(coef float64) sides {
	if coef < 0 {
		return sides{below: s.above, above: s.below}
	}
	return s
}

// Products counts the variables that stand for products.
func (f *Form) Products() int { return len(f.products) }

// Linearise rewrites the objective and the comparisons outside disjunctions of a model whose convex parts
// are in conic form. It returns nil if no product can be made linear, or if there are too many.
func Linearise(m *model.Model) *Form {
	f := newForm(m)
	if f == nil {
		return nil
	}
	f.Objective.Expr = f.linear(m.Objective.Expr, sides{below: !m.Objective.Maximize, above: m.Objective.Maximize})
	for at, c := range m.Constraints {
		if row, isRow := c.Prop.(model.Compare); isRow && !isAffine(row) {
			left := f.linear(row.Left.Minus(row.Right), sides{below: row.Rel != model.AtLeast, above: row.Rel != model.AtMost})
			f.Constraints[at].Prop = model.Compare{Left: left, Rel: row.Rel}
		}
	}
	if len(f.products) == 0 || len(f.products) > mostProducts {
		return nil
	}
	for _, p := range f.products {
		f.define(p)
	}
	return f
}

// newForm copies a model. It returns nil if propagation shows that there is no point.
func newForm(m *model.Model) *Form {
	f := &Form{Model: *m, expanded: map[*model.Call]polynomial{}, digits: map[model.Var]polynomial{}, byKey: map[string]*product{}}
	f.Vars, f.Constraints = slices.Clone(m.Vars), slices.Clone(m.Constraints)
	if !f.findRanges() {
		return nil
	}
	return f
}

func isAffine(row model.Compare) bool { return row.Left.IsAffine() && row.Right.IsAffine() }

// findRanges propagates bounds through the rows and cones, and reports whether a point may be left.
func (f *Form) findRanges() bool {
	conic := &model.Model{Vars: f.Vars}
	for _, c := range f.Constraints {
		row, isRow := c.Prop.(model.Compare)
		cone, isCone := c.Prop.(model.Member)
		if isRow && isAffine(row) && row.Right.IsConstant() || isCone && reform.IsConic(cone) {
			conic.Constraints = append(conic.Constraints, c)
		}
	}
	lower, upper := make([]float64, len(f.Vars)), make([]float64, len(f.Vars))
	for i, v := range f.Vars {
		lower[i], upper[i] = v.Lower, v.Upper
	}
	possible := reform.Propagate(conic, lower, upper)
	for i, v := range f.Vars {
		r := interval.Of(lower[i], upper[i])
		if v.Discrete() {
			r = r.Whole(model.Tolerance)
		}
		f.ranges = append(f.ranges, r)
	}
	return possible
}

func (f *Form) isBinary(v model.Var) bool {
	return f.Vars[v].Discrete() && f.ranges[v].Lo >= 0 && f.ranges[v].Hi <= 1
}

func (f *Form) addVar(name string, r interval.Interval, kind model.Kind) model.Var {
	f.ranges = append(f.ranges, r)
	return f.AddVar(model.Variable{Name: fmt.Sprintf("_%s%d", name, len(f.Vars)), Lower: r.Lo, Upper: r.Hi, Kind: kind, Helper: true})
}

// linear returns e with variables for the products that can have them. Other calls stay, and so do convex squares.
func (f *Form) linear(e model.Expr, held sides) model.Expr {
	out := model.Expr{Const: e.Const, Linear: e.Linear}
	var terms polynomial
	for _, t := range e.Calls {
		p, ok := f.expand(model.Expr{Calls: []model.CallTerm{t}})
		if ok && !slices.ContainsFunc(p, f.resists) && !f.isConvexSquare(t, held) {
			terms = append(terms, p...)
		} else {
			out.Calls = append(out.Calls, t)
		}
	}
	var sum model.Sum
	sum.Add(1, out)
	for _, t := range f.inDigits(collected(terms)) {
		sum.Add(t.coef, f.variableFor(t.factors, held.times(t.coef)))
	}
	return sum.Expr()
}

// isConvexSquare reports whether a term is a square that is better left to a cone: one of anything but a lone binary.
func (f *Form) isConvexSquare(t model.CallTerm, held sides) bool {
	c := t.Call
	if c.Func != model.Pow || c.Params[0] != 2 || !c.Args[0].IsAffine() || held.times(t.Coef).above {
		return false
	}
	return len(c.Args[0].Linear) > 1 || !f.isBinary(c.Args[0].Linear[0].Var)
}

// others returns the factors that are not binary.
func (f *Form) others(factors []model.Var) []model.Var {
	return slices.DeleteFunc(slices.Clone(factors), f.isBinary)
}

// resists reports whether a monomial cannot be made linear.
func (f *Form) resists(t monomial) bool {
	if len(t.factors) < 2 {
		return false
	}
	others := f.others(t.factors)
	unbounded := slices.ContainsFunc(others, func(v model.Var) bool { return f.ranges[v].Size() > largestBound })
	return unbounded || len(others) > 2 || len(others) == 2 && min(f.width(others[0]), f.width(others[1])) > widestInteger
}

// width is that of an integer's range, and infinite for a continuous variable.
func (f *Form) width(v model.Var) float64 {
	if !f.Vars[v].Discrete() {
		return math.Inf(1)
	}
	return f.ranges[v].Width()
}

// inDigits replaces the narrower of two factors that are not binary by its digits.
func (f *Form) inDigits(p polynomial) (out polynomial) {
	for _, t := range p {
		others := f.others(t.factors)
		if len(others) < 2 {
			out = append(out, t)
			continue
		}
		narrow := others[0]
		if f.width(others[1]) < f.width(narrow) {
			narrow = others[1]
		}
		at := slices.Index(t.factors, narrow)
		rest := monomial{t.coef, slices.Delete(slices.Clone(t.factors), at, at+1)}
		terms, _ := f.times(polynomial{rest}, f.digitsOf(narrow)) // a few terms, so it cannot fail
		out = append(out, terms...)
	}
	return collected(out)
}

// digitsOf returns an integer as its least value plus new binaries times the powers of two.
func (f *Form) digitsOf(v model.Var) polynomial {
	if f.digits[v] != nil {
		return f.digits[v]
	}
	least := f.ranges[v].Lo
	digits, sum := polynomial{{coef: least}}, model.Constant(least)
	for place := range bits.Len(uint(f.width(v))) {
		digit, worth := f.addVar("digit", interval.Of(0, 1), model.Integer), math.Ldexp(1, place)
		digits = append(digits, monomial{worth, []model.Var{digit}})
		sum = sum.Plus(digit.Expr().Scale(worth))
	}
	f.Require("", v.Expr().Equals(sum))
	f.digits[v] = digits
	f.Digitised++
	return digits
}

// variableFor returns the expression that stands for a product with at most one factor that is not binary.
func (f *Form) variableFor(factors []model.Var, held sides) model.Expr {
	switch len(factors) {
	case 0:
		return model.Constant(1)
	case 1:
		return factors[0].Expr()
	}
	p := f.byKey[key(factors)]
	if p == nil {
		p = &product{other: -1}
		r := interval.Of(0, 1)
		for _, v := range factors {
			if f.isBinary(v) {
				p.binaries = append(p.binaries, v)
			} else {
				p.other, r = v, f.ranges[v].Join(interval.Point(0))
			}
		}
		p.Var = f.addVar("product", r, model.Continuous)
		f.byKey[key(factors)], f.products = p, append(f.products, p)
	}
	p.below, p.above = p.below || held.below, p.above || held.above
	return p.Expr()
}

// define adds the rows of w = x·y₁⋯yₙ for x in [l, u]. With m = Σ(1 − yᵢ) they are w ≥ x − u·m and w ≥ l·yᵢ
// from below, and w ≤ x − l·m and w ≤ u·yᵢ from above. With several binaries the range must hold zero.
func (f *Form) define(p *product) {
	w, x, r := p.Expr(), model.Constant(1), interval.Of(0, 1)
	if p.other >= 0 {
		x, r = p.other.Expr(), f.ranges[p.other]
	}
	if len(p.binaries) > 1 {
		r = r.Join(interval.Point(0))
	}
	var missing model.Expr
	for _, y := range p.binaries {
		missing = missing.Plus(model.Literal{Var: y, Negated: true}.Expr())
		if p.below && r.Lo != 0 {
			f.Require("", w.AtLeast(y.Expr().Scale(r.Lo)))
		}
		if p.above && r.Hi != 0 {
			f.Require("", w.AtMost(y.Expr().Scale(r.Hi)))
		}
	}
	if p.below {
		f.Require("", w.AtLeast(x.Minus(missing.Scale(r.Hi))))
	}
	if p.above && p.other >= 0 {
		f.Require("", w.AtMost(x.Minus(missing.Scale(r.Lo))))
	}
}
