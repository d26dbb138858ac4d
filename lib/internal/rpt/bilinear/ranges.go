package bilinear

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/rpt/product"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Key identifies an affine form.
func Key(e model.Expr) string {
	key := binary.LittleEndian.AppendUint64(nil, math.Float64bits(e.Const+0))
	for _, t := range e.Linear {
		key = binary.LittleEndian.AppendUint32(key, uint32(t.Var))
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(t.Coef))
	}
	return string(key)
}

// Nonnegatives lists the affine forms that a row, or the leading entries of a cone, hold nonnegative.
func Nonnegatives(prop model.Prop) []model.Expr {
	row, isRow := prop.(model.Compare)
	if !isRow {
		return product.Heads(prop.(model.Member))
	}
	switch excess := row.Left.Minus(row.Right); row.Rel {
	case model.AtLeast:
		return []model.Expr{excess}
	case model.AtMost:
		return []model.Expr{excess.Scale(-1)}
	default:
		return []model.Expr{excess, excess.Scale(-1)}
	}
}

// Sides returns the expressions of a comparison or a membership.
func Sides(prop model.Prop) []model.Expr {
	if row, isRow := prop.(model.Compare); isRow {
		return []model.Expr{row.Left, row.Right}
	}
	return prop.(model.Member).Entries
}

// Variables lists the variables of affine forms, with repeats.
func Variables(list ...model.Expr) []model.Var {
	var vars []model.Var
	for _, e := range list {
		for _, t := range e.Linear {
			vars = append(vars, t.Var)
		}
	}
	return vars
}

func isAffine(prop model.Prop) bool {
	return !slices.ContainsFunc(Sides(prop), func(e model.Expr) bool { return !e.IsAffine() })
}

// Signs encloses affine forms without solving anything, and so without rounding a zero away.
type Signs struct {
	box []atom.Interval
	// facts holds nonnegative forms by their first variable.
	facts map[model.Var][]model.Expr
}

func (s *Signs) learn(e model.Expr) {
	if len(e.Linear) == 1 {
		t := e.Linear[0]
		s.box[t.Var] = s.box[t.Var].Meet(atom.Interval{Lo: -e.Const, Hi: math.Inf(1)}.Scale(1 / t.Coef))
	} else if len(e.Linear) > 1 {
		s.facts[e.Linear[0].Var] = append(s.facts[e.Linear[0].Var], e)
	}
}

func (s *Signs) inBox(e model.Expr) atom.Interval {
	span := atom.Interval{Lo: e.Const, Hi: e.Const}
	for _, t := range e.Linear {
		if int(t.Var) >= len(s.box) {
			return atom.Reals()
		}
		span = span.Plus(s.box[t.Var].Scale(t.Coef))
	}
	return span
}

// enclose uses the bounds and at most one other inequality.
func (s *Signs) enclose(e model.Expr) atom.Interval {
	span := s.inBox(e)
	for _, t := range e.Linear {
		for _, fact := range s.facts[t.Var] {
			k := t.Coef / fact.Linear[0].Coef
			if len(fact.Linear) <= len(e.Linear) {
				span = span.Meet(s.inBox(e.Minus(fact.Scale(k))).Plus(atom.Interval{Hi: math.Inf(1)}.Scale(k)))
			}
		}
	}
	return span
}

// IsNonnegative reports whether the form is known not to be negative.
func (s *Signs) IsNonnegative(e model.Expr) bool { return s.enclose(e).Lo >= 0 }

// leastSolveSize is what a solve costs beyond its coefficients, counted in coefficients.
const leastSolveSize = 100

// ranger encloses expressions over the convex constraints that always hold.
type ranger struct {
	*Signs
	ctx context.Context
	// convex is that set, if it has more than bounds.
	convex *conic.Problem
	// solves is how many more solves over that set may be made.
	solves int
	// domains are the rows that keep the nonconvex terms defined.
	domains []model.Constraint
	forms   map[string]atom.Interval
	calls   map[*model.Call]atom.Interval
}

