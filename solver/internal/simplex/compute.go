package simplex

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/simplex/lu"
)

// workspace is scratch storage that lives as long as the LP, so that solves allocate nothing.
type workspace struct {
	builder lu.Builder
	spare   *lu.Factor
	members []int32
	table   []uint32
	// rho is a row of B⁻¹, column the entering column, tau B⁻¹rho, moves the effect of
	// nonbasic variables that moved, and whole a full right-hand side.
	rho, column, tau, moves, whole lu.Vector
	// sums and touched are all zero between uses.
	sums    []float64
	touched bitset
	// tableau is the pivot row on the nonbasic variables.
	tableau    []entry
	candidates []candidate
	groups     []int
	// reference holds the primal method's Devex weights.
	reference []float64
}

// refactor factorises the basis afresh, and repairs it if it is singular.
func (lp *LP) refactor() {
	if lp.factor == lp.saved.factor {
		if lp.spare == nil {
			lp.spare = new(lu.Factor)
		}
		lp.factor, lp.spare = lp.spare, lp.factor
	}
	basic := lp.members[:0]
	for v, s := range lp.state {
		if s == Basic {
			basic = append(basic, int32(v))
		}
	}
	lp.members = basic
	f := lp.factor
	if !lp.builder.Factorise(f, lp.cols, len(lp.rows), basic, lp.threshold) {
		for _, v := range basic {
			lp.state[v] = AtLower
			if p := lp.vars[v]; p.upper-p.x < p.x-p.lower {
				lp.state[v] = AtUpper
			}
		}
		lp.current = false
	}
	for _, s := range f.RowSlot {
		v := f.Head[s]
		lp.slot[v], lp.state[v] = s, Basic
	}
	lp.factored, lp.debt = true, 0
	lp.work += int64(lp.refactorCost())
	lp.known &^= knowBasics
}

// refactorCost estimates the work of a refactorisation and the recomputation after it, in
// the units of debt.
func (lp *LP) refactorCost() int {
	built, _ := lp.factor.Size()
	return 25*built + 2*lp.nonzeros + 5*len(lp.vars) + 500
}

func (lp *LP) refactorDue() bool { return lp.factor.Room() == 0 || lp.debt > lp.refactorCost() }

// addColumn adds t times the column of variable v to a right-hand side.
func (lp *LP) addColumn(rhs *lu.Vector, v int32, t float64) {
	slots := lp.factor.RowSlot
	if int(v) >= lp.n {
		rhs.Add(slots[int(v)-lp.n], -t)
		return
	}
	for _, e := range lp.cols[v] {
		rhs.Add(slots[e.Var], t*e.Coef)
	}
}

// computePrimal finds the basic variables from the nonbasic ones.
func (lp *LP) computePrimal() {
	lp.whole.Reset(lp.factor)
	for v, s := range lp.state {
		if p := &lp.vars[v]; s == Basic {
			p.x = 0
		} else if p.x != 0 {
			lp.addColumn(&lp.whole, int32(v), p.x)
		}
	}
	lp.factor.Solve(&lp.whole)
	for _, s := range lp.whole.Index {
		lp.vars[lp.factor.Head[s]].x = -lp.whole.Val[s]
	}
	lp.findSuspects()
	lp.computeObjective()
	lp.drift = 0
}

// refinePrimal makes one step of iterative refinement on Ax − r = 0 and returns the
// largest residual that it met.
func (lp *LP) refinePrimal() float64 {
	lp.whole.Reset(lp.factor)
	worst := 0.0
	for i := range lp.rows {
		residual := -lp.vars[lp.n+i].x
		for _, e := range lp.rows[i].scaled {
			residual += e.Coef * lp.vars[e.Var].x
		}
		if size := math.Abs(residual); size > 1e-3*finestTolerance {
			lp.whole.Add(lp.factor.RowSlot[i], residual)
			worst = max(worst, size)
		}
	}
	if worst > 0 {
		lp.factor.Solve(&lp.whole)
		lp.stepPrimal(&lp.whole, 1)
	}
	lp.computeObjective()
	lp.drift = 0
	return worst
}

func (lp *LP) computeObjective() {
	sum := 0.0
	for v, c := range lp.cost {
		sum += c * lp.vars[v].x
	}
	lp.objective = sum
}

// violation is 1 if a variable is out of bounds by more than any tolerance forgives, else 0.
func (p *variable) violation() uint64 {
	const margin = finestTolerance / 100
	return uint64(lu.Count(p.lower-p.x > margin) | lu.Count(p.x-p.upper > margin))
}

func (lp *LP) findSuspects() {
	suspects := lp.suspects
	clear(suspects)
	lp.deferredMerit = 0
	for v := range lp.vars {
		suspects[v>>6] |= lp.vars[v].violation() << (v & 63)
	}
}

