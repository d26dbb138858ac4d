package plan

import (
	"context"
	"math"
	"sync"

	"github.com/conic-gdp/gdp/internal/poll"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// The first review comes after firstReview nodes, and each later one after reviewGrowth
	// times as many, with a trial that is trialGrowth times as long.
	firstReview, reviewGrowth, trialGrowth = 8 * conic.ReviewEvery, 16, 8
	// The first trial has this many nodes. One of branch and cut costs far more than one of branch.
	flatTrial, wholeTrial = 20, 1000
	// A rival takes over if it leaves no more than takeover of the gap.
	takeover = 0.5
	// A rival whose bound is behind waits this many times as long for its next trial.
	setback = 8
)

// auto solves by the method that the model's structure suggests, and turns to the other kind
// if that shows far better progress or if the first fails.
func (j *job) auto(ctx context.Context) (*run.Result, error) {
	method, why := j.firstChoice(ctx)
	j.logf("Auto: %s, since %s", method, why)
	firstCtx, abandon := context.WithCancel(ctx)
	defer abandon()
	c := contest{job: j, rival: j.ownRoute(rivalOf(method)), due: firstReview, length: flatTrial}
	if c.rival.Method == reform.Whole {
		c.length = wholeTrial
	}
	options := j.solverOptions()
	options.Review = func(p conic.Progress) {
		if c.rivalWins(ctx, p) {
			abandon()
		}
	}
	result, err := j.follow(poll.Renew(firstCtx), j.ownRoute(method), options)
	if err != nil {
		return nil, err
	}
	result = j.pooled(result, c.trial)
	abandoned := ctx.Err() == nil && result.Status == conic.Interrupted
	if !abandoned && result.Status != conic.NumericalError {
		return result, nil
	}
	j.logf("Auto: turning to %s", c.rival.Method)
	if options.Review = nil; options.NodeLimit > 0 {
		options.NodeLimit = max(1, options.NodeLimit-result.Nodes)
	}
	if second, err := j.follow(ctx, c.rival, options); err == nil {
		return j.pooled(second, result), nil
	} else if abandoned {
		return nil, err
	}
	return result, nil
}

// contest gives a rival method trials while the first one runs.
type contest struct {
	*job
	mutex sync.Mutex
	rival route
	// due is the count of nodes at which the next trial comes, and length its own count.
	due, length int64
	// trial is the result of the last one.
	trial *run.Result
}

// rivalWins runs a trial if one is due, and reports whether the rival should take over.
func (c *contest) rivalWins(ctx context.Context, first conic.Progress) bool {
	if !c.mutex.TryLock() {
		return false
	}
	defer c.mutex.Unlock()
	if first.Nodes < c.due || c.NodeLimit > 0 && first.Nodes+c.length > c.NodeLimit {
		return false
	}
	short := c.rival
	short.trial = true
	trial, err := c.follow(ctx, short, conic.Options{Gap: c.solverGap(), Threads: c.Threads, NodeLimit: c.length})
	if c.due, c.length = c.due*reviewGrowth, c.length*trialGrowth; err != nil {
		c.due = math.MaxInt64
		return false
	}
	if c.trial = trial; isProved(trial) {
		return true
	}
	sign := lower.Sign(c.source)
	best := sign * c.value(first.Best)
	if trial.X != nil {
		best = min(best, sign*trial.Objective)
	}
	theirs, ours := sign*trial.Bound, sign*c.value(first.Bound)
	if theirs < ours {
		c.due *= setback
	}
	return best-theirs < takeover*(best-ours)
}

func isProved(r *run.Result) bool {
	return r.Status == conic.Optimal || r.Status == conic.Infeasible || r.Status == conic.Unbounded
}

// pooled returns a with whatever b knows better: a verdict, a point or a bound.
func (j *job) pooled(a, b *run.Result) *run.Result {
	if b == nil {
		return a
	}
	if !isProved(a) && isProved(b) {
		a, b = b, a
	}
	a.Nodes, a.Elapsed = a.Nodes+b.Nodes, max(a.Elapsed, b.Elapsed)
	if isProved(a) {
		return a
	}
	sign := lower.Sign(j.source)
	if b.X != nil && !(sign*a.Objective <= sign*b.Objective) {
		a.X, a.Objective, a.Violation = b.X, b.Objective, b.Violation
	}
	if math.IsNaN(a.Bound) || sign*b.Bound > sign*a.Bound {
		a.Bound = b.Bound
	}
	j.conclude(a)
	return a
}
