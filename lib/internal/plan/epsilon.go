package plan

import (
	"context"
	"errors"

	"github.com/conic-gdp/gdp/lib/internal/detect"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/model"
)

// findConvexParts puts into conic form what is convex as it stands. The variables and the
// objective keep their meaning, so the algebra and the cones speak of the same points.
func (j *job) findConvexParts(ctx context.Context) (err error) {
	j.logical, err = reform.Logic(j.source)
	if err != nil {
		return err
	}
	j.found, err = detect.Conic(ctx, j.logical, detect.Options{SOCPowers: j.SOCPowers, Partial: true})
	return err
}

// wantsEpsilon reports whether the options ask for the hull with an epsilon perspective.
func (j *job) wantsEpsilon() bool {
	r, asked, _ := j.askedRoute()
	return j.Perspective != "" && j.askedNonconvex() == nil && (!asked || r.Method == reform.Hull)
}

// epsilonHull returns the hull as algebra, once the convex parts are found.
func (j *job) epsilonHull(ctx context.Context, kind reform.Approximation) (*model.Model, []*model.Error, error) {
	switch r, asked, err := j.askedRoute(); {
	case err != nil:
		return nil, nil, err
	case kind != reform.Lee && kind != reform.Furman || !(j.Epsilon >= 0 && j.Epsilon < 1):
		return nil, nil, errors.New(`an epsilon perspective is "lee" or "furman", with an epsilon between 0 and 1`)
	case len(j.logical.Disjunctions) == 0:
		return j.logical, nil, nil
	case asked && r.name() != string(reform.Hull):
		return nil, nil, errors.New("an epsilon perspective goes with the plain hull, not with " + r.name())
	}
	return reform.EpsilonHull(ctx, j.logical, j.found.Model, kind, j.Epsilon)
}
