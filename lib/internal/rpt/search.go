package rpt

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/conic-gdp/gdp/internal/search"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/rpt/bilinear"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// smallSize is the size up to which all products are cheaper to take than to choose among.
	smallSize = 3000
	// payingShare is the share of the gap that a costlier relaxation must close to be kept.
	payingShare = 0.25
	// cheapOrder is the number of variables up to which U ⪰ xx' costs about as much as the rest.
	cheapOrder = 16
	// Rounds of separation at the root and at other nodes.
	rootRounds, nodeRounds = 8, 3
	// mostBlindNodes limits the nodes that are split although nothing bounds their cost.
	mostBlindNodes = 300
)

// Task is one search. Its points are in the source's variables, and its costs are the source's
// objective times lower.Sign.
type Task struct {
	Options
	Solver conic.Options
	// Polish returns a feasible local optimum near a point, or nil. It must be safe for concurrent use.
	Polish func(ctx context.Context, start []float64) []float64
	// Proceed, if set, sees the root's bound and the best cost. If it returns false the search ends there.
	Proceed func(bound, best float64) bool
}

// Answer is the result of a search.
type Answer struct {
	conic.Result
	// Root is the last relaxation of the root, or nil.
	Root *model.Model
	// Unbounded names a variable that has no bound, if that is why the gap stayed open.
	Unbounded string
}

type node = search.Node[region]

// tree is what the threads of a search share.
type tree struct {
	*space
	source *model.Model
	task   Task
	// small says that all products together are few. The root sets it, and rootModel.
	small     bool
	rootModel *model.Model
	blind     atomic.Int64
	// culprit is a variable for whose sake a node was given up.
	culprit atomic.Pointer[string]
}

// Search finds and proves the optimum by branch and bound.
//
// An objective with dominant concave directions has a short turn in its spectral form first. If that
// leaves a gap, the form goes on only if the root of the full lifting is weaker.
func (p *Problem) Search(ctx context.Context, task Task) (Answer, error) {
	p.Sparse = debugSparse() //DEBUG
	var split *bilinear.Program
	if !task.Exhaustive && task.SDP == nil && !task.Hyperplanes {
		split = p.Spectral()
	}
	if split == nil {
		return p.search(ctx, task)
	}
	spectral, short := &Problem{Source: p.Source, Program: split, Flat: split.Model}, task
	short.Solver.NodeLimit, short.Proceed = int64(len(p.Source.Vars)/4+1), nil
	if limit := task.Solver.NodeLimit; limit > 0 && limit <= short.Solver.NodeLimit {
		return spectral.search(ctx, task)
	}
	first, err := spectral.search(ctx, short)
	if err != nil || first.Status != conic.NodeLimit {
		return first, err
	}
	full, weaker := task, false
	full.Solver.Known = first.X
	full.Proceed = func(bound, best float64) bool {
		weaker = bound < first.Bound
		return !weaker && (task.Proceed == nil || task.Proceed(bound, best))
	}
	answer, err := p.search(ctx, full)
	if err != nil || weaker && ctx.Err() == nil {
		if task.Solver.Known = first.X; answer.X != nil {
			task.Solver.Known = answer.X
		}
		answer, err = spectral.search(ctx, task)
	}
	answer.Bound = max(answer.Bound, first.Bound)
	return answer, err
}

func (p *Problem) search(ctx context.Context, task Task) (Answer, error) {
	s, err := p.open(task.Options)
	if err != nil {
		return Answer{}, err
	}
	t := &tree{space: s, source: p.Source, task: task}
	result, err := search.Run(ctx, search.Task[region]{
		Options: task.Solver, Cost: t.cost, Plunge: 0.01,
		NewWorker: func(int) search.Worker[region] { return t },
	})
	answer := Answer{Result: result, Root: t.rootModel}
	if name := t.culprit.Load(); name != nil {
		answer.Unbounded = *name
	}
	return answer, err
}

func (t *tree) cost(x []float64) float64 {
	return lower.Sign(t.source) * t.source.Objective.Expr.Value(x)
}

// sourceCost turns a bound on the program's cost into one on the source's.
func (t *tree) sourceCost(bound float64) float64 {
	if math.IsInf(bound, 1) {
		return bound
	}
	sign := lower.Sign(t.source)
	return sign * t.Outer(model.Constant(sign*bound)).Const
}

// openWholes counts the integers that a region has not fixed.
func (t *tree) openWholes(r *region) (count int) {
	for v := range r.lower {
		if t.whole(model.Var(v)) && r.lower[v] < r.upper[v] {
			count++
		}
	}
	return count
}

// room returns how far the program's cost may pass a bound before the source's passes best, generously.
func (t *tree) room(bound, best float64) float64 {
	if !finite(bound) || !finite(best) {
		return math.Inf(1)
	}
	room := model.Tolerance * max(1, math.Abs(bound))
	for t.sourceCost(bound+room) < best && finite(room) {
		room *= 1.1
	}
	return room
}

