package simplex

import "math"

// lagrangian is the least value over the bounds of cost·x − y·(Ax − r).
type lagrangian struct {
	// value leaves out the terms that have no bound to rest on. Of those, loose is the sum
	// of the coefficients' sizes, worst the largest, and atPoint their value at the present x.
	value, loose, worst, atPoint float64
	// magnitude is the sum of the sizes of the terms in value.
	magnitude float64
}

// add takes in the term z·x of variable v.
func (l *lagrangian) add(lp *LP, v int, z float64) {
	side := lp.bounds[v].lower
	if z < 0 {
		side = lp.bounds[v].upper
	}
	if term := z * side; term >= -math.MaxFloat64 {
		l.value += term
		l.magnitude += math.Abs(term)
		return
	}
	l.loose += math.Abs(z)
	l.worst = max(l.worst, math.Abs(z))
	l.atPoint += z * lp.vars[v].x
}

// rests reports whether row i has the side that a multiplier y presses on.
func (lp *LP) rests(i int, y float64) bool {
	b := lp.bounds[lp.n+i]
	return y > 0 && b.lower >= -math.MaxFloat64 || y < 0 && b.upper <= math.MaxFloat64
}

// weigh evaluates the Lagrangian of the multipliers y straight from the rows, so that it
// holds whatever errors the factors have. It zeroes each multiplier that presses on a missing
// side. cost is nil for a Farkas ray; noise is the size of a coefficient that is pure rounding.
func (lp *LP) weigh(y, cost []float64, noise float64) lagrangian {
	var l lagrangian
	z := lp.sums
	copy(z, cost)
	for i, yi := range y {
		if yi == 0 {
			continue
		}
		if !lp.rests(i, yi) {
			y[i] = 0
			continue
		}
		l.add(lp, lp.n+i, yi)
		for _, e := range lp.rows[i].scaled {
			z[e.Var] -= yi * e.Coef
		}
	}
	for j, zj := range z {
		if math.Abs(zj) > noise {
			l.add(lp, j, zj)
		} else {
			l.value += zj * lp.vars[j].x
		}
	}
	clear(z)
	return l
}

// provedBound returns the scaled lower bound that the basis's multipliers prove for the true
// costs. A reduced cost that presses on a missing bound is forgiven only within the tolerance.
func (lp *LP) provedBound() float64 {
	const forgiven, noise = 10 * dualTolerance, 1e-12
	y := sized(lp.multipliers, len(lp.rows))
	lp.multipliers = y
	if lp.shifted || !lp.current {
		if !lp.factored {
			lp.refactor()
		}
		lp.solveMultipliers(lp.trueCost)
		for i, s := range lp.factor.RowSlot {
			y[i] = lp.whole.Val[s]
		}
	} else {
		copy(y, lp.d[lp.n:])
	}
	lp.sums = sized(lp.sums, lp.n)
	l := lp.weigh(y, lp.trueCost, noise)
	if bound := l.value + l.atPoint; l.worst <= forgiven && !math.IsNaN(bound) {
		return bound
	}
	return math.Inf(-1)
}

// infeasibilityProved checks whether rho is a Farkas ray, and keeps it if so. The
// contradiction must be clear of rounding, and hold even if the variables that lack the
// bound that it needs are as large as farthest.
func (lp *LP) infeasibilityProved(sign float64) bool {
	const farthest, rounding, noise = 1e8, 1e-12, 1e-12
	y := sized(lp.farkas, len(lp.rows))
	lp.farkas = y
	clear(y)
	largest := 0.0
	for _, s := range lp.rho.Index {
		y[lp.factor.SlotRow[s]] = sign * lp.rho.Val[s]
		largest = max(largest, math.Abs(lp.rho.Val[s]))
	}
	l := lp.weigh(y, nil, noise*largest)
	if !(l.value > 0.5*finestTolerance+rounding*l.magnitude+farthest*l.loose) {
		return false
	}
	for _, s := range lp.rho.Index {
		i := int(lp.factor.SlotRow[s])
		y[i] /= lp.scale[lp.n+i]
	}
	return true
}
