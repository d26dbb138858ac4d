// Package ipm solves continuous conic problems by a sparse primal-dual interior-point
// method on the homogeneous self-dual model. The method only proposes: every status rests
// on a check by package proof against the problem as it was given.
package ipm

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
)

const (
	mostIterations = 300
	// patience is how many iterations may pass without the errors falling by a tenth.
	patience = 12
	// crawl is the share of the error that an iteration leaves when more digits are not worth waiting for.
	crawl = 0.4
	// vanished is the τ/κ from which an iterate is taken, in a bold run, to be as near a
	// certificate as it will come.
	vanished = 1e-16
	// leastMu ends a run long before anything underflows.
	leastMu = 1e-100
	// nearSolution is the scaled error from which iterates are checked against the problem.
	nearSolution = 1e-5
	// aim is the checked violation and gap at which a run ends.
	aim = 1e-8
	// foldedAim is that gap with a folded cone, whose last digit would take several iterations.
	foldedAim = 1e-7
	// scaledAim is the scaled error that ends a run. It matters when the data are so small
	// that the absolute tolerances of the checks say little.
	scaledAim = 1e-7
)

// Solve minimises p, taking integer variables as continuous. p must have no Choices.
//
// Optimal, Infeasible and Unbounded are checked; Infeasible lacks Duals only when one
// bound or row contradicts itself. With any other status X, if there is one, is feasible
// to 10⁻⁶, and Bound is checked.
func Solve(ctx context.Context, p *conic.Problem, o conic.Options) conic.Result {
	if contradictsItself(p) {
		return infeasible(nil)
	}
	s := &solver{problem: p, threads: o.Threads, log: logger{o.Log}, Record: proof.NewRecord(p)}
	result := s.solve(ctx)
	result.Iterations += s.iterations
	s.log.result(result)
	return result
}

type solver struct {
	problem *conic.Problem
	threads int
	log     logger
	*proof.Record
	iterations int64
	plan       strategy
	raySought  bool
	// converged says that the points on record come from near a solution. Any other may owe its
	// small relative violation to its huge size, and is never called optimal.
	converged bool
}

func (s *solver) meets(standard proof.Standard) bool { return s.converged && s.Meets(standard) }

func infeasible(certificate *conic.Duals) conic.Result {
	return conic.Result{Status: conic.Infeasible, Objective: math.Inf(1), Bound: math.Inf(1), Duals: certificate}
}

func contradictsItself(p *conic.Problem) bool {
	crossed := func(lower, upper float64) bool {
		return math.IsInf(lower, 1) || math.IsInf(upper, -1) || lower-upper > constantTolerance*max(1, math.Abs(lower))
	}
	return slices.ContainsFunc(p.Vars, func(v conic.Variable) bool { return crossed(v.Lower, v.Upper) }) ||
		slices.ContainsFunc(p.Rows, func(r conic.Row) bool { return crossed(r.Lower, r.Upper) })
}

// solve tries the strategies in turn.
func (s *solver) solve(ctx context.Context) conic.Result {
	s.OfferBound(proof.Units{})
	for attempt, plan := range strategies() {
		s.plan, s.raySought = plan, false
		m, err := newMethod(ctx, s.problem, plan)
		if err != nil {
			s.log.note("Interior point stopped: " + err.Error() + ".")
			break
		}
		s.log.begin(attempt, m)
		switch s.settle(ctx, m) {
		case conic.Optimal:
			return s.Result(conic.Optimal)
		case conic.Infeasible:
			return infeasible(s.TrialDuals)
		case conic.Unbounded:
			return s.unbounded(ctx, s.TrialX)
		}
		if ctx.Err() != nil {
			break
		}
	}
	switch err := ctx.Err(); {
	case s.meets(proof.Promised()):
		return s.Result(conic.Optimal)
	case errors.Is(err, context.DeadlineExceeded):
		return s.Result(conic.TimeLimit)
	case err != nil:
		return s.Result(conic.Interrupted)
	}
	return s.Result(conic.NumericalError)
}

// settle runs the method and makes what it can of a stall.
func (s *solver) settle(ctx context.Context, m *method) conic.Status {
	switch status := s.run(ctx, m); {
	case status != conic.NumericalError:
		return status
	case s.meets(proof.Good()):
		return conic.Optimal
	case ctx.Err() != nil:
	case s.seekFarkas(ctx, m):
		return conic.Infeasible
	case s.seekRay(ctx, m):
		return conic.Unbounded
	}
	return conic.NumericalError
}

// run iterates until a verdict or a stall. It leaves a certificate in the record's trial.
func (s *solver) run(ctx context.Context, m *method) conic.Status {
	best, bestResidual, idle := math.Inf(1), math.Inf(1), 0
	before, slow := math.Inf(1), 0
	gap := aim
	if len(m.system.k.folded) > 0 {
		gap = foldedAim
	}
	for i := range mostIterations {
		m.measure()
		s.log.iteration(i, m)
		worst := max(m.primal, m.dual, m.gap)
		if worst < nearSolution {
			if !s.converged {
				s.converged = true
				s.ForgetPoint()
			}
			if s.offer(m); s.Meets(proof.Standard{Violation: aim, Gap: gap}) && worst < scaledAim {
				return conic.Optimal
			}
		}
		if status := s.certify(m); status != conic.NumericalError {
			return status
		}
		if len(s.problem.Quadratic) > 0 && s.seekRay(ctx, m) {
			return conic.Unbounded
		}
		if worst > crawl*before && s.meets(proof.Good()) {
			slow++
		}
		before = worst
		if idle++; worst < 0.9*best || m.residual < 0.9*bestResidual {
			idle = 0
			best, bestResidual = min(best, worst), min(bestResidual, m.residual)
		}
		if idle > patience || slow > 1 || idle > 1 && m.bold && m.tau < vanished*m.kappa || !(m.mu > leastMu) || m.advance(ctx, s.threads) != nil {
			break
		}
		s.iterations++
	}
	if m.tau > m.kappa && !s.converged {
		s.offer(m)
	}
	return conic.NumericalError
}

// offer checks the iterate as a point and as a bound.
func (s *solver) offer(m *method) {
	m.point(s.TrialX, m.x, m.tau)
	m.multipliers(s.TrialDuals, m.z, 1/m.tau)
	s.OfferBound(m.units())
	s.OfferPoint()
}
