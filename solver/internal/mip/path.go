package mip

import (
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/domain"
)

// state is an open node: one more bound on an expanded one. The root's is zero.
type state struct {
	parent *path
	start  *warmStart
	change domain.Change
	// promise is the measure by which the branch was chosen, and objective that of the parent's relaxation.
	promise, objective float64
	// doubts counts the ancestors whose relaxation could not be solved.
	doubts int32
}

// path is an expanded node: the bounds that it adds to its parent's, less those that follow
// by propagation. The root's are global, so its path holds none.
type path struct {
	parent  *path
	changes []domain.Change
	depth   int
}

// level is a path that the worker's box has applied, and the box's mark before it.
type level struct {
	path *path
	mark int
	// propagated is unset for a level that was passed on the way to a deeper one.
	propagated bool
}

// position is where in the tree the worker's box and linear program stand.
type position struct {
	levels []level
	// warm is the start that the linear program still stands at, if any.
	warm *warmStart
	// facts are bounds for the whole search that wait until the box is next at the root.
	facts []domain.Change
	// exhausted is set once the whole search is known to hold no better point.
	exhausted bool
}

// enter brings the box and the linear program to a node. It reports false if the node is empty.
func (w *Worker) enter(s *state) bool {
	warm := w.warm == s.start
	w.warm = nil
	if w.exhausted || !warm && !w.narrowRoot() {
		return false
	}
	own := &path{parent: s.parent, changes: []domain.Change{s.change}, depth: s.parent.depth + 1}
	if !w.follow(s.parent) || !w.follow(own) {
		return false
	}
	if !warm {
		w.LP.load(s.start)
	}
	w.LP.Purge(CutPatience)
	return true
}

// narrowRoot gives the whole search the facts that have been learnt, and what the root's reduced costs
// say at the present cutoff. It reports whether any point may remain.
func (w *Worker) narrowRoot() bool {
	if w.priceRoot(); len(w.facts) == 0 {
		return !w.exhausted
	}
	w.retreat(0)
	facts := w.facts
	w.facts = nil
	w.exhausted = w.exhausted || !w.Narrow(facts...)
	return !w.exhausted
}

// follow makes the box that of a path, undoing no more than it must.
func (w *Worker) follow(p *path) bool {
	if w.replay(p) && (p.depth == 0 || w.Propagate()) {
		if p.depth > 0 {
			w.levels[p.depth-1].propagated = true
		}
		return true
	}
	kept := len(w.levels)
	for kept > 0 && !w.levels[kept-1].propagated {
		kept--
	}
	w.retreat(kept)
	return false
}

// replay applies the bounds of a path from its last ancestor whose box can be returned to.
func (w *Worker) replay(p *path) bool {
	if p.depth == 0 || p.depth <= len(w.levels) && w.levels[p.depth-1].path == p && w.levels[p.depth-1].propagated {
		w.retreat(p.depth)
		return true
	}
	if !w.replay(p.parent) {
		return false
	}
	w.levels = append(w.levels, level{path: p, mark: w.Box.Mark()})
	return !slices.ContainsFunc(p.changes, func(c domain.Change) bool { return !w.Box.Apply(c) })
}

// retreat undoes the levels below a depth.
func (w *Worker) retreat(depth int) {
	if depth < len(w.levels) {
		w.Box.Undo(w.levels[depth].mark)
		clear(w.levels[depth:])
		w.levels = w.levels[:depth]
	}
}

// here is the path of the node in hand.
func (w *Worker) here() *path {
	if len(w.levels) == 0 {
		return &path{}
	}
	return w.levels[len(w.levels)-1].path
}

// Narrow adds bounds to the node in hand and all below it, and reports whether any point may remain.
// The box must stand at that node.
func (w *Worker) Narrow(changes ...domain.Change) bool {
	here := w.here()
	for _, c := range changes {
		if w.Box.Holds(c) {
			continue
		}
		lower, upper := c.Ends()
		w.Wire().Range("the narrowing of a node", c.Var(), lower, upper)
		here.changes = append(here.changes, c)
		if !w.Box.Apply(c) {
			return false
		}
	}
	if len(w.levels) > 0 {
		return w.Propagate()
	}
	w.capBox()
	return w.Box.Propagate() && w.settleRoot()
}

// settleRoot makes the bounds of the box, which stands at the root, those of the whole search.
func (w *Worker) settleRoot() bool {
	for _, c := range w.Box.Since(0, nil) {
		j := c.Var()
		w.publishRange(j)
		if (w.Box.Integer[j] || w.Model.Fine != nil && w.Model.Fine[j]) && !w.Global.Apply(c) {
			return false
		}
	}
	w.Box.Settle()
	possible := w.Global.Propagate()
	w.Global.Settle()
	return possible
}
