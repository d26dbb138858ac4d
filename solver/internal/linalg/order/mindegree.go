package order

import (
	"context"
	"slices"
)

const none = -1

type role uint8

const (
	variable role = iota // not yet eliminated
	element              // eliminated; stands for the clique of its list
	gone                 // merged, absorbed or set aside
)

// node is a vertex of the quotient graph.
type node struct {
	start, length int32 // its list in the arena: a variable's neighbours, an element's clique
	weight        int32 // how many original nodes a variable stands for
	degree        int32 // a variable's approximate external degree; an element's total weight
	outside       int32 // an element's weight outside the newest clique, valid when seen is current
	seen          int32 // the last pivot number at which it was in or beside the clique
	role          role
}

type eliminator struct {
	nodes            []node
	arena            []int32
	head, next, prev []int32 // variables by degree
	bucket, hash     []int32 // variables of the clique by the hash of their lists
	follower, last   []int32 // the chain of nodes merged into each variable
	mark             []int
	stamp            int
	round            int32
	least, left      int32
	order            []int32
}

// MinDegree returns the nodes in an order of elimination, by the approximate minimum
// degree method of Amestoy, Davis and Duff (SIAM J. Matrix Anal. Appl. 17, 1996). Nodes
// of degree above 10√n go last, which keeps a dense row from making the method quadratic.
// If ctx ends, the nodes that are left follow in any order.
func MinDegree(ctx context.Context, g Graph) []int32 {
	n := g.Len()
	e := newEliminator(g)
	var dense []int32
	for i := range int32(n) {
		if g.isDense(i) {
			e.nodes[i].role = gone
			dense = append(dense, i)
		}
	}
	e.left = int32(n - len(dense))
	for i := range int32(n) {
		if v := &e.nodes[i]; v.role == variable {
			for _, j := range g.Neighbours(i) {
				if e.nodes[j].role == variable {
					v.degree++
				}
			}
			e.enlist(i)
		}
	}
	for e.left > 0 {
		for e.head[e.least] == none {
			e.least++
		}
		if e.round%1024 == 0 && ctx.Err() != nil {
			break
		}
		e.eliminate(e.head[e.least])
	}
	for i := 0; e.left > 0; i++ {
		if e.nodes[i].role == variable {
			e.emit(int32(i))
		}
	}
	slices.SortStableFunc(dense, func(a, b int32) int { return int(e.nodes[a].length - e.nodes[b].length) })
	return append(e.order, dense...)
}

func newEliminator(g Graph) *eliminator {
	n := g.Len()
	store := slices.Repeat([]int32{none}, 7*(n+1))
	part := func(k int) []int32 { return store[k*(n+1) : (k+1)*(n+1)] }
	e := &eliminator{
		nodes: make([]node, n), arena: append(make([]int32, 0, 2*len(g.Adjacent)+n), g.Adjacent...),
		head: part(0), next: part(1), prev: part(2), bucket: part(3), hash: part(4), follower: part(5), last: part(6),
		mark: make([]int, n), order: make([]int32, 0, n),
	}
	for i := range e.nodes {
		e.nodes[i] = node{start: g.Start[i], length: g.Start[i+1] - g.Start[i], weight: 1}
		e.last[i] = int32(i)
	}
	return e
}

func (e *eliminator) list(i int32) []int32 {
	v := &e.nodes[i]
	return e.arena[v.start : v.start+v.length]
}

func (e *eliminator) enlist(i int32) {
	d := e.nodes[i].degree
	e.next[i], e.prev[i] = e.head[d], none
	if e.head[d] != none {
		e.prev[e.head[d]] = i
	}
	e.head[d], e.least = i, min(e.least, d)
}

func (e *eliminator) delist(i int32) {
	next, prev := e.next[i], e.prev[i]
	if next != none {
		e.prev[next] = prev
	}
	if prev != none {
		e.next[prev] = next
	} else {
		e.head[e.nodes[i].degree] = next
	}
}

