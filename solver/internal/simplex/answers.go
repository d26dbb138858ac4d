package simplex

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

// answers holds what the caller has asked for since the last change. The slices that the
// methods return belong to the LP, and are good until it next changes.
type answers struct {
	known                    knowledge
	x, activities            []float64
	duals, reducedCosts      []float64
	farkas, ray, multipliers []float64
	basics                   []int32
	bound                    float64
}

type knowledge uint8

const (
	knowX knowledge = 1 << iota
	knowActivities
	knowDuals
	knowReducedCosts
	knowBound
	knowBasics
	knowTrueDuals
)

// learn reports whether an answer has yet to be worked out, and notes that it will be.
func (a *answers) learn(what knowledge) bool {
	missing := a.known&what == 0
	a.known |= what
	return missing
}

// Objective returns the cost of the present basic solution. Until the solve is optimal that
// is an estimate of the optimum from below, with no proof.
func (lp *LP) Objective() float64 {
	if lp.current {
		return lp.objective / lp.costScale
	}
	sum := 0.0
	for j, c := range lp.trueCost[:lp.n] {
		sum += c * lp.vars[j].x
	}
	return sum / lp.costScale
}

// DualBound returns a lower bound on the optimum, checked against the rows and the true
// costs. It is valid however the solve ended: +Inf if Infeasible, and −Inf if nothing is proved.
func (lp *LP) DualBound() float64 {
	if lp.status == Infeasible {
		return math.Inf(1)
	}
	if lp.learn(knowBound) {
		lp.bound = lp.provedBound()
	}
	return lp.bound / lp.costScale
}

// X returns the values of the columns.
func (lp *LP) X() []float64 {
	if lp.learn(knowX) {
		lp.x = lp.values(lp.x, 0, lp.n)
	}
	return lp.x
}

// Activities returns the values of the rows.
func (lp *LP) Activities() []float64 {
	if lp.learn(knowActivities) {
		lp.activities = lp.values(lp.activities, lp.n, len(lp.vars))
	}
	return lp.activities
}

func (lp *LP) values(dst []float64, from, to int) []float64 {
	dst = sized(dst, to-from)
	vars, scale := lp.vars[from:to], lp.scale[from:to]
	for k := range dst {
		dst[k] = vars[k].x * scale[k]
	}
	return dst
}

// Duals returns the multipliers of the rows, with the signs of conic.Duals.
func (lp *LP) Duals() []float64 {
	if lp.learn(knowDuals) {
		lp.duals = lp.prices(lp.duals, lp.n, len(lp.vars))
	}
	return lp.duals
}

// ReducedCosts returns the multipliers of the columns' bounds.
func (lp *LP) ReducedCosts() []float64 {
	if lp.learn(knowReducedCosts) {
		lp.reducedCosts = lp.prices(lp.reducedCosts, 0, lp.n)
	}
	return lp.reducedCosts
}

func (lp *LP) prices(dst []float64, from, to int) []float64 {
	if !lp.current && lp.factored && lp.learn(knowTrueDuals) {
		lp.computeDual()
	}
	dst = sized(dst, to-from)
	d, scale := lp.d[from:to], lp.scale[from:to]
	for k := range dst {
		dst[k] = d[k] / (scale[k] * lp.costScale)
	}
	return dst
}

// Farkas returns, after Infeasible, multipliers of the rows whose sum no point within the
// columns' bounds can meet. They are all zero if some bounds cross.
func (lp *LP) Farkas() []float64 { return lp.farkas }

// Ray returns, after Unbounded, a feasible direction along which the cost falls.
func (lp *LP) Ray() []float64 { return lp.ray }

// Basic returns the k-th basic variable, in rising order, for k < NumRows: a column j, or
// NumCols+i for the activity of row i.
func (lp *LP) Basic(k int) int {
	if !lp.factored {
		lp.refactor()
	}
	if lp.learn(knowBasics) {
		lp.basics = lp.basics[:0]
		for v, s := range lp.state {
			if s == Basic {
				lp.basics = append(lp.basics, int32(v))
			}
		}
	}
	return int(lp.basics[k])
}

// InverseRow returns, in dst's storage, the multipliers by row of the equations
// (row − activity = 0) whose sum is the tableau row of Basic(k).
func (lp *LP) InverseRow(k int, dst []conic.Term) []conic.Term {
	p := lp.Basic(k)
	lp.factor.SolveUnit(&lp.rho, lp.slot[p])
	dst = dst[:0]
	for _, s := range lp.rho.Index {
		i := lp.factor.SlotRow[s]
		dst = append(dst, conic.Term{Coef: lp.rho.Val[s] * lp.scale[p] / lp.scale[lp.n+int(i)], Var: i})
	}
	return dst
}
