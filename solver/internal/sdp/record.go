package sdp

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
)

// A standard is a pair of tolerances for a checked point and bound.
type standard struct{ violation, gap float64 }

var (
	// aim ends a run.
	aim = standard{1e-8, 1e-7}
	// good ends a solve whose run can go no further.
	good = standard{1e-7, 2e-6}
	// promise is what Optimal means, once every strategy has been tried.
	promise = standard{5e-7, 0.95 * conic.DefaultGap}
)

// record keeps the best point and the best bound that have been checked, over all attempts.
type record struct {
	check                *proof.Checker
	x                    []float64
	objective, violation float64
	duals                *conic.Duals
	bound                float64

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

// offerBound checks the trial multipliers at the trial point.
func (r *record) offerBound() {
	if bound := r.check.Bound(r.trialX, r.trialDuals, proof.Units{}); bound > r.bound {
		r.bound, r.duals, r.trialDuals = bound, r.trialDuals, r.duals
	}
}

// offerPoint checks the trial point.
func (r *record) offerPoint() {
	objective, violation := r.check.Objective(r.trialX), r.check.Violation(r.trialX)
	if !(violation <= promise.violation && math.Abs(objective) < math.MaxFloat64) {
		return
	}
	if objective < r.bound && conic.RelativeGap(objective, r.bound) > aim.gap {
		// The bound made its allowance for rounding at another point.
		r.bound = r.check.Bound(r.trialX, r.duals, proof.Units{})
	}
	now, before := r.shortfall(good, objective, violation), r.shortfall(good, r.objective, r.violation)
	if now < before || now == before && objective < r.objective {
		copy(r.x, r.trialX)
		r.objective, r.violation = objective, violation
	}
}

// shortfall is at most 1 for a point that meets the standard with the best bound.
func (r *record) shortfall(s standard, objective, violation float64) float64 {
	return max(violation/s.violation, conic.RelativeGap(objective, r.bound)/s.gap)
}

func (r *record) meets(s standard) bool { return r.shortfall(s, r.objective, r.violation) <= 1 }

func (r *record) result(status conic.Status) conic.Result {
	result := conic.Result{Status: status, Objective: r.objective, Bound: min(r.bound, r.objective)}
	if !math.IsInf(r.objective, 1) {
		result.X = r.x
	}
	if status == conic.Optimal {
		result.Duals = r.duals
	}
	return result
}
