package dense

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/dense/convex"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
)

// Solve reports Optimal only for a point and multipliers that pass these relative tests.
const pointTolerance, dualGapTolerance = 1e-8, 1e-7

// Solve attempts a tiny continuous problem, ignoring integrality. Its verdict is Optimal, with
// multipliers, or Infeasible, without. Otherwise it is NumericalError, as it always is for an
// unbounded problem, a semidefinite cone or a quadratic objective, and another solver must be asked.
func Solve(ctx context.Context, p *conic.Problem, _ conic.Options) conic.Result {
	result := conic.Result{Objective: math.Inf(1), Bound: math.Inf(-1)}
	if len(p.Quadratic) > 0 || len(p.Vars) > maxVars || ctx.Err() != nil {
		return result
	}
	var s Solver
	posed, sources := pose(p)
	x := make([]float64, len(p.Vars))
	out := s.Solve(posed, x, nil, math.Inf(1))
	result.Bound, result.Iterations = out.Bound, s.Steps
	switch out.Status {
	case Infeasible:
		result.Status = conic.Infeasible
	case Optimal:
		check, duals := proof.New(p), s.duals(p, sources)
		bound := check.Bound(x, duals, proof.Units{})
		if check.Violation(x) <= pointTolerance && conic.RelativeGap(out.Objective, bound) <= dualGapTolerance {
			result.Status, result.X, result.Objective, result.Duals = conic.Optimal, x, out.Objective, duals
		}
	}
	return result
}

// pose restates a problem. sources gives each constraint's row, or its cone counted on from the rows.
func pose(p *conic.Problem) (posed *Problem, sources []int) {
	cost := convex.Function{Affine: conic.Affine{Const: p.Offset}}
	posed = &Problem{Costs: []*convex.Function{&cost}}
	for j, v := range p.Vars {
		posed.Vars, posed.Lower, posed.Upper = append(posed.Vars, int32(j)), append(posed.Lower, v.Lower), append(posed.Upper, v.Upper)
		cost.Terms = append(cost.Terms, conic.Term{Coef: v.Cost, Var: int32(j)})
	}
	for i, row := range p.Rows {
		for _, side := range convex.AppendRow(nil, row) {
			posed.Constraints, sources = append(posed.Constraints, &side), append(sources, i)
		}
	}
	for k, cone := range p.Cones {
		c := convex.FromCone(cone)
		c = c.Sharpened()
		posed.Constraints, sources = append(posed.Constraints, &c), append(sources, len(p.Rows)+k)
	}
	return posed, sources
}

// duals matches each binding row of the last model with a multiple of its source.
func (s *Solver) duals(p *conic.Problem, sources []int) *conic.Duals {
	d := proof.NewDuals(p)
	for _, i := range s.working {
		if int(i) < 2*s.n {
			continue
		}
		source := sources[int(i)-2*s.n]
		if source < len(p.Rows) {
			d.Rows[source] += s.multiple(i, conic.Affine{Terms: p.Rows[source].Terms})
			continue
		}
		k := source - len(p.Rows)
		normal(d.Cones[k], p.Cones[k], s.x)
		var plane conic.Affine
		for e, entry := range p.Cones[k].Entries {
			plane = convex.Combine(plane, d.Cones[k][e], entry)
		}
		scale(d.Cones[k], max(s.multiple(i, plane), 0))
	}
	return d
}

// multiple returns the multiple of a that is nearest to the pull of row i.
func (s *Solver) multiple(i int32, a conic.Affine) float64 {
	overlap, length := 0.0, 0.0
	for _, t := range s.rows[i].terms {
		overlap += t.Coef * convex.Coef(a, t.Var)
	}
	for _, t := range a.Terms {
		length += t.Coef * t.Coef
	}
	if length == 0 {
		return 0
	}
	return -s.weight[i] * overlap / length
}

// normal stores in dst a ray of the dual cone whose plane touches the cone near its entries at x.
// The cone must not be semidefinite.
func normal(dst []float64, cone conic.Cone, x []float64) {
	for i, entry := range cone.Entries {
		dst[i] = entry.Value(x)
	}
	switch cone.Kind {
	case conic.SOC:
		dst[0] = floats.Norm(dst[1:], 2)
		floats.Scale(-1, dst[1:])
	case conic.RSOC:
		half, tail := (dst[0]-dst[1])/2, floats.Norm(dst[2:], 2)/math.Sqrt2
		large := math.Hypot(half, tail) + math.Abs(half)
		if dst[0], dst[1] = large, tail*tail/max(large, math.SmallestNonzeroFloat64); half > 0 {
			dst[0], dst[1] = dst[1], dst[0]
		}
		floats.Scale(-1, dst[2:])
	default:
		atom := convex.Atom{Shape: convex.ExpGauge, Args: cone.Entries}
		if cone.Kind == conic.Pow {
			atom.Shape, atom.Param = convex.PowGauge, cone.Alpha
		}
		var taylor convex.Taylor
		atom.Expand(x, &taylor)
		floats.ScaleTo(dst, -1, taylor.Slope)
	}
}
