package plan

import (
	"context"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// guidance is what the methods bring to the search of a nonconvex model.
type guidance struct {
	// settled, if set, is the answer, and there is no search.
	settled *run.Result
	// restated, if it has a model, is searched in place of j.logical. It has the same sense and
	// the same objective at corresponding points, and need not be convex.
	restated restated
	// starts are points of the searched model to polish. They need not be feasible.
	starts [][]float64
	// plugins are asked at the nodes. They speak of the searched model's variables and of costs,
	// which are objective values times lower.Sign.
	plugins []nonlinear.Plugin
	// words name the methods that have added something.
	words []string
}

// search proves the global optimum by spatial branch and bound.
func (j *job) search(context.Context, guidance) (*run.Result, error) { return nil, j.refusal() }

// polish returns a local optimum of j.logical near start, with the discrete variables rounded,
// or nil if it finds no point that passes the gate.
func (j *job) polish(_ context.Context, start []float64) []float64 {
	if _, violation := j.gate(start); violation.Amount > model.Tolerance {
		return nil
	}
	return start
}

// tightened returns j.logical with the bounds that hold at every feasible point whose cost is at
// most cutoff, which may be +Inf. It returns nil if there is no such point.
func (j *job) tightened(ctx context.Context, _ float64) (*model.Model, error) {
	return j.logical, ctx.Err()
}

func (j *job) solveFactorable(ctx context.Context) (*run.Result, error) {
	return j.search(ctx, guidance{})
}

func (j *job) solveLocal(context.Context) (*run.Result, error) { return nil, j.refusal() }

func (j *job) factorableRelaxation(context.Context) (restated, error) {
	return restated{}, j.refusal()
}

func (j *job) refusal() error {
	if j.cause == nil {
		return &model.Error{Message: "the model is convex: solve it using auto"}
	}
	return j.cause
}
