// Package relax keeps the linear relaxation of a factorable problem on a box that changes.
//
// The rows that always hold stay in a warm dual simplex. Everything else is a cut that enters when
// the optimum violates it and leaves when it has been idle: tangents, secants and McCormick planes,
// the hull of a maximum, products of bounds with rows, eigenvector cuts, cuts between functions of
// one variable, tangents of cones, and the rows of cases. A cut holds on the box that it was made for and on every box within that.
package relax

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/outer"
)

type span = interval.Interval

// Model is what all relaxations of one problem share. It is never changed.
type Model struct {
	*nonlinear.Problem
	// Needed gives the sides on which each variable's definition must come to hold.
	Needed nonlinear.Sides
	// Used marks the variables that the linear program knows.
	Used []bool
	// Splittable lists the variables on whose ranges the relaxation depends.
	Splittable []int32

	first []span
	// core holds the rows that never leave: those of the problem, and from given on the sums that are arguments.
	core  []conic.Row
	given int
	// conditional lists the rows that belong to cases.
	conditional []nonlinear.Row
	curves      []curve
	cones       []coneGroup
	products
	joints
}

// curve is a definition with the sides on which it gives cuts.
type curve struct {
	*nonlinear.Def
	sides nonlinear.Side
	when  nonlinear.Case
}

type coneGroup struct {
	problem *conic.Problem
	when    nonlinear.Case
}

// Lift returns p with its cones broken into those of three entries, which need far fewer cuts.
func Lift(p *nonlinear.Problem) *nonlinear.Problem {
	out := *p
	out.Vars, out.Rows, out.Cones = slices.Clip(p.Vars), slices.Clip(p.Rows), nil
	for _, group := range conesByCase(p) {
		free := conic.Variable{Lower: math.Inf(-1), Upper: math.Inf(1)}
		group.problem.Vars = slices.Repeat([]conic.Variable{free}, len(out.Vars))
		lifted := outer.Lift(group.problem)
		for j, v := range lifted.Vars {
			if j >= len(out.Vars) {
				out.Vars = append(out.Vars, nonlinear.Variable{Interval: span{Lo: v.Lower, Hi: v.Upper}})
			} else if v != free {
				lifted.Rows = append(lifted.Rows, conic.Row{Terms: []conic.Term{{Var: int32(j), Coef: 1}}, Lower: v.Lower, Upper: v.Upper})
			}
		}
		for _, r := range lifted.Rows {
			out.Rows = append(out.Rows, nonlinear.Row{Row: r, When: group.when, Outer: true})
		}
		for _, c := range lifted.Cones {
			out.Cones = append(out.Cones, nonlinear.Cone{Cone: c, When: group.when})
		}
	}
	return &out
}

func conesByCase(p *nonlinear.Problem) []coneGroup {
	var groups []coneGroup
	for _, c := range p.Cones {
		if len(groups) == 0 || groups[len(groups)-1].when != c.When {
			groups = append(groups, coneGroup{new(conic.Problem), c.When})
		}
		last := groups[len(groups)-1].problem
		last.Cones = append(last.Cones, c.Cone)
	}
	return groups
}

// NewModel prepares the relaxations of a lifted problem within a box that intervals have narrowed.
func NewModel(p *nonlinear.Problem, box []span) *Model {
	m := &Model{Problem: p, Needed: p.Sides(box), first: slices.Clone(box), cones: conesByCase(p)}
	m.markUsed()
	for _, r := range p.Rows {
		switch {
		case !r.Outer || r.Lower == math.Inf(-1) && r.Upper == math.Inf(1):
		case r.When != nonlinear.Always:
			m.conditional = append(m.conditional, r)
		case len(r.Terms) > 1:
			// The box already says what a shorter row does.
			m.core = append(m.core, r.Row)
		}
	}
	m.given = len(m.core)
	for _, group := range m.cones {
		if group.when == nonlinear.Always {
			group.problem.Rows = m.core[:m.given]
		}
		group.problem.Vars = m.columns()
	}
	for i := range p.Defs {
		m.take(&p.Defs[i], box)
	}
	slices.Sort(m.Splittable)
	m.Splittable = slices.Compact(m.Splittable)
	m.findJoints()
	m.findProducts()
	return m
}

func (m *Model) markUsed() {
	m.Used = slices.Repeat([]bool{true}, len(m.Vars))
	for _, d := range m.Defs {
		m.Used[d.Var] = m.Needed[d.Var] != 0
	}
	for _, c := range m.Cones {
		for _, e := range c.Entries {
			for _, t := range e.Terms {
				m.Used[t.Var] = true
			}
		}
	}
	for j, v := range m.Vars {
		m.Needed[j] &^= v.Covered
	}
}

func (m *Model) take(d *nonlinear.Def, box []span) {
	sides, when := m.Needed[d.Var], m.Vars[d.Var].Owner
	switch {
	case sides == 0:
	case d.Op == nonlinear.Linear && when == nonlinear.Always:
		terms := append(slices.Clip(d.Sum.Terms), conic.Term{Var: d.Var, Coef: -1})
		m.core = append(m.core, conic.Row{Terms: terms, Lower: -d.Sum.Const, Upper: -d.Sum.Const})
	default:
		if sides&^d.Convex(box) != 0 {
			d.EachArg(func(v int32) { m.Splittable = append(m.Splittable, v) })
		}
		if d.Picks != nil {
			sides = nonlinear.Both
		}
		m.curves = append(m.curves, curve{d, sides, when})
	}
}

// columns returns the variables of the linear program on the first box.
func (m *Model) columns() []conic.Variable {
	vars := make([]conic.Variable, len(m.Vars))
	for j, r := range m.first {
		if m.Used[j] {
			vars[j].Lower, vars[j].Upper = limits(r)
		}
	}
	for _, t := range m.OuterCost.Terms {
		vars[t.Var].Cost = t.Coef
	}
	return vars
}

// limits drops the ends that are too far out for the simplex method.
func limits(r span) (lower, upper float64) {
	lower, upper = min(r.Lo, 100*nonlinear.Reach), max(r.Hi, -100*nonlinear.Reach)
	if lower < -nonlinear.Reach && !(upper < 1e-3*lower) {
		lower = math.Inf(-1)
	}
	if upper > nonlinear.Reach && !(lower > 1e-3*upper) {
		upper = math.Inf(1)
	}
	return lower, upper
}
