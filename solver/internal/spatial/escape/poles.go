package escape

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
)

const (
	// mostPoles are tried, the nearest first, and each through mostMovers of the variables beneath it.
	mostPoles, mostMovers = 4, 3
	// The secant method has secantSteps to reach a pole, to the relative distance onPole.
	secantSteps, onPole = 30, 1e-14
)

// pole is a value of a variable at which a function of it is infinite.
type pole struct {
	v  int32
	at float64
}

// escapesAtAPole tries the curves on which one decision takes the argument of a function to its
// pole while the others stay, as x does in 1/(x − 2), log(log(x)) or tan(3x).
func escapesAtAPole(p *nonlinear.Problem, x []float64) bool {
	values := make([]float64, len(p.Vars))
	for _, goal := range nearestPoles(p, completed(p, x, values)) {
		for _, mover := range decisionsBeneath(p, goal.v) {
			root, found := reach(p, x, values, mover, goal)
			if !found {
				continue
			}
			for _, side := range [2]float64{1, -1} {
				curve := make([]series, len(x))
				for j, value := range x {
					curve[j] = exactly(term{value, 0})
				}
				curve[mover] = exactly(term{root, 0}, term{side * max(1, math.Abs(root)), -1})
				if escapesThrough(p, x, curve, goal) {
					return true
				}
			}
		}
	}
	return false
}

// completed sets dst to the decisions x and all that they define.
func completed(p *nonlinear.Problem, x, dst []float64) []float64 {
	copy(dst, x)
	p.Complete(dst)
	return dst
}

func nearestPoles(p *nonlinear.Problem, values []float64) []pole {
	var poles []pole
	for i := range p.Defs {
		if d := &p.Defs[i]; d.Pole() {
			poles = append(poles, pole{d.A, 0})
		} else if at, has := periodicPole(d, values[d.A]); has {
			poles = append(poles, pole{d.A, at})
		}
	}
	distance := func(a pole) float64 { return math.Abs(values[a.v] - a.at) }
	slices.SortStableFunc(poles, func(a, b pole) int { return cmp.Compare(distance(a), distance(b)) })
	poles = slices.Compact(poles)
	return poles[:min(len(poles), mostPoles)]
}

// periodicPole returns the pole of a tangent that is nearest to a.
func periodicPole(d *nonlinear.Def, a float64) (float64, bool) {
	if d.Op != nonlinear.Smooth || d.Curve.Poles.Period == 0 {
		return 0, false
	}
	poles := d.Curve.Poles
	return poles.At + poles.Period*math.Round((a-poles.At)/poles.Period), true
}

// decisionsBeneath lists the first few continuous decisions on which a variable depends.
func decisionsBeneath(p *nonlinear.Problem, v int32) (decisions []int32) {
	beneath := make([]bool, len(p.Vars))
	beneath[v] = true
	for i := len(p.Defs) - 1; i >= 0; i-- {
		if d := &p.Defs[i]; beneath[d.Var] && !d.Second {
			d.EachArg(func(arg int32) { beneath[arg] = true })
		}
	}
	for j := range int32(p.Decisions) {
		if beneath[j] && !p.Vars[j].Integer && len(decisions) < mostMovers {
			decisions = append(decisions, j)
		}
	}
	return decisions
}

// reach finds by the secant method the value of one decision, within its bounds, that gives a pole.
func reach(p *nonlinear.Problem, x, scratch []float64, mover int32, goal pole) (root float64, found bool) {
	within, trial := p.Vars[mover].Interval, slices.Clone(x)
	miss := func(value float64) float64 {
		trial[mover] = value
		return completed(p, trial, scratch)[goal.v] - goal.at
	}
	step := near * min(within.Width(), max(1, math.Abs(x[mover])))
	a, b := x[mover]+step, x[mover]
	if a > within.Hi {
		a = b - step
	}
	missA, missB := miss(a), miss(b)
	for range secantSteps {
		correction := missB * (b - a) / (missB - missA)
		if missB == 0 {
			return b, true
		}
		if math.Abs(correction) <= onPole*math.Abs(b) {
			return b - correction, within.Has(b - correction)
		}
		next := within.Clamp(b - correction)
		if !nonlinear.Finite(next) || next == b {
			break
		}
		a, missA = b, missB
		b, missB = next, miss(next)
	}
	return 0, false
}

// settledOn makes a series that tends to a pole, but for the rounding of a simple root, tend to it exactly.
func (s series) settledOn(at float64) series {
	if len(s.terms) < 2 || s.order() != 0 || s.terms[1].order != -1 {
		return s
	}
	if math.Abs(s.terms[0].coef-at) > 10*onPole*math.Abs(s.terms[1].coef) {
		return s
	}
	return collect(append([]term{{at, 0}}, s.terms[1:]...), s.rest)
}

// tangentAtPole uses that tan(pole + ε) is −1/ε and a part that vanishes with ε.
func tangentAtPole(d *nonlinear.Def, a series) (series, bool) {
	if len(a.terms) < 2 || a.order() != 0 {
		return a, false
	}
	if at, has := periodicPole(d, a.terms[0].coef); !has || at != a.terms[0].coef {
		return a, false
	}
	leading := series{a.terms[1:], a.rest}.power(-1).times(exactly(term{-1, 0}))
	return collect(leading.terms, max(leading.rest, 0)), true
}
