package cuts

import "math"

const (
	// cancelled is the share of an aggregate's largest coefficient below which one is mere
	// rounding, left where terms cancelled.
	cancelled = 1e-13
	// unseen is the size of a term that no tolerance of the linear program would notice.
	unseen = 1e-10
	// sumError is the share of an aggregate's bulk that rounding may have taken from its side.
	sumError = 4e-15
	// largestSide keeps the fraction of a side exact enough to round.
	largestSide = 1e9
)

// item is a nonnegative variable of a knapsack: the distance of x[of] from a bound.
type item struct {
	coef, value, width float64
	// direction is 1 if the item is measured from below, and −1 if from above.
	direction float64
	of        int32
}

// rounder holds the mixed knapsack Σ integers + Σ reals ≤ side, whose reals have negative
// coefficients, and the work space for cutting it.
type rounder struct {
	integers, reals []item
	side            float64
	fractional      bool // some integer is not whole at the point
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
	if i := int(it.of) - len(f.box.Box); i >= 0 {
		f.columns.AddTerms(f.lp.Row(i).Terms, coef)
	} else {
		f.columns.Add(it.of, coef)
	}
	from := &f.sites[it.of].below
	if it.direction < 0 {
		from = &f.sites[it.of].above
	}
	constant := -coef * from.base
	if from.step != 0 {
		constant += f.addLiteral(from.literal, -coef*from.step)
	}
	return constant
}

// toKnapsack relaxes sign·aggregate ≤ 0 to a mixed knapsack by measuring each variable from its
// nearest bound. It reports false if that cannot be done or can give no cut.
func (f *Finder) toKnapsack(sign float64) bool {
	r := &f.rounder
	r.integers, r.reals, r.side, r.realValue, r.realSquares = r.integers[:0], r.reals[:0], 0, 0, 0
	r.fractional = false
	if lost := sumError * f.bulk; lost > epsilon*leastSideFraction {
		r.side = lost
	}
	defer f.columns.Reset() // it gathers the integer columns, to which links add
	f.Work += int64(len(f.aggregate.Vars()))
	largest := 0.0
	for _, j := range f.aggregate.Vars() {
		if size := math.Abs(f.aggregate.Coef(j)); size > largest {
			largest = size
		}
	}
	for _, j := range f.aggregate.Vars() {
		coef, s, bounded := sign*f.aggregate.Coef(j), &f.sites[j], true
		switch {
		case s.kind == fixed:
			r.side -= coef * s.below.base
		case math.Abs(coef) <= cancelled*largest && math.Abs(coef*f.x[j]) <= unseen:
			// Small beside a big M is not yet noise, so the term goes at its least where it has one.
			if least := f.least(j, coef); !(least > -1) {
				bounded = math.Abs(coef) <= cancelled*min(largest, 1/leastEfficacy)
			} else if least < -unseen {
				r.side -= least
			}
		case s.kind == integerColumn:
			f.columns.Add(j, coef)
		case s.kind == integerRow:
			bounded = r.addInteger(j, coef, f.x[j], s)
		default:
			bounded = f.addReal(j, coef, s)
		}
		if !bounded {
			return false
		}
	}
	for _, j := range f.columns.Vars() {
		if coef := f.columns.Coef(j); coef != 0 && !r.addInteger(j, coef, f.x[j], &f.sites[j]) {
			return false
		}
	}
	return r.fractional && math.Abs(r.side) < largestSide
}

// least returns the least value of coef times a column or a row activity within its plain bounds.
func (f *Finder) least(j int32, coef float64) float64 {
	lower, upper := f.sites[j].below.base, f.sites[j].above.base
	if int(j) < len(f.box.Box) {
		lower, upper = f.box.Box[j].Lo, f.box.Box[j].Hi
	}
	return min(coef*lower, coef*upper)
}

func (f *Finder) addReal(j int32, coef float64, s *site) bool {
	r := &f.rounder
	from, direction, value := &s.below, 1.0, f.x[j]-s.below.value
	// Between bounds equally near, the one that lets the term go makes the shorter cut.
	if fromAbove := s.above.value - f.x[j]; fromAbove < value-epsilon || fromAbove < value+epsilon && coef < 0 {
		from, direction, value = &s.above, -1, fromAbove
	}
	r.side -= coef * from.base
	if from.step != 0 {
		r.side -= f.addLiteral(from.literal, coef*from.step)
	}
	if coef *= direction; coef < 0 {
		r.reals = append(r.reals, item{of: j, coef: coef, direction: direction})
		r.realValue += coef * value
		r.realSquares += coef * coef
	}
	return value < math.MaxFloat64
}

func (r *rounder) addInteger(j int32, coef, x float64, s *site) bool {
	lower, upper := s.below.base, s.above.base
	it := item{of: j, coef: coef, direction: 1, value: x - lower, width: upper - lower}
	if upper-x < x-lower {
		it.coef, it.direction, it.value, lower = -coef, -1, upper-x, upper
	}
	r.side -= coef * lower
	r.fractional = r.fractional || it.value > epsilon && isFractional(x)
	r.integers = append(r.integers, it)
	return it.value < math.MaxFloat64
}

// flip measures integer k from its other bound.
func (r *rounder) flip(k int) {
	it := &r.integers[k]
	r.side -= it.coef * it.width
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