// Expand bounds a node and splits it.
func (t *tree) Expand(ctx context.Context, n *node) {
	r, possible := n.State, false
	if n.Depth == 0 {
		r, possible = t.root(ctx)
	} else {
		possible = t.propagate(&r)
	}
	if !possible {
		n.Raise(math.Inf(1))
		return
	}
	var o outcome
	if n.Depth == 0 && t.suitsSemidefinite() {
		o = t.trySemidefinite(ctx, n, &r)
	} else {
		o = t.bound(ctx, n, &r)
	}
	o = t.separate(ctx, n, &r, o)
	if n.Depth == 0 {
		if t.rootModel = &o.lifting.out; !n.Hopeless() && t.task.Proceed != nil && !t.task.Proceed(n.Bound(), n.Best()) {
			return
		}
	}
	if !n.Hopeless() && ctx.Err() == nil {
		open := t.openWholes(&r)
		o.reduceRanges(&r, t.room(o.bound, n.Best()))
		if open > 0 && t.openWholes(&r) == 0 {
			n.Branch(search.Child[region]{State: r, Bound: n.Bound(), Var: -1})
			return
		}
		t.branch(ctx, n, &r, o.at)
	}
}

func (t *tree) root(ctx context.Context) (region, bool) {
	r, possible := t.rootRegion(ctx, true)
	if !possible {
		return r, false
	}
	t.widen(&r)
	r.semidefinite = t.SDP != nil && *t.SDP
	room := smallSize
	if t.Exhaustive {
		room = mostExhaustive
	}
	if _, few := t.standardProducts(&r, t.factors(&r), room); few && r.breadth == columns {
		if r.cuts, t.small = t.remainingProducts(&r, room); !t.small {
			r.cuts = nil
		}
	}
	r.separating = true
	return r, true
}

// bound solves a region's relaxation and looks for points near its optimum. If the solve
// fails, a relaxation with more products, or with fewer, has a try.
func (t *tree) bound(ctx context.Context, n *node, r *region) outcome {
	if best := n.BestPoint(); best != nil {
		r.anchor = t.completed(best)
	}
	o := t.solve(ctx, r)
	n.Raise(t.sourceCost(o.bound))
	if o.at == nil && !n.Hopeless() && ctx.Err() == nil {
		other := *r
		if other.cuts, other.semidefinite = nil, false; o.unbounded {
			other.cuts, _ = t.remainingProducts(r, mostExhaustive/10)
		}
		if len(other.cuts) != len(r.cuts) || r.semidefinite {
			o = t.solve(ctx, &other)
			n.Raise(t.sourceCost(o.bound))
		}
	}
	if !n.Hopeless() {
		t.findPoints(ctx, n, r, o)
	}
	n.Pulse()
	return o
}

// paid reports whether a bound has risen by a fair share of the gap to the best cost.
func paid(before, after, best float64) bool {
	gap := best - before
	if !finite(best) {
		gap = max(1, math.Abs(before)) / 10
	}
	return after > before && after-before >= payingShare*gap
}

// trySemidefinite bounds the root with and without U ⪰ xx', and keeps that if it pays.
// Where it is cheap it goes first, since it may leave no gap.
func (t *tree) trySemidefinite(ctx context.Context, n *node, r *region) outcome {
	var with, without outcome
	order := []bool{false, true}
	if len(t.lifted) <= cheapOrder {
		slices.Reverse(order)
	}
	for _, r.semidefinite = range order {
		o := t.bound(ctx, n, r)
		if n.Hopeless() {
			return o
		}
		if r.semidefinite {
			with = o
		} else {
			without = o
		}
	}
	before, after := t.sourceCost(without.bound), t.sourceCost(with.bound)
	n.Logf("rpt: the semidefinite constraint takes the bound from %.8g to %.8g", before, after)
	if r.semidefinite = paid(before, after, n.Best()); r.semidefinite {
		return with
	}
	return without
}

// separate adds the violated products and drops the idle ones, for as long as that pays. Once it
// does not, the violated products go to the children with no solve of their own.
func (t *tree) separate(ctx context.Context, n *node, r *region, o outcome) outcome {
	rounds := nodeRounds
	if n.Depth == 0 {
		rounds = rootRounds
	}
	for round := 0; o.at != nil && !n.Hopeless(); round++ {
		more := t.violatedProducts(ctx, r, o.at, !t.small, max(smallSize, o.lifting.size/2))
		if r.cuts = slices.Concat(o.active, more); len(more) == 0 || !r.separating || round == rounds {
			break
		}
		before := n.Bound()
		if next := t.bound(ctx, n, r); next.at != nil {
			o = next
		}
		if n.Depth == 0 {
			n.Logf("rpt: %d violated products take the bound from %.8g to %.8g", len(more), before, n.Bound())
		}
		r.separating = paid(before, n.Bound(), n.Best())
	}
	return o
}
