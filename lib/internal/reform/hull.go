package reform

import (
	"fmt"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lib/model"
)

// hullCase is a case on its way into the hull.
type hullCase struct {
	*model.Case
	frame
	// spans are the case's ranges of the variables that it uses.
	spans map[model.Var]span
	// stated are those ranges less the ends that the case's own rows imply.
	stated map[model.Var]span
}

// hull writes the convex hull of a disjunction in conic form (Bernal Neira and Grossmann,
// HR-Cone): each case gets copies of the variables that add up to the originals, and its
// constants are scaled by its indicator. A cone is its own perspective, so no epsilon is needed.
func (f *flattener) hull(d *model.Disjunction, parent model.Expr, in *frame) {
	harmful := harmfulMoves(d)
	cases := make([]*hullCase, len(d.Cases))
	users := map[model.Var][]*hullCase{}
	for i, c := range d.Cases {
		used := usedBy(c)
		cases[i] = f.newHullCase(d, c, used, harmful)
		for _, v := range used {
			users[v] = append(users[v], cases[i])
		}
	}
	// Inside a case that big-M relaxed, it may be that no case is chosen.
	alwaysChosen := sameAffine(parent, in.scale)
	for _, v := range usedBy(d.Cases...) {
		if f.err != nil {
			return
		}
		f.disaggregate(d, v, users[v], alwaysChosen && len(users[v]) == len(cases), in, harmful)
	}
	for _, c := range cases {
		f.perspective(d, c)
	}
}

func (f *flattener) newHullCase(d *model.Disjunction, c *model.Case, used varSet, harmful moves) *hullCase {
	h := &hullCase{Case: c, spans: map[model.Var]span{}, frame: frame{
		scale: c.Indicator.Expr(), copies: map[model.Var]model.Expr{}, fixed: map[model.Var]float64{},
	}}
	record := func() {
		for _, v := range used {
			f.needRange(d, v, c.Constraints, c.Pos, harmful)
			h.spans[v] = f.tidySpan(v)
		}
	}
	if !f.try(c, record) {
		record() // the case's own rows will rule it out
	}
	h.stated = withoutImpliedEnds(h.spans, c.Constraints)
	return h
}

// needRange makes sure that the copies of v vanish with their indicators. An end may stay
// infinite if moving that way breaks no case: a copy that runs off there changes nothing.
func (f *flattener) needRange(d *model.Disjunction, v model.Var, also []model.Constraint, at model.Pos, harmful moves) {
	for _, direction := range []float64{-1, 1} {
		if f.err == nil && harmful[move{v, direction > 0}] && !f.seekBound(v, direction, also) {
			f.failForBound(v, direction, d, at)
		}
	}
}

// disaggregate splits v among the cases that use it. A case that fixes v needs no copy; the
// cases that do not use it share what remains; and a lone copy is what remains.
func (f *flattener) disaggregate(d *model.Disjunction, v model.Var, users []*hullCase, complete bool, in *frame, harmful moves) {
	var rest, restWeight model.Sum
	rest.Add(1, in.place(v.Expr()))
	restWeight.Add(1, in.scale)
	var open []*hullCase
	for _, c := range users {
		restWeight.Add(-1, c.scale)
		if s := c.spans[v]; isFixed(s) {
			c.fixed[v] = s.Lo
			rest.Add(-s.Lo, c.scale)
		} else {
			open = append(open, c)
		}
	}
	lone := complete && len(open) == 1
	for _, c := range open {
		if lone {
			c.copies[v] = rest.Expr()
		} else {
			s := c.spans[v]
			own := model.Variable{Lower: min(s.Lo, 0), Upper: max(s.Hi, 0), Pos: f.Vars[v].Pos}
			if f.Annotate {
				own.Name = f.Vars[v].Name + "." + d.Name + "." + c.Name
			}
			c.copies[v] = f.addVar(own).Expr()
			rest.Add(-1, c.copies[v])
		}
		f.confine(c.copies[v], c.stated[v], c.scale, c.Pos, v, func() string { return f.caseName(d, c.Case) })
	}
	switch {
	case lone:
	case complete:
		f.addRow(rest.Expr(), model.Equal, model.Constraint{Pos: d.Pos}, func() string {
			return fmt.Sprintf("%s: %s is the sum of its parts in the cases", d.Name, f.Vars[v].Name)
		})
	default:
		f.needRange(d, v, nil, d.Pos, harmful)
		f.confine(rest.Expr(), f.tidySpan(v), restWeight.Expr(), d.Pos, v, func() string { return d.Name + ", the cases without it" })
	}
}

