package domain

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Sum accumulates a sparse linear form.
type Sum struct {
	coef []float64
	used marks
}

// NewSum returns an empty form over n variables.
func NewSum(n int) *Sum { return &Sum{coef: make([]float64, n), used: newMarks(n)} }

// Add adds coef·x[j].
func (s *Sum) Add(j int32, coef float64) {
	s.used.add(j)
	s.coef[j] += coef
}

// AddTerms adds scale·Σ terms.
func (s *Sum) AddTerms(terms []conic.Term, scale float64) {
	for _, t := range terms {
		s.Add(t.Var, scale*t.Coef)
	}
}

// Coef is the coefficient of x[j].
func (s *Sum) Coef(j int32) float64 { return s.coef[j] }

// Vars lists the variables that were added to, in order of arrival.
func (s *Sum) Vars() []int32 { return s.used.list }

// Reset empties the form.
func (s *Sum) Reset() {
	for _, j := range s.used.list {
		s.coef[j] = 0
	}
	s.used.reset()
}

// Take appends the nonzero terms to dst, sorted by variable, and empties the form.
func (s *Sum) Take(dst []conic.Term) []conic.Term {
	if len(s.used.list)*16 < len(s.coef) {
		slices.Sort(s.used.list)
	} else {
		s.used.list = s.used.list[:0]
		for j, has := range s.used.has {
			if has {
				s.used.list = append(s.used.list, int32(j))
			}
		}
	}
	for _, j := range s.used.list {
		if s.coef[j] != 0 {
			dst = append(dst, conic.Term{Var: j, Coef: s.coef[j]})
		}
	}
	s.Reset()
	return dst
}

// Trim removes, in place, the fixed variables of Σ terms ≤ side, and those with a coefficient
// below share of the largest, by moving their least value to the side. A term with no least
// value stays. It returns what is left, and the ratio of its largest coefficient to its smallest.
func (d *Domain) Trim(terms []conic.Term, side, share float64) (kept []conic.Term, newSide, spread float64) {
	largest, smallest := 0.0, math.Inf(1)
	for _, t := range terms {
		if !d.Fixed(t.Var) {
			largest = max(largest, math.Abs(t.Coef))
		}
	}
	kept = terms[:0]
	for _, t := range terms {
		if d.Fixed(t.Var) || math.Abs(t.Coef) < share*largest {
			if least := min(t.Coef*d.Box[t.Var].Lo, t.Coef*d.Box[t.Var].Hi); !math.IsInf(least, 0) {
				side -= least
				continue
			}
		}
		kept, smallest = append(kept, t), min(smallest, math.Abs(t.Coef))
	}
	return kept, side, largest / smallest
}
