package simplex

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/simplex/lu"
)

// candidate is a nonbasic variable whose reduced cost a dual step drives toward zero.
type candidate struct {
	// slack is how far the reduced cost is from changing sign, and size the rate at which it goes.
	slack, size float64
	v           int32
	negative    bool
}

// choice is the outcome of a ratio test.
type choice struct {
	// entering is −1 if there is no candidate.
	entering int32
	pivot    float64
	flips    []candidate
	// unblocked says that flipping every candidate leaves the row violated.
	unblocked bool
}

// ratioTest is the bound-flipping ratio test with Harris's tolerances. The leaving variable
// is above its upper bound if sign is 1 and under its lower if −1, by the given violation.
//
// Breakpoints are passed in groups, each as wide as the dual tolerance allows, for as long
// as the dual objective still rises. The pivot is the largest of the last group that has a
// sound one, and the groups before it flip.
func (lp *LP) ratioTest(sign, violation, tolerance float64) choice {
	harris := 0.5 * dualTolerance * lp.dualShare
	candidates, reach := lp.gather(sign, harris)
	if len(candidates) == 0 {
		return choice{entering: -1, unblocked: true}
	}
	lp.groups = append(lp.groups[:0], 0)
	passed, near, slope := 0, 0, violation
	for slope > tolerance && passed < len(candidates) {
		if passed == near {
			near = lp.bringNear(candidates, passed, reach, slope)
			reach = harrisBound(candidates[passed:near], harris)
		}
		next := math.Inf(1)
		for k := passed; k < near; k++ {
			if c := candidates[k]; c.slack <= reach*c.size {
				slope -= c.size * (lp.vars[c.v].upper - lp.vars[c.v].lower)
				candidates[k], candidates[passed] = candidates[passed], c
				passed++
			} else if c.slack+harris < next*c.size {
				next = (c.slack + harris) / c.size
			}
		}
		if passed == lp.groups[len(lp.groups)-1] {
			return choice{entering: -1} // only numbers that have overflowed lead here
		}
		lp.groups = append(lp.groups, passed)
		if reach = next * roundUp; passed == near && slope > tolerance {
			reach = harrisBound(candidates[passed:], harris)
		}
	}
	result := lp.pickPivot(candidates[:passed])
	result.unblocked = slope > tolerance
	return result
}

// roundUp keeps the candidate that defines a bound inside it, in spite of rounding.
const roundUp = 1 + 1e-14

// gather collects the candidates from the pivot row, and returns the longest step that
// leaves every reduced cost within the tolerance.
func (lp *LP) gather(sign, harris float64) ([]candidate, float64) {
	least := pivotTolerance
	if updates := lp.factor.Updates(); updates > 20 {
		least *= 100
	} else if updates > 0 {
		least *= 10
	}
	candidates, state, d, k := sized(lp.candidates, len(lp.vars)+1), lp.state, lp.d, 0
	directions := [8]float64{AtLower: sign, AtUpper: -sign}
	for _, e := range lp.tableau {
		s := state[e.Var]
		size := e.Coef * directions[s&7]
		if s == Free {
			size = math.Abs(e.Coef)
		}
		c := &candidates[k]
		c.slack, c.size, c.v = e.Coef, size, e.Var
		k += lu.Count(size > least)
	}
	lp.candidates = candidates[:k]
	for k := range lp.candidates {
		c := &lp.candidates[k]
		c.negative = c.slack < 0
		c.slack = signs[lu.Count(c.negative)] * sign * d[c.v]
	}
	return lp.candidates, harrisBound(lp.candidates, harris)
}

var signs = [2]float64{1, -1}

func harrisBound(candidates []candidate, harris float64) float64 {
	reach := math.Inf(1)
	for _, c := range candidates {
		if c.slack+harris < reach*c.size {
			reach = (c.slack + harris) / c.size
		}
	}
	return max(reach*roundUp, 0)
}

// bringNear moves to the front of candidates[from:] those within a few times reach, widening
// until they are enough to use up the slope, and returns where they end. It spares the
// grouping from going over distant candidates again and again.
func (lp *LP) bringNear(candidates []candidate, from int, reach, slope float64) int {
	const widening = 8
	for near := from; ; {
		reach = widening*reach + 1e-7
		for k := near; k < len(candidates); k++ {
			if c := candidates[k]; c.slack <= reach*c.size {
				slope -= c.size * (lp.vars[c.v].upper - lp.vars[c.v].lower)
				candidates[k], candidates[near] = candidates[near], c
				near++
			}
		}
		if !(slope > 0) || near == len(candidates) || reach > math.MaxFloat64 {
			return near
		}
	}
}

// pickPivot chooses among the passed candidates, which are in the order of their groups.
func (lp *LP) pickPivot(passed []candidate) choice {
	const soundShare = 0.1
	largest := 0.0
	for _, c := range passed {
		if c.size > largest {
			largest = c.size
		}
	}
	sound := min(soundShare*largest, 1)
	for g := len(lp.groups) - 1; g > 0; g-- {
		start := lp.groups[g-1]
		best := passed[start]
		for _, c := range passed[start+1 : lp.groups[g]] {
			if c.size > best.size {
				best = c
			}
		}
		if best.size >= sound {
			if best.negative {
				best.size = -best.size
			}
			return choice{entering: best.v, pivot: best.size, flips: passed[:start]}
		}
	}
	return choice{entering: -1}
}
