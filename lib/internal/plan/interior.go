package plan

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Where a cone has no interior and package face could not show it, a point can gain whole units of
// the objective from a violation that no tolerance sees. It has to go far out along the cone to do so.

const (
	// A cone's entry is far out once it is farOut times every number that the model gives as a side or a constant.
	farOut = 300
	// The optimum is then sought again in cones that are narrower by the share narrowing. If it
	// moves by more than moved, it rested on the tolerance.
	narrowing, moved = 1e-7, 1e-3
	// That is unless a second such step moves it as far again, to within the share proportional.
	proportional = 0.05
)

// offTolerance takes back a point whose cost rests on a cone being met only to a tolerance, with the
// verdict that went with it, and gives the point of the narrower cones in its place if there is one.
func (j *job) offTolerance(ctx context.Context, answer conic.Result) (_ conic.Result, withdrawn bool) {
	if answer.X == nil || answer.Status == conic.Unbounded || !isFarOut(j.found.Model, answer.X) || j.hasDeepPoint(ctx) {
		return answer, false
	}
	p := withChoicesOf(j.found.Model, answer.X)
	narrowed := func() (conic.Result, error) {
		eachCone(p.Cones, p.Choices, narrowByShare)
		return solver.Solve(ctx, p, conic.Options{Threads: j.Threads})
	}
	inner, err := narrowed()
	stays := inner.Objective <= answer.Objective || conic.RelativeGap(answer.Objective, inner.Objective) <= moved
	if err != nil || ctx.Err() != nil || stays {
		return answer, false
	}
	// A cone that is thin but has an interior moves the optimum in proportion, and one with none by a jump or a root.
	step := inner.Objective - answer.Objective
	if next, err := narrowed(); err == nil && math.Abs(next.Objective-inner.Objective-step) < proportional*step {
		return answer, false
	}
	answer.X, answer.Objective, answer.Status = inner.X, inner.Objective, conic.NumericalError
	if inner.X != nil {
		answer.Status = conic.Feasible
	}
	return answer, true
}

// retractIfOnTolerance does the same for a nonconvex model. If a point uses much of the tolerance, the
// local solver is started from it. Should that end at a worse optimum, whose multipliers are large
// enough to account for the difference, the first point owed its value to its violation. That
// happens where the states of a differential equation are themselves hardly above the tolerance.
func (j *job) retractIfOnTolerance(ctx context.Context, result *run.Result) {
	const much, accountedFor = model.Tolerance / 10, 0.01
	if result.X == nil || result.Violation < much || result.Status == conic.Unbounded || ctx.Err() != nil {
		return
	}
	polished, err := j.runLocal(ctx, nonlinear.Local, j.withHelpers(result.X))
	if err != nil || polished.X == nil || len(polished.Rates) == 0 {
		return
	}
	point, violation := j.gate(polished.X)
	before, after := j.cost(result.X), j.cost(point)
	explained := floats.Norm(polished.Rates, 1)*result.Violation >= accountedFor*(after-before)
	if violation.Amount >= much || after <= before || conic.RelativeGap(before, after) <= moved || !explained {
		return
	}
	result.X, result.Violation, result.Objective = point, violation.Amount, j.source.Objective.Expr.Value(point)
	result.Gap = conic.RelativeGap(result.Objective, result.Bound)
	if result.Status == conic.Optimal {
		result.Status, result.Reason = conic.Feasible, "the value moves when the tolerance is tightened"
	}
}

// noInterior is the reason that goes with a point that offTolerance has taken back.
const noInterior = "the value moves when the tolerance is tightened, as it does where a cone has no interior point"

// withChoicesOf returns the conic model m in numbers, with its integers fixed as they are at x.
func withChoicesOf(m *model.Model, x []float64) *conic.Problem {
	p := lower.Problem(m)
	for i := range p.Vars {
		if v := &p.Vars[i]; v.Integer {
			v.Lower, v.Upper = math.Round(x[i]), math.Round(x[i])
		}
	}
	return p
}

// isFarOut reports whether x lies far out in a second-order or semidefinite cone in force, and not inside it.
func isFarOut(m *model.Model, x []float64) bool {
	if !slices.ContainsFunc(x[:len(m.Vars)], func(value float64) bool { return math.Abs(value) > farOut }) {
		return false
	}
	largest := 1.0
	var cones []model.Member
	for _, c := range inForce(m, x).Constraints {
		switch p := c.Prop.(type) {
		case model.Compare:
			largest = max(largest, finiteSize(p.Left.Const-p.Right.Const))
		case model.Member:
			cones = append(cones, p)
			for _, e := range p.Entries {
				largest = max(largest, math.Abs(e.Const))
			}
		}
	}
	return slices.ContainsFunc(cones, func(cone model.Member) bool {
		size := 0.0
		for _, e := range cone.Entries {
			size = max(size, math.Abs(e.Value(x)))
		}
		return mayLackInterior(cone) && size > farOut*largest && isOutside(cone, x)
	})
}

// mayLackInterior leaves out balls and the epigraphs of squares, whose constant entry keeps them open.
func mayLackInterior(cone model.Member) bool {
	switch z := cone.Entries; cone.Cone.Kind {
	case model.SOCone:
		return !z[0].IsConstant()
	case model.RSOCone:
		return !z[0].IsConstant() && !z[1].IsConstant()
	}
	return cone.Cone.Kind == model.PSDCone
}

func finiteSize(v float64) float64 {
	if math.IsInf(v, 0) {
		return 0
	}
	return math.Abs(v)
}

// isOutside reports whether x is outside a cone, or inside by no more than rounding.
func isOutside(cone model.Member, x []float64) bool {
	const rounding = 1e-14
	entries := make([]model.Expr, len(cone.Entries))
	for at, e := range cone.Entries {
		value := e.Value(x)
		if lower.Raises(lower.Kind(cone.Cone.Kind), at) {
			value *= 1 - rounding
		}
		entries[at] = model.Constant(value)
	}
	return model.Shortfall(cone.Cone.Contains(entries...), nil) > 0
}

// narrowByShare lowers by a share of themselves the entries that keep a cone open.
func narrowByShare(cone conic.Cone) {
	if cone.Kind == conic.RSOC && (len(cone.Entries[0].Terms) == 0 || len(cone.Entries[1].Terms) == 0) {
		return
	}
	for at := range cone.Entries {
		if entry := &cone.Entries[at]; lower.Raises(cone.Kind, at) {
			entry.Const *= 1 - narrowing
			for k := range entry.Terms {
				entry.Terms[k].Coef *= 1 - narrowing
			}
		}
	}
}

func eachCone(cones []conic.Cone, choices []conic.Choice, visit func(conic.Cone)) {
	for _, cone := range cones {
		visit(cone)
	}
	for _, choice := range choices {
		for _, c := range choice.Cases {
			eachCone(c.Cones, c.Choices, visit)
		}
	}
}

// withHelpers extends a point of the source to one of j.logical, with NaN for what is not known.
func (j *job) withHelpers(x []float64) []float64 {
	point := startOf(j.logical)
	copy(point, x)
	return point
}
