package forms

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// pattern returns what states a pattern whose entries hold no forms.
func (x *expander) pattern(s *scope, p model.Pattern, required bool) model.Prop {
	switch {
	case x.keep.keeps(p):
		return p
	case p.Kind == model.Complements:
		return x.complements(p)
	case p.Kind == model.AllDifferent:
		return x.allDifferent(s, p.Entries, required)
	case !required:
		return model.Not{Of: model.Not{Of: model.Member{Entries: p.Entries}}} // which the logic refuses to negate
	}
	return x.orderedSet(p)
}

// orderedSet lets one run of neighbours differ from zero. Entries that share a budget take a Gray code;
// otherwise each run has a Boolean, which needs no bounds.
func (x *expander) orderedSet(p model.Pattern) model.Prop {
	width := 1
	if p.Kind == model.SOS2 {
		width = 2
	}
	if len(p.Entries) <= width {
		return model.And{}
	}
	runs := make([]stretch, len(p.Entries)-width+1)
	for k := range runs {
		runs[k] = stretch{k, k + width - 1}
	}
	name := x.name("sos")
	if weights := x.sharedBudget(p.Entries); weights != nil {
		return model.And(x.grayCode(name, weights, runs))
	}
	chosen := make([]model.Prop, len(runs))
	for k := range runs {
		chosen[k] = model.Literal{Var: x.helper(model.Bool(indexed(name+".run", k+1)))}
	}
	x.fills = append(x.fills, func(point []float64) { point[chosen[heaviest(point, p.Entries, runs)].(model.Literal).Var] = 1 })
	all := model.And{model.Count{Of: chosen, K: 1, Rel: model.Equal}}
	for j, e := range p.Entries {
		all = append(all, append(model.Or{e.Is(0)}, chosen[max(0, j-width+1):min(j+1, len(runs))]...))
	}
	return all
}

// budget is a row of the outermost block: nonnegative variables, with positive weights, add up to total.
type budget struct {
	terms []model.Term
	total float64
}

// sharedBudget returns the entries as shares of a budget that has them all, or nil.
func (x *expander) sharedBudget(entries []model.Expr) (weights []model.Expr) {
	vars := make([]model.Var, len(entries))
	for j, e := range entries {
		if len(e.Linear) != 1 || e.Const != 0 || !e.IsAffine() {
			return nil
		}
		vars[j] = e.Linear[0].Var
	}
	if len(slices.Compact(slices.Sorted(slices.Values(vars)))) < len(vars) {
		return nil
	}
	if x.budgets == nil {
		x.findBudgets()
	}
	for _, b := range x.budgets[vars[0]] {
		weights = weights[:0]
		for _, v := range vars {
			at, found := slices.BinarySearchFunc(b.terms, v, func(t model.Term, v model.Var) int { return int(t.Var - v) })
			if !found {
				break
			}
			weights = append(weights, v.Expr().Scale(b.terms[at].Coef/b.total))
		}
		if len(weights) == len(vars) {
			return weights
		}
	}
	return nil
}

// findBudgets takes the equations only. A limit that is far from binding would make the rows as weak as a large M.
func (x *expander) findBudgets() {
	x.budgets = map[model.Var][]budget{}
	for _, c := range x.source.Constraints {
		row, isRow := c.Prop.(model.Compare)
		if !isRow || row.Rel != model.Equal || !row.Left.IsAffine() || !row.Right.IsAffine() {
			continue
		}
		e := row.Left.Minus(row.Right)
		e = e.Scale(math.Copysign(1, -e.Const))
		if e.Const == 0 || slices.ContainsFunc(e.Linear, func(t model.Term) bool { return t.Coef < 0 || x.Model.Vars[t.Var].Lower < 0 }) {
			continue
		}
		for _, t := range e.Linear {
			x.budgets[t.Var] = append(x.budgets[t.Var], budget{e.Linear, -e.Const})
		}
	}
}

