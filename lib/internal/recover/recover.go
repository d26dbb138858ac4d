// Package recover finds the disjunctions in a model that arrives flat.
//
// A choice is a set of binaries with few assignments: one binary, binaries that sum to one, or two
// that encode four cases. A constraint whose binaries all belong to one choice has a form without
// them in each case, and is equivalent to those forms together. The forms that the bounds imply are
// idle, which is what a big-M is for, and are left out. So the rewrite is exact whatever M was.
package recover

import (
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/bounds"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/model"
)

// The structure is dominant if the choices decide leastDecided of the discrete variables, and
// leastEvident of the choices are evident.
const leastDecided, leastEvident = 0.25, 0.1

// Structure is a model with its disjunctions recovered.
type Structure struct {
	// Switches, Groups and Codes count the disjunctions on one binary, on binaries that sum to
	// one, and on two binaries that encode four cases.
	Switches, Groups, Codes int
	// Hulls counts those that were written out with copies of their variables.
	Hulls int
	// Rows and Cones count the constraints that went into cases, and Kept those that also stay as they were.
	Rows, Cones, Kept int
	// Dominant is set if the disjunctions are much of the model, and not a small part of an integer program.
	Dominant bool

	source  *model.Model
	box     *bounds.Box
	choices []*choice
	// hulls are disjunctions in source already.
	hulls []*choice
}

// Find returns the structure of a model without logic, or nil if it has none that would say more
// than its rows do. Rows such as x <= u·y are their own hull.
func Find(m *model.Model) *Structure {
	s := &Structure{source: m, box: statedBounds(m)}
	s.foldHulls()
	if !s.findBigMs() || len(s.choices)+len(s.hulls) == 0 {
		return nil
	}
	s.count()
	return s
}

// findBigMs finds the choices that tell. It reports whether the model may have a point.
func (s *Structure) findBigMs() bool {
	m, box := s.source, s.box
	if !slices.ContainsFunc(m.Constraints, func(c model.Constraint) bool { return mayBeGuarded(m, box, c) }) {
		return true
	}
	conic := conicPart(m)
	if !s.tighten(conic) {
		return false
	}
	s.choices = s.findChoices(s.findGuarded())
	if len(s.choices) == 0 {
		return true
	}
	for _, c := range s.choices {
		c.split(box)
	}
	if !s.tighten(s.skeleton(conic)) {
		return false
	}
	s.findLocals()
	for _, c := range s.choices {
		c.dropIdle(box)
	}
	s.choices = slices.DeleteFunc(s.choices, func(c *choice) bool { return !c.tells() || c.isMade(box) })
	return true
}

// statedBounds returns the declared bounds with those that rows of one variable state.
func statedBounds(m *model.Model) *bounds.Box {
	box := bounds.Of(m)
	for _, c := range m.Constraints {
		for _, side := range boundSides(c) {
			box.Narrow(side)
		}
	}
	return box
}

// boundSides returns the expressions that a row of one variable keeps at most zero, and nothing for another constraint.
func boundSides(c model.Constraint) []model.Expr {
	row, isRow := c.Prop.(model.Compare)
	if !isRow || len(row.Left.Linear)+len(row.Right.Linear) != 1 || !row.Left.IsAffine() || !row.Right.IsAffine() {
		return nil
	}
	if row.Rel == model.Equal {
		return []model.Expr{row.Left.Minus(row.Right), row.Right.Minus(row.Left)}
	}
	return []model.Expr{excess(row)}
}

// conicPart returns the relaxation of m that has only its linear rows and its cones.
func conicPart(m *model.Model) *model.Model {
	part := &model.Model{Vars: m.Vars}
	for _, c := range m.Constraints {
		switch p := c.Prop.(type) {
		case model.Compare:
			if e := p.Left.Minus(p.Right); e.IsAffine() {
				part.Require("", comparison(e, p.Rel))
			}
		case model.Member:
			if reform.IsConic(p) {
				part.Require("", p)
			}
		}
	}
	return part
}

// skeleton adds the linear and conic forms of the cases to the conic part. A bound that holds
// in every case may have gone into the size of an M.
func (s *Structure) skeleton(conic *model.Model) *model.Model {
	out := &model.Model{Vars: slices.Clip(conic.Vars), Block: conic.Block}
	for _, c := range s.choices {
		d := &model.Disjunction{}
		for k := range c.cases {
			one := &model.Case{Indicator: out.NewBool("")}
			for _, g := range c.guarded {
				if form := g.forms[k]; form != nil && form[0].IsAffine() {
					one.Require("", g.prop(form))
				}
			}
			d.Cases = append(d.Cases, one)
		}
		out.Disjunctions = append(out.Disjunctions, d)
	}
	return out
}

// tighten narrows the box by propagation through a conic relaxation, and reports whether a point may be left.
func (s *Structure) tighten(relaxed *model.Model) bool {
	lower, upper := make([]float64, len(relaxed.Vars)), slices.Repeat([]float64{1}, len(relaxed.Vars))
	for i, r := range s.box.Vars {
		lower[i], upper[i] = r.Lo, r.Hi
	}
	if !reform.Propagate(relaxed, lower, upper) {
		return false
	}
	for i := range s.box.Vars {
		s.box.Vars[i].Lo, s.box.Vars[i].Hi = lower[i], upper[i]
	}
	s.box.Forget()
	return true
}

func isBinary(m *model.Model, box *bounds.Box, v model.Var) bool {
	return m.Vars[v].Discrete() && box.Vars[v].Lo > -1 && box.Vars[v].Hi < 2
}

func (s *Structure) count() {
	decided, evident, discrete := 0, len(s.hulls), 0
	for _, c := range s.hulls {
		decided += len(c.binaries)
	}
	for _, c := range s.choices {
		switch c.kind {
		case switchKind:
			s.Switches++
		case groupKind:
			s.Groups++
		case codeKind:
			s.Codes++
		}
		// A code has two binaries to branch on as it is, and four more as a disjunction. That does not pay.
		if c.kind != codeKind {
			decided += len(c.binaries)
		}
		if c.isEvident() {
			evident++
		}
		for _, g := range c.guarded {
			if g.cone == nil {
				s.Rows++
			} else {
				s.Cones++
			}
			if g.stays {
				s.Kept++
			}
		}
	}
	for i := range s.source.Vars {
		if s.source.Vars[i].Discrete() && s.box.Vars[i].Width() > 0 {
			discrete++
		}
	}
	s.Dominant = float64(decided) >= leastDecided*float64(discrete) && float64(evident) >= leastEvident*float64(len(s.choices))
}