// emit puts variable i and those merged into it next in the order.
func (e *eliminator) emit(i int32) {
	e.left -= e.nodes[i].weight
	for ; i != none; i = e.follower[i] {
		e.order = append(e.order, i)
	}
}

func (e *eliminator) eliminate(p int32) {
	e.round++
	e.delist(p)
	e.emit(p)
	e.formClique(p)
	clique := e.list(p)
	e.measureElements(clique)
	for _, i := range clique {
		e.prune(i, p)
	}
	for _, i := range clique {
		if e.nodes[i].role == variable {
			e.mergeTwins(e.hash[i])
		}
	}
	kept, weight := clique[:0], int32(0)
	for _, i := range clique {
		if v := &e.nodes[i]; v.role == variable {
			kept, weight = append(kept, i), weight+v.weight
		}
	}
	for _, i := range kept {
		v := &e.nodes[i]
		v.degree = min(v.degree+weight, e.left) - v.weight
		e.enlist(i)
	}
	e.nodes[p].length, e.nodes[p].degree = int32(len(kept)), weight
}

// formClique makes p an element whose list is every variable that it reaches.
func (e *eliminator) formClique(p int32) {
	start := len(e.arena)
	e.nodes[p].role = gone
	add := func(i int32) {
		if v := &e.nodes[i]; v.role == variable && v.seen != e.round {
			v.seen = e.round
			e.delist(i)
			e.arena = append(e.arena, i)
		}
	}
	for _, j := range e.list(p) {
		if e.nodes[j].role != element {
			add(j)
			continue
		}
		for _, i := range e.list(j) {
			add(i)
		}
		e.nodes[j].role = gone
	}
	e.nodes[p].start, e.nodes[p].length = int32(start), int32(len(e.arena)-start)
}

// measureElements finds how much of each neighbouring element lies outside the clique.
func (e *eliminator) measureElements(clique []int32) {
	for _, i := range clique {
		weight := e.nodes[i].weight
		for _, j := range e.list(i) {
			if v := &e.nodes[j]; v.role == element {
				if v.seen != e.round {
					v.seen, v.outside = e.round, v.degree
				}
				v.outside -= weight
			}
		}
	}
}

// prune drops from i's list what the new element p covers, and bounds i's degree outside p.
func (e *eliminator) prune(i, p int32) {
	list := e.list(i)
	kept, degree, hash := 0, 0, uint32(0)
	for _, j := range list {
		switch v := &e.nodes[j]; {
		case j == p:
			continue
		case v.role == element && v.outside > 0:
			degree += int(v.outside)
		case v.role == element:
			v.role = gone
			continue
		case v.role == variable && v.seen != e.round:
			degree += int(v.weight)
		default:
			continue
		}
		list[kept] = j
		kept++
		hash += uint32(j)
	}
	e.nodes[p].role = element
	v := &e.nodes[i]
	if kept == 0 {
		v.role = gone
		e.emit(i)
		return
	}
	list[kept] = p // there is room: i reached p directly or through an absorbed element
	v.length, v.degree = int32(kept+1), int32(min(int(v.degree), degree))
	h := int32(hash % uint32(len(e.nodes)))
	e.hash[i], e.next[i], e.bucket[h] = h, e.bucket[h], i
}

// mergeTwins joins the variables of one hash bucket that have equal lists.
func (e *eliminator) mergeTwins(h int32) {
	first := e.bucket[h]
	e.bucket[h] = none
	for i := first; i != none && e.next[i] != none; i = e.next[i] {
		e.stamp++
		for _, k := range e.list(i) {
			e.mark[k] = e.stamp
		}
		unmarked := func(k int32) bool { return e.mark[k] != e.stamp }
		for before, j := i, e.next[i]; j != none; j = e.next[j] {
			if e.nodes[j].length != e.nodes[i].length || slices.ContainsFunc(e.list(j), unmarked) {
				before = j
				continue
			}
			e.nodes[i].weight += e.nodes[j].weight
			e.nodes[j].role = gone
			e.follower[e.last[i]], e.last[i] = j, e.last[j]
			e.next[before] = e.next[j]
		}
	}
}
