package ldl

import (
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/linalg/order"
)

const none = -1

// tree is the elimination tree of an ordering, numbered so that each subtree is a run.
type tree struct {
	perm, place []int32 // pivot to original index, and back
	parent      []int32
	count       []int32 // the nonzeros of each column of L below the diagonal

	nonzeros, flops float64
}

func newTree(g order.Graph, perm []int32) *tree {
	t := &tree{perm: perm, place: make([]int32, len(perm)), count: make([]int32, len(perm))}
	for k, i := range perm {
		t.place[i] = int32(k)
	}
	t.link(g)
	t.postorder()
	t.countColumns(g)
	for _, c := range t.count {
		t.nonzeros += float64(c)
		t.flops += float64(c) * float64(c+2)
	}
	return t
}

// link finds the parents by Liu's method.
func (t *tree) link(g order.Graph) {
	t.parent = slices.Repeat([]int32{none}, len(t.perm))
	ancestor := slices.Clone(t.parent)
	for k := range int32(len(t.perm)) {
		for _, j := range g.Neighbours(t.perm[k]) {
			for i := t.place[j]; i != none && i < k; {
				next := ancestor[i]
				if ancestor[i] = k; next == none {
					t.parent[i] = k
				}
				i = next
			}
		}
	}
}

// postorder renumbers the tree, with the children of each node in rising order of count.
func (t *tree) postorder() {
	n := len(t.perm)
	size, start := make([]int32, n), make([]int32, n+2)
	for k, p := range t.parent {
		if size[k]++; p != none {
			size[p] += size[k]
		}
		start[t.count[k]+1]++
	}
	for c := range n {
		start[c+1] += start[c]
	}
	byCount := make([]int32, n)
	for k, c := range t.count {
		byCount[start[c]] = int32(k)
		start[c]++
	}
	// A subtree starts after those of its earlier siblings; used[0] is for the roots.
	offset, used := make([]int32, n), start
	clear(used)
	for _, k := range byCount {
		offset[k] = used[t.parent[k]+1]
		used[t.parent[k]+1] += size[k]
	}
	perm, parent, count := byCount, make([]int32, n), used[:n]
	for k := n - 1; k >= 0; k-- {
		p := t.parent[k]
		if p != none {
			offset[k] += offset[p]
			p = offset[p] + size[p] - 1
		}
		at := offset[k] + size[k] - 1
		perm[at], parent[at], count[at], t.place[t.perm[k]] = t.perm[k], p, t.count[k], at
	}
	t.perm, t.parent, t.count = perm, parent, count
}

// countColumns is the method of Gilbert, Ng and Peyton (SIAM J. Matrix Anal. Appl. 15,
// 1994). Row i of L is a subtree; marking its leaves with +1, the meeting points of
// successive leaves and i itself with −1, makes each count a sum over descendants.
func (t *tree) countColumns(g order.Graph) {
	n := len(t.perm)
	previous, set := slices.Repeat([]int32{none}, n), make([]int32, n)
	for k := range set {
		set[k] = int32(k)
	}
	for k := range int32(n) {
		if previous[k] != none {
			t.count[k]--
		}
		for _, j := range g.Neighbours(t.perm[k]) {
			i := t.place[j]
			if i < k {
				continue
			}
			t.count[k]++
			if meet := previous[i]; meet != none {
				for ; set[meet] != meet; meet = set[meet] {
					set[meet] = set[set[meet]]
				}
				t.count[meet]--
			}
			previous[i] = k
		}
		if p := t.parent[k]; p != none {
			set[k] = p
		}
	}
	for k, p := range t.parent {
		if p != none {
			t.count[p] += t.count[k]
		}
	}
}
