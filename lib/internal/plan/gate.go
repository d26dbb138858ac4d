package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lib/internal/detect"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// overshoot is how far, as a relative gap, a point that is feasible only to the tolerance
// may pass the bound before the two are taken to contradict each other.
const overshoot = 1e-4

// sourcePoint maps a point of any reformulation back to the user's variables.
func (j *job) sourcePoint(x []float64) []float64 {
	point := j.found.Point(x)
	if j.structure != nil {
		j.structure.Rest(point)
	}
	return slices.Clone(point[:len(j.source.Vars)])
}

// gate maps a point back, makes its integers whole, puts it within its bounds, and measures
// it against the model as the user wrote it. No point leaves this package another way.
func (j *job) gate(x []float64) ([]float64, model.Violation) {
	point := j.sourcePoint(x)
	for i := range point {
		v := &j.source.Vars[i]
		point[i] = min(max(point[i], v.Lower), v.Upper)
		if v.Discrete() {
			point[i] = math.Round(point[i])
		}
		point[i] += 0 // turns −0 into 0
	}
	violation := j.source.Check(point)
	if math.IsInf(violation.Amount, 1) {
		point, violation = j.offTheEdge(point, violation)
	}
	if 0 < violation.Amount && violation.Amount <= model.Tolerance {
		point, violation = j.ontoBounds(point, violation)
	}
	if violation.Amount <= model.Tolerance && j.absolute {
		if hidden := hiddenViolation(j.source, point); hidden.Amount > 0 {
			violation = hidden
		}
	}
	if violation.Amount <= model.Tolerance {
		j.record(point)
	}
	return point, violation
}

// ontoBounds puts the values that are all but on a bound onto it, if the point owed both a part of its
// objective and its violation to them. With x ≤ 0 missed by 1e-9, x^0.2 is worth 0.016.
func (j *job) ontoBounds(point []float64, violation model.Violation) ([]float64, model.Violation) {
	if j.source.Objective.Expr.IsAffine() {
		return point, violation
	}
	moved := slices.Clone(point)
	for i, v := range j.source.Vars {
		for _, bound := range [2]float64{v.Lower, v.Upper} {
			if math.Abs(point[i]-bound) <= model.Tolerance {
				moved[i] = bound
			}
		}
	}
	before, after := j.cost(point), j.cost(moved)
	if after > before && conic.RelativeGap(before, after) > j.Gap {
		if less := j.source.Check(moved); less.Amount < violation.Amount {
			return moved, less
		}
	}
	return point, violation
}

// offTheEdge moves a point just inside the domains of the functions in force, if it stays feasible.
// Cones are closed, so an optimum that the model only approaches is found on such an edge; and where
// the model takes a limit, as x·log(x) does at 0, the moved point can be put into the plain formula.
func (j *job) offTheEdge(point []float64, violation model.Violation) ([]float64, model.Violation) {
	inside := detect.Inside(&inForce(j.source, point).Model, point)
	if slices.Equal(inside, point) {
		return point, violation
	}
	objective := j.source.Objective.Expr
	moved := j.source.Check(inside)
	if moved.Amount > model.Tolerance ||
		violation.Amount <= model.Tolerance && conic.RelativeGap(objective.Value(point), objective.Value(inside)) > j.Gap*(1-gapShare) {
		return point, violation
	}
	return inside, moved
}

