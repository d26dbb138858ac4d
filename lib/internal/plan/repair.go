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

// doorman lets through the points that pass the gate and remembers the best of the others.
type doorman struct {
	*job
	mutex       sync.Mutex
	refused     []float64
	refusedCost float64
}

func (d *doorman) accept(x []float64) bool {
	if _, violation := d.gate(x); violation.Amount <= model.Tolerance {
		return true
	}
	form := d.found.Model
	cost := lower.Sign(form) * form.Objective.Expr.Value(x)
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.refused == nil || cost < d.refusedCost {
		d.refused, d.refusedCost = slices.Clone(x[:len(form.Vars)]), cost
	}
	return false
}

// repaired replaces the answer's point with a better one near a refused point, if there is one.
// A point can be inside a cone to 1e-9 and still break the algebra behind it, as where the
// argument of a logarithm is tiny. With its choices fixed, it is sought again a little way inside.
func (d *doorman) repaired(ctx context.Context, answer conic.Result) conic.Result {
	if answer.Status == conic.Unbounded || answer.Status == conic.Infeasible {
		return answer
	}
	best := math.Inf(1)
	if answer.X != nil && d.accept(answer.X) {
		best = answer.Objective
	}
	if d.refused == nil || conic.RelativeGap(best, answer.Bound) <= d.solverGap() {
		return answer
	}
	for _, margin := range margins {
		p := withChoicesOf(d.found.Model, d.refused)
		eachCone(p.Cones, p.Choices, func(cone conic.Cone) { narrowByMargin(cone, margin) })
		inner, err := solver.Solve(ctx, p, conic.Options{Threads: d.Threads})
		if err != nil || inner.X == nil || inner.Objective >= best {
			break
		}
		if _, violation := d.gate(inner.X); violation.Amount <= model.Tolerance {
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
