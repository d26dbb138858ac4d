// Package continuous solves problems with no Choices, taking integer variables as
// continuous. It presolves, picks a method, maps the answer back and checks it on the
// problem as given; when one way proves nothing it tries the next.
package continuous

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
	"github.com/conic-gdp/gdp/solver/internal/presolve"
)

// Solve minimises p. Optimal, Infeasible and Unbounded are checked; with any other status X,
// if there is one, is feasible and Bound is proved. Duals come with Optimal and with Infeasible,
// unless some bounds cross or a cone with no interior leaves no multipliers to be had.
func Solve(ctx context.Context, p *conic.Problem, o conic.Options) conic.Result {
	var spent int64
	if near := withoutFarBounds(p); near != nil {
		r := solveOnFaces(ctx, near, o)
		if holdsWithFarBounds(p, r) {
			return r
		}
		spent = r.Iterations
	}
	r := solveOnFaces(ctx, p, o)
	if r.Status == conic.NumericalError && len(p.Cones) > 0 {
		if proved, ok := unboundedOnACurve(ctx, p); ok {
			spent, r = spent+r.Iterations, proved
			logf(o, "The cost falls without limit along a curve.")
		}
	}
	r.Iterations += spent
	return r
}

func solveAsGiven(ctx context.Context, p *conic.Problem, o conic.Options) conic.Result {
	s := &solver{problem: p, options: o, best: conic.Result{Objective: math.Inf(1), Bound: math.Inf(-1)}}
	r := s.solve(ctx)
	r.Iterations = s.iterations
	return r
}

type solver struct {
	problem    *conic.Problem
	options    conic.Options
	iterations int64
	// best gathers the best point and bound of the attempts that settled nothing.
	best conic.Result
	// reserve is a verdict proved on the presolved problem, whose certificate did not pass
	// on the original. It stands if nothing better is found.
	reserve conic.Result
}

func settled(r conic.Result) bool {
	return r.Status == conic.Optimal || r.Status == conic.Infeasible || r.Status == conic.Unbounded
}

func (s *solver) solve(ctx context.Context) conic.Result {
	bare := needsNoPresolve(s.problem)
	if bare {
		if r := s.attempt(ctx, s.problem, nil); settled(r) {
			return r
		}
	}
	reduction := presolve.Reduce(ctx, s.problem, presolve.Options{DependentRows: wantsIndependentRows(s.problem), Tripwire: s.options.Tripwire})
	s.logReduction(reduction)
	if reduction.Problem == nil {
		if r := s.restore(reduction, infeasible(nil)); settled(r) {
			return r
		}
	} else if !bare || !unchanged(s.problem, reduction.Problem) {
		if r := s.attempt(ctx, reduction.Problem, reduction); settled(r) {
			return r
		}
	}
	if ctx.Err() == nil && !bare && !unchanged(s.problem, reduction.Problem) {
		s.logf("Starting again without presolve.")
		if r := s.attempt(ctx, s.problem, nil); settled(r) {
			return r
		}
	}
	s.best.Bound = proof.Trusted(s.best.Bound, s.best.Objective)
	switch err := ctx.Err(); {
	case settled(s.reserve):
		return s.reserve
	case errors.Is(err, context.DeadlineExceeded):
		s.best.Status = conic.TimeLimit
	case err != nil:
		s.best.Status = conic.Interrupted
	}
	return s.best
}

// attempt runs the methods that suit p, until one settles it. With a reduction, p is the reduced problem.
func (s *solver) attempt(ctx context.Context, p *conic.Problem, reduction *presolve.Reduction) conic.Result {
	for _, solve := range methods(p) {
		r := solve(ctx, p, s.options)
		s.iterations += r.Iterations
		done := settled(r)
		if reduction != nil {
			r = s.restore(reduction, r)
		}
		if settled(r) {
			return r
		}
		if r.X != nil && r.Objective < s.best.Objective {
			s.best.X, s.best.Objective = r.X, r.Objective
		}
		s.best.Bound = max(s.best.Bound, r.Bound)
		if done || ctx.Err() != nil {
			break
		}
	}
	return conic.Result{}
}

// unchanged reports whether presolve removed nothing, so that a solve without it would be the same.
func unchanged(p, reduced *conic.Problem) bool {
	return reduced != nil && len(p.Vars) == len(reduced.Vars) && len(p.Rows) == len(reduced.Rows) && len(p.Cones) == len(reduced.Cones)
}

func infeasible(certificate *conic.Duals) conic.Result {
	return conic.Result{Status: conic.Infeasible, Objective: math.Inf(1), Bound: math.Inf(1), Duals: certificate}
}

func (s *solver) logf(format string, args ...any) { logf(s.options, format, args...) }

func logf(o conic.Options, format string, args ...any) {
	if o.Log != nil {
		fmt.Fprintf(o.Log, format+"\n", args...)
	}
}

func (s *solver) logReduction(reduction *presolve.Reduction) {
	if s.options.Log == nil {
		return
	}
	p, left := s.problem, reduction.Problem
	if left == nil {
		s.logf("Presolve: the constraints contradict each other")
		return
	}
	s.logf("Presolve: left %d of %d variables, %d of %d rows, %d of %d cones",
		len(left.Vars), len(p.Vars), len(left.Rows), len(p.Rows), len(left.Cones), len(p.Cones))
}
