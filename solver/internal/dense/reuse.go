package dense

import (
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/dense/convex"
)

// maxAge is how many solves may share a factorisation, whose updates gather rounding errors.
const maxAge = 100

// legacy describes the basis that the last solve left. While the Hessian stays the same, as it
// does for a linear or quadratic cost under linear rows, the next solve only exchanges the active
// rows that differ.
type legacy struct {
	vars    []int32
	costs   []*convex.Function // those with atoms
	holders []holder           // by direction
	age     int
}

// holder identifies an active row. A bound or a tangent has no constraint.
type holder struct {
	constraint *convex.Constraint
	// row is −1 for a tangent.
	row     int32
	flipped bool
}

func (s *Solver) bequeath(out Outcome) {
	l := &s.legacy
	if s.steady = s.steady && out.Status != Failed && s.floor == firstFloor; !s.steady {
		return
	}
	l.vars, l.costs, l.holders = append(l.vars[:0], s.problem.Vars...), l.costs[:0], l.holders[:0]
	for _, f := range s.problem.Costs {
		if len(f.Atoms) > 0 {
			l.costs = append(l.costs, f)
		}
	}
	for _, i := range s.active {
		h := holder{row: i, flipped: s.rows[i].flipped}
		if k := int(s.rows[i].source) - 2*s.n; k >= 0 {
			if h.constraint = s.problem.Constraints[k]; len(h.constraint.Atoms) > 0 {
				h = holder{row: -1}
			}
		}
		l.holders = append(l.holders, h)
	}
}

// suits reports whether a problem has the same variables and Hessian.
func (l *legacy) suits(p *Problem) bool {
	costs := l.costs
	for _, f := range p.Costs {
		if len(f.Atoms) == 0 {
			continue
		}
		if len(costs) == 0 || costs[0] != f {
			return false
		}
		costs = costs[1:]
	}
	return len(costs) == 0 && l.age < maxAge && slices.Equal(l.vars, p.Vars)
}

// inherit turns the last basis into one for the working rows of the loaded problem.
func (s *Solver) inherit() {
	s.legacy.age++
	for _, h := range s.legacy.holders {
		i := s.heir(h)
		if s.active, s.dual = append(s.active, i), append(s.dual, 0); i >= 0 {
			if s.rows[i].active = true; h.flipped {
				s.rows[i].flip()
				s.weight[i] *= -1
			}
		}
	}
	for k := s.q - 1; k >= 0; k-- {
		if s.active[k] < 0 {
			s.leave(k)
		}
	}
	s.forceWorking()
}

// heir returns the row that is to stay active in the place of a holder, or −1.
func (s *Solver) heir(h holder) int32 {
	if h.constraint == nil {
		if h.row >= 0 && s.weight[h.row] != 0 && s.rows[h.row].present() {
			return h.row
		}
		return -1
	}
	constraints := s.problem.Constraints
	k := int(h.row) - 2*s.n
	if k >= len(constraints) || constraints[k] != h.constraint {
		k = slices.Index(constraints, h.constraint)
	}
	if i := int32(2*s.n + k); k >= 0 && (s.weight[i] != 0 || h.constraint.Equal) {
		return i
	}
	return -1
}