// complements is a disjunction: the first entry is at one of its bounds, or the second is zero.
func (x *expander) complements(p model.Pattern) model.Prop {
	v, f := p.Entries[0], p.Entries[1]
	noLower, noUpper := math.IsInf(p.Lower, -1), math.IsInf(p.Upper, 1)
	switch {
	case noLower && noUpper:
		return f.Is(0)
	case noLower:
		v, f = model.Constant(p.Upper).Minus(v), f.Scale(-1)
	case noUpper:
		v = v.Shift(-p.Lower)
	default:
		return model.And{v.NoLessThan(p.Lower), v.NoMoreThan(p.Upper), model.Or{
			f.Is(0), model.And{v.NoMoreThan(p.Lower), f.NoLessThan(0)}, model.And{v.NoLessThan(p.Upper), f.NoMoreThan(0)},
		}}
	}
	var either model.Prop = model.Or{v.NoMoreThan(0), f.NoMoreThan(0)}
	if pair := (model.Pattern{Kind: model.SOS1, Entries: []model.Expr{v, f}}); x.keep.keeps(pair) {
		either = pair
	}
	return model.And{v.NoLessThan(0), f.NoLessThan(0), either}
}

// valuesPerEntry is how many values an alldifferent may range over, for each entry, before a binary for each
// entry and value costs more than a disjunction for each pair.
const valuesPerEntry = 4

// allDifferent lets at most one entry take each value, or else keeps each pair apart.
func (x *expander) allDifferent(s *scope, entries []model.Expr, required bool) model.Prop {
	var all model.And
	least, most := math.Inf(1), math.Inf(-1)
	for _, e := range entries {
		span := x.rangeOf(e)
		least, most = min(least, span.Lo), max(most, span.Hi)
	}
	if !required || len(entries) < 2 || !(0 <= most-least && most-least < valuesPerEntry*float64(len(entries))) {
		for i, a := range entries {
			for _, b := range entries[:i] {
				all = append(all, model.Or{a.AtMost(b.Shift(-1)), a.AtLeast(b.Shift(1))})
			}
		}
		return all
	}
	takers := make([][]model.Expr, int(most-least)+1)
	for _, e := range entries {
		first, takes := x.valuesOf(s, e)
		for k, take := range takes {
			takers[int(first-least)+k] = append(takers[int(first-least)+k], take)
		}
	}
	for _, taking := range takers {
		if len(takers) == len(entries) {
			all = append(all, model.Total(taking...).Is(1))
		} else if len(taking) > 1 {
			all = append(all, model.Total(taking...).NoMoreThan(1))
		}
	}
	return all
}

// valuesOf returns, for each value of e from the first on, an expression that is 1 if e takes it and otherwise 0.
// A variable has one set of binaries for all the patterns that it stands in, shifted or not.
func (x *expander) valuesOf(s *scope, e model.Expr) (first float64, takes []model.Expr) {
	span := x.rangeOf(e)
	if e.IsConstant() {
		return span.Lo, []model.Expr{model.Constant(1)}
	}
	shared := e.IsAffine() && len(e.Linear) == 1 && e.Linear[0].Coef == 1
	var binaries []model.Var
	if shared {
		binaries, s = x.choices[e.Linear[0].Var], x.root
	}
	known := binaries != nil
	name := x.name("value")
	values := make([]float64, max(0, int(span.Hi-span.Lo)+1))
	for k := range values {
		if !known {
			binaries = append(binaries, x.helper(model.Variable{Name: indexed(name+".is", k+1), Upper: 1, Kind: model.Integer}))
		}
		values[k], takes = float64(k), append(takes, binaries[k].Expr())
	}
	if known {
		return span.Lo, takes
	}
	if shared {
		x.choices[e.Linear[0].Var] = binaries
	}
	x.define(s, "alldifferent", model.Total(takes...).Is(1), e.Equals(model.Dot(values, takes).Shift(span.Lo)))
	x.fills = append(x.fills, func(point []float64) {
		if k := math.Round(e.Value(point) - span.Lo); 0 <= k && k < float64(len(binaries)) {
			point[binaries[int(k)]] = 1
		}
	})
	return span.Lo, takes
}
