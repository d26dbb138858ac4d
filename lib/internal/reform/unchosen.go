package reform

import (
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// Unchosen returns a conic model as the root node of `branch` sees it: of each disjunction,
// nothing is left but that its indicators add up to that of the case around it, or to 1.
func Unchosen(m *model.Model) *model.Model {
	out := &model.Model{Vars: m.Vars, Objective: m.Objective, Block: model.Block{Constraints: slices.Clip(m.Constraints)}}
	var count func(b *model.Block, parent model.Expr)
	count = func(b *model.Block, parent model.Expr) {
		for _, d := range b.Disjunctions {
			out.Require("", row(surplus(d, parent), model.Equal))
			for _, c := range d.Cases {
				count(&c.Block, c.Indicator.Expr())
			}
		}
	}
	count(&m.Block, model.Constant(1))
	return out
}

// surplus is the number of cases chosen, less the number that should be.
func surplus(d *model.Disjunction, parent model.Expr) model.Expr {
	var chosen model.Sum
	for _, c := range d.Cases {
		chosen.Add(1, c.Indicator.Expr())
	}
	chosen.Add(-1, parent)
	return chosen.Expr()
}
