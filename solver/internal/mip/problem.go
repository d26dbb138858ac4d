package mip

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/outer"
)

// Problem is everything that the worker can be asked, in numbers: rows, cones, integers, the cases
// of choices, and nonlinear definitions.
type Problem struct {
	// Problem has no Choices and no Quadratic.
	conic.Problem
	// Cases bind only while their indicators are true. None is nested, and each cone has three
	// short entries or is PSD. Which may be chosen together is said by rows.
	Cases []conic.Case
	// Terms is nil for a problem that is convex but for its integers and cases.
	Terms *Terms
}

// Terms are the nonlinear definitions of a Problem, over its variables.
type Terms struct {
	// Problem has the definitions, and those of the exact rows that only serve to narrow ranges.
	nonlinear.Problem
	// Needed gives the sides on which each variable's definition must come to hold.
	Needed nonlinear.Sides
	// Wanted lists more variables whose ranges matter, and which the presolve must therefore keep.
	Wanted []int32
}

// FromConic returns p with its choices written as cases and rows.
func FromConic(p *conic.Problem) *Problem {
	q := &Problem{Problem: *p}
	q.Vars, q.Rows, q.Choices = slices.Clip(p.Vars), slices.Clip(p.Rows), nil
	q.addChoices(p.Choices, conic.Affine{Const: 1})
	return q
}

// addChoices adds choices of which as many cases are chosen as the parent says: one or none.
func (p *Problem) addChoices(choices []conic.Choice, parent conic.Affine) {
	for _, choice := range choices {
		count, side := map[int32]float64{}, parent.Const
		for _, t := range parent.Terms {
			count[t.Var] -= t.Coef
		}
		for k, c := range choice.Cases {
			y, guard := truth(c.Indicator), c.Indicator
			if k == 1 && len(choice.Cases) == 2 && parent.Terms == nil {
				// One variable then guards both cases, and the presolve removes the other.
				guard = choice.Cases[0].Indicator
				guard.Negated = !guard.Negated
			}
			count[c.Indicator.Var] += y.Terms[0].Coef
			side -= y.Const
			p.AddCase(guard, c.Rows, c.Cones)
			p.addChoices(c.Choices, y)
		}
		var terms []conic.Term
		for j, coef := range count {
			terms = append(terms, conic.Term{Var: j, Coef: coef})
		}
		p.Rows = append(p.Rows, conic.Row{Terms: sorted(terms), Lower: side, Upper: side})
	}
}

// truth is 1 while a literal is true, and otherwise 0.
func truth(l conic.Literal) conic.Affine {
	if l.Negated {
		return conic.Affine{Const: 1, Terms: []conic.Term{{Var: l.Var, Coef: -1}}}
	}
	return conic.Affine{Terms: []conic.Term{{Var: l.Var, Coef: 1}}}
}

func sorted(terms []conic.Term) []conic.Term {
	slices.SortFunc(terms, func(a, b conic.Term) int { return int(a.Var - b.Var) })
	return terms
}

// AddCase adds a case, with its cones lifted. That may add variables.
func (p *Problem) AddCase(indicator conic.Literal, rows []conic.Row, cones []conic.Cone) {
	made := conic.Case{Indicator: indicator, Rows: slices.Clip(rows)}
	if len(cones) > 0 {
		// The lifting may move bounds, which must become rows of the case, so it is shown none.
		free := conic.Variable{Lower: math.Inf(-1), Upper: math.Inf(1)}
		known := len(p.Vars)
		lifted := outer.Lift(&conic.Problem{Vars: slices.Repeat([]conic.Variable{free}, known), Cones: cones})
		for j, v := range lifted.Vars[:known] {
			if v != free {
				made.Rows = append(made.Rows, conic.Row{Terms: []conic.Term{{Var: int32(j), Coef: 1}}, Lower: v.Lower, Upper: v.Upper})
			}
		}
		p.Vars = append(p.Vars, lifted.Vars[known:]...)
		made.Rows, made.Cones = append(made.Rows, lifted.Rows...), lifted.Cones
	}
	if len(made.Rows)+len(made.Cones) > 0 {
		p.Cases = append(p.Cases, made)
	}
}

// Cost is the objective at x.
func Cost(p *conic.Problem, x []float64) float64 {
	sum := p.Offset
	for j, v := range p.Vars {
		sum += v.Cost * x[j]
	}
	return sum
}

// Chosen reports whether a point chooses a case, or comes nearer to that than not.
func Chosen(c *conic.Case, x []float64) bool {
	return (x[c.Indicator.Var] > 0.5) != c.Indicator.Negated
}

// RowViolation is the most by which x misses a row, relative to the largest of 1 and the row's terms.
func RowViolation(rows []conic.Row, x []float64) float64 {
	worst := 0.0
	for _, row := range rows {
		sum, scale := 0.0, 1.0
		for _, t := range row.Terms {
			part := t.Coef * x[t.Var]
			sum += part
			if size := math.Abs(part); size > scale {
				scale = size
			}
		}
		if !(row.Lower <= sum && sum <= row.Upper) {
			worst = max(worst, max(row.Lower-sum, sum-row.Upper)/scale)
		}
	}
	return worst
}

// linearViolation is RowViolation for the bounds and rows of a problem.
func linearViolation(p *conic.Problem, x []float64) float64 {
	worst := RowViolation(p.Rows, x)
	for j, v := range p.Vars {
		if !(v.Lower <= x[j] && x[j] <= v.Upper) {
			worst = max(worst, max(v.Lower-x[j], x[j]-v.Upper)/max(1, math.Abs(x[j])))
		}
	}
	return worst
}
