package blocks

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/dense/convex"
)

// checkTolerance is the excess allowed to a finished point, relative to a constraint's terms
// and absolute below 1.
const checkTolerance = 2e-7

func objective(p *conic.Problem, x []float64) float64 {
	sum := p.Offset
	for v, variable := range p.Vars {
		sum += variable.Cost * x[v]
	}
	return sum
}

// satisfies reports whether x is a point of the problem.
func satisfies(p *conic.Problem, x []float64) bool {
	for v, variable := range p.Vars {
		if !within(x[v], math.Abs(x[v]), variable.Lower, variable.Upper) || variable.Integer && x[v] != math.Round(x[v]) {
			return false
		}
	}
	return holds(&conic.Case{Rows: p.Rows, Cones: p.Cones, Choices: p.Choices}, x)
}

func within(value, size, lower, upper float64) bool {
	slack := checkTolerance * max(1, size)
	return value >= lower-slack && value <= upper+slack && !math.IsInf(size, 0)
}

func holds(c *conic.Case, x []float64) bool {
	for _, row := range c.Rows {
		sum := conic.Affine{Terms: row.Terms}
		if !within(sum.Value(x), largestTerm(sum, x), row.Lower, row.Upper) {
			return false
		}
	}
	for _, cone := range c.Cones {
		constraint := convex.FromCone(cone)
		constraint = constraint.Sharpened()
		excess, size := constraint.Excess(x)
		for _, entry := range cone.Entries {
			size = max(size, largestTerm(entry, x))
		}
		if !within(excess, size, math.Inf(-1), 0) {
			return false
		}
	}
	for _, choice := range c.Choices {
		chosen := 0
		for i := range choice.Cases {
			if inner := &choice.Cases[i]; (x[inner.Indicator.Var] == 1) != inner.Indicator.Negated {
				if chosen++; !holds(inner, x) {
					return false
				}
			}
		}
		if chosen != 1 {
			return false
		}
	}
	return true
}

func largestTerm(a conic.Affine, x []float64) float64 {
	largest := math.Abs(a.Const)
	for _, t := range a.Terms {
		largest = max(largest, math.Abs(t.Coef*x[t.Var]))
	}
	return largest
}
