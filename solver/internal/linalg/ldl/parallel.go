package ldl

import (
	"context"
	"slices"
	"sort"
	"sync"
	"sync/atomic"
)

const (
	// parallelFlops is the work below which a second thread costs more than it saves.
	parallelFlops = 3e7
	// taskShare is the most of the work that one task of whole subtrees takes.
	taskShare = 1.0 / 32
)

// task is a run of supernodes for one thread.
type task struct {
	from, to int
	top      bool // whether it reads the work of other tasks
}

// plan divides the supernodes into runs of small whole subtrees, which need no other
// task, and the single supernodes above them. Those overlap like a pipeline: each takes
// its updates in order and waits only for a source that is unfinished.
func (f *Factor) plan() {
	n := len(f.nodes)
	before, first := make([]float64, n+1), make([]int, n) // the work before a node; its first descendant
	sources := int32(0)
	for i, s := range f.nodes {
		first[i], before[i+1] = i, before[i]
		for _, from := range f.sources[sources:s.sources] {
			source := &f.nodes[from.node]
			first[i] = min(first[i], first[from.node])
			before[i+1] += 20 + float64(from.to-from.from)*float64(source.height-from.from)*(1+float64(source.width)/12)
		}
		before[i+1] += cycles(s.width, 0) + float64(s.width)*float64(s.height)*(1+float64(s.width)/24)
		sources = s.sources
	}
	limit := taskShare * before[n]
	for to := n; to > 0; {
		t := task{from: to, to: to}
		for t.from > 0 && before[to]-before[first[t.from-1]] <= limit {
			t.from = first[t.from-1]
		}
		if t.from == to {
			t.from, t.top = to-1, true
		}
		f.tasks, to = append(f.tasks, t), t.from
	}
	slices.Reverse(f.tasks)
}

// runParallel shares the tasks out, subtrees first. A panic in a worker is raised again
// in the caller.
func (f *Factor) runParallel(ctx context.Context, workers []*worker) {
	if f.tasks == nil {
		f.plan()
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	done := make([]chan struct{}, len(f.tasks))
	queue := make(chan int, len(f.tasks))
	for _, top := range [...]bool{false, true} {
		for i, t := range f.tasks {
			if t.top == top {
				done[i] = make(chan struct{})
				queue <- i
			}
		}
	}
	close(queue)
	var group sync.WaitGroup
	var failure atomic.Pointer[any]
	for _, w := range workers {
		group.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					failure.Store(&cause)
					stop()
				}
			}()
			w.drain(ctx, queue, done)
		})
	}
	group.Wait()
	if cause := failure.Load(); cause != nil {
		panic(*cause)
	}
}

func (w *worker) drain(ctx context.Context, queue <-chan int, done []chan struct{}) {
	var finished task
	await := func(node int32) {
		if int(node) < finished.from || int(node) >= finished.to {
			i := sort.Search(len(w.tasks), func(i int) bool { return w.tasks[i].to > int(node) })
			<-done[i]
			finished = w.tasks[i]
		}
	}
	current := none
	// Whatever happens, every task is closed, so that no worker waits for ever.
	defer func() {
		if current != none {
			close(done[current])
		}
		for i := range queue {
			close(done[i])
		}
	}()
	for i := range queue {
		if current = i; ctx.Err() != nil {
			return
		}
		w.run(ctx, w.tasks[i].from, w.tasks[i].to, await)
		close(done[i])
		current = none
	}
}
