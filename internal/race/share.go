package race

import (
	"cmp"
	"math"
)

const (
	// A turn lasts for turnShare of all the work so far, and at least leastTurn.
	leastTurn, turnShare = 4e6, 0.1
	// An entry's share is the square of the ratio of the least outlook to its own, and at least leastShare.
	leastShare = 1.0 / 12
	// One with no bound yet gets at most lateShare while another's relative gap is below nearlyClosed.
	lateShare, nearlyClosed = 0.5, 1e-3
)

// trend is the bound of a search, and what that was some while ago.
type trend struct {
	bound float64
	// older and newer are its bounds when its work was half of sampledAt, and sampledAt.
	older, newer, sampledAt float64
}

func newTrend() trend { return trend{bound: math.Inf(-1), older: math.Inf(-1), newer: math.Inf(-1)} }

func (t *trend) note(work, bound float64) {
	if t.bound = max(t.bound, bound); work >= 2*t.sampledAt {
		t.older, t.newer, t.sampledAt = t.newer, t.bound, work
	}
}

// outlook is the gap to be expected after as much work again.
func (t *trend) outlook(best float64) float64 {
	gap := max(best-t.bound, 0)
	if !math.IsInf(t.older, 0) && t.older < t.bound {
		return gap * gap / (best - t.older)
	}
	return gap
}

func (r *race) turnLength() float64 { return max(leastTurn, turnShare*r.work) }

// shareOf gives less work to an entry that is further from closing the gap. The first keeps a whole
// share: the model's structure chose it, and a tree of cheap nodes often closes a wide gap all at once.
func (r *race) shareOf(e *entry) float64 {
	highest := math.Inf(-1)
	for _, other := range r.entries {
		highest = max(highest, other.bound)
	}
	if math.IsInf(e.bound, -1) {
		first := cmp.Or(e.First, 1)
		if r.point != nil && r.cost-highest < nearlyClosed*max(1, math.Abs(r.cost)) {
			return min(first, lateShare)
		}
		if e.work > r.work/2 && !math.IsInf(highest, -1) {
			return min(first, lateShare)
		}
		return first
	}
	best := r.cost
	if r.point == nil {
		best = highest + max(1, math.Abs(highest))
	}
	outlook := func(of *entry) float64 { return cmp.Or(of.Handicap, 1) * of.outlook(best) }
	least := outlook(e)
	for _, other := range r.entries {
		if !other.done {
			least = min(least, outlook(other))
		}
	}
	if ratio := least / outlook(e); ratio < 1 && e != r.entries[0] {
		return max(ratio*ratio, leastShare)
	}
	return 1
}
