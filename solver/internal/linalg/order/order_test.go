package order

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"
)

func graph(n int, earlier func(i int) []int) Graph {
	start, index := []int32{0}, []int32(nil)
	for i := range n {
		for _, j := range earlier(i) {
			index = append(index, int32(j))
		}
		start = append(start, int32(len(index)))
	}
	return FromTriangle(start, index)
}

// fill eliminates the nodes in order and counts the edges that this adds.
func fill(t *testing.T, g Graph, order []int32) int {
	t.Helper()
	place := slices.Repeat([]int32{none}, g.Len())
	for k, i := range order {
		place[i] = int32(k)
	}
	if len(order) != g.Len() || slices.Contains(place, none) {
		t.Fatalf("not an order of %d nodes", g.Len())
	}
	total, below := 0, make([][]int32, g.Len())
	for k, i := range order {
		for _, j := range g.Neighbours(i) {
			below[k] = append(below[k], place[j])
		}
		column := slices.DeleteFunc(below[k], func(row int32) bool { return row <= int32(k) })
		slices.Sort(column)
		if column = slices.Compact(column); len(column) > 0 {
			below[column[0]] = append(below[column[0]], column...)
		}
		total += len(column)
	}
	return total - len(g.Adjacent)/2
}

func TestMinDegreeFillsNoTree(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{0, 1, 2, 50, 2000} {
		tree := graph(n, func(i int) []int { return r.Perm(i)[:min(i, 1)] })
		star := graph(n, func(i int) []int { return make([]int, min(i, 1)) })
		for _, g := range []Graph{tree, star} {
			if added := fill(t, g, MinDegree(t.Context(), g)); added != 0 {
				t.Errorf("%d nodes: %d edges of fill", n, added)
			}
		}
	}
}

func TestDissectionBeatsMinDegreeOnACube(t *testing.T) {
	const side = 20
	g := graph(side*side*side, func(i int) (earlier []int) {
		for _, step := range []int{1, side, side * side} {
			if i/step%side > 0 {
				earlier = append(earlier, i-step)
			}
		}
		return earlier
	})
	if a, b := fill(t, g, Dissect(t.Context(), g)), fill(t, g, MinDegree(t.Context(), g)); 10*a > 9*b {
		t.Errorf("fill %d by dissection, %d by minimum degree", a, b)
	}
}

func TestEveryGraphGetsAnOrder(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 1))
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for trial := range 40 {
		most := []int{1, 2, 3, 6, 400}[trial%5]
		g := graph(r.IntN(500-most), func(i int) []int { return r.Perm(i)[:min(i, r.IntN(most))] })
		for _, ctx := range []context.Context{t.Context(), ended} {
			fill(t, g, MinDegree(ctx, g))
			fill(t, g, Dissect(ctx, g))
		}
	}
}
