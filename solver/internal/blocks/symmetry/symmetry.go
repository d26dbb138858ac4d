// Package symmetry proves that cases of a choice, or integer variables, are interchangeable.
//
// A symmetry is an exchange of variables that leaves the problem as it is. Colour refinement
// proposes one for each pair of cases that look alike, and a comparison of the renamed
// statements with the given ones proves it. Rows that only put interchangeable things in order
// are set aside, since they hide the symmetry and tie those things together.
package symmetry

import (
	"cmp"
	"context"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// budget is the most terms visited in one search for symmetries.
	budget = 20_000_000
	// maxIndividual is how often a pair of variables may be matched by guess in one proposal.
	maxIndividual = 8
)

// Swap lists pairs of variables, all of which are exchanged at once.
type Swap [][2]int32

func (s Swap) apply(x []float64) {
	for _, pair := range s {
		x[pair[0]], x[pair[1]] = x[pair[1]], x[pair[0]]
	}
}

// Group is what was proved of a problem.
type Group struct {
	// Problem has the same optimum as the one given, and Swaps are symmetries of it.
	Problem *conic.Problem
	Swaps   []Swap

	orderings []ordering
}

// Find looks for symmetries among the cases of p.
func Find(ctx context.Context, p *conic.Problem) *Group {
	// The first try sets aside all that might be orderings, and each later one those that passed.
	const tries = 3
	candidates := findOrderings(p)
	for try := 0; try < tries && len(candidates) > 0; try++ {
		g := &Group{Problem: without(p, candidates)}
		g.Swaps = newGraph(g.Problem).swaps(ctx)
		if len(g.Swaps) == 0 {
			return &Group{Problem: p}
		}
		if g.orderings = justify(candidates, g.Swaps, len(p.Vars)); len(g.orderings) == len(candidates) {
			return g
		}
		candidates = g.orderings
	}
	return &Group{Problem: p, Swaps: newGraph(p).swaps(ctx)}
}

// swaps tries every pair of cases of a choice that no symmetry found so far exchanges. Once a
// pair has failed, those that looked the same are not tried.
func (g *graph) swaps(ctx context.Context) []Swap {
	g.work = budget
	colour := slices.Clone(g.seed)
	g.refine(colour)
	var found []Swap
	exchanged, failed := map[[2]int32]bool{}, map[uint64]int{}
	for _, indicators := range g.choices {
		for i, a := range indicators {
			for _, b := range indicators[i+1:] {
				pair := [2]int32{min(a.Var, b.Var), max(a.Var, b.Var)}
				if a.Var == b.Var || a.Negated != b.Negated || colour[a.Var] != colour[b.Var] || exchanged[pair] || failed[colour[a.Var]] > len(indicators) {
					continue
				}
				if g.work < 0 || ctx.Err() != nil {
					return found
				}
				swap := g.propose(colour, pair)
				if swap == nil {
					failed[colour[a.Var]]++
					continue
				}
				found = append(found, swap)
				for _, moved := range swap {
					exchanged[moved] = true
				}
			}
		}
	}
	return found
}

// propose returns a proved symmetry that exchanges a pair of variables, or nil. It refines two
// colourings, in which the pair's marks are opposite, and matches variables of equal colour.
func (g *graph) propose(colour []uint64, pair [2]int32) Swap {
	from, to := slices.Clone(colour), slices.Clone(colour)
	for round := range uint64(maxIndividual) {
		first, second := mix(round, 1), mix(round, 2)
		from[pair[0]], from[pair[1]] = first, second
		to[pair[0]], to[pair[1]] = second, first
		g.refine(from)
		g.refine(to)
		image, guess, ok := match(from, to)
		switch {
		case !ok:
			return nil
		case guess[0] != guess[1]:
			pair = guess
		default:
			return g.prove(image)
		}
	}
	return nil
}

// match maps each variable to one whose colour in to is its own in from. A variable with the
// same colour in both stays. If others are ambiguous, it returns two of them to be matched next.
func match(from, to []uint64) (image []int32, guess [2]int32, ok bool) {
	image = make([]int32, len(from))
	var moved []int32
	for v := range from {
		if image[v] = int32(v); from[v] != to[v] {
			moved = append(moved, int32(v))
		}
	}
	targets := slices.Clone(moved)
	slices.SortStableFunc(moved, func(u, v int32) int { return cmp.Compare(from[u], from[v]) })
	slices.SortStableFunc(targets, func(u, v int32) int { return cmp.Compare(to[u], to[v]) })
	for k, v := range moved {
		if from[v] != to[targets[k]] {
			return nil, guess, false
		}
		if image[v] = targets[k]; k > 0 && from[v] == from[moved[k-1]] {
			guess = [2]int32{v, targets[k]}
		}
	}
	return image, guess, true
}

func (g *graph) prove(image []int32) Swap {
	var swap Swap
	for v, u := range image {
		if image[u] != int32(v) {
			return nil
		}
		if int32(v) < u {
			swap = append(swap, [2]int32{int32(v), u})
		}
	}
	if !g.preserves(image) {
		return nil
	}
	return swap
}
