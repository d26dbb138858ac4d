package interval

import "math"

// Plus encloses the sums of members.
func (a Interval) Plus(b Interval) Interval { return Interval{addDown(a.Lo, b.Lo), addUp(a.Hi, b.Hi)} }

// Minus encloses the differences of members.
func (a Interval) Minus(b Interval) Interval { return a.Plus(b.Neg()) }

// Scale encloses k times the members.
func (a Interval) Scale(k float64) Interval {
	if k < 0 {
		return Interval{mulDown(k, a.Hi), mulUp(k, a.Lo)}
	}
	return Interval{mulDown(k, a.Lo), mulUp(k, a.Hi)}
}

// Over encloses the members divided by k, which is finite and not zero.
func (a Interval) Over(k float64) Interval {
	if k < 0 {
		return Interval{divDown(a.Hi, k), divUp(a.Lo, k)}
	}
	return Interval{divDown(a.Lo, k), divUp(a.Hi, k)}
}

// Times encloses the products of members. It is empty if a factor is, even if the other is zero.
func (a Interval) Times(b Interval) Interval {
	switch {
	case a.Empty() || b.Empty():
		return None()
	case a.Lo >= 0 && b.Lo >= 0:
		return Interval{mulDown(a.Lo, b.Lo), mulUp(a.Hi, b.Hi)}
	}
	return Interval{
		min(mulDown(a.Lo, b.Lo), mulDown(a.Lo, b.Hi), mulDown(a.Hi, b.Lo), mulDown(a.Hi, b.Hi)),
		max(mulUp(a.Lo, b.Lo), mulUp(a.Lo, b.Hi), mulUp(a.Hi, b.Lo), mulUp(a.Hi, b.Hi)),
	}
}

// reciprocal encloses 1/x for the positive members.
func (a Interval) reciprocal() Interval {
	a = a.Pos()
	return Interval{divDown(1, a.Hi), divUp(1, a.Lo)}
}

// Factor encloses the members of a that, times some member of b, give a member of product.
func (a Interval) Factor(product, b Interval) Interval {
	if product.Has(0) && b.Has(0) {
		return a
	}
	overPositive := func(product, b Interval) Interval {
		if b.Hi <= 0 {
			return None()
		}
		return product.Times(b.reciprocal())
	}
	return a.Within(overPositive(product, b), overPositive(product.Neg(), b.Neg()))
}

// Within encloses the union of two pieces, without one that lies clearly outside a. A piece that
// rounding alone may have moved outside is kept, and so is the nearer of two that both miss: the
// caller judges whether that is empty.
func (a Interval) Within(p, q Interval) Interval {
	const clearly = 1e-9
	misses := func(piece Interval) bool {
		common := piece.Meet(a)
		return piece.Empty() || common.Lo-common.Hi > clearly*max(math.Abs(common.Lo), math.Abs(common.Hi))
	}
	switch missP, missQ := misses(p), misses(q); {
	case missP && !missQ:
		return q
	case missQ && !missP:
		return p
	case missP && !p.Empty() && !q.Empty():
		if p.Meet(a).Width() > q.Meet(a).Width() {
			return p
		}
		return q
	}
	return p.Join(q)
}
