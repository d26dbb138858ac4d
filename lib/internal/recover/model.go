package recover

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lib/internal/bounds"
	"github.com/conic-gdp/gdp/lib/model"
)

// Model returns the model with its disjunctions. Its first variables are the source's, and it has the
// same points in those, up to Rest. The binaries themselves are the indicators, except in a code.
func (s *Structure) Model() *model.Model { return s.build(false) }

// Declared is Model with indicators that belong to the disjunctions, as those of a script do, and rows
// that tie the binaries to them.
func (s *Structure) Declared() *model.Model { return s.build(true) }

func (s *Structure) build(declared bool) *model.Model {
	m := s.source
	out := &model.Model{Vars: slices.Clone(m.Vars), Objective: m.Objective}
	out.Disjunctions, out.Conditionals = slices.Clip(m.Disjunctions), m.Conditionals
	replaced := make([]bool, len(m.Constraints))
	for _, c := range s.choices {
		if c.kind == groupKind {
			replaced[c.sum] = true
		}
		for _, g := range c.guarded {
			replaced[g.at] = !g.stays
			// The bounds that made a form idle may have followed from the rows that go.
			s.declareBounds(out, g.subjects)
		}
		s.declareBounds(out, c.binaries)
		for _, k := range c.locals {
			for _, at := range k.own {
				replaced[at] = true
			}
		}
	}
	box := bounds.Of(out)
	for at, c := range m.Constraints {
		if !replaced[at] && !isStated(c, box) {
			out.Constraints = append(out.Constraints, c)
		}
	}
	for i, c := range s.choices {
		d := &model.Disjunction{Name: fmt.Sprintf("choice_%d", i+1), Pos: m.Constraints[c.guarded[0].at].Pos}
		for k := range c.cases {
			d.Cases = append(d.Cases, &model.Case{Name: c.caseName(k), Pos: d.Pos, Block: s.block(c, k)})
		}
		for _, k := range c.locals {
			k.moveInto(d.Cases[k.home], m, out)
		}
		if declared || c.kind == codeKind {
			c.addIndicators(out, d, !declared)
		} else {
			c.useBinaries(d)
		}
		out.Disjunctions = append(out.Disjunctions, d)
	}
	return out
}

// isStated reports whether a constraint is a row of one variable that the box implies.
func isStated(c model.Constraint, box *bounds.Box) bool {
	sides := boundSides(c)
	return sides != nil && !slices.ContainsFunc(sides, func(e model.Expr) bool { return box.Range(e).Hi > noise*math.Abs(e.Const) })
}

func (s *Structure) declareBounds(m *model.Model, vars []model.Var) {
	for _, v := range vars {
		r := s.box.Vars[v]
		if m.Vars[v].Discrete() {
			r = r.Whole(model.Tolerance)
		}
		m.Vars[v].Lower, m.Vars[v].Upper = r.Lo, r.Hi
	}
}

func (c *choice) caseName(k int) string {
	switch c.kind {
	case switchKind:
		return [...]string{"on", "off"}[k]
	case codeKind:
		return [...]string{"neither", "first", "second", "both"}[k]
	}
	return fmt.Sprintf("case_%d", k+1)
}

func (c *choice) useBinaries(d *model.Disjunction) {
	for k, ones := range c.cases {
		if len(ones) == 0 {
			d.Cases[k].Indicator = model.Literal{Var: c.binaries[0], Negated: true}
		} else {
			d.Cases[k].Indicator = model.Literal{Var: ones[0]}
		}
	}
}

// addIndicators gives each case a new Boolean, and makes each binary the sum of those under which it is 1.
func (c *choice) addIndicators(m *model.Model, d *model.Disjunction, helpers bool) {
	for _, one := range d.Cases {
		flag := model.Bool(d.Name + "." + one.Name)
		flag.Helper, flag.Pos = helpers, d.Pos
		one.Indicator = model.Literal{Var: m.AddVar(flag)}
	}
	for _, y := range c.binaries {
		var chosen model.Sum
		for k, ones := range c.cases {
			if slices.Contains(ones, y) {
				chosen.AddTerm(1, d.Cases[k].Indicator.Var)
			}
		}
		m.Constraints = append(m.Constraints, model.Constraint{Prop: y.Expr().Equals(chosen.Expr()), Pos: d.Pos})
	}
}

