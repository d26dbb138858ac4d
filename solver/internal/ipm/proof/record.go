package proof

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Standard is a pair of tolerances for a checked point and bound.
type Standard struct{ Violation, Gap float64 }

// Good is the standard of an optimum from a run that can go no further.
func Good() Standard { return Standard{1e-7, 1e-6} }

// Promised is the least that Optimal means, once every other way has been tried.
func Promised() Standard { return Standard{5e-7, 0.95 * conic.DefaultGap} }

// keptViolation is the most by which a point on record misses.
const keptViolation = 1e-6

// Record keeps the best point and the best bound that have been checked, over all the
// attempts at one problem. A solver writes its proposals into TrialX and TrialDuals.
type Record struct {
	*Checker
	TrialX     []float64
	TrialDuals *conic.Duals

	x                    []float64
	objective, violation float64
	duals                *conic.Duals
	units                Units
	bound                float64
	// sure is the best bound that does not count on a point being near the optimum. A run that
	// has not converged may be on a plateau, with small reduced costs and a long way to go.
	sure float64
}

// NewRecord returns an empty record for p.
func NewRecord(p *conic.Problem) *Record {
	return &Record{
		Checker: New(p), x: make([]float64, len(p.Vars)), TrialX: make([]float64, len(p.Vars)),
		duals: NewDuals(p), TrialDuals: NewDuals(p),
		objective: math.Inf(1), violation: math.Inf(1), bound: math.Inf(-1), sure: math.Inf(-1),
	}
}

// ForgetPoint drops the best point.
func (r *Record) ForgetPoint() { r.objective, r.violation = math.Inf(1), math.Inf(1) }

// OfferBound checks the trial multipliers at the trial point.
func (r *Record) OfferBound(units Units) {
	bound, sure := r.bounds(r.TrialX, r.TrialDuals, units)
	if r.sure = max(r.sure, sure); bound > r.bound {
		r.bound, r.units, r.duals, r.TrialDuals = bound, units, r.TrialDuals, r.duals
	}
}

// OfferPoint checks the trial point.
func (r *Record) OfferPoint() {
	objective, violation := r.Objective(r.TrialX), r.Violation(r.TrialX)
	if !(violation <= keptViolation && math.Abs(objective) < math.MaxFloat64) {
		return
	}
	if objective < r.bound && conic.RelativeGap(objective, r.bound) > Good().Gap/10 {
		// The bound made its allowance for rounding at another point.
		r.bound = r.Bound(r.TrialX, r.duals, r.units)
	}
	now, before := r.shortfall(Good(), objective, violation), r.shortfall(Good(), r.objective, r.violation)
	if now <= before && !math.IsInf(now, 1) || now == before && objective < r.objective {
		copy(r.x, r.TrialX)
		r.objective, r.violation = objective, violation
	}
}

func (r *Record) shortfall(s Standard, objective, violation float64) float64 {
	return max(violation/s.Violation, conic.RelativeGap(objective, r.bound)/s.Gap)
}

// Meets reports whether the best point and bound are as good as s.
func (r *Record) Meets(s Standard) bool { return r.shortfall(s, r.objective, r.violation) <= 1 }

// Result reports the best point and bound under the given status.
func (r *Record) Result(status conic.Status) conic.Result {
	result := conic.Result{Status: status, Objective: r.objective, Bound: Trusted(r.sure, r.objective)}
	if !math.IsInf(r.objective, 1) {
		result.X = r.x
	}
	if status == conic.Optimal {
		result.Bound, result.Duals = Trusted(r.bound, r.objective), r.duals
	}
	return result
}

// Trusted returns the bound to report beside a point of the given cost. If the point is well
// under the bound then one of the two owes its value to rounding, and no bound is claimed.
func Trusted(bound, objective float64) float64 {
	if objective < bound && conic.RelativeGap(objective, bound) > conic.DefaultGap {
		return math.Inf(-1)
	}
	return min(bound, objective)
}
