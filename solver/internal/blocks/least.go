package blocks

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/blocks/reduce"
	"github.com/conic-gdp/gdp/solver/internal/dense"
	"github.com/conic-gdp/gdp/solver/internal/dense/convex"
)

// A block is monotone if its costs are linear and not negative, and each of its constraints is an
// inequality that holds at most one variable up. Precedences in time or space are of that kind.
// Such a block has a least feasible point, which is optimal, and which is reached by raising
// variables from below until every row is met (the method of Bellman and Ford).

const (
	// maxSweeps ends the raising, which a cycle of rows would keep going.
	maxSweeps = 40
	// A row is raised to when it is broken by more than leastExcess, and proves infeasibility
	// when by more than sureExcess. Both are relative to its terms.
	leastExcess, sureExcess = 1e-13, 1e-8
)

// monotoneBlocks reports, by block, whether it is monotone under any set of cases.
func monotoneBlocks(m *reduce.Model) []bool {
	flags := make([]bool, len(m.Blocks))
	for b, block := range m.Blocks {
		flags[b] = rising(&block.Cost) && !slices.ContainsFunc(block.Constraints, func(c *convex.Constraint) bool { return !monotone(*c) })
	}
	for i := range m.Cases {
		if c := &m.Cases[i]; c.Block >= 0 {
			flags[c.Block] = flags[c.Block] && len(c.Private) == 0 && rising(&c.Cost) &&
				!slices.ContainsFunc(c.Constraints, func(c convex.Constraint) bool { return !monotone(c) })
		}
	}
	return flags
}

func negative(t conic.Term) bool { return t.Coef < 0 }

func rising(f *convex.Function) bool {
	return len(f.Atoms) == 0 && !slices.ContainsFunc(f.Terms, negative)
}

func monotone(c convex.Constraint) bool {
	first := slices.IndexFunc(c.Terms, negative)
	return len(c.Atoms) == 0 && !c.Equal && !slices.ContainsFunc(c.Terms[first+1:], negative)
}

// raise solves the posed problem of a monotone block. If warm, trial holds the least point of a
// relaxation of it.
func (r *relaxer) raise(warm bool, cutoff float64) dense.Outcome {
	p, x := &r.problem, r.trial
	for _, v := range p.Vars {
		// A variable above a new upper bound starts again, so that its row shows the contradiction.
		if !warm || x[v] < p.Lower[v] || x[v] > p.Upper[v] {
			x[v] = p.Lower[v]
		}
	}
	out := dense.Outcome{Objective: math.Inf(1), Bound: math.Inf(-1)}
	for range maxSweeps {
		moved, possible := r.sweep()
		if !possible {
			return dense.Outcome{Status: dense.Infeasible, Bound: math.Inf(1)}
		}
		cost := 0.0
		for _, f := range p.Costs {
			cost += f.Value(x)
		}
		if out.Bound = cost; cost >= cutoff && moved {
			out.Status = dense.CutOff
			break
		}
		if !moved {
			if !slices.ContainsFunc(p.Vars, func(v int32) bool { return math.IsInf(x[v], 0) }) {
				out.Status, out.Objective = dense.Optimal, cost
			}
			break
		}
	}
	return out
}

// sweep raises the variable of each broken row, the newest row first.
func (r *relaxer) sweep() (moved, possible bool) {
	p, x := &r.problem, r.trial
	for _, c := range slices.Backward(p.Constraints) {
		floor, size, held := c.Const, math.Abs(c.Const), conic.Term{}
		for _, t := range c.Terms {
			if t.Coef < 0 {
				held = t
			} else {
				floor, size = floor+t.Coef*x[t.Var], size+math.Abs(t.Coef*x[t.Var])
			}
		}
		if held.Coef == 0 {
			if floor > sureExcess*(1+size) {
				return false, false
			}
			continue
		}
		if v := held.Var; floor+held.Coef*x[v] > leastExcess*size {
			if floor+held.Coef*p.Upper[v] > sureExcess*(1+size) {
				return false, false
			}
			was := x[v]
			x[v] = min(floor/-held.Coef, p.Upper[v])
			moved = moved || x[v] > was
		}
	}
	return moved, true
}