// judge turns the solver's answer into a result, and withdraws any claim that the user's
// model does not bear out.
func (j *job) judge(answer conic.Result) *run.Result {
	if limit := j.value(math.Inf(-1)); answer.Status == conic.Unbounded && !math.IsInf(limit, 0) {
		answer = j.approach(answer, limit)
	}
	result := j.blank(answer.Status)
	result.Nodes, result.Bound = answer.Nodes, j.value(answer.Bound)
	if answer.Fault != nil {
		cause, _, _ := strings.Cut(answer.Fault.Error(), "\n")
		result.Reason = "internal fault in the " + cause
	}
	claimsPoint := answer.Status == conic.Optimal || answer.Status == conic.Feasible || answer.Status == conic.Unbounded
	if answer.X == nil || answer.Status == conic.Infeasible {
		if claimsPoint {
			doubt(result, "the solver gave no point")
		}
		return result
	}
	point, violation := j.gate(answer.X)
	if violation.Amount > model.Tolerance {
		if claimsPoint {
			doubt(result, fmt.Sprintf("the solver's point breaks %s by %.2g", culprit(violation), violation.Amount))
		}
		return result
	}
	if hasProducts(j.source) {
		point, violation = j.offTheEdge(point, violation)
	}
	result.X, result.Violation = point, violation.Amount
	if answer.Status == conic.Unbounded {
		result.Ray = j.sourceRay(answer)
		return result
	}
	result.Objective = j.source.Objective.Expr.Value(point)
	j.conclude(result)
	return result
}

// conclude sets a result's gap, and calls it optimal exactly if that is small enough, whatever stopped the solver.
func (j *job) conclude(result *run.Result) {
	result.Gap = conic.RelativeGap(result.Objective, result.Bound)
	passesBound := lower.Sign(j.source)*(result.Objective-result.Bound) < 0
	switch {
	case passesBound && result.Gap > overshoot:
		doubt(result, fmt.Sprintf("the point's objective passes the solver's bound of %g", result.Bound))
		result.Bound, result.Gap = math.NaN(), math.NaN()
	case passesBound:
		result.Bound, result.Gap = result.Objective, 0
	case result.Status == conic.Optimal && !(result.Gap <= j.Gap):
		doubt(result, fmt.Sprintf("the gap is %.2g in the model's own terms", result.Gap))
	}
	if result.Gap <= j.Gap {
		result.Status, result.Reason = conic.Optimal, ""
	}
}

// approach handles a cost that is unbounded while the objective, a function of it, only tends
// to a limit, as x does in the logarithms of a geometric program. It follows the ray to within the gap.
func (j *job) approach(answer conic.Result, limit float64) conic.Result {
	answer.Status, answer.Bound = conic.Feasible, math.Inf(-1)
	start := answer.X
	for step := 1e-9; step < 1e30 && start != nil && answer.Ray != nil; step *= 2 {
		answer.X = slices.Clone(start)
		for i, rate := range answer.Ray {
			answer.X[i] += step * rate
		}
		if conic.RelativeGap(j.source.Objective.Expr.Value(j.sourcePoint(answer.X)), limit) <= j.solverGap() {
			return answer
		}
	}
	answer.X = start
	return answer
}

// hasProducts reports whether the objective or a comparison adds up a product of expressions.
func hasProducts(m *model.Model) bool {
	within := func(e model.Expr) bool {
		return slices.ContainsFunc(e.Calls, func(t model.CallTerm) bool { return t.Call.Func == model.Mul })
	}
	found := within(m.Objective.Expr)
	m.Walk(func(b *model.Block) {
		for i := 0; i < len(b.Constraints) && !found; i++ {
			row, isRow := b.Constraints[i].Prop.(model.Compare)
			found = isRow && (within(row.Left) || within(row.Right))
		}
	})
	return found
}

// culprit names what a point violates most.
func culprit(v model.Violation) string { return cmp.Or(v.Name, "the constraint at "+v.Pos.String()) }

func doubt(result *run.Result, reason string) {
	result.Status, result.Reason = conic.NumericalError, reason
}

// sourceRay maps the solver's ray back by taking one step along it.
func (j *job) sourceRay(answer conic.Result) []float64 {
	if len(answer.Ray) == 0 {
		return nil
	}
	ahead, longest := slices.Clone(answer.X), 0.0
	for _, step := range answer.Ray[:len(j.source.Vars)] {
		longest = max(longest, math.Abs(step))
	}
	for i, step := range answer.Ray {
		ahead[i] += step / cmp.Or(longest, 1)
	}
	ray := j.sourcePoint(ahead)
	for i, start := range j.sourcePoint(answer.X) {
		ray[i] -= start
	}
	return ray
}
