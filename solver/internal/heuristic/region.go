package heuristic

import (
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/mip"
)

// Region frees the integers that the rows join most closely to one chosen at random, and keeps the
// best point's values for the others. In a plan over time or a network that is one stretch of it.
func Region(w *mip.Worker) mip.Finder {
	return newNeighbourhood(w, true, func(fixings []fixing) int {
		if len(fixings) == 0 {
			return 0
		}
		best, order := w.Incumbent(), visitingOrder(w, fixings[w.Random.IntN(len(fixings))].variable)
		for k := range fixings {
			f := &fixings[k]
			if f.value, f.sure = best[f.variable], float64(order[f.variable]); f.sure == 0 {
				f.sure = float64(len(order)) * (1 + w.Random.Float64())
			}
		}
		return int(firstFreeShare * float64(len(fixings)))
	})
}

// visitingOrder numbers the variables from 1 as a walk through the rows reaches them, and leaves the others at 0.
// The walk takes its next row at random from those that it has touched, and prefers short ones.
func visitingOrder(w *mip.Worker, seed int32) []int32 {
	rows := w.Model.Rows
	order, touched := make([]int32, len(w.X)), make([]bool, len(rows))
	var frontier []int32
	count := int32(0)
	touch := func(i int32) {
		if !touched[i] {
			touched[i], frontier = true, append(frontier, i)
		}
	}
	reach := func(j int32) {
		if order[j] == 0 && !w.Global.Fixed(j) {
			count++
			order[j] = count
			w.Global.Loaded(domain.Lower(j), touch)
			w.Global.Loaded(domain.Upper(j), touch)
		}
	}
	for reach(seed); len(frontier) > 0; {
		k, rival := w.Random.IntN(len(frontier)), w.Random.IntN(len(frontier))
		if len(rows[frontier[rival]].Terms) < len(rows[frontier[k]].Terms) {
			k = rival
		}
		terms, last := rows[frontier[k]].Terms, len(frontier)-1
		frontier[k], frontier = frontier[last], frontier[:last]
		for _, t := range terms {
			reach(t.Var)
		}
	}
	w.Work += float64(20 * w.Model.Nonzeros)
	return order
}
