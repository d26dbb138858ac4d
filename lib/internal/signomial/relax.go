package signomial

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// largest is the most, in its own unit, that a term's upper end may be and still be stated.
	largest = 1e10
	// narrowest is the width of a logarithm's range below which its secant says nothing more.
	narrowest = 1e-9
	// longestCover is the most terms under one covering monomial. It weakens with each.
	longestCover = 12
)

// Relaxation returns a convex model that holds every feasible point at its own objective value.
// It keeps the integers and the disjunctions, and Point maps its points back.
//
// Each monomial m gets a variable w ≥ m, confined to the range of m if that has one, and each row
// becomes linear in those. A row that subtracts one term only is also stated exactly, divided by it.
// That is the exponential-cone relaxation. To strengthen it, the ranges are narrowed, each w that is
// subtracted is held below the secant of m, and the terms that a row subtracts are covered by one monomial.
func (p *Program) Relaxation(ctx context.Context, strengthen bool) (*model.Model, error) {
	r := &relaxer{form: p.newForm(), strong: strengthen}
	r.inBoxes(ctx, &p.root, nil, strengthen, func(b *block, ranges *box) {
		r.ranges, r.lifted = ranges, map[string]*lifted{}
		if b == &p.root {
			r.objective()
		}
		for _, row := range b.rows {
			if ctx.Err() == nil {
				r.relax(row)
			}
		}
	})
	return r.out, ctx.Err()
}

type relaxer struct {
	form
	strong bool
	// ranges and lifted belong to the block in hand.
	ranges *box
	lifted map[string]*lifted
}

// lifted is the variable w that stands for exp(log), which is a monomial divided by its unit.
type lifted struct {
	w    model.Var
	log  model.Expr
	unit float64
	// floored and capped say that w has been held from below and from above.
	floored, capped bool
	text            string
}

func (r *relaxer) objective() {
	r.origin = model.Constraint{Pos: r.source.Objective.Pos}
	var cost model.Expr
	if rest, constant := variablePart(r.cost); rest.isPure() && len(rest.terms) == 1 {
		// One monomial of either sign rises or falls with its logarithm, so it needs no relaxing.
		cost = model.Exp.Of(rest.terms[0].powers).Scale(rest.terms[0].coef).Plus(model.Constant(constant))
	} else {
		cost = r.linear(r.cost)
	}
	r.out.Objective.Expr = cost.Scale(lower.Sign(r.source))
}

func (r *relaxer) relax(row *row) {
	r.origin = row.origin
	note := cmp.Or(row.origin.Name, row.origin.Note)
	sides := row.sides()
	if len(sides) == 0 {
		return
	}
	rel := model.AtMost
	if row.isEquation() {
		rel = model.Equal
		r.linear(sides[1])
	}
	r.row(r.linear(sides[0]), rel, note)
	if !row.isPure() {
		return
	}
	for _, s := range sides {
		switch plus, minus := s.parts(); {
		case len(plus) == 0:
		case len(minus) == 0:
			r.never()
		case len(plus) == 1 && len(minus) == 1:
			r.row(plus[0].log().Minus(minus[0].log()), rel, noted(note, "in logarithms"))
			return
		case len(minus) == 1 && !minus[0].powers.IsConstant():
			r.below(plus, minus[0].log(), noted(note, "divided by the term subtracted"))
		case len(minus) > 1 && len(minus) <= longestCover && r.strong:
			if limit, ok := cover(logsOf(minus), r.ranges); ok {
				r.below(plus, limit, noted(note, "under a monomial that covers the terms subtracted"))
			}
		}
	}
}

func noted(origin, how string) string { return strings.TrimPrefix(origin+", "+how, ", ") }

// linear returns a sum that is to be small with a variable in place of each monomial.
func (r *relaxer) linear(s sum) model.Expr {
	var total model.Sum
	total.Add(1, s.plain)
	for _, t := range s.terms {
		if t.powers.IsConstant() {
			total.AddConstant(t.coef)
			continue
		}
		l := r.lift(t.powers)
		if t.coef > 0 && !l.floored {
			l.floored = true
			r.above(l.w, l.log, l.text)
		} else if t.coef < 0 && !l.capped {
			l.capped = true
			r.cap(l)
		}
		total.AddTerm(t.coef*l.unit, l.w)
	}
	return total.Expr()
}

