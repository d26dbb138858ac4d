package ranking

import (
	"context"
	"fmt"
	"math"

	"github.com/conic-gdp/gdp/lib/internal/forms"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// addRunnersUp finds the next best choices, by ruling out each one found and solving again.
func (s *sequence) addRunnersUp(ctx context.Context, m *model.Model, best *run.Result) error {
	rest, last := extended(m), best.X
	for len(best.RunnersUp)+1 < s.options.Solutions {
		rest = extended(rest)
		if !exclude(rest, m, last) {
			return nil
		}
		next, err := s.inRank(ctx, rest)
		if err != nil || next.Status == conic.Infeasible {
			return err
		}
		if next.Status != conic.Optimal {
			best.Reason = fmt.Sprintf("the search for solution %d ends as %s", len(best.RunnersUp)+2, next.Status)
			return nil
		}
		last = next.X[:len(m.Vars)]
		next.X = last
		best.RunnersUp = append(best.RunnersUp, next)
	}
	return nil
}

// exclude adds to rest the row that some choice of m differs from that at x, and reports whether m has a choice.
// The choices are the whole variables, and the sides of each `or` of constraints.
func exclude(rest, m *model.Model, x []float64) bool {
	var changes model.Sum // each term is 0 at x, and at least 1 if its choice is another
	otherwise := func(p model.Prop) {
		flag := model.Bool(fmt.Sprintf("differs[%d]", len(rest.Vars)))
		flag.Helper = true
		literal := model.Literal{Var: rest.AddVar(flag)}
		rest.Require("", model.Implies(literal, p))
		changes.Add(1, literal.Expr())
	}
	for j, v := range m.Vars {
		if !v.Discrete() || v.Helper {
			continue
		}
		rise := model.Var(j).Expr().Shift(-x[j])
		canFall, canRise := x[j] > math.Ceil(v.Lower), x[j] < math.Floor(v.Upper)
		switch {
		case canFall && canRise:
			otherwise(rise.NoLessThan(1))
			otherwise(rise.NoMoreThan(-1))
		case canRise:
			changes.Add(1, rise)
		case canFall:
			changes.Add(-1, rise)
		}
	}
	for _, c := range m.Constraints {
		eachOpenSide(m, c.Prop, x, otherwise)
	}
	row := changes.Expr()
	rest.Require("", row.NoLessThan(1))
	return !row.IsConstant()
}

// eachOpenSide visits the sides of an `or` that fail at x and that the whole variables do not settle.
func eachOpenSide(m *model.Model, prop model.Prop, x []float64, visit func(model.Prop)) {
	switch p := prop.(type) {
	case model.And:
		for _, q := range p {
			eachOpenSide(m, q, x, visit)
		}
	case model.Or:
		for _, side := range p {
			if forms.Negatable(m.Vars, side) {
				return // an implication: its condition is the choice
			}
		}
		for _, side := range p {
			if model.Shortfall(side, x) > model.Tolerance {
				visit(side)
			}
		}
	}
}