// tolerance returns how far variable v may pass a bound: less where unscaling would magnify
// that, and never so little that it is mere rounding in either units.
func (lp *LP) tolerance(v int32) float64 {
	const magnification, rounding = 4, finestTolerance / 10
	t, scale := primalTolerance, lp.scale[v]
	if scale > magnification {
		t = max(primalTolerance*magnification/scale, finestTolerance)
	}
	return max(t*lp.primalShare, rounding, min(rounding/scale, primalTolerance))
}

// stepPrimal subtracts t times a solved column from the basic variables.
func (lp *LP) stepPrimal(column *lu.Vector, t float64) {
	head, vars, values, suspects := lp.factor.Head, lp.vars, column.Val, lp.suspects
	for _, s := range column.Index {
		v := head[s]
		p := &vars[v]
		p.x -= t * values[s]
		suspects[v>>6] |= p.violation() << (v & 63)
	}
}

// solveMultipliers leaves B⁻ᵀ times the basic costs in whole.
func (lp *LP) solveMultipliers(cost []float64) {
	lp.whole.Reset(lp.factor)
	for v, c := range cost {
		if c != 0 && lp.state[v] == Basic {
			lp.whole.Add(lp.slot[v], c)
		}
	}
	lp.factor.SolveTransposed(&lp.whole)
}

// computeDual finds the reduced costs from the costs.
func (lp *LP) computeDual() {
	lp.solveMultipliers(lp.cost)
	d := lp.d
	copy(d, lp.cost)
	for _, s := range lp.whole.Index {
		i, y := lp.factor.SlotRow[s], lp.whole.Val[s]
		d[lp.n+int(i)] += y
		for _, e := range lp.rows[i].scaled {
			d[e.Var] -= y * e.Coef
		}
	}
	for v, s := range lp.state {
		if s == Basic {
			d[v] = 0
		}
	}
}

// side returns the state and value that suit nonbasic variable v, given its bounds and
// its reduced cost. A variable with two bounds stays where it is while it may.
func (lp *LP) side(v int32) (State, float64) {
	p := &lp.vars[v]
	hasLower, hasUpper := p.lower >= -math.MaxFloat64, p.upper <= math.MaxFloat64
	switch {
	case p.lower >= p.upper:
		return fixed, p.lower
	case hasLower && hasUpper:
		d, tolerance, s := lp.d[v], dualTolerance*lp.dualShare, lp.state[v]
		if d < -tolerance || d <= tolerance && (s == AtUpper || s == fixed && p.x == p.upper) {
			return AtUpper, p.upper
		}
		return AtLower, p.lower
	case hasLower:
		return AtLower, p.lower
	case hasUpper:
		return AtUpper, p.upper
	}
	return Free, 0
}

// dualViolation returns how far the reduced cost of v is on the wrong side of zero.
func (lp *LP) dualViolation(v int32) float64 {
	if lp.state[v] == Free {
		return math.Abs(lp.d[v])
	}
	return -freedom[lp.state[v]&7] * lp.d[v]
}

func (lp *LP) dualInfeasible(v int32) bool { return lp.dualViolation(v) > dualTolerance*lp.dualShare }

func (lp *LP) dualFeasible() bool {
	for v := range int32(len(lp.state)) {
		if lp.dualInfeasible(v) {
			return false
		}
	}
	return true
}

// recompute finds d, puts each nonbasic variable on the side that suits it, and finds x.
// It reports whether the basis is dual feasible.
func (lp *LP) recompute() bool {
	lp.computeDual()
	return lp.placeAll()
}

// placeAll is recompute for reduced costs that are already right.
func (lp *LP) placeAll() bool {
	feasible := true
	for v := range int32(len(lp.state)) {
		if lp.state[v] != Basic {
			lp.state[v], lp.vars[v].x = lp.side(v)
			feasible = feasible && !lp.dualInfeasible(v)
		}
	}
	lp.computePrimal()
	lp.changed, lp.current = lp.changed[:0], true
	return feasible
}

// catchUp brings the factors, x and d up to date with the caller's changes, doing no more
// than they need. It reports whether the basis is dual feasible.
func (lp *LP) catchUp() bool {
	lp.sums, lp.touched = sized(lp.sums, lp.n), lp.touched.grown(lp.n)
	if !lp.factored {
		lp.refactor()
	}
	if !lp.current {
		return lp.recompute()
	}
	feasible, moved := true, false
	for _, v := range lp.changed {
		state, x := lp.side(v)
		lp.state[v] = state
		feasible = feasible && !lp.dualInfeasible(v)
		if x != lp.vars[v].x {
			if !moved {
				lp.moves.Reset(lp.factor)
				moved = true
			}
			lp.move(v, x)
		}
	}
	lp.changed = lp.changed[:0]
	if moved {
		lp.applyMoves()
	}
	return feasible
}

