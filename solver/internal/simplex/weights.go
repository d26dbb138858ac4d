package simplex

const (
	// leastWeight keeps an edge weight from vanishing through cancellation.
	leastWeight = 1e-4
	// briefSolve is the number of pivots within which exact edge weights do not repay the
	// extra solve that they cost.
	briefSolve = 100
)

// wantsExactWeights reports whether this pivot should update the weights exactly: in a cold
// solve, a long one, or where solves have lately been long.
func (lp *LP) wantsExactWeights() bool {
	exact := lp.firstPivot == 0 || lp.iterations-lp.firstPivot > briefSolve || 2*lp.usualPivots > briefSolve
	if exact && lp.roughWeights {
		// Devex weights only grow, and confirmWeight can mend only those that are too small.
		for v := range lp.vars {
			lp.vars[v].weight = min(lp.vars[v].weight, 1)
		}
		lp.findSuspects()
	}
	lp.roughWeights = !exact
	return exact
}

// confirmWeight replaces the weight of p by its exact value, which rho gives for nothing,
// and reports whether p still deserves to leave.
func (lp *LP) confirmWeight(p int32) bool {
	const underestimate = 0.25
	exact := 0.0
	for _, s := range lp.rho.Index {
		exact += lp.rho.Val[s] * lp.rho.Val[s]
	}
	estimate := lp.vars[p].weight
	lp.vars[p].weight = max(exact, tiny)
	return estimate >= underestimate*exact || lp.chooseLeaving() == p
}

// stepSteepest makes the primal step and the Forrest–Goldfarb update of the edge weights in
// one pass. weight is the entering variable's new weight.
func (lp *LP) stepSteepest(step, pivot, weight float64) {
	lp.tau.Reset(lp.factor)
	for _, s := range lp.rho.Index {
		lp.tau.Add(s, lp.rho.Val[s])
	}
	lp.factor.Solve(&lp.tau)
	head, vars, suspects := lp.factor.Head, lp.vars, lp.suspects
	column, tau, cross := lp.column.Val, lp.tau.Val, -2/pivot
	for _, s := range lp.column.Index {
		v, a := head[s], column[s]
		p := &vars[v]
		p.x -= step * a
		w := p.weight + a*(a*weight+cross*tau[s])
		if !(w > leastWeight) {
			w = leastWeight
		}
		p.weight = w
		suspects[v>>6] |= p.violation() << (v & 63)
	}
}

// stepDevex is stepSteepest with Harris's estimate of the new weights, which needs no solve.
func (lp *LP) stepDevex(step, weight float64) {
	head, vars, suspects, column := lp.factor.Head, lp.vars, lp.suspects, lp.column.Val
	for _, s := range lp.column.Index {
		v, a := head[s], column[s]
		p := &vars[v]
		p.x -= step * a
		p.weight = max(p.weight, a*a*weight)
		suspects[v>>6] |= p.violation() << (v & 63)
	}
}
