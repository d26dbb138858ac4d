package plan

import (
	"context"

	"github.com/conic-gdp/gdp/lib/run"
)

// solveInLogarithms proves the optimum of a signomial program by branching on logarithms.
func (j *job) solveInLogarithms(ctx context.Context) (*run.Result, error) {
	if j.cause == nil {
		return solveInSequence(wordSECP)(j, ctx)
	}
	program, err := j.signomials(ctx, wordECP)
	if err != nil {
		return nil, err
	}
	logs, err := program.InLogarithms(ctx)
	if err != nil {
		return nil, err
	}
	return j.search(ctx, guidance{restated: restated{Model: logs, back: program.Point}, words: []string{wordSECP}})
}
