package reduce

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/blocks/logic"
	"github.com/conic-gdp/gdp/solver/internal/dense"
	"github.com/conic-gdp/gdp/solver/internal/dense/convex"
)

// forest is a union-find over variables. One that was never joined has parent −1.
type forest []int32

func (f forest) root(v int32) int32 {
	for f[v] != v {
		f[v], v = f[f[v]], f[f[v]]
	}
	return v
}

// join puts the variables in one set, and returns one of them, or −1.
func (f forest) join(vars iter.Seq[int32]) int32 {
	first := int32(-1)
	for v := range vars {
		if f[v] < 0 {
			f[v] = v
		}
		if first < 0 {
			first = v
		}
		f[f.root(v)] = f.root(first)
	}
	return first
}

// partition forms the blocks, and shares out the global constraints and costs.
func (b *builder) partition() {
	sets := forest(slices.Repeat([]int32{-1}, len(b.Lower)))
	for i := range b.Cases {
		sets.join(slices.Values(b.Cases[i].Shared))
	}
	for i := range b.Global.Constraints {
		sets.join(b.Global.Constraints[i].Vars())
	}
	costs := make([]convex.Function, len(b.Global.Cost.Atoms))
	for i := range costs {
		costs[i].Atoms = b.Global.Cost.Atoms[i : i+1]
		sets.join(costs[i].Vars())
	}
	b.projectLogic(sets)
	for v, variable := range b.Problem.Vars {
		alone := b.Lit[v] == logic.True && (variable.Integer || convex.Coef(b.Global.Cost.Affine, int32(v)) != 0)
		if alone && sets[v] < 0 {
			sets[v] = int32(v)
		}
	}
	b.number(sets)

	for i := range b.Global.Constraints {
		c := &b.Global.Constraints[i]
		block := &b.Blocks[b.BlockOf[sets.join(c.Vars())]]
		block.Constraints = append(block.Constraints, c)
	}
	for _, f := range costs {
		block := &b.Blocks[b.BlockOf[sets.join(f.Vars())]]
		block.Cost.Atoms = append(block.Cost.Atoms, f.Atoms...)
	}
	b.LitCost[logic.True] += b.Global.Cost.Const
	for _, t := range b.Global.Cost.Terms {
		if k := b.BlockOf[t.Var]; k >= 0 {
			b.Blocks[k].Cost.Terms = append(b.Blocks[k].Cost.Terms, t)
		} else {
			b.LitCost[b.Lit[t.Var]] += t.Coef
		}
	}
	b.placeCases()
}

// projectLogic adds what the logic says of the 0/1 variables that blocks have.
func (b *builder) projectLogic(sets forest) {
	for _, c := range b.logical {
		var inner conic.Affine
		outer := conic.Affine{Const: c.Const}
		for _, t := range c.Terms {
			if sets[t.Var] < 0 {
				inner.Terms = append(inner.Terms, t)
			} else {
				outer.Terms = append(outer.Terms, t)
			}
		}
		if len(outer.Terms) < 2 {
			continue
		}
		for _, side := range b.appendProjection(nil, outer, inner, c.Equal) {
			if side.Equal || convex.Least(side.Affine, b.Upper, b.Lower) > 0 {
				b.Global.Constraints = append(b.Global.Constraints, side)
				sets.join(side.Vars())
			}
		}
	}
}

func (b *builder) number(sets forest) {
	b.BlockOf = slices.Repeat([]int32{-1}, len(sets))
	for i := range sets {
		if sets[i] < 0 {
			continue
		}
		v, root := int32(i), sets.root(int32(i))
		if b.BlockOf[root] < 0 {
			b.BlockOf[root], b.Blocks = int32(len(b.Blocks)), append(b.Blocks, Block{})
		}
		b.BlockOf[v] = b.BlockOf[root]
		block := &b.Blocks[b.BlockOf[v]]
		block.Vars = append(block.Vars, v)
		if b.Problem.Vars[v].Integer {
			b.Integers = append(b.Integers, v)
		}
	}
}

// placeCases gives each case its block. Those with private variables alone share an empty
// block with the others of their choice.
func (b *builder) placeCases() {
	for _, choice := range b.Choices {
		empty := int32(-1)
		for _, i := range choice.Cases {
			switch c := &b.Cases[i]; {
			case len(c.Shared) > 0:
				c.Block = b.BlockOf[c.Shared[0]]
			case len(c.Private) == 0:
				c.Block = -1
			default:
				if empty < 0 {
					empty, b.Blocks = int32(len(b.Blocks)), append(b.Blocks, Block{})
				}
				c.Block = empty
			}
		}
	}
}

// Pose fills p with the problem of a block under some of its cases, without the block's own cost.
func (m *Model) Pose(p *dense.Problem, block int32, cases []int32) {
	p.Vars = append(p.Vars[:0], m.Blocks[block].Vars...)
	p.Constraints = append(p.Constraints[:0], m.Blocks[block].Constraints...)
	p.Costs = p.Costs[:0]
	for _, i := range cases {
		m.Cases[i].AddTo(p)
	}
}

// AddTo adds the fragment to a problem that has its shared variables.
func (f *Fragment) AddTo(p *dense.Problem) {
	p.Vars = append(p.Vars, f.Private...)
	for k := range f.Constraints {
		p.Constraints = append(p.Constraints, &f.Constraints[k])
	}
	if !f.Cost.Constant() {
		p.Costs = append(p.Costs, &f.Cost)
	}
}

// floorGain is the least relative gain for which a solved floor replaces an exact one.
const floorGain = 1e-7

// setFloors moves the least cost of each case to its literal. If a case has none, its choice is
// marked public and the model must be built again.
func (b *builder) setFloors(ctx context.Context) bool {
	var solver dense.Solver
	p, x, bounded := dense.Problem{Lower: b.Lower, Upper: b.Upper}, make([]float64, len(b.Lower)), true
	for i := range b.Cases {
		c := &b.Cases[i]
		floor := c.Cost.Least(b.Lower, b.Upper)
		if !c.Cost.Constant() && ctx.Err() == nil {
			b.Pose(&p, c.Block, []int32{int32(i)})
			for _, v := range p.Vars {
				x[v] = 0
			}
			solved := solver.Solve(&p, x, nil, math.Inf(1)).Bound
			if math.IsInf(solved, 1) {
				b.Facts = append(b.Facts, c.Lit.Not())
				continue
			}
			if solved-floor > floorGain*max(1, math.Abs(solved)) {
				floor = solved
			}
		}
		if math.IsInf(floor, 0) || math.IsNaN(floor) {
			b.public[c.Choice], bounded = true, false
		}
		c.Floor, c.Cost.Const = floor, c.Cost.Const-floor
		b.LitCost[c.Lit] += floor
	}
	return bounded
}
