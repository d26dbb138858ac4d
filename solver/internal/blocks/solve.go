// Package blocks solves problems whose disjunctions are kept whole.
//
// A node holds the global constraints and the cases chosen so far, in the original variables,
// so it needs no bounds and its convex problems are tiny. If its optimum suits some case of
// every open choice it is feasible; otherwise the search branches on a choice, a child for
// each case. docs/branch.md describes the method.
package blocks

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/poll"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/blocks/box"
	"github.com/conic-gdp/gdp/solver/internal/blocks/reduce"
	"github.com/conic-gdp/gdp/solver/internal/blocks/symmetry"
	"github.com/conic-gdp/gdp/solver/internal/search"
)

const (
	// memoBytes is the memory for solved blocks, over all threads, and openBytes that for open nodes.
	memoBytes, openBytes = 64 << 20, 64 << 20
	// soloNodes is how many nodes one thread expands before others start.
	soloNodes = 64
	// The blocks together may leave this share of the search's gap, within these limits for each.
	partGapShare, finestPartGap, coarsestPartGap = 0.04, 1e-11, 2e-7
)

// plan is what the workers of a search share.
type plan struct {
	// given is the problem as given; the model's lacks the rows that only break symmetry.
	given    *conic.Problem
	symmetry *symmetry.Group
	reduced  *reduce.Model
	rows     *box.System
	caseKeys []key
	swaps    []swap
	// priced is set if any literal has a cost.
	priced    bool
	memoLimit int
	partGap   float64
	// scope lists the choices that the search must satisfy.
	scope []int32
	// costed lists the outermost choices that have a case whose cost varies.
	costed []int32
	dolls
	// start holds the guesses for the variables, until a search has tried them.
	start   []float64
	workers []*worker
	abandon context.CancelCauseFunc
}

// Solve minimises a problem with choices and integers.
func Solve(ctx context.Context, p *conic.Problem, opt conic.Options) conic.Result {
	merged := reduce.Merge(p)
	hopeful, abandon := context.WithCancelCause(ctx)
	defer abandon(nil)
	pl := newPlan(ctx, p, symmetry.Find(ctx, merged), opt)
	pl.abandon = abandon
	result := pl.solve(poll.Renew(hopeful), opt)
	if errors.Is(context.Cause(hopeful), errUnordered) {
		pl = newPlan(ctx, p, &symmetry.Group{Problem: merged}, opt)
		result = pl.solve(ctx, opt)
	}
	result.Iterations = pl.report(opt.Log)
	return result
}

// errUnordered ends a search that has found a ray while rows were set aside. A ray cannot be sorted
// to meet them as a point can, so the search starts again with them.
var errUnordered = errors.New("a ray may break the ordering rows")

// report logs the work done, and returns the number of Newton steps.
func (pl *plan) report(log io.Writer) (steps int64) {
	var solves, fallbacks int64
	for _, w := range pl.workers {
		for ; w != nil; w = w.scout {
			for i := range w.solvers {
				steps += w.solvers[i].Steps
			}
			solves, fallbacks = solves+w.solves, fallbacks+w.fallbacks
		}
	}
	if log != nil {
		fmt.Fprintf(log, "Branch: blocks %d, symmetries %d, convex solves %d (%d sparse), Newton steps %d\n",
			len(pl.reduced.Blocks), len(pl.symmetry.Swaps), solves, fallbacks, steps)
	}
	return steps
}

func newPlan(ctx context.Context, p *conic.Problem, group *symmetry.Group, opt conic.Options) *plan {
	m := reduce.New(ctx, group.Problem)
	pl := &plan{given: p, symmetry: group, reduced: m, rows: box.New(m), start: opt.Start, workers: make([]*worker, max(opt.Threads, 1))}
	pl.priced = slices.ContainsFunc(m.LitCost[2:], func(cost float64) bool { return cost != 0 })
	for i := range m.Cases {
		pl.caseKeys = append(pl.caseKeys, newKey(caseTag, uint64(i)))
	}
	for i, choice := range m.Choices {
		pl.scope = append(pl.scope, int32(i))
		if slices.ContainsFunc(choice.Cases, func(k int32) bool { return !m.Cases[k].Cost.Constant() }) {
			pl.costed = append(pl.costed, int32(i))
		}
	}
	if len(m.Blocks) > 1 {
		pl.memoLimit = max(memoBytes/len(pl.workers)/pl.partBytes(), 4*firstMemoSize)
	}
	pl.partGap = min(max(cmp.Or(opt.Gap, conic.DefaultGap)*partGapShare/float64(1+len(m.Blocks)), finestPartGap), coarsestPartGap)
	pl.readSwaps()
	return pl
}

// partBytes estimates the size of the largest part.
func (pl *plan) partBytes() int {
	const fixed, perVar, perChoice = 160, 16, 4
	widest := 0
	for _, block := range pl.reduced.Blocks {
		widest = max(widest, len(block.Vars))
	}
	for _, choice := range pl.reduced.Choices {
		private := 0
		for _, i := range choice.Cases {
			private = max(private, len(pl.reduced.Cases[i].Private))
		}
		widest += private
	}
	return fixed + perVar*widest + perChoice*len(pl.reduced.Choices)
}

// solve searches once, unless the choices suit dolls and a short search does not settle the problem.
func (pl *plan) solve(ctx context.Context, opt conic.Options) conic.Result {
	if !pl.suitsDolls() || opt.NodeLimit > 0 && opt.NodeLimit <= trialNodes {
		return pl.run(ctx, opt, false)
	}
	t := &tally{options: opt}
	if t.trial(func(opt conic.Options) conic.Result { return pl.run(ctx, opt, false) }) {
		return t.best
	}
	if opt.Log != nil {
		fmt.Fprintln(opt.Log, "Branch: that was a trial; bounding problems with fewer disjunctions, then starting again")
	}
	gap := t.best.Objective - t.best.Bound
	if math.IsInf(gap, 0) {
		gap = max(1, math.Abs(t.best.Bound))
	}
	pl.buildDolls(ctx, t, gap)
	if t.spent() {
		return t.finish(t.best)
	}
	return t.finish(t.count(pl.run(ctx, t.resume(), false)))
}

// run searches the scope. A bare search has only the cases' costs, and no logic.
func (pl *plan) run(ctx context.Context, opt conic.Options, bare bool) conic.Result {
	m := pl.reduced
	nodeBytes := 2*pl.partBytes() + len(m.LitCost) + 8*len(m.Blocks) + 24*len(m.Integers) + 16*len(m.Lower)
	plunge := 0.0
	if pl.order != nil {
		plunge = search.DepthFirst
	}
	// A panic leaves a numerical error, whose point and bound are still true.
	result, _ := search.Run(ctx, search.Task[state]{
		Options: opt, Solo: soloNodes, MaxOpen: 1 + openBytes/nodeBytes, Plunge: plunge,
		Cost: func(x []float64) float64 {
			if !satisfies(pl.given, x) {
				return math.Inf(1)
			}
			return objective(pl.given, x)
		},
		NewWorker: func(thread int) search.Worker[state] {
			if pl.workers[thread] == nil {
				pl.workers[thread] = newWorker(pl)
			}
			w := pl.workers[thread]
			w.bare, w.logic.Bare = bare, bare
			return w
		},
	})
	return result
}
