package plan

import (
	"context"
	"errors"

	"github.com/conic-gdp/gdp/lib/internal/rewrite"
	"github.com/conic-gdp/gdp/lib/internal/units"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// solveInNaturalUnits solves a badly scaled model in better units, and in its own if that fails.
// A fault is thereby always reported in the user's numbers.
func (j *job) solveInNaturalUnits(ctx context.Context) (*run.Result, error) {
	change := units.Natural(j.source)
	if change == nil {
		return j.solve(ctx)
	}
	j.logf("Scaling: the model is restated in units that make its variables and rows alike in size")
	inner := j.on(change.Model)
	inner.images, inner.ledger = change.Images, j.ledger
	if j.wire != nil {
		point := rewrite.New(change.Images, j.wire.Point())
		inner.wire = j.wire.On(point, inner.cost(point))
	}
	result, err := inner.solve(ctx)
	if _, faulty := errors.AsType[*model.Error](err); faulty {
		return j.solve(ctx)
	} else if err != nil {
		return nil, err
	}
	if result.X != nil {
		result.X = rewrite.Old(change.Images, result.X)
		result.Violation = j.source.Check(result.X).Amount
	}
	if result.Ray != nil {
		result.Ray = rewrite.Old(change.Images, result.Ray)
	}
	if result.Status != conic.NumericalError {
		return result, nil
	}
	j.logf("Scaling: starting again in the model's own units")
	if second, err := j.solve(ctx); err == nil {
		return j.pooled(second, result), nil
	}
	return result, nil
}
