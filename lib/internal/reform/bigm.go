package reform

import (
	"fmt"
	"math"
	"strings"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lib/model"
)

// guarded is one constraint of a case, on its way to a big-M form.
type guarded struct {
	model.Constraint
	d      *model.Disjunction
	c      *model.Case
	locals varSet
	in     *frame
}

// rival is another case of the same disjunction, which may allow a smaller M than the box does.
type rival struct {
	*model.Case
	// spans are its ranges of the variables that it tightens.
	spans map[model.Var]span
}

func (f *flattener) bigM(d *model.Disjunction, _ model.Expr, in *frame) { f.relaxCases(d, in, nil) }

// multipleM is the reformulation of Trespalacios and Grossmann (2015): the M of a constraint
// depends on which other case is chosen.
func (f *flattener) multipleM(d *model.Disjunction, _ model.Expr, in *frame) {
	rivals := make([]rival, len(d.Cases))
	for i, c := range d.Cases {
		rivals[i] = rival{Case: c, spans: map[model.Var]span{}}
		mark := len(f.trail)
		f.try(c, func() {
			for _, change := range f.trail[mark:] {
				rivals[i].spans[change.v] = f.spans[change.v]
			}
		})
	}
	f.relaxCases(d, in, rivals)
}

func (f *flattener) relaxCases(d *model.Disjunction, in *frame, rivals []rival) {
	for _, c := range d.Cases {
		g := guarded{d: d, c: c, locals: newVarSet(c.Locals), in: in}
		for _, g.Constraint = range c.Constraints {
			switch p := g.Prop.(type) {
			case model.Compare:
				if p.Rel != model.AtLeast {
					f.relaxRow(g, excess(p), model.AtMost, rivals)
				}
				if p.Rel != model.AtMost {
					f.relaxRow(g, excess(p), model.AtLeast, rivals)
				}
			case model.Member:
				f.relaxCone(g, p, rivals)
			}
		}
		for _, inner := range c.Disjunctions {
			f.disjunction(inner, c.Indicator.Expr(), in)
		}
	}
}

// whileOff gives the variables' ranges while g's case is not chosen, and while r is if it is
// given. Local variables stand nowhere else, so they can then be taken to be zero.
func (f *flattener) whileOff(g guarded, r *rival) func(model.Var) span {
	return func(v model.Var) span {
		if g.locals.has(v) {
			return span{}
		}
		if r != nil {
			if s, ok := r.spans[v]; ok {
				return s
			}
		}
		return f.spans[v]
	}
}

// needBounds makes sure that direction·e has a largest value while g's case is not chosen.
func (f *flattener) needBounds(g guarded, e model.Expr, direction float64) {
	for _, t := range e.Linear {
		if toward := direction * t.Coef; f.err == nil && !g.locals.has(t.Var) && !f.seekBound(t.Var, math.Copysign(1, toward), nil) {
			f.failForBound(t.Var, toward, g.d, g.Pos)
		}
	}
}

// drowns reports whether a constant loses digits that matter by being added to an M.
func drowns(m, constant float64) bool {
	const matters = 1e-9
	return math.Abs(m+constant-m-constant) > matters*max(1, math.Abs(constant))
}

// off is the weight of an M: 0 while g's case is chosen and 1 while it is not. If the M has drowned a
// constant the weight is a hair more, so that rounding can only loosen the chosen case.
func (g guarded) off(drowned bool) model.Expr {
	const hair = 0x1p-51
	whole := g.in.scale
	if drowned && !g.c.Indicator.Negated {
		whole = whole.Scale(1 + hair)
	}
	return whole.Minus(g.c.Indicator.Expr())
}

// relaxRow adds e ≤ M·(1 − y), or e ≥ −M·(1 − y).
func (f *flattener) relaxRow(g guarded, e model.Expr, rel model.Relation, rivals []rival) {
	direction := 1.0
	if rel == model.AtLeast {
		direction = -1
	}
	f.needBounds(g, e, direction)
	if f.err != nil {
		return
	}
	over := e.Scale(direction)
	most := f.tidy(denoised(max(0, rangeOf(over, f.whileOff(g, nil)).Hi), interval.Of(e.Const, e.Const)))
	var slack model.Sum
	slack.Add(most, g.off(drowns(most, -over.Const)))
	var each []string
	for i := range rivals {
		if r := &rivals[i]; r.Case != g.c {
			own := min(most, f.rounded(f.mostUnder(g, r, over), 1))
			slack.Add(denoised(own-most, interval.Of(most, most)), r.Indicator.Expr())
			each = f.describeRival(each, g, r, own)
		}
	}
	f.addRow(g.in.place(e).Minus(slack.Expr().Scale(direction)), rel, g.Constraint, func() string {
		return f.describeM(g, f.Printer().Number(most), each)
	})
}

