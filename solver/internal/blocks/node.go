package blocks

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/blocks/box"
	"github.com/conic-gdp/gdp/solver/internal/blocks/logic"
	"github.com/conic-gdp/gdp/solver/internal/search"
)

// state is a node: its parent as that was when it branched, and one more decision.
type state struct {
	parent *snapshot
	// lit is made true. If it is logic.True, and there is a parent, split narrows an integer.
	lit   logic.Lit
	split *span
	// solved is a part that look-ahead made for this node, or nil.
	solved *part
}

// span is a range of the variable v.
type span struct {
	lower, upper float64
	v            int32
}

// snapshot is what the children of a node share.
type snapshot struct {
	truth []logic.Truth
	parts []*part
	// spans are the ranges of the model's Integers.
	spans []span
	least []float64 // of the box
	progress
}

// worker expands nodes on one thread.
type worker struct {
	relaxer
	*plan
	node  *search.Node[state]
	logic *logic.Assignment
	box   *box.Box // nil if no case has a row
	parts []*part

	// synced is how much of the logic's trail the parts account for. A block is stale if its
	// key is not its part's, and then pending lists the cases that the part lacks.
	synced  int
	keys    []key
	pending [][]int32
	stale   []int32
	hint    *part

	// linear is the bound on the literals' costs, and ahead that on the costs of the open cases.
	linear, ahead float64
	progress

	x     []float64
	views []view
	lookahead
	completion
	neighbourhood

	// scout is this worker's helper. A helper is scouting, and its root has the literals kept.
	scout    *worker
	scouting bool
	kept     []logic.Lit
}

func newWorker(p *plan) *worker {
	m := p.reduced
	w := &worker{
		plan: p, logic: m.Logic.NewAssignment(),
		parts: make([]*part, len(m.Blocks)), keys: make([]key, len(m.Blocks)), pending: make([][]int32, len(m.Blocks)),
		x: make([]float64, len(m.Lower)), views: make([]view, len(m.Cases)),
	}
	w.relaxer = relaxer{model: m, monotone: monotoneBlocks(m), trial: make([]float64, len(m.Lower)), memo: memo{limit: p.memoLimit}}
	for i := range w.solvers {
		w.solvers[i].Gap = p.partGap
	}
	w.problem.Lower, w.problem.Upper = slices.Clone(m.Lower), slices.Clone(m.Upper)
	if p.rows != nil {
		w.box = p.rows.NewBox(w.logic, len(m.Blocks))
	}
	w.failures = make([]float64, len(m.Choices))
	w.orbit = make([]int32, len(m.Cases))
	return w
}

// Expand bounds a node, looks for a point in it, and branches.
func (w *worker) Expand(ctx context.Context, n *search.Node[state]) {
	if w.node = n; !w.scouting && len(w.costed) == 0 && len(w.scope) >= fewestChoices {
		w.explore(ctx)
	}
	if !w.enter(n.State) {
		n.Raise(math.Inf(1))
		return
	}
	if n.Depth == 0 && !w.bare && !w.scouting {
		w.completeStart(ctx)
	}
	if w.bare && n.Depth == 0 {
		w.followGuide()
	} else if n.Depth == 0 && !w.scouting && len(w.scope) >= manyChoices && n.BestPoint() == nil {
		w.rush(ctx)
	}
	for w.sync(ctx) && ctx.Err() == nil && w.decide(ctx) {
	}
	w.work += nodeWork + caseWork*float64(len(w.model.Cases))
	if !w.scouting {
		w.yield()
	}
}

// yield tells the search of the work that the worker and its helper have done.
func (w *worker) yield() {
	if w.scout != nil {
		w.work, w.scout.work = w.work+w.scout.work, 0
	}
	w.node.Spend(w.work)
	w.work = 0
}

// enter makes a node the one in hand. It reports false if the logic rules it out.
func (w *worker) enter(s state) bool {
	if s.parent == nil {
		return w.enterRoot()
	}
	w.forget(s.parent.least)
	w.hint, w.progress = s.solved, s.parent.progress
	w.logic.Load(s.parent.truth)
	for b, p := range s.parent.parts {
		w.parts[b], w.keys[b] = p, p.key
	}
	for _, r := range s.parent.spans {
		w.problem.Lower[r.v], w.problem.Upper[r.v] = r.lower, r.upper
	}
	if s.split != nil {
		w.narrow(*s.split)
	}
	return w.logic.Set(s.lit)
}

// forget drops the changes that the last node left unsolved, and loads the box.
func (w *worker) forget(least []float64) {
	if w.box != nil {
		w.box.Load(least)
	}
	for _, b := range w.stale {
		w.pending[b] = w.pending[b][:0]
	}
	w.stale, w.synced = w.stale[:0], 0
}

func (w *worker) enterRoot() bool {
	m := w.model
	w.forget(nil)
	w.progress = progress{w.first, w.first}
	w.logic.Load(m.Logic.NewAssignment().Truth)
	copy(w.problem.Lower, m.Lower)
	copy(w.problem.Upper, m.Upper)
	for b, block := range m.Blocks {
		w.parts[b], w.keys[b] = &part{bound: math.Inf(-1), x: make([]float64, len(block.Vars))}, key{}
		w.touch(int32(b), w.blockKey(int32(b)))
	}
	for _, l := range slices.Concat(m.Facts, w.kept) {
		if !w.logic.Set(l) {
			return false
		}
	}
	return w.logic.PropagateAll()
}

func (w *worker) blockKey(block int32) key {
	if w.bare && !w.model.Blocks[block].Cost.Constant() {
		return newKey(bareBlockTag, uint64(block))
	}
	return newKey(blockTag, uint64(block))
}

