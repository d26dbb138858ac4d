package plan

import (
	"context"
	"errors"

	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// DualModel returns the conic dual of a continuous convex model.
func DualModel(ctx context.Context, m *model.Model, o run.Options) (*model.Model, []*model.Error, error) {
	ctx, j, stop, err := begin(ctx, m, o)
	defer stop()
	if err == nil {
		err = j.findCones(ctx, false)
	}
	if err != nil {
		return nil, nil, err
	}
	if !isContinuous(j.found.Model) {
		return nil, nil, errors.New("only a continuous model has a conic dual, and this one makes discrete choices")
	}
	return j.found.Dual(), j.formWarnings(), nil
}
