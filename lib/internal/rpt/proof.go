package rpt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver/conic"
)

// The conic solver checks its multipliers near its own point. A region is larger than that, and the
// entries of U have no bounds that the solver knows of, so a small residual can hide a large gain.
// Here the multipliers are checked again over the whole region (Neumaier and Shcherbina, 2004).

const (
	// solverAccuracy is the share of the costs by which a bound without multipliers may be too high.
	solverAccuracy = 1e-8
	// emptyMargin is the share of its terms by which a certificate must show a region to be empty.
	emptyMargin = 1e-9
	// residualNoise is the share of the largest column's terms below which a reduced cost may press on a missing bound.
	residualNoise = 1e-6
)

// provedBound returns the part of the solver's bound on the lifting p that holds on the whole region.
func (l *lifting) provedBound(p *conic.Problem, answer conic.Result, r *region) float64 {
	switch {
	case l.isTooSteep(r):
		return math.Inf(-1)
	case answer.Status == conic.Infeasible && answer.Duals == nil:
		// Presolve takes a minute exponential for zero, and may then see a contradiction that is none.
		if hasCrossedSides(p) {
			return answer.Bound
		}
		return math.Inf(-1)
	case answer.Status == conic.Infeasible:
		if least, size := l.lagrangian(p, answer, false); least > emptyMargin*size {
			return answer.Bound
		}
		return math.Inf(-1)
	case answer.Duals == nil:
		costs := 0.0
		for _, v := range p.Vars {
			costs += math.Abs(v.Cost)
		}
		return answer.Bound - solverAccuracy*costs
	}
	least, size := l.lagrangian(p, answer, true)
	return min(answer.Bound, interval.Lowered(least, size))
}

// hasCrossedSides reports whether a variable or a row has its lower side above its upper, which needs no certificate.
func hasCrossedSides(p *conic.Problem) bool {
	crossed := func(lower, upper float64) bool { return lower-upper > emptyMargin*max(1, math.Abs(upper)) }
	return slices.ContainsFunc(p.Vars, func(v conic.Variable) bool { return crossed(v.Lower, v.Upper) }) ||
		slices.ContainsFunc(p.Rows, func(r conic.Row) bool { return crossed(r.Lower, r.Upper) })
}

// isTooSteep reports whether the region holds slopes that no solver can follow. A logarithm falls without
// limit too slowly to be noticed, by 50 only when its argument is 1e-22, and an exponential rises too fast.
func (s *space) isTooSteep(r *region) bool {
	for _, slope := range s.Slopes {
		least, most := r.span(slope.X)
		if finite(slope.Tame.Lo) && least <= slope.Tame.Lo || finite(slope.Tame.Hi) && most >= slope.Tame.Hi {
			return true
		}
	}
	return false
}

// lagrangian returns the least, over the ranges of the lifting, of the cost (or of zero) less the
// multipliers times the constraints, and the size of the terms that went into that.
func (l *lifting) lagrangian(p *conic.Problem, answer conic.Result, withCost bool) (least, size float64) {
	reduced, sizes := make([]float64, len(p.Vars)), make([]float64, len(p.Vars))
	add := func(term float64) {
		least += term
		size += math.Abs(term)
	}
	subtract := func(weight float64, terms []conic.Term) {
		for _, t := range terms {
			reduced[t.Var] -= weight * t.Coef
			sizes[t.Var] += math.Abs(weight * t.Coef)
		}
	}
	if withCost {
		add(p.Offset)
		for j, v := range p.Vars {
			reduced[j], sizes[j] = v.Cost, math.Abs(v.Cost)
		}
	}
	for i, row := range p.Rows {
		weight, side := answer.Duals.Rows[i], row.Lower
		if weight < 0 {
			side = row.Upper
		}
		if finite(side) {
			add(weight * side)
			subtract(weight, row.Terms)
		}
	}
	for k, cone := range p.Cones {
		weights := answer.Duals.Cones[k]
		switch cone.Kind {
		case conic.PSD:
			weights = lower.Pairing(model.PSDCone, weights)
		case conic.Exp:
			weights = inDualOfExp(weights)
		}
		for i, entry := range cone.Entries {
			add(-weights[i] * entry.Const)
			subtract(weights[i], entry.Terms)
		}
	}
	farReach := l.farReach()
	largest := max(1, slices.Max(sizes)) // the solver weighs every residual against the largest column
	for j, within := range l.ranges() {
		end := within.Scale(reduced[j]).Lo
		if !finite(end) && math.Abs(reduced[j]) <= residualNoise*largest {
			// No range is known, as for an epigraph, so the variable is taken to move by its own size,
			// or by that of the largest range if that is far out.
			size := farReach
			if answer.X != nil {
				size = max(size, math.Abs(answer.X[j]))
			}
			end = -math.Abs(reduced[j]) * size
		}
		add(end)
	}
	if !withCost {
		// A certificate has no scale of its own, and must stand if each variable gives way by the solver's accuracy.
		add(-solverAccuracy * floats.Sum(sizes))
	}
	return least, size
}

// inDualOfExp raises the middle one of three multipliers until they lie in the dual exponential cone.
// The solver holds them there only to a tolerance, which says nothing of a first one that is minute.
func inDualOfExp(y []float64) []float64 {
	if y[0] <= 0 || y[2] >= 0 {
		return []float64{max(y[0], 0), max(y[1], 0), 0}
	}
	return []float64{y[0], max(y[1], y[2]*(1+math.Log(y[0])-math.Log(-y[2]))), y[2]}
}

// farReach is the size of the largest finite bound of a variable if that passes farOrigin, and otherwise 1.
func (s *space) farReach() float64 {
	reach := 1.0
	for _, bound := range slices.Concat(s.lower, s.upper) {
		if size := math.Abs(bound); size > farOrigin && finite(size) {
			reach = max(reach, size)
		}
	}
	return reach
}

// ranges encloses each variable of the lifting at the points where U = xx'.
func (l *lifting) ranges() []interval.Interval {
	ranges := make([]interval.Interval, len(l.out.Vars))
	for j, v := range l.out.Vars {
		ranges[j] = interval.Of(v.Lower, v.Upper)
	}
	for pair, u := range l.entry {
		ranges[u] = ranges[u].Meet(ranges[pair[0]].Times(ranges[pair[1]]))
	}
	return ranges
}
