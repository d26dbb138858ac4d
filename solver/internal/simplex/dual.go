package simplex

import "math"

const (
	// pivotAgreement is how far, relatively, a pivot computed from its row may be from the
	// same pivot computed from its column.
	pivotAgreement = 1e-7
	// stallLimit is the number of degenerate pivots that brings on perturbation.
	stallLimit = 40
	// rejectionCost is how many steps of a solve's patience a row with no usable pivot uses up.
	rejectionCost = pollInterval
)

// dual is the dual simplex method, from a dual feasible basis.
func (lp *LP) dual() Status {
	lp.excused = false
	for {
		if lp.refactorDue() {
			lp.rebuild()
		}
		if lp.objective >= lp.cutoff && lp.cutoffProved() {
			return Cutoff
		}
		p := lp.chooseLeaving()
		if p < 0 {
			if lp.drift < driftLimit || lp.relaxed {
				return lp.verdict()
			}
			lp.checkPrimal()
			continue
		}
		if status := lp.interruption("dual"); status != unfinished {
			return status
		}
		if status := lp.dualStep(p); status != unfinished {
			return status
		}
	}
}

// rebuild refactorises and recomputes, keeping the basis dual feasible.
func (lp *LP) rebuild() {
	lp.refactor()
	if !lp.recompute() {
		lp.shiftInfeasible()
	}
}

// checkPrimal takes the accumulated error out of x, with new factors if it is large.
func (lp *LP) checkPrimal() {
	const largeResidual = 1e-6
	if lp.refinePrimal() > largeResidual && lp.factor.Updates() > 0 {
		lp.rebuild()
		lp.refinePrimal()
	}
}

// verdict judges a basis with no row left to choose.
func (lp *LP) verdict() Status {
	const forgiven = 10
	if lp.excused {
		for v := range int32(len(lp.vars)) {
			if p := lp.vars[v]; p.excess() > forgiven*primalTolerance {
				return Failed
			}
		}
	}
	return Optimal
}

func (lp *LP) cutoffProved() bool {
	if lp.relaxed || lp.iterations < lp.nextCutoffCheck {
		return false
	}
	if lp.bound = lp.provedBound(); lp.bound >= lp.cutoff {
		lp.known |= knowBound
		return true
	}
	lp.nextCutoffCheck = lp.iterations + 1 + int64(lp.steps/4)
	return false
}

// dualStep tries to pivot p out of the basis.
func (lp *LP) dualStep(p int32) Status {
	leaving := &lp.vars[p]
	lp.factor.SolveUnit(&lp.rho, lp.slot[p])
	if !lp.confirmWeight(p) {
		return unfinished
	}
	bound, sign := leaving.lower, -1.0
	if leaving.x > leaving.upper {
		bound, sign = leaving.upper, 1
	}
	lp.price()
	choice := lp.ratioTest(sign, sign*(leaving.x-bound), lp.tolerance(p))
	if choice.unblocked && !lp.relaxed && lp.infeasibilityProved(sign) {
		return Infeasible
	}
	if choice.entering < 0 {
		lp.reject(p)
		return unfinished
	}
	q := choice.entering
	lp.solveColumn(q)
	pivot := lp.column.Val[lp.slot[p]]
	if !lp.pivotsAgree(choice.pivot, pivot) {
		lp.reject(p)
		return unfinished
	}
	lp.flip(choice.flips)

	// The Harris test may pick a reduced cost of slightly wrong sign, which must not step backwards.
	if lp.d[q]*sign*pivot < 0 {
		if math.Abs(lp.d[q]) > 1e3*tiny {
			lp.shift(q, -lp.d[q])
		}
		lp.d[q] = 0
	}
	step, theta := (leaving.x-bound)/pivot, lp.d[q]/choice.pivot
	lp.objective += step * lp.d[q]
	lp.noteStep(step)
	lp.noteProgress(math.Abs(lp.d[q]) > 1e-3*dualTolerance)
	weight := leaving.weight / (pivot * pivot)
	if lp.wantsExactWeights() {
		lp.stepSteepest(step, pivot, weight)
	} else {
		lp.stepDevex(step, weight)
	}
	lp.vars[q].x += step
	lp.vars[q].weight = max(weight, leastWeight)
	lp.exchange(p, q, bound, theta, pivot)
	if lp.stalled > stallLimit {
		lp.perturb()
	}
	return unfinished
}

func (lp *LP) noteProgress(made bool) {
	if !made {
		lp.stalled++
	} else if lp.stalled > 0 {
		lp.stalled--
	}
}

// pivotsAgree compares the two computations of a pivot. Fresh factors get more slack,
// since nothing better is to be had.
func (lp *LP) pivotsAgree(fromRow, fromColumn float64) bool {
	allowed := pivotAgreement
	if lp.factor.Updates() == 0 {
		allowed = 1e-3
	}
	return math.Abs(fromRow-fromColumn) <= allowed*math.Abs(fromColumn)
}

// reject deals with a row that gave no usable pivot: first by new factors, then by passing
// it over until its value next changes.
func (lp *LP) reject(p int32) {
	lp.steps += rejectionCost
	if lp.factor.Updates() > 0 {
		lp.rebuild()
		return
	}
	lp.suspects.remove(p)
	lp.excused = true
}

// flip moves the passed-over candidates to their other bounds.
func (lp *LP) flip(flips []candidate) {
	if len(flips) == 0 {
		return
	}
	lp.moves.Reset(lp.factor)
	for _, c := range flips {
		if lp.state[c.v] == AtLower {
			lp.state[c.v] = AtUpper
			lp.move(c.v, lp.vars[c.v].upper)
		} else {
			lp.state[c.v] = AtLower
			lp.move(c.v, lp.vars[c.v].lower)
		}
	}
	lp.applyMoves()
}
