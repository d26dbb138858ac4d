package rpt

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// In a turn each search gets the work of the turn times the square of the ratio of the least
	// other outlook to its own, but between leastShare and mostShare of it.
	leastShare, mostShare = 1.0 / 8, 12.0
	// A search with no bound yet gets firstShare, or lateShare if another's relative gap is below
	// nearlyClosed or if it has slopes of smooth functions, which secants usually bound as well.
	// A light form gets mostShare, since it exists only where the structure favours it.
	firstShare, lateShare, nearlyClosed = 3.0, 0.5, 1e-3
	// firstTurn is the work of the first turn of Finish, and turnGrowth how fast the later ones grow.
	firstTurn, turnGrowth = 1e7, 1.5
)

// Race searches the forms of a problem by turns, and gives most work to the one with the least
// gap. Work is counted in estimated operations, so one thread gives the same answer on every run.
type Race struct {
	runners []*runner
	stop    func()
	running sync.WaitGroup

	mutex sync.Mutex
	// changed is signalled when a runner gets credit, runs out of it, or ends.
	changed sync.Cond
	// best is the best point of all the searches, and cost its cost.
	best  []float64
	cost  float64
	rival trend
}

// trend is the bound of a search before its last turn, and now.
type trend struct{ before, now float64 }

// outlook is the gap to be expected after one more turn like the last.
func (t trend) outlook(best float64) float64 {
	gap := max(best-t.now, 0)
	if finite(t.before) && t.before < t.now {
		return gap * gap / (best - t.before)
	}
	return gap
}

// runner is one search of a race. The race's mutex guards it.
type runner struct {
	*tree
	race   *Race
	credit float64
	front  trend
	// moving says that it is the runner's turn, done that it has its answer, and proved that this is a verdict.
	moving, done, proved bool
	answer               Answer
	err                  error
	nodes                []conic.Node
}

// Start prepares a race. No search moves until it gets a turn, and the caller must call Stop.
func (p *Problem) Start(ctx context.Context, task Task) (*Race, error) {
	unknown := trend{math.Inf(-1), math.Inf(-1)}
	race := &Race{cost: math.Inf(1), rival: unknown}
	race.changed.L = &race.mutex
	for _, form := range p.forms(task.Options) {
		s, err := form.open(task.Options)
		if err != nil {
			return nil, err
		}
		r := &runner{tree: &tree{space: s, source: p.Source, task: task}, race: race, front: unknown}
		if r.runner = r; task.Traced {
			r.task.Solver.Trace = func(n conic.Node) { r.nodes = append(r.nodes, n) }
		}
		race.runners = append(race.runners, r)
	}
	ctx, race.stop = context.WithCancel(ctx)
	context.AfterFunc(ctx, func() { race.locked(func() {}) })
	for _, r := range race.runners {
		race.running.Go(func() {
			r.await(ctx, 0)
			answer, err := r.search(ctx)
			race.locked(func() {
				r.answer, r.err, r.done, r.moving = answer, err, true, false
				r.proved = answer.Status == conic.Optimal || answer.Status == conic.Infeasible
				race.note(answer.X, answer.Objective)
			})
		})
	}
	return race, nil
}

