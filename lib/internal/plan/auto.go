package plan

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/internal/race"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/run"
)

const (
	// The other kind of method has its first turn after rivalDelay operations, and rivalShare of the work
	// until it has a bound. It must leave a gap that is rivalHandicap times smaller to get an equal share.
	rivalDelay, rivalShare, rivalHandicap = 1e8, 0.1, 4
)

// auto solves by the method that the model's structure suggests. If that lasts, the other kind gets
// turns beside it: the more, the better it does.
func (j *job) auto(ctx context.Context) (*run.Result, error) {
	return j.race(ctx, j.autoRivals(ctx)...)
}

func (j *job) autoRivals(ctx context.Context) []rival {
	plan := j.choose(ctx)
	j.logf("Auto: %s, since %s", plan.first, plan.why)
	rivals := []rival{{solve: following(plan.first)}}
	if plan.second != "" {
		terms := race.Entrant{Delay: rivalDelay, First: rivalShare, Handicap: rivalHandicap, Patience: math.Inf(1)}
		rivals = append(rivals, rival{Entrant: terms, solve: following(plan.second)})
	}
	return rivals
}

func following(method reform.Method) func(*job, context.Context) (*run.Result, error) {
	return func(j *job, ctx context.Context) (*run.Result, error) {
		return j.follow(ctx, j.ownRoute(method), j.solverOptions())
	}
}