// mostUnder bounds e while the rival is chosen: by its ranges, and by a solve where its
// constraints tie the variables of e together.
func (f *flattener) mostUnder(g guarded, r *rival, e model.Expr) float64 {
	most := rangeOf(e, f.whileOff(g, r)).Hi
	shared := model.Expr{Const: e.Const}
	for _, t := range e.Linear {
		if !g.locals.has(t.Var) {
			shared.Linear = append(shared.Linear, t)
		}
	}
	used, tied := usedBy(r.Case), 0
	shared.EachVar(func(v model.Var) {
		if used.has(v) {
			tied++
		}
	})
	if tied < 2 {
		return most
	}
	return min(most, f.largest(shared, r.Constraints))
}

// relaxCone adds z + (1 − y)·d ∈ K. Under a rival only a share of d is added, so that the
// result is never weaker than plain big-M.
func (f *flattener) relaxCone(g guarded, m model.Member, rivals []rival) {
	for at, e := range m.Entries {
		for _, direction := range []float64{-1, 1} {
			if matters(m.Cone.Kind, at, direction) {
				f.needBounds(g, e, direction)
			}
		}
	}
	if f.err != nil {
		return
	}
	d := shift(m.Cone, ranges(m.Entries, f.whileOff(g, nil)))
	drowned := false
	for at := range d {
		if raises(m.Cone.Kind, at) || d[at] < 0 {
			d[at] = f.tidy(d[at])
		}
		drowned = drowned || drowns(d[at], m.Entries[at].Const)
	}
	var weight model.Sum
	weight.Add(1, g.off(drowned))
	var each []string
	for i := range rivals {
		if r := &rivals[i]; r.Case != g.c {
			share := f.tidy(leastShare(m.Cone, ranges(m.Entries, f.whileOff(g, r)), d))
			weight.Add(share-1, r.Indicator.Expr())
			each = f.describeRival(each, g, r, share)
		}
	}
	off := weight.Expr()
	relaxed := model.Member{Cone: m.Cone, Entries: make([]model.Expr, len(m.Entries))}
	for at, e := range m.Entries {
		if math.IsNaN(d[at]) || math.IsInf(d[at], 0) {
			f.err = &model.Error{Pos: g.Pos, Message: "the M of this constraint is too large to hold in a number",
				Hint: "tighten the bounds of its variables, or solve using hull or branch"}
			return
		}
		relaxed.Entries[at] = g.in.place(e).Plus(off.Scale(d[at]))
	}
	f.add(relaxed, g.Constraint, func() string { return f.describeM(g, f.describeShift(m.Cone.Kind, d), each) })
}

func (f *flattener) describeRival(each []string, g guarded, r *rival, amount float64) []string {
	if !f.Annotate {
		return nil
	}
	text := f.Printer().Number(amount)
	if _, isCone := g.Prop.(model.Member); isCone {
		text += " of it"
	}
	return append(each, text+" under "+r.Name)
}

func (f *flattener) describeShift(kind model.ConeKind, d []float64) string {
	if kind == model.PSDCone {
		return f.Printer().Number(d[0]) + " on the diagonal"
	}
	var parts []string
	for at, amount := range d {
		if amount != 0 {
			parts = append(parts, fmt.Sprintf("%s on entry %d", f.Printer().Number(amount), at+1))
		}
	}
	if parts == nil {
		return "0"
	}
	return strings.Join(parts, " and ")
}

// describeM says what M is and which ranges gave it.
func (f *flattener) describeM(g guarded, amount string, each []string) string {
	const mostListed = 4
	var listed []string
	vars := usedBy(&model.Case{Block: model.Block{Constraints: []model.Constraint{g.Constraint}}, Locals: g.locals})
	for _, v := range vars[:min(len(vars), mostListed)] {
		number := f.Printer().Number
		listed = append(listed, fmt.Sprintf("%s in [%s, %s]", f.Vars[v].Name, number(f.spans[v].Lo), number(f.spans[v].Hi)))
	}
	if len(vars) > mostListed {
		listed = append(listed, fmt.Sprintf("%d more", len(vars)-mostListed))
	}
	note := fmt.Sprintf("%s; M = %s", f.origin(g.d, g.c, g.Constraint), amount)
	if listed != nil {
		note += ", the worst case over " + strings.Join(listed, ", ")
	}
	if each != nil {
		note += "; " + strings.Join(each, ", ")
	}
	return note
}
