package cuts

import (
	"cmp"
	"slices"
)

// mostCliqueVariables bounds the graph that is searched, which is stored dense.
const mostCliqueVariables = 400

// cliques cuts with Σ l ≤ 1 over literals of which no two can hold together. It grows a clique
// greedily from each fractional literal, heaviest neighbours first.
func (f *Finder) cliques() {
	var literals []literal
	for _, j := range f.fractional {
		if f.box.Binary(j) && len(literals) < 2*mostCliqueVariables {
			literals = append(literals, 2*j, 2*j+1)
		}
	}
	slices.SortStableFunc(literals, func(a, b literal) int { return cmp.Compare(f.valueOf(b), f.valueOf(a)) })
	n, conflict := len(literals), f.conflicts(literals)
	covered := make([]bool, n)
	var clique []int
	for seed := range literals {
		if covered[seed] {
			continue
		}
		clique = append(clique[:0], seed)
		weight := f.valueOf(literals[seed])
		for k, l := range literals {
			if conflict[seed*n+k] && !slices.ContainsFunc(clique, func(member int) bool { return !conflict[k*n+member] }) {
				clique, weight = append(clique, k), weight+f.valueOf(l)
			}
		}
		if len(clique) < 3 || weight < 1+100*leastEfficacy {
			continue
		}
		side := 1.0
		for _, k := range clique {
			covered[k] = true
			side -= f.addLiteral(literals[k], 1)
		}
		f.submit(side)
	}
}

// conflicts returns the symmetric matrix of the pairs of literals that exclude each other.
func (f *Finder) conflicts(literals []literal) []bool {
	n := len(literals)
	place, conflict := make([]int32, 2*len(f.box.Box)), make([]bool, n*n)
	for k, l := range literals {
		place[l] = int32(k + 1)
	}
	for a, l := range literals {
		for _, c := range f.implied[l] {
			excluded := 2 * c.Var()
			if c.Side.IsUpper() {
				excluded++
			}
			// The variable may have been a wider integer when the implication was learnt.
			if b := int(place[excluded]) - 1; b >= 0 && (c.Value() <= 0) == c.Side.IsUpper() {
				conflict[a*n+b], conflict[b*n+a] = true, true
			}
		}
	}
	return conflict
}
