package course

import (
	"context"
	"errors"
	"math"
	"slices"
)

// Two closed sets are equal when every point is as far from one as from the other. The judge
// tries that on a spread of targets, with a solve for each distance. It sees through helper
// variables and any way of writing, and a difference yields a point that lies in one set only.
const (
	// Each axis adds so many targets, up to a limit.
	targetsPerAxis, mostTargets = 24, 120
	// farTargets more lie at up to farthest times the usual spread, where a variable has no bound.
	farTargets, farthest = 8, 100
	// A difference as large as plain ends the search for a clearer one.
	plain = 0.05
)

// difference holds the plainest point that only the answer allows, and the same for the solution.
type difference struct{ extra, missing []float64 }

func (c *comparison) targets() [][]float64 {
	all := [][]float64{c.best}
	for k := range min(targetsPerAxis*max(len(c.spans), 2), mostTargets) {
		all = append(all, c.target(k, 1))
	}
	if slices.ContainsFunc(c.spans, func(r span) bool { return r.open }) {
		for k := range farTargets {
			all = append(all, c.target(k, farthest))
		}
	}
	return all
}

// differ looks for a point that lies in one set only. It stops at a plain one that the answer
// allows or, if that counts, that it misses.
func (c *comparison) differ(ctx context.Context, missingCounts bool) (d difference, err error) {
	targets, settled := c.targets(), 0
	mostExtra, mostMissing := tolerance, tolerance
	for _, target := range targets {
		got, errGot := c.answer.nearest(ctx, c.spans, target)
		want, errWant := c.solution.nearest(ctx, c.spans, target)
		unit := max(1, min(got.distance, want.distance)) // far away, the solver's gap is larger too
		extra, missing := (want.bound-got.distance)/unit, (got.bound-want.distance)/unit
		switch err := errors.Join(errGot, errWant); {
		case err != nil:
			return d, err
		case math.IsInf(got.bound, 1):
			return d, object("No point meets all your constraints. `show conflict` finds those that clash.")
		case extra > mostExtra:
			d.extra, mostExtra = got.point, extra
		case missing > mostMissing:
			d.missing, mostMissing = want.point, missing
		case got.distance-got.bound <= tolerance*unit && want.distance-want.bound <= tolerance*unit:
			settled++
		}
		if mostExtra > plain || missingCounts && mostMissing > plain {
			return d, nil
		}
	}
	if d.extra == nil && d.missing == nil && settled < len(targets)/2 {
		return d, tooHard()
	}
	return d, nil
}

func tooHard() error {
	return object("Your model is too hard to compare with the solution. Is there a simpler way to write it?")
}

func (h *hearing) sameSet(ctx context.Context) error {
	c, err := h.compare(ctx)
	if err != nil {
		return err
	}
	switch d, err := c.differ(ctx, true); {
	case err != nil:
		return err
	case d.extra != nil:
		return object("Your model allows %s, which the story rules out.", c.describe(d.extra))
	case d.missing != nil:
		return object("Your model rules out %s, which the story allows.", c.describe(d.missing))
	}
	return nil
}

// asTight wants a linear model whose relaxation lies within the solution's.
func (h *hearing) asTight(ctx context.Context) error {
	c, err := h.compare(ctx)
	if err != nil {
		return err
	}
	c.answer, c.solution = c.answer.relaxed(), c.solution.relaxed()
	for i := range c.spans {
		c.spans[i].binary = false
	}
	d, err := c.differ(ctx, false)
	if err == nil && d.extra != nil {
		return object("Your model is correct, but its relaxation allows %s. A tighter one rules that out.", c.describe(d.extra))
	}
	return err
}
