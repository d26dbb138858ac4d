package spatial

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/internal/search"
	"github.com/conic-gdp/gdp/internal/tripwire"
	"github.com/conic-gdp/gdp/solver/internal/spatial/narrow"
	"github.com/conic-gdp/gdp/solver/internal/spatial/relax"
)

const (
	// Rounds of cuts go on while each closes this share of the gap: at the root, and at other nodes.
	rootProgress, nodeProgress = 0.005, 0.2
	rootRounds, nodeRounds     = 60, 12
	// worthRepeating is the mean shrinkage of the ranges after which a node is solved again.
	worthRepeating = 0.1
	// Once a node has been given up, no proof can pass its bound. Nodes that are no lower are still
	// searched for points for lastNodes more; those with no bound at all for lastBlindNodes.
	lastNodes, lastBlindNodes = 5000, 200
	// mostBlindNodes is how many nodes without a bound are split before that is given up.
	mostBlindNodes = 3000
	// Plugins are first asked after firstReview operations, and then whenever those have grown by reviewGrowth.
	firstReview, reviewGrowth = 4e6, 2
)

// state describes a node: its parent, and the range that makes it.
type state struct {
	parent *snapshot
	to     span
	// promise is the measure by which the split was chosen.
	promise float64
	v       int32
	up      bool
	// wire is the tripwire, if the node holds its point.
	wire *tripwire.Wire
}

// snapshot is a node as it was when it was split.
type snapshot struct {
	relax.Snapshot
	changes []change
	bound   float64
}

type change struct {
	v  int32
	to span
}

type node = search.Node[state]

type worker struct {
	*shared
	*finder
	thread   int
	r        *relax.Relaxation
	narrower *narrow.Narrower
	history
	// at is the snapshot that the relaxation still stands at, if any.
	at      *snapshot
	changed []int32
	before  []span
	// tracked marks the variables whose ranges a snapshot keeps. The others follow by intervals.
	tracked    []bool
	blindNodes int
	// escapeCost is that of the last point from which a way out was sought.
	escapeCost float64
	reviewed   float64
	// extremes is the record of optimising ranges within the tree.
	extremes account
	blame
}

func newWorker(s *shared, thread int) *worker {
	n := len(s.Vars)
	w := &worker{
		shared: s, thread: thread, r: relax.New(s.model), narrower: narrow.New(s.Problem),
		history: newHistory(n), tracked: slices.Repeat([]bool{true}, n), blame: newBlame(n),
	}
	w.finder = newFinder(s.Problem, s.first, w.narrower, uint64(thread))
	for _, d := range s.Defs {
		w.tracked[d.Var] = false
	}
	for _, v := range s.model.Splittable {
		w.tracked[v] = true
	}
	return w
}

// Expand implements search.Worker.
func (w *worker) Expand(ctx context.Context, n *node) {
	if w.thread == 0 {
		defer w.review(ctx, n)
	}
	if w.pointless(n) {
		return
	}
	inherited := n.Bound()
	if n.Depth == 0 {
		w.tryStarts(ctx, n)
	}
	status := relax.Exceeded
	if w.enter(n) {
		status = w.settle(ctx, n)
	}
	w.learn(&n.State, min(n.Bound(), n.Cutoff())-inherited)
	if status != relax.Exceeded && !n.Hopeless() && ctx.Err() == nil {
		w.branch(ctx, n, status)
	}
}

// pointless reports whether a node need not be looked at.
func (w *worker) pointless(n *node) bool {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	n.Raise(w.proved)
	allowed := int64(lastNodes)
	if math.IsInf(n.Bound(), -1) {
		allowed = lastBlindNodes
	}
	return n.Hopeless() || n.Bound() >= w.floor && n.Count() > 2*w.floorSince+allowed
}

// giveUp leaves a node with the bound that it has.
func (w *worker) giveUp(n *node, loose int32) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if math.IsInf(w.floor, 1) {
		w.floorSince = n.Count()
	}
	if n.Bound() < w.floor {
		n.Logf("a node cannot be split further; its bound is %.9g", n.Bound())
		w.floor, w.loose = n.Bound(), loose
	}
}

