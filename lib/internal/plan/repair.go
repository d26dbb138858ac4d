package plan

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

// margins are the depths inside the cones at which a refused point is sought again.
var margins = []float64{1e-9, 3e-8, 1e-6}

// acceptance is the gate as a solver sees it. It remembers the best point that it has refused.
type acceptance struct {
	*job
	mutex       sync.Mutex
	refused     []float64
	refusedCost float64
}

// accept takes a point that passes the gate and that costs what the solver thinks. A helper can gain
// much from a small violation: t² ≤ x lets t stand for √x = 6e-5 where x is 0.
func (a *acceptance) accept(x []float64) bool {
	form := a.found.Model
	cost := lower.Sign(form) * form.Objective.Expr.Value(x)
	if point, violation := a.gate(x); violation.Amount <= model.Tolerance {
		claimed, actual := lower.Sign(form)*a.value(cost), a.cost(point)
		if !(claimed < actual && conic.RelativeGap(actual, claimed) > a.Gap) {
			return true
		}
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if a.refused == nil || cost < a.refusedCost {
		a.refused, a.refusedCost = slices.Clone(x[:len(form.Vars)]), cost
	}
	return false
}

// repaired replaces the answer's point with a better one near a refused point, if there is one.
// A point can be inside a cone to 1e-9 and still break the algebra behind it, as where the
// argument of a logarithm is tiny. With its choices fixed, it is sought again a little way inside.
func (a *acceptance) repaired(ctx context.Context, answer conic.Result) conic.Result {
	if answer.Status == conic.Unbounded || answer.Status == conic.Infeasible {
		return answer
	}
	best := math.Inf(1)
	if answer.X != nil && a.accept(answer.X) {
		best = answer.Objective
	}
	if a.refused == nil || conic.RelativeGap(best, answer.Bound) <= a.solverGap() {
		return answer
	}
	for _, margin := range margins {
		p := withChoicesOf(a.found.Model, a.refused)
		eachCone(p.Cones, p.Choices, func(cone conic.Cone) { narrowByMargin(cone, margin) })
		inner, err := solver.Solve(ctx, p, conic.Options{Threads: a.Threads})
		if err != nil || inner.X == nil || inner.Objective >= best {
			break
		}
		if _, violation := a.gate(inner.X); violation.Amount <= model.Tolerance {
			answer.X, answer.Objective = inner.X, inner.Objective
			break
		}
	}
	return answer
}

// narrowByMargin lowers the entries that keep a cone open.
func narrowByMargin(cone conic.Cone, margin float64) {
	for at := range cone.Entries {
		if lower.Raises(cone.Kind, at) {
			cone.Entries[at].Const -= margin
		}
	}
}
