package reform

import (
	"fmt"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// mostSolves limits the conic solves that one reformulation spends on bounds.
	mostSolves = 5000
	// solveMargin widens, relative to its size, a bound that came from a solve.
	solveMargin = 1e-7
)

// largest returns a proved upper bound on e over the box and the given constraints, with
// integrality relaxed, or +Inf.
func (f *flattener) largest(e model.Expr, constraints []model.Constraint) float64 {
	if f.solvesLeft <= 0 {
		return math.Inf(1)
	}
	f.solvesLeft--
	small, numbers := new(model.Model), map[model.Var]model.Var{}
	compact := func(e model.Expr) model.Expr {
		return renamed(e, func(v model.Var) model.Var {
			if _, seen := numbers[v]; !seen {
				numbers[v] = small.AddVar(model.Variable{Lower: f.spans[v].Lo, Upper: f.spans[v].Hi})
			}
			return numbers[v]
		})
	}
	small.Objective = model.Objective{Expr: compact(e), Maximize: true}
	for _, c := range constraints {
		small.Require("", mapped(c.Prop, compact))
	}
	result, err := solver.Solve(f.ctx, lower.Problem(small), conic.Options{})
	if err != nil || result.Status != conic.Optimal {
		return math.Inf(1)
	}
	return -result.Bound + solveMargin*max(1, math.Abs(result.Bound))
}

// seekBound makes a variable's bound in one direction finite if the global constraints and
// the given ones imply one, and reports whether it is finite.
func (f *flattener) seekBound(v model.Var, direction float64, also []model.Constraint) bool {
	s := f.spans[v]
	if !math.IsInf(end(s, direction), 0) {
		return true
	}
	if !f.SolveForBounds {
		return false
	}
	most := f.largest(v.Expr().Scale(direction), slices.Concat(f.globals, also))
	if most >= useless {
		return false
	}
	if direction > 0 {
		s.Hi = most
	} else {
		s.Lo = -most
	}
	f.set(v, s)
	return true
}

// failForBound records that the method cannot go on without a bound on v.
func (f *flattener) failForBound(v model.Var, direction float64, d *model.Disjunction, at model.Pos) {
	if f.err != nil {
		return
	}
	side, example := "an upper", "<= 100"
	if direction < 0 {
		side, example = "a lower", ">= -100"
	}
	if at.Line == 0 {
		at = d.Pos
	}
	name := f.Vars[v].Name
	f.err = &model.Error{
		Pos:     at,
		Message: fmt.Sprintf("%s needs %s bound on %s, and none follows from the model", f.enclosing, side, name),
		Hint:    fmt.Sprintf("add one that is true of your problem, such as `%s %s`, or solve using branch, which needs no bounds", name, example),
	}
}
