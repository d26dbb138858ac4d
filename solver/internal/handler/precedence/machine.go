package precedence

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/domain"
)

// pair is a disjunction between two times: one binary says which comes first, and by how much at least.
type pair struct {
	// before is the change that puts the first time ahead, by length.
	before domain.Change
	length float64
}

// machine is a set of times of which every two are such a pair.
type machine struct {
	tasks []int32
	// duration is the least by which each task precedes any other.
	duration []float64
	// pairs[a*len(tasks)+b] puts task a ahead of task b.
	pairs []pair
}

// findMachines covers the pairs by cliques, greedily. It also reports whether they account for every switched arc.
func (g *graph) findMachines() (machines []*machine, complete bool) {
	type ends [2]int32
	arcOf := make(map[ends]*arc, g.switched)
	for k := range g.arcs {
		if a := &g.arcs[k]; !a.fixed() && a.length >= 0 {
			arcOf[ends{a.from, a.to}] = a
		}
	}
	paired := func(x, y int32) bool {
		forth, back := arcOf[ends{x, y}], arcOf[ends{y, x}]
		return forth != nil && back != nil && forth.guard == back.guard.Not()
	}
	neighbours := make([][]int32, len(g.vars))
	for _, a := range g.arcs {
		if !a.fixed() && paired(a.from, a.to) {
			neighbours[a.from] = append(neighbours[a.from], a.to)
		}
	}
	covered := make(map[ends]bool, len(arcOf))
	for x := range int32(len(neighbours)) {
		for _, y := range neighbours[x] {
			if covered[ends{x, y}] {
				continue
			}
			m := &machine{tasks: growClique([]int32{x, y}, neighbours[x], paired)}
			m.measure(func(from, to int32) *arc {
				covered[ends{from, to}] = true
				return arcOf[ends{from, to}]
			})
			machines = append(machines, m)
		}
	}
	return machines, len(covered) == g.switched
}

func growClique(clique, candidates []int32, joined func(x, y int32) bool) []int32 {
	for _, z := range candidates {
		fits := true
		for k := 0; fits && k < len(clique); k++ {
			fits = joined(clique[k], z)
		}
		if fits {
			clique = append(clique, z)
		}
	}
	return clique
}

func (m *machine) measure(arcOf func(from, to int32) *arc) {
	n := len(m.tasks)
	m.duration, m.pairs = make([]float64, n), make([]pair, n*n)
	for a, from := range m.tasks {
		m.duration[a] = math.Inf(1)
		for b, to := range m.tasks {
			if a != b {
				own := arcOf(from, to)
				m.pairs[a*n+b] = pair{before: own.guard, length: own.length}
				m.duration[a] = min(m.duration[a], own.length)
			}
		}
	}
}
