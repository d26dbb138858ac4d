package primal

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
)

const (
	// strict is the violation that is allowed as a rule.
	strict = 2e-8
	// Tolerable is the violation that a point may have where nothing better can be had.
	Tolerable = 9e-7
	// snapDistance is the relative distance within which a value is tried on its bound.
	snapDistance = 1e-6
)

// Judge puts the decisions of x within their bounds, makes them whole where they must be, and gives
// the defined variables their values. It returns the cost and the violation.
func Judge(p *nonlinear.Problem, x []float64) (cost, violation float64) {
	for j, v := range p.Vars[:p.Decisions] {
		x[j] = v.Clamp(x[j])
		if v.Integer {
			x[j] = math.Round(x[j])
		}
	}
	p.Complete(x)
	cost = p.Cost.Value(x)
	if !nonlinear.Finite(cost) || p.IsRounding(x, cost) {
		return math.Inf(1), math.Inf(1)
	}
	return cost, p.Violation(x)
}

// Snapped puts the values that the barrier has kept just off their bounds on them, if that does no harm.
func Snapped(p *nonlinear.Problem, x []float64) []float64 {
	on := slices.Clone(x)
	for j, v := range p.Vars[:p.Decisions] {
		for _, end := range [...]float64{v.Lo, v.Hi, v.Clamp(0)} {
			if math.Abs(x[j]-end) <= snapDistance*min(max(1, math.Abs(x[j])), v.Width()) {
				on[j] = end
			}
		}
	}
	cost, violation := Judge(p, x)
	snappedCost, snappedViolation := Judge(p, on)
	if snappedViolation <= max(violation, strict) && snappedCost <= cost+1e-8*(1+math.Abs(cost)) {
		return on
	}
	return x
}

// near returns the part of a range that lies within some sizes of its member nearest to zero.
func near(r interval, sizes float64) interval {
	centre := r.Clamp(0)
	reach := sizes * (1 + math.Abs(centre))
	return r.Meet(interval{Lo: centre - reach, Hi: centre + reach})
}

// Filled returns a start with a value for each range. A missing one is near the middle of a short
// range and near zero in a long one. All differ, so that a symmetric problem does not start on a saddle.
func Filled(box []interval, start []float64) []float64 {
	x := make([]float64, len(box))
	for j, r := range box {
		if j < len(start) && nonlinear.Finite(start[j]) {
			x[j] = start[j]
			continue
		}
		if r != near(r, 10) {
			r = near(r, 2)
		}
		x[j] = r.Lo + r.Width()*(0.52+0.1*math.Mod(float64(j)*math.Phi, 1))
	}
	return x
}