// enter sets up a node's box and cuts, and reports whether any point is left in it.
func (w *worker) enter(n *node) bool {
	s, box := &n.State, w.r.Box
	w.changed = w.changed[:0]
	if s.parent != w.at {
		copy(box, w.root)
		for _, c := range s.parent.changes {
			box[c.v], w.changed = c.to, append(w.changed, c.v)
		}
		w.r.Load(&s.parent.Snapshot)
	}
	if w.at = nil; s.v >= 0 {
		box[s.v], w.changed = s.to, append(w.changed, s.v)
	}
	return w.narrow(n, w.changed...)
}

// narrow propagates changes of the box, and closes the node if nothing below the cutoff is left.
func (w *worker) narrow(n *node, changed ...int32) bool {
	cutoff := n.Cutoff()
	n.Discard(cutoff)
	w.narrower.Wire = wire(n)
	alive := w.narrower.From(w.r.Box, cutoff, changed...)
	w.narrower.Wire = nil // the search for points uses the narrower on boxes of its own
	if w.r.Work += w.narrower.Spent(); !alive {
		n.Raise(math.Inf(1))
		return false
	}
	n.Raise(nonlinear.Span(w.Cost, w.r.Box).Lo)
	n.Raise(nonlinear.Span(w.OuterCost, w.r.Box).Lo)
	return !n.Hopeless()
}

// cut solves the relaxation with rounds of cuts, for as long as they pay.
func (w *worker) cut(ctx context.Context, n *node, tolerance, progress float64, rounds int) relax.Status {
	last, slow := math.Inf(-1), 0
	for round := 0; ; round++ {
		pivots := w.r.Pivots()
		w.r.Wire = wire(n)
		status := w.r.Solve(ctx, n.Cutoff())
		w.r.Wire.Bound("the linear relaxation", w.r.Bound)
		if n.Raise(w.r.Bound); status != relax.Solved {
			return status
		}
		value := w.r.Estimate()
		if value-last < progress*min(n.Cutoff()-value, 1+math.Abs(value)) {
			slow++
		}
		stalled := round > 0 && w.r.Pivots() == pivots
		if last = value; stalled || round == rounds || slow > 0 && (n.Depth > 0 && progress == nodeProgress || slow > 2) {
			return status
		}
		if w.r.Separate(tolerance) == 0 {
			return status
		}
		if n.Pulse(); n.Depth == 0 {
			w.reviewRoot(ctx, n)
		}
	}
}

// reviewRoot reviews from within the root, whose cuts and ranges can take longer than another method's whole proof.
func (w *worker) reviewRoot(ctx context.Context, n *node) {
	if len(w.Plugins) > 0 {
		w.root = slices.Clone(w.r.Box)
		w.review(ctx, n)
	}
}

// worthCutting is the violation from which a cut is made. It falls with the node's gap: where terms
// cancel, the last of that gap lies in tangents that are nearly met, and no split would close it.
func worthCutting(n *node) float64 {
	const share = 1e-3
	if gap := (n.Cutoff() - n.Bound()) / (1 + math.Abs(n.Bound())); share*gap < relax.Coarse {
		return max(share*gap, relax.Fine)
	}
	return relax.Coarse
}

// settle bounds a node and narrows it, again and again while its ranges shrink.
func (w *worker) settle(ctx context.Context, n *node) relax.Status {
	const passes = 25
	progress, rounds := nodeProgress, nodeRounds
	if n.Depth == 0 {
		progress, rounds = rootProgress, rootRounds
	}
	for pass := 0; ; pass++ {
		status := w.cut(ctx, n, worthCutting(n), progress, rounds)
		if n.Depth == 0 {
			n.Logf("root pass %d: bound %.9g after %d pivots, with %d cuts", pass+1, n.Bound(), w.r.Pivots(), w.r.Cuts())
		}
		if status == relax.Exceeded || status == relax.Failed {
			return status
		}
		if w.seekPoints(ctx, n, pass); n.Hopeless() {
			return relax.Exceeded
		}
		if pass == passes {
			return status
		}
		w.before = append(w.before[:0], w.r.Box...)
		w.r.Wire = wire(n)
		if status == relax.Solved {
			if w.changed = w.r.Reduce(w.changed[:0], n.Cutoff()); !w.narrow(n, w.changed...) {
				return relax.Exceeded
			}
		}
		if shrinkage(w.model.Splittable, w.before, w.r.Box) >= worthRepeating {
			continue
		}
		if n.Depth == 0 {
			if w.reviewRoot(ctx, n); ctx.Err() != nil {
				return status
			}
		}
		if !w.wantsExtremes(n) {
			return status
		}
		if again, alive := w.tighten(ctx, n); !alive {
			return relax.Exceeded
		} else if !again {
			return w.cut(ctx, n, worthCutting(n), progress, rounds)
		}
	}
}

