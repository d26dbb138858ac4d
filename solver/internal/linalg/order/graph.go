// Package order finds fill-reducing orderings of sparse symmetric matrices.
package order

// Graph is the pattern of a symmetric matrix without its diagonal. The neighbours of
// node i are Adjacent[Start[i]:Start[i+1]], and every edge stands once at each end.
type Graph struct {
	Start    []int32
	Adjacent []int32
}

// FromTriangle returns the graph in which node i is joined to index[start[i]:start[i+1]].
// Each edge must be given once, and none may be a loop.
func FromTriangle(start, index []int32) Graph {
	n := len(start) - 1
	g := Graph{make([]int32, n+2), make([]int32, 2*len(index))}
	for i := range n {
		g.Start[i+2] += start[i+1] - start[i]
	}
	for _, j := range index {
		g.Start[j+2]++
	}
	for i := range n {
		g.Start[i+2] += g.Start[i+1]
	}
	next := g.Start[1:]
	for i := range int32(n) {
		for _, j := range index[start[i]:start[i+1]] {
			g.Adjacent[next[i]], g.Adjacent[next[j]] = j, i
			next[i]++
			next[j]++
		}
	}
	g.Start = g.Start[:n+1]
	return g
}

// Len is the number of nodes.
func (g Graph) Len() int { return len(g.Start) - 1 }

// Neighbours returns the nodes joined to i.
func (g Graph) Neighbours(i int32) []int32 { return g.Adjacent[g.Start[i]:g.Start[i+1]] }

// isDense reports whether node i has more than 10√n neighbours.
func (g Graph) isDense(i int32) bool {
	degree := float64(g.Start[i+1] - g.Start[i])
	return degree*degree > 100*float64(g.Len())
}
