// Package chordal splits a large, sparse matrix inequality into small ones, one for each clique of a
// chordal graph over its pattern (Fukuda, Kojima, Murota and Nakata, SIAM J. Optim. 11, 2001).
//
// A matrix that is zero off the cliques is semidefinite just if it is a sum of semidefinite matrices, one
// on each clique; its multiplier is then known on the cliques alone, and is completed. A matrix whose
// entries off the cliques are free to choose is the mirror image: it can be completed just if each
// clique's block is semidefinite, and its multiplier is the sum of theirs.
package chordal

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
	"github.com/conic-gdp/gdp/solver/internal/linalg/order"
)

// leastOrder is the order below which a matrix is solved whole.
const leastOrder = 16

// Decomposition is an equivalent problem with smaller cones, and the way back.
type Decomposition struct {
	// Problem has the original's variables and then the links between cliques, and the same rows.
	Problem  *conic.Problem
	original *conic.Problem
	splits   []split
}

// split is what became of one cone of the original.
type split struct {
	// cliques is nil for a cone that stays whole. first is the place of its first cone in the new problem.
	cliques []clique
	first   int
	// free is set if the entries off the cliques are free to choose, and not zero.
	free bool
}

// Decompose splits each semidefinite cone of p whose cliques promise less work than affordable, in
// operations for an iteration. It returns nil if there is none.
func Decompose(ctx context.Context, p *conic.Problem, affordable float64) *Decomposition {
	isLarge := func(c conic.Cone) bool { return c.Kind == conic.PSD && cone.Order(len(c.Entries)) >= leastOrder }
	if !slices.ContainsFunc(p.Cones, isLarge) {
		return nil
	}
	d := &Decomposition{original: p, splits: make([]split, len(p.Cones))}
	idle, found := idleVariables(p), false
	for k, c := range p.Cones {
		if isLarge(c) {
			d.splits[k] = plan(ctx, c.Entries, idle, affordable)
			found = found || d.splits[k].cliques != nil
		}
	}
	if !found {
		return nil
	}
	d.Problem = &conic.Problem{Vars: slices.Clone(p.Vars), Offset: p.Offset, Quadratic: p.Quadratic, Rows: p.Rows}
	for k, c := range p.Cones {
		if s := &d.splits[k]; s.cliques == nil {
			s.first, d.Problem.Cones = len(d.Problem.Cones), append(d.Problem.Cones, c)
		} else {
			s.first = len(d.Problem.Cones)
			d.addCliques(s, c.Entries)
		}
	}
	return d
}

// idleVariables marks the variables that have no cost or bound and stand in one entry of one cone.
func idleVariables(p *conic.Problem) []bool {
	uses := make([]int32, len(p.Vars))
	for _, q := range p.Quadratic {
		uses[q.I], uses[q.J] = 2, 2
	}
	for _, row := range p.Rows {
		for _, t := range row.Terms {
			uses[t.Var] = 2
		}
	}
	for _, c := range p.Cones {
		for i := range c.Entries {
			for _, t := range c.Entries[i].Terms {
				uses[t.Var]++
			}
		}
	}
	idle := make([]bool, len(p.Vars))
	for j, v := range p.Vars {
		idle[j] = uses[j] == 1 && v.Cost == 0 && math.IsInf(v.Lower, -1) && math.IsInf(v.Upper, 1)
	}
	return idle
}

// plan finds the cliques of a matrix, leaving out either its zero entries or its free ones.
func plan(ctx context.Context, entries []conic.Affine, idle []bool, affordable float64) split {
	isZero := func(e *conic.Affine) bool { return len(e.Terms) == 0 && e.Const == 0 }
	isFree := func(e *conic.Affine) bool { return len(e.Terms) == 1 && e.Terms[0].Coef != 0 && idle[e.Terms[0].Var] }
	zeros, free := 0, 0
	for i := range entries {
		if isZero(&entries[i]) {
			zeros++
		} else if isFree(&entries[i]) {
			free++
		}
	}
	if 2*max(zeros, free) < len(entries) {
		return split{}
	}
	s, isAbsent := split{free: free > zeros}, isZero
	if s.free {
		isAbsent = isFree
	}
	start, index := []int32{0}, []int32(nil)
	for i := range cone.Order(len(entries)) {
		for j := range i {
			if !isAbsent(&entries[place(i, j)]) {
				index = append(index, int32(j))
			}
		}
		start = append(start, int32(len(index)))
	}
	s.cliques = cliqueTree(ctx, order.FromTriangle(start, index))
	work := 0.0
	for _, c := range s.cliques {
		work += flops(len(c.own)+len(c.shared), c.links)
	}
	if len(s.cliques) == 1 || work > affordable {
		return split{}
	}
	return s
}

