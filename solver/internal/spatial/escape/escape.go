// Package escape proves a factorable problem unbounded. It guesses a curve x(t) from a feasible point
// that has run far out, or close to a pole, and works out the leading powers of t in every definition.
// The proof stands if each row holds for all large t while the cost falls without limit.
package escape

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// A value is far out beyond far, and close to a bound or to zero within near.
	far, near = 1e4, 1e-4
	// A row that stays constant along the curve may be missed by this much, as it is at the point.
	tolerance = 1e-8
	// mostAlone is how many variables are tried one by one.
	mostAlone = 8
)

// Find reports whether it can prove p unbounded from a feasible point, which holds the decisions. A
// hint is a direction worth trying, or nil. If the proof is along a straight line, that is returned.
func Find(p *nonlinear.Problem, x, hint []float64) (ray []float64, proved bool) {
	x = x[:p.Decisions]
	var rays [][]float64
	if hint != nil {
		rays = append(rays, scaledToOne(hint[:p.Decisions]))
	}
	outwards := make([]float64, len(x))
	for j, value := range x {
		if math.Abs(value) > far && !p.Vars[j].Bounded() {
			if outwards[j] = value; len(rays) < mostAlone {
				alone := make([]float64, len(x))
				alone[j] = math.Copysign(1, value)
				rays = append(rays, alone)
			}
		}
	}
	rounded := scaledToOne(outwards)
	for j := range rounded {
		rounded[j] = math.Round(rounded[j] * 840)
	}
	for _, ray := range append(rays, rounded) {
		curve := make([]series, len(x))
		for j := range curve {
			curve[j] = exactly(term{ray[j], 1}, term{x[j], 0})
		}
		if escapes(p, x, curve) {
			return scaledToOne(ray), true
		}
	}
	return nil, escapes(p, x, powerCurve(p, x)) || escapesAtAPole(p, x)
}

func scaledToOne(v []float64) []float64 {
	out, longest := slices.Clone(v), 0.0
	for _, entry := range v {
		longest = max(longest, math.Abs(entry))
	}
	for j := range out {
		if out[j] != 0 {
			out[j] /= longest
		}
	}
	return out
}

// powerCurve lets what is far out grow, and what is close to a bound or to zero come closer, each by
// the power of t that its present size suggests.
func powerCurve(p *nonlinear.Problem, x []float64) []series {
	anchors, logs, unit := slices.Clone(x), make([]float64, len(x)), math.Inf(1)
	for j, value := range x {
		for _, anchor := range [...]float64{0, p.Vars[j].Lo, p.Vars[j].Hi} {
			distance := math.Abs(value - anchor)
			if distance > 0 && distance < near || anchor == 0 && distance > far && !p.Vars[j].Bounded() {
				anchors[j], logs[j] = anchor, math.Log(distance)
				unit = min(unit, math.Abs(logs[j]))
			}
		}
	}
	curve := make([]series, len(x))
	for j := range curve {
		curve[j] = exactly(term{anchors[j], 0}, term{x[j] - anchors[j], math.Round(logs[j] / unit)})
	}
	return curve
}

// escapes checks a curve of the decisions.
func escapes(p *nonlinear.Problem, x []float64, curve []series) bool {
	return escapesThrough(p, x, curve, pole{v: -1})
}

// escapesThrough checks a curve that has been aimed at a pole.
func escapesThrough(p *nonlinear.Problem, x []float64, curve []series, goal pole) bool {
	values, scratch := append(curve, make([]series, len(p.Vars)-len(curve))...), make([]float64, len(p.Vars))
	for j, v := range p.Vars[:p.Decisions] {
		own := conic.Row{Terms: []conic.Term{{Var: int32(j), Coef: 1}}, Lower: v.Lo, Upper: v.Hi}
		fraction := func(t term) bool { return t.coef != math.Round(t.coef) || t.order < 0 }
		if !holds(own, values) || v.Integer && slices.ContainsFunc(curve[j].terms, fraction) {
			return false
		}
	}
	for i := range p.Defs {
		if d := &p.Defs[i]; !d.Second {
			values[d.Var] = define(d, values, scratch)
			if d.Var == goal.v {
				values[d.Var] = values[d.Var].settledOn(goal.at)
			}
		}
	}
	if !staysInDomains(p, x, values) {
		return false
	}
	if cost := affine(p.Cost, values); !(cost.sign() < 0 && cost.order() > 0) {
		return false
	}
	return !slices.ContainsFunc(p.Rows, func(r nonlinear.Row) bool { return r.Exact && p.Chosen(r.When, x) && !holds(r.Row, values) })
}

// staysInDomains reports whether each root and logarithm in force keeps an argument that is not negative.
func staysInDomains(p *nonlinear.Problem, x []float64, values []series) bool {
	return !slices.ContainsFunc(p.Defs, func(d nonlinear.Def) bool {
		return d.Restricted() && p.Chosen(p.Vars[d.Var].Owner, x) && values[d.A].sign() < 0
	})
}

func holds(r conic.Row, values []series) bool {
	for _, side := range [2][2]float64{{1, r.Lower}, {-1, r.Upper}} {
		if !nonlinear.Finite(side[1]) {
			continue
		}
		room := affine(conic.Affine{Const: -side[1], Terms: r.Terms}, values)
		if value, fixed := room.constant(); !(side[0]*room.sign() >= 0) && (!fixed || math.Abs(value) > tolerance) {
			return false
		}
	}
	return true
}
