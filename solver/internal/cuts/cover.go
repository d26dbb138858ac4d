package cuts

import (
	"cmp"
	"math"
	"slices"
)

// cover tries a lifted cover inequality on a knapsack whose wider integers can be left out. A cover
// is a set of binaries that cannot all be 1 without the reals.
func (r *rounder) cover() {
	// The knapsack is read with every coefficient made positive by complementing.
	capacity, members := r.side, r.order[:0]
	for k := range r.integers {
		it := &r.integers[k]
		if it.width != 1 {
			if it.coef < 0 {
				return
			}
			continue
		}
		capacity -= min(it.coef, 0)
		if it.use() > epsilon {
			members = append(members, k)
		}
	}
	r.order = members
	slices.SortFunc(members, func(a, b int) int {
		p, q := &r.integers[a], &r.integers[b]
		if math.Abs(p.use()-q.use()) > epsilon {
			return cmp.Compare(q.use(), p.use())
		}
		return cmp.Or(cmp.Compare(q.weight(), p.weight()), a-b)
	})
	margin := 10 * epsilon * max(1, math.Abs(capacity))
	excess, size := -capacity, 0
	for ; size < len(members) && excess <= margin; size++ {
		excess += r.integers[members[size]].weight()
	}
	if excess <= margin || capacity <= margin {
		return
	}
	members = members[:size]
	slices.SortFunc(members, func(a, b int) int {
		return cmp.Or(cmp.Compare(r.integers[b].weight(), r.integers[a].weight()), a-b)
	})
	r.trial.coefs = slices.Grow(r.trial.coefs[:0], len(r.integers))[:len(r.integers)]
	if len(r.reals) == 0 {
		r.liftPure(members, capacity, margin/100)
	} else if !r.liftMixed(members, excess, margin) {
		return
	}
	for k := range r.integers {
		if r.integers[k].width != 1 {
			r.trial.coefs[k] = 0
		} else if r.integers[k].coef < 0 {
			r.trial.side -= r.trial.coefs[k]
			r.trial.coefs[k] *= -1
		}
	}
	r.keepTrial()
}

func (it *item) weight() float64 { return math.Abs(it.coef) }

// use is the value of a binary item, complemented if its coefficient is negative.
func (it *item) use() float64 {
	if it.coef < 0 {
		return 1 - it.value
	}
	return it.value
}

// liftPure lifts Σ cover ≤ |cover| − 1 by the sequence-independent function of Letchford and
// Souli. The cover is sorted by falling weight.
func (r *rounder) liftPure(cover []int, capacity, margin float64) {
	// level is the cap on the weights at which the cover would just fill the knapsack.
	level, rest := 0.0, capacity
	for count := len(cover); count > 0; count-- {
		weight := r.integers[cover[count-1]].weight()
		if level = rest / float64(count); level <= weight {
			break
		}
		rest -= weight
	}
	sums, sum := r.sums[:0], 0.0
	for _, k := range cover {
		sum += min(r.integers[k].weight(), level)
		sums = append(sums, sum)
	}
	r.sums = sums
	for k := range r.integers {
		displaced, _ := slices.BinarySearch(sums, r.integers[k].weight()-margin)
		r.trial.coefs[k] = float64(displaced)
	}
	for _, k := range cover {
		r.trial.coefs[k] = max(r.trial.coefs[k], 1)
	}
	r.trial.side, r.trial.realScale = float64(len(cover)-1), 0
}

// liftMixed lifts the continuous cover inequality of Marchand and Wolsey, for a cover that
// weighs excess more than the capacity and is sorted by falling weight.
func (r *rounder) liftMixed(cover []int, excess, margin float64) bool {
	sums, sum := r.sums[:0], 0.0
	for _, k := range cover {
		if weight := r.integers[k].weight(); weight > excess {
			sum += weight
			sums = append(sums, sum)
		}
	}
	if r.sums = sums; len(sums) == 0 || sums[0] < excess+margin {
		return false
	}
	for k := range r.integers {
		weight := r.integers[k].weight()
		step, _ := slices.BinarySearch(sums[:len(sums)-1], weight)
		r.trial.coefs[k] = float64(step)*excess + max(0, weight-sums[step]+excess)
	}
	r.trial.side, r.trial.realScale = -excess, 1
	for _, k := range cover {
		r.trial.coefs[k] = min(r.integers[k].weight(), excess)
		r.trial.side += r.trial.coefs[k]
	}
	return true
}
