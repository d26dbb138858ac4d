package order

import (
	"context"
	"math/rand/v2"
	"slices"
)

// leafNodes is the size of a part that is left to minimum degree.
const leafNodes = 120

// Dissect returns the nodes in an order of elimination by nested dissection: the two parts
// that a small separator leaves come first, each ordered likewise, and then the separator.
// It is slower than MinDegree, and gives far less fill on meshes. The order is the same on
// every run. If ctx ends, it is still an order, but a poor one.
func Dissect(ctx context.Context, g Graph) []int32 {
	d := dissector{ctx: ctx, random: rand.New(rand.NewPCG(1, 1)), order: make([]int32, 0, g.Len())}
	names, side := make([]int32, g.Len()), make([]part, g.Len())
	for i := range names {
		if names[i] = int32(i); g.isDense(int32(i)) {
			side[i] = separator
		}
	}
	d.split(g, names, side)
	return d.order
}

type dissector struct {
	ctx    context.Context
	random *rand.Rand
	order  []int32
}

// dissect orders g, whose nodes have the given names in the whole graph.
func (d *dissector) dissect(g Graph, names []int32) {
	if d.ctx.Err() != nil {
		d.order = append(d.order, names...)
		return
	}
	if g.Len() > leafNodes && len(g.Adjacent) > 0 {
		cut := d.separate(weighted{g, slices.Repeat([]int32{1}, g.Len()), nil})
		if cut.weight[left] > 0 && cut.weight[right] > 0 {
			d.split(g, names, cut.side)
			return
		}
	}
	for _, i := range MinDegree(d.ctx, g) {
		d.order = append(d.order, names[i])
	}
}

func (d *dissector) split(g Graph, names []int32, side []part) {
	var members [3][]int32
	place := make([]int32, g.Len())
	for i, s := range side {
		place[i], members[s] = int32(len(members[s])), append(members[s], int32(i))
	}
	for s, nodes := range members[:separator] {
		sub := Graph{Start: make([]int32, 1, len(nodes)+1), Adjacent: make([]int32, 0, len(g.Adjacent)*len(nodes)/max(1, g.Len()))}
		for k, i := range nodes {
			for _, j := range g.Neighbours(i) {
				if side[j] == part(s) {
					sub.Adjacent = append(sub.Adjacent, place[j])
				}
			}
			sub.Start, nodes[k] = append(sub.Start, int32(len(sub.Adjacent))), names[i]
		}
		d.dissect(sub, nodes)
	}
	for _, i := range members[separator] {
		d.order = append(d.order, names[i])
	}
}
