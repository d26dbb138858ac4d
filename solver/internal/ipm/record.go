package ipm

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
)

const (
	// aim is the violation and the gap at which a run ends.
	aim = 1e-8
	// A run that can go no further is still optimal with this violation and gap.
	acceptedViolation = 1e-7
	acceptedGap       = 1e-6
	// returnedViolation is the most by which a point returned with any other status misses.
	returnedViolation = 1e-6
)

// record keeps the best of what has been checked against the problem, over all attempts.
type record struct {
	check *proof.Checker

	x                    []float64
	objective, violation float64
	duals                *conic.Duals
	units                proof.Units
	bound                float64

	// converged says that the points come from near a solution. Any other may owe its small
	// relative violation to its huge size, and is never called optimal.
	converged bool

	trialX     []float64
	trialDuals *conic.Duals
}

func newRecord(p *conic.Problem) *record {
	return &record{
		check: proof.New(p), x: make([]float64, len(p.Vars)), trialX: make([]float64, len(p.Vars)),
		duals: proof.NewDuals(p), trialDuals: proof.NewDuals(p),
		objective: math.Inf(1), violation: math.Inf(1), bound: math.Inf(-1),
	}
}

// converge forgets any point from far off.
func (r *record) converge() {
	if !r.converged {
		r.converged, r.objective, r.violation = true, math.Inf(1), math.Inf(1)
	}
}

// offerBound checks the trial multipliers at the trial point.
func (r *record) offerBound(units proof.Units) {
	if bound := r.check.Bound(r.trialX, r.trialDuals, units); bound > r.bound {
		r.bound, r.units, r.duals, r.trialDuals = bound, units, r.trialDuals, r.duals
	}
}

// offerPoint checks the trial point.
func (r *record) offerPoint() {
	objective, violation := r.check.Objective(r.trialX), r.check.Violation(r.trialX)
	if violation > returnedViolation || math.IsNaN(objective-objective) {
		return
	}
	if objective < r.bound && conic.RelativeGap(objective, r.bound) > acceptedGap {
		// The bound allowed for a smaller x than this.
		r.bound = r.check.Bound(r.trialX, r.duals, r.units)
	}
	now, before := r.shortfall(objective, violation), r.shortfall(r.objective, r.violation)
	if now <= before && !math.IsInf(now, 1) || now == before && objective < r.objective {
		copy(r.x, r.trialX)
		r.objective, r.violation = objective, violation
	}
}

// shortfall is at most 1 for a point that can be accepted as optimal.
func (r *record) shortfall(objective, violation float64) float64 {
	return max(violation/acceptedViolation, conic.RelativeGap(objective, r.bound)/acceptedGap)
}

func (r *record) gap() float64 { return conic.RelativeGap(r.objective, r.bound) }

func (r *record) meetsAim() bool { return r.violation <= aim && r.gap() <= aim }

func (r *record) acceptable() bool { return r.converged && r.shortfall(r.objective, r.violation) <= 1 }

// result reports the best point and bound under the given status.
func (r *record) result(status conic.Status) conic.Result {
	result := conic.Result{Status: status, Objective: r.objective, Bound: min(r.bound, r.objective)}
	if r.violation <= returnedViolation {
		result.X = r.x
	}
	if status == conic.Optimal {
		result.Duals = r.duals
	}
	return result
}
