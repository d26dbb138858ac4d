package rpt

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/rpt/product"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// smallSize is the size up to which all products are cheaper to take than to choose among.
	smallSize = 3000
	// payingShare is the share of the gap that a costlier relaxation must close to be kept.
	payingShare = 0.25
	// cheapOrder is the number of variables up to which U ⪰ xx' costs about as much as linear products.
	cheapOrder = 16
	// Rounds of separation at the root and at other nodes.
	rootRounds, nodeRounds = 8, 3
	// mostBlindNodes limits the nodes that are split although nothing bounds their cost.
	mostBlindNodes = 60
	// An open node holds a box, and about productBytes of products.
	productBytes = 8 << 10
)

// Task is one search. Its points are in the source's variables, and its costs are the source's
// objective times lower.Sign.
type Task struct {
	// Reserve is set if a lighter form of the same model is searched too.
	Reserve bool
	Options
	Solver conic.Options
	// Polish returns a feasible local optimum near a point, or nil. It must be safe for concurrent use.
	Polish func(ctx context.Context, start []float64) []float64
}

// Answer is the result of a search.
type Answer struct {
	conic.Result
	// Model is the program that was searched, and Root the last relaxation of its root, or nil.
	Model, Root *model.Model
	// Unbounded names a variable that has no bound, if that is why the gap stayed open.
	Unbounded string
}

// tree is what the threads of a search share.
type tree struct {
	*space
	source *model.Model
	task   Task
	// small says that all products together are few. The root sets it, and rootModel.
	small     bool
	rootModel *model.Model
	// blind and neighbours count the nodes split without a bound, and the neighbours tried.
	neighbours, blind atomic.Int64
	// culprit is a variable for whose sake a node was given up.
	culprit atomic.Pointer[string]
}

// Forms lists the ways to lift a problem that are worth a search, the lightest first.
func (p *Problem) Forms(o Options) []*Problem {
	if o.Exhaustive || o.SDP != nil || o.Hyperplanes {
		return []*Problem{p}
	}
	light := p.Spectral()
	if light == nil {
		light = p.Separable()
	}
	if light == nil {
		return []*Problem{p}
	}
	return []*Problem{{Source: p.Source, Program: light, Flat: light.Model}, p}
}

// Search finds and proves the optimum by the solver's tree search, with the lifted problem as its relaxation.
// The task must have a seat in a race.
func (p *Problem) Search(ctx context.Context, task Task) (Answer, error) {
	s, err := p.open(task.Options)
	if err != nil {
		return Answer{}, err
	}
	t := &tree{space: s, source: p.Source, task: task}
	task.Solver.Seat.Expect(t.firstShare())
	found, err := solver.Nonconvex(ctx, nonlinear.Request{Goal: nonlinear.Lifted, Relaxation: t, Options: task.Solver})
	answer := Answer{Result: found.Result, Model: t.flat, Root: t.rootModel}
	if name := t.culprit.Load(); name != nil {
		answer.Unbounded = *name
	}
	return answer, err
}

// firstShare is the work that a search deserves, beside another's 1, before it has a bound. A light form
// exists only where the structure favours it, and secants usually bound the slopes of smooth functions as well.
func (t *tree) firstShare() float64 {
	const light, reserve, smooth, usual = 12, 0.3, 0.5, 1
	switch {
	case t.Sparse:
		return light
	case t.task.Reserve:
		return reserve
	case slices.Contains(t.roles, slope):
		return smooth
	}
	return usual
}