func (r *relaxer) lift(powers model.Expr) *lifted {
	key := keyOf(powers)
	if r.lifted[key] == nil {
		l := &lifted{w: r.helper("term"), unit: unitOf(powers, r.ranges)}
		l.log = powers.Minus(model.Constant(math.Log(l.unit)))
		l.text = r.out.Vars[l.w].Name + " stands for " + r.text(term{1 / l.unit, powers})
		r.lifted[key] = l
	}
	return r.lifted[key]
}

// cap holds w below the largest value of its monomial, or below the secant if the relaxation is strong.
func (r *relaxer) cap(l *lifted) {
	z := r.ranges.of(l.log)
	low, high := math.Exp(z.Lo), math.Exp(z.Hi)
	if !l.floored {
		r.row(l.w.Expr().Minus(model.Constant(low)), model.AtLeast, l.text)
	}
	if high > largest {
		return
	}
	r.row(l.w.Expr().Minus(model.Constant(high)), model.AtMost, l.text)
	if width := z.Hi - z.Lo; r.strong && finite(width) && width > narrowest {
		slope := -high * math.Expm1(-width) / width
		secant := l.log.Minus(model.Constant(z.Hi)).Scale(slope).Plus(model.Constant(high))
		r.row(l.w.Expr().Minus(secant), model.AtMost, "the secant above "+r.out.Vars[l.w].Name)
	}
}

// cover returns an affine function that is at least log Σ exp(logs) in the box, if the ratios of the
// terms are bounded on one side at least. Since log(eᵃ + eᵇ) is b + softplus(a − b), one secant joins
// two terms; and since that rises with a, a may itself be the cover of the terms before.
func cover(logs []model.Expr, ranges *box) (_ model.Expr, ok bool) {
	limit := logs[0]
	for i := 1; i < len(logs); i++ {
		ratio := atom.Interval{Lo: math.Inf(-1), Hi: math.Inf(-1)}
		for _, earlier := range logs[:i] {
			r := ranges.of(earlier.Minus(logs[i]))
			ratio = atom.Interval{Lo: logAdd(ratio.Lo, r.Lo), Hi: logAdd(ratio.Hi, r.Hi)}
		}
		slope, offset := softplusSecant(ratio)
		if !finite(offset) {
			return model.Expr{}, false
		}
		limit = limit.Scale(slope).Plus(logs[i].Scale(1 - slope)).Plus(model.Constant(offset))
	}
	return limit, true
}

// softplusSecant returns the lowest line above log(1 + exp d) on a range.
func softplusSecant(d atom.Interval) (slope, offset float64) {
	switch {
	case !finite(d.Lo) || d.Hi-d.Lo <= narrowest:
		return 0, logAdd(0, d.Hi)
	case !finite(d.Hi):
		return 1, logAdd(0, -d.Lo)
	}
	slope = min(max((logAdd(0, d.Hi)-logAdd(0, d.Lo))/(d.Hi-d.Lo), 0), 1)
	return slope, max(logAdd(0, d.Lo)-slope*d.Lo, logAdd(0, d.Hi)-slope*d.Hi)
}

// text writes a monomial in the model's own names.
func (p *Program) text(t term) string {
	printer := p.source.Printer()
	factors := mapped(t.powers.Linear, func(f model.Term) string {
		var name string
		if at := int(f.Var) - len(p.source.Vars); at >= 0 {
			name = "(" + p.bases[at].text + ")"
		} else {
			name = printer.Name(f.Var)
		}
		if f.Coef == 1 {
			return name
		}
		return name + "^" + printer.Number(f.Coef)
	})
	if t.coef != 1 {
		factors = slices.Insert(factors, 0, printer.Number(t.coef))
	}
	return strings.Join(factors, " * ")
}
