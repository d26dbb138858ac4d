package signomial

import (
	"math"

	"github.com/conic-gdp/gdp/lib/model"
)

// restriction is a convex model around a centre. The terms that its rows subtract are replaced by
// tangents, which are smaller, so a point that needs no slack is feasible for the program.
type restriction struct {
	form
	centre []float64
	// unit is the size of the cost at the centre. The model's objective is in that unit.
	unit   float64
	weight func(*row) float64
	cost   model.Sum
	// slacks holds, for each row, a variable for each of its sides.
	slacks map[*row][]model.Var
}

// restrict builds the restriction within a radius of the centre's logarithms. Unless the choices
// are free, the cases and the integers stay as they are at the centre.
func (p *Program) restrict(centre []float64, radius float64, weight func(*row) float64, free bool) *restriction {
	r := &restriction{form: p.newForm(), centre: centre, weight: weight, slacks: map[*row][]model.Var{}}
	for i := range p.vars {
		switch v := &r.out.Vars[i]; {
		case p.logged[i]:
			v.Lower = max(v.Lower, centre[i]-radius)
			v.Upper = min(v.Upper, centre[i]+radius)
		case v.Discrete() && !free:
			v.Kind, v.Lower, v.Upper = model.Continuous, centre[i], centre[i]
		}
	}
	cost, _ := variablePart(p.cost)
	r.unit = sizeOf(cost, centre)
	r.cost.Add(1, r.convexified(cost, r.unit))
	if free {
		r.block(&p.root)
	} else {
		p.eachInForce(&p.root, centre, r.add)
	}
	r.out.Objective = model.Objective{Expr: r.cost.Expr()}
	return r
}

// sizeOf returns the magnitude of a sum's parts at y. A plain variable counts as 1 at least, since
// unlike a monomial it may be zero at y and far from that at the next point.
func sizeOf(s sum, y []float64) float64 {
	_, size := s.measure(y)
	for _, t := range s.plain.Linear {
		size = max(size, math.Abs(t.Coef))
	}
	if size == 0 {
		return 1
	}
	return size
}

// eachInForce visits the rows outside the cases and in those that are chosen at y.
func (p *Program) eachInForce(b *block, y []float64, visit func(*row)) {
	for _, r := range b.rows {
		visit(r)
	}
	for _, c := range b.choices {
		for i, inner := range c.blocks {
			if c.Cases[i].Indicator.True(y) {
				p.eachInForce(inner, y, visit)
			}
		}
	}
}

func (r *restriction) block(b *block) {
	for _, row := range b.rows {
		r.add(row)
	}
	r.disjunctions(b, r.block)
}

func (r *restriction) add(row *row) {
	for _, s := range row.sides() {
		plus, minus := s.parts()
		switch rest, constant := variablePart(s); {
		case len(rest.terms) == 0:
			r.row(rest.plain.Plus(model.Constant(constant)), model.AtMost, "")
		case !s.isPure():
			r.row(r.convexified(s, sizeOf(s, r.centre)).Minus(r.slack(row)), model.AtMost, "")
		case len(minus) == 0:
			r.never()
		case len(plus) > 0:
			r.below(plus, condensed(minus, r.centre).Plus(r.slack(row)), "")
		}
	}
}

func (r *restriction) slack(row *row) model.Expr {
	v := r.out.AddVar(model.Variable{Upper: math.Inf(1)})
	r.slacks[row] = append(r.slacks[row], v)
	r.cost.AddTerm(r.weight(row), v)
	return v.Expr()
}

// convexified returns s/unit with a cone for each term added and a tangent for each subtracted.
func (r *restriction) convexified(s sum, unit float64) model.Expr {
	var total model.Sum
	total.Add(1/unit, s.plain)
	for _, t := range s.terms {
		share, move := t.value(r.centre)/unit, t.powers.Minus(model.Constant(t.powers.Value(r.centre)))
		if t.coef < 0 || move.IsConstant() {
			total.Add(share, move.Plus(model.Constant(1)))
			continue
		}
		w := r.helper("term")
		r.above(w, t.log().Minus(model.Constant(math.Log(unit))), "")
		total.AddTerm(1, w)
	}
	return total.Expr()
}

// condensed returns the tangent at y of the logarithm of the terms' total magnitude. It is the
// logarithm of the monomial that touches the sum from below, by the inequality of the means.
func condensed(terms []term, y []float64) model.Expr {
	total := logTotal(terms, y)
	var tangent model.Sum
	for _, t := range terms {
		tangent.Add(math.Exp(t.log().Value(y)-total), t.powers)
	}
	slopes := tangent.Expr()
	return slopes.Plus(model.Constant(total - slopes.Value(y)))
}

// missAt returns by how much a row fails at y, in the measure of its slack.
func (r *row) missAt(y []float64) float64 {
	var excess float64
	if plus, minus := r.parts(); r.isPure() && len(plus) > 0 && len(minus) > 0 {
		excess = logTotal(plus, y) - logTotal(minus, y)
	} else {
		value, _ := r.measure(y)
		excess = value / sizeOf(r.sum, y)
	}
	if excess > 0 && r.atMost || excess < 0 && r.atLeast {
		return math.Abs(excess)
	}
	return 0
}