// NodeBytes implements nonlinear.Relaxation.
func (t *tree) NodeBytes() int { return productBytes + 16*len(t.lower) }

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
func (t *tree) Expand(ctx context.Context, n nonlinear.Node, part nonlinear.Region) {
	r, _ := part.(region)
	var possible bool
	if n.Depth() == 0 {
		r, possible = t.root(ctx, n)
		r.wire = t.rootWire()
	} else {
		possible = t.propagate(&r)
	}
	r.checkRanges("the ranges of rpt")
	if !possible {
		r.wire.Empty("the ranges of rpt")
		n.Raise(math.Inf(1))
	}
	if !possible || ctx.Err() != nil {
		return
	}
	var o outcome
	if n.Depth() == 0 && t.suitsSemidefinite() {
		o = t.trySemidefinite(ctx, n, &r)
	} else {
		o = t.bound(ctx, n, &r)
	}
	o = t.separate(ctx, n, &r, o)
	if n.Depth() == 0 {
		t.rootModel = &o.lifting.out
	}
	if !n.CutOff() && ctx.Err() == nil {
		open := t.openWholes(&r)
		o.reduceRanges(&r, t.room(o.bound, n.Best()))
		r.wire = r.wire.Below(n.Best())
		r.checkRanges("the penalties of rpt")
		if open > 0 && t.openWholes(&r) == 0 {
			n.Split(r, -1, 0, 0)
			return
		}
		t.branch(ctx, n, &r, o.at)
	}
}

func (t *tree) root(ctx context.Context, n nonlinear.Node) (region, bool) {
	declared, _ := t.rootRegion(ctx, false)
	if n.Spend(workPerCoefficient * float64(t.widen(&declared)) / 4); ctx.Err() != nil {
		return declared, true
	}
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
func (t *tree) bound(ctx context.Context, n nonlinear.Node, r *region) outcome {
	if best := n.BestPoint(); best != nil {
		r.anchor = t.completed(best)
	}
	l := t.lift(r, false)
	work := l.work()
	// Half of the work is told first, so that a costly solve waits for its turn.
	if n.Spend(work / 2); ctx.Err() != nil {
		return outcome{bound: math.Inf(-1), lifting: l}
	}
	t.checkProducts(r)
	o := l.solve(ctx, r)
	n.Raise(t.sourceCost(o.bound))
	defer n.Spend(work * (0.5 + o.overrun))
	if o.at == nil && !n.CutOff() && ctx.Err() == nil {
		other := *r
		if other.cuts, other.semidefinite = nil, false; o.unbounded {
			other.cuts, _ = t.remainingProducts(r, mostExhaustive/10)
		}
		if len(other.cuts) != len(r.cuts) || r.semidefinite {
			o = t.lift(&other, false).solve(ctx, &other)
			n.Raise(t.sourceCost(o.bound))
		}
	}
	r.wire.Bound("the relaxation of rpt", n.Bound())
	if !n.CutOff() {
		t.findPoints(ctx, n, r, o)
	}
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
func (t *tree) trySemidefinite(ctx context.Context, n nonlinear.Node, r *region) outcome {
	var with, without outcome
	order := []bool{false, true}
	if len(t.lifted) <= cheapOrder || slices.ContainsFunc(t.items, func(f item) bool { return f.Kind != product.Linear }) {
		slices.Reverse(order)
	}
	for _, r.semidefinite = range order {
		o := t.bound(ctx, n, r)
		if n.CutOff() {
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
func (t *tree) separate(ctx context.Context, n nonlinear.Node, r *region, o outcome) outcome {
	rounds := nodeRounds
	if n.Depth() == 0 {
		rounds = rootRounds
	}
	for round := 0; o.at != nil && !n.CutOff(); round++ {
		more := t.violatedProducts(ctx, r, o.at, !t.small, max(smallSize, o.lifting.size/2))
		if r.cuts = slices.Concat(o.active, more); len(more) == 0 || !r.separating || round == rounds {
			break
		}
		before := n.Bound()
		if next := t.bound(ctx, n, r); next.at != nil {
			o = next
		}
		if n.Depth() == 0 {
			n.Logf("rpt: %d violated products take the bound from %.8g to %.8g", len(more), before, n.Bound())
		}
		r.separating = paid(before, n.Bound(), n.Best())
	}
	return o
}
