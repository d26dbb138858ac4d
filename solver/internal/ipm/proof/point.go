// Package proof checks a solver's claims against a continuous problem as it was given:
// that a point is feasible, that multipliers bound the optimum or prove infeasibility,
// and that a direction is an improving ray. Every test is relative to the terms of the
// one row, column or cone entry at hand, so that no choice of units can fool it.
package proof

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
)

// Checker checks claims about one problem, whose integrality and choices it ignores.
// It is not safe for concurrent use.
type Checker struct {
	p             *conic.Problem
	value, slack  []float64 // for one cone
	square        []float64 // for one matrix
	reduced, size []float64 // for each column: its reduced cost and largest term
}

// New returns a Checker of p.
func New(p *conic.Problem) *Checker {
	widest, square := 0, 0
	for k := range p.Cones {
		widest = max(widest, len(p.Cones[k].Entries))
		if p.Cones[k].Kind == conic.PSD {
			square = max(square, 2*len(p.Cones[k].Entries))
		}
	}
	n := len(p.Vars)
	return &Checker{p, make([]float64, widest), make([]float64, widest), make([]float64, square), make([]float64, n), make([]float64, n)}
}

// within is cone.Within, but allocates nothing.
func (c *Checker) within(member *conic.Cone, v, slack []float64, tol float64) bool {
	if member.Kind == conic.PSD {
		return cone.WithinPSD(v, slack, c.square, tol)
	}
	return cone.Within(member, v, slack, tol)
}

// Objective returns the cost of x.
func (c *Checker) Objective(x []float64) float64 {
	sum := c.p.Offset
	for j, v := range c.p.Vars {
		sum += v.Cost * x[j]
	}
	for _, q := range c.p.Quadratic {
		sum += q.Coef * x[q.I] * x[q.J]
	}
	return sum
}

// Activity returns the sum of the terms at x and the largest of them.
func Activity(terms []conic.Term, x []float64) (sum, largest float64) {
	for _, t := range terms {
		v := t.Coef * x[t.Var]
		sum += v
		if v = math.Abs(v); v > largest {
			largest = v
		}
	}
	return sum, largest
}

// leastViolation is as finely as Violation measures a cone.
const leastViolation = 1e-13

// Violation returns by how much x misses the bounds, rows and cones, relative to the
// largest term of each row or cone entry, and absolutely where that is below 1. For a
// cone it is an upper bound, within a factor of two.
func (c *Checker) Violation(x []float64) float64 {
	worst := 0.0
	for j, v := range c.p.Vars {
		worst = max(worst, max(v.Lower-x[j], x[j]-v.Upper)/max(1, math.Abs(x[j])))
	}
	for _, row := range c.p.Rows {
		sum, largest := Activity(row.Terms, x)
		worst = max(worst, max(row.Lower-sum, sum-row.Upper)/max(1, largest))
	}
	for k := range c.p.Cones {
		member := &c.p.Cones[k]
		value, slack := c.value[:len(member.Entries)], c.slack[:len(member.Entries)]
		for i, entry := range member.Entries {
			sum, largest := Activity(entry.Terms, x)
			value[i], slack[i] = sum+entry.Const, max(largest, math.Abs(entry.Const))
			if len(entry.Terms) > 0 {
				slack[i] = max(1, slack[i])
			}
		}
		for worst < 1 && !c.within(member, value, slack, worst) {
			worst = max(2*worst, leastViolation)
		}
	}
	if math.IsNaN(worst) {
		return math.Inf(1)
	}
	return worst
}
