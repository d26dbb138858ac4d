package blocks

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/blocks/reduce"
	"github.com/conic-gdp/gdp/solver/internal/continuous"
	"github.com/conic-gdp/gdp/solver/internal/dense"
	"github.com/conic-gdp/gdp/solver/internal/dense/convex"
)

// part is a solved block: its global constraints, some cases, and ranges for its integers.
// It never changes, so nodes and threads share it.
type part struct {
	key key
	// bound is proved, and value is the cost of x, or +Inf if x is not known to be feasible.
	bound, value float64
	cases        []int32
	// x holds the block's variables, then the private ones of each case in turn.
	x     []float64
	duals []dense.Multiplier
	// least is set if x is the least feasible point.
	least bool
}

// key names what a part was solved under. It is the exclusive or of a 128-bit random number
// for the block, for each case and for each change to an integer's range.
type key [2]uint64

func (k key) with(other key) key { return key{k[0] ^ other[0], k[1] ^ other[1]} }

// The things that a key is made from.
const (
	blockTag = iota
	bareBlockTag
	caseTag
	rangeTag
)

// newKey mixes words with the finaliser of SplitMix64, from two seeds.
func newKey(words ...uint64) key {
	k := key{0x243f6a8885a308d3, 0x13198a2e03707344}
	for i := range k {
		for _, word := range words {
			z := (k[i] ^ word) + 0x9e3779b97f4a7c15
			z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
			z = (z ^ z>>27) * 0x94d049bb133111eb
			k[i] = z ^ z>>31
		}
	}
	return k
}

// memo is a direct-mapped table of solved blocks, which grows up to a limit.
type memo struct {
	entries      []memoEntry
	limit, count int
}

// memoEntry has no part if the solve was cut short.
type memoEntry struct {
	key   key
	bound float64
	part  *part
}

const firstMemoSize = 1 << 8

func (m *memo) find(k key) *memoEntry {
	if len(m.entries) > 0 {
		if e := &m.entries[k[0]&uint64(len(m.entries)-1)]; e.key == k {
			return e
		}
	}
	return nil
}

func (m *memo) store(e memoEntry) {
	if m.limit == 0 {
		return
	}
	if m.count++; 4*m.count > len(m.entries) && 4*len(m.entries) <= m.limit {
		old := m.entries
		m.entries = make([]memoEntry, max(4*len(old), firstMemoSize))
		for _, kept := range old {
			m.entries[kept.key[0]&uint64(len(m.entries)-1)] = kept
		}
	}
	m.entries[e.key[0]&uint64(len(m.entries)-1)] = e
}

const blockSolvers = 4

// What things count as in operations: a node and each case that it views, a solve and each entry of its
// dense matrices, and an iteration of the sparse solver with each of its variables and constraints.
const (
	nodeWork, caseWork           = 1000, 20
	solveWork, entryWork         = 500, 10
	sparseWork, sparseWorkPerRow = 20000, 1200
)

// relaxer solves blocks, densely if it can.
type relaxer struct {
	model    *reduce.Model
	monotone []bool // by block
	// bare leaves the blocks' own costs out.
	bare bool
	// Blocks take turns at solvers, each of which keeps its last factorisation. The last serves other problems.
	solvers [blockSolvers + 1]dense.Solver
	problem dense.Problem // its bounds are those of the node in hand
	trial   []float64
	memo    memo
	duals   []dense.Multiplier
	// solves counts all solves, and fallbacks those that the dense solver gave up.
	solves, fallbacks int64
	// work is the operations that the search has not been told of.
	work float64
}

