package presolve

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
)

// loadCones makes a row of each entry of each cone.
func (w *work) loadCones() {
	cones := w.original.Cones
	w.coneStart, w.varying = make([]int32, len(cones)), make([]int32, len(cones))
	for k, c := range cones {
		w.coneStart[k] = int32(len(w.rows))
		diagonal, order := 0, 1
		for e, entry := range c.Entries {
			r := row{terms: entry.Terms, lower: -inf, upper: inf, cone: int32(k), risky: down | up}
			r.addConstant(entry.Const)
			switch {
			case c.Kind == conic.PSD && e == diagonal:
				order++
				r.lower, r.risky, diagonal = 0, down, diagonal+order
			case c.Kind == conic.Exp && e == 1:
				r.lower = 0
			case c.Kind == conic.Exp && e == 2:
				r.risky = up
			case e < heads(c.Kind):
				r.lower, r.risky = 0, down
			}
			w.rows = append(w.rows, r)
		}
	}
}

// heads returns how many of a cone's first entries are never negative.
func heads(kind conic.Kind) int {
	switch kind {
	case conic.SOC:
		return 1
	case conic.PSD:
		return 0
	}
	return 2
}

func (r *row) isZero() bool { return r.size == 0 && math.Abs(r.shift) <= rounding(r.shiftSize) }

// visitCone replaces cone k by linear rows if its constant entries allow.
func (w *work) visitCone(k int32) {
	c := &w.original.Cones[k]
	entries := w.rows[w.coneStart[k]:][:len(c.Entries)]
	if c.Kind == conic.PSD {
		w.visitMatrix(k, entries)
		return
	}
	for h := range min(heads(c.Kind), len(entries)) {
		// A head just under zero is within the tolerance, or its row would be a contradiction.
		if r := &entries[h]; r.isZero() || r.size == 0 && r.shift < 0 {
			w.confine(k, h)
			return
		}
	}
	switch {
	case w.varying[k] <= 1:
		w.linearise(k)
	case c.Kind != conic.Exp && int(w.varying[k]) == heads(c.Kind) && entries[0].size > 0 && entries[1].size > 0:
		for e := 2; e < len(entries); e++ {
			if !entries[e].isZero() {
				return
			}
		}
		w.release(k, func(e int) (float64, float64) { return entries[e].lower, inf })
	}
}

// visitMatrix drops a semidefinite cone that is constant and holds, and turns one with a zero
// diagonal into equations.
func (w *work) visitMatrix(k int32, entries []row) {
	if w.varying[k] == 0 && w.budget > 0 {
		values, sizes := make([]float64, len(entries)), make([]float64, len(entries))
		for e := range entries {
			values[e], sizes[e] = entries[e].shift, entries[e].shiftSize
		}
		w.budget -= len(entries) * cone.Order(len(entries))
		if cone.Within(&w.original.Cones[k], values, sizes, largestRounding) {
			w.release(k, func(int) (float64, float64) { return -inf, inf })
			return
		}
	}
	for e, length := 0, 2; e < len(entries); e, length = e+length, length+1 {
		if !entries[e].isZero() {
			return
		}
	}
	w.record(step{kind: confining, row: w.coneStart[k], col: k}, nil, nil)
	w.release(k, func(int) (float64, float64) { return 0, 0 })
}

// liftMatrix makes the multipliers y of a triangle's entries diagonally dominant.
func liftMatrix(y []float64) {
	for i := range cone.Order(len(y)) {
		start := i * (i + 1) / 2
		y[start+i] = 0
		for j, v := range y[start : start+i] {
			y[start+i] += math.Abs(v) / 2
			y[j*(j+3)/2] += math.Abs(v) / 2
		}
	}
}

// release turns the entries of cone k into linear rows with the given sides.
func (w *work) release(k int32, sides func(entry int) (lower, upper float64)) {
	for e := range w.original.Cones[k].Entries {
		i := w.coneStart[k] + int32(e)
		w.rows[i].setSides(sides(e))
		w.touch(i)
	}
}

// confine replaces cone k, whose given head is zero, by the face that is left.
func (w *work) confine(k int32, head int) {
	kind, first := w.original.Cones[k].Kind, w.coneStart[k]
	w.Facial = w.Facial || kind != conic.SOC && w.varying[k] > 0
	w.record(step{kind: confining, row: first, col: k, coef: float64(head)}, nil, nil)
	w.release(k, func(e int) (float64, float64) {
		switch {
		case e == head:
			return -inf, inf
		case kind == conic.Exp && e == 2:
			return -inf, 0
		case e < heads(kind) && (kind != conic.Exp || e == 0):
			return 0, inf
		}
		return 0, 0
	})
}

