package plan

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/race"
	"github.com/conic-gdp/gdp/internal/series"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/multilinear"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// Rounds of multilinear cuts end after mostCutRounds, or when the last stallRounds have given less than stallShare of the whole rise.
	mostCutRounds, stallRounds, stallShare = 100, 4, 0.005
	// Slack cuts are dropped after every purgeEvery rounds, which costs the basis.
	purgeEvery = 12
)

// linearised is a nonconvex model that is convex once its products with binaries are linear.
type linearised struct {
	*multilinear.Form
	*recast
}

// linearise returns that form of a nonconvex model, or nil if it has none.
func (j *job) linearise(ctx context.Context) *linearised {
	if isContinuous(j.logical) {
		return nil
	}
	form := multilinear.Linearise(j.found.Model)
	if form == nil {
		return nil
	}
	convex := j.recastAs(ctx, &form.Model)
	if convex == nil {
		return nil
	}
	return &linearised{form, convex}
}

func (l *linearised) describe() string {
	text := fmt.Sprintf("convex once its products with binaries are linear, which takes %d variables", l.Products())
	if l.Digitised > 0 {
		text += fmt.Sprintf(" and the binary digits of %d integers", l.Digitised)
	}
	return text
}

// raceWithBinaries adds to the searches of the model as written the methods for products with binaries, where they apply.
func (j *job) raceWithBinaries(ctx context.Context, rivals ...rival) (*run.Result, error) {
	if e := j.elimination(); e != nil {
		return j.race(ctx, withElimination(e, rivals[0])...)
	}
	if l := j.linearise(ctx); l != nil {
		terms := race.Entrant{Delay: firstDelay, Patience: math.Inf(1)}
		if !l.HasCuts() && l.Digitised == 0 {
			// The first search has the same rows for these products, and cuts of its own.
			terms.Delay, terms.First = rivalDelay, rivalShare
		}
		solve := func(j *job, ctx context.Context) (*run.Result, error) { return j.solveLinearised(ctx, l) }
		rivals = append(rivals, rivalsIn(l.recast, rival{Entrant: terms, solve: solve})...)
	}
	all := *j
	all.common = len(j.logical.Vars)
	return all.race(ctx, rivals...)
}

// describeBinaries returns the lines of `explain` on those methods.
func (j *job) describeBinaries(ctx context.Context) []string {
	if e := j.elimination(); e != nil {
		return []string{"elimination: " + describeElimination(e)}
	}
	if l := j.linearise(ctx); l != nil {
		return []string{"branch and cut: " + l.describe()}
	}
	return nil
}

func (j *job) solveLinearised(ctx context.Context, l *linearised) (*run.Result, error) {
	j.logf("Products: the model is %s", l.describe())
	if len(j.found.Model.Disjunctions) > 0 {
		return following(j.choose(ctx).first)(j, ctx)
	}
	bound := l.strengthen(ctx, j)
	result, err := following(reform.Hull)(j, ctx)
	if ctx.Err() != nil && err != nil {
		result, err = j.failed(err)
	}
	if err == nil && !isProved(result) && !(lower.Sign(j.source)*result.Bound > bound) {
		result.Bound = j.value(bound)
	}
	return result, err
}

// strengthen adds to the conic model the multilinear cuts that shape its relaxation, and returns the least cost there.
// While rows are only added, each solve starts from the basis of the last.
func (l *linearised) strengthen(ctx context.Context, j *job) (bound float64) {
	m := l.found.Model
	own := len(m.Constraints)
	options := conic.Options{Threads: j.Threads, Series: &series.Memory{}}
	var bounds []float64
	bound = math.Inf(-1)
	for round := 0; l.HasCuts(); round++ {
		s := size(m)
		// One iteration for each row is told first, so that a costly solve waits for its turn.
		if round == 0 {
			j.seat.Spend(float64(s.Rows)*float64(s.Nonzeros), bound)
		}
		relaxed, err := solver.Solve(ctx, lower.Relaxed(m), options)
		if err != nil || relaxed.Status != conic.Optimal {
			break
		}
		bound = max(bound, relaxed.Bound)
		bounds = append(bounds, bound)
		j.seat.Spend(float64(relaxed.Iterations)*float64(s.Nonzeros), bound)
		j.logf("Products: bound %.10g with %d cuts", j.value(bound), len(m.Constraints)-own)
		cuts := l.Cuts(relaxed.X)
		stalled := round >= stallRounds && bound-bounds[round-stallRounds] <= stallShare*(bound-bounds[0])
		last := len(cuts) == 0 || stalled || round == mostCutRounds
		if last || (round+1)%purgeEvery == 0 {
			m.Constraints = append(m.Constraints[:own], binding(m.Constraints[own:], relaxed.X)...)
		}
		if last {
			break
		}
		for _, cut := range cuts {
			m.Require("", cut)
		}
	}
	return bound
}

// binding returns the cuts that have no slack at x, in the place of all.
func binding(cuts []model.Constraint, x []float64) []model.Constraint {
	return slices.DeleteFunc(cuts, func(c model.Constraint) bool {
		cut := c.Prop.(model.Compare)
		return cut.Left.Value(x) > cut.Right.Const+model.Tolerance
	})
}