// move sets nonbasic variable v to x. The basic variables follow at applyMoves.
func (lp *LP) move(v int32, x float64) {
	step := x - lp.vars[v].x
	lp.vars[v].x = x
	lp.objective += step * lp.d[v]
	lp.noteStep(step)
	lp.addColumn(&lp.moves, v, step)
}

func (lp *LP) applyMoves() {
	lp.factor.Solve(&lp.moves)
	lp.stepPrimal(&lp.moves, 1)
	lp.drift++
}

// noteStep calls for a check of x after a step so long that its rounding error matters.
func (lp *LP) noteStep(step float64) {
	const longStep = 1e5
	if math.Abs(step) > longStep {
		lp.drift += driftLimit
	}
}

// price sets tableau to rho times the nonbasic columns.
func (lp *LP) price() {
	sums, state, n := lp.sums, lp.state, int32(lp.n)
	slotRow, tableau, k := lp.factor.SlotRow, sized(lp.tableau, len(state)+1), 0
	// Marking costs more than a scan of all columns once the rows cover a fair share of them.
	work := 0
	for _, s := range lp.rho.Index {
		i, y := slotRow[s], lp.rho.Val[s]
		tableau[k] = entry{Coef: -y, Var: n + i}
		k += lu.Count(state[n+i] != Basic)
		terms := lp.rows[i].scaled
		if work += len(terms); 2*work > lp.n {
			accumulate(sums, terms, y)
		} else {
			accumulateMarking(sums, lp.touched, terms, y)
		}
	}
	if 2*work > lp.n {
		k += packAll(tableau[k:], sums, state)
	} else {
		k += packMarked(tableau[k:], sums, state, lp.touched)
	}
	clear(lp.touched)
	lp.work += int64(work)
	lp.tableau = tableau[:k]
}

// The loops of price stay out of line so that each has the registers to itself.
//
//go:noinline
func accumulate(sums []float64, terms []entry, y float64) {
	for _, e := range terms {
		sums[e.Var] += y * e.Coef
	}
}

//go:noinline
func accumulateMarking(sums []float64, touched bitset, terms []entry, y float64) {
	for _, e := range terms {
		sums[e.Var] += y * e.Coef
		touched.add(e.Var)
	}
}

// packAll moves the nonzero sums of nonbasic columns to dst, zeroes all, and returns their number.
//
//go:noinline
func packAll(dst []entry, sums []float64, state []State) (k int) {
	state = state[:len(sums)]
	for j, a := range sums {
		dst[k] = entry{Coef: a, Var: int32(j)}
		k += lu.Count(lu.Significant(a)) & lu.Count(state[j] != Basic)
	}
	clear(sums)
	return k
}

// packMarked is packAll for the touched columns only.
func packMarked(dst []entry, sums []float64, state []State, touched bitset) (k int) {
	for w, word := range touched {
		for ; word != 0; word &= word - 1 {
			j := lowest(w, word)
			a := sums[j]
			dst[k], sums[j] = entry{Coef: a, Var: j}, 0
			k += lu.Count(lu.Significant(a)) & lu.Count(state[j] != Basic)
		}
	}
	return k
}

// solveColumn sets column to B⁻¹ times the column of q, which is about to enter.
func (lp *LP) solveColumn(q int32) {
	lp.column.Reset(lp.factor)
	lp.addColumn(&lp.column, q, 1)
	lp.factor.SolveEntering(&lp.column)
}

// exchange completes a pivot whose primal step is made: q enters, and p leaves to the given
// bound. The pivot row is in tableau; theta is the dual step.
func (lp *LP) exchange(p, q int32, bound, theta, pivot float64) {
	if d := lp.d; theta != 0 {
		for _, e := range lp.tableau {
			d[e.Var] -= theta * e.Coef
		}
	}
	lp.d[p], lp.d[q] = -theta, 0
	leaving := &lp.vars[p]
	leaving.x = bound
	switch {
	case leaving.lower >= leaving.upper:
		lp.state[p] = fixed
	case bound == leaving.lower:
		lp.state[p] = AtLower
	default:
		lp.state[p] = AtUpper
	}
	lp.state[q] = Basic
	lp.suspects.remove(p)
	lp.suspects.add(q)
	lp.slot[q] = lp.factor.Update(lp.slot[p], q, pivot)
	built, added := lp.factor.Size()
	reached := len(lp.rho.Index) + 2*len(lp.column.Index)
	lp.work += int64(reached) * int64(4+built/len(lp.rows))
	lp.debt += added
	lp.work += int64(added + 4*len(lp.tableau) + len(lp.vars)/16)
	lp.drift++
	lp.iterations++
}
