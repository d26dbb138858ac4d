package escape

import (
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/internal/smooth"
	"github.com/conic-gdp/gdp/solver/conic"
)

// poleCurves lists, for each function that x has brought close to a pole, the curves on which one
// variable of its argument takes it the rest of the way, as x does in 1/(x − 2) or tan(3x).
func poleCurves(p *nonlinear.Problem, x []float64) (curves [][]series) {
	sums := map[int32]conic.Affine{}
	for j := range int32(p.Decisions) {
		sums[j] = conic.Affine{Terms: []conic.Term{{Coef: 1, Var: j}}}
	}
	values := make([]float64, len(p.Vars))
	copy(values, x)
	p.Complete(values)
	for i := range p.Defs {
		d := &p.Defs[i]
		if d.Op == nonlinear.Linear {
			sums[d.Var] = d.Sum
		}
		pole, hasPole := nearestPole(d, values[d.A])
		if !hasPole {
			continue
		}
		distance := values[d.A] - pole
		for _, t := range sums[d.A].Terms {
			if int(t.Var) < p.Decisions && math.Abs(distance) < near && len(curves) < mostAlone {
				curves = append(curves, closingIn(x, t.Var, distance/t.Coef))
			}
		}
	}
	return curves
}

// closingIn is the curve on which one variable gives up an offset as 1/t does, and the others stay.
func closingIn(x []float64, v int32, offset float64) []series {
	curve := make([]series, len(x))
	for j, value := range x {
		curve[j] = exactly(term{value, 0})
	}
	curve[v] = exactly(term{x[v] - offset, 0}, term{offset, -1})
	return curve
}

func isTangent(d *nonlinear.Def) bool {
	return d.Op == nonlinear.Smooth && d.Curve == smooth.Lookup("tan")
}

// nearestPole returns the argument nearest to a at which a definition is infinite.
func nearestPole(d *nonlinear.Def, a float64) (float64, bool) {
	if isTangent(d) {
		return math.Pi * (math.Floor(a/math.Pi) + 0.5), true
	}
	return 0, d.Pole()
}

// tangentAtPole uses that tan(pole + ε) is −1/ε and a part that vanishes with ε.
func tangentAtPole(d *nonlinear.Def, a series) (series, bool) {
	if !isTangent(d) || len(a.terms) < 2 || a.order() != 0 {
		return a, false
	}
	pole, _ := nearestPole(d, a.terms[0].coef)
	if math.Abs(a.terms[0].coef-pole) > cancelled*math.Abs(pole) {
		return a, false
	}
	leading := series{a.terms[1:], a.rest}.power(-1).times(exactly(term{-1, 0}))
	return collect(leading.terms, max(leading.rest, 0)), true
}
