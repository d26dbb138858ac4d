package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/model"
)

// mostBlamed is how many constraints are named for each kind of failure.
const mostBlamed = 3

// whereItFails points at what a search without a point could not evaluate at the start values, and
// at the constraints that its nearest point, if it has one, violates most.
func (j *job) whereItFails(nearest []float64) []*model.Error {
	warnings := undefinedAtStart(j.source)
	if nearest == nil {
		return warnings
	}
	x := j.sourcePoint(nearest)
	type miss struct {
		model.Constraint
		amount float64
	}
	var misses []miss
	for _, c := range inForce(j.source, x).Constraints {
		if amount := model.Shortfall(c.Prop, x); amount > model.Tolerance {
			misses = append(misses, miss{c, amount})
		}
	}
	slices.SortStableFunc(misses, func(a, b miss) int { return cmp.Compare(b.amount, a.amount) })
	for _, m := range misses[:min(len(misses), mostBlamed)] {
		how := fmt.Sprintf("misses %s by %.3g", nameOf(m.Constraint), m.amount)
		if row, isRow := m.Prop.(model.Compare); math.IsInf(m.amount, 1) {
			how = "gives " + nameOf(m.Constraint) + " no value"
		} else if isRow {
			how = fmt.Sprintf("misses %s: its sides are %.6g and %.6g", nameOf(m.Constraint), row.Left.Value(x), row.Right.Value(x))
		}
		warnings = append(warnings, &model.Error{Pos: m.Pos, Message: "no feasible point was found; the nearest one " + how})
	}
	if more := len(misses) - mostBlamed; more > 0 {
		warnings[len(warnings)-1].Hint = fmt.Sprintf("it misses %d more by less", more)
	}
	return warnings
}

func nameOf(c model.Constraint) string { return cmp.Or(c.Name, "this constraint") }

// undefinedAtStart names the objective and the constraints outside cases that have no value at
// the start, among those whose variables all have a start value or are fixed.
func undefinedAtStart(m *model.Model) (warnings []*model.Error) {
	x := startOf(m)
	for i, v := range m.Vars {
		x[i] = min(max(x[i], v.Lower), v.Upper)
		if v.Lower == v.Upper {
			x[i] = v.Lower
		}
	}
	check := func(name string, pos model.Pos, sides ...model.Expr) {
		for _, e := range sides {
			if c := undefinedCall(e, x); c != nil && len(warnings) < mostBlamed {
				text := m.Text(model.Expr{Calls: []model.CallTerm{{Coef: 1, Call: c}}})
				warnings = append(warnings, &model.Error{
					Pos: cmp.Or(c.Pos, pos), Message: fmt.Sprintf("%s cannot be evaluated at the start: %s has no value there", name, text),
					Hint: "choose start values inside the function's domain",
				})
				return
			}
		}
	}
	check("the objective", m.Objective.Pos, m.Objective.Expr)
	for _, c := range m.Constraints {
		switch p := c.Prop.(type) {
		case model.Compare:
			check(nameOf(c), c.Pos, p.Left, p.Right)
		case model.Member:
			check(nameOf(c), c.Pos, p.Entries...)
		}
	}
	return warnings
}

// undefinedCall returns an innermost call that has no value at x although all its variables have one, or nil.
func undefinedCall(e model.Expr, x []float64) *model.Call {
	for _, t := range e.Calls {
		whole := model.Expr{Calls: []model.CallTerm{t}}
		if nonlinear.Finite(whole.Value(x)) {
			continue
		}
		for _, arg := range t.Call.Args {
			if inner := undefinedCall(arg, x); inner != nil {
				return inner
			}
		}
		known := true
		whole.EachVar(func(v model.Var) { known = known && !math.IsNaN(x[v]) })
		if known {
			return t.Call
		}
	}
	return nil
}
