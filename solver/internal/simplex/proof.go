package simplex

import "math"

// A column's coefficient in a Lagrangian may be left out where a bound is far or missing, but only
// if errors in the multipliers account for it. That it is small says nothing: so are the entries
// of a steep tangent, whose variable may be as large as they are small.
const (
	// ownError is the error allowed in a multiplier relative to itself, and sharedError relative to
	// the largest. Beside a finite bound both are roundingError.
	ownError, sharedError, roundingError = 1e-9, 1e-12, 4e-15
	// farSide is the scaled size from which rounding errors times a bound could spoil a proof.
	farSide = 1e5
)

// lagrangian is the least value over the bounds of cost·x − y·(Ax − r).
type lagrangian struct {
	// value leaves out the terms that have no bound to rest on. Of those, loose is the sum
	// of the coefficients' sizes, worst the largest, and atPoint their value at the present x.
	value, loose, worst, atPoint float64
	// magnitude is the sum of the sizes of the terms in value.
	magnitude float64
}

// pressed returns the bound of variable v that a coefficient z presses on.
func (lp *LP) pressed(v int, z float64) float64 {
	if z < 0 {
		return lp.bounds[v].upper
	}
	return lp.bounds[v].lower
}

func (l *lagrangian) add(term float64) {
	l.value += term
	l.magnitude += math.Abs(term)
}

// rests reports whether row i has the side that a multiplier y presses on.
func (lp *LP) rests(i int, y float64) bool {
	b := lp.bounds[lp.n+i]
	return y > 0 && b.lower >= -math.MaxFloat64 || y < 0 && b.upper <= math.MaxFloat64
}

// weigh evaluates the Lagrangian of the multipliers y straight from the rows, so that it
// holds whatever errors the factors have. It zeroes each multiplier that presses on a missing
// side. cost is nil for a Farkas ray; unit is the natural size of a multiplier. The value is −Inf
// if a coefficient that presses on a missing bound is more than an error.
func (lp *LP) weigh(y, cost []float64, unit float64) lagrangian {
	var l lagrangian
	z, largest := lp.sums, unit
	copy(z, cost)
	for i, yi := range y {
		if yi == 0 {
			continue
		}
		if !lp.rests(i, yi) {
			y[i] = 0
			continue
		}
		l.add(yi * lp.pressed(lp.n+i, yi))
		if size := math.Abs(yi); size > largest {
			largest = size
		}
		for _, e := range lp.rows[i].scaled {
			z[e.Var] -= yi * e.Coef
		}
	}
	for j, zj := range z {
		if zj == 0 {
			continue
		}
		side, size := lp.pressed(j, zj), math.Abs(zj)
		switch {
		case math.Abs(side) <= farSide:
			l.add(zj * side)
		case !math.IsInf(side, 0):
			if lp.withinErrors(j, size, y, 0, roundingError*largest) {
				side = lp.vars[j].x
			}
			l.add(zj * side)
		case !lp.withinErrors(j, size, y, ownError, sharedError*largest):
			l.value = math.Inf(-1)
		case size <= sharedError*unit:
			l.value += zj * lp.vars[j].x
		default:
			l.loose, l.worst, l.atPoint = l.loose+size, max(l.worst, size), l.atPoint+zj*lp.vars[j].x
		}
	}
	clear(z)
	return l
}

// withinErrors reports whether a relative and an absolute error in one of the nonzero multipliers
// y could change the coefficient of column j by this much.
func (lp *LP) withinErrors(j int, size float64, y []float64, relative, absolute float64) bool {
	for _, e := range lp.cols[j] {
		if yi := y[e.Var]; yi != 0 && size <= math.Abs(e.Coef)*(relative*math.Abs(yi)+absolute) {
			return true
		}
	}
	return false
}

// provedBound returns the scaled lower bound that the basis's multipliers prove for the true
// costs. A reduced cost that presses on a missing bound is forgiven only within the tolerance.
func (lp *LP) provedBound() float64 {
	const forgiven = 10 * dualTolerance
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
	l := lp.weigh(y, lp.trueCost, 1)
	if bound := l.value + l.atPoint; l.worst <= forgiven && !math.IsNaN(bound) {
		return bound
	}
	return math.Inf(-1)
}

// infeasibilityProved checks whether rho is a Farkas ray, and keeps it if so. The
// contradiction must be clear of rounding, and hold even if the variables that lack the
// bound that it needs are as large as farthest.
func (lp *LP) infeasibilityProved(sign float64) bool {
	const farthest, rounding = 1e8, 1e-12
	y := sized(lp.farkas, len(lp.rows))
	lp.farkas = y
	clear(y)
	largest := 0.0
	for _, s := range lp.rho.Index {
		y[lp.factor.SlotRow[s]] = sign * lp.rho.Val[s]
		largest = max(largest, math.Abs(lp.rho.Val[s]))
	}
	l := lp.weigh(y, nil, largest)
	if !(l.value > 0.5*finestTolerance+rounding*l.magnitude+farthest*l.loose) {
		return false
	}
	for _, s := range lp.rho.Index {
		i := int(lp.factor.SlotRow[s])
		y[i] /= lp.scale[lp.n+i]
	}
	return true
}
