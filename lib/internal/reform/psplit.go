package reform

import (
	"fmt"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lib/model"
)

const defaultParts = 2

// split prepares the P-split form of Kronqvist, Misener and Tsay (2021) for the disjunctions
// that ask for it. A disjunction's variables are dealt into groups; a row or a sum of squares
// gets one new variable for its part in each group, defined outside the disjunction; and the
// hull then copies these few variables instead of all. Other constraints enter the hull as they are.
func (f *flattener) split() {
	s := splitter{flattener: f, known: map[uint64][]splitPart{}}
	for _, d := range f.Disjunctions {
		s.disjunction(d, f.Method)
	}
}

type splitter struct {
	*flattener
	// known holds the parts made so far by their hash, so that cases share equal ones.
	known map[uint64][]splitPart
	made  int
	// vars are those of the disjunction in hand.
	vars varSet
}

// splitPart is a variable that equals an affine expression, or is at least a sum of squares.
type splitPart struct {
	of      []model.Expr
	squares bool
	v       model.Var
}

func (s *splitter) disjunction(d *model.Disjunction, inherited Method) {
	method := s.methodOf(d, inherited)
	if method == Split {
		s.vars = usedBy(d.Cases...)
		for _, c := range d.Cases {
			c.Constraints = slices.Clone(c.Constraints)
			for i := range c.Constraints {
				s.constraint(&c.Constraints[i])
			}
		}
	}
	for _, c := range d.Cases {
		for _, inner := range c.Disjunctions {
			s.disjunction(inner, method)
		}
	}
}

// group returns the group of a variable, or −1 for a local variable.
func (s *splitter) group(v model.Var) int {
	at, found := slices.BinarySearch(s.vars, v)
	if !found {
		return -1
	}
	return at * s.groups() / len(s.vars)
}

func (s *splitter) groups() int {
	if s.Parts <= 0 {
		return min(defaultParts, len(s.vars))
	}
	return min(s.Parts, len(s.vars))
}

func (s *splitter) constraint(c *model.Constraint) {
	switch p := c.Prop.(type) {
	case model.Compare:
		c.Prop = row(s.linear(excess(p), c.Pos), p.Rel)
	case model.Member:
		if squares, most, ok := asSumOfSquares(p); ok {
			if total, ok := s.squares(squares, c.Pos); ok {
				c.Prop = row(total.Minus(s.linear(most, c.Pos)), model.AtMost)
			}
		}
	}
}

// asSumOfSquares recognises a cone that says ‖squares‖² ≤ most with an affine right side.
func asSumOfSquares(m model.Member) (squares []model.Expr, most model.Expr, ok bool) {
	z := m.Entries
	switch {
	case m.Cone.Kind == model.SOCone && z[0].IsConstant() && z[0].Const >= 0:
		return z[1:], model.Constant(z[0].Const * z[0].Const), true
	case m.Cone.Kind == model.RSOCone && z[0].IsConstant() && z[0].Const > 0:
		return z[2:], z[1].Scale(2 * z[0].Const), true
	case m.Cone.Kind == model.RSOCone && z[1].IsConstant() && z[1].Const > 0:
		return z[2:], z[0].Scale(2 * z[1].Const), true
	}
	return nil, model.Expr{}, false
}

func (s *splitter) linear(e model.Expr, at model.Pos) model.Expr {
	var total model.Sum
	total.AddConstant(e.Const)
	groups := make([][]model.Term, s.groups())
	for _, t := range e.Linear {
		if g := s.group(t.Var); g >= 0 {
			groups[g] = append(groups[g], t)
		} else {
			total.AddTerm(t.Coef, t.Var)
		}
	}
	for _, terms := range groups {
		part := model.Expr{Linear: terms}
		reach := rangeOf(part, s.of)
		if len(terms) < 2 || math.IsInf(reach.Hi-reach.Lo, 0) {
			total.Add(1, part)
			continue
		}
		// With its sign taken out, a part is shared by cases that face opposite ways.
		sign := math.Copysign(1, terms[0].Coef)
		total.AddTerm(sign, s.part([]model.Expr{part.Scale(sign)}, false, reach.Scale(sign), at))
	}
	return total.Expr()
}

// squares returns a sum of new variables that is at least ‖entries‖², unless an entry holds
// a local variable or has no bound.
func (s *splitter) squares(entries []model.Expr, at model.Pos) (model.Expr, bool) {
	var total model.Sum
	groups := make([][]model.Expr, s.groups())
	for _, e := range entries {
		if slices.ContainsFunc(e.Linear, func(t model.Term) bool { return s.group(t.Var) < 0 }) ||
			math.IsInf(rangeOf(e, s.of).Size(), 0) {
			return model.Expr{}, false
		}
		if e.IsConstant() {
			total.AddConstant(e.Const * e.Const)
		} else {
			g := s.group(e.Linear[0].Var)
			groups[g] = append(groups[g], e)
		}
	}
	for _, group := range groups {
		if z := ranges(group, s.of); len(z) > 0 {
			total.AddTerm(1, s.part(group, true, interval.Of(sumOfSquares(z, span.Least), sumOfSquares(z, span.Size)), at))
		}
	}
	return total.Expr(), true
}

func (s *splitter) part(of []model.Expr, squares bool, reach span, at model.Pos) model.Var {
	key := hash(of...)
	for _, p := range s.known[key] {
		if p.squares == squares && slices.EqualFunc(p.of, of, sameAffine) {
			return p.v
		}
	}
	s.made++
	v := s.addVar(model.Variable{Name: fmt.Sprintf("part[%d]", s.made), Lower: reach.Lo, Upper: reach.Hi, Pos: at})
	s.known[key] = append(s.known[key], splitPart{of, squares, v})
	var definition model.Prop = row(v.Expr().Minus(of[0]), model.Equal)
	if squares {
		definition = model.Member{Cone: model.Cone{Kind: model.RSOCone}, Entries: append([]model.Expr{v.Expr(), model.Constant(0.5)}, of...)}
	}
	s.add(definition, model.Constraint{Pos: at}, func() string { return fmt.Sprintf("one group's part of line %d", at.Line) })
	return v
}
