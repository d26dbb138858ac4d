package reform

import (
	"fmt"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// idle says that a variable has this value whenever the literal off is true.
type idle struct {
	off   model.Literal
	value float64
}

// projector puts in perspective the convex terms whose variables a choice switches off
// (Frangioni and Gentile; Günlük and Linderoth). The model keeps its points; its relaxation tightens.
type projector struct {
	model.Model
	idle    map[model.Var]idle
	changed bool
}

// HasPerspectives reports whether Options.Perspectives would change the conic model m.
func HasPerspectives(m *model.Model) bool { return withPerspectives(m) != m }

func withPerspectives(m *model.Model) *model.Model {
	isCone := func(c model.Constraint) bool { _, is := c.Prop.(model.Member); return is }
	if !slices.ContainsFunc(m.Constraints, isCone) {
		return m
	}
	p := projector{Model: *m, idle: idleVariables(m)}
	if len(p.idle) == 0 {
		return m
	}
	p.Vars, p.Constraints = slices.Clip(m.Vars), nil
	for _, c := range m.Constraints {
		if cone, is := c.Prop.(model.Member); !is || !p.squares(c, cone) && !p.triple(c, cone) {
			p.Constraints = append(p.Constraints, c)
		}
	}
	if !p.changed {
		return m
	}
	return &p.Model
}

// idleVariables finds the variables that a case fixes, or that a row with one 0/1 variable holds at a bound.
func idleVariables(m *model.Model) map[model.Var]idle {
	found := map[model.Var]idle{}
	// note takes a·x rel side, which holds while off is true.
	note := func(off model.Literal, x model.Term, rel model.Relation, side float64) {
		v, value := &m.Vars[x.Var], side/x.Coef
		pinned := rel == model.Equal || value == v.Lower && (rel == model.AtMost) == (x.Coef > 0) ||
			value == v.Upper && (rel == model.AtLeast) == (x.Coef > 0)
		if _, known := found[x.Var]; pinned && !known && !v.Discrete() && !math.IsInf(value, 0) {
			found[x.Var] = idle{off, value}
		}
	}
	for _, d := range m.Disjunctions {
		for _, c := range d.Cases {
			for _, constraint := range c.Constraints {
				if r, is := constraint.Prop.(model.Compare); is && len(r.Left.Linear) == 1 {
					note(c.Indicator, r.Left.Linear[0], r.Rel, r.Right.Const-r.Left.Const)
				}
			}
		}
	}
	for _, c := range m.Constraints {
		r, is := c.Prop.(model.Compare)
		for i := 0; is && len(r.Left.Linear) == 2 && i < 2; i++ {
			x, y, side := r.Left.Linear[i], r.Left.Linear[1-i], r.Right.Const-r.Left.Const
			if v := &m.Vars[y.Var]; v.Discrete() && v.Lower == 0 && v.Upper == 1 {
				note(model.Literal{Var: y.Var, Negated: true}, x, r.Rel, side)
				note(model.Literal{Var: y.Var}, x, r.Rel, side-y.Coef)
			}
		}
	}
	return found
}

// atRest returns the value that e has while a single literal switches all its variables off.
func (p *projector) atRest(e model.Expr) (rest idle, ok bool) {
	rest.value = e.Const
	for i, t := range e.Linear {
		x, known := p.idle[t.Var]
		if !known || i > 0 && x.off != rest.off {
			return rest, false
		}
		rest = idle{x.off, rest.value + t.Coef*x.value}
	}
	return rest, len(e.Linear) > 0
}

// awake returns e less its value at rest while it is switched off: an expression that is zero then.
func awake(e model.Expr, rest idle) model.Expr { return e.Minus(rest.off.Expr().Scale(rest.value)) }

func (p *projector) require(source model.Constraint, prop model.Prop, note string) {
	p.changed = true
	p.Constraints = append(p.Constraints, model.Constraint{Prop: prop, Pos: source.Pos, Note: note})
}

func (p *projector) note(off model.Literal) string {
	return "in perspective: its variables rest while " + p.Printer().Prop(off)
}

// squares handles a sum of squares within a budget. The squares that one literal switches off get
// a variable of their own, which times the opposite literal is at least their sum.
func (p *projector) squares(source model.Constraint, cone model.Member) bool {
	budget, terms := budgetOf(cone)
	var order []model.Literal
	var others []model.Expr
	groups := map[model.Literal][]model.Expr{}
	var left model.Sum
	for _, z := range terms {
		rest, ok := p.atRest(z)
		if !ok {
			others = append(others, z)
			continue
		}
		if groups[rest.off] == nil {
			order = append(order, rest.off)
		}
		groups[rest.off] = append(groups[rest.off], awake(z, rest))
		left.Add(-rest.value*rest.value, rest.off.Expr())
	}
	if len(order) == 0 {
		return false
	}
	rotated := func(u, v model.Expr, tail []model.Expr) model.Prop {
		return model.Member{Cone: model.Cone{Kind: model.RSOCone}, Entries: append([]model.Expr{u, v.Scale(0.5)}, tail...)}
	}
	for _, off := range order {
		share := p.AddVar(model.Variable{Name: fmt.Sprintf("_share%d", len(p.Vars)), Upper: math.Inf(1), Helper: true})
		left.AddTerm(-1, share)
		p.require(source, rotated(share.Expr(), off.Not().Expr(), groups[off]), p.note(off))
	}
	left.Add(1, budget)
	if len(others) == 0 {
		p.require(source, row(left.Expr(), model.AtLeast), source.Note)
	} else {
		p.require(source, rotated(left.Expr(), model.Constant(1), others), source.Note)
	}
	return true
}

// budgetOf reads a cone as Σ terms² ≤ budget, and returns no terms if it is not of that kind.
func budgetOf(cone model.Member) (budget model.Expr, terms []model.Expr) {
	z := cone.Entries
	positive := func(e model.Expr) bool { return e.IsConstant() && e.Const > 0 }
	switch kind := cone.Cone.Kind; {
	case kind == model.SOCone && positive(z[0]):
		return model.Constant(z[0].Const * z[0].Const), z[1:]
	case kind == model.RSOCone && positive(z[1]):
		return z[0].Scale(2 * z[1].Const), z[2:]
	case kind == model.RSOCone && positive(z[0]):
		return z[1].Scale(2 * z[0].Const), z[2:]
	}
	return budget, nil
}

// triple handles an exponential or power cone in which all entries but one are constant or switched off
// by one literal. Taking away the cone's boundary point at rest, while it rests, gives the perspective.
func (p *projector) triple(source model.Constraint, cone model.Member) bool {
	if cone.Cone.Kind != model.ExpCone && cone.Cone.Kind != model.PowCone {
		return false
	}
	var point [3]float64
	var off model.Literal
	open, switched := -1, false
	for i, z := range cone.Entries {
		rest, ok := p.atRest(z)
		point[i] = rest.value
		switch {
		case z.IsConstant():
		case ok && (!switched || rest.off == off):
			off, switched = rest.off, true
		case open >= 0:
			return false
		default:
			open = i
		}
	}
	if !switched || open < 0 {
		return false
	}
	point[open] = boundary(cone.Cone, point, open)
	if math.IsNaN(point[open]) || math.IsInf(point[open], 0) || point == [3]float64{} {
		return false
	}
	cone.Entries = slices.Clone(cone.Entries)
	for i, z := range cone.Entries {
		cone.Entries[i] = awake(z, idle{off, point[i]})
	}
	p.require(source, cone, p.note(off))
	return true
}

// boundary returns the value of the open entry that puts z on the cone's boundary, or NaN unless the
// cone then asks of that entry's excess just what it asks of it beside two zeros.
func boundary(cone model.Cone, z [3]float64, open int) float64 {
	switch exponential := cone.Kind == model.ExpCone; {
	case exponential && open == 0 && z[1] > 0:
		return z[1] * math.Exp(z[2]/z[1])
	case exponential && open == 2 && z[1] > 0 && z[0] > 0:
		return z[1] * math.Log(z[0]/z[1])
	case !exponential && open < 2 && z[1-open] > 0:
		return math.Pow(math.Abs(z[2])/math.Pow(z[1-open], cone.Weights[1-open]), 1/cone.Weights[open])
	case !exponential && open == 2 && min(z[0], z[1]) == 0:
		return 0
	}
	return math.NaN()
}
