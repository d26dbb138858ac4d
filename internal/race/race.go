// Package race is the one scheduler. It gives turns to resumable searches of one problem, which share
// their best point and their bounds.
//
// One search runs at a time, on as many threads as it likes. It tells its Seat of the work that it does,
// and that call returns when its turn has come again. Work is counted in operations and never in seconds,
// so with one thread every run is the same. No search ever starts afresh.
package race

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/conic-gdp/gdp/internal/poll"
)

// Entrant describes one search.
type Entrant struct {
	// Run searches, and reports whether that ends the race: by a verdict, or at a limit of the user's.
	Run func(ctx context.Context, seat *Seat) (over bool)
	// Delay is the work that the others do before its first turn. A Finder waits for that only while they have a point.
	Delay  float64
	Finder bool
	// First is its share of the work, beside the leader's 1, until it has a bound. Zero means 1.
	First float64
	// Handicap multiplies its gap when the shares are set. Zero means 1.
	Handicap float64
	// Patience is the work in which it must pass the bound of the first entrant, once that has given up.
	Patience float64
}

// Limits end a race.
type Limits struct {
	// Gap is between the best cost and the best bound: relative to that cost, and absolute below 1.
	Gap float64
	// Nodes, if positive, limits those of all the searches together.
	Nodes int64
}

// race is what the seats share. Its mutex guards them too.
type race struct {
	Limits
	mutex sync.Mutex
	// changed is signalled when the turn passes or the race ends.
	changed sync.Cond
	ctx     context.Context
	end     func()
	running sync.WaitGroup
	fault   any

	entries []*entry
	turn    *entry
	// work is that of all the entries, and nodes counts those of all their searches.
	work  float64
	nodes int64
	// point is the best, and cost its cost.
	point []float64
	cost  float64
}

// entry is an entrant in its race.
type entry struct {
	Entrant
	race *race
	ctx  context.Context
	// retire ends its context.
	retire        func()
	started, done bool
	// work is its own, and clock is that divided by its shares. The least clock has the next turn.
	work, clock, share float64
	// deadline is the work at which its patience ends.
	deadline float64
	trend
}

// Run runs a race until an entrant ends it, all have given up, or the gap is closed.
// The first entrant runs on the caller's goroutine, and a panic of any is passed on there.
func Run(ctx context.Context, limits Limits, entrants ...Entrant) {
	r := &race{Limits: limits, cost: math.Inf(1)}
	r.changed.L = &r.mutex
	r.ctx, r.end = context.WithCancel(ctx)
	defer r.end()
	defer context.AfterFunc(r.ctx, r.wakeAll)()
	for _, e := range entrants {
		r.enter(e)
	}
	r.turn = r.entries[0]
	r.turn.started = true
	r.entries[0].run()
	r.running.Wait()
	if r.fault != nil {
		panic(r.fault)
	}
}

func (r *race) wakeAll() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.changed.Broadcast()
}

func (r *race) enter(e Entrant) {
	made := &entry{Entrant: e, race: r, deadline: math.Inf(1), trend: newTrend()}
	made.ctx, made.retire = context.WithCancel(r.ctx)
	if len(r.entries) > 0 && r.entries[0].done {
		made.deadline = e.Patience
	}
	r.entries = append(r.entries, made)
	made.share = r.shareOf(made)
}

func (e *entry) run() {
	r, over := e.race, true
	defer func() {
		fault := recover()
		r.mutex.Lock()
		defer r.mutex.Unlock()
		if fault != nil {
			r.fault = fault
		}
		e.leave(over)
	}()
	over = e.Run(poll.Renew(e.ctx), &Seat{entry: e})
}

// leave takes an entry out of the race. If it was the first, the others wait no longer.
func (e *entry) leave(over bool) {
	r := e.race
	e.done = true
	e.retire()
	if over {
		r.end()
	}
	if e == r.entries[0] {
		for _, other := range r.entries[1:] {
			other.Delay, other.deadline = 0, other.work+other.Patience
		}
	}
	if r.turn == e {
		r.pass(r.next(e))
	}
}

// next returns the entry with the least clock that is ready for a turn, other than one, or nil.
func (r *race) next(besides *entry) (best *entry) {
	for _, e := range r.entries {
		waiting := r.work < e.Delay && !(e.Finder && r.point == nil && r.work >= leastTurn)
		if e == besides || e.done || !e.started && (waiting || r.ctx.Err() != nil) {
			continue
		}
		if !e.started {
			e.clock = besides.clock - r.turnLength()
		}
		if best == nil || e.clock < best.clock {
			best = e
		}
	}
	return best
}

// pass gives the turn to an entry, which may be nil.
func (r *race) pass(to *entry) {
	r.turn = to
	for _, e := range r.entries {
		e.share = r.shareOf(e)
	}
	if to != nil && !to.started {
		to.started = true
		r.running.Go(to.run)
	}
	r.changed.Broadcast()
}

func (r *race) endIfClosed() {
	closes := func(e *entry) bool { return r.cost-e.bound <= r.Gap*max(1, math.Abs(r.cost)) }
	if r.point != nil && len(r.entries) > 1 && slices.ContainsFunc(r.entries, func(e *entry) bool { return e != r.turn && closes(e) }) {
		r.end()
	}
}
