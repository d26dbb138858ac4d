package search

import (
	"context"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"sync/atomic"

	"github.com/conic-gdp/gdp/solver/conic"
)

// A dive with no cutoff to judge it by ends after blindSteps, a leaf counting as leafSteps.
const blindSteps, leafSteps = 2048, 64

// thread dives from a node of the shared queue. It keeps the dive's open nodes on a stack of
// its own, so that it takes the lock once a dive and not once a node.
type thread[S any] struct {
	tree   *tree[S]
	number int
	node   Node[S]
	stack  []entry[S]
	// floor is the least bound of this thread's leaves.
	floor float64
	steps int
	// unreported is the work that the race has not been told of.
	unreported float64
	// reach is at most floor and the bound of every node held, and held counts those nodes.
	// Other threads read them.
	reach atomicFloat
	held  atomic.Int64
	_     [64]byte
}

// enlist adds a thread, which counts as busy until it first asks for work.
func (t *tree[S]) enlist() *thread[S] {
	t.mu.Lock()
	defer t.mu.Unlock()
	th := &thread[S]{tree: t, number: len(t.threads), floor: math.Inf(1)}
	th.node = Node[S]{thread: th, bound: math.Inf(1)}
	th.reach.store(math.Inf(1))
	t.threads = append(t.threads, th)
	t.busy++
	return th
}

func (th *thread[S]) run(ctx context.Context) {
	t := th.tree
	defer th.retire()
	if th.number == 0 && t.Options.Known != nil && t.Cost != nil {
		th.node.Offer(t.Options.Known, t.Cost(t.Options.Known))
	}
	worker := t.NewWorker(th.number)
	alone := th.number == 0 && t.Options.Threads > 1
	for len(th.stack) > 0 || th.exchange() {
		if top := &th.stack[len(th.stack)-1]; top.Bound >= t.cutoff.load() {
			th.drop(th.pop())
			continue
		}
		count := t.admit(ctx)
		if count == 0 {
			t.halt()
			return
		}
		branched := th.expand(ctx, worker)
		if count%conic.ReviewEvery == 0 {
			th.review()
		}
		if alone && count >= t.Solo && len(th.stack)+len(t.queue) > 1 {
			alone = false
			t.recruit(ctx)
		}
		if !th.diving(branched) && !th.exchange() {
			return
		}
		if len(th.stack) > 1 && t.hungry.Load() {
			th.share()
		}
	}
}

// retire leaves the thread's last bound for the verdict, and turns a panic into an error.
func (th *thread[S]) retire() {
	th.publish()
	if cause := recover(); cause != nil {
		t := th.tree
		t.halt()
		t.mu.Lock()
		defer t.mu.Unlock()
		t.failure = fmt.Errorf("search: %v\n%s", cause, debug.Stack())
	}
}

func (t *tree[S]) recruit(ctx context.Context) {
	for range t.Options.Threads - 1 {
		th := t.enlist()
		t.running.Go(func() { th.run(ctx) })
	}
}

// admit counts a node and returns its number, or 0 if the search must stop.
func (t *tree[S]) admit(ctx context.Context) int64 {
	if t.halted.Load() || ctx.Err() != nil {
		return 0
	}
	count := t.nodes.Add(1)
	if t.Options.NodeLimit > 0 && count > t.Options.NodeLimit || !t.Options.Seat.Admit() {
		t.nodes.Add(-1)
		return 0
	}
	return count
}

// review calls Options.Review, unless another thread is still in it.
func (th *thread[S]) review() {
	t := th.tree
	if t.Options.Review == nil || !t.reviewing.TryLock() {
		return
	}
	defer t.reviewing.Unlock()
	th.publish()
	t.Options.Review(t.progress())
}

func (th *thread[S]) pop() entry[S] {
	last := len(th.stack) - 1
	e := th.stack[last]
	th.stack[last] = entry[S]{}
	th.stack = th.stack[:last]
	return e
}

