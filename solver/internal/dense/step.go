package dense

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/dense/convex"
)

// adopt takes the quadratic program's multipliers, summed over each constraint's tangents.
func (s *Solver) adopt() {
	for _, i := range s.working {
		s.weight[i] = 0
	}
	s.working = s.working[:0]
	faint := noise * s.steepest
	for k, i := range s.active {
		r := &s.rows[i]
		if s.dual[k] <= 0 && !r.equal || math.Abs(s.dual[k])*r.norm <= faint {
			continue
		}
		if s.weight[r.source] == 0 {
			s.working = append(s.working, r.source)
		}
		s.weight[r.source] += s.dual[k]
	}
}

// advance takes the step. It reports false if that runs away.
func (s *Solver) advance() bool {
	s.adopt()
	if !(dot(s.step, s.step) < runaway*runaway) {
		return false
	}
	share := 1.0
	if !s.quadratic && !s.gentle() {
		share = s.damping()
	}
	s.place(share)
	for j, v := range s.problem.Vars {
		s.centre[j], s.y[j] = s.x[v], s.x[v]
	}
	return true
}

// place puts x a share of the way along the step.
func (s *Solver) place(share float64) {
	p := s.problem
	for j, v := range p.Vars {
		s.x[v] = min(max(s.centre[j]+share*s.step[j], p.Lower[v]), p.Upper[v])
	}
}

const (
	// sufficient is the share of the model's curvature that the objective's may reach.
	sufficient  = 0.9
	backtrack   = 0.25
	maxRetreats = 24
)

// gentle reports whether the step moves the exponentials' arguments so little that it is sure to
// pass Armijo's rule: their curvature grows by no more than the exponential of the move.
func (s *Solver) gentle() bool {
	const reach = 1.5
	for _, f := range s.problem.Costs {
		for k := range f.Atoms {
			atom := &f.Atoms[k]
			for i := 0; i < len(atom.Args) && atom.Shape != convex.Squares; i++ {
				move := 0.0
				for _, t := range atom.Args[i].Terms {
					move += t.Coef * s.step[s.column[t.Var]]
				}
				if math.Abs(move) > reach/float64(min(len(atom.Args), 2)) {
					return false
				}
			}
		}
	}
	return true
}

// damping shortens the step until the Lagrangian falls along it (Armijo's rule).
func (s *Solver) damping() float64 {
	slope, curvature := dot(s.gradient, s.step), dot(s.step, s.times(s.step))
	allowance := s.gap()
	share := 1.0
	for range maxRetreats {
		s.place(share)
		value := 0.0
		for _, f := range s.problem.Costs {
			value += f.Value(s.x)
		}
		if value-s.objective-share*slope <= sufficient*share*curvature+allowance {
			break
		}
		share *= backtrack
	}
	return share
}
