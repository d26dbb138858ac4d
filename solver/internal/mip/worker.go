package mip

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/search"
)

// Worker expands nodes on one thread. Its exported parts are what handlers and heuristics see.
type Worker struct {
	*Search
	Model *Model
	LP    *LP
	// Box holds the bounds of the node in hand, and Global those of the whole search.
	Box, Global *domain.Domain
	// Ctx and Node are those of the call of Expand that is running.
	Ctx  context.Context
	Node *search.Node[state]
	// Pass counts how often the node's relaxation has been solved again.
	Pass int
	// Visits counts the nodes that the worker has begun.
	Visits int64
	// Thread is 0 for the worker that has the root.
	Thread int
	Random *rand.Rand
	Solution
	Effort

	handlers   []handler
	heuristics []heuristic
	// fresh holds the cuts that wait to enter the linear program.
	fresh []*cut
	aim
	position
	rootCosts
	learning
	points
	candidates []Candidate
}

func newWorker(s *Search, thread int) *Worker {
	return &Worker{Search: s, Thread: thread, Random: rand.New(rand.NewPCG(uint64(thread), 1)), Effort: Effort{timed: s.Options.Log != nil}}
}

// equip points the worker at a model, with global as its box. It builds the linear program unless it is given one.
func (w *Worker) equip(m *Model, global *domain.Domain, lp *LP) {
	w.Model, w.Global, w.Box = m, global, global.Clone()
	w.Box.Wire = m.wire
	w.position, w.rootCosts, w.Solution = position{}, rootCosts{pricedAt: math.Inf(1)}, Solution{}
	w.points, w.learning = points{completed: map[uint64]struct{}{}}, learning{}
	w.aim, w.X = aim{objective: costTerms(m.Vars)}, make([]float64, len(m.Vars))
	w.handlers, w.heuristics = nil, nil
	for _, kind := range w.Handlers {
		if h := kind.New(w); h != nil {
			w.handlers = append(w.handlers, handler{h, w.Account(kind.Name)})
		}
	}
	if w.LP = lp; lp == nil {
		w.LP = newLP(w.columns(), m.Rows, w.fresh)
	}
	w.fresh = w.fresh[:0]
	w.LP.SetTolerance(w.feasibility())
	for j := range m.Vars {
		w.syncBounds(int32(j))
	}
}

func (w *Worker) columns() []conic.Variable {
	vars := make([]conic.Variable, len(w.Model.Vars))
	for j, v := range w.Model.Vars {
		v.Lower, v.Upper = w.RelaxedBounds(int32(j))
		vars[j] = v
	}
	return vars
}

// copyRoot makes the worker stand where the first one stood when it left the root.
func (w *Worker) copyRoot() {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	root := w.template
	w.equip(root.Model, root.Global.Clone(), root.LP.clone())
	w.prices = root.prices
	w.inherit(&root.Effort)
}

// leaveRoot keeps a copy of the worker for other threads to start from.
func (w *Worker) leaveRoot() {
	if w.Options.Threads > 1 {
		w.template = &Worker{Model: w.Model, Global: w.Global.Clone(), LP: w.LP.clone(), rootCosts: w.rootCosts}
		w.template.inherit(&w.Effort)
	}
}

// Expand solves a node and branches on it.
func (w *Worker) Expand(ctx context.Context, n *search.Node[state]) {
	w.Ctx, w.Node, w.Pass = ctx, n, 0
	w.Visits++
	if w.Model == nil && n.Depth > 0 {
		w.copyRoot()
	}
	if w.allowance > 0 && w.Work > w.allowance || w.pastGivingUp() {
		return
	}
	if n.Depth == 0 {
		w.expandRoot()
	} else {
		w.expandChild()
	}
	w.notePressure()
	w.Yield()
}

func (w *Worker) expandChild() {
	if !w.enter(&w.Node.State) {
		w.Status = Empty
		w.noteBranch()
		w.Node.Raise(math.Inf(1))
		return
	}
	w.Relax(Usual)
	w.noteBranch()
	if w.improve() {
		w.enforce()
	}
}

// notePressure tells the search that points beyond the ceiling were dropped, if any were.
func (w *Worker) notePressure() {
	if w.Box != nil && w.Box.Pressed() {
		w.Node.DiscardAnywhere(w.Model.BoundFrom(w.Box.Ceiling()))
	}
}

// Close ends a node that holds no point, or none that was not discarded.
func (w *Worker) Close() { w.Raise("the closing of a node", math.Inf(1)) }

// Raise records a bound that a step has proved for the node in hand.
func (w *Worker) Raise(step string, bound float64) {
	w.Wire().Bound(step, bound)
	w.Node.Raise(bound)
}

// Exhaust ends the whole search: no point that is better than the best costs less than bound, which has reached the cutoff.
func (w *Worker) Exhaust(step string, bound float64) {
	w.Box.Wire.Below(w.Node.Cutoff()).Empty(step)
	w.Node.DiscardAnywhere(bound)
	w.Node.Raise(math.Inf(1))
	w.exhausted = true
}

// Open reports whether the node in hand is still worth work.
func (w *Worker) Open() bool { return !w.Node.CutOff() && w.Ctx.Err() == nil }

// Cutoff is the search's cutoff as an objective of the linear program, which has no offset.
func (w *Worker) Cutoff() float64 { return w.Model.RelaxedCutoff(w.Node.Cutoff()) }

// ceiling is the cost at which propagation and conflicts drop points. What they drop limits the
// final bound, so it is the best cost itself where the gap would buy little: without terms or a step.
func (w *Worker) ceiling() float64 {
	if best := w.Node.Best(); w.Model.Terms == nil && w.Model.step == 0 && !math.IsInf(best, 1) {
		return w.Model.RelaxedCutoff(best)
	}
	return w.Cutoff()
}

func (w *Worker) capBox() {
	w.Box.Wire = w.Box.Wire.Below(w.Node.Cutoff())
	w.Box.Cap(w.ceiling())
}

// Propagate runs the box to a fixed point below the ceiling, and learns from a failure.
func (w *Worker) Propagate() bool {
	w.capBox()
	if w.Box.Propagate() {
		return true
	}
	w.learnFromBox()
	return false
}

// Assume applies a change to the box and propagates it, until the caller undoes that. It
// reports whether any point may remain.
func (w *Worker) Assume(c domain.Change) bool { return w.Box.Apply(c) && w.Propagate() }