// forms lists the ways to lift a problem that are worth a search, the lightest first.
func (p *Problem) forms(o Options) []*Problem {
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

// locked makes a change and tells those who wait.
func (race *Race) locked(change func()) {
	race.mutex.Lock()
	defer race.mutex.Unlock()
	change()
	race.changed.Broadcast()
}

func (race *Race) note(x []float64, cost float64) {
	if x != nil && cost < race.cost {
		race.best, race.cost = x, cost
	}
}

// await blocks until it is the runner's turn and it has the credit for some work, or the context ends.
func (r *runner) await(ctx context.Context, work float64) {
	race := r.race
	race.mutex.Lock()
	defer race.mutex.Unlock()
	for ctx.Err() == nil && !(r.moving && r.credit >= work) {
		if r.moving {
			r.moving = false
			race.changed.Broadcast()
		}
		race.changed.Wait()
	}
}

// spend waits for the credit for half of some work, and charges all of it. Best points pass both ways.
func (r *runner) spend(ctx context.Context, n *node, work float64) {
	race := r.race
	lowest := n.Lowest()
	race.locked(func() {
		r.front.now = lowest
		race.note(n.BestPoint(), n.Best())
	})
	r.await(ctx, work/2)
	var best []float64
	var cost float64
	race.locked(func() { r.credit, best, cost = r.credit-work, race.best, race.cost })
	if best != nil {
		n.Offer(best, cost)
	}
}

func (r *runner) charge(work float64) { r.race.locked(func() { r.credit -= work }) }

// Turn lets the searches match some work that a rival has done. The rival's best point may be nil,
// and its bound −Inf. Turn reports whether the race is over.
func (race *Race) Turn(work float64, point []float64, bound float64) (over bool) {
	race.mutex.Lock()
	defer race.mutex.Unlock()
	if point != nil {
		race.note(point, race.runners[0].cost(point))
	}
	race.rival = trend{race.rival.now, bound}
	for _, r := range race.runners {
		if r.done {
			continue
		}
		r.credit += work * race.share(r)
		r.front.before, r.moving = r.front.now, true
		race.changed.Broadcast()
		for r.moving && !r.done {
			race.changed.Wait()
		}
		if r.proved {
			return true
		}
	}
	return !slices.ContainsFunc(race.runners, func(r *runner) bool { return !r.done })
}

// Best returns the best point so far, or nil.
func (race *Race) Best() []float64 {
	race.mutex.Lock()
	defer race.mutex.Unlock()
	return race.best
}

// Settled reports whether a search has proved the optimum, or that there is none.
func (race *Race) Settled() bool {
	race.mutex.Lock()
	defer race.mutex.Unlock()
	return slices.ContainsFunc(race.runners, func(r *runner) bool { return r.proved })
}

func (race *Race) share(r *runner) float64 {
	best, rival := race.cost, race.rival
	if highest := max(rival.now, r.front.now); !finite(best) {
		best = highest + max(1, math.Abs(highest))
	}
	for _, other := range race.runners {
		if other != r && !other.done && other.front.outlook(best) < rival.outlook(best) {
			rival = other.front
		}
	}
	ratio := rival.outlook(best) / r.front.outlook(best)
	switch {
	case finite(r.front.now) && !math.IsNaN(ratio):
		return min(max(ratio*ratio, leastShare), mostShare)
	case r.Sparse:
		return mostShare
	case conic.RelativeGap(race.cost, rival.now) < nearlyClosed, slices.Contains(r.roles, slope):
		return lateShare
	}
	return firstShare
}

// Finish runs the race with no rival. It gives up if a turn of the given work ends with no bound above floor.
func (race *Race) Finish(patience, floor float64) {
	for work, over := firstTurn, false; !over; work *= turnGrowth {
		over = race.Turn(work, nil, math.Inf(-1))
		race.locked(func() {
			over = over || work > patience && !slices.ContainsFunc(race.runners, func(r *runner) bool { return r.front.now > floor })
		})
	}
}

// Stop ends the searches, and returns the answer of the one that got furthest, with the best point of all.
func (race *Race) Stop() (Answer, error) {
	race.stop()
	race.running.Wait()
	first, nodes := race.runners[0], int64(0)
	for _, r := range race.runners {
		if r.err != nil {
			return Answer{}, r.err
		}
		if nodes += r.answer.Nodes; r.answer.Bound > first.answer.Bound {
			first = r
		}
	}
	answer := first.answer
	answer.X, answer.Objective, answer.Nodes, answer.Trace = race.best, race.cost, nodes, first.nodes
	return answer, nil
}
