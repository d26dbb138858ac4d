package blocks

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/solver/internal/blocks/logic"
)

const (
	// descentSpacing makes descents ever rarer: the wait is the work so far divided by it.
	descentSpacing = 4
	maxDescent     = 20
)

// descend improves on x by turns: the cheapest cases for the point, then the best point for
// those cases. For clustering that is Lloyd's method.
func (w *worker) descend(ctx context.Context) {
	s, last := w.helper(), math.Inf(1)
	s.node = w.node
	copy(s.x, w.x)
	for range maxDescent {
		if ctx.Err() != nil || !s.enterRoot() {
			return
		}
		s.price()
		if s.survey(); !s.assign() {
			return
		}
		for _, v := range s.model.Integers {
			if s.model.Lit[v] == logic.True {
				s.narrow(span{v: v, lower: math.Round(s.x[v]), upper: math.Round(s.x[v])})
			}
		}
		if !s.resolve(ctx) || !(s.linear+s.relaxedCost() < last) {
			return
		}
		s.gather()
		cost := s.linear + s.relaxedCost()
		if cost < w.node.Best() {
			s.assemble()
			s.offer(s.point)
		}
		last = cost - w.partGap*max(1, math.Abs(cost))
	}
}

const (
	// With this many open choices a dive of the search is too slow a way to the first point.
	manyChoices = 64
	maxRounds   = 200
)

// rush looks for a first point by taking the nearest cases of many choices at once. The batch
// doubles while that leaves a point, and shrinks when it does not.
func (w *worker) rush(ctx context.Context) {
	s := w.helper()
	if s.node = w.node; !s.enterRoot() || !s.resolve(ctx) {
		return
	}
	for round, batch := 0, 1; round < maxRounds && ctx.Err() == nil; round++ {
		s.gather()
		s.survey()
		if len(s.candidates) == 0 || s.candidates[0].distance == 0 {
			s.complete(ctx)
			return
		}
		before, first := s.snapshot(), s.nearest(s.candidates[0].choice)
		for _, c := range s.candidates[:min(batch, len(s.candidates))] {
			if c.distance > 0 {
				s.logic.Try(s.nearest(c.choice))
			}
		}
		if s.logic.Truth[first] == logic.Holds && s.resolve(ctx) {
			batch = min(2*batch, len(s.candidates))
			continue
		}
		s.enter(state{parent: before})
		if batch == 1 && !s.logic.Try(first.Not()) || !s.resolve(ctx) {
			return
		}
		batch = max(batch/4, 1)
	}
}

// nearest returns the literal of the open case of a choice that the last survey found nearest.
func (w *worker) nearest(choice int32) logic.Lit {
	best, least := logic.True, math.Inf(1)
	for _, i := range w.model.Choices[choice].Cases {
		if l := w.model.Cases[i].Lit; w.logic.Truth[l] != logic.Fails && w.views[i].distance < least {
			best, least = l, w.views[i].distance
		}
	}
	return best
}

// resolve solves a helper's blocks, and reports whether they have points.
func (w *worker) resolve(ctx context.Context) bool {
	w.price()
	w.solveStale(ctx, math.Inf(1))
	return len(w.stale) == 0 && !math.IsInf(w.relaxedCost(), 1)
}
