package mip

import (
	"math"
	"slices"
	"sync"

	"github.com/conic-gdp/gdp/solver/conic"
)

// model is the problem as it is searched, presolved and lifted, with what the workers learn of it.
type model struct {
	*conic.Problem
	// restore maps a point back to the problem as it was given.
	restore  func(x []float64) []float64
	integers []int32
	// step, if positive, divides the cost of every point less the offset.
	step float64
	// locks counts, for each variable, the constraints that may object to its falling and rising.
	locks   [][2]int32
	history history

	bestMu   sync.Mutex
	best     []float64 // the best point found since the model was made, or the form's guide
	bestCost float64
}

// The directions of a branch or a rounding.
const (
	down = 0
	up   = 1
)

func newModel(f form) *model {
	p := f.Problem
	m := &model{Problem: p, restore: f.restore, best: f.guide, step: costStep(p.Vars), locks: countLocks(p), bestCost: math.Inf(1)}
	m.history.records = make([][2]record, len(p.Vars))
	for j, v := range p.Vars {
		if v.Integer {
			m.integers = append(m.integers, int32(j))
		}
	}
	return m
}

func countLocks(p *conic.Problem) [][2]int32 {
	locks := make([][2]int32, len(p.Vars))
	for _, row := range p.Rows {
		for _, t := range row.Terms {
			raising := down
			if t.Coef > 0 {
				raising = up
			}
			if !math.IsInf(row.Upper, 1) {
				locks[t.Var][raising]++
			}
			if !math.IsInf(row.Lower, -1) {
				locks[t.Var][1-raising]++
			}
		}
	}
	for _, cone := range p.Cones {
		for _, e := range cone.Entries {
			for _, t := range e.Terms {
				locks[t.Var][down]++
				locks[t.Var][up]++
			}
		}
	}
	return locks
}

// costStep returns the step of the objective, or 0.
func costStep(vars []conic.Variable) float64 {
	var terms []conic.Term
	for j, v := range vars {
		if v.Cost != 0 {
			terms = append(terms, conic.Term{Var: int32(j), Coef: v.Cost})
		}
	}
	return commonStep(vars, terms)
}

// commonStep returns the greatest common divisor of the coefficients if the terms are all on
// integers and have at most four decimals, and otherwise 0.
func commonStep(vars []conic.Variable, terms []conic.Term) float64 {
	const scale, largest = 1e4, 1e13
	var divisor int64
	for _, t := range terms {
		scaled := math.Abs(t.Coef) * scale
		if !vars[t.Var].Integer || scaled > largest || math.Abs(scaled-math.Round(scaled)) > 1e-14*scaled {
			return 0
		}
		for rest := int64(math.Round(scaled)); rest != 0; {
			divisor, rest = rest, divisor%rest
		}
	}
	return float64(divisor) / scale
}

// stepSlack is how far, in steps, a bound must pass a multiple of the step to be rounded up.
func stepSlack(steps float64) float64 { return 1e-4 + 1e-9*math.Abs(steps) }

// boundFrom turns a bound on the linear relaxation, which has no offset, into one on the cost.
func (m *model) boundFrom(relaxed float64) float64 {
	if m.step > 0 && !math.IsInf(relaxed, 0) {
		steps := relaxed / m.step
		relaxed = max(relaxed-m.step*stepSlack(steps), m.step*math.Ceil(steps-stepSlack(steps)))
	}
	return relaxed + m.Offset
}

// relaxedCutoff is the bound on the linear relaxation that boundFrom takes to the cutoff.
func (m *model) relaxedCutoff(cutoff float64) float64 {
	cutoff += 1e-15*(math.Abs(cutoff)+math.Abs(m.Offset)) - m.Offset
	if m.step > 0 && !math.IsInf(cutoff, 0) {
		steps := math.Ceil(cutoff/m.step) - 1
		return m.step * (steps + 2*stepSlack(steps))
	}
	return cutoff
}

func (m *model) remember(x []float64, cost float64) {
	m.bestMu.Lock()
	defer m.bestMu.Unlock()
	if cost < m.bestCost {
		m.best, m.bestCost = slices.Clone(x), cost
	}
}

// incumbent returns the best known values of the integers, which must not be changed, or nil.
func (m *model) incumbent() []float64 {
	m.bestMu.Lock()
	defer m.bestMu.Unlock()
	return m.best
}

// linearViolation is the most by which x misses a bound or a row, relative to the largest of 1
// and the constraint's terms.
func linearViolation(p *conic.Problem, x []float64) float64 {
	worst := 0.0
	for j, v := range p.Vars {
		if !(v.Lower <= x[j] && x[j] <= v.Upper) {
			worst = max(worst, max(v.Lower-x[j], x[j]-v.Upper)/max(1, math.Abs(x[j])))
		}
	}
	for _, row := range p.Rows {
		sum, scale := 0.0, 1.0
		for _, t := range row.Terms {
			part := t.Coef * x[t.Var]
			if sum += part; math.Abs(part) > scale {
				scale = math.Abs(part)
			}
		}
		if sum < row.Lower || sum > row.Upper {
			worst = max(worst, max(row.Lower-sum, sum-row.Upper)/scale)
		}
	}
	return worst
}
