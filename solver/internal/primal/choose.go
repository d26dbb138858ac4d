package primal

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
)

// fix narrows a box until it fixes the listed integers, each as near to its wanted value as the
// earlier ones and intervals allow. It reports whether it got through the list.
//
// It tries them all at once, and halves the list only where that fails.
func (s *Seeker) fix(box []interval, order []int32, wanted []float64) bool {
	var open []int32
	for _, j := range order {
		if box[j].Width() > 0 {
			open = append(open, j)
		}
	}
	if len(open) == 0 {
		return true
	}
	saved := slices.Clone(box)
	s.Work += float64(4 * len(box))
	for _, j := range open {
		value := box[j].Clamp(math.Round(wanted[j]))
		box[j] = interval{Lo: value, Hi: value}
	}
	if s.narrower.From(box, math.Inf(1), open...) {
		return true
	}
	copy(box, saved)
	if half := len(open) / 2; half > 0 {
		return s.fix(box, open[:half], wanted) && s.fix(box, open[half:], wanted)
	}
	return s.fixNearby(box, saved, open[0], wanted[open[0]])
}

// fixNearby tries the values beside one that has failed. saved is a copy of the box.
func (s *Seeker) fixNearby(box, saved []interval, j int32, wanted float64) bool {
	failed := box[j].Clamp(math.Round(wanted))
	toward := math.Copysign(1, wanted-failed)
	for _, step := range [...]float64{toward, -toward, 2 * toward, -2 * toward} {
		if !saved[j].Has(failed + step) {
			continue
		}
		box[j] = interval{Lo: failed + step, Hi: failed + step}
		if s.narrower.From(box, math.Inf(1), j) {
			return true
		}
		copy(box, saved)
	}
	return false
}

// choose returns a box that fixes every choice near the wanted values, or nil. Where rounding runs
// into a dead end, an integer program finds the nearest choices that meet the linear rows.
func (s *Seeker) choose(ctx context.Context, order []int32, wanted []float64) []interval {
	box := slices.Clone(s.ground)
	if s.fix(box, order, wanted) {
		return box
	}
	return s.boxOf(s.master.nearest(ctx, wanted, false))
}

// boxOf returns the box that fixes the choices as they are at x, or nil if there is no x or no point.
func (s *Seeker) boxOf(x []float64) []interval {
	box := slices.Clone(s.ground)
	if x == nil || !s.fix(box, s.integers, x) {
		return nil
	}
	return box
}

// isNew reports whether the choices that a box fixes have not had a solve.
func (s *Seeker) isNew(box []interval) bool { return !s.tried[s.keyOf(lowerEnds(box[:s.p.Decisions]))] }

func lowerEnds(box []interval) []float64 {
	x := make([]float64, len(box))
	for j, r := range box {
		x[j] = r.Lo
	}
	return x
}

// mayImprove reports whether intervals leave room in a box for a point that beats a design.
func (s *Seeker) mayImprove(box []interval, d *design) bool {
	return !d.feasible() || s.narrower.From(slices.Clone(box), d.cost)
}

// byDoubt lists the integers, first those whose values are nearest to whole.
func (s *Seeker) byDoubt(x []float64) []int32 {
	order := slices.Clone(s.integers)
	doubt := func(j int32) float64 { return math.Abs(x[j] - math.Round(x[j])) }
	slices.SortStableFunc(order, func(i, j int32) int { return cmp.Compare(doubt(i), doubt(j)) })
	return order
}

func (s *Seeker) shuffled(list []int32) []int32 {
	list = slices.Clone(list)
	s.random.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
	return list
}

// want sets the indicator of a case to true in x, and returns it.
func (s *Seeker) want(c nonlinear.Case, x []float64) int32 {
	y := s.p.Cases[c]
	x[y.Var] = 1
	if y.Negated {
		x[y.Var] = 0
	}
	return y.Var
}

// fitCases returns the indicators of the cases, first those whose rows the values of x miss
// least, and sets x to choose them. So the earlier ones win when they are fixed in that order.
func (s *Seeker) fitCases(x []float64) []int32 {
	point := make([]float64, len(s.p.Vars))
	copy(point, x[:s.p.Decisions])
	s.p.Complete(point)
	misses := make([]float64, len(s.p.Cases))
	for i := range s.p.Rows {
		r := &s.p.Rows[i]
		misses[r.When] = max(misses[r.When], min(nonlinear.Miss(r.Row, point), 1e9))
	}
	cases := s.ownCases()
	slices.SortStableFunc(cases, func(a, b nonlinear.Case) int { return cmp.Compare(misses[a], misses[b]) })
	order := make([]int32, len(cases))
	for k, c := range slices.Backward(cases) {
		order[k] = s.want(c, x)
	}
	return order
}

// ownCases lists the cases whose indicators are open decisions.
func (s *Seeker) ownCases() (cases []nonlinear.Case) {
	for c := 1; c < len(s.p.Cases); c++ {
		if j := s.p.Cases[c].Var; int(j) < s.p.Decisions && s.ground[j].Width() > 0 {
			cases = append(cases, nonlinear.Case(c))
		}
	}
	return cases
}
