package plan

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/signomial"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// A sequence ends after mostIterations, or when its cost moves by less than the gap.
	mostIterations = 200
	// Its first leg is as many iterations as hold legTerms terms in all, and at least shortestLeg.
	legTerms, shortestLeg = 40000, 5
	// relaxationNodes limits the search of a relaxation that has choices, unless the user sets a limit.
	relaxationNodes = 5000
)

// solveInSequence returns the method that takes its bound from a relaxation, and its point from the
// sequence of exponential-cone programs that starts at the optimum of that.
func solveInSequence(word string) func(*job, context.Context) (*run.Result, error) {
	return func(j *job, ctx context.Context) (*run.Result, error) {
		program, err := j.signomials(ctx, word, word != wordECP)
		if err != nil {
			return nil, err
		}
		answer, relaxedSize, err := j.signomialBound(ctx, program, word != wordECP)
		if err == nil && answer.Status != conic.Infeasible {
			answer, err = j.descend(ctx, program, answer)
		}
		if err != nil {
			return nil, err
		}
		result := j.judge(answer)
		if result.Status == conic.NumericalError && result.X == nil {
			result, err = j.anyPoint(ctx, program, result)
			if err != nil {
				return nil, err
			}
		}
		result.Class, result.Method, result.Size = j.signomialClass(program), word, relaxedSize
		if result.Status == conic.Feasible {
			result.Reason = word + " seeks only a local optimum, so a better point may exist; `using secp` closes the gap"
		}
		return result, nil
	}
}

// anyPoint is the last resort of a sequence that has found no feasible point: it searches until it
// has one, or the proof that there is none.
func (j *job) anyPoint(ctx context.Context, program *signomial.Program, bounded *run.Result) (*run.Result, error) {
	j.logf("Sequence: no feasible point, so one is sought by branching")
	logs, err := program.InLogarithms(ctx)
	if err != nil {
		return nil, err
	}
	found, err := j.pursue(ctx, nonlinear.Point, guidance{restated: restated{Model: logs, back: program.Point}})
	if err != nil {
		return nil, err
	}
	if found.X != nil && !isProved(found) && ctx.Err() == nil {
		found.Status = conic.Feasible
	}
	return j.pooled(found, bounded), nil
}

// signomialBound solves a relaxation with its choices. The answer speaks of j.logical and its costs.
func (j *job) signomialBound(ctx context.Context, program *signomial.Program, strong bool) (conic.Result, run.Size, error) {
	relaxed, err := program.Relaxation(ctx, strong)
	inner := j.on(relaxed)
	if err == nil {
		err = inner.findCones(ctx, true)
	}
	if err != nil {
		return conic.Result{}, run.Size{}, err
	}
	options := conic.Options{Gap: inner.solverGap(), Threads: j.Threads, NodeLimit: cmp.Or(j.NodeLimit, relaxationNodes)}
	answer, err := solver.Solve(ctx, lower.Problem(inner.found.Model), options)
	j.logf("Relaxation: %s, with a bound of %.9g", answer.Status, inner.value(answer.Bound))
	answer.Bound = lower.Sign(j.source) * inner.value(answer.Bound)
	if answer.X != nil {
		answer.X = program.Point(inner.sourcePoint(answer.X))
	}
	return answer, size(inner.found.Model), err
}

// descend looks for a point to go with the bound of a relaxation. It starts from the optimum of
// that, and then from the user's start values, or the middle of the box, if it has some or needs them.
func (j *job) descend(ctx context.Context, program *signomial.Program, relaxed conic.Result) (conic.Result, error) {
	answer := conic.Result{Objective: math.Inf(1), Bound: relaxed.Bound, Nodes: relaxed.Nodes}
	offer := func(x []float64) {
		if x == nil || j.logical.Check(x).Amount > model.Tolerance {
			return
		}
		if cost := lower.Sign(j.logical) * j.logical.Objective.Expr.Value(x); cost < answer.Objective {
			answer.Status, answer.X, answer.Objective = conic.Feasible, x, cost
		}
	}
	guess, guessed := startValues(j.logical, relaxed.X)
	offer(relaxed.X)
	for i, start := range [][]float64{relaxed.X, guess} {
		if start == nil || ctx.Err() != nil || conic.RelativeGap(answer.Objective, answer.Bound) <= j.solverGap() ||
			i > 0 && relaxed.X != nil && answer.X != nil && !guessed {
			continue
		}
		j.logf("Sequence from %s:", [...]string{"the optimum of the relaxation", "the start values"}[i])
		if err := j.sequenceFrom(ctx, program, start, offer); err != nil {
			return answer, err
		}
	}
	if stopped, _ := j.failed(ctx.Err()); stopped != nil {
		answer.Status = stopped.Status
	}
	return answer, nil
}

// sequenceFrom runs a sequence and offers its points. It converges only linearly, so Newton steps
// supply the last digits. On a large program they are tried early, and end the sequence if they converge.
func (j *job) sequenceFrom(ctx context.Context, program *signomial.Program, start []float64, offer func([]float64)) error {
	limits := signomial.Limits{Tolerance: j.Gap, Threads: j.Threads, Log: j.Log}
	leg := max(shortestLeg, legTerms/(1+program.Census().Terms))
	for left := mostIterations; left > 0; left, leg = left-leg, 2*leg {
		limits.Iterations = min(leg, left)
		descent, err := program.Sequential(ctx, start, limits)
		offer(descent.Best)
		if err != nil || ctx.Err() != nil {
			return err
		}
		j.logf("Sequence: ended after %d iterations", descent.Iterations)
		polished, err := j.runLocal(ctx, nonlinear.Polish, descent.Last)
		converged := polished.X != nil && polished.Rates != nil
		offer(polished.X)
		if converged {
			j.logf("Newton steps: a local optimum at %.9g", j.logical.Objective.Expr.Value(polished.X))
		}
		start = descent.Last
		if err != nil || converged || descent.Iterations < limits.Iterations {
			return err
		}
	}
	return nil
}

// startValues returns the user's guesses, with NaN where there is none, and reports whether there are any.
// Discrete variables without one take their values from the relaxation, if that has a point.
func startValues(m *model.Model, relaxed []float64) (x []float64, given bool) {
	x = slices.Repeat([]float64{math.NaN()}, len(m.Vars))
	for i := range x {
		if v := &m.Vars[i]; v.HasStart {
			x[i], given = v.Start, true
		} else if v.Discrete() && relaxed != nil {
			x[i] = relaxed[i]
		}
	}
	return x, given
}
