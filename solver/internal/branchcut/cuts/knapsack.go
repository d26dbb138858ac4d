package cuts

import "math"

const (
	// cancelled is the share of an aggregate's largest coefficient below which one is mere
	// rounding, left where terms cancelled.
	cancelled = 1e-13
	// largestSide keeps the fraction of a side exact enough to round.
	largestSide = 1e9
)

// item is a nonnegative variable of a knapsack: the distance of x[of] from a bound.
type item struct {
	coef, value, width float64
	// The item is direction·(x[of] − from).
	from      variableBound
	direction float64
	of        int32
}

// rounder holds the mixed knapsack Σ integers + Σ reals ≤ side, whose reals have negative
// coefficients, and the work space for cutting it.
type rounder struct {
	integers, reals []item
	side            float64
	// realValue is Σ reals at the point and realSquares the sum of their squared coefficients.
	realValue, realSquares float64

	best, trial knapsackCut
	order       []int
	sums        []float64
}

// knapsackCut is Σ coefs·integers + realScale·Σ reals ≤ side.
type knapsackCut struct {
	coefs                     []float64
	realScale, side, efficacy float64
}

// roundAggregate cuts sign·aggregate ≤ 0 and reports whether it found a cut.
func (f *Finder) roundAggregate(sign float64) bool {
	r := &f.rounder
	if !f.toKnapsack(sign) {
		return false
	}
	r.best.efficacy = leastEfficacy
	r.round()
	r.cover()
	if r.best.efficacy <= leastEfficacy {
		return false
	}
	side := r.best.side
	for k := range r.integers {
		side -= f.addItem(&r.integers[k], r.best.coefs[k])
	}
	for k := range r.reals {
		side -= f.addItem(&r.reals[k], r.best.realScale*r.reals[k].coef)
	}
	return f.submit(side)
}

// addItem adds coef·item to the cut being built, and returns the constant part of that.
func (f *Finder) addItem(it *item, coef float64) float64 {
	if coef == 0 {
		return 0
	}
	coef *= it.direction
	if i := int(it.of) - len(f.box.Lower); i >= 0 {
		f.columns.AddTerms(f.lp.Row(i).Terms, coef)
	} else {
		f.columns.Add(it.of, coef)
	}
	constant := -coef * it.from.base
	if it.from.step != 0 {
		constant += f.addLiteral(it.from.literal, -coef*it.from.step)
	}
	return constant
}

// nearestBounds returns the bounds of a continuous column that are tightest at the point,
// taking a link where it is as tight as the plain bound.
func (f *Finder) nearestBounds(j int32) (below, above variableBound) {
	below = variableBound{base: f.box.Lower[j], value: f.box.Lower[j]}
	above = variableBound{base: f.box.Upper[j], value: f.box.Upper[j]}
	l := &f.links[j]
	if l.lower.step != 0 && l.lower.value >= below.value-epsilon {
		below = l.lower
	}
	if l.upper.step != 0 && l.upper.value <= above.value+epsilon {
		above = l.upper
	}
	return below, above
}

// toKnapsack relaxes sign·aggregate ≤ 0 to a mixed knapsack by measuring each variable from its
// nearest bound. It reports false if that cannot be done or can give no cut.
func (f *Finder) toKnapsack(sign float64) bool {
	r := &f.rounder
	r.integers, r.reals, r.side, r.realValue, r.realSquares = r.integers[:0], r.reals[:0], 0, 0, 0
	defer f.columns.Reset() // it gathers the integer columns, to which links add
	largest := 0.0
	for _, j := range f.aggregate.Vars() {
		largest = max(largest, math.Abs(f.aggregate.Coef(j)))
	}
	for _, j := range f.aggregate.Vars() {
		coef := sign * f.aggregate.Coef(j)
		if math.Abs(coef) <= cancelled*largest {
			continue
		}
		lower, upper, integer := f.bounds(j)
		switch column := int(j) < len(f.box.Lower); {
		case lower == upper:
			r.side -= coef * lower
		case integer && column:
			f.columns.Add(j, coef)
		case integer:
			if !r.addInteger(j, coef, f.x[j], lower, upper) {
				return false
			}
		case column:
			if below, above := f.nearestBounds(j); !f.addReal(j, coef, below, above) {
				return false
			}
		case !f.addReal(j, coef, variableBound{base: lower, value: lower}, variableBound{base: upper, value: upper}):
			return false
		}
	}
	for _, j := range f.columns.Vars() {
		if coef := f.columns.Coef(j); coef != 0 && !r.addInteger(j, coef, f.x[j], f.box.Lower[j], f.box.Upper[j]) {
			return false
		}
	}
	return len(r.integers) > 0 && math.Abs(r.side) < largestSide
}

func (f *Finder) addReal(j int32, coef float64, below, above variableBound) bool {
	r := &f.rounder
	it := item{of: j, from: below, direction: 1, value: f.x[j] - below.value}
	// Between bounds equally near, a link is better; then the one that lets the term go.
	fromAbove := above.value - f.x[j]
	tie := math.Abs(fromAbove-it.value) <= epsilon
	if !tie && fromAbove < it.value || tie && (coef < 0 && (below.step == 0) == (above.step == 0) || below.step == 0 && above.step != 0) {
		it = item{of: j, from: above, direction: -1, value: fromAbove}
	}
	if math.IsInf(it.from.base, 0) {
		return false
	}
	r.side -= coef * it.from.base
	if it.from.step != 0 {
		r.side -= f.addLiteral(it.from.literal, coef*it.from.step)
	}
	if it.coef = coef * it.direction; it.coef < 0 {
		r.reals = append(r.reals, it)
		r.realValue += it.coef * it.value
		r.realSquares += it.coef * it.coef
	}
	return true
}

func (r *rounder) addInteger(j int32, coef, x, lower, upper float64) bool {
	it := item{of: j, coef: coef, from: variableBound{base: lower}, direction: 1, value: x - lower, width: upper - lower}
	if upper-x < x-lower {
		it.coef, it.from.base, it.direction, it.value = -coef, upper, -1, upper-x
	}
	r.side -= coef * it.from.base
	r.integers = append(r.integers, it)
	return !math.IsInf(it.from.base, 0)
}

// flip measures integer k from its other bound.
func (r *rounder) flip(k int) {
	it := &r.integers[k]
	r.side -= it.coef * it.width
	it.from.base += it.direction * it.width
	it.coef, it.direction, it.value = -it.coef, -it.direction, it.width-it.value
}

// keepTrial makes the trial the best cut if it is deeper.
func (r *rounder) keepTrial() {
	c := &r.trial
	depth, squares := c.realScale*r.realValue-c.side, c.realScale*c.realScale*r.realSquares
	for k, coef := range c.coefs {
		depth += coef * r.integers[k].value
		squares += coef * coef
	}
	if c.efficacy = depth / math.Sqrt(squares); c.efficacy > r.best.efficacy {
		r.best, r.trial = r.trial, r.best
	}
}
