// Package search is the tree search behind every method that branches. It keeps the open
// nodes, the best point, the global bound and the limits; a client says what a node is and
// how to expand one.
//
// The bookkeeping has one rule: every leaf leaves its bound in the global bound, whether it
// was solved, cut off within the gap, or given up on. A verdict is read from that bound
// alone, so a worker that cannot settle a node need only return.
package search

import (
	"cmp"
	"context"
	"errors"
	"math"
	"sync"
	"sync/atomic"

	"github.com/conic-gdp/gdp/internal/poll"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Worker expands nodes on one goroutine, and may keep warm state between them.
type Worker[S any] interface {
	// Expand raises the node's bound, offers the points that it finds, and branches.
	// A node left without children is a leaf. The Node is valid only during the call.
	Expand(ctx context.Context, n *Node[S])
}

// Task describes a minimisation to search. S is what a worker needs to know of a node;
// a state may be made by one worker and expanded by another.
type Task[S any] struct {
	Root S
	// NewWorker is called once for each thread, on that thread's goroutine. Thread 0 is the
	// caller's own; the others start only after the root has been expanded.
	NewWorker func(thread int) Worker[S]
	Options   conic.Options
	// Cost values Options.Known, which is ignored without it.
	Cost func(x []float64) float64
	// Ceiling, if HasCeiling, confines the search to points that cost less. Infeasible then
	// says that there is none, and comes with a Bound of at least Ceiling.
	Ceiling    float64
	HasCeiling bool
	// Plunge is how far a dive may stray from the best open bound, as a share of the way to
	// the cutoff. Zero means 1/4, and DepthFirst never leaves a subtree unfinished.
	Plunge float64
	// MaxOpen is the number of open nodes at which the search turns depth first, so that
	// memory stops growing. Zero means 2¹⁸.
	MaxOpen int
	// Solo is the number of nodes to expand before other threads are worth starting.
	Solo int64
}

// DepthFirst is the Task.Plunge of a search that finishes each subtree before the next.
const DepthFirst = 1

const (
	defaultPlunge  = 0.25
	defaultMaxOpen = 1 << 18
	// gapShare of the gap is spent on cutting off; the rest absorbs the caller's rounding.
	gapShare = 0.95
	// widestGap keeps the cutoff falling whenever the best cost does.
	widestGap = 0.99
)

// tree is what the threads of one search share.
type tree[S any] struct {
	Task[S]
	incumbent
	observer

	// lowest is the least bound in the queue, and crowded says that the queue is full.
	lowest  atomicFloat
	crowded atomic.Bool
	// hungry is set while a thread waits for work, and halted once all must stop.
	hungry, halted atomic.Bool
	running        sync.WaitGroup
	reviewing      sync.Mutex

	mu        sync.Mutex
	wake      sync.Cond
	queue     queue[S]
	sweptAt   float64 // the cutoff when the queue was last cleared of hopeless nodes
	threads   []*thread[S]
	busy      int
	failure   error
	unbounded bool
	ray       []float64

	// The counter is written at every node, so it keeps clear of the fields read there.
	_     [64]byte
	nodes atomic.Int64
}

// Run searches until the gap is closed or a limit is met. The error reports a panic in a
// worker or an observer; the result is still true then.
func Run[S any](ctx context.Context, task Task[S]) (conic.Result, error) {
	ctx = poll.Renew(ctx)
	t := newTree(task)
	first := t.enlist()
	first.stack = append(first.stack, entry[S]{Child: Child[S]{State: task.Root, Bound: math.Inf(-1), Var: -1}})
	first.reach.store(math.Inf(-1))
	first.run(ctx)
	t.running.Wait()
	result := t.result(ctx)
	t.logResult(result, t.failure)
	return result, t.failure
}

func newTree[S any](task Task[S]) *tree[S] {
	t := &tree[S]{Task: task, sweptAt: math.Inf(1)}
	t.wake.L = &t.mu
	t.Plunge = cmp.Or(t.Plunge, defaultPlunge)
	t.MaxOpen = cmp.Or(t.MaxOpen, defaultMaxOpen)
	if !t.HasCeiling {
		t.Ceiling = math.Inf(1)
	}
	t.gap = min(cmp.Or(t.Options.Gap, conic.DefaultGap), widestGap)
	t.best.store(math.Inf(1))
	t.cutoff.store(t.Ceiling)
	t.lowest.store(math.Inf(1))
	t.observe(t.Options)
	t.adopt()
	return t
}

// adopt takes the best point of the race, if that is better.
func (t *tree[S]) adopt() {
	if x, cost := t.Options.Seat.Better(min(t.best.load(), t.Ceiling)); x != nil {
		t.improve(x, cost)
	}
}

// progress gathers the counts and the global bound.
func (t *tree[S]) progress() conic.Progress {
	t.mu.Lock()
	defer t.mu.Unlock()
	p := conic.Progress{Nodes: t.nodes.Load(), Open: int64(len(t.queue)), Best: t.best.load()}
	p.Bound = min(p.Best, t.queue.lowest())
	for _, th := range t.threads {
		p.Bound = min(p.Bound, th.reach.load())
		p.Open += th.held.Load()
	}
	return p
}

// result gives the verdict once every thread has stopped.
func (t *tree[S]) result(ctx context.Context) conic.Result {
	p := t.progress()
	r := conic.Result{X: t.point, Objective: p.Best, Bound: p.Bound, Nodes: p.Nodes, Fault: t.failure}
	switch {
	case t.unbounded:
		r.Status, r.Ray, r.Bound = conic.Unbounded, t.ray, math.Inf(-1)
	case r.X != nil && conic.RelativeGap(r.Objective, r.Bound) <= t.gap:
		r.Status = conic.Optimal
	case r.X == nil && r.Bound >= t.Ceiling:
		r.Status = conic.Infeasible
	case t.failure != nil:
		r.Status = conic.NumericalError
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		r.Status = conic.TimeLimit
	case ctx.Err() != nil:
		r.Status = conic.Interrupted
	case t.halted.Load():
		r.Status = conic.NodeLimit
	default:
		r.Status = conic.NumericalError
	}
	return r
}

// halt stops every thread after its current node.
func (t *tree[S]) halt() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.halted.Store(true)
	t.wake.Broadcast()
}

type atomicFloat struct{ bits atomic.Uint64 }

func (f *atomicFloat) load() float64   { return math.Float64frombits(f.bits.Load()) }
func (f *atomicFloat) store(v float64) { f.bits.Store(math.Float64bits(v)) }
