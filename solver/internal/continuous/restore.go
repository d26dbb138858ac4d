package continuous

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
	"github.com/conic-gdp/gdp/solver/internal/presolve"
)

// tolerance is the violation and the relative gap allowed on the original problem.
const tolerance = 1e-6

// restore maps a result for the reduced problem back, and keeps of it what holds on the original.
func (s *solver) restore(reduction *presolve.Reduction, r conic.Result) conic.Result {
	check := proof.New(s.problem)
	if r.Status == conic.Infeasible {
		if r.Duals != nil || reduction.Problem == nil {
			r.Duals = reduction.Farkas(r.Duals)
		}
		if r.Duals == nil || check.Farkas(r.Duals) {
			return r
		}
		return s.doubt(reduction, infeasible(nil))
	}
	if r.X != nil {
		r.X = reduction.Point(r.X)
		r.Objective = check.Objective(r.X)
	}
	if r.X == nil || check.Violation(r.X) > tolerance {
		return conic.Result{Objective: math.Inf(1), Bound: r.Bound}
	}
	switch r.Status {
	case conic.Unbounded:
		r.Ray = reduction.Ray(r.Ray)
		if cleaned := slices.Clone(r.Ray); check.Ray(cleaned) {
			r.Ray = cleaned
		} else {
			return s.doubt(reduction, r)
		}
	case conic.Optimal:
		return s.restoreOptimum(reduction, check, r)
	}
	return r
}

// restoreOptimum finishes restore for an optimum whose point is back and feasible.
func (s *solver) restoreOptimum(reduction *presolve.Reduction, check *proof.Checker, r conic.Result) conic.Result {
	// A cost well under the bound means that the point is feasible only by rounding.
	if conic.RelativeGap(r.Objective, r.Bound) > conic.DefaultGap {
		return conic.Result{Objective: math.Inf(1), Bound: r.Bound}
	}
	r.Bound = min(r.Bound, r.Objective)
	r.Duals = reduction.Duals(r.Duals, r.X)
	if bound := check.Bound(r.X, r.Duals, proof.Units{}); math.Abs(r.Bound-bound) <= tolerance*max(1, math.Abs(r.Objective)) {
		r.Bound = min(r.Bound, bound)
		if conic.RelativeGap(r.Objective, r.Bound) <= conic.DefaultGap {
			return r
		}
	}
	if reduction.Facial {
		r.Duals = nil
	}
	return s.doubt(reduction, r)
}

// doubt handles a verdict whose certificate did not survive the way back. Where a cone was
// confined to a face there may be no certificate at all, and the verdict stands; otherwise it
// is held in reserve while another way is tried.
func (s *solver) doubt(reduction *presolve.Reduction, r conic.Result) conic.Result {
	if reduction.Facial {
		return r
	}
	s.logf("The certificate does not hold on the original problem.")
	s.reserve = r
	return conic.Result{X: r.X, Objective: r.Objective, Bound: math.Inf(-1)}
}
