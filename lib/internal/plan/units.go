package plan

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/rewrite"
	"github.com/conic-gdp/gdp/lib/internal/units"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// A row's violation is hidden if it passes hiddenExcess times the row's largest coefficient, and
// hiddenShare of its largest term, and is yet within the tolerance because those terms are large.
const hiddenExcess, hiddenShare = 1e-4, 1e-12

// solveInNaturalUnits solves the model in the units and from the origins that its numbers suggest.
// Only the answer shows where the optimum lies. So if the solve ran out of digits, or its point owes
// something to the size of its own numbers, the model is solved again as measured from that point.
func (j *job) solveInNaturalUnits(ctx context.Context) (*run.Result, error) {
	natural := units.Natural(j.source)
	if natural != nil {
		j.logf("Scaling: the model is restated in units that make its variables, rows and objective alike in size")
	}
	first, err := j.solveRestated(ctx, natural, false)
	if _, faulty := errors.AsType[*model.Error](err); faulty && natural != nil {
		return j.solve(ctx) // so that the fault is told in the user's numbers
	}
	if err != nil {
		return nil, err
	}
	var hidden model.Violation
	if first.Status == conic.Optimal {
		hidden = hiddenViolation(j.source, first.X)
	}
	outOfDigits := first.Status == conic.NumericalError && (natural != nil || first.X != nil)
	if !outOfDigits && hidden.Amount == 0 {
		return first, nil
	}
	j.logf("Scaling: starting again in the model's own units, measured from the best point")
	second, err := j.solveRestated(ctx, units.Around(j.source, first.X), hidden.Amount > 0)
	if err != nil {
		return first, nil //nolint:nilerr // the first answer stands
	}
	second.Nodes += first.Nodes
	return j.betterOf(first, second), nil
}

// betterOf chooses between the answer of a solve and that of its repetition from another origin.
func (j *job) betterOf(first, second *run.Result) *run.Result {
	sign := lower.Sign(j.source)
	if isProved(second) {
		return second
	}
	first.Nodes, first.Elapsed = second.Nodes, second.Elapsed
	if first.Status == conic.Optimal {
		// The first point meets the promised tolerance. It loses its verdict only to a bound that it passes.
		if sign*(second.Bound-first.Objective) > overshoot*max(1, math.Abs(first.Objective)) {
			return second
		}
		return first
	}
	if second.X == nil && first.X != nil || sign*first.Objective < sign*second.Objective {
		return first
	}
	return second
}

// solveRestated solves the model in other units, or as it is if change is nil, and answers in its own.
func (j *job) solveRestated(ctx context.Context, change *units.Change, absolute bool) (*run.Result, error) {
	if change == nil {
		return j.solve(ctx)
	}
	result, err := j.restatedBy(change, absolute).solve(ctx)
	if err != nil {
		return nil, err
	}
	result.Objective, result.Bound = change.Objective(result.Objective), change.Objective(result.Bound)
	if result.Ray != nil {
		result.Ray = change.Direction(result.Ray)
	}
	if result.X == nil {
		return result, nil
	}
	result.X = rewrite.Old(change.Images, result.X)
	violation := j.source.Check(result.X)
	result.Violation = violation.Amount
	if violation.Amount > model.Tolerance {
		doubt(result, fmt.Sprintf("in the model's own units the point breaks %s by %.2g", culprit(violation), violation.Amount))
		result.X, result.Objective, result.Gap = nil, math.NaN(), math.NaN()
	}
	if result.Status == conic.Optimal && conic.RelativeGap(result.Objective, result.Bound) > j.Gap {
		doubt(result, "the gap is open in the model's own units")
	}
	return result, nil
}

// restatedBy returns a job on the changed model, whose observers hear of the user's objective.
func (j *job) restatedBy(change *units.Change, absolute bool) *job {
	inner := j.on(change.Model)
	inner.change, inner.ledger, inner.absolute = change, j.ledger, absolute
	if j.wire != nil {
		point := rewrite.New(change.Images, j.wire.Point())
		inner.wire = j.wire.On(point, inner.cost(point))
	}
	if report := j.Progress; report != nil {
		inner.Progress = func(p run.Progress) {
			p.Best, p.Bound = change.Objective(p.Best), change.Objective(p.Bound)
			report(p)
		}
	}
	if trace := j.Trace; trace != nil {
		inner.Trace = func(n run.Node) {
			n.Bound = change.Objective(n.Bound)
			trace(n)
		}
	}
	return inner
}

// hiddenViolation finds a comparison in force that x breaks as seen from x itself, where the terms
// of the variables are zero and lend no tolerance. Two times near 1e9 that should be 60 apart and
// are equal break one in this way. The amount is 0 if there is none.
func hiddenViolation(m *model.Model, x []float64) model.Violation {
	var worst model.Violation
	if !hasLargeValue(x) {
		return worst
	}
	for _, c := range m.Constraints {
		if amount := hiddenShortfall(c.Prop, x); amount > worst.Amount {
			worst = model.Violation{Amount: amount, Name: c.Name, Pos: c.Pos}
		}
	}
	nested := *m
	nested.Constraints = nil
	for _, c := range inForce(&nested, x).Constraints {
		if amount := hiddenShortfall(c.Prop, x); amount > worst.Amount {
			worst = model.Violation{Amount: amount, Name: c.Name, Pos: c.Pos}
		}
	}
	return worst
}

// hasLargeValue reports whether the tolerance on some variable's value passes hiddenExcess.
func hasLargeValue(x []float64) bool {
	for _, value := range x {
		if model.Tolerance*math.Abs(value) > hiddenExcess {
			return true
		}
	}
	return false
}

func hiddenShortfall(prop model.Prop, x []float64) float64 {
	switch p := prop.(type) {
	case model.And:
		worst := 0.0
		for _, part := range p {
			worst = max(worst, hiddenShortfall(part, x))
		}
		return worst
	case model.Or:
		least := 1.0
		for _, side := range p {
			if model.Shortfall(side, x) <= model.Tolerance {
				least = min(least, hiddenShortfall(side, x))
			}
		}
		return least
	case model.Compare:
		return hiddenExcessOf(p, x)
	}
	return 0
}

func hiddenExcessOf(row model.Compare, x []float64) float64 {
	allowed := hiddenExcess
	for _, side := range []model.Expr{row.Left, row.Right} {
		for _, t := range side.Linear {
			allowed = max(allowed, math.Abs(t.Coef)*max(hiddenExcess, hiddenShare*math.Abs(x[t.Var])))
		}
		for _, t := range side.Calls {
			share := hiddenExcess
			if t.Call.Func == model.Max || t.Call.Func == model.Min {
				share = hiddenShare // these move with their arguments, like a variable
			}
			allowed = max(allowed, share*math.Abs(model.Expr{Calls: []model.CallTerm{t}}.Value(x)))
		}
	}
	excess := row.Left.Value(x) - row.Right.Value(x)
	if row.Rel == model.AtLeast || row.Rel == model.Equal && excess < 0 {
		excess = -excess
	}
	if excess > allowed {
		return min(excess, 1)
	}
	return 0
}
