// Package relax finds the cuts that relax the definitions of a factorable problem on a box.
//
// They are tangents, secants and McCormick planes, the hull of a maximum, products of bounds with
// rows, eigenvector cuts, odd cycles of products, and cuts between functions of one variable. A cut holds on the box that it
// was made for and on every box within that.
package relax

import (
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/mip"
)

type span = interval.Interval

// Model says which definitions are relaxed, and on which sides.
type Model struct {
	*nonlinear.Problem
	// Needed gives the sides on which each variable's definition must come to hold by cuts.
	Needed nonlinear.Sides
	// Used marks the variables that the linear program knows.
	Used []bool
	// Splittable lists the variables on whose ranges the relaxation depends.
	Splittable []int32

	// core holds the rows that never leave the linear program.
	core   []conic.Row
	curves []curve
	products
	joints
	cycles
	minors   []mean
	weighted []weighted
}

// curve is a definition with the sides on which it gives cuts.
type curve struct {
	*nonlinear.Def
	sides nonlinear.Side
	when  nonlinear.Case
}

// NewModel prepares the relaxations of a problem within a box that intervals have narrowed.
func NewModel(p *mip.Problem, box []span) *Model {
	m := &Model{Problem: &p.Terms.Problem, Needed: slices.Clone(p.Terms.Needed), core: p.Rows}
	m.markUsed(p)
	for i := range m.Defs {
		m.take(&m.Defs[i], box)
	}
	slices.Sort(m.Splittable)
	m.Splittable = slices.Compact(m.Splittable)
	m.findJoints(box)
	m.findProducts()
	m.findCycles()
	m.findMinors()
	m.findWeighted()
	return m
}

func (m *Model) markUsed(p *mip.Problem) {
	m.Used = slices.Repeat([]bool{true}, len(m.Vars))
	for _, d := range m.Defs {
		m.Used[d.Var] = m.Needed[d.Var] != 0
	}
	markCones := func(cones []conic.Cone) {
		for _, c := range cones {
			for _, e := range c.Entries {
				for _, t := range e.Terms {
					m.Used[t.Var] = true
				}
			}
		}
	}
	markCones(p.Cones)
	for _, c := range p.Cases {
		markCones(c.Cones)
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
		// Its row is among the core.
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