// block returns the constraints of one case. Rows that face each other, or a variable's bound, make an equation.
func (s *Structure) block(c *choice, k int) (b model.Block) {
	// unmatched holds the positions of the linear inequalities, by their first variable.
	unmatched := map[model.Var][]int{}
	for _, g := range c.guarded {
		f := g.forms[k]
		if f == nil {
			continue
		}
		f = enlarged(f)
		made := model.Constraint{Prop: g.prop(f), Pos: s.source.Constraints[g.at].Pos}
		if g.cone == nil && f[0].IsAffine() {
			row := s.simplified(f[0])
			first := row.Left.Linear[0].Var
			faces := func(at int) bool { return face(b.Constraints[at].Prop.(model.Compare), row) }
			if i := slices.IndexFunc(unmatched[first], faces); i >= 0 {
				row.Rel = model.Equal
				b.Constraints[unmatched[first][i]].Prop = row
				continue
			}
			made.Prop, unmatched[first] = row, append(unmatched[first], len(b.Constraints))
		}
		b.Constraints = append(b.Constraints, made)
	}
	return b
}

// enlarged scales up a form whose coefficients are all small. The tolerance would otherwise be wide on it.
func enlarged(f form) form {
	const small = 0.5
	largest := 0.0
	for _, e := range f {
		for _, t := range e.Linear {
			largest = max(largest, math.Abs(t.Coef))
		}
	}
	if largest >= small || !f[0].IsAffine() {
		return f
	}
	scaled := make(form, len(f))
	for i, e := range f {
		scaled[i] = e.Scale(1 / largest)
	}
	return scaled
}

// simplified writes e ≤ 0 as a row, and as a bound or a value if it has one variable.
func (s *Structure) simplified(e model.Expr) model.Compare {
	if len(e.Linear) > 1 {
		return comparison(e, model.AtMost)
	}
	t := e.Linear[0]
	value, rel, opposite := 0-e.Const/t.Coef, model.AtMost, s.box.Vars[t.Var].Lo
	if t.Coef < 0 {
		rel, opposite = model.AtLeast, s.box.Vars[t.Var].Hi
	}
	if isClose(value, opposite) {
		value, rel = opposite, model.Equal
	}
	return model.Compare{Left: t.Var.Expr(), Rel: rel, Right: model.Constant(value)}
}

func isClose(a, b float64) bool { return math.Abs(a-b) <= noise*min(math.Abs(a), math.Abs(b)) }

// face reports whether two linear inequalities are the halves of one equation, at any scales.
func face(a, b model.Compare) bool {
	ratio := a.Left.Linear[0].Coef / b.Left.Linear[0].Coef
	if a.Rel == model.Equal || b.Rel == model.Equal || (ratio < 0) != (a.Rel == b.Rel) {
		return false
	}
	return isClose(a.Right.Const, ratio*b.Right.Const) &&
		slices.EqualFunc(a.Left.Linear, b.Left.Linear, func(p, q model.Term) bool { return p.Var == q.Var && isClose(p.Coef, ratio*q.Coef) })
}

// Describe says in a few lines what was found.
func (s *Structure) Describe() []string {
	var kinds, parts []string
	add := func(list *[]string, n int, one, several string) {
		if n == 1 {
			*list = append(*list, "1 "+one)
		} else if n > 1 {
			*list = append(*list, fmt.Sprintf("%d %s", n, several))
		}
	}
	add(&kinds, s.Groups, "disjunction whose binaries sum to one", "disjunctions whose binaries sum to one")
	add(&kinds, s.Switches, "switch on one binary", "switches on one binary each")
	add(&kinds, s.Codes, "disjunction encoded in two binaries", "disjunctions encoded in two binaries each")
	add(&kinds, s.Hulls, "hull written out", "hulls written out")
	add(&parts, s.Rows, "row", "rows")
	add(&parts, s.Cones, "cone", "cones")
	moved := "the cases take in " + strings.Join(parts, " and ")
	if s.Kept > 0 {
		moved += fmt.Sprintf(", of which %d may bind in other cases and so are kept as written too", s.Kept)
	}
	return []string{strings.Join(kinds, ", "), moved}
}
