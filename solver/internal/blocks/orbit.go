package blocks

import (
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/blocks/logic"
)

// swap is a symmetry of the problem, in the model's terms.
type swap struct {
	lits     [][2]logic.Lit
	integers [][2]int32
	// cases are the pairs that it exchanges within a choice, the earlier case first.
	cases [][2]int32
	// inPlace is set if it maps every choice to itself, and each case to one with the same floor.
	inPlace bool
}

func (pl *plan) readSwaps() {
	m := pl.reduced
	for _, pairs := range pl.symmetry.Swaps {
		s := swap{inPlace: true}
		for _, pair := range pairs {
			a, b := m.Lit[pair[0]], m.Lit[pair[1]]
			if a == logic.True {
				if m.Problem.Vars[pair[0]].Integer {
					s.integers = append(s.integers, pair)
				}
				continue
			}
			s.lits = append(s.lits, [2]logic.Lit{a, b})
			for _, l := range []logic.Lit{0, 1} {
				for _, i := range m.Triggers[a+l] {
					twin := slices.IndexFunc(m.Triggers[b+l], func(k int32) bool { return m.Cases[k].Choice == m.Cases[i].Choice })
					if s.inPlace = s.inPlace && twin >= 0; twin >= 0 {
						k := m.Triggers[b+l][twin]
						s.inPlace = s.inPlace && conic.RelativeGap(m.Cases[i].Floor, m.Cases[k].Floor) <= negligible
						s.cases = append(s.cases, [2]int32{min(i, k), max(i, k)})
					}
				}
			}
		}
		pl.swaps = append(pl.swaps, s)
	}
}

// findOrbits groups the cases that are exchanged by a symmetry which leaves the node as it is.
// Each then has the same best point as the first of its orbit (orbital branching).
func (w *worker) findOrbits() {
	if !w.plainOrbits {
		for i := range w.orbit {
			w.orbit[i] = int32(i)
		}
		w.plainOrbits = true
	}
	for i := range w.swaps {
		if s := &w.swaps[i]; (s.inPlace || !w.bare) && w.unmovedBy(s) {
			w.plainOrbits = false
			for _, pair := range s.cases {
				w.orbit[pair[1]] = min(w.orbit[pair[1]], pair[0])
			}
		}
	}
}

func (w *worker) unmovedBy(s *swap) bool {
	for _, pair := range s.lits {
		if w.logic.Truth[pair[0]] != w.logic.Truth[pair[1]] {
			return false
		}
	}
	for _, pair := range s.integers {
		if w.problem.Lower[pair[0]] != w.problem.Lower[pair[1]] || w.problem.Upper[pair[0]] != w.problem.Upper[pair[1]] {
			return false
		}
	}
	return true
}