// account weighs what a costly step has taken against what it has given.
type account struct{ work, tries, successes float64 }

// affords reports whether the step is within its share of all the work: least with no success,
// and up to all of it as its tries succeed.
func (a *account) affords(total, least float64) bool {
	rate := a.successes / (a.tries + 1)
	return a.work <= (least+rate*rate)*total
}

func (w *worker) wantsExtremes(n *node) bool {
	return len(w.model.Splittable) > 0 && (n.Depth == 0 || w.extremes.affords(w.r.Work, 0.03))
}

// tighten minimises and maximises the ranges that matter, and reports whether they shrank well.
func (w *worker) tighten(ctx context.Context, n *node) (again, alive bool) {
	start, allowed := w.r.Work, min(max(w.r.Work, extremesWork/10), extremesWork)
	n.Discard(n.Cutoff())
	w.r.Wire = wire(n)
	alive = w.r.Extremes(ctx, w.model.Splittable, n.Cutoff(), start+allowed, func(v int32) bool {
		if n.Depth == 0 {
			w.reviewRoot(ctx, n)
		}
		w.r.Wire = wire(n)
		return w.narrow(n, v)
	})
	if !alive {
		wire(n).Empty("the ranges by optimisation")
		n.Raise(math.Inf(1))
	}
	shrunk := shrinkage(w.model.Splittable, w.before, w.r.Box)
	if n.Depth > 0 {
		w.extremes.work, w.extremes.tries = w.extremes.work+w.r.Work-start, w.extremes.tries+1
		if !alive || shrunk > 0.3 {
			w.extremes.successes++
		}
	}
	return shrunk >= worthRepeating, alive
}

// save records the node in hand for its children.
func (w *worker) save(n *node) *snapshot {
	if n.Depth == 0 {
		w.root = slices.Clone(w.r.Box)
	}
	w.at = &snapshot{Snapshot: w.r.Save(), bound: n.Bound()}
	for j, within := range w.r.Box {
		if w.tracked[j] && within != w.root[j] {
			w.at.changes = append(w.at.changes, change{int32(j), within})
		}
	}
	return w.at
}

// review keeps the limits of the request, and gives the plugins their turn when that is due.
func (w *worker) review(ctx context.Context, n *node) {
	total := w.r.Work + w.polishing.work
	if w.Budget > 0 && total > w.Budget {
		w.stop()
	}
	w.mutex.Lock()
	stuck := w.floor < n.Cutoff()
	w.mutex.Unlock()
	if stuck && w.reviewed < math.Inf(1) {
		w.reviewed = math.Inf(1)
		w.turn(ctx, n, w.reviewed)
	}
	if total < max(firstReview, reviewGrowth*w.reviewed) || n.Depth == 0 && n.Hopeless() {
		return
	}
	w.turn(ctx, n, total-w.reviewed)
	w.reviewed = total
}

func (w *worker) turn(ctx context.Context, n *node, work float64) {
	t := nonlinear.Turn{Work: work, Bound: n.Lowest()}
	for _, within := range w.root[:w.Decisions] {
		t.Lower, t.Upper = append(t.Lower, within.Lo), append(t.Upper, within.Hi)
	}
	for _, plugin := range w.Plugins {
		t.Point, t.Cutoff = n.BestPoint(), n.Cutoff()
		advice := plugin(ctx, t)
		for _, point := range advice.Points {
			w.tryStart(ctx, n, point)
		}
		w.Options.Tripwire.Bound("the bound of another method", min(advice.Bound, t.Cutoff))
		w.mutex.Lock()
		if bound := min(advice.Bound, t.Cutoff); bound > w.proved {
			w.proved = bound
		}
		if w.proved >= n.Cutoff() {
			w.stop()
		}
		w.mutex.Unlock()
	}
}