// eachEntry visits the lower triangle of a clique's block, with each entry's place there and in the whole
// matrix. The first entries, as many as the triangle of the shared rows has, are shared with the parent.
func (c *clique) eachEntry(visit func(local, whole int)) {
	rows, local := c.rows(), 0
	for a, i := range rows {
		for _, j := range rows[:a+1] {
			visit(local, place(i, j))
			local++
		}
	}
}

func (d *Decomposition) addCliques(s *split, entries []conic.Affine) {
	blocks := make([][]conic.Affine, len(s.cliques))
	for k, c := range s.cliques {
		blocks[k] = make([]conic.Affine, triangle(len(c.own)+len(c.shared)))
		c.eachEntry(func(local, whole int) {
			if s.free || local >= triangle(len(c.shared)) {
				blocks[k][local] = conic.Affine{Const: entries[whole].Const, Terms: slices.Clip(entries[whole].Terms)}
			}
		})
	}
	for k, c := range s.cliques {
		if !s.free && c.parent >= 0 {
			d.link(c.shared, blocks[k], s.cliques[c.parent].rows(), blocks[c.parent])
		}
		d.Problem.Cones = append(d.Problem.Cones, smallestCone(blocks[k]))
	}
}

// link adds a variable for each shared entry: the part of it that the child takes from the parent.
func (d *Decomposition) link(shared []int32, child []conic.Affine, parentRows []int32, parent []conic.Affine) {
	inParent := make([]int, len(shared))
	for a, row := range shared {
		inParent[a] = slices.Index(parentRows, row)
		for b := range a + 1 {
			part := int32(len(d.Problem.Vars))
			d.Problem.Vars = append(d.Problem.Vars, conic.Variable{Lower: math.Inf(-1), Upper: math.Inf(1)})
			taker, giver := &child[place(a, b)], &parent[place(inParent[a], inParent[b])]
			taker.Terms = append(taker.Terms, conic.Term{Coef: 1, Var: part})
			giver.Terms = append(giver.Terms, conic.Term{Coef: -1, Var: part})
		}
	}
}

// smallestCone states [a b; b c] ⪰ 0 as (a, c, √2·b) in the rotated cone, which is far cheaper.
func smallestCone(block []conic.Affine) conic.Cone {
	if len(block) != 3 {
		return conic.Cone{Kind: conic.PSD, Entries: block}
	}
	b := conic.Affine{Const: math.Sqrt2 * block[1].Const, Terms: slices.Clone(block[1].Terms)}
	for i := range b.Terms {
		b.Terms[i].Coef *= math.Sqrt2
	}
	return conic.Cone{Kind: conic.RSOC, Entries: []conic.Affine{block[0], block[2], b}}
}

// Point maps a point back. It is nil if a free matrix could not be completed.
func (d *Decomposition) Point(x []float64) []float64 {
	x = slices.Clone(x[:len(d.original.Vars)])
	for k, s := range d.splits {
		if !s.free {
			continue
		}
		entries := d.original.Cones[k].Entries
		values, known := make([]float64, len(entries)), make([]bool, len(entries))
		for _, c := range s.cliques {
			c.eachEntry(func(_, whole int) { values[whole], known[whole] = entries[whole].Value(x), true })
		}
		if !complete(values, cone.Order(len(values)), s.cliques) {
			return nil
		}
		for i, e := range entries {
			if !known[i] {
				x[e.Terms[0].Var] = (values[i] - e.Const) / e.Terms[0].Coef
			}
		}
	}
	return x
}

// Duals maps multipliers, or a proof of infeasibility, back. They are nil if a matrix could not be completed.
func (d *Decomposition) Duals(duals *conic.Duals) *conic.Duals {
	back := &conic.Duals{Vars: duals.Vars[:len(d.original.Vars)], Rows: duals.Rows, Cones: make([][]float64, len(d.splits))}
	for k, s := range d.splits {
		if s.cliques == nil {
			back.Cones[k] = duals.Cones[s.first]
			continue
		}
		z := make([]float64, len(d.original.Cones[k].Entries))
		for i, c := range s.cliques {
			own := duals.Cones[s.first+i]
			if len(own) == 3 {
				own = []float64{own[0], own[2] / math.Sqrt2, own[1]}
			}
			c.eachEntry(func(local, whole int) {
				if s.free || local >= triangle(len(c.shared)) {
					z[whole] += own[local]
				}
			})
		}
		if !s.free && !complete(z, cone.Order(len(z)), s.cliques) {
			return nil
		}
		back.Cones[k] = z
	}
	return back
}
