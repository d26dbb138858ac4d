package order

import "slices"

const (
	// coarsestNodes is the size at which a separator is grown, from as many seeds as tries.
	coarsestNodes = 60
	tries         = 4
	// heaviestSide is the most of the weight that one side may have.
	heaviestSide = 0.6
)

type part uint8

const (
	left part = iota
	right
	separator
)

// weighted is a graph whose nodes and edges each stand for several. Nil edges weigh 1.
type weighted struct {
	Graph
	nodes, edges []int32
}

func (g *weighted) edge(p int32) int32 {
	if g.edges == nil {
		return 1
	}
	return g.edges[p]
}

// cut divides a graph into two sides with no edge between them, and a separator.
type cut struct {
	*weighted
	side   []part
	weight [3]int32
}

// separate finds a light separator by the multilevel method of Karypis and Kumar (SIAM J.
// Sci. Comput. 20, 1998): of a coarser graph first, and then improved on this one.
func (d *dissector) separate(g weighted) cut {
	if g.Len() > coarsestNodes && d.ctx.Err() == nil {
		if coarse, group := d.coarsen(&g); 10*coarse.Len() < 9*g.Len() {
			above := d.separate(coarse)
			c := cut{&g, make([]part, g.Len()), above.weight}
			for i, k := range group {
				c.side[i] = above.side[k]
			}
			c.refine()
			return c
		}
	}
	var best cut
	for try := range tries {
		c := grow(&g, d.random.Int32N(int32(g.Len())))
		if c.refine(); try == 0 || c.weight[separator] < best.weight[separator] {
			best = c
		}
	}
	return best
}

// coarsen joins each node, in random order, to the free neighbour across its heaviest edge.
func (d *dissector) coarsen(g *weighted) (coarse weighted, group []int32) {
	n := g.Len()
	mate, group := slices.Repeat([]int32{none}, n), make([]int32, n)
	for _, i := range d.random.Perm(n) {
		if mate[i] != none {
			continue
		}
		best, heaviest := int32(i), int32(0)
		for p := g.Start[i]; p < g.Start[i+1]; p++ {
			if j := g.Adjacent[p]; mate[j] == none && g.edge(p) > heaviest {
				best, heaviest = j, g.edge(p)
			}
		}
		mate[i], mate[best] = best, int32(i)
	}
	count := int32(0)
	for i, j := range mate {
		if int32(i) <= j {
			group[i], group[j] = count, count
			count++
		}
	}
	return contract(g, mate, group, count), group
}

func contract(g *weighted, mate, group []int32, count int32) weighted {
	room := len(g.Adjacent)
	coarse := weighted{Graph{make([]int32, 1, count+1), make([]int32, 0, room)}, make([]int32, count), make([]int32, 0, room)}
	slot := slices.Repeat([]int32{none}, int(count))
	absorb := func(i int32) {
		k := group[i]
		coarse.nodes[k] += g.nodes[i]
		for p := g.Start[i]; p < g.Start[i+1]; p++ {
			switch j := group[g.Adjacent[p]]; {
			case j == k:
			case slot[j] >= coarse.Start[k]:
				coarse.edges[slot[j]] += g.edge(p)
			default:
				slot[j] = int32(len(coarse.edges))
				coarse.Adjacent, coarse.edges = append(coarse.Adjacent, j), append(coarse.edges, g.edge(p))
			}
		}
	}
	for i, j := range mate {
		if int32(i) <= j {
			if absorb(int32(i)); int32(i) < j {
				absorb(j)
			}
			coarse.Start = append(coarse.Start, int32(len(coarse.edges)))
		}
	}
	return coarse
}

// grow takes the left side breadth first from a seed, until it is as heavy as the right.
func grow(g *weighted, seed int32) cut {
	c := cut{weighted: g, side: slices.Repeat([]part{right}, g.Len())}
	for _, w := range g.nodes {
		c.weight[right] += w
	}
	var queue []int32
	for c.weight[left] < c.weight[right] {
		if len(queue) == 0 {
			for c.side[seed] != right {
				seed = (seed + 1) % int32(g.Len())
			}
			queue = append(queue, seed)
		}
		c.move(queue[0], left)
		for _, j := range g.Neighbours(queue[0]) {
			if c.side[j] == right {
				c.move(j, separator)
				queue = append(queue, j)
			}
		}
		queue = queue[1:]
	}
	return c
}

func (c *cut) move(i int32, to part) {
	c.weight[c.side[i]] -= c.nodes[i]
	c.weight[to] += c.nodes[i]
	c.side[i] = to
}
