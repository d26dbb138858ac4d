package blocks

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// dolls holds the bounds of Russian doll search, which Brusco applied to clustering as
// repetitive branch and bound. The choices whose cases have costs are put in an order, and the
// problem of each tail of that order is solved in turn, the shortest first. While a node leaves
// a whole tail open, the tail's optimum adds to its bound.
type dolls struct {
	order []int32
	// place is a choice's position in order, or −1.
	place []int32
	// tail[k] bounds the cost of the choices order[k:].
	tail []float64
	// first is where the tail being searched begins, and guide is the last tail's best point.
	first int
	guide []float64
}

const (
	// Dolls are tried for this many choices with costs.
	fewestDolls, mostDolls = 8, 128
	// headShare of the order gets no doll: few nodes are that shallow, and its dolls are the dearest.
	headShare = 0.4
	// dollNodes limits the search of one tail. No longer one is tried after it.
	dollNodes = 1 << 20
	// dollShare of the root's gap is the least that the dolls must close to be kept.
	dollShare = 0.02
)

// progress is how far a node has come along the order: every choice before next is made, and
// none from openTail on.
type progress struct{ next, openTail int }

// dollBound bounds the cost of the open choices, other than one that is about to be made.
func (w *worker) dollBound(making int32) float64 {
	switch {
	case w.order == nil:
		return 0
	case making < 0:
		return w.tail[w.openTail]
	}
	return w.tail[max(w.openTail, int(w.place[making])+1)]
}

// nextInOrder returns the first open choice of the order, or −1.
func (w *worker) nextInOrder() int32 {
	for ; w.next < len(w.order); w.next++ {
		if choice := w.order[w.next]; w.open(choice) {
			return choice
		}
	}
	return -1
}

// inScope reports whether the search counts a choice's cases.
func (w *worker) inScope(choice int32) bool { return !w.bare || int(w.place[choice]) >= w.first }

// followGuide offers the last tail's best point to the search of this one.
func (w *worker) followGuide() {
	if w.guide == nil {
		return
	}
	copy(w.x, w.guide)
	w.survey()
	cost := 0.0
	for _, c := range w.candidates {
		if cost += c.price; c.distance > 0 {
			return
		}
	}
	if len(w.candidates) == len(w.scope) {
		w.node.Offer(w.x, cost)
	}
}

// suitsDolls reports whether the costed choices share their costs out among blocks. In one block a
// fixed order loses more than the tails gain.
func (pl *plan) suitsDolls() bool {
	m := pl.reduced
	return len(pl.costed) >= fewestDolls && len(pl.costed) <= mostDolls && slices.ContainsFunc(pl.costed, func(choice int32) bool {
		blocks := map[int32]bool{}
		for _, i := range m.Choices[choice].Cases {
			if c := &m.Cases[i]; !c.Cost.Constant() {
				blocks[c.Block] = true
			}
		}
		return len(blocks) > 1
	})
}

// buildDolls orders the costed choices and bounds the tails. It keeps them only if they close
// a fair share of the gap.
func (pl *plan) buildDolls(ctx context.Context, t *tally, gap float64) {
	all := pl.scope
	pl.order = pl.workers[0].spread(ctx, pl.costed)
	pl.tail, pl.place = make([]float64, len(pl.order)+1), slices.Repeat([]int32{-1}, len(all))
	for k, choice := range pl.order {
		pl.place[choice] = int32(k)
	}
	solved := true
	for k := len(pl.order) - 1; k >= 0; k-- {
		if pl.tail[k] = pl.tail[k+1]; solved && float64(k) >= headShare*float64(len(pl.order)) {
			pl.first, pl.scope = k, pl.order[k:]
			r := t.count(pl.run(ctx, t.aside(dollNodes), true))
			pl.tail[k], pl.guide, solved = max(pl.tail[k], r.Bound), r.X, r.Status == conic.Optimal && !t.spent()
		}
	}
	if pl.first, pl.scope = 0, all; !(pl.tail[0] > dollShare*gap) {
		pl.dolls = dolls{}
	}
}

// spread orders choices so that each clashes as much as it can with those before it, which makes
// a node's bound rise early. Each step takes the choice with the least sum of inverse clashes.
func (w *worker) spread(ctx context.Context, choices []int32) []int32 {
	const nearness = 1e-12
	w.bare = true
	w.enterRoot()
	left, order := slices.Clone(choices), make([]int32, 0, len(choices))
	crowding := make([]float64, len(left))
	for k, choice := range left {
		crowding[k] = -w.clash(ctx, choices[0], choice)
	}
	for len(left) > 0 {
		k := max(slices.Index(crowding, slices.Min(crowding)), 0)
		next := left[k]
		if len(order) == 0 {
			clear(crowding)
		}
		order, left, crowding = append(order, next), slices.Delete(left, k, k+1), slices.Delete(crowding, k, k+1)
		for k, choice := range left {
			crowding[k] += 1 / (nearness + w.clash(ctx, next, choice))
		}
	}
	return order
}

// clash is the cost of a case of each of two choices in one block. It is found for the first
// such pair, which under symmetry stands for all.
func (w *worker) clash(ctx context.Context, first, second int32) float64 {
	m := w.model
	for _, a := range m.Choices[first].Cases {
		for _, b := range m.Choices[second].Cases {
			block := m.Cases[a].Block
			if first != second && block >= 0 && block == m.Cases[b].Block && ctx.Err() == nil {
				k := w.blockKey(block).with(w.caseKeys[a]).with(w.caseKeys[b])
				_, bound := w.extend(ctx, block, w.parts[block], k, math.Inf(1), a, b)
				return max(bound, 0)
			}
		}
	}
	return 0
}
