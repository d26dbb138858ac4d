package solver

import (
	"errors"
	"fmt"
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// validate checks the shape and the numbers of a problem, so that the methods need not.
func validate(p *conic.Problem) error {
	if !finite(p.Offset) {
		return errors.New("the objective's constant is not finite")
	}
	for j, v := range p.Vars {
		if !finite(v.Cost) || !validSides(v.Lower, v.Upper) {
			return fmt.Errorf("variable %d has a cost or a bound that is not a usable number", j)
		}
	}
	if len(p.Quadratic) > 0 && (hasIntegers(p) || len(p.Choices) > 0) {
		return errors.New("a quadratic objective cannot go with integers: write it as a rotated cone")
	}
	for k, q := range p.Quadratic {
		if !finite(q.Coef) || q.I < 0 || q.I > q.J || int(q.J) >= len(p.Vars) {
			return fmt.Errorf("quadratic term %d is malformed", k)
		}
	}
	return validateBlock(p.Vars, p.Rows, p.Cones, p.Choices)
}

func validSides(lower, upper float64) bool { return lower < math.Inf(1) && upper > math.Inf(-1) }

func validateBlock(vars []conic.Variable, rows []conic.Row, cones []conic.Cone, choices []conic.Choice) error {
	for i, row := range rows {
		if !validSides(row.Lower, row.Upper) || !validTerms(row.Terms, len(vars)) {
			return fmt.Errorf("row %d needs usable sides and finite terms in the order of their variables", i)
		}
	}
	for k, cone := range cones {
		if !validShape(cone) {
			return fmt.Errorf("cone %d has a size or an exponent that its kind does not allow", k)
		}
		for _, e := range cone.Entries {
			if !finite(e.Const) || !validTerms(e.Terms, len(vars)) {
				return fmt.Errorf("cone %d needs finite terms in the order of their variables", k)
			}
		}
	}
	for k, choice := range choices {
		for i, c := range choice.Cases {
			if y := c.Indicator.Var; y < 0 || int(y) >= len(vars) || !vars[y].Integer || vars[y].Lower < 0 || vars[y].Upper > 1 {
				return fmt.Errorf("choice %d, case %d: the indicator is not a 0/1 variable", k, i)
			}
			if err := validateBlock(vars, c.Rows, c.Cones, c.Choices); err != nil {
				return fmt.Errorf("choice %d, case %d: %w", k, i, err)
			}
		}
	}
	return nil
}

func validTerms(terms []conic.Term, vars int) bool {
	last := int32(-1)
	for _, t := range terms {
		if t.Var <= last || !finite(t.Coef) {
			return false
		}
		last = t.Var
	}
	return int(last) < vars
}

func validShape(cone conic.Cone) bool {
	switch size := len(cone.Entries); cone.Kind {
	case conic.SOC:
		return size >= 1
	case conic.RSOC:
		return size >= 2
	case conic.Exp:
		return size == 3
	case conic.Pow:
		return size == 3 && 0 < cone.Alpha && cone.Alpha < 1
	case conic.PSD:
		order := int(math.Sqrt(float64(2 * size)))
		return size >= 1 && order*(order+1) == 2*size
	}
	return false
}
