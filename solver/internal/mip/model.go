package mip

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Model is the problem as it is searched, presolved and lifted, with what the workers learn of it.
type Model struct {
	form
	// Integers lists the variables that a point must make whole. Any other integer follows from those.
	Integers []int32
	// Fine marks the variables on whose ranges the relaxation depends. It is nil if there are none.
	Fine []bool
	// Locks counts, for each variable, the constraints that may object to its falling and rising.
	Locks   [][2]int32
	History History
	// Nonzeros counts the terms of the rows.
	Nonzeros int
	// step, if positive, divides the cost of every point less the offset.
	step float64
}

// The directions of a branch or a rounding.
const (
	Down = 0
	Up   = 1
)

func newModel(f form) *Model {
	m := &Model{form: f, Locks: make([][2]int32, len(f.Vars))}
	m.History.records = make([][2]record, len(f.Vars))
	decisions := len(f.Vars)
	if f.Terms == nil {
		m.step = CostStep(f.Vars)
	} else {
		decisions, m.Fine = f.Terms.Decisions, (&Problem{Problem: f.Problem.Problem, Terms: f.Terms}).hidden()
	}
	for j, v := range f.Vars[:decisions] {
		if v.Integer {
			m.Integers = append(m.Integers, int32(j))
		}
	}
	for _, row := range f.Rows {
		m.Nonzeros += len(row.Terms)
	}
	m.countLocks()
	return m
}

func (m *Model) countLocks() {
	lockBothWays := func(j int32) {
		m.Locks[j][Down]++
		m.Locks[j][Up]++
	}
	for _, row := range m.Rows {
		for _, t := range row.Terms {
			raising := Down
			if t.Coef > 0 {
				raising = Up
			}
			if !math.IsInf(row.Upper, 1) {
				m.Locks[t.Var][raising]++
			}
			if !math.IsInf(row.Lower, -1) {
				m.Locks[t.Var][1-raising]++
			}
		}
	}
	for _, cone := range m.Cones {
		for _, e := range cone.Entries {
			for _, t := range e.Terms {
				lockBothWays(t.Var)
			}
		}
	}
	for j, hidden := range m.hidden() {
		if hidden {
			lockBothWays(int32(j))
		}
	}
}

// RestoreRay maps a direction from x to the given problem.
func (m *Model) RestoreRay(x, ray []float64) []float64 {
	ahead := slices.Clone(x)
	floats.Add(ahead, ray)
	direction := m.Restore(ahead)
	floats.Sub(direction, m.Restore(x))
	return direction
}

// FromGiven returns the values that a point of the given problem has for the model's variables,
// with NaN for those that it lacks.
func (m *Model) FromGiven(x []float64) []float64 {
	values := make([]float64, len(m.Vars))
	for j, column := range m.Columns {
		if values[j] = math.NaN(); 0 <= column && int(column) < len(x) {
			values[j] = x[column]
		}
	}
	return values
}

// CostStep returns the step of the objective, or 0.
func CostStep(vars []conic.Variable) float64 {
	return commonStep(vars, costTerms(vars))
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

// BoundFrom turns a bound on the linear relaxation, which has no offset, into one on the cost.
func (m *Model) BoundFrom(relaxed float64) float64 {
	if m.step > 0 && !math.IsInf(relaxed, 0) {
		steps := relaxed / m.step
		relaxed = max(relaxed-m.step*stepSlack(steps), m.step*math.Ceil(steps-stepSlack(steps)))
	}
	return relaxed + m.Offset
}

// RelaxedCutoff is the bound on the linear relaxation that BoundFrom takes to the cutoff.
func (m *Model) RelaxedCutoff(cutoff float64) float64 {
	cutoff += 1e-15*(math.Abs(cutoff)+math.Abs(m.Offset)) - m.Offset
	if m.step > 0 && !math.IsInf(cutoff, 0) {
		steps := math.Ceil(cutoff/m.step) - 1
		return m.step * (steps + 2*stepSlack(steps))
	}
	return cutoff
}
