package chordal

import (
	"cmp"
	"context"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/linalg/order"
)

// clique is a set of rows of a matrix, all of whose entries count. It shares some rows with its
// parent, and owns the others, which no ancestor has.
type clique struct {
	own, shared []int32
	// parent is a later clique, or −1.
	parent int
	// links counts the entries that it shares with its parent and with each child.
	links int
}

// rows lists the shared rows and then the clique's own.
func (c *clique) rows() []int32 { return slices.Concat(c.shared, c.own) }

func triangle(order int) int { return order * (order + 1) / 2 }

// place returns where entry (i, j) of a symmetric matrix stands in its lower triangle.
func place[T int | int32](i, j T) int { return triangle(int(max(i, j))) + int(min(i, j)) }

// flops estimates the work that a clique of this order brings to an iteration: its scaling, and
// the dense block over its links. Up to order 2 it is a second-order cone.
func flops(order, links int) float64 {
	n, v := float64(order), float64(links)
	block := v * v * (v/3 + 400)
	if order <= 2 {
		return 1e4 + block
	}
	return 1e5 + n*n*(1e4+800*n+8*v) + block
}

// cliqueTree returns the cliques of a chordal graph that contains g, children first. Eliminating
// the nodes by minimum degree gives each a clique: itself and its later neighbours. A clique then
// takes in each child with which it is cheaper together than apart.
func cliqueTree(ctx context.Context, g order.Graph) []clique {
	n := g.Len()
	cliques, children := make([]clique, n), make([][]int, n)
	eliminated, position, mark := order.MinDegree(ctx, g), make([]int, n), make([]int, n)
	for k, node := range eliminated {
		position[node] = k
	}
	for k, node := range eliminated {
		c := &cliques[k]
		c.own, c.parent = []int32{node}, -1
		join := func(rows []int32) {
			for _, row := range rows {
				if position[row] > k && mark[row] != k+1 {
					mark[row], c.shared = k+1, append(c.shared, row)
				}
			}
		}
		join(g.Neighbours(node))
		for _, child := range children[k] {
			join(cliques[child].shared)
			c.links += triangle(len(cliques[child].shared))
		}
		c.links += triangle(len(c.shared))
		if len(c.shared) > 0 {
			c.parent = position[slices.MinFunc(c.shared, func(a, b int32) int { return position[a] - position[b] })]
			children[c.parent] = append(children[c.parent], k)
		}
		slices.SortStableFunc(children[k], func(a, b int) int { return cmp.Compare(len(cliques[b].shared), len(cliques[a].shared)) })
		for _, child := range children[k] {
			c.absorb(&cliques[child])
		}
	}
	return compacted(cliques)
}

// absorb takes over a child's own rows if that saves work.
func (c *clique) absorb(child *clique) {
	size := len(c.own) + len(c.shared)
	links := c.links + child.links - 2*triangle(len(child.shared))
	if flops(size+len(child.own), links) <= flops(size, c.links)+flops(len(child.own)+len(child.shared), child.links) {
		c.own, c.links, child.own, child.shared = append(c.own, child.own...), links, nil, nil
	}
}

// compacted drops the cliques that were absorbed, whose children pass to the absorber.
func compacted(cliques []clique) (kept []clique) {
	renamed := make([]int, len(cliques))
	for k, c := range cliques {
		if c.own != nil {
			renamed[k], kept = len(kept), append(kept, c)
		}
	}
	for k, c := range slices.Backward(cliques) {
		if c.own == nil {
			renamed[k] = renamed[c.parent]
		} else if c.parent >= 0 {
			kept[renamed[k]].parent = renamed[c.parent]
		}
	}
	return kept
}