// confine adds lo·weight ≤ part ≤ hi·weight.
func (f *flattener) confine(part model.Expr, s span, weight model.Expr, at model.Pos, v model.Var, owner func() string) {
	for _, end := range []struct {
		rel   model.Relation
		value float64
	}{{model.AtLeast, s.Lo}, {model.AtMost, s.Hi}} {
		if !math.IsInf(end.value, 0) {
			f.addRow(part.Minus(weight.Scale(end.value)), end.rel, model.Constraint{Pos: at}, func() string {
				return fmt.Sprintf("%s: the bound %s %s %s", owner(), f.Vars[v].Name, end.rel, f.Printer().Number(end.value))
			})
		}
	}
}

// perspective writes a case's own statements in its frame.
func (f *flattener) perspective(d *model.Disjunction, c *hullCase) {
	for _, source := range c.Constraints {
		note := func() string { return f.origin(d, c.Case, source) }
		if compare, ok := source.Prop.(model.Compare); ok {
			f.addRow(c.place(excess(compare)), compare.Rel, source, note)
		} else {
			f.add(mapped(source.Prop, c.place), source, note)
		}
	}
	if len(c.Disjunctions) == 0 {
		return
	}
	mark := len(f.trail)
	for v, s := range c.spans {
		f.set(v, s)
	}
	for _, inner := range c.Disjunctions {
		f.disjunction(inner, c.scale, &c.frame)
	}
	f.undo(mark)
}

// move is a direction in which a variable can go.
type move struct {
	v  model.Var
	up bool
}

type moves map[move]bool

// harmfulMoves returns the moves that can break some constraint of some case.
func harmfulMoves(d *model.Disjunction) moves {
	harmful := moves{}
	note := func(e model.Expr, riseHarms, fallHarms bool) {
		for _, t := range e.Linear {
			if riseHarms {
				harmful[move{t.Var, t.Coef > 0}] = true
			}
			if fallHarms {
				harmful[move{t.Var, t.Coef < 0}] = true
			}
		}
	}
	for _, c := range d.Cases {
		c.Walk(func(b *model.Block) {
			for _, constraint := range b.Constraints {
				switch p := constraint.Prop.(type) {
				case model.Compare:
					note(p.Left, p.Rel != model.AtLeast, p.Rel != model.AtMost)
				case model.Member:
					for at, e := range p.Entries {
						note(e, matters(p.Cone.Kind, at, 1), matters(p.Cone.Kind, at, -1))
					}
				}
			}
		})
	}
	return harmful
}

// withoutImpliedEnds opens each end of a range that one short row implies, given the ends that
// remain. Each would cost the hull a row.
func withoutImpliedEnds(spans map[model.Var]span, constraints []model.Constraint) map[model.Var]span {
	const longestRow = 12
	kept := make(map[model.Var]span, len(spans))
	for v, s := range spans {
		kept[v] = s
	}
	of := func(v model.Var) span {
		if s, ok := kept[v]; ok {
			return s
		}
		return interval.Of(math.Inf(-1), math.Inf(1))
	}
	open := func(e model.Expr) { // e ≤ 0
		for i, t := range e.Linear {
			s, ok := kept[t.Var]
			// An end at zero is a bound on the copy, which costs nothing.
			if !ok || isFixed(s) || end(s, t.Coef) == 0 {
				continue
			}
			others := rangeOf(model.Expr{Const: e.Const, Linear: slices.Delete(slices.Clone(e.Linear), i, i+1)}, of)
			if own := t.Coef * end(s, t.Coef); -others.Lo > own+negligible*math.Abs(own) {
				continue
			}
			if t.Coef > 0 {
				s.Hi = math.Inf(1)
			} else {
				s.Lo = math.Inf(-1)
			}
			kept[t.Var] = s
		}
	}
	for _, c := range constraints {
		if p, ok := c.Prop.(model.Compare); ok && len(p.Left.Linear) <= longestRow {
			if p.Rel != model.AtLeast {
				open(excess(p))
			}
			if p.Rel != model.AtMost {
				open(excess(p).Scale(-1))
			}
		}
	}
	return kept
}
