package mip

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/search"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cuts"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/outer"
)

// state is an open node: one more bound on an expanded one. The root's is zero.
type state struct {
	parent *path
	start  *warmStart
	change domain.Change
	// moved is how far the change pushes the parent's optimum, which was worth objective.
	moved, objective float64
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

// worker expands nodes on one thread.
type worker struct {
	*solver
	model *model
	lp    *relaxation
	// box holds the bounds of the present node, and global those of the whole search.
	box, global *domain.Domain
	levels      []level
	cutter      *outer.Cutter
	finder      *cuts.Finder
	// warm is the start that the linear program still stands at, if any.
	warm *warmStart

	ctx  context.Context
	node *search.Node[state]
	// x is the last optimum of the relaxation, and fractional its integers that are not whole.
	x          []float64
	objective  float64
	fractional []int32
	// lagging is set if the rounds of cone cuts ran out while they still paid.
	lagging bool

	rootCosts
	effort
	completed  map[uint64]struct{} // hashes of the assignments given to the conic solver
	candidates []candidate
	rows       []conic.Row
	point      []float64
}

// equip points the worker at a model, with global as its box.
func (w *worker) equip(m *model, lp *relaxation, global *domain.Domain) {
	w.model, w.lp, w.global, w.box = m, lp, global, global.Clone()
	w.cutter, w.finder = outer.NewCutter(m.Problem, global), cuts.NewFinder(lp.LP, global, lp.modelRows)
	w.levels, w.warm, w.completed = nil, nil, map[uint64]struct{}{}
	for j := range m.Vars {
		w.syncBounds(int32(j))
	}
}

func (w *worker) clone() *worker {
	c := &worker{solver: w.solver, rootCosts: w.rootCosts, effort: w.effort}
	c.equip(w.model, w.lp.clone(), w.global.Clone())
	return c
}

// Expand solves a node and branches on it.
func (w *worker) Expand(ctx context.Context, n *search.Node[state]) {
	w.ctx, w.node = ctx, n
	if w.nested && w.pivots > w.allowance {
		return
	}
	before := w.pivots
	defer func() { w.iterations.Add(w.pivots - before) }()
	if n.Depth == 0 {
		w.expandRoot()
		return
	}
	if !w.enter(n.State) {
		n.Raise(math.Inf(1))
		w.noteBranch(empty)
		return
	}
	found := w.relax(nodeRounds)
	w.noteBranch(found)
	w.settle(found)
}

// enter brings the box and the linear program to a node. It reports false if the node is empty.
func (w *worker) enter(s state) bool {
	warm := w.warm == s.start
	w.warm = nil
	if !warm && !w.fixByRootCosts() {
		return false
	}
	if !w.follow(s.parent) || !w.follow(&path{parent: s.parent, changes: []domain.Change{s.change}, depth: s.parent.depth + 1}) {
		return false
	}
	if !warm && s.start != nil {
		w.lp.load(s.start)
	}
	w.lp.purge(cutPatience)
	return true
}

// follow makes the box that of a path, undoing no more than it must.
func (w *worker) follow(p *path) bool {
	if w.replay(p) && w.box.Propagate() {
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
func (w *worker) replay(p *path) bool {
	if p.depth == 0 || p.depth <= len(w.levels) && w.levels[p.depth-1].path == p && w.levels[p.depth-1].propagated {
		w.retreat(p.depth)
		return true
	}
	if !w.replay(p.parent) {
		return false
	}
	w.levels = append(w.levels, level{path: p, mark: w.box.Mark()})
	return !slices.ContainsFunc(p.changes, func(c domain.Change) bool { return !w.box.Apply(c) })
}

// retreat undoes the levels below a depth.
func (w *worker) retreat(depth int) {
	if depth < len(w.levels) {
		w.box.Undo(w.levels[depth].mark)
		clear(w.levels[depth:])
		w.levels = w.levels[:depth]
	}
}

// here is the path of the present node.
func (w *worker) here() *path {
	if len(w.levels) == 0 {
		return &path{}
	}
	return w.levels[len(w.levels)-1].path
}

// narrow adds a bound to the present node and all below it, and reports whether any point may remain.
func (w *worker) narrow(c domain.Change) bool {
	if len(w.levels) == 0 {
		return w.global.Assume(c) && w.box.Assume(c)
	}
	p := w.here()
	p.changes = append(p.changes, c)
	return w.box.Assume(c)
}

func (w *worker) syncBounds(j int32) {
	lower, upper := w.relaxedBounds(j)
	w.lp.SetBounds(int(j), lower, upper)
}

// relaxedBounds are a variable's bounds in the node's relaxation. What the rows imply for a
// continuous one is left out, as it would add only degeneracy and rounding error, unless it
// fixes the variable exactly.
func (w *worker) relaxedBounds(j int32) (lower, upper float64) {
	v, lower, upper := &w.model.Vars[j], w.box.Lower[j], w.box.Upper[j]
	if v.Integer || lower == upper && domain.Exact(v, lower) {
		return lower, upper
	}
	return v.Lower, v.Upper
}
