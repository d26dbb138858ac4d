package forms

import (
	"cmp"
	"fmt"
	"math"

	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Point extends a point of the source with the values of the helpers.
func (e *Expansion) Point(x []float64) []float64 {
	if e.Model == e.source || len(x) != len(e.source.Vars) {
		return x
	}
	point := make([]float64, len(e.Model.Vars))
	copy(point, x)
	for _, fill := range e.fills {
		fill(point)
	}
	return point
}

// startHelpers completes a start that every variable of the source has.
func (e *Expansion) startHelpers() {
	start := make([]float64, len(e.source.Vars))
	for j, v := range e.source.Vars {
		if !v.HasStart {
			return
		}
		start[j] = v.Start
	}
	for j, value := range e.Point(start) {
		e.Model.Vars[j].Start, e.Model.Vars[j].HasStart = value, true
	}
}

// Cut leaves the helpers out of a result, which may be nil.
func (e *Expansion) Cut(r *run.Result) *run.Result {
	if r != nil && e.Model != e.source {
		r.X, r.Ray = r.X[:min(len(r.X), len(e.source.Vars))], r.Ray[:min(len(r.Ray), len(e.source.Vars))]
	}
	return r
}

// Checked is Cut for a solve: it measures the point against the source, and withdraws any claim that fails there.
func (e *Expansion) Checked(r *run.Result, gap float64) *run.Result {
	if e.Cut(r) == nil || e.Model == e.source || r.X == nil {
		return r
	}
	violation := e.source.Check(r.X)
	r.Violation = violation.Amount
	if violation.Amount > model.Tolerance {
		r.Status, r.X, r.Objective, r.Gap = conic.NumericalError, nil, math.NaN(), math.NaN()
		r.Reason = "the solver's point is too near a jump in " + cmp.Or(violation.Name, "the constraint at "+violation.Pos.String())
		return r
	}
	if r.Status == conic.Unbounded {
		return r
	}
	r.Objective = e.source.Objective.Expr.Value(r.X)
	r.Gap = conic.RelativeGap(r.Objective, r.Bound)
	switch within := r.Gap <= cmp.Or(gap, conic.DefaultGap); {
	case r.Status == conic.Optimal && !within:
		r.Status, r.Reason = conic.NumericalError, fmt.Sprintf("the gap is %.2g in the model's own terms", r.Gap)
	case within && e.source.Objective.Maximize == (r.Objective > r.Bound):
		r.Bound, r.Gap = r.Objective, 0
	}
	return r
}

// Duals keeps the duals of the source's own comparisons and cones, and makes them refer to it.
func (e *Expansion) Duals(duals run.Duals) run.Duals {
	if e.Model == e.source {
		return duals
	}
	origins := map[*model.Constraint]*model.Constraint{}
	pair(origins, &e.source.Block, &e.Model.Block)
	var kept run.Duals
	seen := map[*model.Constraint]int{}
	for _, d := range duals {
		origin := origins[d.Constraint]
		if origin == nil {
			continue
		}
		if In(origin.Prop) != "" {
			parts, plain := partsOf(origin.Prop)
			if !plain {
				continue
			}
			d.Part = parts[seen[origin]]
			seen[origin]++
		}
		d.Constraint = origin
		kept = append(kept, d)
	}
	return kept
}

func pair(origins map[*model.Constraint]*model.Constraint, from, to *model.Block) {
	for i := range from.Constraints {
		origins[&to.Constraints[i]] = &from.Constraints[i]
	}
	for i, d := range from.Disjunctions {
		for k, c := range d.Cases {
			pair(origins, &c.Block, &to.Disjunctions[i].Cases[k].Block)
		}
	}
	for i, c := range from.Conditionals {
		pair(origins, &c.Then, &to.Conditionals[i].Then)
		pair(origins, &c.Else, &to.Conditionals[i].Else)
	}
}

// partsOf lists the comparisons and cones of a conjunction, and reports whether it has nothing else.
func partsOf(prop model.Prop) (parts []model.Prop, plain bool) {
	switch p := prop.(type) {
	case model.Compare, model.Member:
		return []model.Prop{prop}, true
	case model.And:
		for _, q := range p {
			inner, plain := partsOf(q)
			if !plain {
				return nil, false
			}
			parts = append(parts, inner...)
		}
		return parts, true
	}
	return nil, false
}