// touch records a change to a block.
func (w *worker) touch(block int32, change key) {
	if w.keys[block] == w.parts[block].key {
		w.stale = append(w.stale, block)
	}
	w.keys[block] = w.keys[block].with(change)
}

// narrow changes the range of a block's integer.
func (w *worker) narrow(r span) {
	name := func() key {
		return newKey(rangeTag, uint64(r.v), math.Float64bits(w.problem.Lower[r.v]), math.Float64bits(w.problem.Upper[r.v]))
	}
	before := name()
	w.problem.Lower[r.v], w.problem.Upper[r.v] = r.lower, r.upper
	w.touch(w.model.BlockOf[r.v], before.with(name()))
	if w.box != nil {
		w.box.Confine(r.v, r.lower, r.upper)
	}
}

// sync propagates the logic, solves the blocks that have changed, and raises the node's bound.
// It reports whether the node is still worth searching.
func (w *worker) sync(ctx context.Context) bool {
	if !w.propagate() {
		w.node.Raise(math.Inf(1))
		return false
	}
	w.price()
	w.readTrail()
	w.ahead = w.dollBound(-1)
	w.node.Raise(w.solveStale(ctx, w.node.Cutoff()))
	return !w.node.CutOff()
}

// propagate rules out the cases that the logic forbids, or that leave no point in the box which
// beats the cutoff. It reports false if that is all of them.
func (w *worker) propagate() bool {
	if !w.logic.Propagate() {
		return false
	}
	if w.box == nil {
		return true
	}
	if cutoff := w.node.Cutoff(); !w.bare && !math.IsInf(cutoff, 1) {
		w.price()
		w.ahead = 0
		for b := range w.parts {
			if !w.model.Blocks[b].Cost.Constant() {
				w.box.Cap(int32(b), cutoff-w.boundWithout(int32(b)))
			}
		}
	}
	length := len(w.logic.Trail)
	possible := w.box.Propagate()
	if !possible || len(w.logic.Trail) > length {
		w.node.Discard(w.node.Cutoff())
	}
	if possible {
		return true
	}
	for _, i := range w.model.Triggers[w.box.Culprit] {
		w.failures[w.model.Cases[i].Choice]++
	}
	return false
}

// price bounds the literals' costs.
func (w *worker) price() {
	switch {
	case w.bare:
		w.linear = 0
	case w.priced:
		w.linear = w.logic.Bound(w.model.LitCost)
	default:
		w.linear = w.model.LitCost[logic.True]
	}
}

// solveStale brings the parts up to date with the logic, and returns the bound that they give.
// If that reaches cutoff, it may leave them unfinished.
func (w *worker) solveStale(ctx context.Context, cutoff float64) float64 {
	w.readTrail()
	for _, b := range w.stale {
		if w.takeHint(b); w.keys[b] == w.parts[b].key {
			continue
		}
		rest := w.boundWithout(b)
		p, bound := w.extend(ctx, b, w.parts[b], w.keys[b], cutoff-rest, w.pending[b]...)
		if p == nil {
			return total(rest, bound, cutoff)
		}
		w.parts[b], w.pending[b] = p, w.pending[b][:0]
	}
	w.stale = w.stale[:0]
	return w.boundWithout(-1)
}

// takeHint adopts the part that look-ahead made, if it is the block's with one pending case.
func (w *worker) takeHint(block int32) {
	for k, i := range w.pending[block] {
		if w.hint != nil && w.hint.key == w.parts[block].key.with(w.caseKeys[i]) {
			w.parts[block], w.pending[block] = w.hint, slices.Delete(w.pending[block], k, k+1)
			return
		}
	}
}

// total adds a block's bound to that of the rest. An empty block outweighs an unbounded one.
func total(rest, bound, cutoff float64) float64 {
	switch {
	case math.IsInf(bound, 1):
		return bound
	case bound >= cutoff-rest:
		return max(rest+bound, cutoff)
	}
	return rest + bound
}

func (w *worker) readTrail() {
	m := w.model
	for _, l := range w.logic.Trail[w.synced:] {
		for _, i := range m.Triggers[l] {
			if w.order != nil {
				w.openTail = max(w.openTail, int(w.place[m.Cases[i].Choice])+1)
			}
			if b := m.Cases[i].Block; b >= 0 && w.inScope(m.Cases[i].Choice) {
				w.touch(b, w.caseKeys[i])
				w.pending[b] = append(w.pending[b], i)
			}
		}
		if v := m.Bools[l/2]; m.BlockOf[v] >= 0 {
			w.narrow(span{v: v, lower: value(l), upper: value(l)})
		}
	}
	w.synced = len(w.logic.Trail)
}

// value is that of a literal's variable while the literal is true.
func value(l logic.Lit) float64 { return float64(1 - l%2) }

// boundWithout is the node's bound less that of one block, or of none if block is −1.
func (w *worker) boundWithout(block int32) float64 {
	sum := w.linear + w.ahead
	for b, p := range w.parts {
		if int32(b) != block {
			sum += p.bound
		}
	}
	return sum
}

func (w *worker) snapshot() *snapshot {
	s := &snapshot{truth: slices.Clone(w.logic.Truth), parts: slices.Clone(w.parts), progress: w.progress}
	if w.box != nil {
		s.least = slices.Clone(w.box.Least)
	}
	for _, v := range w.model.Integers {
		s.spans = append(s.spans, span{v: v, lower: w.problem.Lower[v], upper: w.problem.Upper[v]})
	}
	return s
}

// child returns the node that makes a literal true.
func (w *worker) child(parent *snapshot, l logic.Lit, bound float64, solved *part) search.Child[state] {
	return search.Child[state]{
		State: state{parent: parent, lit: l, solved: solved}, Bound: bound,
		Var: w.model.Bools[l/2], Lower: value(l), Upper: value(l),
	}
}
