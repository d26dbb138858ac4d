package blocks

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/blocks/logic"
	"github.com/conic-gdp/gdp/solver/internal/search"
)

const (
	// firstVisit is the number of nodes before the first neighbourhood is searched, and
	// visitNodes the length of that search.
	firstVisit, visitNodes = 100, 60
	// After evenMisses fruitless searches in a row, the main search gets as many nodes as they do.
	evenMisses = 3
	// With fewer choices than this, dives alone find good points.
	fewestChoices = 20
	// A case with at most fewShared variables is set free with any of them, and another by itself.
	fewShared = 4
	// The share of the variables set free starts at firstFreedom. It grows by freedomStep after a
	// search that finishes, and shrinks by as much after one that does not.
	firstFreedom, freedomStep = 0.2, 1.15
)

// neighbourhood is the state of large neighbourhood search.
type neighbourhood struct {
	random  *rand.Rand
	freedom float64
	// wait counts down the nodes to the next search, and misses are the fruitless ones in a row.
	wait, misses int
}

// helper returns a second worker, for searches that leave the node in hand behind.
func (w *worker) helper() *worker {
	if w.scout == nil {
		w.scout = newWorker(w.plan)
		w.scout.memo.limit, w.scout.scouting = 0, true
	}
	w.scout.kept = w.scout.kept[:0]
	return w.scout
}

// explore now and then frees some variables at random, keeps the best point's cases for the
// choices that have none of them, and searches what is left for a while.
func (w *worker) explore(ctx context.Context) {
	for w.wait--; w.wait < -firstVisit && ctx.Err() == nil; {
		best, cost := w.node.BestPoint(), w.node.Best()
		if best == nil {
			return
		}
		if w.random == nil {
			w.random, w.freedom = rand.New(rand.NewPCG(uint64(w.node.Count()), 0)), firstFreedom
		}
		s := w.helper()
		s.kept = w.keep(s.kept, best)
		r := w.searchKept(ctx, s, visitNodes)
		if w.freedom *= freedomStep; r.Status == conic.NodeLimit {
			w.freedom /= freedomStep * freedomStep
		}
		w.freedom = min(w.freedom, 1)
		if w.misses++; w.node.Best() < cost {
			w.misses = 0
		}
		w.wait += int(1+r.Nodes) * w.misses * w.misses / (evenMisses * evenMisses)
	}
}

// searchKept has a helper search below its kept literals for some nodes, and offers what it finds.
func (w *worker) searchKept(ctx context.Context, s *worker, nodes int64) conic.Result {
	r, _ := search.Run(ctx, search.Task[state]{
		Options: conic.Options{NodeLimit: nodes}, Ceiling: w.node.Cutoff(), HasCeiling: true, Plunge: search.DepthFirst,
		NewWorker: func(int) search.Worker[state] { return s },
	})
	if r.X != nil {
		w.node.Offer(r.X, r.Objective)
	}
	return r
}

// completeStart searches for a first point with the Booleans at their guesses. A guess that the earlier ones rule out is passed over.
func (w *worker) completeStart(ctx context.Context) {
	const startNodes = 200
	var guesses []logic.Lit
	for v, value := range w.start {
		if l := w.model.Lit[v]; l != logic.True && (value == 0 || value == 1) {
			guesses = append(guesses, l+logic.Lit(1-value))
		}
	}
	if w.start = nil; guesses == nil {
		return
	}
	s := w.helper()
	if s.enterRoot() {
		s.kept = slices.DeleteFunc(guesses, func(l logic.Lit) bool { return !s.logic.Try(l) })
		w.searchKept(ctx, s, startNodes)
	}
}

// keep appends the literals of x's cases that a random neighbourhood leaves alone.
func (w *worker) keep(kept []logic.Lit, x []float64) []logic.Lit {
	m := w.model
	free := make([]bool, len(x))
	for v := range free {
		free[v] = w.random.Float64() < w.freedom
	}
	for i := range m.Cases {
		c := &m.Cases[i]
		indicator := m.Bools[c.Lit/2]
		freed := free[indicator]
		if len(c.Shared) > 0 && len(c.Shared) <= fewShared {
			freed = slices.ContainsFunc(c.Shared, func(v int32) bool { return free[v] })
		}
		if x[indicator] == value(c.Lit) && !freed {
			kept = append(kept, c.Lit)
		}
	}
	return kept
}