// expand replaces the top of the stack by its children, and reports whether there are any.
func (th *thread[S]) expand(ctx context.Context, worker Worker[S]) bool {
	e, n := th.pop(), &th.node
	n.State, n.Depth, n.bound, n.solved = e.State, int(e.depth), e.Bound, false
	worker.Expand(ctx, n)

	fate := n.fate()
	id := th.trace(&e, n.bound, fate)
	if fate == conic.Branched {
		for _, child := range slices.Backward(n.children) {
			child.Bound = atLeast(child.Bound, n.bound)
			th.stack = append(th.stack, entry[S]{Child: child, parent: id, depth: e.depth + 1})
		}
	} else {
		th.floor = min(th.floor, n.bound)
	}
	clear(n.children)
	n.children, n.bound = n.children[:0], math.Inf(1)
	n.pulse()
	return fate == conic.Branched
}

// drop closes a node without expanding it.
func (th *thread[S]) drop(e entry[S]) {
	th.floor = min(th.floor, e.Bound)
	th.trace(&e, e.Bound, leafFate(e.Bound))
}

func (th *thread[S]) trace(e *entry[S], bound float64, fate conic.Fate) int64 {
	if th.tree.Options.Trace == nil {
		return 0
	}
	return th.tree.record(conic.Node{Parent: e.parent, Var: e.Var, Lower: e.Lower, Upper: e.Upper, Bound: bound, Fate: fate})
}

func leafFate(bound float64) conic.Fate {
	if math.IsInf(bound, 1) {
		return conic.Empty
	}
	return conic.Pruned
}

// diving reports whether to go on with the top of the stack rather than the best open node.
func (th *thread[S]) diving(branched bool) bool {
	t := th.tree
	if len(th.stack) == 0 {
		return false
	}
	if t.Plunge >= DepthFirst || t.crowded.Load() {
		return true
	}
	cutoff := t.cutoff.load()
	if math.IsInf(cutoff, 1) {
		if th.steps++; !branched {
			th.steps += leafSteps
		}
		return th.steps <= blindSteps
	}
	bound := th.stack[len(th.stack)-1].Bound
	lowest := min(t.lowest.load(), th.stack[0].Bound)
	return bound <= lowest || bound <= lowest+t.Plunge*(cutoff-lowest)
}

// exchange returns the stack to the queue and takes the best open node, waiting for one while
// other threads work. It reports false when the search is over.
func (th *thread[S]) exchange() bool {
	t := th.tree
	t.mu.Lock()
	defer t.mu.Unlock()
	th.give(len(th.stack))
	th.steps = 0
	if cutoff := t.cutoff.load(); cutoff < t.sweptAt {
		t.sweptAt = cutoff
		// The hopeless nodes go on the stack, to be dropped outside the lock.
		th.stack = t.queue.sweep(cutoff, th.stack)
	}
	if len(th.stack) == 0 {
		th.publish()
		if !t.await() {
			return false
		}
		th.stack = append(th.stack, t.queue.pop())
	}
	th.publish()
	t.announce()
	return true
}

// await blocks, with the lock held, until the queue has a node or the search is over.
func (t *tree[S]) await() bool {
	t.busy--
	for len(t.queue) == 0 && t.busy > 0 && !t.halted.Load() {
		t.hungry.Store(true)
		t.wake.Wait()
	}
	if len(t.queue) == 0 || t.halted.Load() {
		t.wake.Broadcast()
		return false
	}
	t.busy++
	return true
}

// share gives the shallowest node of the stack to a waiting thread.
func (th *thread[S]) share() {
	t := th.tree
	t.mu.Lock()
	defer t.mu.Unlock()
	th.give(1)
	t.announce()
}

// give moves the bottom of the stack to the queue.
func (th *thread[S]) give(count int) {
	for _, e := range th.stack[:count] {
		th.tree.queue.push(e)
	}
	th.stack = slices.Delete(th.stack, 0, count)
}

// announce tells the other threads how the queue stands.
func (t *tree[S]) announce() {
	t.lowest.store(t.queue.lowest())
	if crowded := len(t.queue) >= t.MaxOpen; crowded != t.crowded.Load() {
		t.crowded.Store(crowded)
	}
	if len(t.queue) > 0 && t.hungry.Load() {
		t.hungry.Store(false)
		t.wake.Broadcast()
	}
}

// publish brings reach and held up to date.
func (th *thread[S]) publish() {
	reach := min(th.floor, th.node.bound)
	for i := range th.stack {
		reach = min(reach, th.stack[i].Bound)
	}
	th.reach.store(reach)
	th.held.Store(int64(len(th.stack)))
}
