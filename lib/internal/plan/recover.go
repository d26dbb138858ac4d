package plan

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/internal/race"
	"github.com/conic-gdp/gdp/lib/internal/detect"
	"github.com/conic-gdp/gdp/lib/internal/recover"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// The model as given has its first turn beside the recovered one after givenDelay operations.
const givenDelay = 3 * rivalDelay

// recast is a job's model in another conic form. It has the same points in the variables of j.logical, which come first.
type recast struct {
	logical *model.Model
	found   *detect.Result
	forms   map[reform.Options]*model.Model
}

// recastAs finds the cones of such a model. It returns nil unless that is convex, with points and
// costs that compare with the job's own.
func (j *job) recastAs(ctx context.Context, m *model.Model) *recast {
	found, err := detect.Conic(ctx, m, detect.Options{SOCPowers: j.SOCPowers})
	if err != nil || len(found.Logged)+len(j.found.Logged) > 0 || found.Transformed() || j.found.Transformed() {
		return nil
	}
	return &recast{logical: m, found: found, forms: map[reform.Options]*model.Model{}}
}

// in returns a copy of the job that works on another form. Its gate is still the source.
func (j *job) in(r *recast) *job {
	inner := *j
	inner.logical, inner.found, inner.forms = r.logical, r.found, r.forms
	inner.cause, inner.exact = nil, nil
	return &inner
}

// rivalsIn returns rivals that work on another form of the job's model.
func rivalsIn(r *recast, rivals ...rival) []rival {
	moved := make([]rival, len(rivals))
	for k, one := range rivals {
		moved[k] = one
		moved[k].solve = func(j *job, ctx context.Context) (*run.Result, error) {
			result, err := one.solve(j.in(r), ctx)
			if err == nil {
				result.Class = j.summary().Class
			}
			return result, err
		}
	}
	return moved
}

// recovered returns the disjunctions behind the rows of a flat convex model, if they are to be used.
func (j *job) recovered(ctx context.Context, methodAsked bool) (*recover.Structure, *recast) {
	forced := j.Recover != nil && *j.Recover
	if !forced && (j.Recover != nil || methodAsked || len(j.found.Model.Disjunctions) > 0) || isContinuous(j.logical) {
		return nil, nil
	}
	s := recover.Find(j.logical)
	if s == nil || !s.Dominant && !forced {
		return nil, nil
	}
	return s, j.recastAs(ctx, s.Model())
}

// solveRecovered solves by the disjunctions. The model as given gets turns if that lasts, so that a poor recovery costs little.
func (j *job) solveRecovered(ctx context.Context, s *recover.Structure, r *recast) (*run.Result, error) {
	j.logf("Recovered: %s", s.Describe()[0])
	rivals := rivalsIn(r, j.in(r).autoRivals(ctx)...)
	given := rival{
		Entrant: race.Entrant{Delay: givenDelay, First: rivalShare, Handicap: rivalHandicap, Patience: math.Inf(1)},
		solve:   following(reform.Hull),
	}
	return j.knowing(s).race(ctx, append(rivals, given)...)
}

// knowing returns a copy of the job that takes points of the recovered model for its own.
func (j *job) knowing(s *recover.Structure) *job {
	both := *j
	both.structure, both.common = s, len(j.logical.Vars)
	if j.wire != nil && len(j.logical.Vars) == len(j.source.Vars) {
		point := j.wire.Point()
		s.Rest(point)
		both.wire = j.wire.On(point, j.cost(point))
	}
	return &both
}

// Recover returns m with the disjunctions that stand behind its rows, or m itself if there are none.
func Recover(m *model.Model) (*model.Model, error) {
	if err := malformed(m); err != nil {
		return nil, err
	}
	logical, err := reform.Logic(m)
	if err != nil {
		return nil, err
	}
	if s := recover.Find(logical); s != nil {
		return s.Declared(), nil
	}
	return m, nil
}
