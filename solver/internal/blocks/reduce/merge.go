package reduce

import (
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Merge returns the same problem with the choices that it states piecemeal made whole. Where a
// row makes exactly one of some 0/1 variables true, and conditions hang on several of them, the
// row becomes a choice whose cases take over those conditions.
func Merge(p *conic.Problem) *conic.Problem {
	// conditions lists, by variable, the choices that only say what holds while it is 1.
	conditions := map[int32][]int{}
	for i, choice := range p.Choices {
		if c := onlyIfTrue(choice); c != nil {
			conditions[c.Indicator.Var] = append(conditions[c.Indicator.Var], i)
		}
	}
	if len(conditions) < 2 {
		return p
	}
	q, taken := *p, make([]bool, len(p.Choices))
	q.Rows, q.Choices = nil, nil
	for _, row := range p.Rows {
		if !exactlyOne(p, row) || countFunc(row.Terms, func(t conic.Term) bool { return conditions[t.Var] != nil }) < 2 {
			q.Rows = append(q.Rows, row)
			continue
		}
		var choice conic.Choice
		for _, t := range row.Terms {
			c := conic.Case{Indicator: conic.Literal{Var: t.Var}}
			for _, i := range conditions[t.Var] {
				from := onlyIfTrue(p.Choices[i])
				c.Rows, c.Cones = append(c.Rows, from.Rows...), append(c.Cones, from.Cones...)
				c.Choices, c.Locals, taken[i] = append(c.Choices, from.Choices...), append(c.Locals, from.Locals...), true
			}
			delete(conditions, t.Var)
			choice.Cases = append(choice.Cases, c)
		}
		q.Choices = append(q.Choices, choice)
	}
	for i, choice := range p.Choices {
		if !taken[i] {
			q.Choices = append(q.Choices, choice)
		}
	}
	return &q
}

// onlyIfTrue returns the true case of a choice between a variable and its negation, if the other
// case is empty.
func onlyIfTrue(choice conic.Choice) *conic.Case {
	if len(choice.Cases) != 2 {
		return nil
	}
	on, off := &choice.Cases[0], &choice.Cases[1]
	if on.Indicator.Negated {
		on, off = off, on
	}
	if on.Indicator.Negated || off.Indicator != (conic.Literal{Var: on.Indicator.Var, Negated: true}) || len(off.Rows)+len(off.Cones)+len(off.Choices) > 0 {
		return nil
	}
	return on
}

func exactlyOne(p *conic.Problem, row conic.Row) bool {
	return row.Lower == row.Upper && row.Lower != 0 && !slices.ContainsFunc(row.Terms, func(t conic.Term) bool {
		v := p.Vars[t.Var]
		return t.Coef != row.Lower || !v.Integer || v.Lower < 0 || v.Upper > 1
	})
}

func countFunc(terms []conic.Term, test func(conic.Term) bool) (count int) {
	for _, t := range terms {
		if test(t) {
			count++
		}
	}
	return count
}