func newRanger(ctx context.Context, m *model.Model, effort int) *ranger {
	r := &ranger{
		Signs: &Signs{facts: map[model.Var][]model.Expr{}}, ctx: ctx,
		forms: map[string]atom.Interval{}, calls: map[*model.Call]atom.Interval{},
	}
	for i := range m.Vars {
		r.box = append(r.box, atom.Interval{Lo: m.Vars[i].Lower, Hi: m.Vars[i].Upper})
	}
	set := &model.Model{Vars: m.Vars}
	curved := []model.Expr{m.Objective.Expr}
	for _, c := range m.Constraints {
		if isAffine(c.Prop) {
			set.Constraints = append(set.Constraints, c)
			for _, e := range Nonnegatives(c.Prop) {
				r.learn(e)
			}
		} else {
			curved = append(curved, Sides(c.Prop)...)
		}
	}
	seen := map[*model.Call]bool{}
	for _, e := range curved {
		r.learnDomains(e, seen)
	}
	set.Constraints = append(set.Constraints, r.domains...)
	if len(set.Constraints) > 0 {
		size := len(set.Vars)
		for _, c := range set.Constraints {
			for _, e := range Sides(c.Prop) {
				size += len(e.Linear)
			}
		}
		r.convex, r.solves = lower.Relaxed(set), effort/(size+leastSolveSize)
	}
	return r
}

func (r *ranger) learnDomains(e model.Expr, seen map[*model.Call]bool) {
	for _, t := range e.Calls {
		c, function := t.Call, atom.Lookup(string(t.Call.Func))
		if seen[c] || function == nil {
			continue
		}
		seen[c] = true
		for i, arg := range c.Args {
			if arg.IsAffine() && function.Domain(i, len(c.Args), c.Params) == atom.Nonnegative && !r.IsNonnegative(arg) {
				r.learn(arg)
				r.domains = append(r.domains, model.Constraint{Prop: product.Row(arg, model.AtLeast), Note: "the domain of " + string(c.Func), Pos: c.Pos})
			}
			r.learnDomains(arg, seen)
		}
	}
}

// of encloses an expression in the source's variables, where it is defined.
func (r *ranger) of(e model.Expr) atom.Interval {
	span := r.ofForm(model.Expr{Const: e.Const, Linear: e.Linear})
	for _, t := range e.Calls {
		part, known := r.calls[t.Call]
		if !known {
			part = atom.Reals()
			if function := atom.Lookup(string(t.Call.Func)); function != nil {
				part = function.Range(r.ofEach(t.Call.Args), t.Call.Params)
			}
			r.calls[t.Call] = part
		}
		span = span.Plus(part.Scale(t.Coef))
	}
	return span
}

func (r *ranger) ofEach(list []model.Expr) []atom.Interval {
	spans := make([]atom.Interval, len(list))
	for i, e := range list {
		spans[i] = r.of(e)
	}
	return spans
}

func (r *ranger) ofForm(e model.Expr) atom.Interval {
	if e.IsConstant() || r.convex == nil {
		return r.enclose(e)
	}
	key := Key(e)
	span, known := r.forms[key]
	if known {
		return span
	}
	span = r.enclose(e)
	if r.solves > 0 {
		// An empty set leaves the ends crossed. The relaxation finds that out for itself.
		if solved := span.Meet(Extent(r.ctx, r.convex, e)); solved.Lo <= solved.Hi {
			span = solved
		}
		r.solves -= 2
	}
	r.forms[key] = span
	return span
}

// sign is 1 if e is never negative, −1 if it is never positive, and otherwise 0.
func (r *ranger) sign(e model.Expr) float64 {
	if e.IsAffine() {
		if sign := r.enclose(e).Sign(); sign != 0 {
			return sign
		}
	}
	return r.of(e).Sign()
}

// Extent encloses an affine form over a convex problem's set, by the proved bounds of two solves.
func Extent(ctx context.Context, set *conic.Problem, e model.Expr) atom.Interval {
	return atom.Interval{Lo: Least(ctx, set, e), Hi: -Least(ctx, set, e.Scale(-1))}
}

// Least bounds an affine form from below over a convex problem's set.
func Least(ctx context.Context, set *conic.Problem, e model.Expr) float64 {
	p := *set
	p.Vars, p.Offset = slices.Clone(set.Vars), e.Const
	for i := range p.Vars {
		p.Vars[i].Cost = 0
	}
	for _, t := range e.Linear {
		p.Vars[t.Var].Cost = t.Coef
	}
	answer, err := solver.Solve(ctx, &p, conic.Options{})
	if err != nil || math.IsNaN(answer.Bound) {
		return math.Inf(-1)
	}
	return answer.Bound
}
