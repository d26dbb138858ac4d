package blocks

import "github.com/conic-gdp/gdp/solver/conic"

const (
	// mostOutside is how many continuous variables, and how many plain integers, may stand outside all
	// choices before a warm linear program is the quicker relaxation.
	mostContinuousOutside, mostIntegersOutside = 300, 40
)

// Suits reports whether a problem is mostly its choices. Dense solves know nothing of sparsity, of
// cuts or of pseudocosts, which a large plain part needs.
func Suits(p *conic.Problem) bool {
	inside := make([]bool, len(p.Vars))
	markChoices(p.Choices, inside)
	var continuous, integers int
	for j, v := range p.Vars {
		switch {
		case inside[j] && !v.Integer, v.Lower == v.Upper:
		case !v.Integer:
			continuous++
		case !inside[j]:
			integers++
		}
	}
	return continuous <= mostContinuousOutside && integers <= max(mostIntegersOutside, 2*len(p.Choices))
}

func markChoices(choices []conic.Choice, inside []bool) {
	mark := func(terms []conic.Term) {
		for _, t := range terms {
			inside[t.Var] = true
		}
	}
	for _, choice := range choices {
		for _, c := range choice.Cases {
			inside[c.Indicator.Var] = true
			for _, row := range c.Rows {
				mark(row.Terms)
			}
			for _, cone := range c.Cones {
				for _, e := range cone.Entries {
					mark(e.Terms)
				}
			}
			markChoices(c.Choices, inside)
		}
	}
}