// extend returns the part that has the given key: from, with more cases and under the present
// ranges. If its bound reaches cutoff there may be no part.
func (r *relaxer) extend(ctx context.Context, block int32, from *part, k key, cutoff float64, added ...int32) (*part, float64) {
	if e := r.memo.find(k); e != nil && (e.part != nil || e.bound >= cutoff) {
		return e.part, e.bound
	}
	r.pose(block, from, added...)
	r.solves++
	out, least := r.solve(ctx, block, from, cutoff)
	r.work += solveWork + entryWork*float64(len(r.problem.Vars)*(len(r.problem.Vars)+len(r.problem.Constraints)))
	e := memoEntry{key: k, bound: max(out.Bound, from.bound)}
	if out.Status == dense.Failed || out.Status == dense.Optimal && (e.bound < cutoff || r.memo.limit > 0) {
		e.part = &part{
			key: k, bound: e.bound, value: out.Objective, least: least,
			cases: slices.Concat(from.cases, added), duals: slices.Clone(r.duals), x: make([]float64, len(r.problem.Vars)),
		}
		for j, v := range r.problem.Vars {
			e.part.x[j] = r.trial[v]
		}
	}
	r.memo.store(e)
	return e.part, e.bound
}

// solve tries the methods on the posed problem, the quickest first.
func (r *relaxer) solve(ctx context.Context, block int32, from *part, cutoff float64) (out dense.Outcome, least bool) {
	if r.duals = r.duals[:0]; r.monotone[block] {
		if out = r.raise(from.least, cutoff); out.Status != dense.Failed {
			return out, true
		}
		for _, v := range r.problem.Vars {
			r.trial[v] = 0
		}
	}
	solver := &r.solvers[block%blockSolvers]
	switch out = solver.Solve(&r.problem, r.trial, from.duals, cutoff); out.Status {
	case dense.Optimal:
		r.duals = solver.AppendMultipliers(r.duals)
	case dense.Failed:
		out = r.fallBack(ctx, out)
	}
	return out, false
}

// pose sets up the dense problem, and its starting point in trial.
func (r *relaxer) pose(block int32, from *part, added ...int32) {
	m, p := r.model, &r.problem
	m.Pose(p, block, from.cases)
	if cost := &m.Blocks[block].Cost; !r.bare && !cost.Constant() {
		p.Costs = append(p.Costs, cost)
	}
	for j, v := range p.Vars {
		r.trial[v] = from.x[j]
	}
	for _, i := range added {
		c := &m.Cases[i]
		c.AddTo(p)
		for _, v := range c.Private {
			r.trial[v] = 0
		}
		c.Tighten(r.trial)
	}
}

// fallBack gives the posed problem to the sparse solver. For an unbounded one it finds a point.
func (r *relaxer) fallBack(ctx context.Context, out dense.Outcome) dense.Outcome {
	r.fallbacks++
	p := &r.problem
	b := convex.Builder{Column: make([]int32, len(r.trial))}
	for j, v := range p.Vars {
		b.Column[v], r.trial[v] = int32(j), min(max(0, p.Lower[v]), p.Upper[v])
		b.Problem.Vars = append(b.Problem.Vars, conic.Variable{Lower: p.Lower[v], Upper: p.Upper[v]})
	}
	for _, c := range p.Constraints {
		b.Require(c)
	}
	for _, f := range p.Costs {
		b.Minimise(f)
	}
	result := continuous.Solve(ctx, &b.Problem, conic.Options{})
	r.work += float64(result.Iterations+1) * (sparseWork + sparseWorkPerRow*float64(len(p.Vars)+len(p.Constraints)))
	if result.Status == conic.Infeasible {
		return dense.Outcome{Status: dense.Infeasible, Bound: math.Inf(1)}
	}
	if result.Bound > out.Bound {
		out.Bound = result.Bound
	}
	if result.X == nil {
		return out
	}
	for j, v := range p.Vars {
		r.trial[v] = min(max(result.X[j], p.Lower[v]), p.Upper[v])
	}
	out.Objective = result.Objective
	return out
}

// scatter writes the part's point into x.
func (p *part) scatter(m *reduce.Model, block int, x []float64) {
	values := p.x
	for _, v := range m.Blocks[block].Vars {
		x[v], values = values[0], values[1:]
	}
	for i := 0; len(values) > 0; i++ {
		for _, v := range m.Cases[p.cases[i]].Private {
			x[v], values = values[0], values[1:]
		}
	}
}