// linearise replaces cone k, which has at most one entry that varies, by that entry's interval.
func (w *work) linearise(k int32) {
	c, first := &w.original.Cones[k], w.coneStart[k]
	// With all constant, the first entry's interval is the test of membership.
	point, free := make([]float64, len(c.Entries)), 0
	for e := range point {
		r := &w.rows[first+int32(e)]
		if point[e] = r.shift; r.size > 0 {
			free = e
		}
	}
	w.budget -= len(point)
	lower, upper, ok := section(c, point, free)
	if !ok {
		return
	}
	var normals [2][]conic.Term
	for side, value := range [2]float64{lower, upper} {
		if !finite(value) {
			continue
		}
		point[free] = value
		if normals[side], ok = supporting(c, point, free, first); !ok {
			return
		}
	}
	w.record(step{kind: linearising, row: first + int32(free)}, normals[0], normals[1])
	w.release(k, func(e int) (float64, float64) {
		if e == free {
			return lower, upper
		}
		return -inf, inf
	})
}

// section returns the values of entry free that put the point in the cone. Constant heads are
// positive. It fails where the answer is empty, a single point, or has no closed form.
func section(c *conic.Cone, point []float64, free int) (lower, upper float64, ok bool) {
	tail := 0.0
	for e := heads(c.Kind); e < len(point); e++ {
		if e != free {
			tail += point[e] * point[e]
		}
	}
	var radius float64
	switch {
	case c.Kind == conic.Exp && free == 0:
		lower = point[1] * math.Exp(point[2]/point[1])
		return lower, inf, finite(lower)
	case c.Kind == conic.Exp:
		upper = point[1] * math.Log(point[0]/point[1])
		return -inf, upper, free == 2 && finite(upper)
	case c.Kind == conic.SOC && free == 0:
		return math.Sqrt(tail), inf, true
	case c.Kind == conic.SOC:
		radius = math.Sqrt(point[0]*point[0] - tail)
	case c.Kind == conic.RSOC && free < 2:
		lower = tail / (2 * point[1-free])
		return lower, inf, finite(lower)
	case c.Kind == conic.RSOC:
		radius = math.Sqrt(2*point[0]*point[1] - tail)
	case free < 2:
		exponents := [2]float64{c.Alpha, 1 - c.Alpha}
		lower = math.Pow(math.Abs(point[2])/math.Pow(point[1-free], exponents[1-free]), 1/exponents[free])
		return lower, inf, finite(lower)
	default:
		radius = math.Pow(point[0], c.Alpha) * math.Pow(point[1], 1-c.Alpha)
	}
	return -radius, radius, radius > 0 && finite(radius)
}

// supporting returns the inward normal of the cone at a point of its boundary, scaled to 1 at
// entry free, as multipliers of the other entries, whose rows start at first.
func supporting(c *conic.Cone, point []float64, free int, first int32) ([]conic.Term, bool) {
	if point[free] == 0 && free < heads(c.Kind) {
		return nil, true
	}
	gradient := func(e int) float64 {
		switch {
		case c.Kind == conic.Exp:
			ratio := point[2] / point[1]
			return [3]float64{math.Exp(-ratio), ratio - 1, -1}[e]
		case e >= heads(c.Kind):
			return -point[e]
		case c.Kind == conic.SOC:
			return point[0]
		case c.Kind == conic.RSOC:
			return point[1-e]
		}
		return [2]float64{c.Alpha, 1 - c.Alpha}[e] * point[2] * point[2] / point[e]
	}
	normal, unit := make([]conic.Term, 0, len(point)-1), gradient(free)
	for e := range point {
		if e == free {
			continue
		}
		coef := gradient(e) / unit
		if !finite(coef) || !finite(unit) {
			return nil, false
		}
		normal = append(normal, conic.Term{Coef: coef, Var: first + int32(e)})
	}
	return normal, true
}

// liftFace completes the multipliers y of a face's rows to a member of the dual cone, by
// choosing that of the zero head. Where none will do, it moves another by a negligible amount.
func liftFace(c *conic.Cone, y []float64, head int) {
	const negligible = 1e-10
	if c.Kind == conic.PSD {
		liftMatrix(y)
		return
	}
	tail := 0.0
	for _, v := range y[min(heads(c.Kind), len(y)):] {
		tail += v * v
	}
	norm := math.Sqrt(tail)
	if c.Kind == conic.SOC {
		y[0] = norm
		return
	}
	other := &y[1-head]
	switch {
	case c.Kind == conic.Exp && head == 0:
		// The head's multiplier grows exponentially with y₂/y₃, which is capped short of overflow.
		const largestRatio = 600
		if y[2] = min(y[2], y[1]/largestRatio, 0); y[2] < 0 {
			y[0] = -y[2] * math.Exp(y[1]/y[2]-1)
		}
	case norm == 0:
	case c.Kind == conic.Exp:
		*other = max(*other, negligible*negligible*norm)
		y[1] = norm * (math.Log(norm / *other) - 1)
	case c.Kind == conic.RSOC:
		*other = max(*other, negligible*norm)
		y[head] = tail / (2 * *other)
	default:
		*other = max(*other, negligible*norm)
		exponents := [2]float64{c.Alpha, 1 - c.Alpha}
		own, rest := exponents[head], exponents[1-head]
		y[head] = min(own*norm*math.Pow(norm*rest / *other, rest/own), 1e200)
	}
}
