package simplex

import "math"

// primal is the primal simplex method with Devex pricing and Harris's ratio test, from a
// primal feasible basis. It widens the bounds that stand in its way; the caller restores them.
func (lp *LP) primal() Status {
	lp.reference = sized(lp.reference, len(lp.vars))
	lp.resetReference()
	lp.stalled = 0
	for {
		if lp.refactorDue() {
			lp.rebuildPrimal()
		}
		q := lp.chooseEntering()
		if q < 0 {
			return Optimal
		}
		if status := lp.interruption("primal"); status != unfinished {
			return status
		}
		if status := lp.primalStep(q); status != unfinished {
			return status
		}
	}
}

func (lp *LP) resetReference() {
	for v := range lp.reference {
		lp.reference[v] = 1
	}
}

// rebuildPrimal refactorises and recomputes, leaving the nonbasic variables where they are.
func (lp *LP) rebuildPrimal() {
	lp.refactor()
	if !lp.current {
		lp.recompute()
		return
	}
	lp.computeDual()
	lp.computePrimal()
}

func (lp *LP) chooseEntering() int32 {
	chosen, best, tolerance := int32(-1), 0.0, dualTolerance*lp.dualShare
	for v := range int32(len(lp.state)) {
		if violation := lp.dualViolation(v); violation > tolerance && violation*violation > best*lp.reference[v] {
			chosen, best = v, violation*violation/lp.reference[v]
		}
	}
	return chosen
}

// primalStep moves q in the direction that lowers the cost, until a bound stops it.
func (lp *LP) primalStep(q int32) Status {
	direction := -math.Copysign(1, lp.d[q])
	lp.solveColumn(q)
	p, length := lp.blocking(direction)
	entering := &lp.vars[q]
	switch width := entering.upper - entering.lower; {
	case p < 0 && math.IsInf(width, 1):
		return lp.unblocked(q, direction)
	case width <= length:
		lp.advance(q, direction*width)
		lp.state[q], entering.x = AtLower, entering.lower
		if direction > 0 {
			lp.state[q], entering.x = AtUpper, entering.upper
		}
		return unfinished
	}
	pivot := lp.column.Val[lp.slot[p]]
	lp.factor.SolveUnit(&lp.rho, lp.slot[p])
	lp.price()
	if !lp.pivotsAgree(lp.tableauEntry(q), pivot) {
		if lp.factor.Updates() == 0 {
			return Failed
		}
		lp.rebuildPrimal()
		return unfinished
	}
	leaving := &lp.vars[p]
	bound := &leaving.upper
	if direction*pivot > 0 {
		bound = &leaving.lower
	}
	if length < 0 {
		*bound, length, lp.relaxed = leaving.x, 0, true
	}
	lp.noteProgress(length > finestTolerance)
	lp.advance(q, direction*length)
	lp.updateReference(p, q, pivot)
	entering.weight = 1
	lp.exchange(p, q, *bound, lp.d[q]/pivot, pivot)
	if lp.stalled > stallLimit {
		lp.widenBounds()
	}
	return unfinished
}

func (lp *LP) advance(q int32, step float64) {
	lp.stepPrimal(&lp.column, step)
	lp.vars[q].x += step
	lp.objective += step * lp.d[q]
}

func (lp *LP) tableauEntry(v int32) float64 {
	for _, e := range lp.tableau {
		if e.Var == v {
			return e.Coef
		}
	}
	return 0
}

// room returns how far the basic variable in a slot can go as the entering one moves in
// the given direction, and the rate at which it goes.
func (lp *LP) room(slot int32, direction float64) (distance, rate float64) {
	p, a := &lp.vars[lp.factor.Head[slot]], direction*lp.column.Val[slot]
	if a > 0 {
		return p.x - p.lower, a
	}
	return p.upper - p.x, -a
}

// blocking returns the basic variable that leaves, or −1, and the length of the step.
func (lp *LP) blocking(direction float64) (int32, float64) {
	reach := math.Inf(1)
	for _, s := range lp.column.Index {
		if distance, rate := lp.room(s, direction); rate > pivotTolerance && distance < reach*rate {
			reach = min(reach, max(distance+0.5*lp.tolerance(lp.factor.Head[s]), 0)/rate)
		}
	}
	chosen, length, largest := int32(-1), math.Inf(1), pivotTolerance
	if math.IsInf(reach, 1) {
		return chosen, length
	}
	for _, s := range lp.column.Index {
		if distance, rate := lp.room(s, direction); rate > largest && distance <= reach*rate*roundUp {
			chosen, length, largest = lp.factor.Head[s], distance/rate, rate
		}
	}
	return chosen, length
}

// unblocked confirms a ray on fresh factors and records it.
func (lp *LP) unblocked(q int32, direction float64) Status {
	if lp.factor.Updates() > 0 {
		lp.rebuildPrimal()
		return unfinished
	}
	lp.ray = sized(lp.ray, lp.n)
	clear(lp.ray)
	if int(q) < lp.n {
		lp.ray[q] = direction * lp.scale[q]
	}
	for _, s := range lp.column.Index {
		if j := lp.factor.Head[s]; int(j) < lp.n {
			lp.ray[j] = -direction * lp.column.Val[s] * lp.scale[j]
		}
	}
	return Unbounded
}

func (lp *LP) updateReference(p, q int32, pivot float64) {
	const largestWeight = 1e8
	weight := lp.reference[q] / (pivot * pivot)
	if weight > largestWeight {
		lp.resetReference()
		return
	}
	for _, e := range lp.tableau {
		if w := weight * e.Coef * e.Coef; w > lp.reference[e.Var] {
			lp.reference[e.Var] = w
		}
	}
	lp.reference[p] = max(weight, 1)
}

// widenBounds breaks primal degeneracy by moving the bounds of basic variables out at random.
func (lp *LP) widenBounds() {
	for v := range int32(len(lp.state)) {
		if p := &lp.vars[v]; lp.state[v] == Basic {
			p.lower -= lp.tolerance(v) * (1 + lp.random())
			p.upper += lp.tolerance(v) * (1 + lp.random())
		}
	}
	lp.relaxed, lp.stalled = true, 0
}
