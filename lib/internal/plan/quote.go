package plan

import (
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

const longestQuote = 72

// quoted returns m with each constraint that will be rewritten noted in its own words, so that
// the rows and cones made from it can say where they came from.
func quoted(m *model.Model) *model.Model {
	out := *m
	out.Block = cloned(m.Block, func(c *model.Constraint) (model.Constraint, bool) {
		noted := *c
		if c.Note == "" && !survives(c.Prop) {
			text := []rune(m.Printer().Prop(c.Prop))
			if len(text) > longestQuote {
				text = append(text[:longestQuote], []rune(" ...")...)
			}
			noted.Note = string(text)
		}
		return noted, true
	})
	return &out
}

// survives reports whether a proposition is made of rows and cones as it stands.
func survives(prop model.Prop) bool {
	switch p := prop.(type) {
	case model.Compare:
		return p.Left.IsAffine() && p.Right.IsAffine()
	case model.Member:
		return !slices.ContainsFunc(p.Entries, func(e model.Expr) bool { return !e.IsAffine() })
	case model.And:
		return !slices.ContainsFunc(p, func(q model.Prop) bool { return !survives(q) })
	}
	return false
}

// cloned copies a block and those within it, changing or dropping each constraint.
func cloned(b model.Block, change func(*model.Constraint) (model.Constraint, bool)) model.Block {
	var out model.Block
	for i := range b.Constraints {
		if c, keep := change(&b.Constraints[i]); keep {
			out.Constraints = append(out.Constraints, c)
		}
	}
	for _, d := range b.Disjunctions {
		own := *d
		own.Cases = make([]*model.Case, len(d.Cases))
		for i, c := range d.Cases {
			ownCase := *c
			ownCase.Block, own.Cases[i] = cloned(c.Block, change), &ownCase
		}
		out.Disjunctions = append(out.Disjunctions, &own)
	}
	for _, c := range b.Conditionals {
		own := *c
		own.Then, own.Else = cloned(c.Then, change), cloned(c.Else, change)
		out.Conditionals = append(out.Conditionals, &own)
	}
	return out
}
