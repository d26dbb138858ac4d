package precedence

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
)

const (
	// A neighbourhood is searched for neighbourhoodConflicts.
	neighbourhoodConflicts = 100
	// The share of the times that it frees starts at firstFreedom. It grows by freedomStep after a
	// search that finishes in vain, and shrinks by as much after one that does not finish.
	firstFreedom, freedomStep = 0.15, 1.06
)

// neighbourhoods is large neighbourhood search. It frees some times, assumes the best point's value
// for every binary that has to do with none of them, and lets the learning search do the rest. What
// that learns holds everywhere.
type neighbourhoods struct {
	*solver
	times []int32
	// timesOf lists, by binary, the times that stand in a row with it, or with a binary in a row of few.
	timesOf [][]int32
	// joined lists, by time, those that a fixed arc joins it to.
	joined [][]int32
	// freedom is by kind of neighbourhood.
	freedom [3]float64
	turn    int
	free    []bool
}

func newNeighbourhoods(s *solver) *neighbourhoods {
	n := &neighbourhoods{
		solver: s, timesOf: make([][]int32, len(s.vars)), joined: make([][]int32, len(s.vars)),
		freedom: [3]float64{firstFreedom, firstFreedom, firstFreedom}, free: make([]bool, len(s.vars)),
	}
	objective := s.objective()
	for j := range int32(len(s.vars)) {
		if !s.isBinary[j] && j != objective {
			n.times = append(n.times, j)
		}
	}
	for _, a := range s.arcs {
		if a.fixed() && a.to != objective {
			n.joined[a.from], n.joined[a.to] = append(n.joined[a.from], a.to), append(n.joined[a.to], a.from)
		}
	}
	n.findTimes()
	return n
}

// findTimes ties the binaries to times: directly, or else by way of a binary that is.
func (n *neighbourhoods) findTimes() {
	const mostTimes = 8
	tie := func(binary, time int32) {
		if own := n.timesOf[binary]; len(own) < mostTimes && !slices.Contains(own, time) {
			n.timesOf[binary] = append(own, time)
		}
	}
	var untimed [][]int32
	n.eachRow(func(binaries, times []int32) {
		if len(times) == 0 {
			untimed = append(untimed, slices.Clone(binaries))
		}
		for _, binary := range binaries {
			for _, time := range times {
				tie(binary, time)
			}
		}
	})
	direct := slices.Clone(n.timesOf)
	for _, binaries := range untimed {
		for _, binary := range binaries {
			for k := 0; k < min(len(binaries), mostTimes) && direct[binary] == nil; k++ {
				for _, time := range direct[binaries[k]] {
					tie(binary, time)
				}
			}
		}
	}
}

// eachRow visits the variables of each row, with the indicator of its case among the binaries.
func (n *neighbourhoods) eachRow(visit func(binaries, times []int32)) {
	var binaries, times []int32
	read := func(rows []conic.Row, indicators ...int32) {
		for _, row := range rows {
			binaries, times = append(binaries[:0], indicators...), times[:0]
			for _, t := range row.Terms {
				if n.isBinary[t.Var] {
					binaries = append(binaries, t.Var)
				} else {
					times = append(times, t.Var)
				}
			}
			visit(binaries, times)
		}
	}
	read(n.w.Model.Rows)
	for _, c := range n.w.Model.Cases {
		read(c.Rows, c.Indicator.Var)
	}
}

func (n *neighbourhoods) run(work float64) {
	for limit := n.charge() + work; !n.over && n.charge() < limit && n.w.Open(); n.follow() {
		if math.IsInf(n.best, 1) {
			n.conclude(n.descend(0, neighbourhoodConflicts))
		} else {
			n.search()
		}
		if n.over {
			return
		}
	}
}

func (n *neighbourhoods) search() {
	n.turn++
	freedom := &n.freedom[n.turn%len(n.freedom)]
	n.choose(n.turn%len(n.freedom), max(2, int(*freedom*float64(len(n.times)))))
	end := refuted
	if n.assume() {
		end = n.descend(n.box.Level(), neighbourhoodConflicts)
	}
	switch n.conclude(end); end {
	case refuted:
		*freedom = min(*freedom*freedomStep, 1)
	case tired:
		*freedom /= freedomStep
	}
}

// choose frees so many times: a window of the schedule, some at random, or whole chains such as jobs.
func (n *neighbourhoods) choose(kind, count int) {
	random := n.w.Random
	clear(n.free)
	random.Shuffle(len(n.times), func(a, b int) { n.times[a], n.times[b] = n.times[b], n.times[a] })
	chosen := n.times[:min(count, len(n.times))]
	switch kind {
	case 0:
		centre := n.guide[n.times[0]]
		slices.SortFunc(n.times, func(a, b int32) int {
			return cmp.Compare(math.Abs(n.guide[a]-centre), math.Abs(n.guide[b]-centre))
		})
	case 1:
		chosen = n.chains(count)
	}
	for _, j := range chosen {
		n.free[j] = true
	}
}

// chains marks and returns about so many times, each with all that fixed arcs join it to.
func (n *neighbourhoods) chains(count int) (chosen []int32) {
	add := func(j int32) {
		if !n.free[j] {
			n.free[j], chosen = true, append(chosen, j)
		}
	}
	for k, next := 0, 0; len(chosen) < count && k < len(n.times); {
		if next == len(chosen) {
			add(n.times[k])
			k++
			continue
		}
		for _, j := range n.joined[chosen[next]] {
			add(j)
		}
		next++
	}
	return chosen
}

// assume decides the binaries that are not free as the best point has them, and reports whether a better point may remain.
func (n *neighbourhoods) assume() bool {
	isFree := func(j int32) bool { return n.free[j] }
	for _, j := range n.binaries {
		if times := n.timesOf[j]; len(times) > 0 && !math.IsNaN(n.guide[j]) && !slices.ContainsFunc(times, isFree) {
			// One that the root has fixed the other way is passed over.
			n.box.Apply(domain.Set(j, n.guide[j] > 0.5))
		}
	}
	n.w.Work += float64(20 * len(n.binaries))
	return n.box.Propagate()
}
